"""Takes Arrow strings apart into buffers for the native code, and puts its buffers together as Arrow lists."""

from __future__ import annotations

from typing import TYPE_CHECKING

try:
    import pyarrow as pa
except ModuleNotFoundError as error:
    raise ModuleNotFoundError("tag_arrow needs pyarrow: pip install pyarrow", name="pyarrow") from error

if TYPE_CHECKING:
    from ._native import Core, Memory

TOKEN = pa.struct([("word", pa.string()), ("tag", pa.string()), ("start", pa.int32()), ("end", pa.int32())])
# The most that a string array's offsets can count.
CHUNK_BYTES = 2**31 - 1
INT32_BYTES = 4
INT64_BYTES = 8
STRING_TYPES = (pa.string(), pa.large_string(), pa.string_view(), pa.null())


def tag_arrow(core: Core, texts: object, threads: int | None) -> pa.Array | pa.ChunkedArray:
    column = _column(texts)
    arrays = [_large_strings(chunk) for chunk in column.chunks if len(chunk)]
    has_nulls = any(array.null_count for array in arrays)
    nulls = pa.concat_arrays([array.is_null() for array in arrays]) if has_nulls else None
    chunks = []
    for memory in core.tag_columns([_buffers(array) for array in arrays], threads, CHUNK_BYTES):
        chunks.append(_lists(memory, nulls))
        nulls = None if nulls is None else nulls[len(chunks[-1]) :]
    return chunks[0] if isinstance(texts, pa.Array) and len(chunks) == 1 else pa.chunked_array(chunks)


def _column(texts: object) -> pa.ChunkedArray:
    if isinstance(texts, pa.ChunkedArray):
        column = texts
    elif isinstance(texts, pa.Array):
        column = pa.chunked_array([texts])
    elif hasattr(texts, "__arrow_c_stream__"):
        column = pa.chunked_array(texts)
    elif hasattr(texts, "__arrow_c_array__"):
        column = pa.chunked_array([pa.array(texts)])
    else:
        raise TypeError(f"texts must be an Arrow array, not {type(texts).__name__}; pyarrow.array makes one of a list")
    value_type = column.type.value_type if pa.types.is_dictionary(column.type) else column.type
    if value_type not in STRING_TYPES:
        raise TypeError(f"texts must hold strings, not {column.type}")
    return column


def _large_strings(array: pa.Array) -> pa.Array:
    if pa.types.is_dictionary(array.type):
        return _large_strings(array.dictionary).take(array.indices)
    return array.cast(pa.large_string())


def _buffers(array: pa.Array) -> tuple[pa.Buffer, pa.Buffer]:
    """The offsets and the data. A null may cover any bytes, so it is emptied first."""
    array = array.fill_null("") if array.null_count else array
    _, offsets, data = array.buffers()
    own_offsets = offsets.slice(INT64_BYTES * array.offset, INT64_BYTES * (len(array) + 1))
    return own_offsets, data or pa.py_buffer(b"")


def _lists(memory: list[Memory], nulls: pa.Array | None) -> pa.Array:
    buffers = (pa.foreign_buffer(part.address, part.size, base=part) for part in memory)
    row_offsets, word_offsets, words, tag_offsets, tags, starts, ends = buffers
    rows = row_offsets.size // INT32_BYTES - 1
    count = starts.size // INT32_BYTES
    columns = [
        pa.Array.from_buffers(field.type, count, [None, *parts])
        for field, parts in zip(TOKEN, [(word_offsets, words), (tag_offsets, tags), (starts,), (ends,)], strict=True)
    ]
    return pa.ListArray.from_arrays(
        pa.Array.from_buffers(pa.int32(), rows + 1, [None, row_offsets]),
        pa.StructArray.from_arrays(columns, fields=list(TOKEN)),
        mask=None if nulls is None else nulls[:rows],
    )

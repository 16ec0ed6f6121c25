"""`tag_arrow`."""

import sys

import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import hanbeam
from hanbeam import _arrow
from support import AWKWARD, BINARY, command_line, many_texts, parse, run, tuples

TEXTS = [None, *AWKWARD, None, None, *many_texts(1500), None]
STRING_TYPES = [pa.string(), pa.large_string(), pa.string_view()]
TOKENS = pa.list_(pa.struct({"word": pa.string(), "tag": pa.string(), "start": pa.int32(), "end": pa.int32()}))


def with_nulls(rows):
    return [None if text is None else row for text, row in zip(TEXTS, rows, strict=True)]


@pytest.fixture(scope="module")
def expected():
    return with_nulls(command_line(text or "" for text in TEXTS))


def rows(result):
    result.validate(full=True)
    assert result.type == TOKENS
    return tuples(result.to_pylist())


@pytest.mark.parametrize("encoded", [False, True])
@pytest.mark.parametrize("kind", STRING_TYPES, ids=str)
def test_every_kind_of_string_array_whole_sliced_and_chunked(tagger, expected, kind, encoded):
    array = pa.array(TEXTS, kind)
    if encoded:
        plain = pa.array(TEXTS).dictionary_encode()
        array = pa.DictionaryArray.from_arrays(plain.indices, plain.dictionary.cast(kind))
    for part in (slice(None), slice(3, 17), slice(21, 30), slice(5, 5), slice(0, 1), slice(1, 2)):
        result = tagger.tag_arrow(array[part])
        assert isinstance(result, pa.Array)
        assert rows(result) == expected[part]
    result = tagger.tag_arrow(pa.chunked_array([array[:5], array[5:5], array[5:900], array[900:]]))
    assert isinstance(result, pa.ChunkedArray)
    assert rows(result) == expected


@pytest.mark.parametrize("threads", [1, 5])
def test_a_custom_model_and_a_dictionary(model, dictionary, threads):
    result = hanbeam.Tagger(model, [dictionary]).tag_arrow(pa.array(TEXTS), threads=threads)
    assert rows(result) == with_nulls(command_line((text or "" for text in TEXTS), "-m", model, "--dict", dictionary))


def test_columns_of_other_libraries(tagger, expected):
    class Exporter:
        __arrow_c_array__ = pa.array(TEXTS).__arrow_c_array__

    for column in (pl.Series(TEXTS), pl.Series(TEXTS, dtype=pl.Categorical), pd.Series(TEXTS), Exporter()):
        assert rows(tagger.tag_arrow(column)) == expected


def test_arrays_with_no_text(tagger):
    assert rows(tagger.tag_arrow(pa.chunked_array([], pa.string()))) == []
    assert rows(tagger.tag_arrow(pa.nulls(2))) == [None, None]
    assert rows(tagger.tag_arrow(pa.array([None, ""]).dictionary_encode(null_encoding="encode"))) == [None, []]


def test_the_bytes_under_a_null_are_not_tagged(tagger):
    _, offsets, data = pa.array(["北京", "上海"]).buffers()
    result = tagger.tag_arrow(pa.Array.from_buffers(pa.string(), 2, [pa.py_buffer(b"\x02"), offsets, data]))
    assert rows(result) == [None, [("上海", "ns", 0, 2)]]
    assert len(result.values) == 1


def test_invalid_bytes_are_replaced_as_on_the_command_line(tagger):
    lines = ["我爱".encode() + bad + "北京".encode() for bad in (b"\xff", b"\xe5\x8c", b"\xed\xa0\x80")]
    output = run(BINARY, "tag", "-f", "jsonl", "--encoding", "utf-8", stdin=b"\n".join(lines)).stdout
    assert rows(tagger.tag_arrow(pa.array(lines).view(pa.string()))) == parse(output)


def test_a_result_too_big_for_one_array_is_chunked(tagger, expected, monkeypatch):
    monkeypatch.setattr(_arrow, "CHUNK_BYTES", 1000)
    result = tagger.tag_arrow(pa.array(TEXTS))
    assert result.num_chunks > 100
    assert rows(result) == expected


def test_no_python_object_is_made_for_a_token(tagger):
    array = pa.array(many_texts(5000))
    tagger.tag_arrow(array[:1])
    blocks = sys.getallocatedblocks()
    result = tagger.tag_arrow(array)
    assert sys.getallocatedblocks() < blocks + 1000 < blocks + len(result.values) / 50


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        (["我"], "not list"),
        ("我", "not str"),
        (pa.array([1]), "not int64"),
        (pa.array([b"a"]), "not binary"),
        (pa.array([1]).dictionary_encode(), "not dictionary"),
        (pa.table({"text": ["我"]}), "not struct"),
    ],
)
def test_only_strings_are_tagged(tagger, texts, message):
    with pytest.raises(TypeError, match=message):
        tagger.tag_arrow(texts)


def test_damaged_offsets_are_an_error(tagger):
    offsets = pa.array([0, 99, 2], pa.int64()).buffers()[1]
    with pytest.raises(ValueError, match="offsets are damaged"):
        tagger.tag_arrow(pa.Array.from_buffers(pa.large_string(), 2, [None, offsets, pa.py_buffer(b"ab")]))

"""Takes in users' lists of words: files, and collections of words or of pairs."""

from __future__ import annotations

import operator
import os
from collections.abc import Iterable, Mapping
from typing import Any, SupportsIndex, TextIO, cast

from . import _native

# A word, its tag, and whether it is to be split.
Entry = tuple[str, str | None, bool]
File = str | os.PathLike[str] | TextIO
# A tag, or jieba's frequency, of which 0 forces a split.
Detail = str | int | None
Dictionary = File | Iterable[str | tuple[str, Detail]] | Mapping[str, Detail]


def is_file(source: object) -> bool:
    return isinstance(source, str | os.PathLike) or hasattr(source, "read")


def file_name(path: str | os.PathLike[str]) -> str:
    """A name that cannot be taken for a built-in model or for standard input."""
    name = os.fsdecode(path)
    return os.path.join(os.curdir, name) if name.isalnum() or name == "-" else name  # noqa: PTH118 (Path drops "./")


def read_list(source: File, encoding: str | None, doubts: list[str]) -> tuple[str, str]:
    """The name and the text of a dictionary or another list of words. Any warnings are added to `doubts`."""
    if isinstance(source, str | os.PathLike):
        text, found = _native.read_dictionary(file_name(source), encoding)
        doubts += found
        return os.fsdecode(source), text
    if hasattr(source, "read") and isinstance(text := source.read(), str):
        return str(getattr(source, "name", "<dictionary>")), text
    raise TypeError(f"a dictionary must be a path or a file open for text, not {type(source).__name__}")


def read_dictionary(source: Dictionary, encoding: str | None, doubts: list[str]) -> tuple[str, str | list[Entry]]:
    """Its name, and its text or its entries."""
    if is_file(source) or isinstance(source, bytes) or not isinstance(source, Iterable):
        try:
            return read_list(cast("File", source), encoding, doubts)
        except FileNotFoundError as error:
            error.add_note("A string in dicts is a path. Words go in a list of their own: dicts=[words]")
            raise
    if isinstance(source, tuple) and len(source) == 2 and isinstance(source[0], str):
        raise TypeError(f"{source!r} could be two words or one with its tag; put the entries in a list: dicts=[[...]]")
    entries = list(map(_entry, source.items() if isinstance(source, Mapping) else source))
    # The order of a set differs between processes, and a pickle should not.
    return "<words>", sorted(entries, key=str) if isinstance(source, set | frozenset) else entries


def _entry(item: Any) -> Entry:  # noqa: ANN401
    if isinstance(item, str):
        return item, None, False
    match tuple(item) if isinstance(item, Iterable) else item:
        case (str(word), str() | None as tag):
            return word, tag or None, False
        case (str(word), SupportsIndex() as frequency):
            return word, None, operator.index(frequency) == 0
    raise TypeError(f"an entry of a dictionary must be a word or a pair (word, tag), not {item!r}")

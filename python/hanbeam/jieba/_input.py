"""Takes text and files in all the forms that jieba does."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable

from hanbeam._lists import read_list

Text = str | bytes
# A path, an open file, or its lines.
Source = str | os.PathLike[str] | Iterable[str] | Iterable[bytes]


class NotText(TypeError, AttributeError):
    """Programs that skip empty cells catch the AttributeError that jieba raises for them."""


def strdecode(sentence: Text) -> str:
    """`sentence` as a string. jieba's interface says that bytes are UTF-8, or else GBK."""
    if isinstance(sentence, str):
        return sentence
    if not isinstance(sentence, bytes | bytearray):
        raise NotText(f"the text must be str or bytes, not {type(sentence).__name__}")
    try:
        return sentence.decode()
    except UnicodeDecodeError:
        return sentence.decode("gb18030", "replace")


def read(source: Source) -> tuple[str, str]:
    """The name and the text of a list of words."""
    if isinstance(source, str | bytes | os.PathLike):
        doubts: list[str] = []
        name, text = read_list(os.fsdecode(source), None, doubts)
        warn(doubts)
        return name, text
    name = str(getattr(source, "name", "<words>"))
    if hasattr(source, "read"):
        return name, strdecode(source.read())
    return name, "\n".join(strdecode(line).rstrip("\r\n") for line in source)


def warn(doubts: list[str]) -> None:
    # Each names its file and its line, which says more than the caller's would.
    for doubt in doubts:
        warnings.warn(doubt.partition(", or pass dict_format")[0], stacklevel=1)

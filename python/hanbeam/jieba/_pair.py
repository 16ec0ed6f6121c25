"""A word with its flag."""

from __future__ import annotations

from collections.abc import Iterator


class pair:
    """A word and its part of speech. It unpacks as `word, flag`, and prints as `word/flag`."""

    __module__ = "hanbeam.jieba.posseg"

    # The native module sets these two itself, and does not call this.
    def __init__(self, word: str, flag: str) -> None:
        self.word = word
        self.flag = flag

    def __iter__(self) -> Iterator[str]:
        return iter((self.word, self.flag))

    def __repr__(self) -> str:
        return f"pair{(self.word, self.flag)}"

    def __str__(self) -> str:
        return f"{self.word}/{self.flag}"

    __unicode__ = __str__

    def __eq__(self, other: object) -> bool:
        return isinstance(other, pair) and (self.word, self.flag) == (other.word, other.flag)

    def __lt__(self, other: pair) -> bool:
        return self.word < other.word

    def __hash__(self) -> int:
        return hash(self.word)

    def encode(self, arg: str) -> bytes:
        """`word/flag` in the encoding `arg`."""
        return str(self).encode(arg)

"""The words that a program has added, and the native cutter that has them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

from hanbeam import _native

DictMode = Literal["force", "prefer", "yield"]
# As in any dictionary. The cutter would tell only at the next cut.
MAX_WORD = 256


class Word(NamedTuple):
    word: str
    frequency: int | None
    tag: str | None


class File(NamedTuple):
    name: str
    text: str


class Vocabulary:
    def __init__(self, dict_mode: DictMode, changes: Iterable[Word | File] = ()) -> None:
        self.dict_mode = dict_mode
        self.cutter = _native.Cutter(dict_mode)
        # In order. Only the last of equal changes counts, so a program that repeats them does not grow.
        self._changes: dict[Word | File, None] = {}
        self._tables: tuple[dict[str, int], dict[str, str]] | None = None
        for change in changes:
            self.apply(change)

    def __reduce__(self) -> tuple[object, ...]:
        return restore, (self.dict_mode, [tuple(change) for change in self.changes])

    @property
    def changes(self) -> list[Word | File]:
        return list(self._changes)

    def apply(self, change: Word | File) -> list[str]:
        """Returns any warnings. After an error nothing has changed."""
        doubts = []
        if isinstance(change, File):
            doubts = self.cutter.load(*change)
        else:
            _check(change)
            self.cutter.add((change.word, change.tag, change.frequency == 0))
        self._changes.pop(change, None)
        self._changes[change] = None
        if self._tables:
            _enter(change, *self._tables)
        return doubts

    def tables(self) -> tuple[dict[str, int], dict[str, str]]:
        """Each word's frequency, and its flag. Cutting needs neither, so they are made only when a program asks."""
        if self._tables is None:
            tables = self.cutter.corpus_table("count"), self.cutter.corpus_table("flag")
            for change in self.changes:
                _enter(change, *tables)
            self._tables = tables
        return self._tables


def restore(dict_mode: DictMode, changes: list[tuple[str, str] | tuple[str, int | None, str | None]]) -> Vocabulary:
    """Pickles name this function."""
    return Vocabulary(dict_mode, (File(*change) if len(change) == 2 else Word(*change) for change in changes))


def listed_words(text: str) -> Iterator[Word]:
    """The lines of a dictionary in jieba's own format."""
    for line in filter(None, map(str.strip, text.removeprefix("\ufeff").splitlines())):
        if fields := re.fullmatch(r"(.*?\S)(?:[ \t]([0-9]{1,18}))?(?:[ \t]([a-z]+))?", line):
            word, frequency, tag = fields.groups()
            yield Word(word, int(frequency) if frequency else None, tag)


def _check(entry: Word) -> None:
    if len(entry.word) > MAX_WORD:
        raise ValueError(f"a word has at most {MAX_WORD} characters, and {entry.word[:20]!r}... has {len(entry.word)}")
    if entry.tag is not None and entry.tag.split() != [entry.tag]:
        raise ValueError(f"{entry.tag!r} cannot be a tag, since it holds whitespace")


def _enter(change: Word | File, frequencies: dict[str, int], flags: dict[str, str]) -> None:
    for word, frequency, tag in listed_words(change.text) if isinstance(change, File) else [change]:
        frequencies[word] = (frequencies.get(word) or 1) if frequency is None else frequency
        if tag:
            flags[word] = tag

"""jieba's `Tokenizer`."""

from __future__ import annotations

import io
import math
import os
import threading
from collections.abc import Generator, Iterable, Mapping, MutableMapping
from typing import BinaryIO

from hanbeam.jieba._input import Source, Text, read, strdecode, warn
from hanbeam.jieba._vocabulary import DictMode, File, Vocabulary, Word, listed_words

# The cutter's modes.
WORDS, SEARCH, ALL = range(3)


class Tokenizer:
    """Cuts text with the model and with words of its own. Threads can share it, and a pickle holds its words.

    `HMM` and `use_paddle` are ignored everywhere: the model always finds new words.
    """

    __module__ = "hanbeam.jieba"

    # Programs set or read these. Nothing is cached, nothing loads late, and nothing needs the lock.
    tmp_dir: str | None = None
    cache_file: str | None = None
    initialized = True
    lock = threading.RLock()

    def __init__(self, dictionary: str | os.PathLike[str] | None = None) -> None:
        self.dictionary: str | None = None
        self.user_word_tag_tab: dict[str, str] = {}
        self._vocabulary = Vocabulary("yield")
        self.initialize(dictionary)

    def __repr__(self) -> str:
        return f"<Tokenizer dictionary={self.dictionary!r}>"

    def lcut(self, sentence: Text, cut_all: bool = False, HMM: bool = True, use_paddle: bool = False) -> list[str]:
        """The words, marks and whitespace of `sentence`, which join to it. `cut_all` gives every known word too."""
        text = sentence if isinstance(sentence, str) else strdecode(sentence)
        return self._vocabulary.cutter.words(text, ALL if cut_all else WORDS)

    def cut(
        self, sentence: Text, cut_all: bool = False, HMM: bool = True, use_paddle: bool = False
    ) -> Generator[str, None, None]:
        """The words of `lcut`, one by one."""
        yield from self._vocabulary.cutter.words(strdecode(sentence), ALL if cut_all else WORDS)

    def lcut_for_search(self, sentence: Text, HMM: bool = True) -> list[str]:
        """The words of `lcut`, each after the known words of two and three characters inside it."""
        return self._vocabulary.cutter.words(strdecode(sentence), SEARCH)

    def cut_for_search(self, sentence: Text, HMM: bool = True) -> Generator[str, None, None]:
        """The words of `lcut_for_search`, one by one."""
        yield from self._vocabulary.cutter.words(strdecode(sentence), SEARCH)

    def tokenize(
        self, unicode_sentence: str, mode: str = "default", HMM: bool = True
    ) -> Generator[tuple[str, int, int], None, None]:
        """Each word of `cut` with its start and its end, or of `cut_for_search` if `mode` is "search"."""
        if not isinstance(unicode_sentence, str):
            raise ValueError(
                f"offsets count characters, so the text must be str, not {type(unicode_sentence).__name__}"
            )
        yield from self._vocabulary.cutter.placed_words(unicode_sentence, WORDS if mode == "default" else SEARCH)

    @property
    def dict_mode(self) -> DictMode:
        """How strongly the added words count, as in `hanbeam.Tagger`. It is "yield" until it is set."""
        return self._vocabulary.dict_mode

    @dict_mode.setter
    def dict_mode(self, mode: DictMode) -> None:
        self._vocabulary = Vocabulary(mode, self._vocabulary.changes)

    def add_word(self, word: Text, freq: int | str | None = None, tag: str | None = None) -> None:
        """Makes `word` a word from now on. A `freq` of 0 makes it none, and any other does not affect cutting."""
        word = strdecode(word).strip()
        tag = strdecode(tag) if tag else None
        if word:
            self._vocabulary.apply(Word(word, None if freq is None else int(freq), tag))
            if tag:
                self.user_word_tag_tab[word] = tag

    def del_word(self, word: Text) -> None:
        """From now on `word` is cut, even if the model knows it."""
        self.add_word(word, 0)

    def suggest_freq(self, segment: Text | Iterable[Text], tune: bool = False) -> int:
        """A frequency for `add_word` that keeps a string whole, or that cuts a tuple of parts. `tune` applies it."""
        parts = [segment] if isinstance(segment, str | bytes) else list(segment)
        word = "".join(map(strdecode, parts))
        frequency = 0 if len(parts) > 1 else self.FREQ.get(word) or 1
        if tune:
            self.add_word(word, frequency)
        return frequency

    def load_userdict(self, f: Source) -> None:
        """Adds the words of a dictionary, which is a path, an open file or a list of lines."""
        warn(self._vocabulary.apply(File(*read(f))))

    def set_dictionary(self, dictionary_path: str | os.PathLike[str]) -> None:
        """Replaces all the added words with those of a file. The model keeps its own."""
        path = os.path.abspath(dictionary_path)  # noqa: PTH100 (pathlib is slow to import)
        vocabulary = Vocabulary(self.dict_mode)
        warn(vocabulary.apply(File(*read(path))))
        self._vocabulary = vocabulary
        self.dictionary = path
        self.user_word_tag_tab.clear()

    def initialize(self, dictionary: str | os.PathLike[str] | None = None) -> None:
        """Calls `set_dictionary` if `dictionary` is a new one. Nothing else is left to load."""
        if dictionary and os.path.abspath(dictionary) != self.dictionary:  # noqa: PTH100
            self.set_dictionary(dictionary)

    def check_initialized(self) -> None:
        """Does nothing."""

    @property
    def FREQ(self) -> dict[str, int]:
        """The words of the model's corpus and the added ones, with their frequencies. Changing it changes no cut."""
        return self._vocabulary.tables()[0]

    @property
    def total(self) -> int:
        return sum(self.FREQ.values())

    def get_dict_file(self) -> BinaryIO:
        """The file of `set_dictionary`, or else the words of `FREQ` in jieba's format."""
        if self.dictionary:
            return open(self.dictionary, "rb")  # noqa: PTH123
        frequencies, flags = self._vocabulary.tables()
        lines = (f"{word} {frequency} {flags.get(word, 'x')}\n" for word, frequency in frequencies.items())
        return io.BytesIO("".join(lines).encode())

    @staticmethod
    def gen_pfdict(f: Source) -> tuple[dict[str, int], int]:
        """The frequencies of a dictionary's words, with 0 for their other prefixes, and the sum."""
        words = {word: frequency or 0 for word, frequency, _ in listed_words(read(f)[1])}
        prefixes = {word[:end]: 0 for word in words for end in range(1, len(word))}
        return prefixes | words, sum(words.values())

    def get_DAG(self, sentence: str) -> dict[int, list[int]]:
        """For each character, the index of the last character of every word that could start there."""
        lasts = {start: [start] for start in range(len(sentence))}
        for _, start, end in self._vocabulary.cutter.placed_words(sentence, ALL):
            if end - start > 1:
                lasts[start].append(end - 1)
        return lasts

    def calc(
        self, sentence: str, DAG: Mapping[int, Iterable[int]], route: MutableMapping[int, tuple[float, int]]
    ) -> None:
        """Fills `route` with the likeliest path by `FREQ` alone: from each character, its score and its first word."""
        frequencies, total = self.FREQ, self.total

        def step(start: int, last: int) -> tuple[float, int]:
            frequency = frequencies.get(sentence[start : last + 1]) or 1
            return math.log(frequency / total) + route[last + 1][0], last

        route[len(sentence)] = (0, 0)
        for start in reversed(range(len(sentence))):
            route[start] = max(step(start, last) for last in DAG[start])


default = Tokenizer()

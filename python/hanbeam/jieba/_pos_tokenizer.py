"""jieba's `POSTokenizer`."""

from __future__ import annotations

import os
from collections.abc import Generator
from typing import Any

from hanbeam.jieba._input import Source, Text, strdecode
from hanbeam.jieba._pair import pair
from hanbeam.jieba._tokenizer import Tokenizer
from hanbeam.jieba._tokenizer import default as default_tokenizer


class POSTokenizer:
    """Tags the words of a `Tokenizer`, by default a new one, and has that one's other methods."""

    __module__ = "hanbeam.jieba.posseg"

    def __init__(self, tokenizer: Tokenizer | None = None) -> None:
        self.tokenizer = tokenizer or Tokenizer()

    def __repr__(self) -> str:
        return f"<POSTokenizer tokenizer={self.tokenizer!r}>"

    def __getattr__(self, name: str) -> Any:  # noqa: ANN401
        if name in ("cut_for_search", "lcut_for_search", "tokenize"):
            raise NotImplementedError(f"{name} gives no tags; call it on the tokenizer")
        # Unpickling asks for such names before there is a tokenizer.
        if name.startswith("_") or name == "tokenizer":
            raise AttributeError(name)
        return getattr(self.tokenizer, name)

    def lcut(self, sentence: Text, HMM: bool = True, use_paddle: bool = False) -> list[pair]:
        """The tokenizer's words, each with the flag that it has in this sentence."""
        return self.tokenizer._vocabulary.cutter.pairs(sentence if isinstance(sentence, str) else strdecode(sentence))

    def cut(self, sentence: Text, HMM: bool = True, use_paddle: bool = False) -> Generator[pair, None, None]:
        """The pairs of `lcut`, one by one."""
        yield from self.tokenizer._vocabulary.cutter.pairs(strdecode(sentence))

    def initialize(self, dictionary: str | os.PathLike[str] | None = None) -> None:
        self.tokenizer.initialize(dictionary)

    def load_word_tag(self, f: Source) -> None:
        """Adds the words of a dictionary, with their tags."""
        self.tokenizer.load_userdict(f)

    def makesure_userdict_loaded(self) -> None:
        """Does nothing: they always are."""

    @property
    def word_tag_tab(self) -> dict[str, str]:
        """Each known word's commonest flag, or the one that it was added with. Changing it changes no result."""
        return self.tokenizer._vocabulary.tables()[1]


default = POSTokenizer(default_tokenizer)

"""The methods for one text, which a tagger and an extractor share."""

from __future__ import annotations

from typing import Literal

from . import _native
from ._results import Keyword, Term, Token


class TextMethods:
    _core: _native.Core

    def tag(self, text: str) -> list[Token]:
        """The tokens of `text`, in order. Whitespace separates them, and `text[start:end]` is each one's word."""
        return self._core.tag(text)

    def cut(self, text: str) -> list[str]:
        """The words that `tag` finds, without their tags and places."""
        return self._core.cut(text)

    def terms(self, text: str) -> list[Term]:
        """What to put in a search index or a query: the words, those inside them and other likely readings.

        They are keys for matching, folded for script, width and case. Marks are left out.
        """
        return list(map(Term._make, self._core.terms(text)))

    def keywords(self, text: str, top: int = 10, *, method: Literal["tfidf", "textrank"] = "tfidf") -> list[Keyword]:
        """Up to `top` words and noun phrases that say what `text` is about, the best first."""
        return list(map(Keyword._make, self._core.keywords(text, top, method)))

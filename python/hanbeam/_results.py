"""The named tuples that the methods return."""

from __future__ import annotations

from typing import Any, NamedTuple


class Token(NamedTuple):
    """A word with its tag and its place: `text[start:end]` is the word."""

    word: str
    tag: str
    start: int
    end: int


class Analysis(NamedTuple):
    """One way to cut and tag a text. Its score compares it with the same text's others: the higher, the likelier."""

    tokens: list[Token]
    score: float


class Term(NamedTuple):
    """A search term. `text[start:end]` is what it was folded from.

    Its position is the number of letters, digits and Chinese characters before it.
    """

    term: str
    start: int
    end: int
    position: int


class Keyword(NamedTuple):
    """A keyword as the text first spells it. Its weight compares it with the same text's others."""

    word: str
    weight: float


Token.__module__ = Analysis.__module__ = Term.__module__ = Keyword.__module__ = "hanbeam"

_token_of_fields = Token.__new__
_token_repr = Token.__repr__


def _new_token(cls: type[Token], *values: Any, **named: Any) -> Token:  # noqa: ANN401
    """Takes the four fields, or one sequence of them, which is what programs and pickles of release 0.1 give."""
    if "sequence" in named:
        return cls._make(named["sequence"])
    if len(values) in (1, 2) and not isinstance(values[0], str):
        return cls._make(values[0])
    return _token_of_fields(cls, *values, **named)


# The body of a NamedTuple may not define __new__.
Token.__new__ = staticmethod(_new_token)  # type: ignore[method-assign,assignment]
Token.__repr__ = lambda self: f"hanbeam.{_token_repr(self)}"  # type: ignore[method-assign]
Token.n_fields = Token.n_sequence_fields = len(Token._fields)  # type: ignore[attr-defined]
Token.n_unnamed_fields = 0  # type: ignore[attr-defined]

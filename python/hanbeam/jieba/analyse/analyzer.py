"""An analyzer for the search library Whoosh, which must be installed."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator

from whoosh import analysis
from whoosh.lang.porter import stem

from hanbeam.jieba._defaults import tokenizer

__all__ = ["ChineseAnalyzer", "ChineseTokenizer"]

STOP_WORDS: frozenset[str] = frozenset(analysis.STOP_WORDS) | {"的", "了", "和"}


class ChineseTokenizer(analysis.Tokenizer):  # type: ignore[misc]  # Whoosh has no types.
    """The words of the search mode, without whitespace, marks and other single characters that are not Chinese."""

    def __call__(self, text: str, **kargs: object) -> Iterator[analysis.Token]:
        token = analysis.Token()
        for word, start, end in tokenizer.tokenize(text, mode="search"):
            if len(word) > 1 or (word.isalpha() and word >= "\u3400"):
                token.text = token.original = word
                token.pos = token.startchar = start
                token.endchar = end
                yield token


def ChineseAnalyzer(
    stoplist: Collection[str] = STOP_WORDS,
    minsize: int = 1,
    stemfn: Callable[[str], str] = stem,
    cachesize: int = 50000,
) -> analysis.CompositeAnalyzer:
    """Cuts text, and then lowers, filters and stems the words."""
    stop = analysis.StopFilter(stoplist, minsize)
    stems = analysis.StemFilter(stemfn, cachesize=cachesize)
    return analysis.CompositeAnalyzer(ChineseTokenizer(), analysis.LowercaseFilter(), stop, stems)

"""Keywords, as `jieba.analyse` gives them."""

from collections.abc import Callable
from importlib.util import find_spec

from hanbeam.jieba._defaults import textrank as default_textrank
from hanbeam.jieba._defaults import tfidf as default_tfidf
from hanbeam.jieba._input import Source

# These modules are loaded now, under this package's own name, so that they never replace the functions of their names.
from .textrank import TextRank
from .tfidf import TFIDF

__all__ = [
    "TFIDF",
    "TextRank",
    "default_textrank",
    "default_tfidf",
    "extract_tags",
    "set_idf_path",
    "set_stop_words",
    "textrank",
    "tfidf",
]
if find_spec("whoosh"):
    __all__ += ["ChineseAnalyzer"]

extract_tags = tfidf = default_tfidf.extract_tags
set_idf_path = default_tfidf.set_idf_path
textrank = default_textrank.textrank


def set_stop_words(stop_words_path: Source) -> None:
    """Adds the words of a file to those that `extract_tags` and `textrank` leave out."""
    default_tfidf.set_stop_words(stop_words_path)
    default_textrank.set_stop_words(stop_words_path)


def __getattr__(name: str) -> Callable[..., object]:
    # Only a program that asks for it needs Whoosh, or waits for its import.
    if name != "ChineseAnalyzer":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from hanbeam.jieba.analyse.analyzer import ChineseAnalyzer

    return ChineseAnalyzer

"""jieba's two ways to rank a text's words, with the same formulas."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import cache, cached_property
from operator import itemgetter
from typing import Any, ClassVar

from hanbeam import _native
from hanbeam.jieba._input import Source, Text, read, warn
from hanbeam.jieba._pair import pair
from hanbeam.jieba._pos_tokenizer import default as default_pos_tokenizer
from hanbeam.jieba._tokenizer import default as default_tokenizer

# A word or, with `withFlag`, a pair; with `withWeight`, a tuple of that and its weight.
Keywords = list[Any]

DAMPING = 0.85
ITERATIONS = 10


class KeywordExtractor:
    """Keywords have two characters or more, and are not among the `stop_words` in lower case."""

    # The model's corpus has no English, so these would pass for rare.
    STOP_WORDS: ClassVar[set[str]] = set(
        """all an and are as at be been but by can do for from had has have he her his if in into is it its no not of on
        one or our she so than that the their then there these they this to was we were which will with you
        your""".split()  # noqa: SIM905
    )

    def __init__(self) -> None:
        self.postokenizer = default_pos_tokenizer
        self.stop_words = set(self.STOP_WORDS)

    def set_stop_words(self, stop_words_path: Source) -> None:
        """Adds the words of a file."""
        words, doubts = _native.parse_stopwords(*read(stop_words_path))
        warn(doubts)
        self.stop_words.update(words, map(str.lower, words))


class TFIDF(KeywordExtractor):
    """Weighs a word by its share of the text's candidates, times its IDF, by default in the model's corpus."""

    __module__ = "hanbeam.jieba.analyse"

    def __init__(self, idf_path: Source | None = None) -> None:
        super().__init__()
        self.tokenizer = default_tokenizer
        # It is made only if a program reads or sets it.
        self._listed: dict[str, float] | None = None
        self._uses_corpus = True
        if idf_path:
            self.set_idf_path(idf_path)

    @property
    def idf_freq(self) -> dict[str, float]:
        if self._listed is None:
            self._listed = default_tokenizer._vocabulary.cutter.corpus_table("idf")
        return self._listed

    @idf_freq.setter
    def idf_freq(self, values: dict[str, float]) -> None:
        self._listed = values
        self._uses_corpus = False

    @cached_property
    def median_idf(self) -> float:
        """That of an unknown word: a file's median, or by default more than any word of the corpus has."""
        return _corpus_idf().of_unknown

    def set_idf_path(self, idf_path: Source) -> None:
        """Takes the IDFs from a file: jieba's, or the output of `hanbeam count`."""
        self.idf_freq = dict(_native.parse_idf(*read(idf_path)))
        self.median_idf = sorted(self.idf_freq.values())[len(self.idf_freq) // 2]

    def extract_tags(
        self,
        sentence: Text,
        topK: int | None = 20,
        withWeight: bool = False,
        allowPOS: Iterable[str] | None = (),
        withFlag: bool = False,
    ) -> Keywords:
        """The `topK` heaviest words, or all if that is 0 or None. `allowPOS` keeps only those with these flags."""
        keys: list[Any]
        if allowPOS:
            allowed = frozenset(allowPOS)
            keys = [p if withFlag else p.word for p in self.postokenizer.lcut(sentence) if p.flag in allowed]
        else:
            keys = self.tokenizer.lcut(sentence)
        corpus = _corpus_idf() if self._uses_corpus else None
        ranked = _native.rank_by_tfidf(keys, self.stop_words, self._listed, corpus, self.median_idf, withWeight)
        return ranked[: topK or None]


@cache
def _corpus_idf() -> _native.CorpusIdf:
    return default_tokenizer._vocabulary.cutter.corpus_idf()


class TextRank(KeywordExtractor):
    """Ranks words by their links to others within `span` tokens (Mihalcea and Tarau, 2004). The best weighs 1."""

    __module__ = "hanbeam.jieba.analyse"

    def __init__(self) -> None:
        super().__init__()
        self.tokenizer = default_pos_tokenizer
        self.pos_filt = frozenset(("ns", "n", "vn", "v"))
        self.span = 5

    def pairfilter(self, wp: pair) -> bool:
        """Whether a word is a candidate. A subclass may say otherwise."""
        return wp.flag in self.pos_filt and len(wp.word.strip()) > 1 and wp.word.lower() not in self.stop_words

    def textrank(
        self,
        sentence: Text,
        topK: int | None = 20,
        withWeight: bool = False,
        allowPOS: Iterable[str] = ("ns", "n", "vn", "v"),
        withFlag: bool = False,
    ) -> Keywords:
        """The `topK` best words with the flags of `allowPOS`, or all if that is 0 or None."""
        pairs = list(self.tokenizer.cut(sentence))
        # A copy has the flags, since threads may ask for different ones at once.
        asked = object.__new__(type(self))
        vars(asked).update(vars(self), pos_filt=frozenset(allowPOS))
        nodes = [(p if withFlag else p.word) if asked.pairfilter(p) else None for p in pairs]
        links: defaultdict[Any, Counter[Any]] = defaultdict(Counter)
        for index, node in enumerate(nodes):
            for neighbour in filter(None, nodes[index + 1 : index + self.span] if node else ()):
                links[node][neighbour] += 1
                links[neighbour][node] += 1
        ranked = sorted(_ranks(links).items(), key=itemgetter(1), reverse=True)[: topK or None]
        return ranked if withWeight else [node for node, _ in ranked]

    extract_tags = textrank


def _ranks(links: dict[Any, Counter[Any]]) -> dict[Any, float]:
    """PageRank, scaled so that the highest is 1 and the lowest is still above 0."""
    if not links:
        return {}
    ranks = dict.fromkeys(links, 1 / len(links))
    degrees = {node: neighbours.total() for node, neighbours in links.items()}
    for node in sorted(links) * ITERATIONS:
        received = sum(ranks[other] * count / degrees[other] for other, count in links[node].items())
        ranks[node] = 1 - DAMPING + DAMPING * received
    floor = min(ranks.values()) / 10
    height = max(ranks.values()) - floor
    return {node: (rank - floor) / height for node, rank in ranks.items()}

from collections.abc import Container, Iterator, Mapping, Sequence
from typing import Any, Final, Literal, Self, TypeAlias, final, type_check_only

from _typeshed import ReadableBuffer

from ._results import Token
from .jieba._pair import pair

__all__ = [
    "VERSION",
    "Core",
    "Cutter",
    "parse_idf",
    "parse_stopwords",
    "rank_by_tfidf",
    "read_dictionary",
    "run_command",
]

VERSION: Final[str]

# A word, its tag, and whether it is to be split.
Entry: TypeAlias = tuple[str, str | None, bool]

@type_check_only
class Memory:
    address: Final[int]
    size: Final[int]

@final
class Core:
    def __new__(
        cls,
        model: str,
        model_file: bytes | None,
        dicts: Sequence[tuple[str, str | Sequence[Entry]]],
        upos: bool = False,
        **options: object,
    ) -> Self: ...
    @property
    def warnings(self) -> list[str]: ...
    @property
    def model_file(self) -> bytes | None: ...
    @property
    def model_checksum(self) -> int: ...
    @property
    def universal_tags(self) -> list[tuple[str, str]]: ...
    def tag(self, text: str) -> list[Token]: ...
    def cut(self, text: str) -> list[str]: ...
    def tag_with_confidence(self, text: str) -> tuple[list[Token], list[float]]: ...
    def nbest(self, text: str, count: int) -> list[tuple[list[Token], float]]: ...
    def sentences(self, text: str) -> list[str]: ...
    def extracting(
        self,
        keep: Sequence[str] | None,
        drop: Sequence[str] | None,
        stopwords: Sequence[str],
        stopwords_file: tuple[str, str] | None,
        idf_file: tuple[str, str] | None,
    ) -> Core: ...
    def terms(self, text: str) -> list[tuple[str, int, int, int]]: ...
    def keywords(self, text: str, top: int, method: str) -> list[tuple[str, float]]: ...
    def tag_many(self, texts: Iterator[str], threads: int | None) -> Iterator[list[Token]]: ...
    def tag_columns(
        self, arrays: Sequence[tuple[ReadableBuffer, ReadableBuffer]], threads: int | None, limit: int
    ) -> list[list[Memory]]: ...

@type_check_only
class CorpusIdf:
    of_unknown: Final[float]

@final
class Cutter:
    def __new__(cls, dict_mode: str) -> Self: ...
    def add(self, entry: Entry) -> None: ...
    def load(self, name: str, text: str) -> list[str]: ...
    def words(self, text: str, mode: int) -> list[str]: ...
    def placed_words(self, text: str, mode: int) -> list[tuple[str, int, int]]: ...
    def pairs(self, text: str) -> list[pair]: ...
    def corpus_idf(self) -> CorpusIdf: ...
    def corpus_table(self, column: Literal["count", "flag", "idf"]) -> dict[str, Any]: ...

def parse_idf(name: str, text: str) -> list[tuple[str, float]]: ...
def parse_stopwords(name: str, text: str) -> tuple[list[str], list[str]]: ...
def rank_by_tfidf(
    keys: list[Any],
    stop_words: Container[str],
    listed: Mapping[str, float] | None,
    corpus: CorpusIdf | None,
    unknown: float,
    with_weights: bool,
) -> list[Any]: ...
def read_dictionary(path: str, encoding: str | None) -> tuple[str, list[str]]: ...
def run_command(arguments: Sequence[str]) -> int: ...

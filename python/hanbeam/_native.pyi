from collections.abc import Iterator, Sequence
from typing import Final, Self, final, type_check_only

from _typeshed import ReadableBuffer

__all__ = ["VERSION", "Core", "Token", "read_dictionary", "run_command"]

VERSION: Final[str]

@final
class Token(tuple[str, str, int, int]):
    """A word with its tag and its place: the tuple (word, tag, start, end)."""

    __match_args__: Final = ("word", "tag", "start", "end")
    _fields: Final = ("word", "tag", "start", "end")
    def __new__(cls, sequence: tuple[str, str, int, int], /) -> Self: ...
    @property
    def word(self) -> str: ...
    @property
    def tag(self) -> str: ...
    @property
    def start(self) -> int: ...
    @property
    def end(self) -> int: ...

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
        dicts: Sequence[tuple[str, str]],
        **options: object,
    ) -> Self: ...
    @property
    def warnings(self) -> list[str]: ...
    @property
    def model_file(self) -> bytes | None: ...
    @property
    def model_checksum(self) -> int: ...
    def tag(self, text: str) -> list[Token]: ...
    def cut(self, text: str) -> list[str]: ...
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

def read_dictionary(path: str, encoding: str | None) -> tuple[str, list[str]]: ...
def run_command(arguments: Sequence[str]) -> int: ...

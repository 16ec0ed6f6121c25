"""Tagged text, in the formats that the teacher reads and writes."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from .raw import read_lines


class Token(NamedTuple):
    """A word, as offsets in code points into its line."""

    start: int
    end: int
    tag: str
    confidence: float = 1.0


class Line(NamedTuple):
    """A line of text with its analysis."""

    text: str
    tokens: list[Token]

    def word(self, token: Token) -> str:
        return self.text[token.start : token.end]


def join_words(words: list[tuple[str, str]]) -> Line:
    tokens: list[Token] = []
    start = 0
    for word, tag in words:
        tokens.append(Token(start, start + len(word), tag))
        start += len(word)
    return Line("".join(word for word, _ in words), tokens)


def read_gold(path: Path) -> list[Line]:
    """Reads CoNLL-U (its universal tags) if the name says so, and otherwise lines of `word/tag`."""
    read = _conllu_sentences if path.suffix == ".conllu" else _slash_sentences
    return [join_words(words) for words in read(path, read_lines(path)) if words]


def _slash_sentences(path: Path, rows: list[str]) -> Iterator[list[tuple[str, str]]]:
    for number, row in enumerate(rows, 1):
        words: list[tuple[str, str]] = []
        for item in row.split():
            word, _, tag = item.rpartition("/")
            if not word or not tag:
                raise SystemExit(f"{path}:{number}: {item!r} is not word/tag")
            words.append((word, tag))
        yield words


def _conllu_sentences(path: Path, rows: list[str]) -> Iterator[list[tuple[str, str]]]:
    words: list[tuple[str, str]] = []
    for number, row in enumerate([*rows, ""], 1):
        columns = row.split("\t")
        if not row.strip():
            yield words
            words = []
        elif row.startswith("#"):
            continue
        elif len(columns) != 10:
            raise SystemExit(f"{path}:{number}: {len(columns)} columns, where CoNLL-U has 10")
        elif columns[0].isdigit():
            words.append((columns[1], "CCONJ" if columns[3] == "CONJ" else columns[3]))


def to_json(line: Line) -> str:
    """The line as `hanbeam tag --confidence` would print it."""
    tokens = [
        {"word": line.word(token), **token._asdict(), "confidence": round(token.confidence, 3)} for token in line.tokens
    ]
    return json.dumps({"tokens": tokens}, ensure_ascii=False, separators=(",", ":"))


def from_json(text: str, record: str) -> Line:
    tokens = json.loads(record)["tokens"]
    return Line(text, [Token(t["start"], t["end"], t["tag"], t.get("confidence", 1.0)) for t in tokens])


def to_slash(line: Line) -> str:
    return " ".join(f"{line.word(token)}/{token.tag}" for token in line.tokens)

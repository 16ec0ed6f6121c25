"""Stores silver text as offsets into the raw files, so that it can be shared without any of their text.

The file is xz. A line `# SHA256 NAME` gives the digest of a raw file's text, and its name. Each line after it is a
sentence: how many lines it lies after the one before, the code point at which it starts, and each word's length and
tag, as in `0 12 2n 1u`. A slash comes before a tag that starts with a digit or a slash. Whitespace between words is
not counted.
"""

import hashlib
import lzma
import re
from collections.abc import Iterator
from itertools import accumulate
from pathlib import Path

from .corpus import Line, Token
from .raw import Sentence, read_lines, sentences

WORD = re.compile(r"(\d+)/?(\S+)")


def pack(silver: list[Line], raw: list[Path], output: Path) -> None:
    """In the order of `raw`, which keeps a kind of text together, as training's folds need."""
    if output.suffix != ".xz":
        raise SystemExit(f"{output}: the name must end in .xz")
    by_text = {line.text: line for line in silver}
    rows = []
    for path in raw:
        lines = read_lines(path)
        rows.append(f"# {_digest(lines)} {path.name}")
        # In a word list, the text is the first column.
        entries = (Sentence(number, 0, line.partition("\t")[0]) for number, line in enumerate(lines, 1))
        previous = 0
        for sentence in entries if ".tsv" in path.suffixes else sentences(lines):
            line = by_text.get("".join(sentence.text.split()))
            if line and _fits(line, sentence.text):
                del by_text[line.text]
                words = " ".join(map(_spell, line.tokens))
                rows.append(f"{sentence.line - previous} {sentence.start} {words}")
                previous = sentence.line
    if by_text:
        raise SystemExit(f"{len(by_text)} sentences are in none of the raw files, such as {next(iter(by_text))!r}")
    output.write_bytes(lzma.compress("".join(f"{row}\n" for row in rows).encode(), preset=9))


def unpack(packed: Path, raw: list[Path]) -> Iterator[Line]:
    by_digest = {_digest(lines): lines for lines in map(read_lines, raw)}
    lines: list[str] = []
    number = 0
    for row in read_lines(packed):
        first, second, rest = row.split(" ", 2)
        if first == "#":
            if second not in by_digest:
                raise SystemExit(f"{packed}: no raw file has the text that it was made from as {rest}")
            lines = by_digest[second]
            number = 0
        else:
            number += int(first)
            yield _read_words(lines[number - 1], int(second), rest)


def _spell(token: Token) -> str:
    slash = "/" if token.tag[0].isdigit() or token.tag[0] == "/" else ""
    return f"{token.end - token.start}{slash}{token.tag}"


def _fits(line: Line, text: str) -> bool:
    """Whether `text`, which is the line's but for whitespace, has none inside a word."""
    return set(accumulate(map(len, text.split()))) <= {token.end for token in line.tokens}


def _read_words(text: str, start: int, words: str) -> Line:
    tokens = []
    for length, tag in WORD.findall(words):
        while text[start].isspace():
            start += 1
        tokens.append(Token(start, start + int(length), tag))
        start += int(length)
    return Line(text, tokens)


def _digest(lines: list[str]) -> str:
    return hashlib.sha256("\n".join(lines).encode()).hexdigest()

"""Raw text and word lists, as they are published."""

import lzma
import re
import unicodedata
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

HAN = re.compile(r"[\u3400-\u9fff]")
# Up to the end of a sentence, or in a long one to the first comma after 20 characters.
SENTENCE = re.compile(r"[^\s。！？；][^。！？；]{0,19}[^。！？；，]*[。！？；，]*[”’」』）]*")
SHORTEST = 4
LONGEST = 100
# Below this share of Chinese characters, a sentence is code or a table.
LEAST_HAN = 0.55


class Sentence(NamedTuple):
    line: int
    start: int
    text: str


def read_lines(path: Path) -> list[str]:
    """The lines of a UTF-8 file, which is compressed if its name ends in `.xz`."""
    data = path.read_bytes()
    try:
        text = (lzma.decompress(data) if path.suffix == ".xz" else data).decode("utf-8-sig")
    except UnicodeDecodeError as error:
        line = error.object.count(b"\n", 0, error.start) + 1
        raise SystemExit(f"{path}:{line}: the text is not UTF-8") from error
    return [line.removesuffix("\r") for line in text.removesuffix("\n").split("\n")] if text else []


def sentences(lines: list[str]) -> Iterator[Sentence]:
    """Those that are worth learning from. Lines count from 1."""
    for number, line in enumerate(lines, 1):
        for match in SENTENCE.finditer(line):
            text = match[0].rstrip()
            is_prose = len(HAN.findall(text)) >= LEAST_HAN * len(text) and text.replace("\u3000", "").isprintable()
            if SHORTEST <= len(text) <= LONGEST and is_prose:
                yield Sentence(number, match.start(), text)


def listed_words(paths: list[Path]) -> set[str]:
    """The folded first column of each list."""
    return {fold(line.split()[0]) for path in paths for line in read_lines(path) if line.strip()}


def fold(word: str) -> str:
    """One spelling for both scripts, widths and cases, much as hanbeam's models have."""
    return "".join(map(_fold_character, word))


@cache
def _fold_character(character: str) -> str:
    folded = unicodedata.normalize("NFKC", _simplifier()(character)).lower()
    return folded if len(folded) == 1 else character


@cache
def _simplifier() -> Callable[[str], str]:
    # Imported here, so that unpacking silver text needs only the standard library.
    from opencc import OpenCC

    convert: Callable[[str], str] = OpenCC("t2s").convert
    return convert

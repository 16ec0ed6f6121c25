"""The corpus, and the raw texts that are timed."""

import lzma
import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from . import debian_docs, install
from .workspace import ROOT, Failure, digest, folder, run, save, say

PROSE_BYTES = 5_000_000
# A shorter sentence, such as "不错。", recurs in any real text.
REPEAT_CHARS = 10


@cache
def corpus_folder() -> Path:
    return ROOT / run(ROOT / "scripts/fetch-newspaper").decode().strip()


def gold(split: str) -> Path:
    return corpus_folder() / f"{split}.txt"


def read_lines(path: Path) -> list[str]:
    opener = lzma.open if path.suffix == ".xz" else open
    try:
        with opener(path, "rt", encoding="utf-8-sig") as file:
            return file.read().removesuffix("\n").split("\n")
    except (UnicodeDecodeError, lzma.LZMAError, EOFError) as error:
        raise Failure(f"cannot read {path} as UTF-8 text: {error}") from error


def encode(lines: Iterable[str]) -> bytes:
    return "".join(line + "\n" for line in lines).encode()


def untagged(split: str) -> list[str]:
    return ["".join(token.rpartition("/")[0] for token in line.split()) for line in read_lines(gold(split))]


def without_repeats(lines: Iterable[str]) -> list[str]:
    """Drops blank lines, and each line or sentence that has come before: a repeat would flatter the caches."""
    kept: dict[str, None] = {}
    seen: set[str] = set()
    for line in lines:
        fresh = ""
        for sentence in re.split("(?<=[。！？!?])", " ".join(line.replace("\0", "").split())):
            if len(sentence) < REPEAT_CHARS or sentence.strip() not in seen:
                seen.add(sentence.strip())
                fresh += sentence
        kept[fresh.strip()] = None
    return [line for line in kept if line]


def newspaper() -> bytes:
    path = folder("texts") / "newspaper.txt"
    if not path.exists():
        save(path, encode(without_repeats(untagged("dev") + untagged("test"))))
    return path.read_bytes()


def prose(own: Path | None) -> bytes:
    """The user's own text, or else Debian's documentation and then the product reviews."""
    path = folder("texts") / "prose.txt"
    if own:
        text = encode(without_repeats(read_lines(own)))
    elif path.exists():
        text = path.read_bytes()
    else:
        say("collecting the prose")
        text = encode(without_repeats(debian_docs.paragraphs() + read_lines(corpus_folder() / "reviews.txt")))
        save(path, text)
    if len(text) < PROSE_BYTES:
        raise Failure(f"{own or path} has {len(text):,} bytes without its repeats, and {PROSE_BYTES:,} are needed")
    return text


def more(groups: list[list[Path]]) -> dict[str, bytes]:
    """A text for each group of files, by the name of its first."""
    found: dict[str, bytes] = {}
    for files in groups:
        name = files[0].name.partition(".")[0] + (f" and {len(files) - 1} more" if len(files) > 1 else "")
        if name in ("newspaper", "prose", *found):
            raise Failure(f"two texts would be called {name}; rename {files[0]}")
        found[name] = encode(without_repeats(line for file in files for line in read_lines(file)))
        if not found[name]:
            raise Failure(f"{files[0]} has no text")
    return found


def in_traditional_script(text: bytes) -> bytes:
    path = folder("texts") / f"traditional-{digest(text)}.txt"
    if not path.exists():
        convert = "import opencc, sys; sys.stdout.write(opencc.OpenCC('s2tw').convert(sys.stdin.read()))"
        python = install.python_package("opencc", install.OPENCC) / "bin/python"
        save(path, run(python, "-X", "utf8", "-c", convert, stdin=text))
    return path.read_bytes()


def share(text: bytes, index: int, count: int) -> bytes:
    """Every `count`th line, so that a share is the same kind of text as the whole."""
    return b"".join(text.splitlines(keepends=True)[index::count])


def rewrapped(text: bytes, length: int, total: int) -> bytes:
    """The first `total` characters, in lines of `length`."""
    joined = text.decode().replace("\n", "")[:total]
    return encode(joined[start : start + length] for start in range(0, len(joined), length))

"""The contestants, and the settings that each runs with."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from . import install
from .results import Row
from .training import Trainer
from .workspace import Failure, run

HANBEAM, WORDS, BASELINE = "hanbeam", "hanbeam -f words", "the baseline"
JIEBA_CUT, JIEBA_TAG, JIEBA_TAG_HMM = "jieba-rs cut", "jieba-rs tag", "jieba-rs tag, HMM"
VAPORETTO_CUT, VAPORETTO_TAG = "Vaporetto, no tags", "Vaporetto, tags"
POSSEG = "jieba.posseg"
BEAMS = {f"hanbeam --beam {beam}": beam for beam in (1, 2, 4, 8, 16, 32)}

# A slow tool is timed on every so many lines of the prose.
SLOW_STRIDE = 16

JIEBA_NOTE = (
    "jieba follows another word standard, which lowers its F1; its dictionary was built from this newspaper, scored "
    "lines included, which raises it. Its tags are mapped to the corpus's for scoring. Its HMM is off unless named."
)
SLOW_NOTE = f"Its prose is every {SLOW_STRIDE}th line, and its threads are processes."


@dataclass
class Tool:
    # All but the number of threads, which comes last.
    words: list[str | Path]
    row: Row
    jieba_tags: bool = False
    slow: bool = False

    def command(self, threads: int) -> list[str]:
        return [*map(str, self.words), str(threads)]


def size(files: Iterable[Path]) -> int:
    return sum(file.stat().st_size for file in files)


def hanbeam(binary: Path, *flags: str | Path) -> Tool:
    found = re.search(rb"(\d+) bytes", run(binary, "info"))
    if not found:
        raise Failure(f"`{binary} info` does not give the model's size in bytes")
    version = run(binary, "--version").decode().split()[-1]
    return Tool([binary, "tag", *flags, "-j"], Row(version, int(found[1])))


def jieba_rs(mode: str, hmm: str) -> Tool:
    version, source = install.crates()["jieba-rs"]
    files = ["dict.txt", "posseg.txt"] if mode == "tag" else ["dict.txt"]
    row = Row(version, size(source / "src/data" / file for file in files), [JIEBA_NOTE])
    return Tool([install.rust_peers() / "run-jieba", mode, hmm], row, jieba_tags=mode == "tag")


def vaporetto(mode: str, trainer: Trainer) -> Tool:
    model, training = trainer.vaporetto(mode)
    row = Row(install.crates()["vaporetto"][0], size([model]), training=training)
    return Tool([install.rust_peers() / "run-vaporetto", mode, model], row)


def posseg() -> Tool:
    venv = install.python_package("jieba", install.PYTHON_JIEBA)
    package = next(venv.glob("lib/*/site-packages/jieba"))
    row = Row(install.PYTHON_JIEBA, size([package / "dict.txt"]), [JIEBA_NOTE, SLOW_NOTE])
    return Tool([venv / "bin/python", install.PEERS / "run_posseg.py", venv], row, jieba_tags=True, slow=True)


# For each name that --peers takes, its rows. A tool is installed only when it is made.
PEERS: dict[str, dict[str, Callable[[Trainer], Tool]]] = {
    "jieba-cut": {JIEBA_CUT: lambda _: jieba_rs("cut", "no-hmm")},
    "jieba-tag": {JIEBA_TAG: lambda _: jieba_rs("tag", "no-hmm"), JIEBA_TAG_HMM: lambda _: jieba_rs("tag", "hmm")},
    "vaporetto-cut": {VAPORETTO_CUT: partial(vaporetto, "cut")},
    "vaporetto-tag": {VAPORETTO_TAG: partial(vaporetto, "tag")},
    "posseg": {POSSEG: lambda _: posseg()},
}
PEER_NAMES = [name for rows in PEERS.values() for name in rows]

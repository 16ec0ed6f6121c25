"""Counts the work of tagging under cachegrind. Unlike a time, a count is the same in every run."""

import tempfile
from pathlib import Path

from .process import slices
from .results import Work
from .workspace import run

# A first level of 32 KB, and a last of 512 KB.
CACHES = ("--I1=32768,8,64", "--D1=32768,8,64", "--LL=524288,8,64")


def events(command: list[str], text: bytes) -> dict[str, int]:
    with tempfile.TemporaryDirectory() as folder:
        # From a pipe, the sizes of the reads would differ from run to run.
        source = Path(folder) / "text"
        source.write_bytes(text)
        counts = Path(folder) / "counts"
        flags = ["--cache-sim=yes", "--branch-sim=yes", *CACHES, f"--cachegrind-out-file={counts}"]
        run("valgrind", "--tool=cachegrind", *flags, *command, source)
        rows = {words[0]: words[1:] for line in counts.read_text().splitlines() if (words := line.split())}
    return dict(zip(rows["events:"], map(int, rows["summary:"]), strict=True))


def work(command: list[str], text: bytes) -> Work:
    """Of all but the first quarter of `text`, so that start-up is left out."""
    start = slices(text, 4)[0]
    whole, first = events(command, text), events(command, start)
    characters = len(text.decode()) - len(start.decode())

    def each(*names: str) -> float:
        return sum(whole[name] - first[name] for name in names) / characters

    return Work(each("Ir"), each("ILmr", "DLmr", "DLmw"), each("Bcm", "Bim"))

"""Times the Python package beside jieba and the command line. scripts/bench-python builds both and runs this."""

import argparse
import logging
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

import jieba
import jieba.posseg
import pyarrow as pa

import hanbeam

SHORT_CHARS = 50
# Enough that the command's start-up does not count.
BULK_BYTES = 20_000_000


@dataclass
class Race:
    """Two ways to do the same work."""

    name: str
    ours: Callable[[], object]
    peer_name: str
    peer: Callable[[], object]
    size: int
    target: float | None = None

    def run(self, rounds: int) -> bool:
        """Prints a row of the table, and returns whether the target is met."""
        # They take turns to go first, so that neither gains from the machine's drift.
        turns = [(self.ours, self.peer)[:: 1 if number % 2 else -1] for number in range(rounds)]
        times = [{work: seconds(work) for work in turn} for turn in turns]
        ratios = [taken[self.peer] / taken[self.ours] for taken in times]
        ratio = statistics.median(ratios)
        ours, peer = (
            self.size / 1e6 / statistics.median(taken[work] for taken in times) for work in (self.ours, self.peer)
        )
        is_met = self.target is None or ratio >= self.target
        spread = f"{ratio:.2f} ({min(ratios):.2f} to {max(ratios):.2f})"
        verdict = f"{self.target or ''}{'' if is_met else ', missed'}"
        print(f"| {self.name} | {ours:.1f} MB/s | {self.peer_name} | {peer:.2f} MB/s | {spread} | {verdict} |")
        return is_met


def seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def drain(results: Iterable[object]) -> None:
    deque(results, maxlen=0)


def size(texts: list[str]) -> int:
    return sum(len(text.encode()) for text in texts)


def short_sentences(corpus: Path) -> list[str]:
    """Those of the newspaper that the model was not trained on."""
    lines = [line for split in ("dev", "test") for line in (corpus / f"{split}.txt").read_text("utf-8").splitlines()]
    text = "\n".join("".join(token.rpartition("/")[0] for token in line.split()) for line in lines)
    return [found for found in dict.fromkeys(re.findall("[^。！？\n]+[。！？]?", text)) if len(found) <= SHORT_CHARS]


def sentence_races(tagger: hanbeam.Tagger, sentences: list[str]) -> list[Race]:
    def each(call: Callable[[str], object]) -> Callable[[], None]:
        return lambda: drain(map(call, sentences))

    def without_hmm(text: str) -> object:
        return jieba.posseg.lcut(text, HMM=False)

    return [
        Race("`tag`", each(tagger.tag), "`jieba.posseg.lcut`", each(jieba.posseg.lcut), size(sentences), 30),
        Race("`tag`", each(tagger.tag), "the same, `HMM=False`", each(without_hmm), size(sentences)),
        Race("`cut`", each(tagger.cut), "`jieba.lcut`", each(jieba.lcut), size(sentences)),
    ]


def bulk_races(tagger: hanbeam.Tagger, lines: list[str], command: list[str], threads: int) -> list[Race]:
    array = pa.array(lines)

    def command_line() -> None:
        subprocess.run([*command, "-j", str(threads)], stdout=subprocess.DEVNULL, check=True)

    peer = f"`hanbeam tag -j {threads}`", command_line, size(lines)
    return [
        Race(f"`tag_arrow`, `threads={threads}`", lambda: tagger.tag_arrow(array, threads=threads), *peer, 0.8),
        Race(f"`tag_many`, `threads={threads}`", lambda: drain(tagger.tag_many(lines, threads=threads)), *peer),
    ]


def main() -> int:
    parser = argparse.ArgumentParser()
    parser.add_argument("binary")
    parser.add_argument("corpus", type=Path)
    parser.add_argument("text", type=Path, nargs="?", help="UTF-8 text for the bulk calls (default: product reviews)")
    parser.add_argument("--rounds", type=int, default=7)
    options = parser.parse_args()

    jieba.setLogLevel(logging.WARNING)
    jieba.initialize()
    tagger, sentences = hanbeam.Tagger(), short_sentences(options.corpus)
    lines = (options.text or options.corpus / "reviews.txt").read_text("utf-8").removesuffix("\n").split("\n")
    lines *= BULK_BYTES // size(lines) + 1
    print(f"{len(sentences):,} sentences of {statistics.mean(map(len, sentences)):.0f} characters on average;")
    print(f"{len(lines):,} lines of {size(lines) / 1e6:.1f} MB in bulk; medians of {options.rounds} rounds\n")
    print("| Call | Speed | Beside | Its speed | Ratio (range) | Target |\n| --- | --- | --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "text.txt")
        path.write_text("\n".join(lines) + "\n", "utf-8")
        races = sentence_races(tagger, sentences)
        for threads in sorted({1, os.cpu_count() or 1}):
            races += bulk_races(tagger, lines, [options.binary, "tag", str(path)], threads)
        missed = [race for race in races if not race.run(options.rounds)]
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())

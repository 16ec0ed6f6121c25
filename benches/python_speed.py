"""Times the Python package beside jieba and the command line. scripts/bench-python builds both and runs this."""

import argparse
import itertools
import logging
import os
import random
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from operator import attrgetter
from pathlib import Path

import jieba
import jieba.analyse
import jieba.posseg
import pyarrow as pa

import hanbeam
import hanbeam.jieba

SHORT_CHARS = 50
# Enough that the command's start-up does not count.
BULK_BYTES = 20_000_000
START_SHARE = 0.1
# Of the time for one added word, with ten times as many. It would be 10 if the total were quadratic.
MAX_GROWTH = 2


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

    def in_place_of(name: str, target: float) -> Race:
        ours, theirs = (each(attrgetter(name)(module)) for module in (hanbeam.jieba, jieba))
        return Race(f"`hanbeam.jieba.{name}`", ours, "jieba's", theirs, size(sentences), target)

    return [
        Race("`tag`", each(tagger.tag), "`jieba.posseg.lcut`", each(jieba.posseg.lcut), size(sentences), 30),
        Race("`tag`", each(tagger.tag), "the same, `HMM=False`", each(without_hmm), size(sentences)),
        Race("`cut`", each(tagger.cut), "`jieba.lcut`", each(jieba.lcut), size(sentences)),
        in_place_of("lcut", 20),
        in_place_of("posseg.lcut", 50),
        in_place_of("analyse.extract_tags", 10),
    ]


def start_is_quick(rounds: int) -> bool:
    """Prints the time from `import` to the first result, in a new process. jieba has its cache by now."""

    def start(module: str) -> float:
        program = f"import time; t = time.perf_counter(); import {module} as j; j.lcut('我爱北京'); "
        program += "print(time.perf_counter() - t)"
        return float(subprocess.run([sys.executable, "-c", program], capture_output=True, check=True).stdout)

    times = [(start("hanbeam.jieba"), start("jieba")) for _ in range(rounds)]
    ours, theirs = (statistics.median(column) for column in zip(*times, strict=True))
    print(f"\nFrom import to the first `lcut`: {ours * 1e3:.0f} ms beside jieba's {theirs * 1e3:.0f} ms, ", end="")
    print(f"{ours / theirs:.3f} of it (target: {START_SHARE}).")
    return bool(ours / theirs <= START_SHARE)


def adding_is_linear(sentences: list[str]) -> bool:
    """Prints the time of `add_word` with a cut after it, for few calls and for many."""
    print("\n| `add_word` and `lcut` | 1,000 times | 10,000 times | 100,000 times |\n| --- | --- | --- | --- |")
    characters = sorted(set(re.findall(r"\w", "".join(sentences))))
    choose = random.Random(1).choices

    def per_call(dictionary: str | None, count: int) -> float:
        tokenizer = hanbeam.jieba.Tokenizer(dictionary)
        words = ["".join(choose(characters, k=4)) for _ in range(count)]
        started = time.perf_counter()
        for word, sentence in zip(words, itertools.cycle(sentences)):
            tokenizer.add_word(word)
            tokenizer.lcut(word + sentence)
        return (time.perf_counter() - started) / count

    growths = []
    for name, dictionary in [("alone", None), ("on jieba's 349,046 words", jieba.get_dict_file().name)]:
        times = [per_call(dictionary, count) for count in (1000, 10_000, 100_000)]
        print(f"| {name} | " + " | ".join(f"{time * 1e6:.0f} µs each" for time in times) + " |")
        growths.append(times[1] / times[0])
    return max(growths) <= MAX_GROWTH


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
        met = [race.run(options.rounds) for race in races]
    met += [start_is_quick(options.rounds), adding_is_linear(sentences)]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())

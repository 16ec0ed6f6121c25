"""The timed experiments."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import zip_longest

from . import process, texts
from .process import CORES
from .results import Paper, Rounds, Scaling, ratios
from .tools import SLOW_STRIDE, Tool
from .workspace import folder, run, save, say

ONE_CORE = CORES[:1]
# Each is compared with lines ten times as long: in the range of paragraphs, and far past the length of a piece.
LINE_CHARS = (100, 50_000)


@dataclass
class Bench:
    rounds: int
    newspaper: bytes
    prose: bytes

    def texts(self, slow: bool = False) -> dict[str, bytes]:
        return {"newspaper": self.newspaper, "prose": texts.share(self.prose, 0, SLOW_STRIDE) if slow else self.prose}

    def interleave(self, *trials: Callable[[], float]) -> list[Rounds]:
        """Runs every trial once a round, so that drift hits all alike. A different one opens each round."""
        figures: list[Rounds] = [[] for _ in trials]
        for first in range(self.rounds):
            for step in range(len(trials)):
                index = (first + step) % len(trials)
                figures[index].append(trials[index]())
        return figures

    def speeds(self, tools: list[Tool], cores: list[int]) -> list[dict[str, Rounds]]:
        """For each tool, MB/s on each text, with a thread for each of `cores`."""
        speeds: list[dict[str, Rounds]] = [{} for _ in tools]
        for name in self.texts():
            trials = (partial(process.speed, t.command(len(cores)), cores, self.texts(t.slow)[name]) for t in tools)
            for speed, rounds in zip(speeds, self.interleave(*trials), strict=True):
                speed[name] = rounds
        return speeds

    def one_thread(self, tools: list[Tool]) -> None:
        for tool, speeds in zip(tools, self.speeds(tools, ONE_CORE), strict=True):
            tool.row.one_thread = speeds

    def all_threads(self, tools: list[Tool]) -> None:
        for tool, speeds in zip(tools, self.speeds(tools, CORES), strict=True):
            tool.row.all_threads = speeds

    def start(self, tools: list[Tool]) -> None:
        trials = (partial(process.start_seconds, tool.command(1)) for tool in tools)
        for tool, rounds in zip(tools, self.interleave(*trials), strict=True):
            tool.row.start_ms = [seconds * 1e3 for seconds in rounds]

    def memory(self, tools: list[Tool]) -> None:
        trials = (partial(process.memory, tool.command(1), b"".join(self.texts(tool.slow).values())) for tool in tools)
        for tool, rounds in zip(tools, self.interleave(*trials), strict=True):
            tool.row.peak_mb = [peak / 1e6 for peak in rounds]

    def scaling(self, tool: Tool) -> Scaling:
        halves = [([CORES[half]], texts.share(self.prose, half, 2)) for half in (0, 1)]
        return Scaling(
            *self.interleave(
                lambda: process.speed(tool.command(1), ONE_CORE, self.prose),
                lambda: process.speed(tool.command(2), CORES[:2], self.prose),
                lambda: len(self.prose) / 1e6 / process.seconds(tool.command(1), *halves),
            )
        )

    def growth(self, tool: Tool) -> dict[str, Rounds]:
        pairs = {"input": (texts.share(self.prose, 0, 10), self.prose)}
        for length in LINE_CHARS:
            longer = 10 * length
            total = len(self.prose.decode().replace("\n", "")) // longer * longer
            wrapped = partial(texts.rewrapped, self.prose, total=total)
            pairs[f"line of {length:,} characters"] = (wrapped(length), wrapped(longer))
        growth = {}
        for name, pair in pairs.items():
            small, large = self.interleave(*(partial(process.speed, tool.command(1), ONE_CORE, text) for text in pair))
            # Ten times the bytes at the same speed is ten times the time.
            growth[name] = [10 * ratio for ratio in ratios(small, large)]
        return growth

    def paper(self, current: Tool, baseline: Tool) -> Paper:
        different = {}
        for name, text in self.texts(slow=True).items():
            outputs = [run(*tool.command(len(CORES)), stdin=text) for tool in (current, baseline)]
            different[name] = sum(a != b for a, b in zip_longest(*(output.split(b"\n") for output in outputs)))
            if different[name]:
                kept = [
                    save(folder("paper") / f"{name}-{whose}.txt", output)
                    for whose, output in zip(("current", "baseline"), outputs, strict=True)
                ]
                say(f"the outputs differ: see `diff {kept[0]} {kept[1]}`")
        ours, theirs = self.speeds([replace(tool, slow=True) for tool in (current, baseline)], ONE_CORE)
        return Paper(ours, theirs, different)

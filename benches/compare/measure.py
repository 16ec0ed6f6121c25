"""The timed experiments."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import zip_longest

from . import process, texts
from .process import CORES, Share, Trial
from .results import Dictionary, Paper, Rounds, Scaling, ratios
from .tools import SLOW_STRIDE, Tool
from .workspace import folder, run, save, say

ONE_CORE = CORES[:1]
# Each is compared with lines ten times as long: in the range of paragraphs, and far past the length of a piece.
LINE_CHARS = (100, 50_000)
# The least text of one turn. Shorter turns would mostly measure how fast the caches fill again.
TURN_BYTES = 1_000_000


def alone(tool: Tool, text: bytes, cores: list[int] = ONE_CORE) -> Trial:
    """One process, with a thread for each of `cores`."""
    return [Share(tool.command(len(cores)), cores, text)]


@dataclass
class Bench:
    rounds: int
    newspaper: bytes
    prose: bytes
    more: dict[str, bytes]

    def texts(self, slow: bool = False) -> dict[str, bytes]:
        large = {"prose": self.prose, **self.more}
        if slow:
            large = {name: texts.share(text, 0, SLOW_STRIDE) for name, text in large.items()}
        return {"newspaper": self.newspaper, **large}

    def race(self, *trials: Trial, turn_bytes: int = TURN_BYTES) -> list[Rounds]:
        """Each trial's MB/s."""
        turns = max(1, max(len(share.text) for trial in trials for share in trial) // turn_bytes)
        rounds = [process.take_turns(trials, turns) for _ in range(self.rounds)]
        return [list(speeds) for speeds in zip(*rounds, strict=True)]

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
            trials = (alone(tool, self.texts(tool.slow)[name], cores) for tool in tools)
            for speed, rounds in zip(speeds, self.race(*trials, turn_bytes=TURN_BYTES * len(cores)), strict=True):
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
        text = self.prose + b"".join(self.more.values())
        halves = [Share(tool.command(1), [CORES[half]], texts.share(text, half, 2)) for half in (0, 1)]
        # A turn ends with one of the two waiting for the other, so it has to be long.
        return Scaling(*self.race(alone(tool, text), alone(tool, text, CORES[:2]), halves, turn_bytes=8 * TURN_BYTES))

    def script(self, tool: Tool) -> Rounds:
        """Characters a second in traditional script, as a share of those in simplified."""
        traditional = texts.in_traditional_script(self.prose)
        size = len(traditional) / len(self.prose)
        return [ratio / size for ratio in ratios(*self.race(alone(tool, traditional), alone(tool, self.prose)))]

    def dictionaries(self, plain: Tool, others: dict[str, Tool]) -> dict[str, Dictionary]:
        without, *speeds = self.race(*(alone(tool, self.prose) for tool in [plain, *others.values()]))
        return {
            name: Dictionary(process.start_seconds(tool.command(1)), ratios(speed, without))
            for (name, tool), speed in zip(others.items(), speeds, strict=True)
        }

    def growth(self, tool: Tool) -> dict[str, Rounds]:
        pairs = {"input": (texts.share(self.prose, 0, 10), self.prose)}
        for length in LINE_CHARS:
            longer = 10 * length
            total = len(self.prose.decode().replace("\n", "")) // longer * longer
            wrapped = partial(texts.rewrapped, self.prose, total=total)
            pairs[f"line of {length:,} characters"] = (wrapped(length), wrapped(longer))
        growth = {}
        for name, pair in pairs.items():
            small, large = self.race(*(alone(tool, text) for text in pair), turn_bytes=len(self.prose))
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

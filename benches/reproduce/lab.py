"""Trains, scores and times models. Times are processor seconds on one thread, which other load disturbs least."""

import json
import os
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from compare import texts
from compare.workspace import Failure, digest, run, save, say, show

SPEED_ROUNDS = 5


def usage(*words: str | Path) -> tuple[float, int]:
    """Runs a command, and returns its processor seconds and its peak memory in bytes."""
    command = [str(word) for word in words]
    with tempfile.TemporaryFile() as log:
        child = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=log)
        _, status, used = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
        if child.returncode:
            log.seek(0)
            raise Failure(f"{show(command)} failed:\n{log.read()[-2000:].decode(errors='replace').strip()}")
    return used.ru_utime + used.ru_stime, used.ru_maxrss * 1024


@dataclass(frozen=True)
class F1:
    segmentation: float
    joint: float | None

    def __str__(self) -> str:
        return f"{self.segmentation:.2f}" + ("" if self.joint is None else f" / {self.joint:.2f}")

    def beats(self, other: "F1") -> bool:
        return self.segmentation > other.segmentation and (self.joint or 0) > (other.joint or 0)


@dataclass
class Model:
    path: Path
    seconds: float
    peak_bytes: int
    dev: F1
    stages: dict[str, F1]


class Lab:
    def __init__(self, binary: Path, cache: Path, share: int, test: bool) -> None:
        self.binary, self.cache, self.share, self.test = binary, cache, share, test
        self.misses: list[str] = []
        cache.mkdir(parents=True, exist_ok=True)
        lines = texts.read_lines(texts.gold("train"))
        self.lines = lines[: len(lines) * share // 100]
        self.words = sum(len(line.split()) for line in self.lines)
        self.corpus = save(cache / f"train-{share}.txt", texts.encode(self.lines))
        self.identity = digest(binary.read_bytes() + self.corpus.read_bytes() + texts.gold("dev").read_bytes())

    def train(self, flags: str) -> Model:
        path = self.cache / f"{'_'.join(flag.strip('-') for flag in flags.split())}-{self.identity}.hbm"
        record = path.with_suffix(".json")
        if not (record.exists() and path.exists()):
            say(f"training {flags}")
            files = [self.corpus, "--dev", texts.gold("dev"), "-o", path]
            save(record, json.dumps(usage(self.binary, "train", *map(str, files), "-j1", *flags.split())).encode())
        seconds, peak_bytes = json.loads(record.read_bytes())
        metadata = json.loads(run(self.binary, "info", "--json", "-m", path))
        stages = {name: F1(**scores) for name, scores in metadata["training"].get("stages", {}).items()}
        return Model(path, seconds, peak_bytes, F1(**metadata["dev"]), stages)

    def evaluate(self, model: Model, split: str, *flags: str) -> dict[str, Any]:
        report = run(self.binary, "eval", texts.gold(split), "--json", "-j1", "-m", model.path, *flags)
        return dict(json.loads(report))

    def speeds(self, models: list[Model]) -> list[float]:
        """In MB/s on the development text, without loading. The models take turns, and each one's best round counts."""
        text = save(self.cache / "dev.raw", texts.encode(texts.untagged("dev")))

        def seconds(model: Model, source: str | Path) -> float:
            return usage(self.binary, "tag", "-j1", "-m", model.path, source)[0]

        rounds = [[(seconds(model, text), seconds(model, "-")) for model in models] for _ in range(SPEED_ROUNDS)]
        spent = [min(whole for whole, _ in own) - min(load for _, load in own) for own in zip(*rounds, strict=True)]
        return [text.stat().st_size / 1e6 / seconds for seconds in spent]

    def expect(self, holds: bool, target: str) -> None:
        """The targets are for the whole split."""
        if self.share == 100 and not holds:
            self.misses.append(target)

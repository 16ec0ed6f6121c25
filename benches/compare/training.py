"""Trains models, on the clock, and keeps each for as long as its trainer and corpus stay the same."""

import json
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from . import install, texts
from .process import peak_memory
from .results import Training
from .workspace import ROOT, Failure, digest, folder, run, save, say, show

# Window, n-gram length, cost, and the least count of a dictionary word. On dev this is more accurate than its default
# window and length of 3, and faster both to train and to run. A dictionary with the words seen once is trusted too far.
VAPORETTO_SETTINGS = ["2", "2", "1", "2"]
POLL_SECONDS = 0.01


def timed(command: list[str]) -> Training:
    with tempfile.TemporaryFile() as log:
        started, peak = time.perf_counter(), 0
        with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log) as child:
            while child.poll() is None:
                # The kernel keeps the peak, so polling can miss only the last moment.
                peak = max(peak, peak_memory(child.pid))
                time.sleep(POLL_SECONDS)
        if child.returncode:
            log.seek(0)
            said = log.read()[-2000:].decode(errors="replace")
            raise Failure(f"{show(command)} exited with status {child.returncode}\n{said}".strip())
        return Training(time.perf_counter() - started, peak, cached=False)


@dataclass
class Trainer:
    retrain: bool
    # Of the train split; None is all.
    lines: int | None

    def corpus(self) -> Path:
        whole = texts.gold("train")
        if self.lines is None:
            return whole
        return save(folder("texts") / f"train-{self.lines}.txt", texts.encode(texts.read_lines(whole)[: self.lines]))

    def model(self, name: str, trainer: bytes) -> Path:
        return folder("models") / f"{name}-{digest(trainer + self.corpus().read_bytes())}.model"

    def train(self, model: Path, command: list[str | Path], retrain: bool) -> tuple[Path, Training]:
        record = model.with_suffix(".json")
        if record.exists() and model.exists() and not retrain:
            return model, Training(**json.loads(record.read_bytes()), cached=True)
        say(f"training {model.stem}")
        record.unlink(missing_ok=True)
        training = timed([str(word) for word in command])
        save(record, json.dumps({"seconds": training.seconds, "peak_bytes": training.peak_bytes}).encode())
        return model, training

    def vaporetto(self, mode: str) -> tuple[Path, Training]:
        # A predictor is read unchecked, so it must come from the same versions of these.
        versions = [install.crates()[name][0] for name in ("vaporetto", "daachorse", "postcard")]
        model = self.model(f"vaporetto-{mode}", " ".join(versions + VAPORETTO_SETTINGS).encode())
        binary = install.rust_peers() / "train-vaporetto"
        return self.train(model, [binary, mode, self.corpus(), model, *VAPORETTO_SETTINGS], self.retrain)

    def hanbeam(self, binary: Path, name: str, flags: list[str | Path], retrain: bool) -> tuple[Path, Training]:
        model = self.model(name, binary.read_bytes())
        command: list[str | Path] = [binary, "train", self.corpus(), "--dev", texts.gold("dev"), "-o", model]
        return self.train(model, command + flags, retrain)

    def pku(self, binary: Path) -> Training:
        """On the corpus that Vaporetto gets, and the phrases, but without the silver text."""
        phrases = ROOT / run(ROOT / "scripts/fetch-word-lists").decode().strip() / "phrases.txt"
        flags: list[str | Path] = ["--tag-table", ROOT / "models/pku.tags", "--lexicon", phrases]
        return self.hanbeam(binary, "pku", flags, self.retrain)[1]

    def paper(self, binary: Path) -> Path:
        """Never retrained: its time is not reported, and its bytes would be the same."""
        return self.hanbeam(binary, "paper", ["--features", "paper"], retrain=False)[0]

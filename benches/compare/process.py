"""Starts contestants on chosen cores, feeds them through pipes, and times them."""

import fcntl
import os
import random
import re
import select
import subprocess
import tempfile
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from itertools import chain, pairwise
from pathlib import Path
from time import perf_counter
from typing import Self

from .workspace import Failure, show

WARM_UP = "我们先试一句。\n".encode()
# The most that Linux gives any user. It keeps a contestant from waiting for this script.
PIPE_BYTES = 1 << 20
PATIENCE_SECONDS = 120
ORDER = random.Random(1)


def usable_cores() -> list[int]:
    """The processors we may use; of the hyperthreads of one core, all but the first come last."""

    def is_sibling(cpu: int) -> bool:
        siblings = Path(f"/sys/devices/system/cpu/cpu{cpu}/topology/thread_siblings_list")
        return siblings.exists() and re.split(r"\D", siblings.read_text())[0] != str(cpu)

    return sorted(sorted(os.sched_getaffinity(0)), key=is_sibling)


CORES = usable_cores()


def peak_memory(pid: int) -> int:
    """In bytes, or 0 if the process has ended. ru_maxrss would not do: a child starts with its parent's."""
    found = re.search(r"VmHWM:\s*(\d+) kB", Path(f"/proc/{pid}/status").read_text())
    return int(found[1]) * 1024 if found else 0


class Filter:
    """A contestant. Entering starts it and has it answer one line, so that its start-up is behind it."""

    def __init__(self, command: list[str], cores: Sequence[int]) -> None:
        self.command, self.cores = command, cores

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            self.errors = stack.enter_context(tempfile.TemporaryFile())
            stack.callback(os.sched_setaffinity, 0, CORES)
            # The child inherits this, and so is pinned from its first instruction.
            os.sched_setaffinity(0, self.cores)
            started, pipe = perf_counter(), subprocess.PIPE
            self.child = stack.enter_context(
                subprocess.Popen(self.command, stdin=pipe, stdout=pipe, stderr=self.errors, bufsize=0)
            )
            stack.callback(self.child.kill)
            assert self.child.stdin and self.child.stdout
            self.close_input = self.child.stdin.close
            self.input, self.output = self.child.stdin.fileno(), self.child.stdout.fileno()
            with suppress(BrokenPipeError):
                os.write(self.input, WARM_UP)
            while not self.read().endswith(b"\n"):
                pass
            self.start_seconds = perf_counter() - started
            for end in self.input, self.output:
                fcntl.fcntl(end, fcntl.F_SETPIPE_SZ, PIPE_BYTES)
            os.set_blocking(self.input, False)
            self.stack = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self.stack.close()

    def failure(self, what: str) -> Failure:
        self.errors.seek(0)
        return Failure(f"{show(self.command)} {what}\n{self.errors.read().decode(errors='replace')}".strip())

    def read(self) -> bytes:
        if not select.select([self.output], [], [], PATIENCE_SECONDS)[0]:
            raise self.failure(f"gave no answer in {PATIENCE_SECONDS} s")
        if not (data := os.read(self.output, 1 << 16)):
            raise self.failure("ended before it had answered")
        return data

    def write(self, text: memoryview) -> memoryview:
        """Writes what fits, and returns the rest."""
        try:
            return text[os.write(self.input, text) :]
        except BrokenPipeError as error:
            raise self.failure("stopped reading") from error

    def finish(self) -> None:
        self.close_input()
        if status := self.child.wait():
            raise self.failure(f"exited with status {status}")


class Turn:
    """Some lines on their way through one contestant."""

    def __init__(self, process: Filter, text: bytes) -> None:
        self.process = process
        self.unsent = memoryview(text)
        self.awaited = text.count(b"\n")

    def send(self) -> None:
        self.unsent = self.process.write(self.unsent)

    def receive(self) -> None:
        self.awaited -= self.process.read().count(b"\n")
        if self.awaited < 0:
            raise self.process.failure("answered more lines than it was given")


def run_turns(turns: list[Turn]) -> float:
    """Runs them all at once. Seconds from the first byte in to the last byte out."""
    started = perf_counter()
    while reading := {turn.process.output: turn for turn in turns if turn.awaited}:
        writing = {turn.process.input: turn for turn in turns if turn.unsent}
        readable, writable, _ = select.select(reading, writing, [], PATIENCE_SECONDS)
        if not readable and not writable:
            raise next(iter(reading.values())).process.failure(f"gave no answer in {PATIENCE_SECONDS} s")
        for end in writable:
            writing[end].send()
        for end in readable:
            reading[end].receive()
    return perf_counter() - started


@dataclass
class Share:
    """What one process is to do."""

    command: list[str]
    cores: Sequence[int]
    text: bytes


# The processes that run at once.
Trial = Sequence[Share]


def slices(text: bytes, count: int) -> list[bytes]:
    """So many runs of whole lines, of about the same length."""
    ends = [text.find(b"\n", len(text) * index // count - 1) + 1 for index in range(1, count + 1)]
    return [text[start:end] for start, end in pairwise([0, *ends])]


def take_turns(trials: Sequence[Trial], turns: int) -> list[float]:
    """Each trial's MB/s, in new processes. The trials take turns at their texts, so that noise hits all alike."""
    seconds = [0.0] * len(trials)
    with ExitStack() as stack:
        work = [
            [(stack.enter_context(Filter(share.command, share.cores)), slices(share.text, turns)) for share in trial]
            for trial in trials
        ]
        for turn in range(turns):
            # A turn's speed depends on what the last one left in the caches.
            for index in ORDER.sample(range(len(trials)), len(trials)):
                busy = (share.cores for share in trials[index])
                os.sched_setaffinity(0, set(CORES).difference(*busy) or CORES)
                seconds[index] += run_turns([Turn(process, parts[turn]) for process, parts in work[index]])
        for process, _ in chain.from_iterable(work):
            process.finish()
    return [sum(len(share.text) for share in trial) / 1e6 / spent for trial, spent in zip(trials, seconds, strict=True)]


def start_seconds(command: list[str]) -> float:
    with Filter(command, CORES[:1]) as process:
        return process.start_seconds


def memory(command: list[str], text: bytes) -> int:
    """The peak after the whole text. The input stays open, since the figure goes when the process does."""
    with Filter(command, CORES[:1]) as process:
        run_turns([Turn(process, text)])
        return peak_memory(process.child.pid)

"""Starts contestants on chosen cores, feeds them through pipes, and times them."""

import fcntl
import os
import re
import select
import subprocess
import tempfile
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from time import perf_counter
from typing import Self

from .workspace import Failure, show

WARM_UP = "我们先试一句。\n".encode()
# The most that Linux gives any user. It keeps a contestant from waiting for this script.
PIPE_BYTES = 1 << 20
PATIENCE_SECONDS = 120
# Output for each byte of input, if every byte were a word with a long tag.
MOST_EXPANSION = 7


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


class Job:
    """One text on its way through one contestant."""

    def __init__(self, process: Filter, text: bytes) -> None:
        self.process, self.lines, self.unsent = process, text.count(b"\n"), memoryview(text)
        # Filled, so that its pages are not first touched on the clock.
        self.buffer, self.received = memoryview(bytearray(b" ") * (MOST_EXPANSION * len(text))), 0

    def send(self) -> None:
        self.unsent = self.process.write(self.unsent)
        if not self.unsent:
            self.process.close_input()

    def receive(self) -> bool:
        count = os.readv(self.process.output, [self.buffer[self.received :]])
        self.received += count
        return count > 0

    def check(self) -> None:
        if (lines := self.buffer[: self.received].tobytes().count(b"\n")) != self.lines:
            raise self.process.failure(f"answered {lines} of {self.lines} lines")
        if status := self.process.child.wait():
            raise self.process.failure(f"exited with status {status}")


def run_jobs(jobs: list[Job]) -> float:
    """Seconds from the first byte in to the last byte out. Exiting, like starting, is not counted."""
    reading = {job.process.output: job for job in jobs}
    started = last_byte = perf_counter()
    while reading:
        writing = {job.process.input: job for job in jobs if job.unsent}
        readable, writable, _ = select.select(reading, writing, [], PATIENCE_SECONDS)
        if not readable and not writable:
            raise next(iter(reading.values())).process.failure(f"gave no answer in {PATIENCE_SECONDS} s")
        for end in writable:
            writing[end].send()
        for end in readable:
            if reading[end].receive():
                last_byte = perf_counter()
            else:
                del reading[end]
    return last_byte - started


def seconds(command: list[str], *shares: tuple[Sequence[int], bytes]) -> float:
    """Times one process for each (cores, text), all at once."""
    # Before the processes start, so that filling the buffers does not push their models out of the cache.
    jobs = [Job(Filter(command, cores), text) for cores, text in shares]
    with ExitStack() as stack:
        for job in jobs:
            stack.enter_context(job.process)
        os.sched_setaffinity(0, set(CORES).difference(*(cores for cores, _ in shares)) or CORES)
        elapsed = run_jobs(jobs)
        for job in jobs:
            job.check()
    return elapsed


def speed(command: list[str], cores: Sequence[int], text: bytes) -> float:
    """In MB/s."""
    return len(text) / 1e6 / seconds(command, (cores, text))


def start_seconds(command: list[str]) -> float:
    with Filter(command, CORES[:1]) as process:
        return process.start_seconds


def memory(command: list[str], text: bytes) -> int:
    """The peak after the whole text. The input stays open, since the figure goes when the process does."""
    with Filter(command, CORES[:1]) as process:
        unsent, awaited = memoryview(text), text.count(b"\n")
        while awaited:
            if unsent and select.select([process.output], [process.input], [], PATIENCE_SECONDS)[1]:
                unsent = process.write(unsent)
            else:
                awaited -= process.read().count(b"\n")
        return peak_memory(process.child.pid)

"""Where things are kept, and how helper commands are run."""

import hashlib
import os
import shlex
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
WORK = Path(os.environ.get("HANBEAM_COMPARE") or ROOT / "target/compare").resolve()


class Failure(Exception):
    """The comparison cannot go on; the message says why."""


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def folder(name: str) -> Path:
    path = WORK / name
    path.mkdir(parents=True, exist_ok=True)
    return path


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]


def save(path: Path, data: bytes) -> Path:
    """Writes by renaming, so that an interrupted run leaves no half of a file in the cache."""
    partial = path.with_name(f"{path.name}.{os.getpid()}.partial")
    partial.write_bytes(data)
    return partial.replace(path)


def show(command: list[str]) -> str:
    return f"`{shlex.join(command)}`"


def run(*words: str | Path, cwd: Path = ROOT, stdin: bytes = b"") -> bytes:
    """The command's output. What it says on standard error is shown only if it fails."""
    command = [str(word) for word in words]
    try:
        done = subprocess.run(command, cwd=cwd, input=stdin, capture_output=True, check=False)
    except OSError as error:
        raise Failure(f"cannot run {command[0]}: {error.strerror}") from error
    if done.returncode:
        raise Failure(f"{show(command)} failed:\n{done.stderr.decode(errors='replace').strip()}")
    return done.stdout

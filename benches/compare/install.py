"""Builds hanbeam, and installs the peers from their registries."""

import json
import sys
from functools import cache
from pathlib import Path

from .workspace import ROOT, WORK, run, say

PEERS = ROOT / "benches/peers"
PYTHON_JIEBA = "0.42.1"
OPENCC = "1.1.9"


def hanbeam() -> Path:
    say("building hanbeam")
    messages = run(
        "cargo", "build", "--release", "--locked", "--bin", "hanbeam", "--message-format=json-render-diagnostics"
    )
    return next(Path(path) for line in messages.splitlines() if (path := json.loads(line).get("executable")))


@cache
def rust_peers() -> Path:
    """The folder of their binaries."""
    say("building the peers")
    run("cargo", "build", "--release", "--locked", "--target-dir", WORK / "peers", cwd=PEERS)
    return WORK / "peers/release"


@cache
def crates() -> dict[str, tuple[str, Path]]:
    """The version and the source folder of each crate that the peers use."""
    metadata = json.loads(
        run("cargo", "metadata", "--locked", "--format-version=1", "--filter-platform=host-tuple", cwd=PEERS)
    )
    return {crate["name"]: (crate["version"], Path(crate["manifest_path"]).parent) for crate in metadata["packages"]}


def python_package(name: str, version: str) -> Path:
    """A virtual environment that has it."""
    venv = WORK / f"{name}-{version}"
    if not (venv / "installed").exists():
        say(f"installing Python's {name}")
        run(sys.executable, "-m", "venv", "--clear", venv)
        run(venv / "bin/pip", "install", f"{name}=={version}")
        (venv / "installed").touch()
    return venv

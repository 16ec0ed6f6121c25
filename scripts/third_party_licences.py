#!/usr/bin/env python3
"""Print LICENSE-THIRD-PARTY: the licences of the crates that are linked into the command or the Python module."""

import json
import subprocess
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
LICENCE_NAMES = ("LICENSE", "LICENCE", "UNLICENSE", "COPYING", "COPYRIGHT", "NOTICE")
# The licences of C libraries that a crate compiles from a folder of its own.
BUNDLED = {"zstd-sys": "zstd/LICENSE"}
RULE = "=" * 100
INTRODUCTION = """\
The hanbeam command and its Python module hold code from the crates below, and from the Rust standard library
(MIT OR Apache-2.0). Their licence files follow the list. A crate that ships none is listed with its authors, and its
terms are those in LICENSE-MIT. scripts/third_party_licences.py writes this file.
"""

Package = dict[str, Any]


def cargo(*arguments: str) -> str:
    command = ["cargo", *arguments, "--locked", "--quiet"]
    return subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout


def linked_crates() -> list[Package]:
    """On any platform. Macros and build scripts leave none of their own code in a binary."""
    edges = "normal,no-proc-macro"
    tree = cargo("tree", "--workspace", "--target", "all", "--edges", edges, "--prefix", "none", "--format", "{p}")
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    packages = json.loads(cargo("metadata", "--format-version", "1"))["packages"]
    crates = [crate for crate in packages if crate["source"] and (crate["name"], "v" + crate["version"]) in linked]
    return sorted(crates, key=lambda crate: (crate["name"], crate["version"]))


def licence_texts(crate: Package) -> list[str]:
    folder = Path(crate["manifest_path"]).parent
    files = sorted(path for path in folder.iterdir() if path.name.upper().startswith(LICENCE_NAMES) and path.is_file())
    if crate["name"] in BUNDLED:
        files.append(folder / BUNDLED[crate["name"]])
    if not files and "MIT" not in (crate["license"] or ""):
        sys.exit(f"{crate['name']} ships no licence file, and its licence is {crate['license']}")
    return [path.read_text(encoding="utf-8") for path in files]


def main() -> None:
    print(INTRODUCTION)
    # Texts that differ only in their whitespace are printed once.
    texts: dict[str, str] = {}
    users: dict[str, list[str]] = defaultdict(list)
    for crate in linked_crates():
        own_texts = licence_texts(crate)
        authors = "" if own_texts else f"; by {', '.join(crate['authors']) or crate['repository']}"
        print(f"{crate['name']} {crate['version']}: {crate['license']}{authors}")
        for text in own_texts:
            words = " ".join(text.split())
            texts.setdefault(words, text)
            users[words].append(crate["name"])
    for words, text in texts.items():
        print(f"\n{RULE}\n{', '.join(dict.fromkeys(users[words]))}\n{RULE}\n\n{text.rstrip()}")


if __name__ == "__main__":
    main()

"""Reruns the experiments of the four papers on the People's Daily split, and prints each table as Markdown.

Finished runs are kept for as long as the binary, the corpus and the flags stay the same. The exit status is 1 if a
run fails, or if an engine that was trained on the whole split misses a target.
"""

import argparse
import os
import sys
from pathlib import Path

from compare.workspace import ROOT, Failure, run, say

from .experiments import PARTS
from .lab import Lab


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/reproduce", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)} [default: all]")
    parser.add_argument("--share", type=int, default=100, metavar="PERCENT", help="train on this much of the split")
    parser.add_argument("--test", action="store_true", help="in the part engines, score the test split too")
    parser.add_argument("--binary", type=Path, metavar="FILE", help="the hanbeam to run [default: build it]")
    parser.add_argument(
        "--cache", type=Path, default=ROOT / "target/reproduce", metavar="FOLDER", help="[default: target/reproduce]"
    )
    args = parser.parse_args()
    if unknown := [part for part in args.parts if part not in PARTS]:
        parser.error(f"there is no part {unknown[0]}; choose from {', '.join(PARTS)}")
    if not 1 <= args.share <= 100:
        parser.error("--share must be from 1 to 100")
    try:
        if not args.binary:
            run("cargo", "build", "--quiet", "--release", "--locked")
        binary = args.binary or ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "release/hanbeam"
        lab = Lab(binary.resolve(), args.cache.resolve(), args.share, args.test)
        for part in args.parts or PARTS:
            print(f"## {part}: {args.share}% of the train split, {lab.words:,} words\n", flush=True)
            for rows in PARTS[part](lab):
                lines = [list(rows[0]), ["---"] * len(rows[0]), *(list(row.values()) for row in rows)]
                print("".join(f"| {' | '.join(line)} |\n" for line in lines), flush=True)
    except (Failure, OSError) as error:
        say(f"reproduce: {error}")
        return 1
    for miss in lab.misses:
        say(f"missed: {miss}")
    return 1 if lab.misses else 0


sys.exit(main())

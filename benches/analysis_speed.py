"""Times what is made from tokens, as a share of the speed of `tag`. scripts/bench-analysis runs this."""

import os
import subprocess
import sys
from statistics import median
from time import perf_counter

# The least share of each command, or 0 if it has no target.
TARGETS = {"tag --terms": 0.7, "count": 0.8, "keywords": 0.5, "keywords --method textrank": 0, "discover": 0.25}


def seconds(binary: str, command: str, text: str) -> float:
    start = perf_counter()
    subprocess.run([binary, *command.split(), "-j", "1", text], stdout=subprocess.DEVNULL, check=True)
    return perf_counter() - start


def main(binary: str, text: str, rounds: str) -> int:
    # The reading and the writing thread share the worker's core, so that no work is hidden.
    os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
    shares: dict[str, list[float]] = {command: [] for command in TARGETS}
    before = seconds(binary, "tag", text)
    for _ in range(int(rounds)):
        for command, found in shares.items():
            taken = seconds(binary, command, text)
            after = seconds(binary, "tag", text)
            found.append((before + after) / 2 / taken)
            before = after
    for command, found in shares.items():
        target = f"; the target is {TARGETS[command]:.0%}" if TARGETS[command] else ""
        print(f"{command}: {median(found):.0%} ({min(found):.0%} to {max(found):.0%}){target}")
    return any(median(found) < TARGETS[command] for command, found in shares.items())


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))

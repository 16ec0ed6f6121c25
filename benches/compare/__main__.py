"""Flags in; the tables, the JSON, the plot and an exit status out."""

import argparse
import json
import platform
import re
import sys
from collections.abc import Callable, Collection
from dataclasses import asdict
from pathlib import Path
from time import perf_counter

from . import accuracy, cachegrind, dictionaries, install, plot, process, report, targets, texts, tools
from .measure import Bench
from .process import CORES
from .results import Results, Text
from .training import Trainer
from .workspace import Failure, digest, folder, save, say

PARTS = {
    "accuracy": "segmentation and joint F1",
    "speed": "MB/s on one thread",
    "threads": "MB/s on all threads",
    "scaling": "two threads against one, and against two processes",
    "script": "traditional script against simplified",
    "dictionary": "speed with a million entries",
    "work": "instructions and cache misses a character; needs valgrind",
    "start": "time to the first answer",
    "memory": "peak memory",
    "growth": "ten times the input, and ten times the line length",
    "training": "time and memory of training pku",
    "paper": "--features paper against --baseline",
    "plot": "accuracy and speed, with beams 1 to 32 too, as a picture",
}

DESCRIPTION = "Measures hanbeam beside jieba-rs, Vaporetto and Python's jieba. Needs Linux and Python 3.11."
EPILOG = "\n".join(
    [
        "parts:",
        *(f"  {name:10}{what}" for name, what in PARTS.items()),
        "\nInstalls, texts and models are kept in $HANBEAM_COMPARE (default: target/compare).",
        "Exit status: 0 no target missed, 1 a target missed, 2 wrong usage or a failure.",
    ]
)


def some_of(names: Collection[str]) -> Callable[[str], list[str]]:
    def parse(text: str) -> list[str]:
        chosen = [name for name in text.split(",") if name]
        if unknown := [name for name in chosen if name not in names]:
            raise argparse.ArgumentTypeError(f"{unknown[0]} is not one of {', '.join(names)}")
        return chosen

    return parse


def count(text: str) -> int:
    if not text.isdecimal() or not int(text):
        raise argparse.ArgumentTypeError(f"{text} is not a whole number above 0")
    return int(text)


def file(text: str) -> Path:
    if not Path(text).is_file():
        raise argparse.ArgumentTypeError(f"{text} is not a file")
    return Path(text).resolve()


def parse_flags() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        "scripts/compare", description=DESCRIPTION, epilog=EPILOG, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("--only", type=some_of(PARTS), metavar="PART,...", help="run only these parts")
    add(
        "--peers",
        type=some_of(tools.PEERS),
        default=list(tools.PEERS),
        metavar="PEER,...",
        help="of " + ", ".join(tools.PEERS),
    )
    add("--rounds", type=count, default=15, metavar="N", help="runs of each measurement (default: 15)")
    add("--hanbeam", type=file, metavar="BINARY", help="measure this binary instead of building one")
    add("--baseline", type=file, metavar="BINARY", help="an older hanbeam to time as well; the paper part needs one")
    add(
        "--paper-model",
        type=file,
        metavar="MODEL",
        help="use this paper model instead of training one; the baseline still trains its own",
    )
    add("--test", action="store_true", help="score on the test split instead of dev")
    add("--retrain", action="store_true", help="train again instead of reporting cached training times")
    add("--train-lines", type=count, metavar="N", help="train on the first N lines only, to try the script")
    add("--prose", type=file, metavar="FILE", help="5 MB or more of UTF-8 text to time instead of the installed prose")
    add(
        "--text",
        type=file,
        nargs="+",
        action="append",
        default=[],
        metavar="FILE",
        help="UTF-8 files, plain or .xz, to time as one more text; may be given again",
    )
    add(
        "--out",
        type=Path,
        metavar="DIR",
        help="for results.json and accuracy-speed.svg (default: the work folder's results/)",
    )
    flags = parser.parse_args()
    if flags.only and "paper" in flags.only and not flags.baseline:
        parser.error("the paper part needs --baseline")
    return flags


def processor() -> str:
    found = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    return found[1] if found else platform.machine()


def cache_kb() -> int:
    size = Path(f"/sys/devices/system/cpu/cpu{CORES[0]}/cache/index2/size")
    return int(size.read_text().strip().removesuffix("K")) if size.exists() else 0


def measure(flags: argparse.Namespace, parts: set[str]) -> Results:
    binary: Path = flags.hanbeam or install.hanbeam()
    trainer = Trainer(flags.retrain, flags.train_lines)
    bench = Bench(flags.rounds, texts.newspaper(), texts.prose(flags.prose), texts.more(flags.text))
    ours = tools.hanbeam(binary)
    peers = {
        name: make(trainer) for key in tools.PEERS if key in flags.peers for name, make in tools.PEERS[key].items()
    }
    beams = {name: tools.hanbeam(binary, "--beam", str(beam)) for name, beam in tools.BEAMS.items() if "plot" in parts}
    rows = {tools.HANBEAM: ours, tools.WORDS: tools.hanbeam(binary, "-f", "words"), **peers}
    if flags.baseline:
        rows[tools.BASELINE] = tools.hanbeam(flags.baseline)
    contestants = list(rows.values())
    results = Results(
        processor=processor(),
        cache_kb=cache_kb(),
        cores=len(CORES),
        rounds=flags.rounds,
        split="test" if flags.test else "dev",
        train_lines=flags.train_lines,
        texts={name: Text(len(text), text.count(b"\n"), digest(text)) for name, text in bench.texts().items()},
        tools={name: tool.row for name, tool in (rows | beams).items()},
    )
    # Off the clock: this brings each one's files into memory, and lets Python's jieba write its cache.
    for tool in contestants:
        process.start_seconds(tool.command(1))

    def paper(binary: Path, model: Path | None = None) -> tools.Tool:
        return tools.hanbeam(binary, "-m", model or trainer.paper(binary), "--beam", "16")

    for part in filter(parts.__contains__, PARTS):
        started = perf_counter()
        match part:
            case "accuracy":
                for tool in [*contestants, *beams.values()]:
                    accuracy.score(tool, binary, results.split)
            case "speed":
                bench.one_thread([*contestants, *beams.values()])
            case "threads":
                bench.all_threads(contestants)
            case "scaling" if len(CORES) > 1:
                results.scaling = bench.scaling(ours)
            case "script":
                results.traditional = bench.script(ours)
            case "dictionary":
                with_entries = {
                    f"{name}, {mode}": tools.hanbeam(binary, "--dict", path, "--dict-mode", mode)
                    for name, path in dictionaries.make().items()
                    for mode in ("force", "prefer")
                }
                results.dictionaries = bench.dictionaries(ours, with_entries)
            case "work":
                results.work = cachegrind.work(ours.command(1), bench.prose)
            case "start":
                bench.start(contestants)
            case "memory":
                bench.memory(contestants)
            case "growth":
                results.growth = bench.growth(ours)
            case "training":
                ours.row.training = trainer.pku(binary)
            case "paper" if flags.baseline:
                results.paper = bench.paper(paper(binary, flags.paper_model), paper(flags.baseline))
            case _:
                continue
        say(f"{part}: done in {perf_counter() - started:.0f} s")
    return results


def main() -> int:
    flags = parse_flags()
    parts = set(flags.only or PARTS)
    if "plot" in parts:
        parts |= {"accuracy", "speed"}
    out: Path = flags.out or folder("results")
    out.mkdir(parents=True, exist_ok=True)

    results = measure(flags, parts)
    verdicts = targets.check(results)
    document = asdict(results) | {"targets": [asdict(verdict) for verdict in verdicts]}
    say(f"wrote {save(out / 'results.json', json.dumps(document, indent=1).encode())}")
    if "plot" in parts:
        say(f"wrote {save(out / 'accuracy-speed.svg', plot.draw(results).encode())}")
    print(report.render(results, verdicts), flush=True)
    return int(any(verdict.verdict == "missed" for verdict in verdicts))


if __name__ == "__main__":
    try:
        sys.exit(main())
    except (Failure, OSError) as error:
        say(f"scripts/compare: {error}")
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(130)

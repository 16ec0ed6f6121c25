"""Holds the built-in pku model to its floors on the development split. scripts/check-accuracy runs this."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

BINS = 15

# A word's start, end and tag.
Token = tuple[int, int, str]
# What was measured, its value, and the least that it may be.
Check = tuple[str, float, float]


def run(*words: str | Path, stdin: str = "") -> str:
    return subprocess.run(words, input=stdin, stdout=subprocess.PIPE, encoding="utf-8", check=True).stdout


def sentences(lines: list[str]) -> list[list[tuple[str, str]]]:
    found: list[list[tuple[str, str]]] = []
    for line in lines:
        found.append([])
        for word, _, tag in (token.rpartition("/") for token in line.split()):
            found[-1].append((word, tag))
            if word in ("。", "！", "？"):
                found.append([])
    return [sentence for sentence in found if sentence]


def placed(sentence: list[tuple[str, str]]) -> set[Token]:
    tokens, end = set(), 0
    for word, tag in sentence:
        tokens.add((end, end + len(word), tag))
        end += len(word)
    return tokens


def key(token: dict[str, Any]) -> Token:
    return token["start"], token["end"], token["tag"]


def doubts(hanbeam: str, lines: list[str]) -> list[Check]:
    gold = sentences(lines)
    text = "".join("".join(word for word, _ in sentence) + "\n" for sentence in gold)
    results = map(json.loads, run(hanbeam, "tag", "--nbest", "10", "--confidence", stdin=text).splitlines())
    tokens: list[tuple[float, bool]] = []
    errors = unavoidable = 0
    for right, result in zip(map(placed, gold), results, strict=True):
        tokens += [(token["confidence"], key(token) in right) for token in result["tokens"]]
        counts = [len(right ^ set(map(key, analysis["tokens"]))) for analysis in result["nbest"]]
        errors, unavoidable = errors + counts[0], unavoidable + min(counts)
    excess = [0.0] * BINS
    for confidence, is_right in tokens:
        excess[int(confidence * BINS)] += confidence - is_right
    wrong = [not is_right for _, is_right in sorted(tokens, key=lambda token: token[0])]
    return [
        ("1 - expected calibration error", 1 - sum(map(abs, excess)) / len(tokens), 0.98),
        ("share of errors in the least confident tenth", sum(wrong[: len(wrong) // 10]) / sum(wrong), 0.7),
        ("share of errors that the best of ten removes", 1 - unavoidable / errors, 0.5),
    ]


def adapting(hanbeam: str, lines: list[str], work: Path) -> list[Check]:
    def report(tag: str, adapts: bool) -> tuple[float, dict[str, float]]:
        """The joint F1 on the first half, and the scores of place names when they are called `tag`."""
        for name, half in (("scored", lines[:500]), ("taught", lines[500:])):
            (work / name).write_text("".join(f"{line} \n".replace("/ns ", f"/{tag} ") for line in half), "utf-8")
        if adapts:
            run(hanbeam, "train", work / "taught", "--from", "pku", "-o", work / "model")
        scores = json.loads(run(hanbeam, "eval", work / "scored", "--json", "-m", work / "model" if adapts else "pku"))
        return scores["joint"]["f1"], next(row for row in scores["tags"] if row["tag"] == tag)

    (before, places), (after, _), (_, renamed) = report("ns", False), report("ns", True), report("LOC", True)
    kept = [(f"{name} kept by a renamed tag", renamed[name] / places[name], 0.95) for name in ("precision", "recall")]
    return [("change of joint F1 by adapting", after - before, -0.1), *kept]


def main(hanbeam: str, dev: str) -> int:
    scores, lines = json.loads(run(hanbeam, "eval", "--json", dev)), Path(dev).read_text("utf-8").splitlines()
    floors = {"segmentation": 97.95, "joint": 95.25}
    checks = [(f"{name} F1", scores[name]["f1"], floor) for name, floor in floors.items()] + doubts(hanbeam, lines)
    greedy, full = (json.loads(run(hanbeam, "eval", "--json", dev, "--beam", beam)) for beam in ("1", "16"))
    checks += [
        ("segmentation F1 at beam 16", full["segmentation"]["f1"], 98.0),
        ("joint F1 at beam 16", full["joint"]["f1"], 95.4),
        ("its gain over beam 1", full["joint"]["f1"] - greedy["joint"]["f1"], 0.25),
    ]
    with tempfile.TemporaryDirectory() as work:
        checks += adapting(hanbeam, lines, Path(work))
    for name, value, floor in checks:
        print(f"pku dev, {name}: {value:.3f}, floor {floor:.4g}" + ("" if value >= floor else ": FAILED"))
    return any(value < floor for _, value, floor in checks)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))

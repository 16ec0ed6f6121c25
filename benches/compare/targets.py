"""Holds the results against hanbeam's targets. A target whose figures were not measured is skipped."""

from dataclasses import dataclass
from statistics import median

from .results import Results, Rounds, Training, figure, ratios, spread
from .tools import HANBEAM, JIEBA_CUT, JIEBA_TAG, JIEBA_TAG_HMM, PEER_NAMES, VAPORETTO_CUT, VAPORETTO_TAG

# What was measured, and whether that meets the target.
Outcome = tuple[str, bool] | None


@dataclass
class Verdict:
    name: str
    measured: str
    target: str
    verdict: str


def on_each_text(ours: dict[str, Rounds], theirs: dict[str, Rounds], least: float) -> tuple[str, bool]:
    each = {text: ratios(ours[text], theirs[text]) for text in theirs}
    lower = min(map(median, each.values()))
    details = ", ".join(f"{text} {spread(rounds)}" for text, rounds in each.items())
    return f"{figure(lower)}x: {details}", lower >= least


def speed(results: Results, peer: str, least: float) -> Outcome:
    if peer not in results.tools or not results.tools[peer].one_thread:
        return None
    return on_each_text(results.tools[HANBEAM].one_thread, results.tools[peer].one_thread, least)


def scaling(results: Results) -> Outcome:
    if not (speeds := results.scaling):
        return None
    threads, processes = (ratios(two, speeds.one_thread) for two in (speeds.two_threads, speeds.two_processes))
    share = median(ratios(speeds.two_threads, speeds.two_processes))
    measured = f"{spread(threads, 'x')}, {share:.1%} of two processes' {spread(processes, 'x')}"
    return measured, median(threads) >= 1.8 or share >= 0.95


def start(results: Results) -> Outcome:
    starts = {name: median(row.start_ms) for name, row in results.tools.items() if row.start_ms}
    theirs = [starts[name] for name in (JIEBA_CUT, JIEBA_TAG, JIEBA_TAG_HMM) if name in starts]
    if not theirs:
        return None
    ours, best = starts[HANBEAM], min(theirs)
    return f"1/{figure(best / ours)}: {figure(ours)} ms against {figure(best)}", 20 * ours <= best


def memory(results: Results) -> Outcome:
    peaks = {name: median(row.peak_mb) for name, row in results.tools.items() if row.peak_mb}
    if not peaks.keys() >= set(PEER_NAMES):
        return None
    least = min(PEER_NAMES, key=lambda name: peaks[name])
    return f"{figure(peaks[HANBEAM])} MB against {figure(peaks[least])} ({least})", peaks[HANBEAM] < peaks[least]


def growth(results: Results, prefix: str) -> Outcome:
    each = {name: rounds for name, rounds in results.growth.items() if name.startswith(prefix)}
    if not each:
        return None
    measured = ", ".join(f"{name} {spread(rounds, 'x')}" for name, rounds in each.items())
    return measured, max(map(median, each.values())) <= 10.5


def training_time(training: Training) -> str:
    return f"{figure(training.seconds)} s" + (" (cached)" if training.cached else "")


def training(results: Results) -> Outcome:
    peer = results.tools.get(VAPORETTO_TAG)
    if not (ours := results.tools[HANBEAM].training) or not peer or not (theirs := peer.training):
        return None
    measured = " against ".join(f"{training_time(one)} in {one.peak_bytes / 1e9:.2f} GB" for one in (ours, theirs))
    return measured, ours.seconds < theirs.seconds and ours.peak_bytes < 2e9


def paper(results: Results) -> Outcome:
    if not (runs := results.paper):
        return None
    measured, fast = on_each_text(runs.current, runs.baseline, 3)
    different = ", ".join(f"{count} of {text}" for text, count in runs.different_lines.items() if count)
    return f"{measured}; " + (f"lines differ: {different}" if different else "same output"), fast and not different


def judge(results: Results) -> list[Verdict]:
    outcomes = [
        ("One thread, against jieba-rs tag", ">= 1.25x", speed(results, JIEBA_TAG, 1.25)),
        ("Against jieba-rs tag with its HMM", ">= 1.25x", speed(results, JIEBA_TAG_HMM, 1.25)),
        ("Against Vaporetto with tags", ">= 4x", speed(results, VAPORETTO_TAG, 4)),
        ("Against Vaporetto without tags", ">= 1x", speed(results, VAPORETTO_CUT, 1)),
        ("Two threads against one", ">= 1.8x, or 95% of two processes", scaling(results)),
        ("Start to first answer", "<= 1/20 of jieba-rs's", start(results)),
        ("Peak memory, one thread", "below every peer's", memory(results)),
        ("Ten times the input", "<= 10.5x the time", growth(results, "input")),
        ("Ten times the line length", "<= 10.5x the time", growth(results, "line")),
        ("Training pku", "faster than Vaporetto with tags, < 2 GB", training(results)),
        ("--features paper, beam 16", ">= 3x the baseline, same output", paper(results)),
    ]
    return [
        Verdict(name, outcome[0], target, "met" if outcome[1] else "missed")
        if outcome
        else Verdict(name, "", target, "skipped")
        for name, target, outcome in outcomes
    ]

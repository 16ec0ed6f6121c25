"""Holds the results against hanbeam's targets. A target whose figures were not measured is skipped."""

from dataclasses import dataclass
from statistics import median

from .results import Results, Rounds, Training, figure, ratios, spread
from .tools import BASELINE, HANBEAM, JIEBA_CUT, JIEBA_TAG, JIEBA_TAG_HMM, VAPORETTO_CUT, VAPORETTO_TAG, WORDS

# hanbeam's tables are read at random, so it gains more from a second-level cache of this size than jieba-rs does.
LARGE_CACHE_KB = 2048
MOST_INSTRUCTIONS, MOST_MISSES = 280, 2.5
MOST_MB = 32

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


def speed(results: Results, ours: str, peer: str, least: float) -> Outcome:
    """The target is for the prose."""
    if peer not in results.tools or not (theirs := results.tools[peer].one_thread):
        return None
    rounds = ratios(results.tools[ours].one_thread["prose"], theirs["prose"])
    return spread(rounds, "x"), median(rounds) >= least


def traditional(results: Results) -> Outcome:
    return (spread(results.traditional), median(results.traditional) >= 0.9) if results.traditional else None


def dictionary(results: Results, name: str) -> Outcome:
    each = {mode: found for mode, found in results.dictionaries.items() if mode.startswith(f"{name},")}
    if not each:
        return None
    measured = "; ".join(
        f"{mode.rpartition(' ')[2]} {spread(found.share)}, loads in {found.load_seconds:.2f} s"
        for mode, found in each.items()
    )
    return measured, all(median(found.share) >= 0.75 for found in each.values())


def instructions(results: Results) -> Outcome:
    return (figure(work.instructions), work.instructions <= MOST_INSTRUCTIONS) if (work := results.work) else None


def misses(results: Results) -> Outcome:
    return (figure(work.misses), work.misses <= MOST_MISSES) if (work := results.work) else None


def scaling(results: Results) -> Outcome:
    if not (speeds := results.scaling):
        return None
    threads, processes = (ratios(two, speeds.one_thread) for two in (speeds.two_threads, speeds.two_processes))
    share = median(ratios(speeds.two_threads, speeds.two_processes))
    measured = f"{spread(threads, 'x')}, {share:.1%} of two processes' {spread(processes, 'x')}"
    return measured, share >= 0.95


def start(results: Results) -> Outcome:
    starts = {name: median(row.start_ms) for name, row in results.tools.items() if row.start_ms}
    theirs = [starts[name] for name in (JIEBA_CUT, JIEBA_TAG, JIEBA_TAG_HMM) if name in starts]
    if not theirs:
        return None
    ours, best = starts[HANBEAM], min(theirs)
    return f"1/{figure(best / ours)}: {figure(ours)} ms against {figure(best)}", 20 * ours <= best


def memory(results: Results) -> Outcome:
    peaks = results.tools[HANBEAM].peak_mb
    return (spread(peaks, " MB"), median(peaks) < MOST_MB) if peaks else None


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


# Which of hanbeam's rows is held against which other.
RIVALS = [
    (HANBEAM, BASELINE),
    (HANBEAM, JIEBA_TAG),
    (HANBEAM, JIEBA_TAG_HMM),
    (WORDS, JIEBA_CUT),
    (WORDS, VAPORETTO_CUT),
    (HANBEAM, VAPORETTO_TAG),
]


def check(results: Results) -> list[Verdict]:
    over_jieba = 1.7 if results.cache_kb >= LARGE_CACHE_KB else 1.3
    least = {BASELINE: 1.4, VAPORETTO_CUT: 1.2, VAPORETTO_TAG: 4.5}
    rivals = [(ours, peer, least.get(peer, over_jieba)) for ours, peer in RIVALS]
    outcomes = [
        *(
            (f"{ours}, against {peer}", f">= {ratio}x", speed(results, ours, peer, ratio))
            for ours, peer, ratio in rivals
        ),
        ("Instructions a character", f"<= {MOST_INSTRUCTIONS}", instructions(results)),
        ("Cache misses a character", f"<= {MOST_MISSES}", misses(results)),
        ("Traditional script against simplified", ">= 0.9", traditional(results)),
        ("With a million terms", ">= 0.75", dictionary(results, "terms")),
        ("With every common word among them", ">= 0.75", dictionary(results, "terms and words")),
        ("Two threads against one", ">= 95% of two processes", scaling(results)),
        ("Start to first answer", "<= 1/20 of jieba-rs's", start(results)),
        ("Peak memory, one thread", f"< {MOST_MB} MB", memory(results)),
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

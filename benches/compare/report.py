"""The results as Markdown tables, aligned so that they read in a terminal too."""

from .results import Results, Rounds, Row, figure, ratios, spread
from .targets import RIVALS, Verdict, training_time


def table(rows: list[dict[str, str]]) -> str:
    """Leaves out the columns that are empty."""
    heads = [head for head in rows[0] if any(row[head] for row in rows)]
    lines = [heads, ["---"] * len(heads), *([row[head] for head in heads] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join("| " + " | ".join(map(str.ljust, line, widths)) + " |" for line in lines)


def cell(rounds: Rounds | None) -> str:
    return spread(rounds) if rounds else ""


def cells(name: str, row: Row, results: Results, notes: list[str]) -> dict[str, str]:
    speeds = {"1 thread": row.one_thread, "all threads": row.all_threads}
    return {
        "Tool": name + "".join(f" [{notes.index(note) + 1}]" for note in row.notes),
        "Version": row.version,
        "Seg. F1": "" if row.segmentation_f1 is None else f"{row.segmentation_f1:.2f}",
        "Joint F1": "" if row.joint_f1 is None else f"{row.joint_f1:.2f}",
        **{f"{text}, {threads}": cell(speeds[threads].get(text)) for threads in speeds for text in results.texts},
        "Start, ms": cell(row.start_ms),
        "Memory, MB": cell(row.peak_mb),
        "Model, MB": figure(row.model_bytes / 1e6),
        "Training": training_time(row.training) if row.training else "",
    }


def rivals(results: Results) -> str:
    """The ratios on one thread, on every text."""
    speeds = {name: row.one_thread for name, row in results.tools.items() if row.one_thread}
    rows = [
        {"Ratio": f"{ours}, against {peer}"}
        | {text: spread(ratios(speeds[ours][text], speeds[peer][text])) for text in results.texts}
        for ours, peer in RIVALS
        if peer in speeds
    ]
    return table(rows) if rows else ""


def heading(results: Results) -> str:
    texts = " and ".join(f"{name} ({t.bytes / 1e6:.2f} MB, {t.lines:,} lines)" for name, t in results.texts.items())
    lines = [
        f"{results.processor}, {results.cores} cores, {results.cache_kb} KB of second-level cache for each.",
        f"F1 is on the {results.split} split.",
        f"Speeds are MB/s of {texts}: the median (least-most) of {results.rounds} rounds.",
    ]
    if results.train_lines:
        lines.append(f"A TRIAL: all but the built-in models were trained on only {results.train_lines:,} lines.")
    return "\n".join(lines)


def render(results: Results, verdicts: list[Verdict]) -> str:
    notes = list(dict.fromkeys(note for row in results.tools.values() for note in row.notes))
    sections = [
        heading(results),
        table([cells(name, row, results, notes) for name, row in results.tools.items()]),
        "\n".join(f"[{number}] {note}" for number, note in enumerate(notes, 1)),
        rivals(results),
        table([{"Check": v.name, "Measured": v.measured, "Target": v.target, "Verdict": v.verdict} for v in verdicts]),
    ]
    return "\n\n".join(filter(None, sections))

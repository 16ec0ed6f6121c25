"""What a run has measured. It is also the shape of the JSON. A list holds one figure for each round."""

from dataclasses import dataclass, field
from statistics import median

Rounds = list[float]


@dataclass
class Training:
    seconds: float
    peak_bytes: int
    cached: bool


@dataclass
class Row:
    """One tool's figures; those of a part that did not run stay empty."""

    version: str
    model_bytes: int
    notes: list[str] = field(default_factory=list)
    training: Training | None = None
    segmentation_f1: float | None = None
    joint_f1: float | None = None
    # MB/s, for each text.
    one_thread: dict[str, Rounds] = field(default_factory=dict)
    all_threads: dict[str, Rounds] = field(default_factory=dict)
    start_ms: Rounds = field(default_factory=list)
    peak_mb: Rounds = field(default_factory=list)


@dataclass
class Scaling:
    """hanbeam's MB/s."""

    one_thread: Rounds
    two_threads: Rounds
    two_processes: Rounds


@dataclass
class Dictionary:
    load_seconds: float
    # Of the speed with no dictionary.
    share: Rounds


@dataclass
class Work:
    """For each character, as cachegrind counts them."""

    instructions: float
    misses: float
    mispredictions: float


@dataclass
class Paper:
    """For each text: MB/s, and how many lines of output differ."""

    current: dict[str, Rounds]
    baseline: dict[str, Rounds]
    different_lines: dict[str, int]


@dataclass
class Text:
    bytes: int
    lines: int
    sha256_prefix: str


@dataclass
class Results:
    processor: str
    # The second-level cache of a core, or 0 if that is not known.
    cache_kb: int
    cores: int
    rounds: int
    split: str
    train_lines: int | None
    texts: dict[str, Text]
    tools: dict[str, Row]
    scaling: Scaling | None = None
    # The speed in traditional script, as a share of that in simplified.
    traditional: Rounds = field(default_factory=list)
    dictionaries: dict[str, Dictionary] = field(default_factory=dict)
    work: Work | None = None
    # How many times the time, for ten times each thing.
    growth: dict[str, Rounds] = field(default_factory=dict)
    paper: Paper | None = None


def ratios(above: Rounds, below: Rounds) -> Rounds:
    """Round by round, since noise that lasts a round hits both alike."""
    return [a / b for a, b in zip(above, below, strict=True)]


def figure(value: float) -> str:
    """Three significant digits, or all before the point."""
    return f"{value:.{2 if value < 10 else 1 if value < 100 else 0}f}"


def spread(rounds: Rounds, unit: str = "") -> str:
    """The median, with the least and the most."""
    return f"{figure(median(rounds))}{unit} ({figure(min(rounds))}-{figure(max(rounds))})"

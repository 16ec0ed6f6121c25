"""Draws accuracy against speed as a self-contained SVG."""

from dataclasses import dataclass
from html import escape
from itertools import pairwise
from math import dist, log
from statistics import median

from .results import Results, Row
from .tools import BASELINE, BEAMS, HANBEAM, VAPORETTO_CUT, VAPORETTO_TAG, WORDS

WIDTH, HEIGHT = 880, 470
PANEL_WIDTH, TOP, BOTTOM = 370, 76, 376
# On a card of its own, since an image cannot know the colour of the page it is on.
CARD, INK, FAINT, GRID = "#ffffff", "#1f2328", "#59636e", "#e1e5ea"
OURS, TRAINED, UNTRAINED = "#c4321c", "#0b62c4", "#59636e"
CHAR_WIDTH, LINE_HEIGHT = 6.4, 13

SPEED_TICKS = [0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500, 1000]
F1_TICKS = [0, 50, 60, 70, 80, 85, 90, 93, 95, 96, 97, 98, 99, 99.9]
# The text that F1 is scored on.
TEXT = "newspaper"


@dataclass
class Point:
    label: str
    colour: str
    speed: float
    f1: float


@dataclass
class Box:
    """By its centre."""

    x: float
    y: float
    width: float
    height: float

    def overlap(self, other: "Box") -> float:
        across = (self.width + other.width) / 2 - abs(self.x - other.x)
        down = (self.height + other.height) / 2 - abs(self.y - other.y)
        return max(0, min(across, self.width, other.width)) * max(0, min(down, self.height, other.height))


def text(x: float, y: float, words: str, colour: str = FAINT, anchor: str = "middle", more: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" fill="{colour}" text-anchor="{anchor}"{more}>{escape(words)}</text>'


def line(places: list[tuple[float, float]], colour: str, width: float = 1) -> str:
    points = " ".join(f"{x:.1f},{y:.1f}" for x, y in places)
    return f'<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="{width}"/>'


def dot(x: float, y: float, colour: str) -> str:
    """Hollow for a tool whose F1 is not comparable."""
    fill = CARD if colour == UNTRAINED else colour
    return f'<circle cx="{x:.1f}" cy="{y:.1f}" r="4" fill="{fill}" stroke="{colour}" stroke-width="1.5"/>'


def ticks_around(ticks: list[float], values: list[float]) -> list[float]:
    low = max((tick for tick in ticks if tick < min(values)), default=ticks[0])
    high = min((tick for tick in ticks if tick > max(values)), default=ticks[-1])
    return [tick for tick in ticks if low <= tick <= high]


def place(label: str, x: float, y: float, frame: Box, taken: list[Box]) -> Box:
    """The spot beside a dot that stays in the frame and covers least."""
    width = CHAR_WIDTH * len(label)
    beside, aslant = width / 2 + 8, width / 2 - 4
    steps = [(beside, 0), (-beside, 0), (0, -13), (0, 14), (-aslant, -13), (-aslant, 14), (aslant, -13), (aslant, 14)]

    def cost(box: Box) -> int:
        outside = box.width * box.height - box.overlap(frame)
        return round(outside + sum(map(box.overlap, taken)))

    return min((Box(x + across, y + down, width, LINE_HEIGHT) for across, down in steps), key=cost)


def panel(left: float, title: str, points: list[Point], speeds: list[float]) -> list[str]:
    # With room for a label over the best.
    scores = ticks_around(F1_TICKS, [point.f1 + room for point in points for room in (0, (100 - point.f1) / 7)])

    def x(speed: float) -> float:
        return left + PANEL_WIDTH * log(speed / speeds[0]) / log(speeds[-1] / speeds[0])

    def y(f1: float) -> float:
        return TOP + (BOTTOM - TOP) * log((100 - f1) / (100 - scores[-1])) / log((100 - scores[0]) / (100 - scores[-1]))

    parts = [text(left, TOP - 14, title, INK, "start", ' font-size="13" font-weight="600"')]
    for speed in speeds:
        parts += [line([(x(speed), TOP), (x(speed), BOTTOM)], GRID), text(x(speed), BOTTOM + 17, f"{speed:g}")]
    for f1 in scores:
        parts += [
            line([(left, y(f1)), (left + PANEL_WIDTH, y(f1))], GRID),
            text(left - 7, y(f1) + 4, f"{f1:g}", anchor="end"),
        ]
    parts.append(text(left + PANEL_WIDTH / 2, BOTTOM + 36, "MB/s on one thread"))
    curve = [(x(point.speed), y(point.f1)) for point in points if point.colour == OURS]
    parts.append(line(curve, OURS, 1.5))

    frame = Box(left + PANEL_WIDTH / 2, (TOP + BOTTOM) / 2, PANEL_WIDTH + 16, BOTTOM - TOP + 16)
    taken = [Box(x(point.speed), y(point.f1), 10, 10) for point in points]
    taken += [
        Box(ax + (bx - ax) * t / 8, ay + (by - ay) * t / 8, 3, 3)
        for (ax, ay), (bx, by) in pairwise(curve)
        for t in range(8)
    ]
    parts += [dot(x(point.speed), y(point.f1), point.colour) for point in points]
    # Beams whose dots touch share a label.
    labels: list[tuple[float, float, str, str]] = []
    for point in points:
        here, label = (x(point.speed), y(point.f1)), point.label
        if point.colour == OURS and labels and labels[-1][3] == OURS and dist(here, labels[-1][:2]) < 10:
            label = f"{labels.pop()[2]}, {label}"
        labels.append((*here, label, point.colour))
    for across, down, label, colour in labels:
        taken.append(box := place(label, across, down, frame, taken))
        parts.append(text(box.x, box.y + 4, label, colour))
    return parts


def point(name: str, row: Row, f1: float) -> Point:
    colour = OURS if name in BEAMS else TRAINED if name in (VAPORETTO_CUT, VAPORETTO_TAG) else UNTRAINED
    return Point(str(BEAMS.get(name, name)), colour, median(row.one_thread[TEXT]), f1)


def draw(results: Results) -> str:
    rows = {name: row for name, row in results.tools.items() if name not in (HANBEAM, WORDS, BASELINE)}
    cuts = [point(name, row, row.segmentation_f1) for name, row in rows.items() if row.segmentation_f1]
    tags = [point(name, row, row.joint_f1) for name, row in rows.items() if row.joint_f1]
    speeds = ticks_around(SPEED_TICKS, [point.speed * room for point in cuts for room in (1, 1.25)])
    title = f"Accuracy against speed on People's Daily ({results.split} split): up and to the right is better"
    legend = [
        (54, OURS, "hanbeam, by beam width"),
        (240, TRAINED, "trained on the same corpus"),
        (440, UNTRAINED, "another word standard; its dictionary has seen the text"),
    ]
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{HEIGHT}" viewBox="0 0 {WIDTH} {HEIGHT}" '
        'role="img" font-family="system-ui, Helvetica, Arial, sans-serif" font-size="12">',
        f"<title>{escape(title)}</title>",
        f'<rect x="0.5" y="0.5" width="{WIDTH - 1}" height="{HEIGHT - 1}" rx="8" fill="{CARD}" stroke="{GRID}"/>',
        text(50, 31, title, INK, "start", ' font-size="15" font-weight="600"'),
        *panel(50, "Segmentation F1", cuts, speeds),
        *panel(484, "Joint F1: words and tags", tags, speeds),
    ]
    for x, colour, words in legend:
        parts += [dot(x, HEIGHT - 38, colour), text(x + 10, HEIGHT - 34, words, INK, "start")]
    scales = (
        f"Speed and error (100 - F1) are on logarithmic scales. {results.processor}, median of {results.rounds} rounds."
    )
    return "\n".join([*parts, text(50, HEIGHT - 14, scales, anchor="start"), "</svg>\n"])

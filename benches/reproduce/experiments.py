"""The experiments, each beside the figures that its paper gives. A pair of figures is segmentation / joint F1."""

from collections import defaultdict
from collections.abc import Callable, Iterator

from compare import texts
from compare.workspace import run

from .lab import F1, Lab, Model

Table = list[dict[str, str]]

PAPER, CASCADE, STACKED, CRF_SVM = "--features paper", "--engine cascade", "--engine stacked", "--engine crf-svm"
FLOOR = F1(96.3, 93.0)
MOST_SECONDS, MOST_BYTES, ENOUGH_SPEED = 30 * 60, 8e9, 0.5


def beside(heading: str, rows: list[tuple[str, F1, str]]) -> Table:
    return [{heading: name, "Ours": str(ours), "The paper's": theirs} for name, ours, theirs in rows]


def engines(lab: Lab) -> Iterator[Table]:
    models = {flags: lab.train(flags) for flags in (PAPER, CASCADE, STACKED, CRF_SVM)}
    speeds, table = lab.speeds(list(models.values())), []
    for (flags, model), speed in zip(models.items(), speeds, strict=True):
        row = {"Engine": f"`{flags}`", "dev": str(model.dev)}
        if lab.test:
            report = lab.evaluate(model, "test")
            row["test"] = str(F1(report["segmentation"]["f1"], report["joint"]["f1"]))
        row["Training"] = f"{model.seconds:.0f} s, {model.peak_bytes / 1e9:.1f} GB"
        row["File"] = f"{model.path.stat().st_size / 1e6:.0f} MB"
        table.append(row | {"MB/s": f"{speed:.2f}", "Against `paper`": f"{speed / speeds[0]:.2f}"})
        if flags != PAPER:
            lab.expect(model.dev.beats(FLOOR), f"{flags}: dev F1 of {FLOOR}")
            lab.expect(model.seconds < MOST_SECONDS and model.peak_bytes < MOST_BYTES, f"{flags}: 30 minutes and 8 GB")
            lab.expect(speed >= min(speeds[0], ENOUGH_SPEED), f"{flags}: the speed of paper, or {ENOUGH_SPEED} MB/s")
    yield table


def zhang_clark(lab: Lab) -> Iterator[Table]:
    sentences_a_second = {1: 111.45, 2: 67.06, 4: 43.32, 8: 28.68, 16: 17.06, 32: 8.95}
    beams = {beam: lab.train(PAPER if beam == 16 else f"{PAPER} --beam {beam}") for beam in sentences_a_second}
    speeds = dict(zip(beams, lab.speeds(list(beams.values())), strict=True))
    yield [
        {
            "Beam": str(beam),
            "F1": str(model.dev),
            "MB/s": f"{speeds[beam]:.2f}",
            "Speed against beam 16": f"{speeds[beam] / speeds[16]:.2f}",
            "The paper's": f"{sentences_a_second[beam] / sentences_a_second[16]:.2f}",
        }
        for beam, model in beams.items()
    ]
    standard = lab.train(f"{PAPER} --without early-update")
    yield beside("Update", [("early", beams[16].dev, "91.14 / 84.06"), ("standard", standard.dev, "90.58 / 83.38")])
    parts = ["longest-word", "tag-dictionary", "first-characters", "signature"]
    models = {"nothing": beams[16]} | {f"`{part}`": lab.train(f"{PAPER} --without {part}") for part in parts}
    yield [
        {"Without": name, "F1": str(model.dev), "MB/s": f"{speed:.2f}"}
        for (name, model), speed in zip(models.items(), lab.speeds(list(models.values())), strict=True)
    ]


def jiang(lab: Lab) -> Iterator[Table]:
    whole, plain = lab.train(CASCADE), lab.train(f"{CASCADE} --without lexical-target")
    lab.expect(whole.dev.beats(whole.stages["perceptron"]), "the cascade beats its perceptron")
    yield beside(
        "Model",
        [
            ("perceptron, plain templates", plain.stages["perceptron"], "about 0.2 below the next, in segmentation"),
            ("perceptron, with lexical-target ones", whole.stages["perceptron"], "97.3 / 92.5"),
            ("cascade, plain templates", plain.dev, ""),
            ("cascade", whole.dev, "97.85 / 93.41"),
        ],
    )
    theirs = {
        "perceptron": "90.49 / 84.32",
        "word-lm": "97.85 / 93.40",
        "tag-lm": "97.52 / 92.70",
        "generating": "97.74 / 93.29",
        "labelling": "97.65 / 93.21",
        "word-count": "97.72 / 93.25",
    }
    rows = [(f"`{part}`", lab.train(f"{CASCADE} --without {part}").dev, f1) for part, f1 in theirs.items()]
    yield beside("Without", [("nothing", whole.dev, "97.85 / 93.41"), *rows])


def sun(lab: Lab) -> Iterator[Table]:
    whole, unstacked = lab.train(STACKED), lab.train(f"{STACKED} --without stacking")
    theirs = {"word-based": "94.69", "character-based": "94.73", "local": "95.83 / 89.38"}
    rows = [(f"{name} solver", whole.stages[name], f1) for name, f1 in theirs.items()]
    rows.append(("no stacking", unstacked.dev, "96.12 / 91.77"))
    for name, ours, _ in rows:
        lab.expect(whole.dev.beats(ours), f"the stacked model beats: {name}")
    rows += [("stacked, K = 5", whole.dev, "96.73 / 93.65"), ("sub-word oracle", whole.stages["oracle"], "99.29 joint")]
    yield beside("Model", rows)


def sun_windows(lab: Lab) -> Iterator[Table]:
    theirs = {"0,0": 92.67, "1,0": 92.95, "1,1": 92.83, "2,0": 93.51, "2,1": 93.45, "2,2": 93.34}
    theirs |= {"3,0": 93.49, "3,1": 93.65, "3,2": 93.65}
    models = {size: lab.train(STACKED if size == "3,1" else f"{STACKED} --window {size}") for size in theirs}
    yield beside("`--window`", [(size, model.dev, f"{theirs[size]} joint") for size, model in models.items()])


def multi_tag_accuracy(lab: Lab, model: Model) -> float:
    """On gold cuts, of the words that have several tags in training."""
    tags = defaultdict(set)
    for word, _, tag in (token.rpartition("/") for line in lab.lines for token in line.split()):
        tags[word].add(tag)
    gold = [line.split() for line in texts.read_lines(texts.gold("dev"))]
    text = texts.encode(" ".join(token.rpartition("/")[0] for token in line) for line in gold)
    found = run(lab.binary, "tag", "--segmented", "-j1", "-m", model.path, stdin=text).decode().split()
    pairs = zip((token for line in gold for token in line), found, strict=True)
    hits = [right == ours for right, ours in pairs if len(tags[right.rpartition("/")[0]]) > 1]
    return 100 * sum(hits) / len(hits)


def wu(lab: Lab) -> Iterator[Table]:
    models = {"ours": lab.train(CRF_SVM), "ours, without `flags`": lab.train(f"{CRF_SVM} --without flags")}
    table = []
    for name, model in models.items():
        report = lab.evaluate(model, "dev")
        recalls = {f"Recall of {kind} words": f"{report[kind]['recall']:.2f}" for kind in ("known", "unknown")}
        table.append({"Model": name, "F1": str(model.dev)} | recalls)
    yield [*table, dict(zip(table[0], ["the paper's, on CTB", "94.86", "", ""], strict=True))]

    report = lab.evaluate(models["ours"], "dev", "--segmented")
    ours = [report["known"]["joint_recall"], report["unknown"]["joint_recall"]]
    ours += [multi_tag_accuracy(lab, models["ours"]), report["tag_accuracy"]]
    rows = {"ours": ours, "the paper's, on PKU": [95.91, 58.32, 91.73, 93.68]}
    rows["the paper's, on CTB"] = [95.54, 71.35, 91.83, 94.01]
    columns = ["Known", "Unknown", "Multi-tag", "All"]
    yield [
        {"Tagging gold cuts": name} | {column: f"{rate:.2f}" for column, rate in zip(columns, rates, strict=True)}
        for name, rates in rows.items()
    ]


PARTS: dict[str, Callable[[Lab], Iterator[Table]]] = {
    "engines": engines,
    "zhang-clark": zhang_clark,
    "jiang": jiang,
    "sun": sun,
    "sun-windows": sun_windows,
    "wu": wu,
}

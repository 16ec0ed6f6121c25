"""Scores each tool's output with `hanbeam eval`."""

import json
import tempfile
import unicodedata
from pathlib import Path

from . import texts
from .tools import Tool
from .workspace import run

# jieba's tags are the corpus's with these spellings and subdivisions, which are no mistakes.
JIEBA_TAGS = {
    **dict.fromkeys(["ud", "ug", "uj", "ul", "uv", "uz"], "u"),
    **dict.fromkeys(["nrfg", "nrt"], "nr"),
    **dict.fromkeys(["rr", "rz"], "r"),
    **dict.fromkeys(["vi", "vq"], "v"),
    **{morpheme: morpheme.capitalize() for morpheme in ["ag", "dg", "mg", "ng", "rg", "tg", "vg"]},
    "df": "d",
    "eng": "nx",
    "mq": "m",
}


def from_jieba(token: str) -> str:
    word, _, tag = token.rpartition("/")
    if tag == "x":
        # It stands for punctuation, and for full-width digits and letters too.
        category = unicodedata.category(word[0])
        tag = "m" if category[0] == "N" else "nx" if category in ("Lu", "Ll") else "w"
    return f"{word}/{JIEBA_TAGS.get(tag, tag)}"


def score(tool: Tool, hanbeam: Path, split: str) -> None:
    output = run(*tool.command(1), stdin=texts.encode(texts.untagged(split)))
    if tool.jieba_tags:
        output = texts.encode(" ".join(map(from_jieba, line.split())) for line in output.decode().splitlines())
    with tempfile.NamedTemporaryFile(suffix=".txt") as predicted:
        Path(predicted.name).write_bytes(output)
        report = json.loads(run(hanbeam, "eval", texts.gold(split), "--predicted", predicted.name, "--json"))
    tool.row.segmentation_f1 = report["segmentation"]["f1"]
    tool.row.joint_f1 = report["joint"]["f1"] if report.get("joint") else None

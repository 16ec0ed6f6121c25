"""Texts to tag, and the command line's answers for them."""

import doctest
import json
import os
import re
import subprocess
import sys
import sysconfig
import textwrap
from pathlib import Path

ROOT = Path(__file__).parents[2]
CORPUS = ROOT / "tests/data/corpus.txt"
INSTALLED_COMMAND = str(Path(sysconfig.get_path("scripts"), "hanbeam"))
# scripts/test names the binary that Cargo built.
BINARY = os.environ.get("HANBEAM", INSTALLED_COMMAND)
# Only so that a hang ends as a failure.
PATIENCE = 300

SENTENCES = [re.sub(r"/\w+ ?", "", line) for line in CORPUS.read_text("utf-8").splitlines()]
DICTIONARY = "星河算力谷 12 nt\n月光酒 3 a-drink-with-a-long-tag\nVisual Studio Code 3 nz\n"
AWKWARD = [
    "",
    " \t\u3000",
    "  我爱北京 ",
    "第一行\n第二行\r\n\n第三行\r",
    "𠮷野家的👍🏽和👨‍👩‍👧在𠀀𠀁里",
    "café Москва 12.5% https://example.com/a?b=1，好",
    "空\0字符\x1c和\x85行\u2028尾\ufeff",
    "他在星河算力谷用Visual  Studio Code研究月光酒",
    "王建国在臺灣喝月光酒",
    "a" * 15 + " " + "b" * 16 + " " + "c" * 5000,
    "".join(SENTENCES) * 100,
]


def many_texts(count):
    """Different texts of different lengths, so that any change of order shows."""
    return [f"{n} {SENTENCES[n % len(SENTENCES)] * (n % 7)}" for n in range(count)]


def run(*command, stdin=b"", **options):
    done = subprocess.run(command, input=stdin, capture_output=True, timeout=PATIENCE, **options)
    assert done.returncode == 0, done.stderr.decode()
    return done


def run_python(code):
    return run(sys.executable, "-c", textwrap.dedent(code))


def command_line(texts, *flags):
    """Each text's tokens, as tuples. The texts go as records, which can hold line ends and surrogates."""
    records = "".join(json.dumps({"text": text}) + "\n" for text in texts)
    return parse(run(BINARY, "tag", "--field", "text", *flags, stdin=records.encode()).stdout)


def parse(jsonl):
    return tuples(json.loads(line)["tokens"] for line in jsonl.split(b"\n")[:-1])


def tuples(rows):
    """Rows of tokens that can be indexed by name, as rows of tuples."""
    return [row and [(token["word"], token["tag"], token["start"], token["end"]) for token in row] for row in rows]


def run_examples(page, **names):
    """Runs the `pycon` blocks of a page of the manual as one session, and returns its names."""
    blocks = re.findall(r"```pycon\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)
    session = doctest.DocTestParser().get_doctest("\n".join(blocks), {"__name__": "__main__"} | names, page, page, 0)
    results = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(session, clear_globs=False)
    assert results.attempted > 0
    assert results.failed == 0
    return session.globs

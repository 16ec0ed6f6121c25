"""The manual's examples."""

import re

import pytest

from support import ROOT, run_examples


@pytest.fixture(autouse=True)
def _in_a_temporary_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "docs/search.md"])
def test_examples(page):
    run_examples(page)


def test_the_way_over_from_jieba():
    names = run_examples("docs/jieba.md")
    pairs = re.findall(r"^\| `((?:jieba|pseg)\..*?)` \| `(.*?)` \|$", (ROOT / "docs/jieba.md").read_text("utf-8"), re.M)
    assert len(pairs) >= 4
    for theirs, ours in pairs:
        results = [item if isinstance(item, str) else tuple(item) for item in eval(theirs, names)]
        assert results == list(eval(ours, names)), theirs

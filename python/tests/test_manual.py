"""The manual's examples."""

import pytest

from support import ROOT, run_examples, run_python


@pytest.fixture(autouse=True)
def _in_a_temporary_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "docs/search.md"])
def test_examples(page):
    run_examples(page)


def test_the_way_over_from_jieba():
    # It changes the module's words, so it has a process of its own.
    run_python(f"""
        import sys
        sys.path.append({str(ROOT / "python/tests")!r})
        from support import run_examples
        run_examples("docs/jieba.md")
    """)

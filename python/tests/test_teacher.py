"""The steps of scripts/teach that need only the standard library."""

import lzma
import subprocess
import sys

import pytest

from support import ROOT

RAW = "标题\r\n我在 2023 年点了外卖。他说好吃！\r\n\r\n我在2023年点了外卖。\r\n"
SILVER = ["我/r 在/p 2023年/t 点/v 了/u 外卖/n 。/w", "他/r 说/v 好吃/1a ！/w"]


def teach(folder, *arguments):
    command = [ROOT / "scripts/teach", *arguments]
    environment = {"PYTHON": sys.executable, "PATH": "/usr/bin:/bin"}
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, encoding="utf-8", check=False)


@pytest.fixture
def packed(tmp_path):
    (tmp_path / "raw.txt").write_bytes(RAW.encode("utf-8-sig"))
    (tmp_path / "silver.txt").write_text("\n".join(SILVER), "utf-8")
    assert teach(tmp_path, "pack", "silver.txt", "raw.txt", "-o", "silver.xz").returncode == 0
    return tmp_path


def test_offsets_hold_no_text_and_give_it_back_in_the_raw_order(packed):
    assert lzma.decompress((packed / "silver.xz").read_bytes()).isascii()
    # The first of the two like sentences has a space inside a word.
    assert teach(packed, "unpack", "silver.xz", "raw.txt").stdout.splitlines() == SILVER[::-1]


def test_other_raw_text_is_refused(packed):
    (packed / "raw.txt").write_text(RAW.replace("标题", "题目"), "utf-8")
    done = teach(packed, "unpack", "silver.xz", "raw.txt")
    assert (done.returncode, done.stdout) == (1, "")
    assert "silver.xz: no raw file has the text that it was made from as raw.txt" in done.stderr

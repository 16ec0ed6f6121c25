"""Python's jieba.posseg as a filter. Usage: run_posseg.py CACHE_FOLDER PROCESSES"""

import logging
import multiprocessing
import os
import sys
from collections.abc import Iterable, Iterator

import jieba
import jieba.posseg

# Small, so that the processes finish together.
CHUNK_BYTES = 16 << 10


def chunks() -> Iterator[bytes]:
    """Whole lines, as soon as there is one."""
    unfinished = b""
    while data := os.read(sys.stdin.fileno(), CHUNK_BYTES):
        lines, end, unfinished = (unfinished + data).rpartition(b"\n")
        if end:
            yield lines


def tag(line: str) -> str:
    return " ".join([f"{pair.word}/{pair.flag}" for pair in jieba.posseg.cut(line, HMM=False) if pair.word != " "])


def answer(chunk: bytes) -> bytes:
    return "".join([tag(line) + "\n" for line in chunk.decode().split("\n")]).encode()


def write(answers: Iterable[bytes]) -> None:
    for text in answers:
        sys.stdout.buffer.write(text)
        sys.stdout.buffer.flush()


def main(cache: str, processes: str) -> None:
    jieba.setLogLevel(logging.WARNING)
    jieba.dt.tmp_dir = cache
    jieba.initialize()
    if processes == "1":
        write(map(answer, chunks()))
    else:
        # Forked after the dictionary is loaded. jieba's own parallel mode would pickle every word.
        with multiprocessing.get_context("fork").Pool(int(processes)) as pool:
            write(pool.imap(answer, chunks()))


if __name__ == "__main__":
    main(*sys.argv[1:])

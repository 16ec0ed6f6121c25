"""Turns a line into what the encoder reads: a piece for each character, or for each run of letters or digits."""

import re
import unicodedata
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from opencc import OpenCC

PIECE = re.compile(r"[A-Za-zＡ-Ｚａ-ｚ]+|[0-9０-９]+|\S")
# Marks that BERT's vocabulary lacks, and the nearest that it has.
STAND_INS = {"“": "「", "”": "」", "‘": "『", "’": "』", "—": "-", "―": "-", "–": "-", "…": "⋯", "`": "'"}
SENTENCE_ENDS = set("。！？；!?;")
CLAUSE_ENDS = set("，,、：:")
# A window is what the encoder sees at once. Attention takes time by the square of its length.
SHORT_WINDOW = 24
LONG_WINDOW = 120
LONGEST_WINDOW = 200


class Piece(NamedTuple):
    start: int
    end: int
    id: int


class Splitter:
    def __init__(self, vocabulary: dict[str, int]) -> None:
        self._vocabulary = vocabulary
        self._simplifier = OpenCC("tw2s")
        self._id = cache(self._look_up)

    def windows(self, text: str) -> Iterator[list[Piece]]:
        """The pieces of a line, about a sentence at a time. Both scripts are read as simplified."""
        simplified = self._simplifier.convert(text)
        if len(simplified) == len(text):
            text = simplified
        window: list[Piece] = []
        for match in PIECE.finditer(text):
            window.append(Piece(match.start(), match.end(), self._id(match[0])))
            if _ends_window(match[0], len(window)):
                yield window
                window = []
        if window:
            yield window

    def _look_up(self, piece: str) -> int:
        if piece in STAND_INS:
            piece = STAND_INS[piece]
        elif len(piece) > 1 or piece not in self._vocabulary or piece.isalnum():
            piece = unicodedata.normalize("NFKC", piece).lower()
        # A run stands for itself, or for its longest known prefix.
        for length in range(min(len(piece), 20), 0, -1):
            if piece[:length] in self._vocabulary:
                return self._vocabulary[piece[:length]]
        return self._vocabulary["[UNK]"]


def _ends_window(piece: str, length: int) -> bool:
    if length >= LONGEST_WINDOW:
        return True
    if piece in SENTENCE_ENDS:
        return length >= SHORT_WINDOW
    return piece in CLAUSE_ENDS and length >= LONG_WINDOW

"""A tagger with words to leave out, and frequencies to weigh keywords by."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from typing import Any, cast

from ._lists import File, is_file, read_list
from ._methods import TextMethods
from ._tagger import Tagger


class Extractor(TextMethods):
    """Has a tagger's `tag`, `cut`, `terms` and `keywords`, and leaves out the words that are not wanted.

    It never changes, so threads can share it, and it survives fork and pickling.

    Args:
        tagger: By default, `Tagger()`.
        keep: Keep only the words with these tags, the model's or universal ones, such as `["n", "vn"]` or `"NOUN"`.
        drop: Leave out the words with these tags.
        stopwords: Leave out these words. A string, a path or an open text file is a file of them.
        idf: A file of how rare each word is, from `hanbeam count` or from jieba. By default the model says.

    Raises:
        OSError: A file cannot be read.
        ValueError: A tag is unknown, or a file is malformed.
    """

    __module__ = "hanbeam"

    def __init__(
        self,
        tagger: Tagger | None = None,
        *,
        keep: str | Iterable[str] | None = None,
        drop: str | Iterable[str] | None = None,
        stopwords: File | Iterable[str] = (),
        idf: File | None = None,
    ) -> None:
        if tagger is not None and not isinstance(tagger, Tagger):
            raise TypeError(f"tagger must be a hanbeam.Tagger, not {type(tagger).__name__}")
        doubts: list[str] = []
        in_file = is_file(stopwords)
        self._tagger = tagger or Tagger()
        self._recipe: dict[str, Any] = {
            "keep": _tags(keep),
            "drop": _tags(drop),
            "stopwords": [] if in_file else list(cast("Iterable[str]", stopwords)),
            "stopwords_file": read_list(cast("File", stopwords), None, doubts) if in_file else None,
            "idf_file": None if idf is None else read_list(idf, None, doubts),
        }
        self._core = self._tagger._core.extracting(**self._recipe)
        for doubt in doubts + self._core.warnings:
            warnings.warn(doubt, stacklevel=2)

    def __repr__(self) -> str:
        return f"<hanbeam.Extractor of {self._tagger!r}>"

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_core"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._core = self._tagger._core.extracting(**self._recipe)


def _tags(tags: str | Iterable[str] | None) -> list[str] | None:
    if tags is None:
        return None
    return [tags] if isinstance(tags, str) else list(tags)

"""The tagger: its arguments, its methods and its pickle."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, Literal

from . import _native
from ._lists import Dictionary, file_name, is_file, read_dictionary
from ._methods import TextMethods
from ._results import Analysis, Token

if TYPE_CHECKING:
    import pyarrow as pa


class ModelChangedWarning(UserWarning):
    """A tagger was pickled with another release's built-in model."""


class Tagger(TextMethods):
    """A model with its dictionaries. It never changes, so threads can share it, and it survives fork and pickling.

    The options are those of `hanbeam tag`.

    Args:
        model: "pku" or "ud", which are built in, or a model file.
        dicts: User dictionaries of jieba, pkuseg, THULAC, HanLP or LAC, as paths or open text files,
            or lists of words or of (word, tag) pairs. Later entries override earlier ones.
        dict_format: The dictionaries' format. By default each one's is detected.
        dict_encoding: The encoding of those given as paths. By default each one's is detected.
        dict_mode: "force" makes every entry a word. "prefer" lets the model overrule it.
            "yield" makes it a word unless that would break a longer word that the model knows.
        beam: How many hypotheses the search keeps, from 1 to 256. The default is the model's own.
        segmented: The text is already cut at its whitespace: keep those cuts, and only tag.
        join_names: Make one word of a surname and a given name.
        upos: Give the tags of Universal Dependencies in place of the model's own.

    Raises:
        OSError: A file cannot be read.
        ValueError: A model or a dictionary is damaged, or an option is out of range.
    """

    __module__ = "hanbeam"

    def __init__(
        self,
        model: str | os.PathLike[str] = "pku",
        dicts: Iterable[Dictionary] = (),
        *,
        dict_format: Literal["jieba", "pkuseg", "thulac", "hanlp", "lac"] | None = None,
        dict_encoding: str | None = None,
        dict_mode: Literal["force", "prefer", "yield"] = "force",
        beam: int | None = None,
        segmented: bool = False,
        join_names: bool = False,
        upos: bool = False,
    ) -> None:
        arguments = locals()
        if is_file(dicts) or isinstance(dicts, bytes):
            raise TypeError("dicts must be a list of dictionaries; put this one in a list")
        doubts: list[str] = []
        self._recipe: dict[str, Any] = {
            "model": model if isinstance(model, str) else file_name(model),
            "dicts": [read_dictionary(source, dict_encoding, doubts) for source in dicts],
            # The dictionaries are kept as text, so their encoding has done its part.
            **{name: arguments[name] for name in _DEFAULTS if name != "dict_encoding"},
        }
        self._core = _load(self._recipe, None)
        for doubt in doubts + self._core.warnings:
            warnings.warn(doubt, stacklevel=2)

    @property
    def universal_tags(self) -> dict[str, str]:
        """Each tag of the model and the dictionaries, with its tag in Universal Dependencies, or "X" for none."""
        return dict(self._core.universal_tags)

    def sentences(self, text: str) -> list[str]:
        """The sentences of `text`, without the whitespace between them. A line end always ends one."""
        return self._core.sentences(text)

    def tag_with_confidence(self, text: str) -> list[tuple[Token, float]]:
        """The tokens of `tag`, each with the probability that both its word and its tag are right."""
        return list(zip(*self._core.tag_with_confidence(text), strict=True))

    def nbest(self, text: str, count: int) -> list[Analysis]:
        """Up to `count` different analyses of `text`, the best first. The first is that of `tag`."""
        return list(map(Analysis._make, self._core.nbest(text, count)))

    def tag_many(self, texts: Iterable[str], *, threads: int | None = None) -> Iterator[list[Token]]:
        """Like `map(self.tag, texts)`, but on all cores. It reads only a little ahead, so `texts` may be endless."""
        if isinstance(texts, str | bytes):
            raise TypeError("texts must be an iterable of strings; for one string, call tag")
        return self._core.tag_many(iter(texts), threads)

    def tag_arrow(self, texts: object, *, threads: int | None = None) -> pa.Array | pa.ChunkedArray:
        """Maps Arrow strings to `list<struct<word, tag, start, end>>` on all cores, keeping nulls. It needs pyarrow.

        `texts` is a pyarrow array, or a column that exports one, such as a Series of Polars or pandas.
        The result is an Array for an Array with under 2 GiB of text, and otherwise a ChunkedArray.
        """
        from ._arrow import tag_arrow

        return tag_arrow(self._core, texts, threads)

    def __repr__(self) -> str:
        return f"<hanbeam.Tagger model={self._recipe['model']!r} dicts={[name for name, _ in self._recipe['dicts']]}>"

    def __getstate__(self) -> dict[str, Any]:
        # The files' contents go along, since they may have changed, or be on another machine.
        return vars(self) | {"_core": (self._core.model_file, self._core.model_checksum)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        model_file, checksum = state["_core"]
        core = _load(state["_recipe"], model_file)
        if core.model_checksum != checksum:
            model = state["_recipe"]["model"]
            change = f"the built-in model {model} has changed since this tagger was pickled, so some tokens will differ"
            warnings.warn(change, ModelChangedWarning, stacklevel=2)
        vars(self).update(state, _core=core)


# The tagging options are the keyword-only arguments. They reach the library by their names.
_DEFAULTS: dict[str, Any] = Tagger.__init__.__kwdefaults__ or {}


def _load(recipe: dict[str, Any], model_file: bytes | None) -> _native.Core:
    """An option that is at its default is left out, since the library has no value for None."""
    given = {name: value for name, value in recipe.items() if name not in _DEFAULTS or value is not _DEFAULTS[name]}
    return _native.Core(model_file=model_file, **given)

"""A tokenizer for spaCy, which finds it under the name `hanbeam.Tokenizer.v1`."""

from collections.abc import Callable, Iterator
from typing import Literal

try:
    from spacy.language import Language
    from spacy.tokens import Doc
    from spacy.util import DummyTokenizer, registry
    from spacy.vocab import Vocab
except ImportError as error:
    raise ImportError("hanbeam.spacy needs spaCy: pip install 'hanbeam[spacy]'") from error

from ._tagger import Tagger

__all__ = ["Tokenizer"]

# The tag and the universal tag that spaCy's own pipelines give whitespace.
SPACE = "_SP"
SPACE_POS = "SPACE"


class Tokenizer(DummyTokenizer):
    """Makes a `Doc` with the same text, whose tokens have `tag_` and `pos_`. By default it uses `Tagger()`."""

    def __init__(self, vocab: Vocab, tagger: Tagger | None = None) -> None:
        self.vocab = vocab
        self.tagger = tagger or Tagger()
        universal = self.tagger.universal_tags
        # A tagger may give universal tags already.
        self._universal = universal | {tag: tag for tag in universal.values()} | {SPACE: SPACE_POS}

    def __call__(self, text: str) -> Doc:
        tokens = list(self._tokens(text))
        tags = [tag for _, tag, _ in tokens]
        return Doc(
            self.vocab,
            words=[word for word, _, _ in tokens],
            spaces=[has_space for _, _, has_space in tokens],
            tags=list(tags),
            pos=[self._universal[tag] for tag in tags],
        )

    def _tokens(self, text: str) -> Iterator[tuple[str, str, bool]]:
        """Each with its tag, and whether one space follows. To spaCy, any other whitespace is a token."""
        done = 0
        for word, tag, start, end in self.tagger.tag(text):
            if start > done:
                yield text[done:start], SPACE, False
            has_space = text.startswith(" ", end)
            yield word, tag, has_space
            done = end + has_space
        if done < len(text):
            yield text[done:], SPACE, False


@registry.tokenizers("hanbeam.Tokenizer.v1")  # type: ignore[untyped-decorator]
def _create_tokenizer(
    model: str = "pku",
    dicts: list[str | list[str | list[str]]] | None = None,
    dict_mode: Literal["force", "prefer", "yield"] = "force",
    join_names: bool = False,
) -> Callable[[Language], Tokenizer]:
    """The arguments are the keys of `[nlp.tokenizer]` in a pipeline's config, where a pair is a list."""
    tagger = Tagger(model, dicts or (), dict_mode=dict_mode, join_names=join_names)  # type: ignore[arg-type]
    return lambda nlp: Tokenizer(nlp.vocab, tagger)

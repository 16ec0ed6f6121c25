"""Dictionaries of a million entries, made from the newspaper's words."""

import random
from pathlib import Path

from . import texts
from .workspace import folder, save

ENTRIES = 1_000_000


def make() -> dict[str, Path]:
    """One has terms of two words each. The other has the words themselves too, so most of a text matches it."""
    paths = {name: folder("texts") / f"{name}.dict" for name in ("terms", "terms and words")}
    if all(path.exists() for path in paths.values()):
        return paths
    tokens = {token.rpartition("/")[0] for token in texts.gold("train").read_text("utf-8").split()}
    words = sorted(word for word in tokens if all("一" <= c <= "龥" for c in word))
    chance = random.Random(1)
    # A few more, since some come twice.
    terms = sorted({f"{chance.choice(words)}{chance.choice(words)} 3 nz" for _ in range(ENTRIES + ENTRIES // 100)})
    for path, entries in zip(paths.values(), (terms, [f"{word} 3" for word in words] + terms), strict=True):
        save(path, texts.encode(chance.sample(entries[:ENTRIES], ENTRIES)))
    return paths

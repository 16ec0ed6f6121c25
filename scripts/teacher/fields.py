"""Words that are taken as given. A line is a tag and then its words, or `cut` and then phrases such as `我/r+妈/n`."""

from pathlib import Path
from typing import NamedTuple

from .raw import read_lines


class Fields(NamedTuple):
    tags: dict[str, str]
    # The words and tags of each phrase that the teacher takes for one word.
    cuts: dict[str, list[tuple[str, str]]]


def read_fields(paths: list[Path]) -> Fields:
    fields = Fields({}, {})
    for path in paths:
        for number, line in enumerate(read_lines(path), 1):
            tag, *items = line.partition("#")[0].split() or [""]
            if tag != "cut":
                fields.tags.update(dict.fromkeys(items, tag))
                continue
            for item in items:
                parts = [(word, tag) for word, _, tag in (part.rpartition("/") for part in item.split("+"))]
                if not all(word and tag for word, tag in parts):
                    raise SystemExit(f"{path}:{number}: {item!r} is not word/tag+word/tag")
                fields.cuts["".join(word for word, _ in parts)] = parts
    return fields

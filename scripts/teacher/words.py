"""Makes a word list from silver text."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from .choose import SETTLED
from .corpus import Line
from .fields import Fields
from .merge import PLAIN_WORD, tag_counts
from .raw import HAN, fold

LONGEST = 7


def word_list(silver: list[Line], gold: list[Line], published: set[str], fields: Fields) -> Iterator[str]:
    """Lines of `word count tag`, the commonest first, for what the gold does not settle.

    A word is one of `fields`, or the silver text has it twice, or once if a `published` list has it too.
    """
    in_gold = {word: tags.total() for word, tags in tag_counts(gold).items()}
    spellings: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for spelling, count in Counter(line.word(token) for line in silver for token in line.tokens).items():
        spellings[fold(spelling)][spelling] = count

    entries = {fold(word): (word, 1, tag) for word, tag in fields.tags.items()}
    for word, tags in tag_counts(silver).items():
        is_plain = 1 < len(word) <= LONGEST and PLAIN_WORD.fullmatch(word) and HAN.search(word)
        if is_plain and (tags.total() > 1 or word in published):
            entries[word] = (spellings[word].most_common(1)[0][0], tags.total(), tags.most_common(1)[0][0])
    for word, count, tag in sorted(entries.values(), key=lambda entry: (-entry[1], entry[0])):
        if in_gold.get(fold(word), 0) < SETTLED:
            yield f"{word} {count} {tag}"

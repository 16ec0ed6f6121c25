"""Chooses the sentences that are worth the teacher's time: a few for each recurring string that the gold lacks."""

import math
import random
from collections import Counter
from collections.abc import Iterator
from functools import cache
from itertools import pairwise

from .corpus import Line
from .raw import HAN, fold

# The gold settles a word that it has this often.
SETTLED = 3
# Two tokens may be one word if they are this short, and this many times commoner together than by chance.
LONGEST_PAIR = 3
LEAST_COHESION = 8
LONGEST_LISTED_PAIR = 5
# A string gets this many sentences for each doubling of its count.
SENTENCES_PER_DOUBLING = 1.5
# The least gain for each character, in each pass over the sentences.
THRESHOLDS = [1.0, 0.6, 0.4, 0.28, 0.2, 0.14, 0.1, 0.06, 0.03]


def choose(texts: list[str], cuts: list[str], gold: list[Line], listed: set[str]) -> Iterator[str]:
    """The most useful of `texts` first. `cuts` has the student's words for each, with spaces between."""
    folded = cache(fold)
    sentences = [list(map(folded, words.split())) for words in cuts]
    counts = _wanted_strings(sentences, gold, listed)
    strings = [[s for s in {*words, *map("".join, pairwise(words))} if s in counts] for words in sentences]
    needs = {string: math.ceil(SENTENCES_PER_DOUBLING * math.log2(count)) for string, count in counts.items()}

    left = [index for index in range(len(texts)) if strings[index]]
    random.Random(0).shuffle(left)
    for threshold in THRESHOLDS:
        passed_over = []
        for index in left:
            gain = sum(math.sqrt(needs[string]) for string in strings[index] if needs[string] > 0)
            if gain >= threshold * len(texts[index]):
                for string in strings[index]:
                    needs[string] -= 1
                yield texts[index]
            elif gain > 0:
                passed_over.append(index)
        left = passed_over


def _wanted_strings(sentences: list[list[str]], gold: list[Line], listed: set[str]) -> Counter[str]:
    """How often the text has each word, and each pair of tokens that stick together, unless the gold settles it."""
    folded = cache(fold)
    in_gold: Counter[str] = Counter()
    for line in gold:
        words = [folded(line.word(token)) for token in line.tokens]
        in_gold.update(words)
        in_gold.update(map("".join, pairwise(words)))

    tokens: Counter[str] = Counter()
    pairs: Counter[tuple[str, str]] = Counter()
    for words in sentences:
        tokens.update(words)
        pairs.update(pairwise(words))

    total = tokens.total()
    counts = Counter({word: count for word, count in tokens.items() if word.isalpha() and HAN.search(word)})
    for (first, second), count in pairs.items():
        joined = first + second
        if count < 2 or not joined.isalpha() or not HAN.search(joined):
            continue
        is_short = len(joined) <= LONGEST_PAIR or min(in_gold[first], in_gold[second]) == 0
        sticks = count >= SETTLED and count * total >= LEAST_COHESION * tokens[first] * tokens[second]
        if len(joined) <= LONGEST_LISTED_PAIR and (joined in listed or (is_short and sticks)):
            counts[joined] += count
    return Counter({string: count for string, count in counts.items() if count > 1 and in_gold[string] < SETTLED})

"""Makes silver text from two analyses of each sentence, the teacher's and the student's."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cache, lru_cache

from .choose import SETTLED
from .corpus import Line, Token
from .fields import Fields
from .raw import HAN, fold

# On the words that the gold settles, the teacher overrules the student only when it is this sure.
SURE = 0.8
# A new word loses the doubtful cuts in it, if the teacher has it whole in this share of its occurrences.
WHOLE_SHARE = 0.5
# One that a list has too loses all cuts, at this share. A given word always loses the doubtful ones.
LISTED_WHOLE_SHARE = 0.2
DOUBTFUL = 0.97
MOST_PARTS = 4
# So many Chinese characters in a row are no coincidence.
QUOTATION = 12
# The teacher may give a common word any of these tags in its context.
COMMON_TAGS = {"n", "v", "vn", "vd", "a", "an", "ad", "b", "d", "NOUN", "VERB", "ADJ", "ADV"}
PLAIN_WORD = re.compile(r"[\u3400-\u9fffA-Za-zＡ-Ｚａ-ｚ]+|[\u3400-\u9fff]+(·[\u3400-\u9fff]+)+")

_folded = cache(fold)
_folded_line = lru_cache(1)(fold)


def merge(
    teachers: list[Line], students: list[Line], gold: list[Line], published: set[str], fields: Fields
) -> list[Line]:
    """`published` has the words of lists by any standard, and `fields` words by the gold's."""
    in_gold = Counter(_folded(line.word(token)) for line in gold for token in line.tokens)
    lines = [_combine(teacher, student, in_gold) for teacher, student in zip(teachers, students, strict=True)]
    given = {fold(word): tag for word, tag in fields.tags.items() if in_gold[fold(word)] < SETTLED}
    cuts = {fold(phrase): parts for phrase, parts in fields.cuts.items()}
    least_confidence = _strings_to_join(lines, in_gold, published, given)
    tags = {word: counts.most_common(1)[0][0] for word, counts in tag_counts(lines).items()} | given
    return [_mend(_join(line, least_confidence, tags), given, cuts) for line in lines]


def without_held_out(lines: list[Line], held_out: list[Line]) -> list[Line]:
    """Drops the sentences that quote text which is kept for scoring."""

    def passages(line: Line) -> Iterator[str]:
        text = "".join(HAN.findall(fold(line.text)))
        return (text[start : start + QUOTATION] for start in range(len(text) - QUOTATION + 1))

    scored = {passage for line in held_out for passage in passages(line)}
    return [line for line in lines if scored.isdisjoint(passages(line))]


def tag_counts(lines: list[Line]) -> dict[str, Counter[str]]:
    """How often each folded word has each tag."""
    counts: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for line in lines:
        for token in line.tokens:
            counts[_folded(line.word(token))][token.tag] += 1
    return counts


def _combine(teacher: Line, student: Line, in_gold: Counter[str]) -> Line:
    tokens: list[Token] = []
    for theirs, ours in _between_shared_cuts(teacher.tokens, student.tokens):
        words = [teacher.word(token) for token in theirs]
        # Numbers, links and marks are cut by hanbeam's own rules, which the teacher does not know.
        is_plain = any(map(HAN.search, words)) and all(map(PLAIN_WORD.fullmatch, words))
        has_rare_word = any(in_gold[_folded(teacher.word(token))] < SETTLED for token in theirs + ours)
        is_sure = min(token.confidence for token in theirs) >= SURE
        tokens += theirs if is_plain and (has_rare_word or is_sure) else ours
    return Line(teacher.text, tokens)


def _between_shared_cuts(first: list[Token], second: list[Token]) -> Iterator[tuple[list[Token], list[Token]]]:
    shared = {token.end for token in first} & {token.end for token in second}

    def groups(tokens: list[Token]) -> Iterator[list[Token]]:
        start = 0
        for end, token in enumerate(tokens, 1):
            if token.end in shared:
                yield tokens[start:end]
                start = end

    return zip(groups(first), groups(second), strict=True)


def _runs(line: Line, first: int) -> Iterator[tuple[int, str]]:
    """The folded text of the runs of several tokens from `first` on, each with its length, the longest first."""
    text = _folded_line(line.text)
    for parts in range(min(MOST_PARTS, len(line.tokens) - first), 1, -1):
        yield parts, text[line.tokens[first].start : line.tokens[first + parts - 1].end]


def _strings_to_join(
    lines: list[Line], in_gold: Counter[str], published: set[str], given: dict[str, str]
) -> dict[str, float]:
    """The new words that should be one token more often, each with the confidence that a cut in it needs to stay."""
    whole = Counter(_folded(line.word(token)) for line in lines for token in line.tokens)
    candidates = {word for word, count in whole.items() if count > 1 and in_gold[word] == 0 and word.isalpha()}
    candidates |= given.keys()
    cut: Counter[str] = Counter()
    for line in lines:
        for first in range(len(line.tokens)):
            cut.update(text for _, text in _runs(line, first) if text in candidates)

    least_confidence = {}
    for word in cut:
        share = whole[word] / (whole[word] + cut[word])
        if (word in given or word in published) and share >= LISTED_WHOLE_SHARE:
            least_confidence[word] = float("inf")
        elif word in given or share >= WHOLE_SHARE:
            least_confidence[word] = DOUBTFUL
    return least_confidence


def _join(line: Line, least_confidence: dict[str, float], tags: dict[str, str]) -> Line:
    tokens: list[Token] = []
    first = 0
    while first < len(line.tokens):
        token, taken = line.tokens[first], 1
        for parts, text in _runs(line, first):
            run = line.tokens[first : first + parts]
            if text in least_confidence and min(part.confidence for part in run) < least_confidence[text]:
                token, taken = Token(token.start, run[-1].end, tags[text]), parts
                break
        tokens.append(token)
        first += taken
    return Line(line.text, tokens)


def _mend(line: Line, given: dict[str, str], cuts: dict[str, list[tuple[str, str]]]) -> Line:
    tokens = []
    for token in line.tokens:
        word = _folded(line.word(token))
        tag = given.get(word, token.tag)
        if {tag, token.tag} <= COMMON_TAGS:
            tag = token.tag
        start = token.start
        for part, part_tag in cuts.get(word, [(word, tag)]):
            tokens.append(Token(start, start + len(part), part_tag))
            start += len(part)
    return Line(line.text, tokens)

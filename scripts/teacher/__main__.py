"""The command line: `scripts/teach STEP`, or `python -m teacher STEP`. Each step imports only what it needs."""

import argparse
import logging
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from . import corpus, offsets, raw, student, words
from .choose import choose
from .fields import read_fields
from .merge import merge, without_held_out

# So many sentences are labelled, and then saved, at a time.
BLOCK = 2000

log = logging.getLogger("teacher")


def run_train(args: argparse.Namespace) -> None:
    """Tune a pretrained encoder on a gold corpus. Run it again to go on from its checkpoint."""
    import torch

    from .network import Teacher
    from .train import Schedule, f1_scores, train

    torch.manual_seed(0)
    gold = corpus.read_gold(args.gold)
    dev = corpus.read_gold(args.dev) if args.dev else []
    tags = sorted({token.tag for line in gold for token in line.tokens})
    teacher = Teacher(args.encoder, args.layers, tags, args.bf16)
    train(teacher, gold, Schedule(args.epochs, args.rate, args.batch, args.frozen), args.output)
    if dev:
        log.info("dev F1 %.2f segmentation / %.2f joint", *f1_scores(teacher, dev))


def run_choose(args: argparse.Namespace) -> None:
    """Print the sentences of raw text that have most to teach, the best first."""
    known = [line for path in args.gold for line in corpus.read_gold(path)]
    tagged = {line.text for line in known}
    found = dict.fromkeys(sentence.text for path in args.raw for sentence in raw.sentences(raw.read_lines(path)))
    texts = [text for text in found if "".join(text.split()) not in tagged]
    cuts = student.analyse(args.student, texts, "words")
    _print(choose(texts, cuts, known, raw.listed_words(args.list)))


def run_label(args: argparse.Namespace) -> None:
    """Append the teacher's analysis of each sentence to a file, going on after those that it already has."""
    from .network import Teacher

    teacher = Teacher.load(args.teacher, args.bf16)
    texts = raw.read_lines(args.sentences)
    with args.output.open("a+b") as output:
        output.seek(0)
        saved = output.read()
        # A run that was killed may have left half a line.
        output.truncate(saved.rfind(b"\n") + 1)
        for first in range(saved.count(b"\n"), len(texts), BLOCK):
            lines = teacher.label(texts[first : first + BLOCK])
            output.write("".join(f"{corpus.to_json(line)}\n" for line in lines).encode())
            output.flush()
            log.info("%d of %d sentences", first + len(lines), len(texts))


def run_merge(args: argparse.Namespace) -> None:
    """Print silver text, made from the teacher's labels so far and the student's."""
    labels = raw.read_lines(args.labels)
    texts = raw.read_lines(args.sentences)[: len(labels)]
    teachers = list(map(corpus.from_json, texts, labels))
    students = list(map(corpus.from_json, texts, student.analyse(args.student, texts, "jsonl")))
    silver = merge(
        teachers, students, corpus.read_gold(args.gold), raw.listed_words(args.list), read_fields(args.fields)
    )
    held_out = [line for path in args.held_out for line in corpus.read_gold(path)]
    _print(map(corpus.to_slash, without_held_out(silver, held_out)))


def run_words(args: argparse.Namespace) -> None:
    """Print the words of silver text, for `hanbeam train --lexicon`."""
    silver, gold = corpus.read_gold(args.silver), corpus.read_gold(args.gold)
    _print(words.word_list(silver, gold, raw.listed_words(args.list), read_fields(args.fields)))


def run_pack(args: argparse.Namespace) -> None:
    """Store silver text as offsets into the raw files."""
    offsets.pack(corpus.read_gold(args.silver), args.raw, args.output)


def run_unpack(args: argparse.Namespace) -> None:
    """Print the silver text that `pack` stored."""
    _print(map(corpus.to_slash, offsets.unpack(args.packed, args.raw)))


def _print(lines: Iterable[str]) -> None:
    sys.stdout.buffer.writelines(f"{line}\n".encode() for line in lines)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("teach", description="Makes silver text with a neural teacher.")
    subparsers = parser.add_subparsers(required=True)
    steps = {}
    for run in run_train, run_choose, run_label, run_merge, run_words, run_pack, run_unpack:
        name = run.__name__.removeprefix("run_")
        steps[name] = subparsers.add_parser(name, help=run.__doc__, description=run.__doc__)
        steps[name].set_defaults(run=run)

    def add(names: str, *flags: str, **options: Any) -> None:  # noqa: ANN401
        for name in names.split():
            steps[name].add_argument(*flags, **options)

    add("train", "gold", type=Path, help="word/tag lines, or a .conllu file")
    add("label", "teacher", type=Path, help="what train wrote")
    add("label merge", "sentences", type=Path, help="what choose printed")
    add("merge", "labels", type=Path, help="what label wrote")
    add("words pack", "silver", type=Path, help="what merge printed")
    add("unpack", "packed", type=Path, help="what pack wrote")
    add("choose pack unpack", "raw", type=Path, nargs="+", help="UTF-8 text, plain or .xz")
    add("train label pack", "-o", "--output", type=Path, required=True)
    add("merge words", "--gold", type=Path, required=True, help="the teacher's corpus")
    add("choose", "--gold", type=Path, required=True, action="append", help="tagged text that the student has had")
    add("choose merge", "--student", default="hanbeam tag", help="its command (default: %(default)s)")
    add(
        "choose merge words",
        "--list",
        type=Path,
        action="append",
        default=[],
        help="published words, a line each",
    )
    add("merge words", "--fields", type=Path, action="append", default=[], help="given words: a tag, then its words")
    add("merge", "--held-out", type=Path, action="append", default=[], help="a dev or test set, not to be quoted")
    add("train label", "--bf16", action="store_true", help="several times faster with AMX, and slower without")
    add("train", "--dev", type=Path, help="a corpus to score the teacher on")
    add("train", "--encoder", default="google-bert/bert-base-chinese", help="a hub name or a folder")
    add("train", "--layers", type=int, default=9, help="how many of its layers to keep (default: %(default)s)")
    add("train", "--frozen", type=int, default=3, help="how many of those not to tune (default: %(default)s)")
    add("train", "--epochs", type=int, default=1)
    add("train", "--rate", type=float, default=1.5e-4, help="of the top layer (default: %(default)s)")
    add("train", "--batch", type=int, default=1024, help="in characters (default: %(default)s)")
    return parser


def main() -> None:
    args = _parser().parse_args()
    logging.basicConfig(format="%(asctime)s %(message)s")
    log.setLevel(logging.INFO)
    try:
        args.run(args)
    except OSError as error:
        raise SystemExit(str(error)) from error


if __name__ == "__main__":
    main()

"""Fails if tagging takes more instructions a character than its ceiling. See scripts/check-instructions."""

import sys
from pathlib import Path

from compare import cachegrind, texts
from compare.workspace import Failure

# For each set of flags, about 5% over what the product reviews take. That leaves room for another compiler.
CEILINGS = {"": 236, "-f words": 186}


def main(binary: str) -> int:
    if "avx2" not in Path("/proc/cpuinfo").read_text().split():
        print("The ceilings are for x86-64 with AVX2, so nothing was counted.")
        return 0
    reviews = texts.encode(texts.without_repeats(texts.read_lines(texts.corpus_folder() / "reviews.txt")))
    status = 0
    for flags, ceiling in CEILINGS.items():
        arguments = ["tag", "-j", "1", *flags.split()]
        counted = cachegrind.work([binary, *arguments], reviews).instructions
        print(f"{' '.join(arguments)}: {counted:.1f} instructions a character, against a ceiling of {ceiling}")
        status |= counted > ceiling
    return status


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1]))
    except Failure as error:
        sys.exit(f"scripts/check-instructions: {error}")

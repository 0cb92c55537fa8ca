"""python -m verification [--write] [STUDY ...]: prints the table, and fails on a miss."""

import argparse
import os
import sys
from collections.abc import Sequence
from pathlib import Path

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

from verification.figures import HEADER
from verification.studies import QUICK, SLOW

PAGE = Path(__file__).parents[1] / "docs" / "verification.md"


def table(rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["| " + " | ".join(map(str.ljust, row, widths)) + " |" for row in rows]
    return "\n".join([lines[0], "|" + "|".join("-" * (width + 2) for width in widths) + "|", *lines[1:]])


def main() -> int:
    studies = {study.__name__: study for study in (*QUICK, *SLOW)}
    parser = argparse.ArgumentParser(epilog="Studies: " + ", ".join(studies))
    parser.add_argument("--write", action="store_true", help="put each table in the manual's verification page")
    parser.add_argument("study", nargs="*", default=list(studies))
    arguments, count, misses = parser.parse_args(), 0, 0
    if unknown := set(arguments.study) - studies.keys():
        parser.error(f"there is no study {min(unknown)}. Choose from: {', '.join(studies)}")
    for name in arguments.study:
        figures, heading = list(studies[name]()), f"### {studies[name].__doc__}\n"
        section = f"{heading}\n{table([HEADER, *(figure.cells() for figure in figures)])}\n"
        print(section, flush=True)
        count, misses = count + len(figures), misses + sum(not figure.passes for figure in figures)
        if arguments.write:
            before, _, rest = PAGE.read_text().partition(heading)
            _, mark, after = rest.partition("\n### ")
            PAGE.write_text(f"{before.rstrip()}\n\n{section}{mark}{after}")
    print(f"{count} figures, {misses} missed. A * marks our own sampling.")
    return int(misses > 0)


if __name__ == "__main__":
    sys.exit(main())

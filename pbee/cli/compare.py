from pathlib import Path
from typing import Any

import click

from pbee.cli import options


@click.command("compare", short_help="Rank retrofits on the same earthquakes, and see whether they pay.")
@click.argument("before", metavar="A", type=options.FOLDER)
@click.argument("after", metavar="B [C ...]", nargs=-1, required=True)
@click.option(
    "--retrofit-cost",
    "costs",
    type=float,
    multiple=True,
    metavar="AMOUNT",
    help="What it costs to make A into B, in their money. Repeat it for C, and so on.",
)
@click.option("--day-cost", type=float, metavar="AMOUNT", help="Of each day until the building works again.")
@click.option("--death-cost", type=float, metavar="AMOUNT", help="What avoiding one death is worth.")
@click.option("--injury-cost", type=float, metavar="AMOUNT", help="Likewise, one serious injury.")
@options.workers
@options.out("pbee-out")
@options.as_json
def command(
    before: Path, after: tuple[str, ...], costs: tuple[float, ...], out: Path, as_json: bool, **rest: Any
) -> None:
    """What B, C and so on save beside run A on the same earthquakes, whether they pay, and which is best.

    Each is a run folder or a building. Unless it was run with --plan A, it is analysed on A's earthquakes.
    """
    from pbee.api import compare
    from pbee.report import terminal
    from pbee.report.comparison import print_comparison

    with terminal.progress_bar() as progress:
        found = compare(before, after, retrofit_cost=costs or None, out=out, progress=progress, **rest)
    if as_json:
        terminal.print_json(found.summary)
    else:
        print_comparison(found.summary, [before, *after])
        terminal.say(f"\nRuns: {', '.join(str(run.folder) for run in found.runs[1:])}")
        terminal.say(f"Plot and tables: {out / 'comparison.png'}, comparison.csv and ranking.csv")
    for warning in found.summary["warnings"]:
        terminal.warn(warning)

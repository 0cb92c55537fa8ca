from pathlib import Path

import click

from pbee.cli import options


@click.command("compare", short_help="The change in loss between two runs, and whether it pays.")
@click.argument("before", metavar="A", type=options.FOLDER)
@click.argument("after", metavar="B")
@click.option("--retrofit-cost", type=float, metavar="AMOUNT", help="What it costs to make A into B, in their money.")
@options.workers
@options.out("pbee-out")
@options.as_json
def command(
    before: Path, after: str, retrofit_cost: float | None, workers: int | None, out: Path, as_json: bool
) -> None:
    """The change in expected annual loss from run A to B on the same earthquakes, and the benefit-cost ratio.

    B is a run folder or a building. Unless it was run with --plan A, it is analysed on A's earthquakes.
    """
    from pbee.api import compare
    from pbee.report import terminal
    from pbee.report.comparison import print_comparison

    with terminal.progress_bar() as progress:
        found = compare(before, after, retrofit_cost=retrofit_cost, workers=workers, out=out, progress=progress)
    if as_json:
        terminal.print_json(found.summary)
    else:
        print_comparison(found.summary)
        terminal.say(f"\nB's run: {found.after.folder}. Plot and table: {out / 'comparison.png'}, and .csv")
    for warning in found.summary["warnings"]:
        terminal.warn(warning)

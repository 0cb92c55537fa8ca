import re
from pathlib import Path
from typing import Any

import click

from pbee.cli import options
from pbee.cli.runs import announce


@click.command("loss")
@click.option("--site", metavar="NAME|FILE", help="A shipped site, or a site file. Or give --hazard and --records.")
@options.hazard
@click.option(
    "--records",
    multiple=True,
    metavar="[SA=]SUITE",
    help="A folder or list of records, for all stripes. Or repeat it, with a suite for each stripe.",
)
@click.option("--stripes", type=int, metavar="N", help="Levels of shaking for one suite.  [default: 40]")
@options.suite
@options.building
@options.damage
@options.nonstructural
@options.components
@options.tables
@options.replacement
@click.option("--deductible", type=float, default=0.0, metavar="AMOUNT", help="Taken off each earthquake's loss.")
@click.option("--limit", type=float, metavar="AMOUNT", help="The most that is paid for one earthquake.")
@click.option("--samples", type=int, metavar="N", help="Analyses a source, on average.  [default: 1000]")
@click.option(
    "--sampling",
    type=click.Choice(["stratified", "monte-carlo"]),
    default="stratified",
    help="Spend analyses where they count, or draw them plainly as the thesis does.",
)
@click.option(
    "--target-cov",
    type=float,
    metavar="RATIO",
    help="Go on from --samples, or from 50, until the expected annual loss is this precise.",
)
@options.seed
@click.option("--plan", type=options.FOLDER, metavar="RUN", help="Analyse that run's earthquakes, to compare the two.")
@click.option("--discount-rate", type=float, default=0.03, metavar="RATIO", help="Real interest a year.")
@click.option("--horizon", type=float, default=50.0, metavar="YEARS", help="The period of the present values.")
@options.engine
@click.option("--audit", type=int, default=2, metavar="N", help="Samples to repeat in the other engine.")
@options.workers
@options.scheduler
@click.option(
    "--timeout",
    type=float,
    metavar="SECONDS",
    help="When an analysis or your own model counts as hung.  [default: 600; OpenSees 14400]",
)
@click.option(
    "--out",
    type=options.FOLDER,
    metavar="DIR",
    help="The run folder. The same one resumes or extends a run.  [default: pbee-out/SITE-CODE]",
)
@options.overwrite
@options.as_json
def command(
    site: str | None,
    records: tuple[str, ...],
    damage: tuple[str, ...],
    out: Path | None,
    as_json: bool,
    **arguments: Any,
) -> None:
    """Loss curves and expected annual loss of a building at a site."""
    from pbee.api import assess
    from pbee.report import terminal

    folder = out or Path("pbee-out", re.sub(r"[^\w-]", "-", Path(site or arguments["hazard"] or "").stem) + "-{inputs}")
    with terminal.progress_bar() as progress:
        result = assess(
            site,
            records=records or None,
            damage=damage or None,
            out=folder,
            progress=progress,
            watch=terminal.print_estimate,
            **arguments,
        )
    announce(result, as_json)

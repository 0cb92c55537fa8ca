from pathlib import Path
from typing import Any

import click

from pbee.cli import options

_AMOUNT, _DRIFT = options.Finite(0, 1e15, min_open=True), options.Finite(0, 0.5, min_open=True)
# Each option's field of the rules.
_RULES = {
    "replacement_cost": "cost",
    "replacement_time": "worker_days",
    "replacement_carbon": "carbon",
    "total_loss_threshold": "threshold",
    **{name: name for name in ("collapse_drift", "collapse_probability", "irreparable_drift")},
}


@click.command("p58", short_help="Price pelicun's demand and component files.")
@click.option("--demands", required=True, type=options.FILE, metavar="CSV", help="A row an analysis or a demand.")
@click.option(
    "--demand-units",
    multiple=True,
    metavar="TYPE=UNIT",
    help="If the file gives none: PFA=g,PID=unitless, or the model's unit of length, such as inch.",
)
@click.option("--components", required=True, type=options.FILE, metavar="CSV", help="What is where.")
@options.tables
@click.option("--samples", type=click.IntRange(2, 1_000_000), default=10_000, metavar="N", help="Realisations.")
@click.option(
    "--demand-model",
    type=click.Choice(["lognormal", "empirical"]),
    default="lognormal",
    help="Fit a joint lognormal to the rows, or take each row in turn.",
)
@click.option("--storeys", type=click.IntRange(1, 200), metavar="N", help="[default: the demands' highest]")
@click.option("--replacement-cost", type=_AMOUNT, metavar="AMOUNT", help="Caps the loss. What follows needs it.")
@click.option("--replacement-time", type=_AMOUNT, metavar="WORKER-DAYS", help="Of a replacement.")
@click.option("--replacement-carbon", type=_AMOUNT, metavar="KG", help="Likewise.")
@click.option(
    "--replacement-days", type=options.Finite(1, 10_000), metavar="DAYS", help="[default: 450, and 20 a storey]"
)
@click.option(
    "--total-loss-threshold",
    type=options.Finite(0, 1, min_open=True),
    metavar="RATIO",
    help="Repairs of this share of the replacement cost are not made.  [default: 1]",
)
@click.option("--collapse-drift", type=_DRIFT, metavar="RATIO", help="A peak drift that is a collapse.")
@click.option(
    "--collapse-probability", type=options.Finite(0, 1), metavar="P", help="Of collapses that the demands leave out."
)
@click.option("--irreparable-drift", type=_DRIFT, metavar="RATIO", help="The median residual drift that condemns it.")
@options.occupancy
@options.seed
@options.out(None, "realisations.csv", text="Write each realisation here, as realisations.csv.")
@options.as_json
def command(
    demands: Path,
    demand_units: tuple[str, ...],
    components: Path,
    fragilities: tuple[Path, ...],
    consequences: tuple[Path, ...],
    samples: int,
    demand_model: str,
    storeys: int | None,
    replacement_days: float | None,
    occupancy: str | None,
    floor_area: float | None,
    seed: int,
    out: Path | None,
    as_json: bool,
    **limits: float | None,
) -> None:
    """FEMA P-58 repair cost, time and carbon, from pelicun's files as they are.

    With --occupancy and --floor-area, also downtime and casualties.
    """
    from pbee.p58.demand_file import DemandFile
    from pbee.p58.inventory import read_inventory
    from pbee.p58.library import Library
    from pbee.p58.replacement import Rules
    from pbee.p58.scenario import price_scenario
    from pbee.report import terminal
    from pbee.support.files import write_csv

    given = {name: value for name, value in limits.items() if value is not None}
    if replacement_days:
        options.needs_together({"--replacement-days": True, "--occupancy": occupancy})
    for name in [
        *given,
        *["occupancy"] * options.needs_together({"--occupancy": occupancy, "--floor-area": floor_area}),
    ]:
        options.needs_together({f"--{name.replace('_', '-')}": True, "--replacement-cost": limits["replacement_cost"]})
    rules = Rules(**{_RULES[name]: value for name, value in given.items()})
    file = DemandFile.read(demands, demand_units)
    file.check_storeys(storeys or file.storeys)
    inventory = read_inventory(components, storeys or file.storeys, Library(fragilities, consequences))
    aftermath = None
    if occupancy and floor_area and rules.cost:
        from pbee.p58.estimating.writing import occupancy_of
        from pbee.recovery.aftermath import Aftermath

        days = {"replacement_days": replacement_days} if replacement_days else {}
        aftermath = Aftermath(inventory, occupancy_of(occupancy, floor_area, inventory.storeys, **days), rules.cost)
    people = aftermath.realise if aftermath else None
    report, realisations = price_scenario(inventory, file, demand_model == "lognormal", samples, seed, rules, people)
    if aftermath:
        report |= aftermath.notes | {"warnings": report["warnings"] + aftermath.notes["warnings"]}
    if out:
        import pandas as pd

        write_csv(out / "realisations.csv", pd.DataFrame(realisations))
    (terminal.print_json if as_json else _print)(report)
    for warning in report["warnings"]:
        terminal.warn(warning)


def _print(report: dict[str, Any]) -> None:
    from pbee.report.terminal import OUTCOMES, print_table, say
    from pbee.support.numbers import money, money_unit

    names = {
        "repair_cost": f"Cost, {money_unit(report)}",
        "repair_time": "Time, worker-days",
        "parallel_repair_time": "  slowest storey",
        "carbon": "Carbon, kg CO2e",
        "reoccupancy_days": "Days to reoccupancy",
        "functional_days": "  to functional recovery",
        "full_days": "  to full repair",
        "deaths": "Deaths",
        "injuries": "Serious injuries",
    }
    checks = "" if report["replaced"] else ", with no collapse check"
    say(f"{report['samples']:,} realisations of {report['storeys']} storeys{checks}", "bold")
    print_table(
        ("", "Mean", "95% interval", "Median", "90%"),
        [
            (
                label,
                money(report[key]["mean"]),
                f"{money(report[key]['mean_low'])} to {money(report[key]['mean_high'])}",
                *(money(report[key][figure]) for figure in ("median", "p90")),
            )
            for key, label in names.items()
            if key in report
        ],
    )
    if fates := report["replaced"]:
        chances = [(OUTCOMES[fate], chance) for fate, chance in fates.items()]
        chances += [("Unsafe placard", report["unsafe_placard"]["mean"])] if "unsafe_placard" in report else []
        print_table(("Outcome", "Chance"), [(name, f"{chance:.2%}") for name, chance in chances])
    dearest = sorted(report["components"].items(), key=lambda item: -item[1])[:8]
    print_table(("Dearest components", "Mean cost"), [(name, money(cost)) for name, cost in dearest])
    for sentence in report.get("assumptions", ()):
        say(f"Assumed: {sentence}")

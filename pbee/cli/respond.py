from pathlib import Path
from typing import Any

import click

from pbee.cli import options


@click.command("respond", short_help="Response, damage and loss under a record.")
@click.argument("files", metavar="RECORD [RECORD]", nargs=-1, required=True, type=options.FILE)
@options.building
@options.engine
@click.option("--scale", type=options.Finite(), default=1.0, metavar="X", help="Multiplies the record.")
@click.option(
    "--angle",
    type=options.Finite(),
    metavar="DEGREES",
    help="Of the first component, anticlockwise from east.  [default: 45 for one; 0 for two, or a plane model]",
)
@click.option(
    "--channel", "channels", type=int, multiple=True, metavar="N", help="Shake with this channel. May be given twice."
)
@options.dt
@options.units
@options.damage
@options.nonstructural
@options.out("pbee-out")
@options.as_json
def command(
    files: tuple[Path, ...],
    building: str,
    engine: str | None,
    scale: float,
    angle: float | None,
    channels: tuple[int, ...],
    dt: float | None,
    units: str | None,
    damage: tuple[str, ...],
    nonstructural: str,
    out: Path,
    as_json: bool,
) -> None:
    """Drifts, accelerations, damage and loss under one or two horizontal components."""
    from pbee.assessment import single
    from pbee.assessment.pricing import WHOLE
    from pbee.assessment.terms import Terms, damage_models, inventory_of, usual_damage, with_tables
    from pbee.damage import plugins
    from pbee.ground_motion import records
    from pbee.ground_motion.motion import Motion
    from pbee.report import terminal
    from pbee.report.building_plots import plot_response
    from pbee.structure.engines import engine_named
    from pbee.structure.loading import engine_for, load_building, structure_of
    from pbee.support.numbers import money
    from pbee.workers.local import in_worker

    read = records.read_all(files, dt, units)
    chosen = records.horizontal(read, channels)
    priced = load_building(building)
    names, structural = damage_models(damage or usual_damage(priced))
    priced = with_tables(priced, names)
    structure = structure_of(priced)
    motion = Motion.of(scale * records.components(chosen), chosen[0].dt, structure.angle if angle is None else angle)
    terms = Terms(names, plugins.nonstructural(nonstructural), inventory_of(priced, names))
    engine = engine_for(structure, engine)
    report, drift, step = in_worker(single.respond, priced, engine_named(engine), motion, structural, terms)
    report |= {"channels": [channel.name for channel in chosen], "engine": engine, "fallback": structure.fallback}
    report["warnings"] = [*structure.warnings, *(terms.inventory.warnings if terms.inventory else ())]
    report["warnings"] += records.remarks(read, chosen)
    title = f"{priced.name} under {' and '.join(file.name for file in files)}" + f" times {scale:g}" * (scale != 1)
    plot_response(out / "response.png", title, report, drift, step)
    if as_json:
        terminal.print_json(report)
    else:
        terminal.say(title, "bold")
        for finding in structure.findings:
            terminal.say(finding)
        _print(report)
        terminal.say(f"Plot: {out / 'response.png'}")
    for warning in report["warnings"]:
        terminal.warn(warning)
    if report["collapsed"]:
        cost = "its replacement cost" if WHOLE in report["group_loss"] else "that of its listed members and categories"
        terminal.warn(f"The building collapsed at {step * (len(drift) - 1):.2f} s. The loss is {cost}.")
    if not report["converged"]:
        terminal.warn(
            f"The analysis did not converge at {step * len(drift):.2f} s, so its peaks are lower bounds. The loss is "
            f"midway between {money(report['least_loss'])} and {money(report['most_loss'])}."
        )


def _print(report: dict[str, Any]) -> None:
    from pbee.report.terminal import print_table, say
    from pbee.support.numbers import money, money_unit

    rows = enumerate(zip(report["peak_drift"], report["peak_floor_acceleration_g"], strict=True), start=1)
    print_table(
        ("Storey", "Drift x", "Drift y", "Floor x (g)", "Floor y (g)"),
        [(storey, *(f"{d:.3%}" for d in drift), *(f"{a:.3f}" for a in floor)) for storey, (drift, floor) in rows][::-1],
    )
    groups = [*report["group_loss"].items(), ("total", report["loss"])]
    print_table(("Component group", money_unit(report)), [(name, money(loss)) for name, loss in groups])
    models = []
    for name, model in report["damage_models"].items():
        index, member = max(((index, member) for member, index in model["damage_index"].items()), default=(0, ""))
        worst = (member if index else "none", f"{index:.3f}") if member else ("", "")
        models.append((name, *worst, f"{money(model['structural_loss'])} {money_unit(model)}"))
    print_table(("Damage model", "Worst member", "Index", "Structure"), models, text_columns=2)
    periods = ", ".join(f"{period:.3f}" for period in report["periods"][:3])
    say(
        f"\nChannels: {', then '.join(report['channels'])}. Periods {periods} s. "
        f"Analysed in {report['analysis_seconds']:.3g} s."
    )

from pathlib import Path
from typing import Any

import click

from pbee.cli import options
from pbee.errors import InputError

_PACKAGE = Path(__file__).parents[1]
_STARTERS = {
    "building.toml": "structure/buildings/moment-frame.toml",
    "moment-frame-components.csv": "structure/buildings/moment-frame-components.csv",
    "hazard.csv": "starters/hazard.csv",
    "site.toml": "starters/site.toml",
    "seismicity.toml": "starters/seismicity.toml",
    "adapter.toml": "starters/adapter.toml",
    "problem.toml": "starters/problem.toml",
    "model.py": "starters/model.py.txt",
    "frame.tcl": "starters/frame.tcl",
}


def _tags(_context: click.Context, _parameter: click.Parameter, text: str | None) -> list[int] | None:
    try:
        return None if text is None else [int(tag) for tag in text.replace(",", " ").split()]
    except ValueError:
        raise click.BadParameter("give node tags with commas between them, such as 11,21,31.") from None


@click.command("init")
@click.argument("folder", type=options.FOLDER, default=".")
@click.option(
    "--from",
    "origin",
    metavar="SCRIPT",
    help="Write only an adapter for this script. With --occupancy, it may be a building or an adapter too.",
)
@options.occupancy
@click.option(
    "--braced/--unbraced",
    default=None,
    show_default=False,
    help="Whether equipment, ceilings and pipes are seismically braced.  [default: unbraced]",
)
@click.option(
    "--structure",
    "system",
    type=click.Choice(["concrete", "older-concrete", "steel", "older-steel", "timber"]),
    help="For the structural components.  [default: found in the model]",
)
@click.option("--function", metavar="NAME", help="The function or procedure that builds the script's model.")
@click.option("--length-unit", metavar="U", help="The script's, in place of what is found: m, cm, mm, in or ft.")
@click.option("--force-unit", metavar="U", help="Likewise: N, kN, MN, kgf, tf, lbf or kip.")
@click.option("--vertical", metavar="AXIS", help="Likewise: y or z.")
@click.option("--base", type=int, metavar="TAG", help="Likewise: a node at the ground.")
@click.option("--floors", callback=_tags, metavar="TAGS", help="Likewise: one node a floor, such as 11,21,31.")
@options.overwrite
def command(
    folder: Path,
    origin: str | None,
    occupancy: str | None,
    floor_area: float | None,
    braced: bool | None,
    system: str | None,
    overwrite: bool,
    **keys: Any,
) -> None:
    """Write commented starter files, an adapter for your own OpenSees script, or a first FEMA P-58 inventory."""
    from pbee.support.files import refuse_existing, write_starter

    keys = {key: value for key, value in keys.items() if value is not None}
    wanted = options.needs_together({"--occupancy": occupancy, "--floor-area": floor_area})
    if not wanted and (system or braced is not None):
        raise InputError(
            "--braced, --unbraced and --structure are for an inventory. Give --occupancy and --floor-area."
        )
    if origin:
        _adopt(origin, folder, keys, (occupancy, floor_area, bool(braced), system) if wanted else None, overwrite)
        return
    if keys or wanted:
        raise InputError(f"--{[*keys, 'occupancy'][0].replace('_', '-')} describes a script. Name one with --from.")
    refuse_existing([folder / name for name in _STARTERS], overwrite)
    for name, source in _STARTERS.items():
        write_starter(folder / name, (_PACKAGE / source).read_text(encoding="utf-8"))
        click.echo(folder / name)


def _adopt(origin: str, folder: Path, keys: dict[str, Any], use: tuple[Any, ...] | None, overwrite: bool) -> None:
    from pbee.p58.estimating import writing
    from pbee.report import terminal
    from pbee.structure.buildings.building import Building, Priced
    from pbee.structure.loading import load_building, structure_of
    from pbee.structure.scripts.adapter import SUFFIXES, Adapter
    from pbee.structure.scripts.survey import surveyed
    from pbee.structure.scripts.writing import as_toml, named_from
    from pbee.support.files import read_text, refuse_existing, write_starter

    source = Building.locate(origin) if use else Path(origin)
    is_script = source.suffix.lower() in SUFFIXES
    if not is_script and (keys or not use):
        raise InputError(f"{origin} is no OpenSees script. Give a file that ends in {' or '.join(SUFFIXES)}.")
    if use:
        writing.occupancy_of(*use[:2])  # a mistake is refused before the script runs
    building: Priced = surveyed(Adapter.around(source, **keys)) if is_script else load_building(source)
    if isinstance(building, Adapter):
        name, script = "adapter.toml", named_from(folder, Path(building.script.file))
        files = {name: as_toml(building, folder) if is_script else read_text(source, 2)}
    else:
        name, script, files = "building.toml", None, {"building.toml": read_text(source, 2)}
    structure = structure_of(building)
    said, warnings = list(structure.findings), list(structure.warnings)
    if use:
        drafted = writing.draft(building, *use)
        files = {name: writing.with_tables(files[name], drafted.tables, origin, script)}
        files[writing.COMPONENTS] = drafted.components
        said += [f"Assumed: {sentence}" for sentence in drafted.assumed]
        warnings = [warning for warning in warnings if warning not in structure.assumed_prices]
    refuse_existing([folder / name for name in files], overwrite)
    for sentence in said:
        terminal.say(sentence)
    for warning in warnings:
        terminal.warn(warning)
    for name, text in files.items():
        write_starter(folder / name, text)
        click.echo(folder / name)

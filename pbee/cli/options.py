"""Options that several commands share."""

import functools
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from pbee.errors import InputError
from pbee.support.ownership import overwriting, refuse_foreign


class Finite(click.FloatRange):
    """click's own ranges let NaN through."""

    name = "number"

    def __init__(self, low: float = -1e6, high: float = 1e6, min_open: bool = False) -> None:
        super().__init__(low, high, min_open=min_open)

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        number = click.FLOAT.convert(value, param, ctx)
        if math.isnan(number):
            self.fail("it must be a number.", param, ctx)
        try:
            return super().convert(number, param, ctx)
        except click.BadParameter:
            low = f"above {self.min:,.10g}, up" if self.min_open else f"from {self.min:,.10g}"
            self.fail(f"{number:g} is out of range. Give a number {low} to {self.max:,.10g}.", param, ctx)

    def _describe_range(self) -> str:
        return super()._describe_range() if self.max != 1e6 else ""


FILE = click.Path(dir_okay=False, path_type=Path)
FOLDER = click.Path(file_okay=False, path_type=Path)

site = click.option("--site", required=True, metavar="NAME|FILE", help="A shipped site, or a site file.")
building = click.option(
    "--building",
    default="tower",
    metavar="NAME|FILE",
    help="A shipped building, a building file, or an OpenSees script (.tcl or .py) or its adapter.",
)
source = click.option("--source", "sources", multiple=True, metavar="NAME", help="Only this source. May be repeated.")
seed = click.option(
    "--seed", type=click.IntRange(0, 2**63 - 1), default=0, metavar="S", help="Fixes every random number."
)
engine = click.option(
    "--engine",
    type=click.Choice(["compiled", "opensees"]),
    help="The structural engine.  [default: compiled, if it can run the model]",
)
damage = click.option(
    "--damage",
    multiple=True,
    metavar="MODEL",
    help="mehanny-deierlein, park-ang, kratzig, fema-p58, an installed model, or FILE.py:NAME. "
    "Repeat it to compare; the first is the headline.  [default: mehanny-deierlein, or fema-p58 if [p58] says so]",
)
nonstructural = click.option(
    "--nonstructural", default="ferritto", metavar="MODEL", help="ferritto, an installed model, or FILE.py:NAME."
)
components = click.option(
    "--components", type=FILE, metavar="CSV", help="FEMA P-58 components, in place of the building file's."
)
replacement = click.option(
    "--replacement/--no-replacement",
    default=None,
    show_default=False,
    help="Whether residual drift or dear repairs condemn the building.  [default: in fema-p58 alone]",
)
workers = click.option("--workers", type=int, metavar="N", help="Processes on this machine.  [default: one a core]")
scheduler = click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster instead.")
dt = click.option("--dt", type=Finite(0, min_open=True), metavar="S", help="The time step, if the file does not say.")
units = click.option("--units", metavar="U", help="g, m/s2, cm/s2 and so on, if the file does not say.")
as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON document, and nothing else.")


def _overwrite(text: str, expose_value: bool) -> Callable[[Any], Any]:
    def allow(context: click.Context, _parameter: click.Parameter, allowed: bool) -> bool:
        context.find_root().with_resource(overwriting(allowed))
        return allowed

    return click.option(
        "--overwrite", is_flag=True, is_eager=True, expose_value=expose_value, callback=allow, help=text
    )


overwrite = _overwrite("Replace what is already there.", expose_value=True)


def tables(command: Any) -> Any:
    for name in ("consequences", "fragilities"):
        text = f"Your own FEMA P-58 {name}, in pelicun's layout. May be repeated."
        command = click.option(f"--{name}", type=FILE, multiple=True, metavar="CSV", help=text)(command)
    return command


def _several(*decorators: Callable[[Any], Any]) -> Callable[[Any], Any]:
    return lambda command: functools.reduce(lambda made, decorate: decorate(made), decorators[::-1], command)


table_choice = _several(
    click.option(
        "--location", metavar="TEXT", help="The name, part of it, or the coordinates of one of a hazard table's sites."
    ),
    click.option(
        "--site-class", "--vs30", metavar="CLASS|M/S", help="One of a hazard table's site classes or values of vs30."
    ),
    click.option("--period", type=Finite(0), metavar="S", help="For a hazard table that does not say. 0 is the PGA."),
)
_TABLE_UNITS = "g, %g, m/s2, cm/s2 and so on, if the file does not say."
table = _several(table_choice, click.option("--units", metavar="U", help=_TABLE_UNITS))
hazard = _several(
    click.option("--hazard", type=Path, metavar="TABLE", help="Hazard curves, as `pbee calibrate` reads them."),
    table_choice,
    click.option("--hazard-units", metavar="U", help=_TABLE_UNITS),
)
occupancy = _several(
    click.option(
        "--occupancy",
        metavar="NAME",
        help="office, apartment, hospitality, retail, school, healthcare, laboratory or warehouse.",
    ),
    click.option("--floor-area", type=Finite(10, 100_000), metavar="M2", help="Of one floor."),
)
pairs = click.option("--pairs", is_flag=True, help="A suite's files that follow one another are pairs of components.")
suite = _several(
    dt,
    units,
    pairs,
    click.option(
        "--sa-period",
        type=Finite(0.01, 10),
        metavar="S",
        help="Of the Sa that records are scaled by.  [default: the first period]",
    ),
    click.option(
        "--angle",
        type=Finite(),
        metavar="DEGREES",
        help="Of the first component, anticlockwise from east.  [default: 45 for one; 0 for two, or a plane model]",
    ),
)


def needs_together(given: dict[str, Any]) -> bool:
    """Whether these options are given, which they must be all or none."""
    there, missing = ([name for name, value in given.items() if (value is None) == lacks] for lacks in (False, True))
    if there and missing:
        raise InputError(f"{there[0]} needs {' and '.join(missing)}. Give {'it' if len(missing) == 1 else 'them'} too.")
    return bool(there)


def pair(text: str, option: str) -> tuple[str, str]:
    from pbee.support.toml import plain_name

    name, equals, value = text.partition("=")
    if not equals or not value:
        raise InputError(f"{text!r} has no name or no value. Write {option}.")
    try:
        return plain_name(name), value
    except ValueError as error:
        raise InputError(f"{error}.") from None


def out(default: str | None, *names: str, text: str = "The folder for the results.") -> Callable[[Any], Any]:
    """With --overwrite. Files of these `names` that are not ours are refused before any work."""

    def check(_context: click.Context, _parameter: click.Parameter, folder: Path | None) -> Path | None:
        refuse_foreign([folder / name for name in names] if folder else [])
        return folder

    option = click.option("--out", type=FOLDER, default=default, callback=check, metavar="DIR", help=text)
    flag = _overwrite("Also replace files that pbee did not write.", expose_value=False)
    return lambda command: option(flag(command))


def site_out(default: str) -> Callable[[Any], Any]:
    def toml(_context: click.Context, _parameter: click.Parameter, path: Path) -> Path:
        """A folder receives the usual name."""
        file = path if path.suffix.lower() == ".toml" else path / default
        refuse_foreign([file.with_suffix(".png")])
        return file

    help_text = "The site file to write, with a plot beside it."
    return click.option("--out", type=Path, default=default, callback=toml, metavar="FILE.toml", help=help_text)

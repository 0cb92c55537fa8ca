"""The component file, and the [p58] and [occupancy] tables that go with it."""

import re
import tomllib
from collections.abc import Mapping
from typing import NamedTuple

from pbee.errors import InputError
from pbee.p58 import population
from pbee.p58.estimating import nonstructural, structural
from pbee.p58.estimating.items import as_csv
from pbee.structure.buildings.building import Priced
from pbee.structure.buildings.occupancy import USES, Occupancy
from pbee.structure.loading import structure_of
from pbee.support.toml_writing import comment, pairs, value

COMPONENTS = "components.csv"
# Our round figures for a square metre of floor: US dollars of 2011, and kg of CO2e.
_COSTS = dict(zip(USES, (2500, 2200, 2400, 1500, 2100, 4500, 4000, 1100), strict=True))
_CARBON = 400
_WORKER_DAYS_A_DOLLAR = 0.003
_DAYS, _DAYS_A_STOREY = 450, 20
_MEANINGS = {
    "peak_population": "of the whole building",
    "collapse_death_rate": "among those in a collapse",
    "collapse_injury_rate": "likewise, serious",
    "bay_area": "m2",
    "contractor": "retainer, good or none",
    "engineer_on_retainer": "shortens the wait for a design",
    "own_inspector": "shortens the wait for a placard",
    "cash_at_hand": "of the replacement cost; dearer repairs wait for a loan",
}


class Drafted(NamedTuple):
    components: str
    tables: str
    assumed: list[str]


def occupancy_of(use: str, floor_area: float, storeys: int = 1, **keys: float) -> Occupancy:
    days = _DAYS + _DAYS_A_STOREY * storeys
    return Occupancy.from_data({"name": use, "floor_area": floor_area, "replacement_days": days} | keys, "the options")


def draft(building: Priced, use: str, floor_area: float, braced: bool, system: str | None) -> Drafted:
    structure, storeys = structure_of(building), building.storey_count
    model, occupancy = structure.model(), occupancy_of(use, floor_area, storeys)
    areas, system = occupancy.areas(storeys), system or structural.system_of(building, model)
    found, assumed = structural.items(building, structure, system, areas)
    found += nonstructural.items(occupancy.name, areas, braced, system.endswith("steel"))
    assumed += nonstructural.assumptions(occupancy.name, braced)
    cost = _COSTS[occupancy.name] * areas.sum()
    assumed.append(
        f"The replacement cost, {_COSTS[occupancy.name]:,} US dollars of 2011 for each m2, and its time and carbon are "
        "round figures of pbee's, not estimates for this building."
    )
    p58 = {
        "replacement_cost": (_rounded(cost), "in FEMA's US dollars of 2011"),
        "replacement_time": (_rounded(_WORKER_DAYS_A_DOLLAR * cost), "worker-days"),
        "replacement_carbon": (_rounded(_CARBON * areas.sum()), "kg"),
        "default": (True, "FEMA P-58 is the damage model, unless --damage names another"),
    }
    given = {
        "name": (occupancy.name, "sets the population, and what the tenants need"),
        "floor_area": (
            round(floor_area) if floor_area % 1 == 0 else floor_area,
            f"m2 of one floor. The quantities in {COMPONENTS} do not follow a change here",
        ),
        "storey_height": (round(float(model.mesh.heights.mean()), 1), "m"),
        "replacement_days": (round(occupancy.replacement_days), "from the earthquake until a new building opens"),
    }
    usual = occupancy.model_dump() | {"peak_population": round(population.peak(occupancy, storeys).sum())}
    lines = ["[p58]", *pairs({"components": COMPONENTS}), *_explained(p58), "", "[occupancy]", *_explained(given)]
    lines += comment("\n".join(_explained({key: (usual[key], meaning) for key, meaning in _MEANINGS.items()})))
    lines += [
        *comment("The report lists these. Rewrite or remove each as you learn better."),
        *pairs({"assumed": assumed}),
    ]
    return Drafted(as_csv(found, storeys, len(model.mesh.floors.across) == 1), "\n".join(lines) + "\n", assumed)


def _explained(keys: Mapping[str, tuple[object, str]]) -> list[str]:
    return [f"{key} = {value(item)} # {meaning}" for key, (item, meaning) in keys.items()]


def _rounded(amount: float) -> int:
    return round(float(f"{amount:.3g}"))


def with_tables(text: str, tables: str, origin: str, script: str | None = None) -> str:
    """A building or adapter file's text, with these tables in place of its own, and naming this script."""
    own = r"(?m)^(#.*\n)*[ \t]*\[(p58|occupancy)(\.\w+)?\].*\n(?:(?![ \t]*\[+[\w.\"-]+\]+).*\n)*"
    changed, wanted = re.sub(own, "", text + "\n").rstrip() + "\n\n" + tables, tomllib.loads(text)
    if script:
        changed = re.sub(r"""(?m)^([^#\n]*\bfile\s*=\s*)(".*?"|'.*?')""", lambda m: m[1] + value(script), changed)
        wanted["script"]["file"] = script
    try:
        if tomllib.loads(changed) == wanted | tomllib.loads(tables):
            return changed
    except ValueError:
        pass
    raise InputError(
        f"{origin} has a p58 or occupancy that cannot be replaced as it is written. Remove it from a copy."
    )

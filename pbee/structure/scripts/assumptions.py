"""Prices for a script whose adapter gives none. They are rough, and every run names those that it used."""

from collections import Counter
from collections.abc import Collection

from pbee.quantities import GRAVITY
from pbee.structure.buildings.building import Building, Component, Quantity
from pbee.structure.model.model import Model
from pbee.structure.scripts.adapter import Adapter
from pbee.structure.scripts.finding.hinges import ASSUMED_CAPACITY

# A floor's seismic mass in kg/m2, and what the shipped moment frame has of each category for a square metre of floor.
FLOOR_MASS = 600.0
_QUANTITIES = {"glazing": 0.42, "partitions": 1.2, "equipment": 1.0}
_MEMBER_COSTS = {"column": 9000.0, "beam": 7000.0, "brace": 7000.0, "wall": 20000.0}
# For a square metre of floor. It keeps a model with many small springs from being priced as one with many members.
_MOST_STRUCTURE = 300.0


def completed(adapter: Adapter, model: Model, without_capacity: Collection[int]) -> Adapter:
    """`without_capacity` are the members whose rotation capacity was neither given nor found."""
    area = _rounded(model.weight / GRAVITY / adapter.storey_count / FLOOR_MASS)
    groups, said, components = adapter.members or (), [], adapter.nonstructural
    kinds = [group.kind for group in groups for _ in group.elements]
    whole = sum(_MEMBER_COSTS[kind] * count for kind, count in Counter(kinds).items())
    share = min(1.0, _MOST_STRUCTURE * area * adapter.storey_count / (whole or 1))
    if costs := {g.kind: _rounded(share * _MEMBER_COSTS[g.kind]) for g in groups if g.replacement_cost is None}:
        listed = ", ".join(f"{cost:,.0f} a {kind}" for kind, cost in costs.items())
        said.append(f"Assumed prices: {listed}. Set replacement_cost in the adapter, by kind or by member.")
    if lacking := dict.fromkeys(f"{kinds[member]}s" for member in sorted(without_capacity)):
        said.append(
            f"Assumed capacity: a plastic rotation of {ASSUMED_CAPACITY:g} for {len(without_capacity)} of the "
            f"{' and '.join(lacking)}. Set rotation_capacity in the adapter, by kind or by member."
        )
    if adapter.format_version > 1 and "nonstructural" not in adapter.model_fields_set:
        components = _usual_components(area, adapter.storey_count)
        said.append(
            f"Assumed prices and quantities: {', '.join(components)} for {area:,.0f} m2 a floor, which is its mass at "
            f"{FLOOR_MASS:g} kg/m2. Set [nonstructural] in the adapter."
        )
    priced = [
        g.model_copy(update={"replacement_cost": costs[g.kind]}) if g.replacement_cost is None else g for g in groups
    ]
    return adapter.model_copy(
        update={"members": tuple(priced), "nonstructural": components, "assumed": tuple(said) or None}
    )


def _usual_components(area: float, storeys: int) -> dict[str, Component]:
    usual, numbers = Building.load("moment-frame").nonstructural, tuple(range(1, storeys + 1))
    return {
        name: usual[name].model_copy(update={"quantities": (Quantity(storeys=numbers, each=_rounded(share * area)),)})
        for name, share in _QUANTITIES.items()
    }


def _rounded(value: float) -> float:
    return float(f"{value:.2g}")

"""Our components' damage states as atc138's, which it lays side by side as the columns of one table."""

import functools
import importlib.util
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from pbee.p58 import units
from pbee.p58.inventory import Component, Inventory
from pbee.p58.library import MEASURES
from pbee.p58.repairs import Damage
from pbee.quantities import Array

DIRECTIONS = (1, 2, 0)
"""Ours, in atc138's order."""
_SIZES = {"each": 1.0, "lf": units.LENGTHS["ft"], "sf": units.LENGTHS["ft"] ** 2}


class Match(NamedTuple):
    """Of one component."""

    number: int
    """In the inventory."""
    name: str
    unit: float
    """What atc138 counts as one, in SI."""
    states: list[tuple[int, int]]
    """Each column's limit state, and its place among that one's."""
    damaged: Array
    """Whether our state holds that damage: [our state, column]"""
    work: Array
    """That damage's share of our state's repair."""


def installed() -> bool:
    return importlib.util.find_spec("atc138") is not None


@functools.cache
def folder() -> Path:
    import atc138

    return Path(atc138.__file__).parent / "data"


@functools.cache
def table(name: str) -> pd.DataFrame:
    return pd.read_csv(folder() / f"{name}.csv")


def matches(inventory: Inventory) -> list[Match]:
    """Of the components that atc138 knows, with the same damage states."""
    found = (_match(number, component) for number, component in enumerate(inventory.components))
    return [match for match in found if match]


def _match(number: int, component: Component) -> Match | None:
    name, known = component.fema_id.replace(".", "", 2), table("component_attributes")
    if not len(rows := known[known["fragility_id"] == name]):
        return None
    count, unit = rows.iloc[0][["unit_qty", "unit"]]
    mapping = table("damage_state_attribute_mapping")
    mapping = mapping[[bool(re.search(pattern, name)) for pattern in mapping["fragility_id_regex"].tolist()]]
    theirs = sorted(zip(mapping["ds_index"], mapping["sub_ds_index"].fillna(1).astype(int), strict=True))
    limits = enumerate(component.fragility.limit_states, start=1)
    ours = [(limit, place) for limit, state in limits for place in range(1, len(state.weights) + 1)]
    if ours == theirs:
        damaged = work = np.eye(len(ours))
    elif mapping["is_sim_ds"].all() and len(ours) == 2 ** len(theirs) - 1:
        # FEMA's simultaneous states are ours in every combination, numbered by their bits.
        damaged = 1.0 * (np.arange(1, len(ours) + 1)[:, None] >> np.arange(len(theirs)) & 1)
        times = component.consequences.get("time", component.consequences["cost"])
        alone = [1e-12 + (time.medians[0] if (time := times[2**bit - 1]) else 0) for bit in range(len(theirs))]
        work = damaged * alone / (damaged @ alone)[:, None]
    else:
        return None
    # Equipment that atc138 knows by its capacity is counted in pieces.
    size = count * _SIZES[unit.strip()] if unit.strip() in _SIZES else 1.0
    return Match(number, name, size, theirs, damaged, work)


def _places(component: Component, storeys: int) -> Array:
    """[placement, storey, direction]. What stands on the roof counts with the top storey."""
    places = np.zeros((len(component.placements), storeys, len(DIRECTIONS)))
    for place, placement in zip(places, component.placements, strict=True):
        place[min(placement.location, storeys) - 1, DIRECTIONS.index(placement.direction)] = 1
    return places


def stock(inventory: Inventory, found: Sequence[Match]) -> Array:
    """In atc138's units: [storey, direction, component]"""
    each = []
    for match in found:
        component = inventory.components[match.number]
        quantities = [placement.quantity / match.unit for placement in component.placements]
        each.append(np.tensordot(quantities, _places(component, inventory.storeys), 1))
    return np.stack(each, axis=-1)


class Laid(NamedTuple):
    quantity: Array
    """Damaged, in atc138's units: [sample, storey, direction, column]"""
    worker_days: Array
    """[sample, storey, column]"""
    cost: Array
    """[sample, column]"""


def lay_out(inventory: Inventory, found: Sequence[Match], damages: Sequence[Damage]) -> Laid:
    parts = []
    for match in found:
        places, damage = _places(inventory.components[match.number], inventory.storeys), damages[match.number]
        cost, time = (damage.repairs[MEASURES.index(measure)] for measure in ("cost", "time"))
        parts.append(
            (
                np.einsum("knp,psd,kc->nsdc", damage.quantity / match.unit, places, match.damaged, optimize=True),
                np.einsum("knp,psd,kc->nsc", time, places, match.work, optimize=True),
                cost.sum(axis=2).T @ match.work,
            )
        )
    return Laid(*(np.concatenate(arrays, axis=-1) for arrays in zip(*parts, strict=True)))

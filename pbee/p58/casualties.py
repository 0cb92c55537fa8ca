"""Serious injuries and deaths, from falling components and from collapse, at the peak population."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pbee.p58 import population, units
from pbee.p58.inventory import Component, Inventory
from pbee.p58.repairs import Damage, Draw, scatter
from pbee.quantities import Array
from pbee.structure.buildings.occupancy import Occupancy

KINDS = ("deaths", "injuries")
CAUSES = ("collapse", "falling_components")
_DISPERSION = 0.5
_SQUARE_FOOT = units.LENGTHS["ft"] ** 2


class Falling(NamedTuple):
    """In these damage states, each `unit` endangers `area` square feet. The rates are medians among those in it."""

    states: Sequence[int]
    unit: str
    area: float
    deaths: float
    injuries: float


# FEMA P-58's, as pelicun 3.1 tabulates them.
_FALLING = {
    r"B.20.22.0(0[12]|2[123]|3[1-4789]|4[01]|5[1-4]|61|8[12])": Falling([2], "30 SF", 36, 0, 0.02),
    r"B.20.22.03[56]": Falling([2], "32 SF", 36, 0, 0.02),
    r"B.20.22.(011|07[12]|08[34]|091|101|201)": Falling([3], "30 SF", 36, 0, 0.02),
    r"B.20.23.0(0[12]|[124]1)": Falling([3], "30 SF", 36, 0, 0.25),
    r"C.30.11.003[a-d]": Falling([2], "100 LF", 100, 0.05, 0.1),
    r"C.30.32.00[134]a": Falling([3], "250 SF", 250, 0, 0.1),
    r"C.30.32.00[134]b": Falling([3], "600 SF", 650, 0, 0.1),
    r"C.30.32.00[134]c": Falling([3], "1800 SF", 1700, 0, 0.1),
    r"C.30.32.00[134]d": Falling([3], "2500 SF", 2500, 0, 0.1),
    r"C.30.34.001": Falling([1], "1 EA", 100, 0.25, 0.75),
    r"D.10.14.01[12]": Falling(range(8, 16), "1 EA", 40, 0.05, 0.1),
    r"D.20.61.02[34]a": Falling([2], "1000 LF", 10, 0, 0.05),
    r"D.30.41.001[a-d]": Falling([2], "10 EA", 10, 0.05, 0.1),
    r"D.30.41.0[12]1[a-d]": Falling([2], "1000 LF", 15, 0, 0.05),
    r"D.30.41.0[12]2[a-d]": Falling([2], "1000 LF", 50, 0, 0.1),
    r"D.30.41.03(1[ab]|2[a-d])": Falling([1], "10 EA", 4, 0, 0.1),
    r"E.20.22.0(1[013]|2[23])": Falling([1], "1 EA", 16, 0, 0.1),
    r"E.20.22.012": Falling([1], "1 EA", 16, 0, 0.05),
    r"E.20.22.020": Falling([1], "1 EA", 16, 0.05, 0.1),
    r"E.20.22.021": Falling([1], "1 EA", 16, 0.1, 0.2),
}
# Those that FEMA takes to be dangerous, but gives no rates for.
_UNRATED = r"E.20.22.1(0[56]|14|2[45])[ab]|F.10.12.001"


def falling(component: Component) -> Falling | None:
    return next((found for ids, found in _FALLING.items() if re.fullmatch(ids, component.fema_id)), None)


def in_collapse(occupancy: Occupancy, storeys: int) -> Array:
    rates = np.array([occupancy.collapse_death_rate, occupancy.collapse_injury_rate])
    return rates * population.peak(occupancy, storeys).sum()


def from_components(inventory: Inventory, occupancy: Occupancy, damages: Sequence[Damage], draw: Draw) -> Array:
    """[sample, kind]. People are spread evenly over a floor, and dangers that overlap share it."""
    storeys, count = inventory.storeys, damages[0].quantity.shape[1]
    endangered, harmed = np.zeros((count, storeys + 1)), np.zeros((len(KINDS), count, storeys + 1))
    for component, damage in zip(inventory.components, damages, strict=True):
        if danger := falling(component):
            fallen = damage.quantity[[state - 1 for state in danger.states if state <= len(damage.quantity)]]
            units_down = fallen.sum(axis=0) @ component.by_location(storeys) / units.of_quantity(danger.unit)[1]
            factor = scatter("lognormal", _DISPERSION, draw(f"casualties {component.name.upper()}", 1))
            deaths = np.minimum(danger.deaths * factor, 1)
            rates = np.array([deaths, np.minimum(danger.injuries * factor, 1 - deaths)])
            endangered += units_down * danger.area * _SQUARE_FOOT
            harmed += units_down * danger.area * _SQUARE_FOOT * rates
    # Nobody is on the roof.
    shares = harmed[..., :-1] / np.maximum(endangered[:, :-1], occupancy.areas(storeys))
    return (shares @ population.peak(occupancy, storeys)).T


def warnings(inventory: Inventory, occupancy: Occupancy) -> list[str]:
    found = []
    if unrated := [c.name for c in inventory.components if not c.is_femas or re.fullmatch(_UNRATED, c.fema_id)]:
        found.append(
            f"These components have no casualty rates, so the casualties leave them out: {', '.join(unrated)}."
        )
    for component in inventory.components:
        if (danger := falling(component)) and danger.deaths > max(occupancy.collapse_death_rate, 0.1):
            found.append(
                f"By FEMA's rates, {component.name} kills {danger.deaths:.0%} of those beneath it, which is more than "
                "a collapse does. Check that the deaths from falling components are credible."
            )
    return found

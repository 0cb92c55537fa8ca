"""What a building of a given use usually holds, by the medians of FEMA P-58's normative quantity tool (2018)."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from pbee.p58.estimating.items import Item
from pbee.p58.units import LENGTHS
from pbee.quantities import Array
from pbee.structure.buildings.occupancy import USES

_FOOT = LENGTHS["ft"]
_UNITS = {"m2": _FOOT**2, "m": _FOOT, "ea": 1.0}


class _Usual(NamedTuple):
    comment: str
    unbraced: str
    braced: str
    unit: str
    place: str
    """`walls` run both ways on each floor. The whole building's equipment is on the `ground` or the `roof`."""
    size: float
    """Of a block, in feet or square feet. For equipment, the capacity of one piece."""
    quantities: tuple[float, ...]
    """For 1,000 square feet of floor, in the order of USES."""


# fmt: off
_TABLE = (
    #      office, apartment, hospitality, retail, school, healthcare, laboratory, warehouse
    _Usual("Curtain wall", "B.20.22.001", "B.20.22.001", "m2", "walls", 30,
           (300, 150, 120, 60, 110, 140, 150, 1)),
    _Usual("Gypsum partitions", "C.10.11.001a", "C.10.11.001a", "m", "walls", 100,
           (100, 120, 60, 10, 56, 105, 85, 3)),
    _Usual("Tiled walls", "C.30.11.002a", "C.30.11.002a", "m", "walls", 100,
           (7.56, 38.16, 28.8, 10.8, 14.184, 12.69, 5.04, 0.432)),
    _Usual("Raised floor", "C.30.27.001", "C.30.27.002", "m2", "floors", 100,
           (750, 0, 0, 0, 0, 0, 0, 0)),
    _Usual("Suspended ceilings", "C.30.32.001a", "C.30.32.003a", "m2", "floors", 250,
           (1000, 1000, 1000, 1000, 1000, 1000, 1000, 1000)),
    _Usual("Water pipes", "D.20.21.011a", "D.20.21.013a", "m", "floors", 1000,
           (42, 106, 80, 30, 30, 110, 60, 4.8)),
    _Usual("Small ducts", "D.30.41.011a", "D.30.41.011c", "m", "floors", 1000,
           (75, 50, 50, 5, 50, 75, 100, 40)),
    _Usual("Large ducts", "D.30.41.012a", "D.30.41.012c", "m", "floors", 1000,
           (20, 0, 0, 50, 0, 35, 50, 0)),
    _Usual("Diffusers", "D.30.41.031a", "D.30.41.032c", "ea", "floors", 10,
           (9, 8, 8, 0, 5, 20, 16, 3)),
    _Usual("Air boxes and coils", "D.30.41.041a", "D.30.41.041b", "ea", "floors", 10,
           (7, 4, 6, 4, 4, 10, 2.3, 0)),
    _Usual("Sprinkler pipes", "D.40.11.021a", "D.40.11.024a", "m", "floors", 1000,
           (200, 220, 220, 180, 180, 220, 200, 110)),
    _Usual("Sprinkler drops", "D.40.11.031a", "D.40.11.053a", "ea", "floors", 100,
           (9, 12, 12, 8, 8, 12, 10, 8)),
    _Usual("Storage racks", "F.10.12.001", "F.10.12.001", "m", "floors", 50,
           (0, 0, 0, 0, 0, 0, 0, 100)),
    _Usual("Switchgear of 225 A", "D.50.12.021a", "D.50.12.023b", "ea", "each floor's", 225,
           (0.3, 0.8, 0.3, 0.3, 0.3, 0.3, 0.3, 0.1)),
    _Usual("Traction lifts", "D.10.14.012", "D.10.14.011", "ea", "ground", 1,
           (0.028, 0.034, 0.015, 0.1, 0.02, 0.028, 0.017, 0)),
    _Usual("Motor control centres", "D.50.12.013a", "D.50.12.013c", "ea", "ground", 1,
           (0.04, 0, 0, 0, 0.04, 0.05, 0.04, 0)),
    _Usual("Generators of 250 kVA", "D.50.92.031a", "D.50.92.033b", "ea", "ground", 250,
           (0, 0, 0, 0, 0, 5, 5, 0)),
    _Usual("Chillers of 75 tons", "D.30.31.011a", "D.30.31.013b", "ea", "roof", 75,
           (2.85, 0, 0, 0, 0, 3.25, 3.25, 0)),
    _Usual("Cooling towers of 75 tons", "D.30.31.021a", "D.30.31.023b", "ea", "roof", 75,
           (2.85, 0, 0, 0, 0, 3.25, 3.25, 0)),
    _Usual("Air handlers of 4000 cfm", "D.30.52.011a", "D.30.52.013b", "ea", "roof", 4000,
           (700, 0, 0, 0, 0, 1000, 1250, 200)),
)
# fmt: on
_STAIRS = (0.1, 0.12, 0.11, 0.1, 0.07, 0.08, 0.1, 0)
_LEAST_STAIRS = 2


def items(use: str, areas: Array, braced: bool, steel: bool) -> Iterator[Item]:
    thousands, column, storeys = areas / _FOOT**2 / 1000, USES.index(use), len(areas)
    stair = ("C.20.11.001b", "Steel stairs") if steel else ("C.20.11.011b", "Precast stairs")
    for storey, area in enumerate(thousands if storeys > 1 else (), start=1):
        for number in range(max(round(_STAIRS[column] * area), _LEAST_STAIRS)):
            yield Item(stair[0], "ea", storey, 1 + number % 2, 1, f"{stair[1]} with no seismic joint")
    for usual in _TABLE:
        if (each := usual.quantities[column]) and (storeys > 1 or "lifts" not in usual.comment):
            item = Item(usual.braced if braced else usual.unbraced, usual.unit, 1, 0, 0, usual.comment)
            yield from _placed(item, usual, each * thousands)


def _placed(item: Item, usual: _Usual, amounts: Array) -> Iterator[Item]:
    if usual.place in ("ground", "roof"):
        storey = 1 if usual.place == "ground" else len(amounts) + 1
        yield item._replace(storey=storey, quantity=max(round(amounts.sum() / usual.size), 1))
        return
    for storey, amount in enumerate(amounts * _UNITS[usual.unit], start=1):
        placed = item._replace(storey=storey, block=usual.size * _UNITS[usual.unit])
        if usual.place == "walls":
            yield from (placed._replace(direction=direction, quantity=amount / 2) for direction in (1, 2))
        elif usual.place == "floors":
            yield placed._replace(quantity=math.ceil(amount) if usual.unit == "ea" else amount)
        else:
            yield placed._replace(quantity=math.ceil(amount / usual.size), block=1.0)


def assumptions(use: str, braced: bool) -> list[str]:
    return [
        f"The non-structural quantities are FEMA P-58's medians for the use, {use}, with no scatter. Cladding and "
        "partitions are shared equally between the two directions.",
        "Equipment, ceilings, pipes and ducts are seismically braced or anchored, and lifts are of 1976 or later."
        if braced
        else "Equipment, ceilings, pipes and ducts are not seismically braced, and lifts are of before 1976.",
        "Air-conditioning plant stands on the roof, and other plant on the ground. The roof is flat, with no tiles. "
        "Lights are part of the ceilings, and none hangs by itself. Furniture and tenants' goods are left out.",
    ]

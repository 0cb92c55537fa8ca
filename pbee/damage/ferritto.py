from dataclasses import dataclass

import numpy as np

from pbee.quantities import Array


@dataclass(frozen=True, eq=False)
class Demands:
    """One value a storey, the larger of the two directions. The acceleration is that of the floor above."""

    peak_drift: Array
    residual_drift: Array
    peak_acceleration_g: Array


@dataclass(frozen=True, eq=False)
class Category:
    """A non-structural category of the building file."""

    name: str
    demand: str
    """ "drift" or "acceleration" """
    damage_ratio: Array
    """Rows of (demand, ratio)."""


@dataclass(frozen=True)
class Ferritto:
    """Damage ratios read from a table of drift or acceleration (Ferritto, 1984), level beyond its ends."""

    def __call__(self, demands: Demands, category: Category) -> Array:
        demand = demands.peak_drift if category.demand == "drift" else demands.peak_acceleration_g
        return np.interp(demand, category.damage_ratio[:, 0], category.damage_ratio[:, 1])

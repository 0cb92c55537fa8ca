"""Repair costs from damage (Koduru, equations 6-18 to 6-25)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pbee.quantities import Array


class Errors(NamedTuple):
    """One sample's model errors."""

    structural_damage: float = 0.0
    structural_cost: float = 0.0
    nonstructural_damage: float = 0.0
    nonstructural_cost: float = 0.0


def structural_cost(damage: Array, replacement_costs: Array, errors: Errors) -> float:
    """Of all members, from their damage indices."""
    index = np.clip(damage * (1 + errors.structural_damage), 0, 1)
    # (1 + sin(pi (D - 1/2))) / 2, in the form that keeps its digits at small D.
    share = np.sin(np.pi * index / 2) ** 2
    return float((replacement_costs * share).sum() * max(1 + errors.structural_cost, 0))


@dataclass(frozen=True, eq=False)
class Stock:
    """A non-structural category's quantity in each storey, and rows of (damaged quantity, unit cost)."""

    quantities: Array
    unit_costs: Array

    def cost(self, damage_ratios: Array, errors: Errors) -> float:
        damaged = (damage_ratios * self.quantities).sum() * (1 + errors.nonstructural_damage)
        damaged = np.clip(damaged, 0, self.quantities.sum())
        unit_cost = np.interp(damaged, self.unit_costs[:, 0], self.unit_costs[:, 1])
        return float(damaged * unit_cost * max(1 + errors.nonstructural_cost, 0))

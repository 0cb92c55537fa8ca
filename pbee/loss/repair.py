"""Repair costs from damage (Koduru, equations 6-18 to 6-25). Leading axes are samples."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pbee.quantities import Array


class Errors(NamedTuple):
    """Model errors: one a sample, or one for all."""

    structural_damage: float | Array = 0.0
    structural_cost: float | Array = 0.0
    nonstructural_damage: float | Array = 0.0
    nonstructural_cost: float | Array = 0.0


def _factor(error: float | Array) -> Array:
    return np.maximum(1 + np.asarray(error), 0)[..., None]


def member_costs(damage: Array, replacement_costs: Array, errors: Errors) -> Array:
    """Of each member, from its damage index."""
    index = np.minimum(damage * _factor(errors.structural_damage), 1)
    # (1 + sin(pi (D - 1/2))) / 2, in the form that keeps its digits at small D.
    return replacement_costs * np.sin(np.pi * index / 2) ** 2 * _factor(errors.structural_cost)


@dataclass(frozen=True, eq=False)
class Stock:
    """A non-structural category's quantity in each storey, and rows of (damaged quantity, unit cost)."""

    quantities: Array
    unit_costs: Array

    def costs(self, damage_ratios: Array, errors: Errors) -> Array:
        """The building's cost, shared between the storeys by their damaged quantities."""
        each = damage_ratios * self.quantities
        total = each.sum(axis=-1, keepdims=True)
        damaged = np.minimum(total * _factor(errors.nonstructural_damage), self.quantities.sum())
        cost = damaged * np.interp(damaged, *self.unit_costs.T) * _factor(errors.nonstructural_cost)
        return cost * each / np.where(total > 0, total, 1)

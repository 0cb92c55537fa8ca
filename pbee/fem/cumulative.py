"""Responses that build up through a motion: energy, damage and cost."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from pbee.damage import Capacity, MehannyDeierlein, MemberHistory
from pbee.loss.repair import Errors, member_costs
from pbee.quantities import Array


def hysteretic_energy(deformation: Array, force: Array, stiffness: float) -> float:
    """The work done, less what unloading at this stiffness would give back."""
    return float(np.trapezoid(force, deformation) - (force[-1] ** 2 - force[0] ** 2) / (2 * stiffness))


@dataclass(frozen=True)
class Hinges:
    """Watches both ends of some plane fibre beam-columns, and reads what it kept."""

    elements: Sequence[int]

    def __call__(self, ops: Any) -> list[Any]:
        """[element, (moment, rotation, plastic rotation), end]"""
        names = "basicForce", "chordRotation", "plasticRotation"
        return [[ops.eleResponse(element, name)[1:] for name in names] for element in self.elements]

    def _member_history(self, history: Array) -> MemberHistory:
        moment, rotation, plastic = (np.ascontiguousarray(history[:, :, n].reshape(len(history), -1)) for n in range(3))
        return MemberHistory(rotation, plastic - plastic[0], moment)

    def energy(self, history: Array) -> Array:
        """Of each element."""
        own = self._member_history(history)
        return np.trapezoid(own.moment, own.plastic_rotation, axis=0).reshape(-1, 2).sum(axis=1)

    def damage(self, history: Array, ultimate_rotation: float | Array) -> Array:
        """Mehanny and Deierlein's index, at the worse end of each element."""
        rotations = np.repeat(np.broadcast_to(ultimate_rotation, len(self.elements)), 2).astype(float)
        unused = np.full(len(rotations), np.nan)
        indices = MehannyDeierlein()(self._member_history(history), Capacity(rotations, unused, unused))
        return indices.reshape(-1, 2).max(axis=1)

    def cost(self, history: Array, ultimate_rotation: float | Array, replacement_costs: float | Array) -> float:
        """Of repairing them all, as the loss chain prices a member."""
        return float(
            member_costs(self.damage(history, ultimate_rotation), np.asarray(replacement_costs), Errors()).sum()
        )

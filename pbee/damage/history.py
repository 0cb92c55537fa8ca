"""What a structural damage model reads. A hinge is one end of a member, bending about one axis."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pbee.quantities import Array, Flags, Indices
from pbee.structure.model.peaks import peaks
from pbee.support.jit import compiled

# Plastic rotation must turn back by this many radians to start a new half cycle.
REVERSAL_TOLERANCE = 1e-5


@dataclass(frozen=True, eq=False)
class Capacity:
    """One value a hinge. Moments are magnitudes."""

    ultimate_rotation: Array
    """The plastic rotation at failure under one push."""
    positive_yield_moment: Array
    negative_yield_moment: Array

    @property
    def yield_moment(self) -> Array:
        """The mean of the two signs'."""
        return (self.positive_yield_moment + self.negative_yield_moment) / 2


@dataclass(frozen=True, eq=False)
class HalfCycles:
    """Every hinge's half cycles, each from one reversal of plastic rotation to the next, in order of time."""

    hinges: int
    hinge: Indices
    positive: Flags
    primary: Flags
    """Whether it exceeded all of its hinge's earlier ones of the same sign."""
    amplitude: Array
    energy: Array

    def total(self, values: Array, where: Flags) -> Array:
        """The sum of `values` over the chosen half cycles, for each hinge."""
        return np.bincount(self.hinge[where], values[where], self.hinges).astype(float)

    def largest(self, values: Array, where: Flags) -> Array:
        result = np.zeros(self.hinges)
        np.maximum.at(result, self.hinge[where], values[where])
        return result


@dataclass(frozen=True, eq=False)
class MemberHistory:
    """Histories are [step, hinge], in radians and N m. Their summaries have one value a hinge."""

    rotation: Array
    """From the member's chord, elastic part included."""
    plastic_rotation: Array
    moment: Array

    @cached_property
    def peak_rotation(self) -> Array:
        return peaks(self.rotation).astype(float)

    @cached_property
    def peak_plastic_rotation(self) -> Array:
        return peaks(self.plastic_rotation).astype(float)

    @cached_property
    def half_cycles(self) -> HalfCycles:
        hinges = self.plastic_rotation.shape[1]
        yielded = np.flatnonzero(self.peak_plastic_rotation > REVERSAL_TOLERANCE)
        hinge, change, energy, primary = _count_half_cycles(self.plastic_rotation, self.moment, yielded).T
        return HalfCycles(hinges, hinge.astype(int), change > 0, primary > 0, np.abs(change), np.maximum(energy, 0))

    @cached_property
    def dissipated_energy(self) -> Array:
        """The work of the moment on the plastic rotation."""
        cycles = self.half_cycles
        return cycles.total(cycles.energy, np.ones_like(cycles.primary))


@compiled
def _count_half_cycles(plastic: Array, moment: Array, hinges: Indices) -> Array:
    """Rows of (hinge, change in plastic rotation, energy, whether primary)."""
    found = [0.0] * 0
    steps, count = len(plastic), len(hinges)
    # For each hinge: plastic rotation and work at the last reversal, and at the furthest point since.
    start, start_work, far, far_work = np.zeros((4, count))
    work, largest = np.zeros(count), np.zeros((count, 2))
    for step in range(steps + 1):
        for i in range(count):
            hinge, change = hinges[i], far[i] - start[i]
            if step < steps:
                now = plastic[step, hinge]
                if step:
                    work[i] += (now - plastic[step - 1, hinge]) * (moment[step, hinge] + moment[step - 1, hinge]) / 2
                onward = (now - far[i]) * change > 0
                if not onward and abs(now - far[i]) <= REVERSAL_TOLERANCE:
                    continue
            if change != 0 and (step == steps or not onward):
                sign = int(change > 0)
                primary = 1.0 if abs(change) > largest[i, sign] else 0.0
                found.extend((float(hinge), change, far_work[i] - start_work[i], primary))
                largest[i, sign] = max(largest[i, sign], abs(change))
                start[i], start_work[i] = far[i], far_work[i]
            far[i], far_work[i] = now, work[i]
    return np.array(found).reshape(-1, 4)

"""What an engine returns, and the rules of a time history that both engines follow."""

import math
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from pbee.errors import InputError
from pbee.ground_motion.motion import Motion
from pbee.quantities import Array
from pbee.structure.model.model import Bearing, Model
from pbee.structure.model.peaks import peaks

FREE_PERIODS = 3
MOST_STEPS = 200_000
MOST_HINGE_STEPS = 60_000_000
GRAVITY_TOLERANCE = 1e-10
PUSHOVER_TOLERANCE = 1e-8
UNSTABLE = "the structure is unstable: it finds no balance under its own weight."
# A step that does not converge is tried again in this many parts.
SUBDIVISIONS = (4, 16, 64)
# Why a compiled solver stopped stepping.
FINISHED, COLLAPSED, STUCK = range(3)
_RELATIVE_TOLERANCE = 1e-2
_LEAST_TOLERANCE = 1e-10


class Outcome(StrEnum):
    CONVERGED = "converged"
    COLLAPSED = "collapsed"
    FAILED = "failed"


@dataclass(frozen=True, eq=False)
class Response:
    """A building's response to one motion, as far as the analysis came. The last axis is (x, y)."""

    outcome: Outcome
    periods: Array
    dt: float
    drift: Array
    """From the position under gravity: [step, storey, 2]"""
    peak_drift: Array
    residual_drift: Array
    peak_floor_acceleration: Array
    """Absolute, at the centre of mass: [floor, 2]"""
    peak_floor_velocity: Array
    peak_ground_acceleration: Array
    peak_ground_velocity: Array
    rotation: Array
    """From the chord, for each of the mesh's hinges: [step, hinge]"""
    moment: Array
    retried_steps: int
    seconds: float
    """The time history alone."""


@dataclass(frozen=True, eq=False)
class Pushover:
    """Up to the last point that converged."""

    roof_drift: Array
    base_shear: Array


class Histories(NamedTuple):
    """What an engine fills in, in SI, a row a step. Row 0 is the state under gravity."""

    drift: Array
    relative_acceleration: Array
    rotation: Array
    moment: Array

    @staticmethod
    def empty(storeys: int, hinges: int, steps: int) -> "Histories":
        if hinges * steps > MOST_HINGE_STEPS:
            raise InputError(
                f"{hinges:,} hinges over {steps:,} steps are past the limit of {MOST_HINGE_STEPS:,} values. "
                "Trim the motion, or give fewer members a rotation_capacity."
            )
        drift, acceleration = np.empty((2, steps, 2 * storeys))
        # The hinges are nearly all of an analysis's memory, and seven digits are plenty for damage.
        return Histories(drift, acceleration, *(np.empty((steps, hinges), np.float32) for _ in range(2)))


@dataclass(frozen=True, eq=False)
class Schedule:
    """A time history's load, step, damping and tolerance."""

    periods: Array
    ground: Array
    dt: float
    free_steps: int
    mass_damping: float
    stiffness_damping: float
    """Factors on the model's `Damping`."""
    tolerance: float
    """On the norm of an iteration's change in all displacements and rotations, in metres."""
    bearing: Bearing | None = None

    def response(self, histories: Histories, outcome: Outcome, steps: int, retried: int, seconds: float) -> Response:
        """From the first `steps` rows of the histories."""
        if self.bearing and (fallen := self.bearing.collapse_step(histories.rotation[:steps])) is not None:
            outcome, steps = Outcome.COLLAPSED, fallen + 1
        drift = (histories.drift[:steps] - histories.drift[0]).reshape(steps, -1, 2)
        acceleration = histories.relative_acceleration[:steps].reshape(steps, -1, 2) + self.ground[:steps, None]
        if outcome is Outcome.CONVERGED:
            # The centre of the free vibration. The window keeps a part cycle from shifting it.
            window = np.hanning(self.free_steps + 2)[1:-1]
            residual = np.einsum("t,tsd->sd", window / window.sum(), drift[-self.free_steps :])
        else:
            residual = drift[-1]
        return Response(
            outcome=outcome,
            periods=self.periods,
            dt=self.dt,
            drift=drift,
            peak_drift=peaks(drift),
            residual_drift=np.abs(residual),
            peak_floor_acceleration=peaks(acceleration),
            peak_floor_velocity=self._peak_velocity(acceleration),
            peak_ground_acceleration=peaks(self.ground),
            peak_ground_velocity=self._peak_velocity(self.ground),
            rotation=histories.rotation[:steps],
            moment=histories.moment[:steps],
            retried_steps=retried,
            seconds=seconds,
        )

    def _peak_velocity(self, acceleration: Array) -> Array:
        """By the trapezoidal rule from rest, which is Newmark's own."""
        return self.dt * peaks(acceleration.cumsum(axis=0) - acceleration / 2)


def schedule(model: Model, motion: Motion, periods: Array) -> Schedule:
    parts = math.ceil(motion.dt / model.settings.time_step - 1e-9)
    dt = motion.dt / parts
    free_steps = math.ceil(FREE_PERIODS * periods[0] / dt)
    steps = (len(motion.acceleration) + 1) * parts + 1 + free_steps
    if steps > MOST_STEPS:
        raise InputError(
            f"the analysis would take {steps:,} steps of {dt:g} s, and the limit is {MOST_STEPS:,}. "
            "Trim or resample the motion."
        )
    # The building starts at rest, so the ground does too, one step before the motion.
    points = np.pad(motion.acceleration, ((1, 1), (0, 0)))
    ground = np.column_stack([np.interp(np.arange(steps) / parts, np.arange(len(points)), p) for p in points.T])
    ground[:, len(model.mesh.floors.across) :] = 0
    first, second = 2 * np.pi / periods[:2][[0, -1]]
    ratio, factors = model.damping.ratio, (1.0, 1.0)
    if ratio is not None:
        factors = 2 * ratio / (first + second) * first * second, 2 * ratio / (first + second)
    # A displacement error e is an acceleration error of 4 e / dt^2, so the tolerance follows the shaking.
    tolerance = max(_RELATIVE_TOLERANCE * np.abs(ground).max() * dt**2, _LEAST_TOLERANCE)
    return Schedule(periods, ground, dt, free_steps, *factors, tolerance, model.bearing)


def pushover_pattern(model: Model, direction: int) -> Array:
    """Forces in proportion to mass times height, which sum to one: [node, 6]."""
    floors, forces = model.mesh.floors, np.zeros_like(model.masses)
    heights = np.maximum(model.mesh.positions[:, floors.up] - floors.levels[0], 0)
    forces[:, floors.across[direction]] = model.masses[:, floors.across[direction]] * heights
    return forces / forces.sum()

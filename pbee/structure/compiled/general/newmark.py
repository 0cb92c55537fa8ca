"""Newmark's average-acceleration steps. With a rate of 0 they are static."""

from typing import NamedTuple

from pbee.quantities import Array
from pbee.structure.compiled.elements import table
from pbee.structure.compiled.general import newton
from pbee.structure.compiled.general.ldl import Matrix, row_times
from pbee.structure.compiled.general.newton import Rule, System
from pbee.structure.compiled.general.slices import Slices, add_product
from pbee.structure.model.response import COLLAPSED, FINISHED, STUCK, Histories
from pbee.support.jit import apart, inlined


class State(NamedTuple):
    """At the last commit."""

    displacement: Array
    motion: Array
    """The velocities, the accelerations, and the coming step's change in each of the loads."""
    loads: Array
    """The ground's acceleration along x and y, and the part of gravity that acts."""
    residual: Array
    held: Array
    force: Array
    dashpot_forces: Array
    """One step earlier."""


class Recorder(NamedTuple):
    to_drifts: Matrix
    to_accelerations: Matrix
    to_rotations: Slices
    to_moments: Slices
    forces_to_moments: Slices
    gravity_moments: Array
    rotations: Array
    moments: Array
    """These two are scratch."""
    histories: Histories
    collapse_drift: float


@inlined
def _copy(source: Array, target: Array) -> None:
    for i in range(len(target)):
        target[i] = source[i]


@inlined
def _begin(system: System, rule: Rule, state: State, to_loads: Slices, loads: Array) -> None:
    """Find the residual of a step that does not move."""
    size, forces = len(system.step), system.forces
    for k in range(len(loads)):
        state.motion[2 * size + k] = loads[k] - state.loads[k]
    for i in range(size):
        system.step[i] = 0.0
    add_product(to_loads, state.motion, system.residual)
    if len(rule.damped) or len(rule.dashpots):
        newton.add_damping(system, rule, True)
        for k in range(len(rule.dashpots)):
            # The factor knows nothing of them, so their force is taken to keep its trend.
            row = len(forces.held) - len(rule.dashpots) + k
            forces.found[row] = 2 * forces.held[row] - state.dashpot_forces[k]
            state.dashpot_forces[k] = forces.held[row]
        newton.reckon(system)


@inlined
def _commit(system: System, rule: Rule, state: State, loads: Array) -> None:
    size, rows, forces = len(system.step), system.rows, system.forces
    velocities, accelerations = state.motion[:size], state.motion[size:]
    for i in range(size):
        gained = rule.rate * system.step[i] - 2 * velocities[i]
        state.displacement[i] += system.step[i]
        velocities[i] += gained
        accelerations[i] = rule.rate * gained - accelerations[i]
    for row in range(len(rows.force)):
        moved = rows.deformation[row] - forces.committed_deformation[row]
        forces.committed_rate[row] = rule.rate * moved - forces.committed_rate[row]
        forces.committed_deformation[row] = rows.deformation[row]
    _copy(loads, state.loads[: len(loads)])
    _copy(system.residual, state.residual)
    _copy(forces.held, state.held)
    _copy(rows.force, state.force)
    _copy(rows.tangent, system.entries.committed)
    table.settle(system.elements, True)


@inlined
def _go_back(system: System, state: State) -> None:
    _copy(system.forces.committed_deformation, system.rows.deformation)
    _copy(state.residual, system.residual)
    _copy(state.held, system.forces.held)
    _copy(state.force, system.rows.force)
    _copy(system.entries.committed, system.rows.tangent)
    table.settle(system.elements, False)


@inlined
def _record(recorder: Recorder, state: State, step: int) -> float:
    """Returns the largest drift."""
    (drift, acceleration, rotation, moment), largest = recorder.histories, 0.0
    for i in range(drift.shape[1]):
        drift[step, i] = row_times(recorder.to_drifts, i, state.displacement)
        acceleration[step, i] = row_times(recorder.to_accelerations, i, state.motion[len(state.displacement) :])
        largest = max(largest, abs(drift[step, i]))
    for hinge in range(rotation.shape[1]):
        recorder.rotations[hinge], recorder.moments[hinge] = 0.0, recorder.gravity_moments[hinge]
    add_product(recorder.to_rotations, state.displacement, recorder.rotations)
    add_product(recorder.forces_to_moments, state.force, recorder.moments)
    add_product(recorder.to_moments, state.displacement, recorder.moments)
    _copy(recorder.rotations, rotation[step])
    _copy(recorder.moments, moment[step])
    return largest


@apart
def advance(
    system: System, rule: Rule, state: State, to_loads: Slices, recorder: Recorder, loads: Array, row: int, stride: int
) -> tuple[int, int]:
    """Step through `loads`, recording every `stride` rows from `row` on. Returns why it stopped, and the steps made."""
    newton.add_damping(system, rule, True)
    newton.refactor(system, rule)
    for step in range(len(loads)):
        _begin(system, rule, state, to_loads, loads[step])
        if not newton.balance(system, rule):
            _go_back(system, state)
            return STUCK, step
        _commit(system, rule, state, loads[step])
        if _record(recorder, state, row + step * stride) >= recorder.collapse_drift:
            return COLLAPSED, step + 1
    return FINISHED, len(loads)

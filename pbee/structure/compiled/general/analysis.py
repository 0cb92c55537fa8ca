"""Any model under gravity, and its steps from there."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse

from pbee.errors import AnalysisError
from pbee.quantities import GRAVITY, Array
from pbee.structure.compiled.general import newmark, newton
from pbee.structure.compiled.general.layout import Layout
from pbee.structure.compiled.general.modes import find_modes
from pbee.structure.compiled.general.newmark import State
from pbee.structure.compiled.general.newton import Rule
from pbee.structure.compiled.general.slices import Slices
from pbee.structure.model import response
from pbee.structure.model.model import Model
from pbee.structure.model.response import FINISHED, Histories, Schedule

# The unbalanced force that a step may leave, as a part of a floor's mass times the peak ground acceleration.
TOLERANCE = 2e-4
# The part of that by which a member's forces may change before its sections are asked again.
SLACK = 0.05
_STATIC_TOLERANCE = 1e-7
_NO_PUSH = np.zeros((0, 0))


class Standing:
    """A model brought to stand under gravity. That is done once, however many motions follow."""

    def __init__(self, model: Model) -> None:
        self.layout = layout = Layout(model)
        self.system, self.recorder, size = layout.system(), layout.recorder(), layout.mass.shape[0]
        rows, modes = len(self.system.rows.force), len(model.damping.modal)
        self.state = State(*map(np.zeros, (size, 2 * size + 3, 3, size, rows, rows, modes)))
        floors, masses = model.mesh.floors, model.masses.ravel()
        shaken = np.zeros((2, *model.masses.shape))
        for direction, axis in enumerate(floors.across):
            shaken[direction, :, axis] = -model.masses[:, axis] / model.mesh.metre
        self.loads = np.column_stack([layout.to_nodes.T @ shaken.reshape(2, -1).T, layout.gravity])
        self.floor_mass = model.weight / GRAVITY / model.mesh.newton / len(floors.nodes)
        """The force, in the model's unit, that gives an average floor 1 m/s2."""
        self._root = sparse.csr_array((layout.to_nodes.T @ sparse.diags_array(np.sqrt(masses)))[:, masses > 0])
        self._static_loads = Slices.of(sparse.hstack([sparse.csr_array((size, 2 * size)), self.loads]))
        self._static = layout.factor.laid_out(layout.stiffness)
        self._stand(model)
        self.under_gravity = [history[0].copy() for history in self.recorder.histories]
        self._rules: dict[tuple[float, ...], tuple[Rule, Slices]] = {}
        self._saved = [(array, array.copy()) for array in self._changing()]

    def static_rule(self, gravity: float, most_passes: int = 200) -> Rule:
        tolerance = _STATIC_TOLERANCE * GRAVITY * self.floor_mass
        undamped = np.zeros(0, np.uint32), np.zeros((0, 2)), np.zeros(0)
        return Rule(self._static, 0.0, gravity, *undamped, tolerance, -tolerance, most_passes, _NO_PUSH)

    def step(self, rule: Rule) -> bool:
        """A static one, to the rule's gravity."""
        loads = np.array([[0.0, 0.0, rule.gravity]])
        found = newmark.advance(self.system, rule, self.state, self._static_loads, self.recorder, loads, 0, 0)
        return found[0] == FINISHED

    def _stand(self, model: Model) -> None:
        system, count = self.system, max(model.settings.mode_count, len(model.damping.modal))
        newton.find_initial_tangent(system, self.static_rule(0.0).slack)
        system.entries.initial[:] = system.entries.committed[:] = system.rows.tangent
        for states in (system.elements.beams.elements, system.elements.beams.points):
            states[1] = states[0]
        if not newton.refactor(system, self.static_rule(0.0)):
            raise AnalysisError(response.UNSTABLE)
        if not model.settings.loaded_periods:
            periods, shapes = find_modes(system.factor, self._root, count)
        done, size, least = 0.0, 1 / model.gravity.steps, 1 / model.gravity.steps / response.SUBDIVISIONS[-1]
        while done < 1 - 1e-9:
            if self.step(self.static_rule(min(done + size, 1.0))):
                done += size
            elif (size := size / 4) < least:
                raise AnalysisError(response.UNSTABLE)
        if model.settings.loaded_periods:
            # Periods want the very tangent, without what keeps the factor clear of a mechanism.
            exact = system._replace(entries=system.entries._replace(initial=0 * system.entries.initial))
            if not newton.refactor(exact, self.static_rule(1.0)):
                raise AnalysisError(response.UNSTABLE)
            periods, shapes = find_modes(system.factor, self._root, count)
        self.periods, modal = periods[: model.settings.mode_count], np.array(model.damping.modal)
        self._dashpots = 2 * modal * 2 * np.pi / periods[: len(modal)]
        if len(modal):
            self.system = self.layout.with_modes(system, shapes[: len(modal)])

    def _changing(self) -> Iterator[Any]:
        system, beams, springs = self.system, self.system.elements.beams, self.system.elements.springs
        yield from (*self.state, *system.rows, *system.forces, system.entries.committed, system.entries.damping)
        yield from (system.residual, system.tally, springs.states, springs.committed)
        yield from (beams.table, beams.states, beams.elements, beams.points, beams.triads)

    def restore(self) -> None:
        for array, saved in self._saved:
            array[...] = saved
        self.system.elements.beams.sections.work[:] = 0

    def dynamic_rule(self, model: Model, rate: float, of_mass: float, of_stiffness: float) -> tuple[Rule, Slices]:
        """With no tolerance yet. Also the map from the state's motion to what a step adds to the residual."""
        if (key := (rate, of_mass, of_stiffness)) not in self._rules:
            layout, factors = self.layout, of_stiffness * model.damping.of_stiffness
            of_entries = factors[layout.entry_owners]
            damping = layout.lumped(of_mass * model.damping.of_mass) + layout.linear(factors.sum(axis=1))
            damping += layout.of_rows(of_entries[:, 1] * self.system.entries.initial)
            damping.eliminate_zeros()
            linear = layout.factor.laid_out(layout.stiffness + rate * damping + rate**2 * layout.mass)
            damped = np.flatnonzero(of_entries[:, ::2].any(axis=1)).astype(np.uint32)
            rule = Rule(
                linear, rate, 1.0, damped, of_entries[damped, ::2].copy(), self._dashpots, 0.0, 0.0, 0, _NO_PUSH
            )
            to_loads = sparse.hstack([2 * (damping + rate * layout.mass), 2 * layout.mass, self.loads[:, :2]], "csr")
            self._rules[key] = rule, Slices.of(to_loads)
        return self._rules[key]


_LAST: list[Standing] = []


class GeneralAnalysis:
    def __init__(self, model: Model, most_iterations: int = 200, tightening: float = 1.0) -> None:
        if not _LAST or _LAST[0].layout.model is not model:
            _LAST[:] = [Standing(model)]
        self.model, self.standing, self.most_iterations = model, _LAST[0], most_iterations
        self.periods, self.tightening = self.standing.periods, tightening

    def start(self, steps: int) -> Histories:
        mesh, standing = self.model.mesh, self.standing
        standing.restore()
        histories = Histories.empty(len(mesh.floors.nodes), len(mesh.hinges), steps)
        self.recorder = standing.recorder._replace(
            histories=histories, collapse_drift=self.model.settings.collapse_drift
        )
        for history, first in zip(histories, standing.under_gravity, strict=True):
            history[0] = first
        return histories

    def advance(self, schedule: Schedule, parts: int, ground: Array, row: int) -> tuple[int, int]:
        standing, damping = self.standing, (schedule.mass_damping, schedule.stiffness_damping)
        rule, to_loads = standing.dynamic_rule(self.model, 2 * parts / schedule.dt, *damping)
        shaking = max(TOLERANCE / self.tightening * np.abs(schedule.ground).max(), _STATIC_TOLERANCE * GRAVITY)
        tolerance = float(shaking * standing.floor_mass)
        slack = SLACK * tolerance / parts**2
        rule = rule._replace(tolerance=tolerance, slack=slack, most_passes=self.most_iterations)
        standing.system.elements.beams.sections.work[:] = 0  # a step that failed may have left NaN in spare lanes
        loads = np.ascontiguousarray(ground)
        return newmark.advance(
            standing.system, rule, standing.state, to_loads, self.recorder, loads, row, int(parts == 1)
        )

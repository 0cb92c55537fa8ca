"""One sample of a regular stack, from its unloaded state on."""

import functools
from typing import Any

import numpy as np

from pbee.errors import AnalysisError
from pbee.quantities import Array
from pbee.structure.buildings.section_analysis import Concrete, Steel
from pbee.structure.compiled import lanes
from pbee.structure.compiled.banded import elements, materials, newmark
from pbee.structure.compiled.banded.elements import ROWS, STIFFNESSES, Elements
from pbee.structure.compiled.banded.layout import Layout, lay_out
from pbee.structure.compiled.banded.newmark import Recorder, Rule, System
from pbee.structure.compiled.banded.panels import Solver, with_floor_shapes
from pbee.structure.compiled.banded.section_forces import POINTS, FibreBlocks, FibreSet, SpringBlocks
from pbee.structure.compiled.lanes import LANES
from pbee.structure.model import response
from pbee.structure.model.model import ABOUT_Y, ABOUT_Z, AXIAL, SHEAR_Y, SHEAR_Z, TORSION, Model
from pbee.structure.model.response import FINISHED, Histories, Schedule

_GRAVITY_ITERATIONS = 500
_FIELDS = np.zeros(6, int)
_FIELDS[[AXIAL, ABOUT_Z, ABOUT_Y]] = np.flatnonzero(np.equal(*np.triu_indices(3)))
_FIELDS[[TORSION, SHEAR_Y, SHEAR_Z]] = elements.GJ, elements.SHEAR_Y, elements.SHEAR_Z


class BandedAnalysis:
    def __init__(self, model: Model, most_iterations: int = 200) -> None:
        self.model, self.layout, self.most_iterations = model, lay_out(model), most_iterations
        self.system = _system(model, self.layout)
        self.static, self.flexibility = self._factor(0.0, 0.0)
        """The flexibility is initial, of the floors' x, then their y, then their twists."""
        self._rules: dict[int, Rule] = {}

    @functools.cached_property
    def periods(self) -> Array:
        root = np.sqrt(self.system.masses)
        squares = np.linalg.eigvalsh(self.flexibility * np.outer(root, root))
        return 2 * np.pi * np.sqrt(squares[::-1][: self.model.settings.mode_count])

    def start(self, steps: int) -> Histories:
        layout, mesh = self.layout, self.model.mesh
        self.recorder = Recorder(
            layout.to_drifts,
            layout.to_rotations,
            layout.hinge_places,
            lanes.zeros(max(len(layout.to_drifts.rows), len(layout.to_rotations.rows))),
            Histories.empty(len(mesh.floors.nodes), len(mesh.hinges), steps),
            self.model.settings.collapse_drift,
        )
        rule = Rule(self.static, 0.0, 0.0, 0.0, response.GRAVITY_TOLERANCE, _GRAVITY_ITERATIONS)
        if newmark.advance(self.system, rule, self.recorder, np.zeros((1, 2)), 0, 0)[0] != FINISHED:
            raise AnalysisError(response.UNSTABLE)
        return self.recorder.histories

    def advance(self, schedule: Schedule, parts: int, ground: Array, row: int) -> tuple[int, int]:
        if parts not in self._rules:
            rate, damping = 2 * parts / schedule.dt, (schedule.mass_damping, schedule.stiffness_damping)
            solver, _ = self._factor(rate * (rate + damping[0]), rate * damping[1])
            solver = with_floor_shapes(solver, len(self.system.masses), len(self.system.trial))
            self._rules[parts] = Rule(solver, rate, *damping, schedule.tolerance / parts**2, self.most_iterations)
        return newmark.advance(self.system, self._rules[parts], self.recorder, ground, row, int(parts == 1))

    def _factor(self, of_mass: float, of_damped_stiffness: float) -> tuple[Solver, Array]:
        properties = self.system.elements.properties
        scale = 1 + of_damped_stiffness * properties[:, elements.DAMPED, None]
        storage = self.layout.assembly @ (properties[:, :STIFFNESSES] * scale).ravel()
        storage[self.layout.mass_places] += of_mass * self.system.masses
        return self.layout.elimination.factor(storage)


def _system(model: Model, layout: Layout) -> System:
    gravity = (layout.from_nodes @ model.gravity.nodes.ravel()).reshape(-1, LANES)
    masses = model.masses[list(model.mesh.floors.nodes)][:, [0, 1, 5]].T.ravel()
    displacement, velocity, *scratch = (lanes.zeros(len(gravity)) for _ in range(10))
    return System(
        _elements(model, layout),
        _damps_every_node(model),
        layout.to_motions,
        layout.to_loads,
        masses,
        lanes.aligned(gravity),
        displacement,
        velocity,
        np.zeros(masses.size),
        np.zeros(2),
        *scratch,
    )


def _damps_every_node(model: Model) -> bool:
    """Not so if a member without stiffness damping is meshed, or meets only its like."""
    damped, undamped = set[int](), set[int]()
    for element, weight in zip(model.mesh.elements, model.damping.of_stiffness[:, 1].tolist(), strict=True):
        (damped if weight else undamped).update(element.nodes)
    return undamped <= damped


def _elements(model: Model, layout: Layout) -> Elements:
    concrete, steel = _fibre_laws(model)
    stiffness = np.tensordot([2 * concrete.strength / concrete.strain, steel.modulus], layout.section_moments, 1)
    for of_section, section in zip(stiffness, model.sections, strict=True):
        for place, (name, values, _) in section.responses:
            of_section[_FIELDS[place]] = values[0] if name == "Elastic" else float(values[0]) / float(values[1])
    properties = lanes.zeros(len(layout.sections), elements.PROPERTIES)
    by_field = properties.transpose(0, 2, 1)
    by_field[..., :STIFFNESSES] = stiffness[layout.sections]
    by_field[..., elements.INVERSE_LENGTH] = layout.inverse_lengths
    by_field[..., elements.P_DELTA] = layout.leaning * layout.inverse_lengths
    by_field[..., elements.DAMPED] = model.damping.of_stiffness[layout.elements, 1]
    vectors = [lanes.zeros(ROWS, len(layout.sections)) for _ in range(4)]
    return Elements(properties, _fibre_blocks(concrete, steel, layout), _spring_blocks(model, layout), *vectors)


def _fibre_laws(model: Model) -> tuple[Concrete, Steel]:
    for section in model.sections:
        if section.fibres:
            concrete, steel = (np.array(material.arguments, float) for material, _ in section.fibres)
            return Concrete(*(-concrete).tolist()), Steel(*steel.tolist())
    return Concrete(1.0, 1.0, 1.0, 2.0), Steel(1.0, 1.0, 0.0)


def _fibre_blocks(concrete: Concrete, steel: Steel, layout: Layout) -> FibreBlocks:
    concretes = FibreSet(*layout.concrete_fibres, materials.new_concrete(POINTS * layout.concrete_fibres[0][-1]))
    steels = FibreSet(*layout.steel_fibres, lanes.zeros(POINTS * layout.steel_fibres[0][-1]))
    stiffness = lanes.aligned(steel.modulus * layout.steel_moments)
    return FibreBlocks(concrete, concretes, steel, steels, stiffness, np.zeros(layout.fibre_blocks, bool))


def _spring_blocks(model: Model, layout: Layout) -> SpringBlocks:
    used = layout.sections[layout.fibre_blocks :][: layout.hysteretic_blocks]
    points, degradation = np.ones((len(model.sections), 2, 12)), 0.0
    for number in set(used.ravel().tolist()):
        responses = dict(model.sections[number].responses)
        # Beams do not bend in plan, so any backbone serves for that axis.
        laws: list[Any] = [responses[place] for place in (ABOUT_Z, ABOUT_Y) if responses[place].name == "Hysteretic"]
        points[number], degradation = (laws[0].arguments[:12], laws[-1].arguments[:12]), laws[0].arguments[-1]
    backbones = np.abs(points).reshape(-1, 2, 2, 3, 2)[used][..., ::-1].swapaxes(1, 2)
    springs = materials.new_springs(backbones).reshape(-1, 2, materials.SPRING_FIELDS, LANES)
    return SpringBlocks(lanes.aligned(np.repeat(springs, POINTS, axis=0)), degradation, np.zeros(len(springs), bool))

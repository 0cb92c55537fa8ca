"""A script, with its surveyed adapter, as the one model."""

import functools
from collections.abc import Mapping

import numpy as np

from pbee.errors import AnalysisError, InputError
from pbee.quantities import Array, Indices
from pbee.structure.engines import engine_named
from pbee.structure.model import kinematics
from pbee.structure.model.commands import Commands
from pbee.structure.model.mesh import Floors, Mesh
from pbee.structure.model.model import Damping, Model, Settings
from pbee.structure.model.structure import Member, Structure
from pbee.structure.scripts.adapter import FORCES, LENGTHS, Adapter, Survey
from pbee.structure.scripts.finding.backbones import has_dashpot
from pbee.structure.scripts.finding.floors import moving_masses
from pbee.structure.scripts.finding.hinges import Hinges, find_hinges
from pbee.structure.scripts.finding.members import BEAM_COLUMNS, Finder
from pbee.structure.scripts.reading.whole import Reading
from pbee.structure.scripts.running import record
from pbee.structure.scripts.running.source import GravityFailed


class ScriptStructure(Structure):
    def __init__(self, adapter: Adapter) -> None:
        self.adapter, self.assumed_prices = adapter, adapter.assumed or ()
        self.warnings = (*(adapter.notes or ()), *self.assumed_prices)
        if survey := adapter._survey:
            self.fallback, self.findings = survey.fallback, survey.findings
            self.angle = 0.0 if adapter.format_version > 1 and len(survey.model.mesh.floors.across) == 1 else None

    @functools.cached_property
    def members(self) -> tuple[Member, ...]:
        return tuple(
            Member(f"{group.kind} {elements[0]}", group.kind, group.storey, group.replacement_cost or 0.0)
            for group in self.adapter.members or ()
            for elements in group.elements
        )

    @property
    def assessed(self) -> Indices:
        return np.arange(len(self.members))

    @property
    def mesh(self) -> Mesh | None:
        return self._survey.model.mesh if self.adapter._survey else None

    def model(self, values: Mapping[str, float] | None = None) -> Model:
        adapter, survey = self.adapter, self._survey
        if not (values and adapter.parameters):
            return survey.model
        try:
            recorded = record(survey.source, {name: values[f"parameter_{name}"] for name in adapter.parameters})
        except GravityFailed as error:
            raise AnalysisError(str(error)) from None  # of this sample alone
        reading = Reading(recorded.commands)
        reading.stand()
        return model_of(Finder(reading, floors_of(reading, adapter)), adapter)[0]

    def examine(self) -> Array:
        return engine_named("opensees" if self.fallback else "compiled").periods(self.model())

    @property
    def _survey(self) -> Survey:
        if self.adapter._survey is None:
            raise InputError(f"a stored run's script is never run. Give {self.adapter.script.file}, or its adapter.")
        return self.adapter._survey


def require(kind: str, wanted: list[int], present: Mapping[int, int]) -> None:
    if missing := sorted(set(wanted) - present.keys()):
        raise InputError(f"it leaves no {kind} {missing[0]}. Check the adapter's tags.")


def floors_of(reading: Reading, adapter: Adapter) -> Floors:
    """Nodes with no heights of their own are moved to those that the adapter gives."""
    script = adapter.script
    assert script.vertical and script.floors and script.base is not None
    require("node", tags := [script.base, *script.floors], reading.node_numbers)
    nodes, up = [reading.node_numbers[tag] for tag in tags], "xyz".index(script.vertical)
    if script.storey_heights:
        reading.positions[nodes[1:], up] = reading.positions[nodes[0], up] + np.cumsum(script.storey_heights)
    levels, across = reading.positions[nodes, up], (0, 3 - up)[: 2 - reading.plane]
    if adapter.format_version > 1:
        across = tuple(axis for axis in across if moving_masses(reading, up)[:, axis].any()) or across
    steps = np.zeros((2, 2, 6))
    steps[range(len(across)), :, across] = [-1, 1]
    heights = np.where(np.diff(levels) == 0, np.inf, np.diff(levels))
    rows = ((nodes[n : n + 2], step.ravel() / height) for n, height in enumerate(heights) for step in steps)
    return Floors(tuple(nodes[1:]), up, across, levels, kinematics.over_nodes(rows, len(reading.tags)))


def model_of(finder: Finder, adapter: Adapter) -> tuple[Model, Hinges]:
    """The script must stand in OpenSees under gravity."""
    reading, script, analysis, groups = finder.reading, adapter.script, adapter.analysis, adapter.members or ()
    metre, newton = LENGTHS[str(script.length_unit)], FORCES[str(script.force_unit)]
    require("element", [tag for group in groups for tags in group.elements for tag in tags], reading.element_numbers)
    hinges = find_hinges(finder, groups, metre * newton)
    mesh = Mesh(
        reading.tags,
        reading.positions,
        reading.free,
        reading.plane,
        tuple(reading.ties),
        reading.elements,
        finder.floors,
        hinges.hinges,
        hinges.rotations,
        hinges.directions,
        metre,
        newton,
    )
    damping = reading.own_damping() if script.keep_damping else _our_damping(reading, analysis.damping_ratio)
    model = Model(
        mesh,
        tuple(reading.catalogue.sections),
        reading.masses,
        reading.gravity,
        damping,
        hinges.properties,
        Settings(analysis.time_step, analysis.collapse_drift, adapter.mode_count, loaded_periods=True),
        functools.partial(Commands, *reading.commands),
        tuple(reading.lacks),
    )
    return model, hinges


def _our_damping(reading: Reading, ratio: float) -> Damping:
    """A spring's initial stiffness would go on damping once it has yielded, often with more force than it can carry."""
    weights = np.zeros((len(reading.elements), 3))
    for row, element in zip(weights, reading.elements, strict=True):
        if not any(has_dashpot(reading.catalogue.sections[number]) for number in element.sections):
            is_constant = element.kind in BEAM_COLUMNS and not element.turns_its_initial_stiffness(reading.plane)
            row[1 if is_constant else 2] = reading.stiffness_left
    return Damping(reading.masses, weights, ratio)

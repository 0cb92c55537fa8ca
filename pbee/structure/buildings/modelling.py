"""A sample of a building as the one model."""

import functools
from collections.abc import Mapping

import numpy as np

from pbee.errors import AnalysisError
from pbee.quantities import Array, Indices
from pbee.structure.buildings import checks
from pbee.structure.buildings.building import Building
from pbee.structure.buildings.frame import Frame, bending_axes, resolve
from pbee.structure.buildings.hinges import doubts
from pbee.structure.buildings.hinges.members import STIFFER, spring
from pbee.structure.buildings.meshing import distinct_sections, mesh_of
from pbee.structure.buildings.sample import Sample, sample, shared
from pbee.structure.buildings.section_analysis import Concrete, Steel
from pbee.structure.buildings.wording import commands_of
from pbee.structure.model.mesh import Mesh
from pbee.structure.model.model import (
    ABOUT_Y,
    ABOUT_Z,
    AXIAL,
    SHEAR_Y,
    SHEAR_Z,
    TORSION,
    Bearing,
    Damping,
    Gravity,
    Material,
    Model,
    Section,
    Settings,
    elastic,
)
from pbee.structure.model.structure import Member, Structure

_CRACKED_TORSION = 0.1


class FileStructure(Structure):
    def __init__(self, building: Building) -> None:
        self.frame = resolve(building)
        if self.frame.is_hinged:
            self.columns_fail = "capacity_shear_drift" in building.capacities
            shears = ", and its columns can fail in shear" * self.columns_fail
            self.findings = (f"Its hinged members lose strength{shears}.",)

    @functools.cached_property
    def members(self) -> tuple[Member, ...]:
        return tuple(Member(m.name, m.kind, m.storey, m.group.replacement_cost) for m in self.frame.members)

    @functools.cached_property
    def assessed(self) -> Indices:
        return np.unique(self.frame.hinge_members)

    @property
    def mesh(self) -> Mesh:
        return mesh_of(self.frame, False)

    def model(self, values: Mapping[str, float] | None = None) -> Model:
        return model_of(sample(self.frame, values))

    @functools.cached_property
    def warnings(self) -> tuple[str, ...]:  # type: ignore[override]
        try:
            return tuple(doubts.warnings(sample(self.frame)))
        except AnalysisError:
            return ()  # `examine` refuses it

    def examine(self) -> Array:
        return checks.checked_periods(self.frame, self.model)


def model_of(drawn: Sample, force_based: bool = False) -> Model:
    frame, building, mesh = drawn.frame, drawn.frame.building, mesh_of(drawn.frame, force_based)
    masses, (floors, shares, damped) = np.zeros((len(mesh.tags), 6)), _constants(frame)
    masses[len(frame.nodes) :, [0, 1, 5]] = drawn.masses
    loads = np.zeros_like(masses)
    loads[: len(frame.nodes), 2] = -shares * drawn.floor_weights[floors]
    backbones = drawn.section_backbones if force_based else drawn.backbones
    model = Model(
        mesh,
        tuple(_section(drawn, backbones, *owner) for owner in distinct_sections(frame)[0]),
        masses,
        Gravity(loads),
        Damping(masses, damped, building.analysis.damping_ratio),
        drawn.hinge_properties,
        Settings(building.analysis.time_step, building.analysis.collapse_drift, building.mode_count, frame.is_hinged),
        commands=lambda: commands_of(model),
        bearing=_bearing(drawn),
    )
    return model


@functools.lru_cache(maxsize=4)
def _constants(frame: Frame) -> tuple[Indices, Array, Array]:
    """Each node's floor and its share of that floor's weight, and where stiffness damps."""
    floors, shares = np.zeros(len(frame.nodes), int), np.zeros(len(frame.nodes))
    for key, share in frame.weight_shares.items():
        floors[frame.floor_nodes[key]], shares[frame.floor_nodes[key]] = key[1] - 1, share
    groups = [frame.members[element.member].group for element in frame.elements]
    # A hinge that was damped would go on carrying force once it had failed. The member makes up for its share.
    damped = [
        group.stiffness_damping * ((1 + 1 / STIFFER) * bool(element.length) if group.model == "hinged" else 1)
        for group, element in zip(groups, frame.elements, strict=True)
    ]
    return floors, shares, np.outer(damped, [0.0, 1.0, 0.0])


def _bearing(drawn: Sample) -> Bearing | None:
    frame, hinges = drawn.frame, drawn.frame.hinges[::2]
    limits = np.array(
        [
            drawn.hinges[h.member, h.axis].axial_failure if frame.members[h.member].group.model == "hinged" else np.inf
            for h in hinges
        ]
    )
    if not len(pairs := np.flatnonzero(limits < np.inf)):
        return None
    owners = frame.hinge_members[::2][pairs]
    storeys = np.array([member.storey - 1 for member in frame.members])
    shares = drawn.axial_loads / np.bincount(storeys, drawn.axial_loads)[storeys]
    return Bearing(pairs, limits[pairs], owners, storeys[owners], shares[owners])


def concrete_material(concrete: Concrete) -> Material:
    return Material("Concrete01", tuple(-value for value in concrete))


def steel_material(steel: Steel) -> Material:
    return Material("Steel01", tuple(steel))


def hysteretic_material(backbone: Array, degradation: float) -> Material:
    """With no pinching and no damage. The backbone is [sign, point, (deformation, force)]."""
    points = backbone[..., ::-1].ravel().tolist()
    return Material("Hysteretic", (*points[:6], *(-value for value in points[6:]), 1.0, 1.0, 0.0, 0.0, degradation))


def _section(drawn: Sample, backbones: Array, number: int, is_spring: bool) -> Section:
    frame, member = drawn.frame, drawn.frame.members[number]
    if member.group.model == "hinged":
        return _hinged_section(drawn, number, is_spring)
    if is_spring:
        return Section(
            tuple(zip((SHEAR_Y, SHEAR_Z), map(elastic, drawn.shear_stiffness[number].tolist()), strict=True))
        )
    torsion = TORSION, elastic(float(drawn.torsion_stiffness[number]))
    if member.group.model == "fibre":
        fibres = frame.fibres[member.group.section]
        both = (concrete_material(drawn.concrete), fibres.concrete), (steel_material(drawn.steel), fibres.steel)
        return Section((torsion,), both)
    axial, *bending = map(elastic, drawn.section_stiffness[number].diagonal().tolist())
    for axis in bending_axes(member) if member.group.model == "hysteretic" else ():
        bending[axis] = hysteretic_material(backbones[number, axis], frame.building.materials.unloading_degradation)
    return Section(((AXIAL, axial), (ABOUT_Z, bending[0]), (ABOUT_Y, bending[1]), torsion))


def _hinged_section(drawn: Sample, number: int, is_spring: bool) -> Section:
    member, is_steel = drawn.frame.members[number], bool(shared(drawn.frame).is_steel[number])
    backbones = {(ABOUT_Z, ABOUT_Y)[axis]: drawn.hinges[number, axis] for axis in bending_axes(member)}
    torsion = float(drawn.torsion_stiffness[number]) * (1 if is_steel else _CRACKED_TORSION)
    if is_spring:
        laws = [(response, spring(backbone, member.length, is_steel)) for response, backbone in backbones.items()]
        # No tie can join the twist of a beam that runs askew to its joint's.
        is_askew = member.kind == "beam" and np.abs(member.axes[0]).max() < 1
        return Section((*laws, *[(TORSION, elastic(100 * torsion / member.length))] * bool(is_askew)))
    stiffness = dict(zip((AXIAL, ABOUT_Z, ABOUT_Y), drawn.section_stiffness[number].diagonal().tolist(), strict=True))
    stiffness |= {response: backbone.stiffness * (1 + 1 / STIFFER) for response, backbone in backbones.items()}
    return Section(tuple((response, elastic(value)) for response, value in (stiffness | {TORSION: torsion}).items()))

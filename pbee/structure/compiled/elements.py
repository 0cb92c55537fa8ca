"""The forces of displacement-based beam-columns, from the motions of their ends.

A block is eight elements of one model: fibre blocks come first, then hysteretic, then elastic.
Curvature is linear along an element: its mean, less or plus its `tilt` at the two ends.
"""

from typing import NamedTuple

from pbee.jit import inlined, kernel
from pbee.quantities import Array, Indices
from pbee.structure.compiled import materials
from pbee.structure.compiled.lanes import load, spread, store
from pbee.structure.compiled.materials import Lanes
from pbee.structure.kinematics import END_Y, END_Z, START_Y, START_Z, STRETCH, SWAY_Y, SWAY_Z, TWIST
from pbee.structure.section_analysis import Concrete, Steel

ROWS = 8
# Gauss-Lobatto points, from -1 to 1 along the element.
POINTS = 3
_PLACES = (-1.0, 0.0, 1.0)
_WEIGHTS = (1 / 6, 2 / 3, 1 / 6)

EA, EA_Z, EA_Y, EI_Z, EI_ZY, EI_Y, GJ, SHEAR_Y, SHEAR_Z, INVERSE_LENGTH, P_DELTA, DAMPED = range(12)
STIFFNESSES, PROPERTIES = 9, 12
ARM_Z, ARM_Y, AREA = range(3)


class FibreSet(NamedTuple):
    """The fibres of one material. Block b's are those from starts[b] to starts[b + 1]."""

    starts: Indices
    geometry: Array
    """[fibre, (arm about z, arm about y, area), lane]"""
    state: Array
    """[point, fibre, field, lane]"""


class Elements(NamedTuple):
    properties: Array
    concrete: Concrete
    concrete_fibres: FibreSet
    steel: Steel
    steel_fibres: FibreSet
    springs: Array
    """One for each hysteretic block, point and axis."""
    degradation: float
    motions: Array
    """[block x row, lane], as are the next three."""
    memory: Array
    """The motions' velocity is rate * motions - memory."""
    forces: Array
    moments: Array
    """At the last commit, without damping. Only the rows of end rotations are filled."""


class Strains(NamedTuple):
    """Along an element, or the mean forces that work on them."""

    axial: Lanes
    mean_z: Lanes
    mean_y: Lanes
    tilt_z: Lanes
    tilt_y: Lanes


@inlined
def _strains(motions: tuple[Lanes, ...], inverse_length: Lanes) -> Strains:
    return Strains(
        motions[STRETCH] * inverse_length,
        (motions[END_Z] - motions[START_Z]) * inverse_length,
        (motions[END_Y] - motions[START_Y]) * inverse_length,
        (motions[START_Z] + motions[END_Z] - 2 * inverse_length * motions[SWAY_Y]) * (3 * inverse_length),
        (motions[START_Y] + motions[END_Y] + 2 * inverse_length * motions[SWAY_Z]) * (3 * inverse_length),
    )


@inlined
def _elastic(properties: Array, block: int, strain: Strains) -> Strains:
    a, a_z, a_y = load(properties, block, EA), load(properties, block, EA_Z), load(properties, block, EA_Y)
    z, zy, y = load(properties, block, EI_Z), load(properties, block, EI_ZY), load(properties, block, EI_Y)
    return Strains(
        a * strain.axial + a_z * strain.mean_z + a_y * strain.mean_y,
        a_z * strain.axial + z * strain.mean_z + zy * strain.mean_y,
        a_y * strain.axial + zy * strain.mean_z + y * strain.mean_y,
        (z * strain.tilt_z + zy * strain.tilt_y) * (1 / 3),
        (zy * strain.tilt_z + y * strain.tilt_y) * (1 / 3),
    )


@inlined
def _add_section(forces: Strains, point: int, axial: Lanes, about_z: Lanes, about_y: Lanes) -> Strains:
    weight, lever = _WEIGHTS[point], _WEIGHTS[point] * _PLACES[point]
    return Strains(
        forces.axial + weight * axial,
        forces.mean_z + weight * about_z,
        forces.mean_y + weight * about_y,
        forces.tilt_z + lever * about_z,
        forces.tilt_y + lever * about_y,
    )


@inlined
def _fibre_forces(elements: Elements, block: int, strain: Strains, commit: bool) -> Strains:
    zero = spread(0.0)
    forces = Strains(zero, zero, zero, zero, zero)
    for point in range(POINTS):
        curve_z = strain.mean_z + _PLACES[point] * strain.tilt_z
        curve_y = strain.mean_y + _PLACES[point] * strain.tilt_y
        axial = about_z = about_y = zero
        starts, geometry, state = elements.concrete_fibres
        for fibre in range(starts[block], starts[block + 1]):
            arm_z, arm_y = load(geometry, fibre, ARM_Z), load(geometry, fibre, ARM_Y)
            stretch = strain.axial + arm_z * curve_z + arm_y * curve_y
            slope, intercept = load(state, point, fibre, 0), load(state, point, fibre, 1)
            force = materials.concrete_stress(elements.concrete, stretch, slope, intercept) * load(
                geometry, fibre, AREA
            )
            axial, about_z, about_y = axial + force, about_z + force * arm_z, about_y + force * arm_y
            if commit:
                slope, intercept = materials.concrete_unloading(elements.concrete, stretch, slope, intercept)
                store(state, slope, point, fibre, 0)
                store(state, intercept, point, fibre, 1)
        starts, geometry, state = elements.steel_fibres
        for fibre in range(starts[block], starts[block + 1]):
            arm_z, arm_y = load(geometry, fibre, ARM_Z), load(geometry, fibre, ARM_Y)
            stretch = strain.axial + arm_z * curve_z + arm_y * curve_y
            stress = materials.steel_stress(elements.steel, stretch, load(state, point, fibre, 0))
            force = stress * load(geometry, fibre, AREA)
            axial, about_z, about_y = axial + force, about_z + force * arm_z, about_y + force * arm_y
            if commit:
                store(state, materials.steel_intercept(elements.steel, stretch, stress), point, fibre, 0)
        forces = _add_section(forces, point, axial, about_z, about_y)
    return forces


@inlined
def _spring_moment(elements: Elements, spring: int, curvature: Lanes, commit: bool) -> Lanes:
    moment = materials.spring_force(elements.springs, spring, curvature)
    if commit:
        materials.commit_spring(elements.springs, spring, curvature, moment, elements.degradation)
    return moment


@inlined
def _hysteretic_forces(elements: Elements, block: int, first: int, strain: Strains, commit: bool) -> Strains:
    zero = spread(0.0)
    forces = Strains(load(elements.properties, block, EA) * strain.axial, zero, zero, zero, zero)
    for point in range(POINTS):
        spring = first + 2 * point
        about_z = _spring_moment(elements, spring, strain.mean_z + _PLACES[point] * strain.tilt_z, commit)
        about_y = _spring_moment(elements, spring + 1, strain.mean_y + _PLACES[point] * strain.tilt_y, commit)
        forces = _add_section(forces, point, zero, about_z, about_y)
    return forces


@inlined
def _load_rows(array: Array, row: int) -> tuple[Lanes, ...]:
    first = load(array, row), load(array, row + 1), load(array, row + 2), load(array, row + 3)
    return first + (load(array, row + 4), load(array, row + 5), load(array, row + 6), load(array, row + 7))  # noqa: RUF005


@inlined
def _store_moments(array: Array, row: int, forces: Strains) -> None:
    store(array, 3 * forces.tilt_z - forces.mean_z, row + START_Z)
    store(array, 3 * forces.tilt_z + forces.mean_z, row + END_Z)
    store(array, 3 * forces.tilt_y - forces.mean_y, row + START_Y)
    store(array, 3 * forces.tilt_y + forces.mean_y, row + END_Y)


@kernel
def find_forces(elements: Elements, rate: float, damping: float, commit: bool) -> None:
    """Fill `forces` from `motions`, with stiffness-proportional damping and P-delta.

    A commit makes this the state that later steps start from, and leaves the forces of a next
    step that has not yet moved.
    """
    properties, out = elements.properties, elements.forces
    fibre_blocks = len(elements.concrete_fibres.starts) - 1
    for block in range(len(properties)):
        row, inverse_length = ROWS * block, load(properties, block, INVERSE_LENGTH)
        motions = _load_rows(elements.motions, row)
        strain = _strains(motions, inverse_length)
        first_spring = 2 * POINTS * (block - fibre_blocks)
        if block < fibre_blocks:
            static = _fibre_forces(elements, block, strain, commit)
        elif first_spring < len(elements.springs):
            static = _hysteretic_forces(elements, block, first_spring, strain, commit)
        else:
            static = _elastic(properties, block, strain)
        if commit:
            _store_moments(elements.moments, row, static)
        # Damping is the elastic force of the displacement that the velocity covers in `damping` seconds.
        seconds = damping * load(properties, block, DAMPED)
        for place in range(row, row + ROWS):
            moved = rate * load(elements.motions, place)
            if commit:
                store(elements.memory, 2 * moved - load(elements.memory, place), place)
            store(out, seconds * (moved - load(elements.memory, place)), place)
        lead = _load_rows(out, row)
        viscous = _elastic(properties, block, _strains(lead, inverse_length))
        both = Strains(
            static.axial + viscous.axial,
            static.mean_z + viscous.mean_z,
            static.mean_y + viscous.mean_y,
            static.tilt_z + viscous.tilt_z,
            static.tilt_y + viscous.tilt_y,
        )
        _store_moments(out, row, both)
        store(out, both.axial, row + STRETCH)
        store(out, load(properties, block, GJ) * inverse_length * (motions[TWIST] + lead[TWIST]), row + TWIST)
        leaning = static.axial * load(properties, block, P_DELTA)
        shear_y = load(properties, block, SHEAR_Y) * (motions[SWAY_Y] + lead[SWAY_Y])
        shear_z = load(properties, block, SHEAR_Z) * (motions[SWAY_Z] + lead[SWAY_Z])
        store(out, shear_y + leaning * motions[SWAY_Y] - 6 * inverse_length * both.tilt_z, row + SWAY_Y)
        store(out, shear_z + leaning * motions[SWAY_Z] + 6 * inverse_length * both.tilt_y, row + SWAY_Z)

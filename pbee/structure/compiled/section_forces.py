"""The mean section forces of a block of eight elements, from their strains.

Curvature is linear along an element: its mean, less or plus its `tilt` at the two ends. Steel and
springs that have never left their first line are summed in closed form, which gives the same forces.
"""

from typing import NamedTuple

from pbee.jit import inlined
from pbee.quantities import Array, Flags, Indices
from pbee.structure.compiled import materials
from pbee.structure.compiled.lanes import anywhere, load, maximum, spread, store
from pbee.structure.compiled.materials import Lanes
from pbee.structure.section_analysis import Concrete, Steel

# Gauss-Lobatto points, from -1 to 1 along the element.
POINTS = 3
_PLACES = (-1.0, 0.0, 1.0)
_WEIGHTS = (1 / 6, 2 / 3, 1 / 6)

# The upper triangle of a section's stiffness. Steel's is followed by its longest arms.
EA, EA_Z, EA_Y, EI_Z, EI_ZY, EI_Y, REACH_Z, REACH_Y = range(8)
ARM_Z, ARM_Y, AREA = range(3)


class Strains(NamedTuple):
    """Along an element, or the mean forces that work on them."""

    axial: Lanes
    mean_z: Lanes
    mean_y: Lanes
    tilt_z: Lanes
    tilt_y: Lanes


class FibreSet(NamedTuple):
    """The fibres of one material. Block b's states are those from starts[b] to starts[b + 1]."""

    starts: Indices
    shapes: Indices
    """Where each block's geometry starts. Blocks that are alike share it."""
    geometry: Array
    """[fibre, (arm about z, arm about y, area), lane]"""
    state: Array
    """[point, fibre, field, lane]"""


class FibreBlocks(NamedTuple):
    concrete: Concrete
    concrete_fibres: FibreSet
    steel: Steel
    steel_fibres: FibreSet
    steel_stiffness: Array
    yielded: Flags


class SpringBlocks(NamedTuple):
    springs: Array
    """One for each block, axis and point."""
    degradation: float
    cracked: Flags
    """For each block and axis."""


@inlined
def add(first: Strains, second: Strains) -> Strains:
    return Strains(
        first.axial + second.axial,
        first.mean_z + second.mean_z,
        first.mean_y + second.mean_y,
        first.tilt_z + second.tilt_z,
        first.tilt_y + second.tilt_y,
    )


@inlined
def elastic_forces(stiffness: Array, block: int, strain: Strains) -> Strains:
    a, a_z, a_y = load(stiffness, block, EA), load(stiffness, block, EA_Z), load(stiffness, block, EA_Y)
    z, zy, y = load(stiffness, block, EI_Z), load(stiffness, block, EI_ZY), load(stiffness, block, EI_Y)
    return Strains(
        a * strain.axial + a_z * strain.mean_z + a_y * strain.mean_y,
        a_z * strain.axial + z * strain.mean_z + zy * strain.mean_y,
        a_y * strain.axial + zy * strain.mean_z + y * strain.mean_y,
        (z * strain.tilt_z + zy * strain.tilt_y) * (1 / 3),
        (zy * strain.tilt_z + y * strain.tilt_y) * (1 / 3),
    )


@inlined
def _size(value: Lanes) -> Lanes:
    return maximum(value, 0.0 - value)


@inlined
def _concrete(concrete: Concrete, state: Array, point: int, fibre: int, strain: Lanes, commit: bool) -> Lanes:
    slope, intercept = load(state, point, fibre, 0), load(state, point, fibre, 1)
    if commit and anywhere(materials.concrete_goes_further(concrete, strain, slope, intercept)):
        new_slope, new_intercept = materials.concrete_unloading(concrete, strain, slope, intercept)
        store(state, new_slope, point, fibre, 0)
        store(state, new_intercept, point, fibre, 1)
    return materials.concrete_stress(concrete, strain, slope, intercept)


@inlined
def _steel(steel: Steel, state: Array, point: int, fibre: int, strain: Lanes, commit: bool) -> Lanes:
    stress = materials.steel_stress(steel, strain, load(state, point, fibre, 0))
    if commit:
        store(state, materials.steel_intercept(steel, strain, stress), point, fibre, 0)
    return stress


@inlined
def _integrate(law: Lanes, material: Lanes, fibres: FibreSet, block: int, strain: Strains, commit: bool) -> Strains:
    starts, shapes, geometry, state = fibres
    zero, shape = spread(0.0), shapes[block] - starts[block]
    forces = Strains(zero, zero, zero, zero, zero)
    for point in range(POINTS):
        curve_z = strain.mean_z + _PLACES[point] * strain.tilt_z
        curve_y = strain.mean_y + _PLACES[point] * strain.tilt_y
        axial = about_z = about_y = zero
        for fibre in range(starts[block], starts[block + 1]):
            arm_z, arm_y = load(geometry, shape + fibre, ARM_Z), load(geometry, shape + fibre, ARM_Y)
            stress = law(material, state, point, fibre, strain.axial + arm_z * curve_z + arm_y * curve_y, commit)
            force = stress * load(geometry, shape + fibre, AREA)
            axial, about_z, about_y = axial + force, about_z + force * arm_z, about_y + force * arm_y
        weight, lever = _WEIGHTS[point], _WEIGHTS[point] * _PLACES[point]
        forces = add(
            forces, Strains(weight * axial, weight * about_z, weight * about_y, lever * about_z, lever * about_y)
        )
    return forces


@inlined
def fibre_forces(blocks: FibreBlocks, block: int, strain: Strains, commit: bool) -> Strains:
    concrete = _integrate(_concrete, blocks.concrete, blocks.concrete_fibres, block, strain, commit)
    most = _size(strain.axial)
    most += load(blocks.steel_stiffness, block, REACH_Z) * (_size(strain.mean_z) + _size(strain.tilt_z))
    most += load(blocks.steel_stiffness, block, REACH_Y) * (_size(strain.mean_y) + _size(strain.tilt_y))
    if not blocks.yielded[block] and not anywhere(most * blocks.steel.modulus > blocks.steel.yield_stress):
        return add(concrete, elastic_forces(blocks.steel_stiffness, block, strain))
    blocks.yielded[block] |= commit
    return add(concrete, _integrate(_steel, blocks.steel, blocks.steel_fibres, block, strain, commit))


@inlined
def _bend(blocks: SpringBlocks, row: int, mean: Lanes, tilt: Lanes, commit: bool) -> tuple[Lanes, Lanes]:
    springs, first = blocks.springs, POINTS * row
    if not blocks.cracked[row] and not anywhere(_size(mean) + _size(tilt) > materials.linear_range(springs, first)):
        stiffness = load(springs, first, 0, materials.STIFFNESS)
        return stiffness * mean, stiffness * tilt * (1 / 3)
    blocks.cracked[row] |= commit
    mean_moment = tilt_moment = spread(0.0)
    for point in range(POINTS):
        curvature = mean + _PLACES[point] * tilt
        moment = materials.spring_force(springs, first + point, curvature)
        if commit:
            materials.commit_spring(springs, first + point, curvature, moment, blocks.degradation)
        mean_moment += _WEIGHTS[point] * moment
        tilt_moment += _WEIGHTS[point] * _PLACES[point] * moment
    return mean_moment, tilt_moment


@inlined
def spring_forces(blocks: SpringBlocks, block: int, axial_stiffness: Lanes, strain: Strains, commit: bool) -> Strains:
    mean_z, tilt_z = _bend(blocks, 2 * block, strain.mean_z, strain.tilt_z, commit)
    mean_y, tilt_y = _bend(blocks, 2 * block + 1, strain.mean_y, strain.tilt_y, commit)
    return Strains(axial_stiffness * strain.axial, mean_z, mean_y, tilt_z, tilt_y)

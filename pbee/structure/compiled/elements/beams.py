"""What beam-columns share. Their deformations are the stretch, both ends' rotations about z, then those about y.

Each keeps the state at which its sections were last asked, and extends that along its tangent for as long as no force
changes by more than the tolerance. Nothing is lost by that: the next asking starts from the kept state.
"""

from typing import NamedTuple

import numpy as np

from pbee.quantities import Array, Indices
from pbee.structure.compiled import lanes
from pbee.structure.compiled.blocks import block
from pbee.structure.compiled.elements import p_delta, sections, springs
from pbee.structure.compiled.elements.sections import Cut, Sections
from pbee.structure.compiled.general.parts import Block, Parts
from pbee.structure.compiled.lanes import LANES
from pbee.structure.compiled.materials.law import NotCompiled, address_of
from pbee.structure.compiled.materials.terms import split
from pbee.structure.model import kinematics
from pbee.structure.model.mesh import Element
from pbee.structure.model.model import Material
from pbee.support.jit import inlined

DISPLACEMENT_BASED, FORCE_BASED = range(2)
# The columns of `Beams.table`.
KIND, ROW, ENTRY, FIRST_POINT, LAST_POINT, TURNS, SIDE, ASKED = range(8)
# The rows of an element's state, and of a point's. A matrix takes the first rows.
FORCE, DEFORMATION = 5, 6
STRAIN, RESULTANT, MOVE = 3, 4, 5
# The rows of a point's `Beams.shapes`.
SHAPE, LOAD, WEIGHT = range(3)
# The shapes of those three.
OF_ELEMENT, OF_POINT, OF_SHAPE = (7, 5), (6, 3), (3, 3)


class Point(NamedTuple):
    """Its section's strains, or in a force-based element its forces, are `shape` times the element's own."""

    section: Cut
    weight: float
    shape: tuple[float, float, float]
    """Of the stretch, and of the rotation at each end."""
    load: Array = np.zeros(3)


class Beam(NamedTuple):
    kind: int
    points: list[Point]
    linear: Array
    """The stiffness, or in a force-based element the flexibility, of all that is not among its points."""
    preload: Array
    """Under gravity: the fixed-end forces, or in a force-based element that linear part's deformations."""
    lever: float
    """A moment is as much as a force with this arm."""


class Beams(NamedTuple):
    table: Indices
    lengths: Array
    """[element, (length, 1 / lever, a corotational one's GJ / L)]"""
    linear: Array
    """[element, (five rows of the matrix, preload), 5]"""
    places: Indices
    """[point, (section, place of its state)]"""
    shapes: Array
    """[point, (shape, load, (weight, 0, 0)), 3]"""
    initial: Array
    """The diagonal of a point's first tangent."""
    sections: Sections
    states: Array
    """The fibres', twice: an element's `SIDE` says which is committed."""
    elements: Array
    points: Array
    """These two are [(trial, committed), element or point, row, column]."""
    triads: Array
    """[(trial, committed), corotational element, end, state]. An element's `TURNS` is its place here, plus 1."""
    chain: Array
    """Scratch, for a corotational one."""


def spread_out(shape: tuple[float, float, float]) -> Array:
    """A point's shape as a matrix: [3, 5]."""
    axial, start, end = shape
    return np.array([[axial, 0, 0, 0, 0], [0, start, end, 0, 0], [0, 0, 0, start, end]])


def add_torsion(parts: Parts, element: Element, materials: list[tuple[float, Material]]) -> None:
    """Each material has its share of the length."""
    if parts.model.mesh.plane:
        return
    if element.geometry != "Corotational":
        twist = kinematics.from_the_chord(element)[kinematics.TWIST]
        springs.add(parts, twist / element.length, element.length, materials)
    elif any(split(material)[1] for _, material in materials):
        raise NotCompiled("a corotational element that yields in torsion")
    else:
        parts.torsions[parts.element] = sum(share * split(law)[0] for share, law in materials) / element.length


def add(parts: Parts, element: Element, motions: Array, beam: Beam) -> None:
    """`motions` are the eight from the chord."""
    turns = element.geometry == "Corotational"
    if parts.model.mesh.plane or not turns:
        rows = parts.block(motions[([0, 1, 2] + [6] * turns) if parts.model.mesh.plane else range(5)])
    elif element.turns_its_initial_stiffness(plane=False) and parts.model.damping.of_stiffness[parts.element, 1]:
        raise NotCompiled("damping on the initial stiffness of a corotational element in 3D that is not force-based")
    else:
        start, end = kinematics.in_own_axes(element.axes, None)
        bends = element.kind != "truss"
        rows = parts.block(np.vstack([end[:3] - start[:3], bends * start[3:], bends * end[3:]]))
    parts.beams.append((beam, rows, element.length, turns))
    if element.geometry == "PDelta":
        p_delta.add(parts, element, rows.row)


def pack(parts: Parts) -> Beams:
    listed: list[tuple[Beam, Block, float, bool]] = parts.beams
    points = [point for beam, *_ in listed for point in beam.points]
    cuts = {id(point.section): point.section for point in points}
    packed, unloaded = sections.pack(list(cuts.values()))
    numbers = dict(zip(cuts, range(len(cuts)), strict=True))
    of_points, arrays = [numbers[id(point.section)] for point in points], [np.array(state) for state in unloaded]
    state = np.concatenate([np.zeros(LANES), *(arrays[number] for number in of_points)])
    starts = 8 * np.cumsum([LANES, *(len(arrays[number]) for number in of_points)])[:-1]
    ends = np.cumsum([0, *(len(beam.points) for beam, *_ in listed)])
    turns = np.array([turns for *_, turns in listed], int)
    places = turns * turns.cumsum()
    table = [(b.kind, at.row, at.entry, *ends[n : n + 2], places[n], 0, 0) for n, (b, at, *_) in enumerate(listed)]
    lengths = [(length, 1 / beam.lever, parts.torsions.get(at.element, 0)) for beam, at, length, _ in listed]
    states = lanes.zeros(2, len(state) // LANES)
    states[:] = state.reshape(-1, LANES)
    return Beams(
        table=np.array(table, np.intp).reshape(-1, 8),
        lengths=np.array(lengths, float).reshape(-1, 3),
        linear=np.array([[*beam.linear, beam.preload] for beam, *_ in listed], float).reshape(-1, 6, 5),
        places=np.array(list(zip(of_points, starts, strict=True)), np.intp).reshape(-1, 2),
        shapes=np.array([(p.shape, p.load, (p.weight, 0, 0)) for p in points], float).reshape(-1, 3, 3),
        initial=np.zeros((len(points), 3)),
        sections=packed,
        states=states,
        elements=np.zeros((2, len(listed), 7, 5)),
        points=np.zeros((2, len(points), 6, 3)),
        triads=np.tile(np.eye(7)[0], (2, turns.sum() * (not parts.model.mesh.plane), 2, 1)),
        chain=np.zeros((7, 9)),
    )


@inlined
def ask(beams: Beams, number: int, point: int, size: int, strain: Array, resultant: Array, tangent: Array) -> None:
    start, side = address_of(beams.states) + beams.places[point, 1], beams.table[number, SIDE]
    old, new = start + side * beams.states.strides[0], start + (1 - side) * beams.states.strides[0]
    beams.table[number, ASKED] = 1
    sections.respond(beams.sections, beams.places[point, 0], old, new, size, strain, resultant, tangent)


@inlined
def at_point(shape: Array, values: Array, part: int) -> float:
    if part == 0:
        return shape[SHAPE, 0] * values[0]
    return shape[SHAPE, 1] * values[2 * part - 1] + shape[SHAPE, 2] * values[2 * part]


@inlined
def _gather_row(shape: Array, i: int, size: int, values: Array, matrix: Array, sums: Array, whole: Array) -> None:
    factor, part = shape[WEIGHT, 0] * shape[SHAPE, 0 if i == 0 else 2 - i % 2], (i + 1) // 2
    sums[i] += factor * values[part]
    whole[i, 0] += factor * matrix[part, 0] * shape[SHAPE, 0]
    for j in range(1, size):
        whole[i, 2 * j - 1] += factor * matrix[part, j] * shape[SHAPE, 1]
        whole[i, 2 * j] += factor * matrix[part, j] * shape[SHAPE, 2]


@inlined
def gather(shape: Array, size: int, values: Array, matrix: Array, sums: Array, whole: Array) -> None:
    """Add a point's `values` to the element's `sums`, and its `matrix` to the element's `whole` one."""
    _gather_row(shape, 0, size, values, matrix, sums, whole)
    for part in range(1, size):
        _gather_row(shape, 2 * part - 1, size, values, matrix, sums, whole)
        _gather_row(shape, 2 * part, size, values, matrix, sums, whole)


@inlined
def keep(own: Array, count: int, force: Array, deformation: Array, tangent: Array) -> None:
    for i in range(count):
        own[FORCE, i], own[DEFORMATION, i] = force[i], deformation[i]
        for j in range(count):
            own[i, j] = tangent[i, j]


@inlined
def extend(own: Array, deformation: Array, count: int, force: Array) -> None:
    """From the kept state, along its tangent."""
    for i in range(count):
        total = own[FORCE, i]
        for j in range(count):
            total += own[i, j] * (deformation[j] - own[DEFORMATION, j])
        force[i] = total


@inlined
def start_sums(beams: Beams, number: int, values: Array, gravity: float, count: int, sums: Array, whole: Array) -> None:
    """With the element's linear part."""
    linear = block(beams.linear, number, (6, 5))
    for i in range(count):
        total = gravity * linear[5, i]
        for j in range(count):
            total += linear[i, j] * values[j]
            whole[i, j] = linear[i, j]
        sums[i] = total

"""Force-based beam-columns (Spacone, Filippou and Taucer, 1996).

Section forces follow from the end forces by statics. Newton's method finds the section strains that carry them and
add up to the element's deformation. A shear response is one more point, whose "moments" are the shears.
"""

import numpy as np

from pbee.quantities import Array
from pbee.structure.compiled.blocks import block, matrix_room, vector_room
from pbee.structure.compiled.elements import beams, span_loads
from pbee.structure.compiled.elements.beams import (
    FIRST_POINT,
    LAST_POINT,
    LOAD,
    MOVE,
    RESULTANT,
    SHAPE,
    STRAIN,
    WEIGHT,
    Beams,
)
from pbee.structure.compiled.general.parts import Parts
from pbee.structure.compiled.materials.law import NotCompiled
from pbee.structure.compiled.materials.terms import split
from pbee.structure.model import kinematics
from pbee.structure.model.mesh import Element
from pbee.structure.model.model import SHEAR_Y, SHEAR_Z, TORSION, elastic
from pbee.support.jit import inlined

_MOST_PASSES = 80
# Of a section's first tangent, so that one that is fully plastic still has a flexibility.
_LEAST_STIFFNESS = 1e-8
_RIGID = 1e30
# What a section lacks once it has been asked is made up along its tangent, and so matters less.
_LOOSER = 20
_SHEARS = (None, SHEAR_Y, SHEAR_Z)


def add(parts: Parts, element: Element) -> None:
    length, motions, size = element.length, kinematics.from_the_chord(element), 2 if parts.model.mesh.plane else 3
    points, flexibility, preload = [], np.zeros((5, 5)), np.zeros(5)
    for (at, weight), number in zip(element.points, element.sections, strict=True):
        forces, shears = span_loads.simple_span(parts, element, at)
        bending, shear = parts.cut(number), parts.cut(number, _SHEARS)
        if not bending.responds[:size].all():
            raise NotCompiled("a force-based element whose section lacks a response")
        shear.stiffness[np.diag(~shear.responds)] = _RIGID
        for point in (
            beams.Point(bending, weight * length, (1.0, at - 1, at), forces),
            beams.Point(shear, weight * length, (0.0, 1 / length, 1 / length), shears),
        ):
            if point.section.fibres:
                points.append(point)
                continue
            shape = beams.spread_out(point.shape)[:size]
            yielding = point.weight * shape.T @ np.linalg.inv(point.section.stiffness[:size, :size])
            flexibility, preload = flexibility + yielding @ shape, preload + yielding @ point.load[:size]
    if size == 3:
        _add_torsion(parts, element)
    span_loads.hand_to_nodes(parts, element)
    beams.add(parts, element, motions, beams.Beam(beams.FORCE_BASED, points, flexibility, preload, length))


def _add_torsion(parts: Parts, element: Element) -> None:
    """The torque is the same all along, so the sections are springs in series."""
    sections = [parts.model.sections[number] for number in element.sections]
    laws = [tuple(law for place, law in section.responses if place == TORSION) for section in sections]
    if len(set(laws)) > 1 or len(laws[0]) != 1:
        found = [(weight, *split(law)) for (_, weight), own in zip(element.points, laws, strict=True) for law in own]
        if not all(laws) or any(others or not modulus for _, modulus, others in found):
            raise NotCompiled("a force-based element with no torsion, or with torsions that differ and yield")
        laws[0] = (elastic(1 / sum(weight / modulus for weight, modulus, _ in found)),)
    beams.add_torsion(parts, element, [(1.0, laws[0][0])])


@inlined
def _eliminate(matrix: Array, size: int, k: int) -> None:
    inverse, matrix[k, k] = 1 / matrix[k, k], 1.0
    for j in range(size):
        matrix[k, j] *= inverse
    for i in range(size):
        if i != k:
            factor, matrix[i, k] = matrix[i, k], 0.0
            for j in range(size):
                matrix[i, j] -= factor * matrix[k, j]


@inlined
def _inverse_of_two(first: float, between: float, second: float) -> tuple[float, float, float]:
    scale = 1 / (first * second - between * between)
    return second * scale, -between * scale, first * scale


@inlined
def _invert_three(matrix: Array) -> None:
    """By way of the first pivot. Cofactors alone would lose all their digits in a section that is nearly plastic."""
    inverse = 1 / matrix[0, 0]
    u, v = matrix[0, 1] * inverse, matrix[0, 2] * inverse
    a, b, c = _inverse_of_two(
        matrix[1, 1] - u * matrix[0, 1], matrix[1, 2] - u * matrix[0, 2], matrix[2, 2] - v * matrix[0, 2]
    )
    p, q = a * u + b * v, b * u + c * v
    matrix[0, 0], matrix[0, 1], matrix[0, 2] = inverse + u * p + v * q, -p, -q
    matrix[1, 0], matrix[1, 1], matrix[1, 2] = -p, a, b
    matrix[2, 0], matrix[2, 1], matrix[2, 2] = -q, b, c


@inlined
def _invert(matrix: Array, size: int) -> None:
    """A symmetric one, in place."""
    if size == 2:
        matrix[0, 0], matrix[0, 1], matrix[1, 1] = _inverse_of_two(matrix[0, 0], matrix[0, 1], matrix[1, 1])
        matrix[1, 0] = matrix[0, 1]
    elif size == 3:
        _invert_three(matrix)
    else:
        # By Gauss and Jordan. A loop over the pivots would be too large for the compiler to unroll.
        _eliminate(matrix, size, 0)
        _eliminate(matrix, size, 1)
        _eliminate(matrix, size, 2)
        _eliminate(matrix, size, 3)
        _eliminate(matrix, size, 4)


@inlined
def _wanted(shape: Array, force: Array, gravity: float, part: int) -> float:
    """What statics asks of a section."""
    return beams.at_point(shape, force, part) + gravity * shape[LOAD, part]


@inlined
def _aim(all_: Beams, number: int, size: int, force: Array, gravity: float) -> tuple[float, float]:
    """Find each point's move. Returns the largest force that one lacks, and the work that those do on the moves."""
    largest, work, lacking, reach = 0.0, 0.0, vector_room(3), all_.lengths[number, 1]
    for point in range(all_.table[number, FIRST_POINT], all_.table[number, LAST_POINT]):
        at, shape, lacks = block(all_.points, point, beams.OF_POINT), block(all_.shapes, point, beams.OF_SHAPE), 0.0
        for j in range(size):
            lacking[j] = _wanted(shape, force, gravity, j) - at[RESULTANT, j]
            lacks += abs(lacking[j]) * (reach if j and shape[SHAPE, 0] else 1.0)
        for i in range(size):
            move = 0.0
            for j in range(size):
                move += at[i, j] * lacking[j]
            at[MOVE, i] = move
            work += shape[WEIGHT, 0] * move * lacking[i]
        largest = largest if lacks <= largest else lacks
    return largest, work


@inlined
def _ask(all_: Beams, number: int, size: int, part: float) -> None:
    """Leaves each point its stiffness. In a loop of its own, the next point need not wait for this one's inverse."""
    matrix, strain, resultant = matrix_room(3), vector_room(3), vector_room(3)
    for point in range(all_.table[number, FIRST_POINT], all_.table[number, LAST_POINT]):
        at = block(all_.points, point, beams.OF_POINT)
        for i in range(size):
            strain[i] = at[STRAIN, i] = at[STRAIN, i] + part * at[MOVE, i]
        beams.ask(all_, number, point, size, strain, resultant, matrix)
        for i in range(size):
            at[RESULTANT, i] = resultant[i]
            for j in range(size):
                at[i, j] = matrix[i, j]


@inlined
def _move(all_: Beams, number: int, size: int, force: Array, gravity: float, part: float) -> float:
    """Go on by this part of the moves, and keep the new state. Returns the work that is still to be done on them."""
    whole, deformation, count, work = matrix_room(5), vector_room(5), 2 * size - 1, 0.0
    matrix, strain, resultant = matrix_room(3), vector_room(3), vector_room(3)
    _ask(all_, number, size, part)
    beams.start_sums(all_, number, force, gravity, count, deformation, whole)
    for point in range(all_.table[number, FIRST_POINT], all_.table[number, LAST_POINT]):
        at, shape = block(all_.points, point, beams.OF_POINT), block(all_.shapes, point, beams.OF_SHAPE)
        initial = block(all_.initial, point, (1, 3))
        for i in range(size):
            strain[i], resultant[i] = at[STRAIN, i], at[RESULTANT, i]
            for j in range(size):
                matrix[i, j] = at[i, j]
            initial[0, i] = initial[0, i] or matrix[i, i]
            matrix[i, i] += _LEAST_STIFFNESS * initial[0, i]
        _invert(matrix, size)
        for j in range(size):
            lacking = _wanted(shape, force, gravity, j) - resultant[j]
            work += shape[WEIGHT, 0] * at[MOVE, j] * lacking
            for i in range(size):
                strain[i] += matrix[i, j] * lacking
                at[i, j] = matrix[i, j]
        beams.gather(shape, size, strain, matrix, deformation, whole)
    _invert(whole, count)
    beams.keep(block(all_.elements, number, beams.OF_ELEMENT), count, force, deformation, whole)
    return work


@inlined
def respond(
    all_: Beams, number: int, size: int, deformation: Array, force: Array, gravity: float, slack: float
) -> bool:
    """Returns whether it found a balance. A `slack` below 0 asks the sections at least once."""
    own, gone, work, left = block(all_.elements, number, beams.OF_ELEMENT), 1.0, 0.0, 0.0
    for passes in range(_MOST_PASSES):
        if passes > 1 and work > 0 and left < -0.5 * work and gone > 1e-6:
            # The move went far past the balance, as it does when a section that was yielding unloads.
            part = gone * (work / (work - left) - 1)
            gone += part
        else:
            beams.extend(own, deformation, 2 * size - 1, force)
            largest, work = _aim(all_, number, size, force, gravity)
            if largest <= (_LOOSER * abs(slack) if passes else slack):
                return True
            part = gone = 1.0
        left = _move(all_, number, size, force, gravity, part)
    return False

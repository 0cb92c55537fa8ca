"""Constant linear maps from the motion of nodes to the deformation of elements, members and storeys."""

from collections.abc import Iterable, Sequence

import numpy as np
from scipy import sparse

from pbee.quantities import Array
from pbee.structure.model.mesh import NO_OFFSETS, Element, Mesh
from pbee.structure.model.remembering import remembered

# What `end_motions` gives, in the element's own axes. A sway is one end's sideways motion from the other.
STRETCH, START_Z, END_Z, START_Y, END_Y, TWIST, SWAY_Y, SWAY_Z = range(8)

Row = tuple[Sequence[int], Array]


def rigid_arm(offset: Array) -> Array:
    """The six displacements of a point from those of a node that carries it."""
    (x, y, z), carried = offset, np.eye(6)
    carried[:3, 3:] = [[0, z, -y], [-z, 0, x], [y, -x, 0]]
    return carried


def at_ends(offsets: Array | None) -> Array:
    """The displacements of an element's two ends from those of its nodes: [end, 6, 12]."""
    ends = np.zeros((2, 6, 12))
    ends[0, :, :6], ends[1, :, 6:] = (np.eye(6), np.eye(6)) if offsets is None else map(rigid_arm, offsets)
    return ends


def in_own_axes(axes: Array, offsets: Array | None) -> Array:
    """The same, along and about the element's axes."""
    return (axes @ at_ends(offsets).reshape(4, 3, 12)).reshape(2, 6, 12)


def end_motions(axes: Array, offsets: Array | None) -> Array:
    """The eight motions above from the six displacements of each of two nodes: [8, 12]."""
    start, stop = in_own_axes(axes, offsets)
    change = stop - start
    return np.array([change[0], start[5], stop[5], start[4], stop[4], change[3], change[1], change[2]])


@remembered
def from_the_chord(element: Element) -> Array:
    """A beam-column's motions, with its ends' rotations measured from its chord: [8, 12]."""
    motions = end_motions(element.axes, element.offsets)
    motions[[START_Z, END_Z]] -= motions[SWAY_Y] / element.length
    motions[[START_Y, END_Y]] += motions[SWAY_Z] / element.length
    return _read_only(motions)


@remembered
def spring_motions(element: Element) -> Array:
    """A spring's six deformations. One with a length is not sheared by turning as a whole: [6, 12]."""
    start, stop = in_own_axes(element.axes, None)
    motions, (y, z) = stop - start, element.shear_places
    motions[1] -= element.length * (y * start[5] + (1 - y) * stop[5])
    motions[2] += element.length * (z * start[4] + (1 - z) * stop[4])
    return _read_only(motions)


def chord_rotation(span: Array, axis: Array, end: int, offsets: Array = NO_OFFSETS) -> Array:
    """Of one end of a member about an axis, from the displacements of its two nodes: [12]."""
    ends = at_ends(offsets)
    return axis @ ends[end, 3:] - np.cross(axis, span) / (span @ span) @ (ends[1, :3] - ends[0, :3])


def floor_motions(mesh: Mesh) -> sparse.csr_array:
    """Along the building's x and y, in metres: [floor x (x, y), node x 6]."""
    axes = np.zeros((2, 6))
    axes[range(len(mesh.floors.across)), mesh.floors.across] = mesh.metre
    return over_nodes((((node,), axis) for node in mesh.floors.nodes for axis in axes), len(mesh.tags))


@remembered
def hinge_moments(mesh: Mesh) -> Array:
    """In SI, from the forces that each hinge's element takes from its two nodes: [hinge, 12]."""
    weights = np.zeros((len(mesh.hinges), 2, 6))
    for weight, hinge in zip(weights, mesh.hinges, strict=True):
        offsets = mesh.elements[hinge.element].offsets
        weight[hinge.end] = hinge.axis if offsets is None else rigid_arm(-offsets[hinge.end]) @ hinge.axis
    return _read_only(weights.reshape(-1, 12) * mesh.newton * mesh.metre)


def _read_only(array: Array) -> Array:
    array.flags.writeable = False
    return array


def node_columns(nodes: Sequence[int]) -> list[int]:
    return [6 * node + direction for node in nodes for direction in range(6)]


def over_nodes(rows: Iterable[Row], count: int) -> sparse.csr_array:
    """A matrix over so many nodes' displacements, from rows that each give some nodes and their factors."""
    columns, values, starts = [], list[Array]([np.zeros(0)]), [0]
    for nodes, factors in rows:
        columns += node_columns(nodes)
        values.append(factors)
        starts.append(len(columns))
    matrix = sparse.csr_array((np.concatenate(values), np.array(columns, int), starts), (len(starts) - 1, 6 * count))
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    return matrix

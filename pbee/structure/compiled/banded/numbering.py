"""The order of a stack's unknowns, elements and hinges, which keeps the maps between them diagonal.

Like ones run up a track and on up the next, so that a building of few storeys also fills its vectors.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from pbee.quantities import Indices
from pbee.structure.compiled.lanes import LANES
from pbee.structure.model.mesh import BETWEEN_FLOORS, Mesh, Stack
from pbee.structure.model.model import Model

_LARGEST_CHAIN = 48
# Groups of one floor would make fewer terms, but more panels, and a slower solve.
_LEAST_JOINT_GROUP = 60


def unknowns(mesh: Mesh, stack: Stack) -> tuple[sparse.csr_array, Indices]:
    """Every node's six displacements from the unknowns, and each unknown's node.

    The floors' x, then their y, then their twists come first, with node -1. Spare unknowns come last: they leave
    room for as many of the storeys' sways, and fill the last vector.
    """
    floors, places = len(mesh.floors.nodes), {}
    for element, place in zip(mesh.elements, stack.places, strict=True):
        inside = stack.floor_of[element.nodes[1]] == BETWEEN_FLOORS
        if inside or element.axes[0, 2]:
            places[element.nodes[1]] = place.piece if inside else -1, place.track, place.storey
    free = sorted(
        (piece, direction, track, storey, node)
        for node, (piece, track, storey) in places.items()
        for direction in _free_directions(stack, node)
    )
    numbers = {(node, direction): 3 * floors + place for place, (_, direction, *_, node) in enumerate(free)}
    matrix = sparse.lil_array((mesh.free.size, -(-(6 * floors + len(free)) // LANES) * LANES))
    for index, floor in enumerate([*stack.floor_of.tolist(), *range(1, floors + 1)]):
        for direction in range(6 if index < len(stack.twin_of) else 0):
            owner = index if direction < 2 else stack.twin_of[index]
            if (owner, direction) in numbers:
                matrix[6 * index + direction, numbers[owner, direction]] = 1
        if floor > 0:
            x, y, _ = mesh.positions[index] - mesh.positions[mesh.floors.nodes[floor - 1]]
            rows = 6 * index + np.array([0, 1, 5])
            matrix[rows[:, None], floor - 1 + floors * np.arange(3)] = [[1, 0, -y], [0, 1, x], [0, 0, 1]]
    return matrix.tocsr(), np.array([-1] * (3 * floors) + [node for *_, node in free])


def _free_directions(stack: Stack, node: int) -> tuple[int, ...]:
    if stack.floor_of[node] != BETWEEN_FLOORS:
        return 2, 3, 4
    return (0, 1) if stack.twin_of[node] != node else (0, 1, 2, 3, 4, 5)


def blocks(model: Model, stack: Stack) -> list[Indices]:
    """Element numbers, or -1, as [block, lane]: for fibre, hysteretic and elastic elements."""
    keys: list[list[tuple[bool, str, int, tuple[str, str], int]]] = [[], [], []]
    for number, (element, place) in enumerate(zip(model.mesh.elements, stack.places, strict=True)):
        group = 2 if element.kind != "displacement" else 0 if model.sections[element.sections[0]].fibres else 1
        keys[group].append((element.kind == "spring", place.track[0], place.piece, place.track, number))
    ordered = [[number for *_, number in sorted(group)] for group in keys]
    return [np.array(numbers + [-1] * (-len(numbers) % LANES), int).reshape(-1, LANES) for numbers in ordered]


def hinge_axes(mesh: Mesh) -> list[int]:
    """0 for a hinge that turns about its element's z, and 1 about its y."""
    return [int(hinge.axis[3:] @ mesh.elements[hinge.element].axes[1] > 0.5) for hinge in mesh.hinges]


def hinge_order(mesh: Mesh, stack: Stack) -> Indices:
    keys = [
        (stack.places[hinge.element].track[0], axis, hinge.end, stack.places[hinge.element].track, hinge.member)
        for axis, hinge in zip(hinge_axes(mesh), mesh.hinges, strict=True)
    ]
    return np.array(sorted(range(len(keys)), key=keys.__getitem__), int)


def elimination_groups(mesh: Mesh, stack: Stack, pattern: sparse.csr_array, owners: Indices) -> list[Indices]:
    """The order of elimination: short chains that meet only at joints, then joints by floor, then the floors."""
    levels, floors = stack.floor_of[owners], len(mesh.floors.nodes)
    free, joint = np.flatnonzero(owners >= 0), np.zeros(len(owners), bool)
    labels = connected_components(pattern[free][:, free])[1]
    joint[free] = (np.bincount(labels)[labels] > _LARGEST_CHAIN) & (levels[free] != BETWEEN_FLOORS)
    chained = free[~joint[free]]
    count, labels = connected_components(pattern[chained][:, chained])
    # The short chains inside one member are worth more as one group, which fills a vector.
    member_of = {element.nodes[1]: place.member for element, place in zip(mesh.elements, stack.places, strict=True)}
    merged: dict[tuple[bool, int], list[Indices]] = {}
    for label in range(count):
        chain = chained[labels == label]
        inside = bool((levels[chain] == BETWEEN_FLOORS).all())
        merged.setdefault((inside, member_of[owners[chain[0]]] if inside else label), []).append(chain)
    groups, waiting = [np.concatenate(chains) for chains in merged.values()], np.array([], int)
    for floor in range(1, floors + 1):
        waiting = np.concatenate([waiting, np.flatnonzero(joint & (levels == floor))])
        if len(waiting) >= (_LEAST_JOINT_GROUP if floor < floors else 1):
            groups.append(waiting)
            waiting = waiting[:0]
    return [*groups, np.flatnonzero(owners < 0)]

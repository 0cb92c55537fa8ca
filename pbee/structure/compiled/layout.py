"""A frame's unknowns, blocks of elements and constant maps: made once, and shared by all samples."""

import functools
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from pbee.quantities import Array, Indices
from pbee.structure import kinematics
from pbee.structure.compiled import elements, elimination, lane_matrix, lanes
from pbee.structure.compiled.elements import ROWS, STIFFNESSES
from pbee.structure.compiled.lane_matrix import LaneMatrix
from pbee.structure.compiled.lanes import LANES
from pbee.structure.frame import BETWEEN_FLOORS, Frame
from pbee.structure.sections import Fibres

_LARGEST_CHAIN = 48
_LEAST_JOINT_GROUP = 32


@dataclass(frozen=True, eq=False)
class Layout:
    """The floors' (x, y, twist) are the first unknowns. Spare ones at the end fill the last vector."""

    unknowns: int
    members: Indices
    """[block, lane]. Spare lanes repeat their block's first element, but are joined to nothing."""
    lengths: Array
    fibre_blocks: int
    hysteretic_blocks: int
    concrete_fibres: tuple[Indices, Array]
    steel_fibres: tuple[Indices, Array]
    to_motions: LaneMatrix
    to_loads: LaneMatrix
    to_rotations: LaneMatrix
    to_drifts: LaneMatrix
    moment_places: Indices
    gravity: sparse.csr_array
    """[unknown, floor weight]"""
    elimination: elimination.Elimination
    assembly: sparse.csr_array
    """From the elements' stiffnesses to the elimination's storage."""
    mass_places: Indices


@functools.lru_cache(maxsize=4)
def lay_out(frame: Frame) -> Layout:
    to_nodes, owners = _constraints(frame)
    by_model = _blocks(frame)
    slots = np.concatenate(by_model)
    filled = np.where(slots >= 0, slots, slots[:, :1])
    members = np.array([element.member for element in frame.elements])[filled]
    lengths = np.array([element.length for element in frame.elements])[filled]
    to_motions = _end_motions(frame, slots) @ to_nodes
    to_motions.data[np.abs(to_motions.data) < 1e-12] = 0
    to_motions.eliminate_zeros()

    # Unknowns with equally many entries sit together, which wastes few lanes.
    floors = 3 * len(frame.heights)
    entries = np.bincount(to_motions.indices, minlength=len(owners))
    order = np.concatenate([np.arange(floors), floors + np.argsort(-entries[floors:], kind="stable")])
    unknowns = len(order) + -len(order) % LANES
    renumber = sparse.csr_array((np.ones(len(order)), (order, np.arange(len(order)))), (len(order), unknowns))
    to_nodes, to_motions, owners = to_nodes @ renumber, to_motions @ renumber, owners[order]

    rows, columns, sources, values = _stiffness_terms(frame, to_motions, members, lengths)
    pattern = sparse.csr_array((np.ones(len(rows)), (rows, columns)), (unknowns, unknowns))
    plan = elimination.plan(pattern, _groups(frame, pattern, owners))
    places = plan.places[rows, columns] - 1
    kept = places >= 0
    assembly = sparse.csr_array(
        (values[kept], (places[kept], sources[kept])), (plan.size, STIFFNESSES * slots.size)
    )

    weights = sparse.lil_array((6 * len(frame.nodes), len(frame.heights)))
    for (line, floor), share in frame.weight_shares.items():
        weights[6 * frame.floor_nodes[line, floor] + 2, floor - 1] = -share
    sections = [
        [frame.fibres[frame.members[m].group.section] for m in block] for block in members[: len(by_model[0])]
    ]
    return Layout(
        unknowns=unknowns,
        members=members,
        lengths=lengths,
        fibre_blocks=len(by_model[0]),
        hysteretic_blocks=len(by_model[1]),
        concrete_fibres=_fibre_geometry([[section.concrete for section in block] for block in sections]),
        steel_fibres=_fibre_geometry([[section.steel for section in block] for block in sections]),
        to_motions=lane_matrix.pack(to_motions),
        to_loads=lane_matrix.pack(to_motions.T),
        to_rotations=lane_matrix.pack(kinematics.hinge_rotations(frame) @ to_nodes),
        to_drifts=lane_matrix.pack(sparse.csr_array(kinematics.storey_drifts(frame))),
        moment_places=_moment_places(frame, slots),
        gravity=sparse.csr_array(to_nodes.T @ weights),
        elimination=plan,
        assembly=assembly,
        mass_places=plan.places.diagonal()[:floors] - 1,
    )


def _constraints(frame: Frame) -> tuple[sparse.csr_array, Indices]:
    """Every node's six displacements from the unknowns, and the node that owns each unknown (-1: a floor)."""
    owners = [-1] * (3 * len(frame.heights))
    rows: list[dict[int, float]] = []
    for number, node in enumerate(frame.nodes):
        given: dict[int, dict[int, float]] = {}
        if node.floor == 0:
            given = {direction: {} for direction in range(6)}
        elif node.floor != BETWEEN_FLOORS:
            x, y = node.position[:2] - frame.centres[node.floor - 1]
            east, north, twist = range(3 * node.floor - 3, 3 * node.floor)
            given = {0: {east: 1, twist: -y}, 1: {north: 1, twist: x}, 5: {twist: 1}}
        elif node.twin is not None:
            given = {direction: rows[6 * node.twin + direction] for direction in range(2, 6)}
        for direction in range(6):
            if direction not in given:
                given[direction] = {len(owners): 1}
                owners.append(number)
            rows.append(given[direction])
    row, column, value = zip(
        *((r, c, v) for r, terms in enumerate(rows) for c, v in terms.items()), strict=True
    )
    return sparse.csr_array((value, (row, column)), (len(rows), len(owners)), dtype=float), np.array(owners)


def _blocks(frame: Frame) -> list[Indices]:
    """Element numbers, or -1, as [block, lane]: for fibre, hysteretic and elastic elements."""
    by_model: dict[str, list[int]] = {"fibre": [], "hysteretic": [], "elastic": []}
    for member in sorted(frame.members, key=lambda member: member.kind):
        for number in member.elements:
            by_model[member.group.model if frame.elements[number].length else "elastic"].append(number)
    by_model["elastic"].sort(key=lambda number: not frame.elements[number].length)
    return [np.array(n + [-1] * (-len(n) % LANES), int).reshape(-1, LANES) for n in by_model.values()]


def _end_motions(frame: Frame, slots: Indices) -> sparse.csr_array:
    rows, columns, values = [], [], []
    for block, lane in np.argwhere(slots >= 0):
        element = frame.elements[slots[block, lane]]
        motions = kinematics.end_motions(frame.members[element.member].axes, element.offsets)
        row, column = motions.nonzero()
        rows.append((block * ROWS + row) * LANES + lane)
        columns.append(np.array(kinematics.node_columns(element.nodes))[column])
        values.append(motions[row, column])
    entries = np.concatenate(values), (np.concatenate(rows), np.concatenate(columns))
    return sparse.csr_array(entries, (slots.size * ROWS, 6 * len(frame.nodes)))


def _unit_stiffnesses(length: float) -> Array:
    """An element's stiffness over its end motions, for a unit of each property: [property, 8, 8]."""
    unit, motion = np.zeros((STIFFNESSES, ROWS, ROWS)), np.eye(ROWS)
    if not length:
        unit[elements.SHEAR_Y, kinematics.SWAY_Y, kinematics.SWAY_Y] = 1
        unit[elements.SHEAR_Z, kinematics.SWAY_Z, kinematics.SWAY_Z] = 1
        return unit
    axial, start_z, end_z, start_y, end_y, twist, sway_y, sway_z = motion
    mean_z, tilt_z = end_z - start_z, start_z + end_z - 2 * sway_y / length
    mean_y, tilt_y = end_y - start_y, start_y + end_y + 2 * sway_z / length
    unit[elements.EA] = np.outer(axial, axial) / 2
    unit[elements.EA_Z] = np.outer(axial, mean_z)
    unit[elements.EA_Y] = np.outer(axial, mean_y)
    unit[elements.EI_Z] = (np.outer(mean_z, mean_z) + 3 * np.outer(tilt_z, tilt_z)) / 2
    unit[elements.EI_ZY] = np.outer(mean_z, mean_y) + 3 * np.outer(tilt_z, tilt_y)
    unit[elements.EI_Y] = (np.outer(mean_y, mean_y) + 3 * np.outer(tilt_y, tilt_y)) / 2
    unit[elements.GJ] = np.outer(twist, twist) / 2
    return (unit + unit.transpose(0, 2, 1)) / length


def _stiffness_terms(
    frame: Frame, to_motions: sparse.csr_array, members: Indices, lengths: Array
) -> list[Array]:
    """Row, column, property and factor of each term of the stiffness matrix."""
    coupled = {
        name: np.abs(f.concrete.moments()) + np.abs(f.steel.moments()) > 0 for name, f in frame.fibres.items()
    }
    units = {length: _unit_stiffnesses(length) for length in np.unique(lengths)}
    terms = []
    for (block, lane), number in np.ndenumerate(members):
        rows = to_motions[block * ROWS * LANES + lane : (block + 1) * ROWS * LANES : LANES]
        unknowns, group = np.unique(rows.indices), frame.members[number].group
        motions = rows.toarray()[:, unknowns]
        stiffness = motions.T @ units[lengths[block, lane]] @ motions
        present = coupled[group.section] if group.model == "fibre" else np.eye(3, dtype=bool)
        stiffness[:6] *= present[np.triu_indices(3)][:, None, None]
        field, row, column = stiffness.nonzero()
        source = (block * STIFFNESSES + field) * LANES + lane
        terms.append((unknowns[row], unknowns[column], source, stiffness[field, row, column]))
    return [np.concatenate(part) for part in zip(*terms, strict=True)]


def _groups(frame: Frame, pattern: sparse.csr_array, owners: Indices) -> list[Indices]:
    """The order of elimination: short chains that meet only at joints, then joints by floor, then the floors."""
    levels = np.array([node.floor for node in frame.nodes])[owners]
    free, joint = np.flatnonzero(owners >= 0), np.zeros(len(owners), bool)
    labels = connected_components(pattern[free][:, free])[1]
    joint[free] = (np.bincount(labels)[labels] > _LARGEST_CHAIN) & (levels[free] != BETWEEN_FLOORS)
    chained = free[~joint[free]]
    count, labels = connected_components(pattern[chained][:, chained])
    groups, waiting = [chained[labels == label] for label in range(count)], np.array([], int)
    for floor in range(1, len(frame.heights) + 1):
        waiting = np.concatenate([waiting, np.flatnonzero(joint & (levels == floor))])
        if len(waiting) >= (_LEAST_JOINT_GROUP if floor < len(frame.heights) else 1):
            groups.append(waiting)
            waiting = waiting[:0]
    return [*groups, np.flatnonzero(owners < 0)]


def _fibre_geometry(blocks: list[list[Fibres]]) -> tuple[Indices, Array]:
    starts = np.cumsum([0, *(max(len(fibres.area) for fibres in block) for block in blocks)])
    geometry = lanes.zeros(starts[-1], 3)
    for start, block in zip(starts, blocks, strict=False):
        for lane, (y, z, area) in enumerate(block):
            geometry[start : start + len(area), :, lane] = np.transpose([-y, z, area])
    return starts, geometry


def _moment_places(frame: Frame, slots: Indices) -> Indices:
    where = {number: place for place, number in np.ndenumerate(slots)}
    places = []
    for hinge in frame.hinges:
        block, lane = where[frame.members[hinge.member].elements[-hinge.end]]
        places.append((block * ROWS + kinematics.START_Z + 2 * hinge.axis + hinge.end) * LANES + lane)
    return np.array(places, np.uint32)

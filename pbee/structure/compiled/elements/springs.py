"""Springs: one deformation, and a material's force. Trusses, links and torsion are made of them too."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from pbee.quantities import Array, Indices
from pbee.structure.compiled import lanes
from pbee.structure.compiled.general.parts import Parts
from pbee.structure.compiled.general.rows import Rows
from pbee.structure.compiled.lanes import LANES
from pbee.structure.compiled.materials.law import NotCompiled, address_of
from pbee.structure.compiled.materials.terms import CallList, Calls, Layers, is_dashpot, make_calls, split
from pbee.structure.model.model import Material
from pbee.support.jit import inlined


class Springs(NamedTuple):
    places: Indices
    """For each term: its row, its entry, and its place in `work`."""
    factors: Array
    calls: Calls
    states: Array
    """Two copies, which take turns at being the committed one."""
    committed: Indices
    work: Array


def add(parts: Parts, strain: Array, volume: float, materials: list[tuple[float, Material]]) -> None:
    """`strain` is a motion, and each material has its share of the `volume`."""
    block = None
    for share, material in materials:
        modulus, others = split(material)
        if modulus:
            parts.linear(strain, modulus * share * volume)
        for factor, layers in others:
            if is_dashpot(layers) and parts.model.damping.of_stiffness[parts.element].any():
                raise NotCompiled(f"{layers[0][0]} in an element with Rayleigh damping")
            block = block or parts.block(strain)
            parts.springs.append((layers, block.row, block.entry, factor * share * volume))


def pack(parts: Parts) -> Springs:
    alike: dict[Layers, list[tuple[int, int, float]]] = defaultdict(list)
    for layers, *term in parts.springs:
        alike[layers].append(term)
    calls, state, places, factors, room = CallList(), list[float](), [], [], 0
    for layers, group in sorted(alike.items(), key=lambda item: item[0][0][0]):
        calls.add(layers, len(group), state, room)
        places += [(row, entry, room + point) for point, (row, entry, _) in enumerate(group)]
        factors += [factor for *_, factor in group]
        room += -(-len(group) // LANES) * LANES
    return Springs(
        np.array(places, np.uint32).reshape(-1, 3),
        np.array(factors, float),
        calls.packed(),
        np.array([state, state], float),
        np.zeros(1, np.intp),
        lanes.zeros(3, room // LANES + 1),
    )


@inlined
def find_forces(springs: Springs, rows: Rows, dt: float) -> None:
    places, work, apart = springs.places, springs.work.flat, np.uint64(springs.work.size // 3)
    for term in range(len(places)):
        work[places[term, 2]] = rows.deformation[places[term, 0]]
        rows.force[places[term, 0]] = rows.tangent[places[term, 1]] = 0.0
    start, size, side = address_of(springs.states), 8 * springs.states.shape[1], springs.committed[0]
    old, new = start + side * size, start + (1 - side) * size
    make_calls(springs.calls, 0, len(springs.calls.table), old, new, springs.work, dt)
    for term in range(len(places)):
        rows.force[places[term, 0]] += springs.factors[term] * work[places[term, 2] + apart]
        rows.tangent[places[term, 1]] += springs.factors[term] * work[places[term, 2] + apart + apart]

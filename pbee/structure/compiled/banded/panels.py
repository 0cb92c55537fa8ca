"""A solve as a fixed list of small products, or panels, on one work vector.

It is in single precision: it only steers an iteration whose residual is in double.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from pbee.quantities import Array, Flags, Indices
from pbee.structure.compiled import lanes
from pbee.structure.compiled.lanes import LANES, load, load_at, spread, store, store_at
from pbee.support.jit import inlined, kernel

_WIDTH = lanes.SINGLE_LANES
_SUMS = 4
_HASH = np.random.Philox(key=0).random_raw(_SUMS * _WIDTH)
_ZERO = np.float32(0)


class Panel(NamedTuple):
    """Adds a sum of terms to its outputs. A term is a vector of values times one input, or times a row of inputs."""

    inputs: Indices
    is_diagonal: bool
    """Whether an input is the first of a row."""
    sources: Indices
    """Where each value will be found, or -1 for zero: [term, lane]"""
    outputs: Indices
    scattered: int
    """The number of outputs, or 0 if they are a whole vector in a row."""


class Solver(NamedTuple):
    """Packed panels. The work vector holds loads, solution and scratch, with a spare vector at each end.

    Terms come in fours. Panel p has those from starts[p] to starts[p + 1], and the values of four f start at rows[f].
    """

    first_backward: int
    starts: Indices
    inputs: Indices
    is_diagonal: Flags
    outputs: Indices
    scattered: Indices
    rows: Indices
    values: Array
    work: Array
    panel: Array
    floor_shapes: Array
    """The solution for a unit load on each of the floors' unknowns, if these are kept: [vector, load, lane]"""


def dense(read: Indices, written: Indices, sources: Indices) -> list[Panel]:
    """For a block, [read, written]."""
    order, padded = np.argsort(written), np.pad(sources, ((0, 0), (0, 1)), constant_values=-1)
    in_rows, left = [], order
    while len(left):
        first = written[left[0]]
        inside, columns = left[written[left] < first + _WIDTH], np.full(_WIDTH, -1)
        columns[written[inside] - first] = inside
        in_rows.append(Panel(read, False, padded[:, columns], first + np.arange(_WIDTH), 0))
        left = left[len(inside) :]
    parts = np.pad(order, (0, -len(order) % _WIDTH), constant_values=-1).reshape(-1, _WIDTH)
    if len(in_rows) == len(parts):
        return in_rows
    return [Panel(read, False, padded[:, part], written[part], int((part >= 0).sum())) for part in parts]


def banded(places: sparse.sparray, read: int, written: int) -> list[Panel]:
    """For a matrix of one more than each source, between the parts of the work vector that start at these places.

    It is cut into bands of the height that needs the fewest terms, which follows from the number of storeys.
    """
    entries = sparse.coo_array(places)

    def cut(height: int) -> list[Panel]:
        bands, panels = entries.row // height, []
        for band in np.unique(bands):
            inside = bands == band
            lane, column = entries.row[inside] % height, entries.col[inside]
            is_diagonal = len(np.unique(column - lane)) < len(np.unique(column))
            inputs, term = np.unique(column - lane * is_diagonal, return_inverse=True)
            sources = np.full((len(inputs), _WIDTH), -1)
            sources[term, lane] = entries.data[inside] - 1
            panels.append(Panel(read + inputs, is_diagonal, sources, written + band * height + np.arange(_WIDTH), 0))
        return panels

    return min(map(cut, range(_WIDTH, _WIDTH // 2, -1)), key=lambda panels: sum(map(_fours, panels)))


def _fours(panel: Panel) -> int:
    return -(-len(panel.inputs) // _SUMS)


def pack(forward: list[Panel], backward: list[Panel], count: int) -> tuple[Solver, Indices]:
    """A solver for so many unknowns that has no values yet, and their sources."""
    panels = forward + backward
    inputs = np.concatenate([np.pad(p.inputs, (0, -len(p.inputs) % _SUMS)) for p in panels])
    sources = [np.pad(p.sources, ((0, -len(p.inputs) % _SUMS), (0, 0)), constant_values=-1) for p in panels]
    solver = Solver(
        first_backward=len(forward),
        starts=np.cumsum([0, *map(_fours, panels)]).astype(np.uint32),
        inputs=(_WIDTH + inputs).astype(np.uint32),
        is_diagonal=np.array([p.is_diagonal for p in panels]),
        outputs=np.array([_WIDTH + p.outputs for p in panels], np.uint32),
        scattered=np.array([p.scattered for p in panels], np.uint32),
        rows=np.zeros(0, np.uint32),
        values=lanes.zeros(0, dtype=np.float32),
        work=np.zeros(3 * count + 2 * _WIDTH, np.float32),
        panel=lanes.zeros(1, dtype=np.float32),
        floor_shapes=lanes.zeros(0, 0, dtype=np.float32),
    )
    return solver, np.concatenate(sources)


def with_values(solver: Solver, values: Array) -> Solver:
    """Like members give like vectors. Stored once, they stay in the processor's cache."""
    fours = values.reshape(-1, _SUMS * _WIDTH)
    _, first, rows = np.unique(fours.view(np.uint32) @ _HASH, return_index=True, return_inverse=True)
    kept = np.sort(first)  # in the order of use, which the processor reads ahead
    return solver._replace(
        rows=(_SUMS * _WIDTH * np.searchsorted(kept, first[rows])).astype(np.uint32),
        values=lanes.aligned(fours[kept].reshape(-1, _WIDTH)),
        work=solver.work.copy(),
        panel=solver.panel.copy(),
    )


def with_floor_shapes(solver: Solver, count: int, blocks: int) -> Solver:
    """Kept only if so few of the unknowns are the floors' that adding up their shapes is less work than a solve."""
    vectors = -(-blocks * LANES // _WIDTH)
    if count * vectors > _SUMS * (solver.starts[-1] - solver.starts[solver.first_backward]):
        return solver
    shapes = np.zeros((count, vectors * _WIDTH // LANES, LANES))
    for loads, shape in zip(np.eye(count, blocks * LANES), shapes, strict=True):
        solve(solver, loads.reshape(blocks, LANES), shape[:blocks])
    by_vector = shapes.reshape(count, vectors, _WIDTH).swapaxes(0, 1)
    return solver._replace(floor_shapes=lanes.aligned(by_vector.astype(np.float32)))


@inlined
def _one(work: Array, place: int) -> Any:
    return work[place]


@inlined
def _row(work: Array, place: int) -> Any:
    return load_at(work, place)


@inlined
def _term(solver: Solver, read: Any, four: int, term: int) -> Any:
    values = load_at(solver.values, solver.rows[np.uint64(four)] + _WIDTH * term)
    return values * read(solver.work, solver.inputs[np.uint64(_SUMS * four + term)])


@inlined
def _sum(solver: Solver, read: Any, panel: int) -> Any:
    # Two sums, so that one need not wait for the last.
    a = b = spread(_ZERO)
    four: Any = np.int64(solver.starts[panel])
    while four < solver.starts[panel + 1]:
        a += _term(solver, read, four, 0)
        b += _term(solver, read, four, 1)
        a += _term(solver, read, four, 2)
        b += _term(solver, read, four, 3)
        four += 1
    return a + b


@kernel
def _run(solver: Solver, first_panel: Any, loads: Array, loaded: int, solution: Array) -> None:
    work, given, found = solver.work, loads.flat, solution.flat
    for unknown in range(loaded):
        work[_WIDTH + unknown] = given[unknown]
    rest = work[_WIDTH + loaded :]
    for place in range(len(rest)):
        rest[place] = 0
    # Known not to be negative, an index needs no wrapping around.
    for panel in range(max(first_panel, 0), len(solver.scattered)):
        change = _sum(solver, _row, panel) if solver.is_diagonal[panel] else _sum(solver, _one, panel)
        if solver.scattered[panel] == 0:
            first = solver.outputs[panel, 0]
            store_at(work, load_at(work, first) + change, first)
            continue
        store(solver.panel, change, 0)
        for lane in range(solver.scattered[panel]):
            work[solver.outputs[panel, np.uint64(lane)]] += solver.panel[0, np.uint64(lane)]
    solved = work[_WIDTH + solution.size :]
    for unknown in range(solution.size):
        found[unknown] = solved[unknown]


@kernel
def solve(solver: Solver, loads: Array, solution: Array) -> None:
    _run(solver, np.int64(0), loads, loads.size, solution)


@inlined
def _add_shapes(solver: Solver, loads: Array, solution: Array) -> None:
    shapes, work, given, found = solver.floor_shapes, solver.work, loads.flat, solution.flat
    for vector in range(len(shapes)):
        a = b = c = spread(_ZERO)
        for i in range(0, shapes.shape[1], 3):
            a += load(shapes, vector, i) * given[i]
            b += load(shapes, vector, i + 1) * given[i + 1]
            c += load(shapes, vector, i + 2) * given[i + 2]
        store_at(work, a + b + c, _WIDTH * vector)
    for unknown in range(solution.size):
        found[unknown] = work[unknown]


@inlined
def solve_floor_loads(solver: Solver, loads: Array, count: int, solution: Array) -> None:
    """For half the work or less: only the first `count` unknowns are loaded, and they are the last to be eliminated."""
    if len(solver.floor_shapes):
        _add_shapes(solver, loads, solution)
    else:
        _run(solver, solver.first_backward, loads, count, solution)

"""Block elimination of a sparse symmetric matrix, and solves with the result.

Unknowns are eliminated a group at a time. A solve is then a fixed list of small dense products, or
panels, in single precision: it only steers an iteration whose residual is in double.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from pbee.jit import compiled, inlined, kernel
from pbee.quantities import Array, Indices
from pbee.structure.compiled import lanes
from pbee.structure.compiled.lanes import load_at, spread, store, store_at

_WIDTH = 16
_SUMS = 4
_HASH = np.random.Philox(key=0).random_raw(_SUMS * _WIDTH)
_ZERO = np.float32(0)


class Fronts(NamedTuple):
    """Unknowns go by their rank in the elimination. A group's front is itself and its later neighbours.

    Its rows over that front are stored densely, from offsets[group] on.
    """

    group_of: Indices
    sizes: Indices
    starts: Indices
    ranks: Indices
    offsets: Indices


class Solver(NamedTuple):
    """Panel p adds a vector of values times work[inputs[t]], for t from starts[p] to starts[p + 1], to its outputs.

    Terms come in fours, and the values of the four from t on start at rows[t / 4].
    The first half of `work` is the load and the second the solution. A panel has counts[p] scattered
    outputs, or, if that is 0, a whole vector of them in a row.
    """

    starts: Indices
    inputs: Indices
    outputs: Indices
    counts: Indices
    rows: Indices
    values: Array
    work: Array
    panel: Array


@dataclass(frozen=True, eq=False)
class Elimination:
    """The part of the work that depends only on where the matrix has entries."""

    fronts: Fronts
    places: sparse.csr_array
    """One more than where entry (row, column) is stored. Of a symmetric pair, one may be absent."""
    panels: Solver
    sources: Indices

    @property
    def size(self) -> int:
        """Of the storage, whose last entry stays zero."""
        return int(self.fronts.offsets[-1]) + 1

    def factor(self, storage: Array) -> tuple[Solver, Array]:
        """A solver, and the last group's block of the inverse. Overwrites the storage."""
        _eliminate(self.fronts, storage)
        values = storage.astype(np.float32).take(self.sources).reshape(-1, _SUMS * _WIDTH)
        # Like members give like vectors. Stored once, they stay in the processor's cache.
        _, first, rows = np.unique(values.view(np.uint32) @ _HASH, return_index=True, return_inverse=True)
        last = self.fronts.sizes[-1]
        solver = self.panels._replace(
            rows=(_SUMS * _WIDTH * rows).astype(np.uint32),
            values=lanes.aligned(values[first].reshape(-1, _WIDTH)),
            work=self.panels.work.copy(),
            panel=self.panels.panel.copy(),
        )
        return solver, storage[self.fronts.offsets[-2] : -1].reshape(last, last)


def plan(pattern: sparse.csr_array, groups: list[Indices]) -> Elimination:
    """`pattern` may have spare rows and columns, in no group, whose solution is zero."""
    order, sizes = np.concatenate(groups), np.array([len(group) for group in groups])
    firsts, group_of = np.cumsum(sizes) - sizes, np.repeat(np.arange(len(groups)), sizes)
    ranked = pattern[order][:, order]
    reached = [[ranked[a : a + n].indices, np.arange(a, a + n)] for a, n in zip(firsts, sizes, strict=True)]
    fronts = []
    for group, first in enumerate(firsts):
        front = np.unique(np.concatenate(reached[group]))
        fronts.append(front := front[front >= first])
        for later in np.unique(group_of[front])[1:]:
            reached[later].append(front)
    widths = np.array([len(front) for front in fronts])
    offsets = np.concatenate([[0], np.cumsum(sizes * widths)])
    rows = np.concatenate([np.repeat(group, width) for group, width in zip(groups, widths, strict=True)])
    columns = np.concatenate([np.tile(order[front], size) for front, size in zip(fronts, sizes, strict=True)])
    places = sparse.csr_array((np.arange(1, offsets[-1] + 1), (rows, columns)), shape=pattern.shape)
    packed = Fronts(group_of, sizes, np.concatenate([[0], np.cumsum(widths)]), np.concatenate(fronts), offsets)
    return Elimination(packed, places, *_panels([order[front] for front in fronts], sizes, offsets, pattern.shape[0]))


def _panels(fronts: list[Indices], sizes: Indices, offsets: Indices, count: int) -> tuple[Solver, Indices]:
    forward, backward = [], []
    for front, size, offset in zip(fronts, sizes, offsets, strict=False):
        own, later = front[:size], front[size:]
        stored = offset + np.arange(size * len(front)).reshape(size, -1)
        forward.append((own, later, stored[:, size:]))
        backward.append((np.concatenate([own, count + later]), count + own, stored.T))
    inputs, outputs, sources, counts = [], [], [], []
    for read, written, stored in forward + backward[::-1]:
        for targets, columns, scattered in _windows(written):
            padded = np.pad(stored, ((0, -len(read) % _SUMS), (0, 1)), constant_values=offsets[-1])
            inputs.append(np.pad(read, (0, -len(read) % _SUMS)))
            outputs.append(targets)
            sources.append(padded[:, columns])
            counts.append(scattered)
    solver = Solver(
        starts=np.cumsum([0, *map(len, inputs)]).astype(np.uint32),
        inputs=np.concatenate(inputs).astype(np.uint32),
        outputs=np.array(outputs, np.uint32),
        counts=np.array(counts, np.uint32),
        rows=np.zeros(0, np.uint32),
        values=lanes.zeros(0, dtype=np.float32),
        work=np.zeros(2 * count + _WIDTH, np.float32),
        panel=lanes.zeros(1, dtype=np.float32),
    )
    return solver, np.concatenate(sources)


def _windows(written: Indices) -> list[tuple[Indices, Indices, int]]:
    """Each panel's outputs, their places in `written` (-1: none), and its count."""
    order = np.argsort(written)
    runs, left = [], order
    while len(left):
        inside = left[written[left] < written[left[0]] + _WIDTH]
        columns = np.full(_WIDTH, -1)
        columns[written[inside] - written[inside[0]]] = inside
        runs.append((written[inside[0]] + np.arange(_WIDTH), columns, 0))
        left = left[len(inside) :]
    parts = [order[first : first + _WIDTH] for first in range(0, len(order), _WIDTH)]
    if len(runs) == len(parts):
        return runs
    filled = [np.pad(part, (0, _WIDTH - len(part)), constant_values=-1) for part in parts]
    return [(written[columns], columns, len(part)) for columns, part in zip(filled, parts, strict=True)]


@kernel
def _reduce(rows: Array, coupling: Array) -> None:
    """Turn a group's rows [A, C] into [inv(A), -inv(A) C] by Gauss-Jordan, keeping C in `coupling`."""
    size, width = rows.shape
    for row in range(size):
        for column in range(size, width):
            coupling[row, column - size] = rows[row, column]
            rows[row, column] = -rows[row, column]
    for pivot in range(size):
        lead = rows[pivot]
        scale, lead[pivot] = 1 / lead[pivot], 1.0
        for column in range(width):
            lead[column] *= scale
        for row in range(size):
            other = rows[row]
            if row != pivot and other[pivot] != 0:
                share, other[pivot] = other[pivot], 0.0
                for column in range(width):
                    other[column] -= share * lead[column]


@compiled
def _eliminate(fronts: Fronts, storage: Array) -> None:
    for group, size in enumerate(fronts.sizes):
        later = fronts.ranks[fronts.starts[group] + size : fronts.starts[group + 1]]
        rows = storage[fronts.offsets[group] : fronts.offsets[group + 1]].reshape(size, size + len(later))
        coupling, change = np.empty((size, len(later))), np.empty(len(later))
        _reduce(rows, coupling)
        for i, rank in enumerate(later):
            for j in range(len(later)):
                change[j] = 0.0
            for k in range(size):
                share, reduced = coupling[k, i], rows[k, size:]
                if share != 0:
                    for j in range(len(later)):
                        change[j] += share * reduced[j]
            target = fronts.group_of[rank]
            front = fronts.ranks[fronts.starts[target] : fronts.starts[target + 1]]
            row, place = fronts.offsets[target] + (rank - front[0]) * len(front), 0
            for j in range(len(later)):
                if later[j] >= front[0]:
                    while front[place] != later[j]:
                        place += 1
                    storage[row + place] += change[j]


@inlined
def _product(solver: Solver, four: int, term: int) -> Any:
    values = load_at(solver.values, solver.rows[np.uint64(four)] + _WIDTH * term)
    return values * solver.work[solver.inputs[np.uint64(_SUMS * four + term)]]


@kernel
def solve(solver: Solver, loads: Array, solution: Array) -> None:
    work, count = solver.work, loads.size
    given, found, solved = loads.flat, solution.flat, work[count:]
    for unknown in range(count):
        work[unknown], solved[unknown] = given[unknown], 0
    four = 0
    for panel in range(len(solver.counts)):
        # Several sums, so that one need not wait for the last.
        a = b = c = d = spread(_ZERO)
        while _SUMS * four < solver.starts[panel + 1]:
            a += _product(solver, four, 0)
            b += _product(solver, four, 1)
            c += _product(solver, four, 2)
            d += _product(solver, four, 3)
            four += 1
        change, first = (a + b) + (c + d), solver.outputs[panel, 0]
        if solver.counts[panel] == 0:
            store_at(work, load_at(work, first) + change, first)
        store(solver.panel, change, 0)
        for lane in range(solver.counts[panel]):
            work[solver.outputs[panel, np.uint64(lane)]] += solver.panel[0, np.uint64(lane)]
    for unknown in range(count):
        found[unknown] = solved[unknown]

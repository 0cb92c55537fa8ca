"""A sparse symmetric matrix as L D L', in an order of minimum degree."""

import copy
import functools
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from pbee.quantities import Array, Indices
from pbee.support.jit import apart, inlined

# An index without a sign stays so only if what is added to it has none.
_ONE, _TWO, _THREE, _FOUR = map(np.uint64, (1, 2, 3, 4))


class Matrix(NamedTuple):
    """By rows. Indices have no sign, which spares a test at each use."""

    starts: Indices
    columns: Indices
    values: Array

    @staticmethod
    def of(matrix: sparse.sparray) -> "Matrix":
        rows = sparse.csr_array(matrix)
        return Matrix(rows.indptr.astype(np.uint64), rows.indices.astype(np.uint32), rows.data.astype(float))


@inlined
def row_times(matrix: Matrix, row: int, vector: Array) -> float:
    total = 0.0
    for k in range(matrix.starts[row], matrix.starts[row + 1]):
        total += matrix.values[k] * vector[matrix.columns[k]]
    return total


@inlined
def add_row(matrix: Matrix, row: int, factor: float, vector: Array) -> None:
    for k in range(matrix.starts[row], matrix.starts[row + 1]):
        vector[matrix.columns[k]] += factor * matrix.values[k]


class Factor(NamedTuple):
    below: Matrix
    """Its rows are the columns of L. Their values are followed by the pivots."""
    inverse_pivots: Array
    use_starts: Indices
    uses: Indices
    """For each row of L, its entries: [entry, (column, place)]"""
    groups: Indices
    """The first column of each, and the end. A group is one column, or four with the same rows below them."""
    work: Array
    """Zero between calls."""

    @staticmethod
    def shaped_for(pattern: sparse.sparray) -> "Factor":
        size, lower = pattern.shape[0], sparse.csc_array(sparse.tril(pattern, -1))
        filled = [set(rows.tolist()) for rows in np.split(lower.indices, lower.indptr[1:-1])]
        for rows in filled:
            if rows:
                filled[min(rows)] |= rows - {min(rows)}
        counts = [len(rows) for rows in filled]
        rows_of = np.array([row for rows in filled for row in sorted(rows)], np.uint32)
        by_row = np.argsort(rows_of, kind="stable")
        uses = np.column_stack([np.repeat(np.arange(size), counts)[by_row], by_row]).astype(np.uint64)
        below = Matrix(np.cumsum([0, *counts]).astype(np.uint64), rows_of, np.zeros(len(rows_of) + size))
        use_starts = np.searchsorted(rows_of[by_row], np.arange(size + 1)).astype(np.uint64)
        return Factor(below, np.zeros(size), use_starts, uses, _groups(filled), np.zeros(size))

    def places(self, rows: Indices, columns: Indices) -> Indices:
        """In `below.values`, of entries on or below the diagonal."""
        size, below = len(self.work), self.below
        keys = np.repeat(np.arange(size), np.diff(below.starts.astype(int))) * size + below.columns
        return np.where(
            rows == columns, len(keys) + rows, np.searchsorted(keys, columns.astype(np.int64) * size + rows)
        )

    def laid_out(self, matrix: sparse.sparray) -> Array:
        lower = sparse.coo_array(sparse.tril(matrix))
        return np.bincount(self.places(*lower.coords), lower.data, len(self.below.values)).astype(float)


def _groups(filled: list[set[int]]) -> Indices:
    leads = [bool(rows) and rows == filled[column + 1] | {column + 1} for column, rows in enumerate(filled)]
    firsts = [0]
    while (first := firsts[-1]) < len(filled):
        firsts.append(first + (4 if all(leads[first : first + 3]) else 1))
    return np.array(firsts, np.uint64)


def plan(pattern: sparse.sparray) -> tuple[Indices, Factor]:
    """An order of the unknowns, and an empty factor in that order."""
    links = sparse.csr_array(pattern).sorted_indices()
    order, factor = _plan(links.indptr.astype(int).tobytes(), links.indices.astype(int).tobytes())
    return order, copy.deepcopy(factor)


@functools.lru_cache(maxsize=1)
def _plan(starts: bytes, columns: bytes) -> tuple[Indices, Factor]:
    """The samples of a building nearly always have one pattern."""
    indptr, indices = np.frombuffer(starts, int), np.frombuffer(columns, int)
    pattern = sparse.csr_array((np.ones(len(indices)), indices, indptr), (len(indptr) - 1,) * 2, copy=True)
    order = _sparse_order(pattern)
    return order, Factor.shaped_for(pattern[order][:, order])


def _sparse_order(pattern: sparse.sparray) -> Indices:
    links = sparse.csc_array(pattern, dtype=bool).astype(float)
    dominant = sparse.csc_array(sparse.diags_array(links.sum(axis=0) + 2) - links)
    return np.argsort(splu(dominant, "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True}).perm_c)


@apart
def factorise(factor: Factor) -> bool:
    """In place, from the matrix in `below.values`. Returns whether it is positive definite."""
    (starts, rows, values), work = factor.below, factor.work
    pivots, positive = values[len(rows) :], True
    for column in range(len(work)):
        work[column] = pivots[column]
        for use in range(factor.use_starts[column], factor.use_starts[column + 1]):
            earlier, place = factor.uses[use, 0], factor.uses[use, 1]
            scaled = values[place] * pivots[earlier]
            for k in range(place, starts[earlier + _ONE]):
                work[rows[k]] -= scaled * values[k]
        pivots[column], work[column] = work[column], 0.0
        inverse = factor.inverse_pivots[column] = 1 / pivots[column]
        positive &= pivots[column] > 0
        for k in range(starts[column], starts[column + 1]):
            values[k], work[rows[k]] = (values[k] + work[rows[k]]) * inverse, 0.0
    return positive


@inlined
def _forward_four(below: Matrix, first: int, out: Array) -> None:
    """Each column has the later ones of the four as its first rows, and then the rows of the last."""
    starts, rows, values = below
    p, q, r, s = starts[first], starts[first + _ONE], starts[first + _TWO], starts[first + _THREE]
    a = out[first]
    b = out[first + _ONE] = out[first + _ONE] - values[p] * a
    c = out[first + _TWO] = out[first + _TWO] - values[p + _ONE] * a - values[q] * b
    d = out[first + _THREE] = out[first + _THREE] - values[p + _TWO] * a - values[q + _ONE] * b - values[r] * c
    for k in range(starts[first + _FOUR] - s):
        early = values[p + _THREE + k] * a + values[q + _TWO + k] * b
        out[rows[s + k]] -= early + values[r + _ONE + k] * c + values[s + k] * d


@inlined
def _backward_four(factor: Factor, first: int, out: Array) -> None:
    (starts, rows, values), scales = factor.below, factor.inverse_pivots
    p, q, r, s = starts[first], starts[first + _ONE], starts[first + _TWO], starts[first + _THREE]
    a, b = out[first] * scales[first], out[first + _ONE] * scales[first + _ONE]
    c, d = out[first + _TWO] * scales[first + _TWO], out[first + _THREE] * scales[first + _THREE]
    k = starts[first + _FOUR] - s
    while k:
        k -= _ONE
        known = out[rows[s + k]]
        a, b = a - values[p + _THREE + k] * known, b - values[q + _TWO + k] * known
        c, d = c - values[r + _ONE + k] * known, d - values[s + k] * known
    c -= values[r] * d
    b = b - values[q + _ONE] * d - values[q] * c
    out[first] = a - values[p + _TWO] * d - values[p + _ONE] * c - values[p] * b
    out[first + _ONE], out[first + _TWO], out[first + _THREE] = b, c, d


@inlined
def _backward(factor: Factor, column: int, out: Array) -> None:
    starts, rows, values = factor.below
    total, k = out[column] * factor.inverse_pivots[column], starts[column + _ONE]
    # From the far end, since the nearest unknown has only just been found.
    while k > starts[column]:
        k -= _ONE
        total -= values[k] * out[rows[k]]
    out[column] = total


@apart
def solve(factor: Factor, loads: Array, out: Array) -> None:
    groups = factor.groups
    for column in range(len(out)):
        out[column] = loads[column]
    for group in range(len(groups) - 1):
        first = groups[group]
        if groups[group + 1] == first + _FOUR:
            _forward_four(factor.below, first, out)
        else:
            add_row(factor.below, first, -out[first], out)
    for back in range(len(groups) - 1):
        before = np.uint64(len(groups) - 2 - back)
        first = groups[before]
        if groups[before + _ONE] == first + _FOUR:
            _backward_four(factor, first, out)
        else:
            _backward(factor, first, out)


@inlined
def update(factor: Factor, matrix: Matrix, row: int, change: float) -> bool:
    """Add `change` times a row's outer product (Gill, Golub, Murray and Saunders, 1974), and say if pivots stay > 0."""
    (starts, rows, values), work, positive = factor.below, factor.work, True
    if matrix.starts[row] == matrix.starts[row + 1]:
        return True
    add_row(matrix, row, 1.0, work)
    pivots, column = values[len(rows) :], np.int64(matrix.columns[matrix.starts[row]])
    while True:
        lead, work[column] = work[column], 0.0
        before = pivots[column]
        pivots[column] += change * lead * lead
        inverse = factor.inverse_pivots[column] = 1 / pivots[column]
        positive &= pivots[column] > 0
        gain, change = change * lead * inverse, change * before * inverse
        for k in range(starts[column], starts[column + 1]):
            left = work[rows[k]] = work[rows[k]] - lead * values[k]
            values[k] += gain * left
        if starts[column] == starts[column + 1]:
            return positive
        column = np.int64(rows[starts[column]])

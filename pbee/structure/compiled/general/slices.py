"""A constant sparse matrix, stored as slices of four rows of like length.

Most rows have a few terms, and starting a loop for each would cost more than they do.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from pbee.quantities import Array, Indices
from pbee.support.jit import apart, inlined

_HEIGHT = 4


class Slices(NamedTuple):
    """A slice's rows take turns in `columns` and `values`, and zeros fill up the shorter. Empty rows are left out."""

    ends: Indices
    rows: Indices
    columns: Indices
    values: Array

    @staticmethod
    def of(matrix: sparse.sparray) -> "Slices":
        by_rows = sparse.csr_array(matrix, copy=True)
        by_rows.eliminate_zeros()
        lengths = np.diff(by_rows.indptr)
        order = np.argsort(-lengths, kind="stable")[: np.count_nonzero(lengths)]
        widths = _HEIGHT * lengths[order[::_HEIGHT]]
        ends, entries = np.cumsum(widths), by_rows[order].tocoo()
        within = np.arange(entries.nnz) - np.searchsorted(entries.row, entries.row)
        places = (ends - widths)[entries.row // _HEIGHT] + _HEIGHT * within + entries.row % _HEIGHT
        columns, values = np.zeros(widths.sum(), np.uint32), np.zeros(widths.sum())
        columns[places], values[places] = entries.col, entries.data
        rows = np.pad(order, (0, -len(order) % _HEIGHT))
        return Slices(ends.astype(np.uint32), rows.astype(np.uint32), columns, values)


@inlined
def _term(matrix: Slices, vector: Array, place: int) -> float:
    return matrix.values[np.uint64(place)] * vector[matrix.columns[np.uint64(place)]]


@apart
def add_product(matrix: Slices, vector: Array, sums: Array) -> None:
    place = 0
    for number in range(len(matrix.ends)):
        a = b = c = d = 0.0
        while place < matrix.ends[number]:
            a, b = a + _term(matrix, vector, place), b + _term(matrix, vector, place + 1)
            c, d = c + _term(matrix, vector, place + 2), d + _term(matrix, vector, place + 3)
            place += _HEIGHT
        for turn, found in enumerate((a, b, c, d)):
            sums[matrix.rows[np.uint64(_HEIGHT * number + turn)]] += found

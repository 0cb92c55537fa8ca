"""A constant sparse matrix, stored so that a product fills eight rows at a time."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from pbee.jit import kernel
from pbee.quantities import Array, Indices
from pbee.structure.compiled import lanes
from pbee.structure.compiled.lanes import LANES, gather, load, spread, store


class LaneMatrix(NamedTuple):
    """Block b of eight rows is the sum of the terms from starts[b] to starts[b + 1]."""

    starts: Indices
    columns: Indices
    values: Array


def pack(matrix: sparse.sparray) -> LaneMatrix:
    matrix = sparse.csr_array(matrix)
    matrix.eliminate_zeros()
    counts = np.diff(matrix.indptr)
    widths = np.pad(counts, (0, -len(counts) % LANES)).reshape(-1, LANES).max(axis=1)
    starts = np.concatenate([[0], np.cumsum(widths)])
    rows = np.repeat(np.arange(len(counts)), counts)
    places = starts[rows // LANES] + np.arange(matrix.nnz) - matrix.indptr[rows], rows % LANES
    columns, values = np.zeros((starts[-1], LANES), np.uint32), lanes.zeros(starts[-1])
    columns[places], values[places] = matrix.indices, matrix.data
    return LaneMatrix(starts, columns, values)


@kernel
def multiply(matrix: LaneMatrix, vector: Array, product: Array) -> None:
    """Both vectors are [block, lane]."""
    for block in range(len(matrix.starts) - 1):
        result = spread(0.0)
        for term in range(matrix.starts[block], matrix.starts[block + 1]):
            result += load(matrix.values, term) * gather(vector, matrix.columns, term)
        store(product, result, block)

"""A constant sparse matrix, stored as short diagonals so that a product needs no gathering.

That pays because members repeat from storey to storey, and unknowns and elements are both numbered up a line.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from pbee.jit import kernel
from pbee.quantities import Array, Indices
from pbee.structure.compiled import lanes
from pbee.structure.compiled.lanes import LANES, load, load_at, spread, store_at


class LaneMatrix(NamedTuple):
    """Block b of eight rows is the sum of the terms from starts[b] to starts[b + 1].

    A term is (the first of eight columns, a row of `values`). Terms with equal values share them.
    """

    starts: Indices
    terms: Indices
    values: Array


def pack(matrix: sparse.sparray) -> LaneMatrix:
    """A diagonal may reach up to seven places past either end of the vector, as those of `lanes.zeros` allow."""
    entries = sparse.coo_array(matrix)
    entries.eliminate_zeros()
    block, lane = np.divmod(entries.row, LANES)
    places, term = np.unique(np.column_stack([block, entries.col - lane]), axis=0, return_inverse=True)
    values = np.zeros((len(places), LANES))
    values[term.ravel(), lane] = entries.data
    values, which = np.unique(values, axis=0, return_inverse=True)
    starts = np.searchsorted(places[:, 0], np.arange(-(-matrix.shape[0] // LANES) + 1))
    terms = np.ascontiguousarray(np.column_stack([places[:, 1], which.ravel()]), np.int32)
    return LaneMatrix(starts.astype(np.uint32), terms, lanes.aligned(values))


@kernel
def multiply(matrix: LaneMatrix, vector: Array, product: Array) -> None:
    """Both are read as flat. The product has room for whole blocks."""
    for block in range(len(matrix.starts) - 1):
        result = spread(0.0)
        for term in range(matrix.starts[block], matrix.starts[block + 1]):
            place = np.uint64(term)
            result += load(matrix.values, matrix.terms[place, 1]) * load_at(vector, matrix.terms[place, 0])
        store_at(product, result, LANES * block)

"""A constant sparse matrix, stored as short diagonals so that a product needs no gathering.

That pays because members repeat from storey to storey, and unknowns and elements are both numbered up a line.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from pbee.quantities import Array, Indices
from pbee.structure.compiled import lanes
from pbee.structure.compiled.lanes import LANES, load_at, spread, store_at
from pbee.support.jit import inlined, kernel

_SUMS = 4
_LONG = 32


class LaneMatrix(NamedTuple):
    """A block has a row in each lane. It is a sum of terms, each a vector of values times as many columns in a row.

    A bundle makes four sums side by side, so that one need not wait for its last term. Each of the first
    `long_blocks` bundles is one block, and each later one is four blocks of like length.
    """

    long_blocks: int
    ends: Indices
    """Of each bundle, in `terms`."""
    rows: Indices
    """The first of each block, in the order of the bundles."""
    terms: Indices
    """A first column times 2^32, plus a place in `values`, so that one load gives both. Equal values are shared."""
    values: Array


def pack(matrix: sparse.sparray) -> LaneMatrix:
    """A diagonal may reach up to a vector past either end of the vector, as those of `lanes.zeros` allow."""
    entries = sparse.coo_array(matrix)
    entries.eliminate_zeros()
    block, lane = np.divmod(entries.row, LANES)
    places, term = np.unique(np.column_stack([block, entries.col - lane]), axis=0, return_inverse=True)
    # One more term, of zeros, fills up the shorter sums of a bundle.
    values = np.zeros((len(places) + 1, LANES))
    values[term.ravel(), lane] = entries.data
    values, which = np.unique(values, axis=0, return_inverse=True)
    terms = (np.append(places[:, 1], 0).astype(np.int64) << 32) + LANES * which.ravel()

    lengths = np.bincount(places[:, 0], minlength=-(-matrix.shape[0] // LANES))
    starts, order = np.cumsum(lengths) - lengths, np.argsort(-lengths, kind="stable")
    long_blocks = len(order) - int((lengths <= _LONG).sum()) // _SUMS * _SUMS
    bundles = []
    for blocks in [*order[:long_blocks, None], *order[long_blocks:].reshape(-1, _SUMS)]:
        count = np.arange(lengths[blocks[0]])[:, None]
        chosen = np.where(count < lengths[blocks], starts[blocks] + count, -1).ravel()
        bundles.append(terms[np.append(chosen, np.full(-len(chosen) % _SUMS, -1))])
    return LaneMatrix(
        long_blocks,
        np.cumsum([len(bundle) for bundle in bundles]).astype(np.uint32),
        (LANES * order).astype(np.uint32),
        np.concatenate([terms[:0], *bundles]),
        lanes.aligned(values),
    )


@inlined
def _term(matrix: LaneMatrix, vector: Array, place: int) -> Any:
    term = matrix.terms[np.uint64(place)]
    return load_at(matrix.values, np.uint32(term)) * load_at(vector, term >> 32)


@inlined
def _store(matrix: LaneMatrix, bundle: int, sums: tuple[Any, Any, Any, Any], product: Array) -> None:
    if bundle < matrix.long_blocks:
        store_at(product, (sums[0] + sums[1]) + (sums[2] + sums[3]), matrix.rows[bundle])
    else:
        first = matrix.long_blocks + _SUMS * (bundle - matrix.long_blocks)
        for block, result in enumerate(sums):
            store_at(product, result, matrix.rows[np.uint64(first + block)])


@inlined
def _add_terms(matrix: LaneMatrix, vector: Array, place: int, sums: tuple[Any, ...]) -> tuple[Any, Any, Any, Any]:
    return (
        sums[0] + _term(matrix, vector, place),
        sums[1] + _term(matrix, vector, place + 1),
        sums[2] + _term(matrix, vector, place + 2),
        sums[3] + _term(matrix, vector, place + 3),
    )


@kernel
def multiply(matrix: LaneMatrix, vector: Array, product: Array) -> None:
    """Both are read as flat. The product has room for whole blocks."""
    place, zero = 0, spread(0.0)
    for bundle in range(len(matrix.ends)):
        sums = zero, zero, zero, zero
        while place < matrix.ends[bundle]:
            sums = _add_terms(matrix, vector, place, sums)
            place += _SUMS
        _store(matrix, bundle, sums, product)


@kernel
def multiply_both(matrix: LaneMatrix, vector: Array, product: Array, other: Array, other_product: Array) -> None:
    """Two products for one reading of the matrix."""
    place, zero = 0, spread(0.0)
    for bundle in range(len(matrix.ends)):
        sums = other_sums = zero, zero, zero, zero
        while place < matrix.ends[bundle]:
            sums, other_sums = _add_terms(matrix, vector, place, sums), _add_terms(matrix, other, place, other_sums)
            place += _SUMS
        _store(matrix, bundle, sums, product)
        _store(matrix, bundle, other_sums, other_product)

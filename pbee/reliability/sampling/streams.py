"""Standard normal numbers that depend only on a seed, a name and a sample's index."""

import hashlib
import itertools
import json
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from pbee.quantities import Array, Indices

_WORDS_A_COUNT = 4
# So many counts are quicker to read and drop than to skip.
_QUICKER_TO_READ = 250
_ROUGH_NORMALS = special.ndtri((np.arange(4096) + 0.5) / 4096)
_BITS_OF_ONE = np.float64(1).view(np.uint64)


@dataclass(frozen=True)
class Streams:
    """One counter-based stream a name, so that adding a variable shifts no other.

    The numbers come from Philox's raw bits, which numpy keeps the same in every release.
    """

    seed: int
    scope: str

    def chances(self, name: str, indices: Sequence[int] | Indices, size: int = 1) -> Array:
        """`size` uniform numbers for each sample, the probabilities of its normal ones: [sample, size]."""
        text = json.dumps([int(self.seed), self.scope, name]).encode()
        generator = np.random.Philox(key=int.from_bytes(hashlib.sha256(text).digest()[:16], "little"))
        counts, wanted = -(-size // _WORDS_A_COUNT), np.asarray(indices, dtype=np.int64)
        skipped, runs, position = (np.diff(wanted) - 1) * counts, [], 0
        starts = [0, *(np.flatnonzero((skipped < 0) | (skipped > _QUICKER_TO_READ)) + 1).tolist()]
        for start, stop in itertools.pairwise([*starts, len(wanted)]):
            first, end = int(wanted[start]), int(wanted[stop - 1]) + 1
            generator.advance((first - position) * counts)
            run, position = generator.random_raw((end - first, counts * _WORDS_A_COUNT)), end
            runs.append(run if len(run) == stop - start else run[wanted[start:stop] - first])
        # In place: 52 bits become the fraction of a number from 1 to 2, and then the middle of its step above 0.
        bits = runs[0] if len(runs) == 1 else np.concatenate(runs)
        bits >>= 12
        bits |= _BITS_OF_ONE
        chances = bits.view(np.float64)
        chances -= 1 - 2.0**-53
        return chances[:, :size]

    def normals(self, name: str, indices: Sequence[int] | Indices, size: int = 1) -> Array:
        return special.ndtri(self.chances(name, indices, size))

    def rough_normals(self, name: str, indices: Indices, size: int) -> Array:
        """The same from a table, several times as fast, and mostly within 0.001."""
        return _ROUGH_NORMALS.take((self.chances(name, indices, size) * len(_ROUGH_NORMALS)).astype(np.intp))

    def at(self, indices: Indices) -> Callable[[str, int], Array]:
        """These samples' chances, by name and size."""
        return lambda name, size: self.chances(name, indices, size)

    def scalars(self, names: Iterable[str], indices: Sequence[int] | Indices) -> dict[str, Array]:
        return {name: self.normals(name, indices)[:, 0] for name in names}

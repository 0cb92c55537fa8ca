"""Standard normal numbers that depend only on a seed, a name and a sample's index."""

import hashlib
import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from pbee.quantities import Array, Indices

_WORDS_A_COUNT = 4


@dataclass(frozen=True)
class Streams:
    """One counter-based stream a name, so that adding a variable shifts no other.

    The numbers come from Philox's raw bits, which numpy keeps the same in every release.
    """

    seed: int
    scope: str

    def normals(self, name: str, indices: Sequence[int] | Indices, size: int = 1) -> Array:
        """`size` numbers for each sample: [sample, size]."""
        text = json.dumps([int(self.seed), self.scope, name]).encode()
        key = int.from_bytes(hashlib.sha256(text).digest()[:16], "little")
        counts = -(-size // _WORDS_A_COUNT)
        wanted = np.asarray(indices, dtype=np.int64)
        runs = np.split(wanted, np.flatnonzero(np.diff(wanted) != 1) + 1)
        bits = np.concatenate(
            [
                np.random.Philox(key=key, counter=int(run[0]) * counts).random_raw((len(run), counts * _WORDS_A_COUNT))
                for run in runs
            ]
        )
        return special.ndtri(((bits[:, :size] >> 12) + 0.5) * 2.0**-52)

    def scalars(self, names: Iterable[str], indices: Sequence[int] | Indices) -> dict[str, Array]:
        return {name: self.normals(name, indices)[:, 0] for name in names}

from dataclasses import dataclass

import numpy as np

from pbee.damage.history import Capacity, MemberHistory
from pbee.quantities import Array, Flags


@dataclass(frozen=True)
class Kratzig:
    """The energy of primary and follower half cycles, over that of one push to failure (Kratzig et al., 1989)."""

    def __call__(self, history: MemberHistory, capacity: Capacity) -> Array:
        cycles = history.half_cycles

        def one_way(sign: Flags, yield_moment: Array) -> Array:
            primary = cycles.total(cycles.energy, sign & cycles.primary)
            followers = cycles.total(cycles.energy, sign & ~cycles.primary)
            # Past 1 in both signs, the combination below would fall again.
            return np.minimum((primary + followers) / (yield_moment * capacity.ultimate_rotation + followers), 1)

        positive = one_way(cycles.positive, capacity.positive_yield_moment)
        negative = one_way(~cycles.positive, capacity.negative_yield_moment)
        return positive + negative - positive * negative

from dataclasses import dataclass

from pbee.damage.history import Capacity, MemberHistory
from pbee.quantities import Array, Flags


@dataclass(frozen=True)
class MehannyDeierlein:
    """The largest half cycle of plastic rotation, and the sum of the followers (Mehanny and Deierlein, 2000)."""

    primary_exponent: float = 1.0
    follower_exponent: float = 1.5
    sign_exponent: float = 6.0

    def __call__(self, history: MemberHistory, capacity: Capacity) -> Array:
        cycles, a, b, c = (history.half_cycles, self.primary_exponent, self.follower_exponent, self.sign_exponent)

        def one_way(sign: Flags) -> Array:
            primary = cycles.largest(cycles.amplitude, sign)
            followers = cycles.total(cycles.amplitude, sign & ~cycles.primary)
            return (primary**a + followers**b) / (capacity.ultimate_rotation**a + followers**b)

        return (one_way(cycles.positive) ** c + one_way(~cycles.positive) ** c) ** (1 / c)

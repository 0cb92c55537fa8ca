from dataclasses import dataclass

from pbee.damage.history import Capacity, MemberHistory
from pbee.quantities import Array


@dataclass(frozen=True)
class ParkAng:
    """Peak deformation plus dissipated energy (Park and Ang, 1985).

    The deformation is plastic rotation, so that a member that has not yielded needs no repair.
    """

    energy_weight: float = 0.05

    def __call__(self, history: MemberHistory, capacity: Capacity) -> Array:
        energy_as_rotation = history.dissipated_energy / capacity.yield_moment
        return (history.peak_plastic_rotation + self.energy_weight * energy_as_rotation) / capacity.ultimate_rotation

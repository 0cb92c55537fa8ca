"""Ground acceleration in time."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from pbee.quantities import Array


@dataclass(frozen=True, eq=False)
class Motion:
    """Horizontal ground acceleration in m/s2, from time 0 at steps of `dt`: [step, (east, north)]."""

    acceleration: Array
    dt: float

    @classmethod
    def of(cls, components: Array, dt: float, angle: float | None = None) -> Self:
        """From [component, step]. The first acts `angle` degrees anticlockwise from east, a second 90 more.

        With no angle, a lone component acts at 45 degrees, and a pair east and north.
        """
        radians = math.radians((45.0 if len(components) == 1 else 0.0) if angle is None else angle)
        directions = np.array([[math.cos(radians), math.sin(radians)], [-math.sin(radians), math.cos(radians)]])
        return cls(
            np.column_stack([(components * axis[: len(components), None]).sum(axis=0) for axis in directions.T]), dt
        )

"""Ground acceleration in time."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from pbee.quantities import Array

DEFAULT_ANGLE = 45.0


@dataclass(frozen=True, eq=False)
class Motion:
    """Horizontal ground acceleration in m/s2, from time 0 at steps of `dt`: [step, (east, north)]."""

    acceleration: Array
    dt: float

    @classmethod
    def along(cls, acceleration: Array, dt: float, angle: float = DEFAULT_ANGLE) -> Self:
        """One component, acting `angle` degrees anticlockwise from east."""
        radians = math.radians(angle)
        return cls(np.outer(acceleration, [math.cos(radians), math.sin(radians)]), dt)

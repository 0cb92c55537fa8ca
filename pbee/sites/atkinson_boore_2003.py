"""In-slab earthquakes: Atkinson and Boore (2003), BSSA 93(4), 1703-1729, equation 1 and Table 1, global form."""

import math

import numpy as np

from pbee.quantities import GRAVITY, Array

# fmt: off
_TABLE = np.array([
    # period  c1        c2       c3       c4        c5    c6    c7    sigma
    [0.0,  -0.04713, 0.69090, 0.01130, -0.00202, 0.19, 0.24, 0.29, 0.27],
    [0.1,   0.43928, 0.66675, 0.01080, -0.00219, 0.15, 0.23, 0.20, 0.28],
    [0.2,   0.51589, 0.69186, 0.00572, -0.00192, 0.15, 0.27, 0.25, 0.28],
    [0.4,   0.00545, 0.77270, 0.00173, -0.00178, 0.13, 0.37, 0.38, 0.28],
    [1.0,  -1.02133, 0.87890, 0.00130, -0.00173, 0.10, 0.30, 0.55, 0.29],
    [2.0,  -2.39234, 0.99640, 0.00364, -0.00118, 0.10, 0.25, 0.40, 0.30],
    [3.0,  -3.70012, 1.11690, 0.00615, -0.00045, 0.10, 0.25, 0.36, 0.30],
])
# fmt: on
PERIODS = _TABLE[:, 0]


def in_slab(magnitude: float, distance_km: float, depth_km: float, vs30: float) -> tuple[Array, Array]:
    """The mean and deviation of the natural logarithm of the spectrum in g, at PERIODS."""
    _, c1, c2, c3, c4, class_c, class_d, class_e, sigma = _TABLE.T
    magnitude, depth_km = min(magnitude, 8.0), min(depth_km, 100.0)
    reach = math.hypot(distance_km, 0.00724 * 10 ** (0.507 * magnitude))
    on_rock = c1 + c2 * magnitude + c3 * depth_km + c4 * reach - 10 ** (0.301 - 0.01 * magnitude) * math.log10(reach)
    soil = 0.0 if vs30 > 760 else class_c if vs30 > 360 else class_d if vs30 >= 180 else class_e
    # Soil amplifies less above 1 Hz once the rock's PGA passes 100 cm/s2.
    linearity = 1 - np.clip(1 / np.maximum(PERIODS, 0.5) - 1, 0, 1) * np.clip((10 ** on_rock[0] - 100) / 400, 0, 1)
    return (on_rock + linearity * soil) * math.log(10) - math.log(100 * GRAVITY), sigma * math.log(10)

"""Shared types and constants. Units are SI unless a name says otherwise."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.floating[Any]]
Indices = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]

GRAVITY = 9.80665

# Called with a stage's name, the steps done, and their number: 0 if that is unknown.
Progress = Callable[[str, int, int], None]


def no_progress(stage: str, done: int, total: int) -> None:
    """For a caller that shows none."""

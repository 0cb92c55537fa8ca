"""The peaks of histories."""

import numpy as np

from pbee.quantities import Array

_FOLD = 64


def peaks(history: Array) -> Array:
    """The largest magnitudes along the first axis."""
    # numpy spends more on starting a short row than on reading it, so many steps are read as one row.
    whole = len(history) // _FOLD * _FOLD
    folded = history[:whole].reshape(whole // _FOLD, _FOLD, *history.shape[1:])
    extremes = folded.max(axis=0, initial=0), folded.min(axis=0, initial=0), history[whole:]
    return np.abs(np.concatenate(extremes)).max(axis=0)

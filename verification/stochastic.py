"""Stochastic finite elements (Aldosary, Wang and Li, sections 5.2 and 5.4)."""

from collections.abc import Iterator

import five_storeys
import numpy as np
from scipy import stats

from pbee import fem
from pbee.quantities import Array
from verification.figures import Figure

_SAMPLES = 4000


def _moments(sample: Array) -> tuple[Array, Array]:
    """The mean and the deviation, and three standard errors of each."""
    std = sample.std(ddof=1)
    errors = std * np.sqrt(np.array([1, (stats.kurtosis(sample) + 2) / 4]) / len(sample))
    return np.array([sample.mean(), std]), 3 * errors


def _rows(name: str, published: tuple, true: Array, ours: Array, allowed: Array, own: bool) -> Iterator[Figure]:
    for moment, *numbers in zip(("mean", "deviation"), published, true, ours, allowed, strict=True):
        yield Figure(f"{name}: {moment}", *numbers, own=own)


def frame() -> Iterator[Figure]:
    """The frame with 21 variables: top displacement, ft (Aldosary, Wang and Li)"""
    system, published, true = five_storeys.system, (0.0652, 0.0202), np.array([0.0652, 0.0199])
    means = {name: getattr(own, "parent", own).mean for name, own in five_storeys.VARIABLES.items()}
    a, b = map(np.array, five_storeys.factors(means))
    moved = np.linalg.solve(system.stiffness(a).toarray(), b @ system.loads)
    yield Figure("at the means", None, 0.06301, system.output @ moved, 5e-6)
    for name, solver in five_storeys.solvers(system).items():
        sample = system.sample(_SAMPLES, solver)
        if (diverged := np.isnan(sample)).any():
            name += f" ({diverged.sum()} of {_SAMPLES:,} diverge)"
        ours, allowed = _moments(sample[~diverged])
        yield from _rows(name, published, true, ours, allowed, False)
    yield from _rows("perturbation", published, true, np.array(fem.perturbation(system)), allowed, False)


def tunnel() -> Iterator[Figure]:
    """The tunnel, with our own geometry: settlement, mm"""
    from tunnel import system

    true, allowed = _moments(1000 * system.sample(_SAMPLES))
    for name, solver in list(five_storeys.solvers(system).items())[1:]:
        ours, _ = _moments(1000 * system.sample(_SAMPLES, solver))
        yield from _rows(name, (17.79, 0.75), true, ours, allowed, True)

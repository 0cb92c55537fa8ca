"""A Gaussian random field of unit variance, as a few independent standard normal numbers times fixed shapes."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pbee.errors import InputError
from pbee.quantities import Array

# Takes separations, [..., dimension], and returns correlations, [...].
Correlation = Callable[[Array], Array]

MOST_POINTS = 4000
_MOST_WAVES = 1500
_GRID = {1: 2048, 2: 128, 3: 32}


@dataclass(frozen=True, eq=False)
class RandomField:
    modes: Array
    """[term, point]. The field is `u @ modes`."""
    variances: Array
    """Each term's share of the field's variance, over the whole domain."""


def karhunen_loeve(points: Array, sizes: Array, correlation: Correlation, share: float = 0.9) -> RandomField:
    """The fewest terms that hold a share of the variance, by Nystrom's method.

    `points` is [point, dimension], such as the elements' centres, and `sizes` is their lengths, areas or volumes.
    """
    points, root = _checked(points, sizes, share)
    if len(points) > MOST_POINTS:
        raise InputError(f"there are over {MOST_POINTS:,} points, which is the limit. Use fourier_karhunen_loeve.")
    variances, vectors = np.linalg.eigh(root[:, None] * correlation(points[:, None] - points) * root)
    if variances[0] < -1e-6:
        raise InputError("no field can have this correlation function: it is not positive definite.")
    return _leading(variances, vectors / root[:, None] * np.sqrt(np.abs(variances)), share)


def fourier_karhunen_loeve(points: Array, sizes: Array, correlation: Correlation, share: float = 0.9) -> RandomField:
    """The same from the field's Fourier series on a larger box (Li, Feng and Owen, 2006), for any number of points."""
    points, root = _checked(points, sizes, share)
    dimensions, extent = points.shape[1], np.ptp(points, axis=0)
    count = _GRID[dimensions]
    numbers = np.array(list(itertools.product(np.fft.fftfreq(count, 1 / count), repeat=dimensions)))
    # The box grows until the correlation is at rest at its edge, or else wrapping around would distort it.
    for stretch in (2, 3, 4, 6, 8, 12, 16):
        box = stretch * np.where(extent > 0, extent, extent.max())
        power = np.fft.fftn(correlation(numbers * box / count).reshape((count,) * dimensions)).real.ravel() / len(
            numbers
        )
        if -power[power < 0].sum() < 1e-3:
            break
    else:
        raise InputError("the correlation is too long for a Fourier series, or not valid. Use karhunen_loeve.")
    strongest = np.argsort(-power)[:_MOST_WAVES]
    strongest = strongest[: np.searchsorted(np.cumsum(power[strongest]), 1 - (1 - share) / 200) + 1]
    phases = 2 * np.pi * (points / box) @ numbers[strongest].T
    # A wave and its opposite together give the cosine and the sine.
    waves = (np.cos(phases) + np.sin(phases)) * np.sqrt(np.abs(power[strongest]))
    variances, vectors = np.linalg.eigh(waves.T @ (root[:, None] ** 2 * waves))
    return _leading(variances, waves @ vectors, share)


def _checked(points: Array, sizes: Array, share: float) -> tuple[Array, Array]:
    """The points, and the square roots of their shares of the domain."""
    points, sizes = np.asarray(points, float), np.asarray(sizes, float)
    points = points[:, None] if points.ndim == 1 else points
    if points.ndim != 2 or points.shape[1] > 3 or sizes.shape != points.shape[:1] or len(points) < 2:
        raise InputError("give points as [point, dimension], in up to 3 dimensions, and one size a point.")
    if not (np.isfinite(points).all() and np.isfinite(sizes).all() and (sizes > 0).all() and 0 < share < 1):
        raise InputError("points must be finite, sizes above 0, and share between 0 and 1.")
    return points, np.sqrt(sizes / sizes.sum())


def _leading(variances: Array, modes: Array, share: float) -> RandomField:
    variances, modes = variances[::-1], modes.T[::-1]
    if variances.sum() < share:
        raise InputError(f"the expansion holds only {variances.sum():.1%} of the variance. Ask for a smaller share.")
    count = int(np.searchsorted(np.cumsum(variances), share)) + 1
    # An eigenvector's sign is arbitrary, and a seed should give the same field everywhere.
    signs = np.where(modes[:count] @ np.cos(np.arange(modes.shape[1])) < 0, -1, 1)
    return RandomField(signs[:, None] * modes[:count], variances[:count])

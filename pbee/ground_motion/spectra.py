"""Elastic response spectra."""

import functools
import math
from collections.abc import Sequence

import numpy as np

from pbee.quantities import GRAVITY, Array, Indices
from pbee.support.jit import compiled

DAMPING = 0.05
# With this many steps a period, a peak between two steps is missed by 1.2% at most.
_STEPS_A_PERIOD, _MOST_PARTS = 20, 64
# A record is resampled this many times as finely, with this many steps of rest at each end to ring in.
_FINER, _MARGIN = 16, 256


def pseudo_acceleration(
    acceleration: Array, dt: float, periods: Sequence[float] | Array, damping: float = DAMPING, rough: bool = False
) -> Array:
    """In the motion's units. Exact for a motion that is linear between its points; period 0 is its peak.

    A rough one is several times as fast, since it looks for peaks at those points alone.
    """
    periods = np.asarray(periods, dtype=float)
    spectrum = np.full(len(periods), np.abs(acceleration).max())
    for which, parts, steps, rest in _oscillators(dt, tuple(periods), damping, 1 if rough else _MOST_PARTS):
        spectrum[which] = _peaks(np.ascontiguousarray(acceleration), parts, steps, rest)
    return spectrum


def geometric_mean_g(spectra: Sequence[Array]) -> Array:
    """Of the components' spectra in m/s2. It is what hazard curves are of."""
    return np.prod(spectra, axis=0) ** (1 / len(spectra)) / GRAVITY


def record_spectrum(
    acceleration: Array, dt: float, periods: Sequence[float] | Array, damping: float = DAMPING
) -> Array:
    """As `pseudo_acceleration`, for samples of a band-limited motion, which a recorder gives.

    Straight lines between the samples would lose 40% of a wave that has 2.5 steps a period.
    """
    from scipy import fft, signal

    size = fft.next_fast_len(len(acceleration) + 2 * _MARGIN, real=True)
    fine = signal.resample(np.pad(acceleration, (_MARGIN, size - len(acceleration) - _MARGIN)), _FINER * size)
    spectrum = pseudo_acceleration(fine, dt / _FINER, periods, damping)
    return np.where(np.asarray(periods) == 0, np.abs(acceleration).max(), spectrum)


@functools.lru_cache(maxsize=16)
def _oscillators(
    dt: float, periods: tuple[float, ...], damping: float, most: int
) -> list[tuple[Indices, int, Array, int]]:
    """Oscillators that share a step: which they are, parts a step, coefficients and steps of free vibration."""
    parts = np.array([min(math.ceil(_STEPS_A_PERIOD * dt / t - 1e-9), most) if t else 0 for t in periods])
    groups: list[tuple[Indices, int, Array, int]] = []
    for count in np.unique(parts[parts > 0]):
        which = np.flatnonzero(parts == count)
        chosen = np.array(periods)[which]
        steps = _exact_step(2 * np.pi / chosen * dt / count, damping)
        groups.append((which, int(count), steps, math.ceil(chosen.max() / 2 / dt) + 1))
    return groups


def _exact_step(angle: Array, damping: float) -> Array:
    """(w^2 u, w v) after a step of w dt, from those before and the load at its two ends: [2, 4, oscillator]."""
    root = math.sqrt(1 - damping**2)
    decay, cos, sin = np.exp(-damping * angle), np.cos(root * angle), np.sin(root * angle) / root
    free = decay * np.array([[cos + damping * sin, sin], [-sin, cos - damping * sin]])
    held = np.array([1 - free[0, 0], -free[1, 0]])
    ramp = np.array([angle - 2 * damping * held[0] - free[0, 1], 1 + 2 * damping * free[1, 0] - free[1, 1]]) / angle
    return np.ascontiguousarray(np.concatenate([free, (held - ramp)[:, None], ramp[:, None]], axis=1))


@compiled
def _peaks(load: Array, parts: int, steps: Array, rest: int) -> Array:
    count = steps.shape[2]
    position, speed, peak = np.zeros(count), np.zeros(count), np.zeros(count)
    start = 0.0
    for point in range(len(load) + rest):
        change = ((load[point] if point < len(load) else 0.0) - start) / parts
        for _ in range(parts):
            end = start + change
            for i in range(count):
                u, v = position[i], speed[i]
                position[i] = steps[0, 0, i] * u + steps[0, 1, i] * v + (steps[0, 2, i] * start + steps[0, 3, i] * end)
                speed[i] = steps[1, 0, i] * u + steps[1, 1, i] * v + (steps[1, 2, i] * start + steps[1, 3, i] * end)
                peak[i] = max(peak[i], abs(position[i]))
            start = end
    return peak

"""Measures of one component of ground motion, in m/s2."""

import math

import numpy as np

from pbee.quantities import GRAVITY, Array


def integral(values: Array, dt: float) -> Array:
    """From rest, by the trapezoidal rule."""
    return np.concatenate([[0], np.cumsum(values[1:] + values[:-1]) * dt / 2])


def peak_velocity(acceleration: Array, dt: float) -> float:
    return float(np.abs(integral(acceleration, dt)).max())


def arias_intensity(acceleration: Array, dt: float) -> float:
    """In m/s."""
    return math.pi / (2 * GRAVITY) * float(integral(acceleration**2, dt)[-1])


def significant_duration(acceleration: Array, dt: float) -> float:
    """The time from 5% to 95% of the Arias intensity."""
    energy = integral(acceleration**2, dt)
    start, end = np.interp(np.array([0.05, 0.95]) * energy[-1], energy, dt * np.arange(len(energy)))
    return float(end - start)

"""Filtered and modulated pulses (Li and Der Kiureghian, 1995).

z(t) = sum over filters k of q_k(t) * sum over pulses i of y_i h_k(t - t_i)
"""

import math
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from pbee.jit import compiled
from pbee.quantities import Array
from pbee.tables import Number, Positive, Table

LATEST_PEAK = 0.95


class Filter(Table):
    """h(t) = w / sqrt(1 - damping^2) * exp(-damping w t) * sin(w_d t), with w = 2 pi frequency."""

    frequency: Positive
    damping: Annotated[Positive, Field(lt=1)]

    def recursion(self, dt: float) -> tuple[float, float, float]:
        """(a, b, c) in s[n] = a s[n-1] + b s[n-2] + c y[n-1], which is exact for pulses on the steps."""
        omega, root = 2 * math.pi * self.frequency, math.sqrt(1 - self.damping**2)
        decay, turn = math.exp(-self.damping * omega * dt), omega * root * dt
        return 2 * decay * math.cos(turn), -(decay**2), omega / root * decay * math.sin(turn)


class LiDerKiureghian(Table):
    """Each q_k is a triangle: 0 at the start, its amplitude at its peak time, and 0 at the duration."""

    filters: Annotated[tuple[Filter, ...], Field(min_length=1, max_length=32)]
    pulse_spacing: Positive = 0.04
    longest_duration: Annotated[Positive, Field(le=600)] = 20.0
    time_step: Annotated[Number, Field(ge=0.001, le=0.02)] = 0.01
    angle: Number | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not math.isclose(self.steps_a_pulse * self.time_step, self.pulse_spacing):
            raise ValueError("pulse_spacing must be a whole number of time steps")
        if any(f.frequency >= 0.5 / self.pulse_spacing for f in self.filters):
            raise ValueError(
                f"pulses {self.pulse_spacing:g} s apart cannot drive a filter of {0.5 / self.pulse_spacing:g} Hz "
                "or more. Shorten pulse_spacing"
            )
        return self

    @property
    def steps_a_pulse(self) -> int:
        return round(self.pulse_spacing / self.time_step)

    @property
    def pulse_count(self) -> int:
        return math.ceil(self.longest_duration / self.pulse_spacing - 1e-9)

    def __call__(self, pulses: Array, amplitudes: Array, peak_times: Array, durations: Array) -> list[Array]:
        """An acceleration history for each sample. The arguments are [sample, pulse or filter]."""
        durations = np.minimum(durations, self.longest_duration)
        peak_times = np.minimum(peak_times, LATEST_PEAK * durations[:, None])
        recursions = np.array([f.recursion(self.time_step) for f in self.filters])
        return [
            _simulate(
                np.ascontiguousarray(y), self.steps_a_pulse, self.time_step, recursions, a, peak, duration
            )[None]
            for y, a, peak, duration in zip(pulses, amplitudes, peak_times, durations, strict=True)
        ]


@compiled
def _simulate(
    pulses: Array,
    stride: int,
    dt: float,
    recursions: Array,
    amplitudes: Array,
    peak_times: Array,
    duration: float,
) -> Array:
    motion = np.zeros(math.ceil(duration / dt - 1e-9) + 1)
    kicks = np.zeros(len(motion))
    for i in range(min(len(pulses), (len(motion) + stride - 1) // stride)):
        kicks[i * stride] = pulses[i]
    for k, (a, b, c) in enumerate(recursions):
        rise, fall = amplitudes[k] / peak_times[k], amplitudes[k] / (duration - peak_times[k])
        last = earlier = 0.0
        for step in range(1, len(motion) - 1):
            last, earlier = a * last + (b * earlier + c * kicks[step - 1]), last
            motion[step] += last * min(rise * step * dt, fall * (duration - step * dt))
    return motion

"""The site file: a ground-motion model, and the sources that drive it."""

import functools
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, ClassVar, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from pbee.errors import InputError
from pbee.ground_motion.li_der_kiureghian import LiDerKiureghian
from pbee.ground_motion.motion import Motion
from pbee.quantities import Array, Indices
from pbee.reliability.nataf import Nataf
from pbee.reliability.streams import Streams
from pbee.reliability.variables import Variable, always_positive, never_negative
from pbee.tables import Document, Name, Number, Positive, Table, suggest

PULSES = "pulses"


class Source(Table):
    """One amplitude and one peak time for each filter. The gain multiplies the whole motion."""

    annual_rate: Annotated[Positive, Field(le=10)]
    gain: Positive = 1.0
    amplitudes: tuple[Annotated[Variable, AfterValidator(never_negative)], ...]
    peak_times: tuple[Annotated[Variable, AfterValidator(always_positive)], ...]
    duration: Annotated[Variable, AfterValidator(always_positive)]
    correlations: tuple[tuple[str, str, Number], ...] = ()

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.transform()
        return self

    def variables(self) -> dict[str, Variable]:
        return (
            {f"amplitude_{k}": variable for k, variable in enumerate(self.amplitudes, start=1)}
            | {f"peak_time_{k}": variable for k, variable in enumerate(self.peak_times, start=1)}
            | {"duration": self.duration}
        )

    def transform(self) -> Nataf:
        return _nataf(tuple(self.variables().items()), self.correlations)


@functools.lru_cache(maxsize=64)
def _nataf(
    variables: tuple[tuple[str, Variable], ...], correlations: tuple[tuple[str, str, float], ...]
) -> Nataf:
    return Nataf(dict(variables), correlations)


class Site(Document):
    kind: ClassVar[str] = "site"
    folder: ClassVar[Path] = Path(__file__).parent

    limits: str = ""
    ground_motion: LiDerKiureghian
    sources: Annotated[dict[Name, Source], Field(min_length=1, max_length=20)]

    @model_validator(mode="after")
    def _check(self) -> Self:
        filters = len(self.ground_motion.filters)
        for name, source in self.sources.items():
            if len(source.amplitudes) != filters or len(source.peak_times) != filters:
                raise ValueError(
                    f"sources.{name} needs {filters} amplitudes and {filters} peak_times, one a filter"
                )
            if name in ("low", "high"):
                raise ValueError(
                    f"a source named {name!r} would clash with a column of curves.csv. Rename it"
                )
        return self

    def select(self, names: tuple[str, ...]) -> list[str]:
        """These sources, or all if none is named."""
        for name in names:
            if name not in self.sources:
                raise InputError(f"{self.name} has no source {name!r}. {suggest(name, self.sources)}")
        return list(dict.fromkeys(names or self.sources))

    def normals(self, source: str, seed: int, indices: Indices) -> dict[str, Array]:
        """The ground motion's part of these samples' standard normal vectors."""
        streams = Streams(seed, source)
        pulses = streams.normals(PULSES, indices, self.ground_motion.pulse_count)
        return streams.scalars(self.sources[source].variables(), indices) | {PULSES: pulses}

    def strength(self, source: str, seed: int, indices: Indices) -> Array:
        """A measure of these samples' amplitudes that needs no pulses, and so costs next to nothing."""
        values = self.sources[source].transform()(
            Streams(seed, source).scalars(self.sources[source].variables(), indices)
        )
        ratios = [
            values[f"amplitude_{k}"] / a.mean
            for k, a in enumerate(self.sources[source].amplitudes, start=1)
            if a.mean
        ]
        return np.maximum(np.mean(ratios, axis=0), 0) if ratios else np.zeros(len(indices))

    def motion(self, components: Array) -> Motion:
        return Motion.of(components, self.ground_motion.time_step, self.ground_motion.angle)

    def simulate(self, source: str, normals: Mapping[str, Array]) -> list[Array]:
        """Each sample's acceleration in m/s2: [component, step]."""
        values = self.sources[source].transform()(normals)
        numbers = range(1, len(self.ground_motion.filters) + 1)
        amplitudes = self.sources[source].gain * np.column_stack([values[f"amplitude_{k}"] for k in numbers])
        peak_times = np.column_stack([values[f"peak_time_{k}"] for k in numbers])
        return self.ground_motion(normals[PULSES], amplitudes, peak_times, values["duration"])

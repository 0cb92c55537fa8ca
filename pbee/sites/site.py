"""The site file: a ground-motion model, and the sources that drive it."""

import functools
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from pbee.ground_motion.motion import Motion
from pbee.ground_motion.spectra import geometric_mean_g, pseudo_acceleration
from pbee.ground_motion.stochastic.broad_band import BroadBand
from pbee.ground_motion.stochastic.li_der_kiureghian import LiDerKiureghian
from pbee.ground_motion.suites import Recording
from pbee.quantities import GRAVITY, Array, Indices
from pbee.reliability.sampling.streams import Streams
from pbee.reliability.variables.nataf import Nataf
from pbee.reliability.variables.variable import Variable, always_positive, never_negative
from pbee.sites.earthquakes import USUAL_PERIODS, Earthquakes, Rated, Shaking
from pbee.support.toml import Name, Number, Positive

PULSES = "pulses"
_PULSES_AT_ONCE = 100_000


def variable_names(filters: int) -> list[str]:
    return [*(f"{name}_{k}" for name in ("amplitude", "peak_time") for k in range(1, filters + 1)), "duration"]


def _model_tag(data: Any) -> str:
    model = data.get("model") if isinstance(data, dict) else getattr(data, "model", None)
    return "[published]" if model in (None, "li-der-kiureghian") else "[broad]"


GroundMotionModel = Annotated[
    Annotated[LiDerKiureghian, Tag("[published]")] | Annotated[BroadBand, Tag("[broad]")], Discriminator(_model_tag)
]


class Source(Rated):
    """One amplitude and one peak time for each filter. The gain multiplies the whole motion."""

    gain: Positive = 1.0
    amplitudes: tuple[Annotated[Variable, AfterValidator(never_negative)], ...]
    peak_times: tuple[Annotated[Variable, AfterValidator(always_positive)], ...]
    duration: Annotated[Variable, AfterValidator(always_positive)]
    longest_duration: Annotated[Positive, Field(le=600)] | None = None
    correlations: tuple[tuple[str, str, Number], ...] = ()

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.peak_times) != len(self.amplitudes):
            raise ValueError(f"it needs {len(self.amplitudes)} peak_times, as many as its amplitudes")
        self.transform()
        return self

    @model_validator(mode="before")
    @classmethod
    def _refuse_seismicity(cls, data: Any) -> Any:
        if isinstance(data, dict) and "magnitude" in data:
            raise ValueError(
                "a source with magnitudes belongs in a seismicity file. `pbee calibrate` makes a site of that"
            )
        return data

    def variables(self) -> dict[str, Variable]:
        names = variable_names(len(self.amplitudes))
        return dict(zip(names, (*self.amplitudes, *self.peak_times, self.duration), strict=True))

    def transform(self) -> Nataf:
        return _nataf(tuple(self.variables().items()), self.correlations)


@functools.lru_cache(maxsize=64)
def _nataf(variables: tuple[tuple[str, Variable], ...], correlations: tuple[tuple[str, str, float], ...]) -> Nataf:
    return Nataf(dict(variables), correlations)


class Site(Earthquakes):
    kind: ClassVar[str] = "site"
    folder: ClassVar[Path] = Path(__file__).parent

    ground_motion: GroundMotionModel
    sources: Annotated[dict[Name, Source], Field(min_length=1, max_length=20)]

    @model_validator(mode="after")
    def _check(self) -> Self:
        filters = len(self.ground_motion.filters)
        for name, source in self.sources.items():
            if len(source.amplitudes) != filters:
                raise ValueError(f"sources.{name} needs {filters} amplitudes and {filters} peak_times, one a filter")
            if isinstance(self.ground_motion, BroadBand) and any(
                peak.from_normal(np.array(0.0)) > 1 for peak in source.peak_times
            ):
                raise ValueError(
                    f"sources.{name}.peak_times are parts of the duration in this model. Give them below 1"
                )
            if name in ("low", "high"):
                raise ValueError(f"a source named {name!r} would clash with a column of curves.csv. Rename it")
        for target in self.targets:
            self.select(target.sources)
        return self

    @property
    def periods(self) -> Array:
        return np.unique([*USUAL_PERIODS, *(target.period for target in self.targets)])

    @property
    def variable_names(self) -> list[str]:
        return variable_names(len(self.ground_motion.filters))

    def _longest(self, source: str) -> float:
        return self.sources[source].longest_duration or self.ground_motion.longest_duration

    def pulse_count(self, source: str) -> int:
        return self.ground_motion.pulse_count(self._longest(source))

    def normals(self, source: str, seed: int, indices: Indices) -> dict[str, Array]:
        streams = Streams(seed, source)
        pulses = streams.normals(PULSES, indices, self.pulse_count(source))
        return streams.scalars(self.sources[source].variables(), indices) | {PULSES: pulses}

    def strength(self, source: str, seed: int, indices: Indices) -> Array:
        """A measure of these samples' amplitudes that needs no pulses, and so costs next to nothing."""
        values = self.sources[source].transform()(
            Streams(seed, source).scalars(self.sources[source].variables(), indices)
        )
        ratios = [
            values[f"amplitude_{k}"] / a.mean for k, a in enumerate(self.sources[source].amplitudes, start=1) if a.mean
        ]
        return np.maximum(np.mean(ratios, axis=0), 0) if ratios else np.zeros(len(indices))

    def each_motion(self, source: str, seed: int, indices: Indices, rough: bool = False) -> Iterator[Array]:
        """As `simulate` gives them, but holding only a few at a time. A rough one's pulses are rounded."""
        streams, count = Streams(seed, source), self.pulse_count(source)
        values = self.sources[source].transform()(streams.scalars(self.sources[source].variables(), indices))
        for first in range(0, len(indices), size := max(_PULSES_AT_ONCE // count, 1)):
            pulses = (streams.rough_normals if rough else streams.normals)(PULSES, indices[first : first + size], count)
            yield from self._modulated(
                source, pulses, {name: own[first : first + size] for name, own in values.items()}
            )

    def shaking(
        self, source: str, normals: Mapping[str, Array], angle: float | None, recording: Recording | None
    ) -> Shaking:
        drawn = {name: float(value[0]) for name, value in self.sources[source].transform()(normals).items()}
        at_medians = {name: value * (name == PULSES) for name, value in normals.items()}
        components, usual = (self.simulate(source, vector)[0] for vector in (normals, at_medians))
        spectra = (self.spectrum_g(motion, self.periods) for motion in (components, usual))
        return Shaking(self.motion(components, angle), drawn, np.abs(components).max() / GRAVITY, *spectra)

    def spectrum_g(self, components: Array, periods: Array) -> Array:
        each = [pseudo_acceleration(component, self.ground_motion.time_step, periods) for component in components]
        return geometric_mean_g(each)

    def motion(self, components: Array, angle: float | None = None) -> Motion:
        """At this angle, or else at the site's own."""
        return Motion.of(components, self.ground_motion.time_step, self.ground_motion.angle if angle is None else angle)

    def simulate(self, source: str, normals: Mapping[str, Array]) -> list[Array]:
        """Each sample's acceleration in m/s2: [component, step]."""
        return self._modulated(source, normals[PULSES], self.sources[source].transform()(normals))

    def _modulated(self, source: str, pulses: Array, values: Mapping[str, Array]) -> list[Array]:
        numbers = range(1, len(self.ground_motion.filters) + 1)
        amplitudes = self.sources[source].gain * np.column_stack([values[f"amplitude_{k}"] for k in numbers])
        peak_times = np.column_stack([values[f"peak_time_{k}"] for k in numbers])
        return self.ground_motion(pulses, amplitudes, peak_times, values["duration"], self._longest(source))

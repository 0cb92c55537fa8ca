"""The chain: standard normal numbers -> variables -> ground motion -> response -> damage -> loss."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from pbee.assessment import observations
from pbee.assessment.observations import Record
from pbee.assessment.pricing import Appraisal, Bill, Pricing
from pbee.assessment.terms import DEFAULT_DAMAGE, Terms
from pbee.damage import plugins
from pbee.damage.plugins import Plugin
from pbee.errors import AnalysisError, InputError
from pbee.ground_motion.motion import Motion
from pbee.ground_motion.suites import Recording
from pbee.quantities import Array, Indices
from pbee.reliability.sampling.streams import Streams
from pbee.reliability.variables.nataf import Nataf
from pbee.sites.earthquakes import Earthquakes
from pbee.structure.buildings.building import Priced
from pbee.structure.compiled.materials.law import NotCompiled
from pbee.structure.engines import Engine, engine_named
from pbee.structure.loading import engine_for, structure_of
from pbee.structure.model.structure import Structure


@dataclass(frozen=True, eq=False)
class Chain:
    """No stage draws random numbers of its own: a sample is a function of its standard normal vector."""

    site: Earthquakes
    building: Priced
    structural: tuple[Plugin, ...]
    seed: int
    terms: Terms = field(default_factory=Terms)

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    @cached_property
    def structure(self) -> Structure:
        return structure_of(self.building)

    @cached_property
    def pricing(self) -> Pricing:
        return Pricing(self.building, self.structure, [model.name for model in self.structural], self.terms)

    @cached_property
    def _building_transform(self) -> Nataf:
        return Nataf(self.building.variables())

    @cached_property
    def variable_names(self) -> list[str]:
        """Those of an analysis, but for the pulses."""
        return [*self.site.variable_names, *self._building_transform.variables]

    @cached_property
    def record_type(self) -> np.dtype[np.void]:
        return observations.record_type(
            self.building, self.structure, len(self.structural), len(self.variable_names), len(self.site.periods)
        )

    def normals(self, source: str, indices: Indices) -> dict[str, Array]:
        """The part of these samples' standard normal vectors that an analysis reads, by variable."""
        others = Streams(self.seed, source).scalars(self._building_transform.variables, indices)
        return self.site.normals(source, self.seed, indices) | others

    def analyse(self, engine: Engine | None, source: str, index: int, recording: Recording | None = None) -> Record:
        return self.evaluate(engine, source, self.normals(source, np.array([index])), recording)

    def evaluate(
        self, engine: Engine | None, source: str, normals: Mapping[str, Array], recording: Recording | None = None
    ) -> Record:
        """One sample. With no engine, the record of an analysis that gave nothing."""
        record = observations.blank(self.record_type)
        shaking = self.site.shaking(source, normals, self.structure.angle, recording)
        values = shaking.variables | {name: float(v[0]) for name, v in self._building_transform(normals).items()}
        record["random_variables"] = [values[name] for name in self.variable_names]
        record["pga_g"], record["sa_g"], record["pulse_sa_g"] = shaking.pga_g, shaking.sa_g, shaking.pulse_sa_g
        try:
            if engine is not None:
                model = self.structure.model(values)
                response = engine.respond(model, shaking.motion)
                observations.observe(self.structure, model, response, self.structural, record)
        except AnalysisError:
            pass  # the blank record says that it failed
        except NotCompiled as lack:
            raise InputError(
                f"at some of its parameters' values, {self.building.name} has {lack}, which the compiled engine lacks. "
                "Give --engine opensees."
            ) from None
        return record

    def appraise(self, source: str, indices: Indices, analysed: Record, whole: bool = True) -> Appraisal:
        """With the values of the pricing's own variables."""
        streams, transform = Streams(self.seed, source), Nataf(self.pricing.variables)
        values = transform(streams.scalars(transform.variables, indices))
        return self.pricing.appraise(analysed, streams.at(indices), whole) | values

    def bill(self, analysed: Record, appraisal: Appraisal, model: str | None = None) -> Bill:
        """Under this damage model, or else the headline one."""
        return self.pricing.settle(model or self.terms.damage[0], analysed, appraisal, appraisal)

    def rehearse(self) -> tuple[Array, float]:
        """Try the mean building and the damage models on a short motion. Returns its periods and height."""
        structure, record = self.structure, observations.blank(self.record_type)
        periods, model = structure.examine(), structure.model()
        motion = Motion.of(np.array([[0.0, 0.1, 0.0]]), self.building.analysis.time_step)
        response = engine_named(engine_for(structure, None)).respond(model, motion)
        # What a history needs is compiled here, and not in the time that a user's model is allowed.
        observations.damage_indices(model, response, (plugins.structural(DEFAULT_DAMAGE),))
        observations.observe(structure, model, response, self.structural, record)
        self.appraise("rehearsal", np.array([0]), record[None])
        return periods, float(model.mesh.heights.sum())

"""The chain: standard normal numbers -> variables -> ground motion -> response -> damage -> loss."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pbee.assessment.pricing import Consequences, Pricing
from pbee.damage.plugins import Plugin
from pbee.errors import AnalysisError
from pbee.ground_motion.motion import Motion
from pbee.loss.repair import Errors
from pbee.quantities import GRAVITY, Array, Indices
from pbee.reliability.nataf import Nataf
from pbee.reliability.streams import Streams
from pbee.sites.site import Site
from pbee.structure import structures
from pbee.structure.compiled.engine import CompiledEngine
from pbee.structure.engines import Engine
from pbee.structure.response import Outcome

OUTCOMES = tuple(Outcome)
Record = NDArray[np.void]


@dataclass(frozen=True, eq=False)
class Chain:
    """No stage draws random numbers of its own: a sample is a function of its standard normal vector."""

    site: Site
    building: structures.AnyBuilding
    structural: tuple[Plugin, ...]
    nonstructural: Plugin
    seed: int

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    @cached_property
    def frame(self) -> structures.AnyFrame:
        return structures.frame_of(self.building)

    @cached_property
    def pricing(self) -> Pricing:
        return Pricing(self.frame, self.structural, self.nonstructural)

    @cached_property
    def _building_transform(self) -> Nataf:
        errors = {f"error_{name}": variable for name, variable in self.building.model_errors}
        return Nataf(self.building.variables() | errors)

    @cached_property
    def variable_names(self) -> list[str]:
        """All but the pulses."""
        return [*next(iter(self.site.sources.values())).variables(), *self._building_transform.variables]

    @cached_property
    def record_type(self) -> np.dtype[np.void]:
        storeys, models, pricing = self.building.storey_count, len(self.structural), self.pricing
        shapes = {
            "random_variables": (len(self.variable_names),),
            "pga_g": (),
            "periods": (self.building.mode_count,),
            "peak_drift": (storeys, 2),
            "residual_drift": (storeys, 2),
            "peak_floor_acceleration_g": (storeys, 2),
            "damage_index": (models, len(pricing.members)),
            "damage_ratio": (len(pricing.categories), storeys),
            "group_loss": (models, len(pricing.groups)),
            "least_loss": (models,),
            "most_loss": (models,),
        }
        floats = [(name, "<f8", shape) for name, shape in shapes.items()]
        return np.dtype([*floats, ("outcome", "<i4"), ("retried_steps", "<i4")])

    def normals(self, source: str, indices: Indices) -> dict[str, Array]:
        """These samples' standard normal vectors, by variable."""
        others = Streams(self.seed, source).scalars(self._building_transform.variables, indices)
        return self.site.normals(source, self.seed, indices) | others

    def analyse(self, engine: Engine | None, source: str, index: int) -> Record:
        return self.evaluate(engine, source, self.normals(source, np.array([index])))

    def evaluate(self, engine: Engine | None, source: str, normals: Mapping[str, Array]) -> Record:
        """One sample. With no engine, the record of an analysis that gave nothing."""
        drawn = self.site.sources[source].transform()(normals) | self._building_transform(normals)
        values = {name: float(value[0]) for name, value in drawn.items()}
        errors = Errors(*(values[f"error_{name}"] for name in Errors._fields))
        components = self.site.simulate(source, normals)[0]
        record = np.zeros((), self.record_type)
        for name in (self.record_type.names or ())[:-2]:
            record[name] = np.nan
        record["random_variables"] = [values[name] for name in self.variable_names]
        record["pga_g"] = np.abs(components).max() / GRAVITY
        try:
            if engine is None:
                raise AnalysisError
            model, result = structures.shake(self.frame, engine, values, self.site.motion(components))
        except AnalysisError:
            return _priced(record, Outcome.FAILED, self.pricing.unknown(errors))
        record["periods"], record["retried_steps"] = result.periods, result.retried_steps
        record["peak_drift"], record["residual_drift"] = result.peak_drift, result.residual_drift
        record["peak_floor_acceleration_g"] = result.peak_floor_acceleration / GRAVITY
        return _priced(record, result.outcome, self.pricing(model, result, errors))

    def rehearse(self) -> tuple[Array, float]:
        """Try the mean building and the damage models on a short motion. Returns its periods and height."""
        found = structures.examine(self.frame)
        motion = Motion.of(np.array([[0.0, 0.1, 0.0]]), self.building.analysis.time_step)
        self.pricing(*structures.shake(self.frame, CompiledEngine(), None, motion), Errors())
        return found


def _priced(record: Record, outcome: Outcome, consequences: Consequences) -> Record:
    record["outcome"] = OUTCOMES.index(outcome)
    record["damage_index"], record["damage_ratio"] = consequences.damage_index, consequences.damage_ratio
    record["group_loss"] = consequences.loss
    record["least_loss"], record["most_loss"] = (
        consequences.least_loss.sum(axis=1),
        consequences.most_loss.sum(axis=1),
    )
    return record

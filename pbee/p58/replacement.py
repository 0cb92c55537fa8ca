"""When a building whose demands come from a file is not repaired."""

from typing import NamedTuple

import numpy as np

from pbee.errors import InputError
from pbee.p58.demand_file import DemandFile
from pbee.p58.inventory import VERTICAL, Demand
from pbee.p58.repairs import Demands, Draw, scatter
from pbee.quantities import Array, Flags

FATES = ("collapse", "irreparable", "total_loss")
# As is usual with FEMA P-58.
_RESIDUAL_DISPERSION = 0.3


class Rules(NamedTuple):
    """With no cost, the building is always repaired."""

    cost: float | None = None
    worker_days: float | None = None
    carbon: float | None = None
    threshold: float = 1.0
    collapse_drift: float | None = None
    collapse_probability: float = 0.0
    """Of collapses that the file's analyses leave out."""
    irreparable_drift: float | None = None

    def reads(self, file: DemandFile) -> set[Demand]:
        used = set()
        for kind, limit in (("PID", self.collapse_drift), ("RID", self.irreparable_drift)):
            found = {demand for demand in file.heads if limit and demand.kind == kind and demand.direction != VERTICAL}
            if limit and not found:
                raise InputError(
                    f"{file.table.path} has no {kind}, which a limit on that drift needs. Add its columns."
                )
            used |= found
        return used

    def fates(self, demands: Demands, repair_cost: Array, draw: Draw) -> Flags:
        """[fate, sample]. A sample has the first that applies, or none."""

        def beyond(kind: str, limit: float | None, factor: Array | float = 1.0) -> Flags:
            if limit is None:
                return np.zeros(len(repair_cost), bool)
            return (
                np.max([values for demand, values in demands.items() if demand.kind == kind], axis=0) >= limit * factor
            )

        collapsed = beyond("PID", self.collapse_drift) | (draw("collapse", 1)[:, 0] < self.collapse_probability)
        factor = scatter("lognormal", _RESIDUAL_DISPERSION, draw("irreparable_drift", 1)[:, 0])
        found = np.array(
            [
                collapsed,
                beyond("RID", self.irreparable_drift, factor),
                repair_cost >= self.threshold * (self.cost or np.inf),
            ]
        )
        return found & (found.cumsum(axis=0) == 1)

    def warnings(self) -> list[str]:
        lacking = [name for name, given in (("time", self.worker_days), ("carbon", self.carbon)) if not given]
        return [f"There is no --replacement-{name}, so a replaced building adds no {name}." for name in lacking]

"""Under FEMA P-58, much of a sample's loss is set by its components' own numbers, which need no analysis."""

import functools
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import linalg

from pbee.assessment.chain import Chain
from pbee.assessment.observations import Record, ended, p58_demands
from pbee.damage.plugins import P58
from pbee.p58 import repairs
from pbee.p58.inventory import Demand
from pbee.quantities import Array, Indices
from pbee.reliability.sampling.streams import Streams
from pbee.structure.model.response import Outcome

_LEAST_SAMPLES = 15
_RIDGE = 0.3
# Factors on the demands, with their chances, so that a component that may just fail is not taken to be safe.
_ERRORS = ((0.9, 0.6), (1.15, 0.3), (1.5, 0.1))


@dataclass(frozen=True, eq=False)
class OwnRepairs:
    """What those components would cost to repair, under demands whose logarithms are linear in the sample's signs."""

    demands: list[Demand]
    centre: Array
    slopes: Array
    means: Array

    @classmethod
    def learnt(cls, chain: Chain, signs: Array, records: Record) -> Self | None:
        standing = ended(records, Outcome.CONVERGED)
        if chain.terms.damage[0] != P58 or standing.sum() < _LEAST_SAMPLES:
            return None
        found, centre = p58_demands(records[standing]), signs[standing].mean(axis=0)
        logs, apart = np.log(np.nan_to_num(np.column_stack(list(found.values()))) + 1e-9), signs[standing] - centre
        slopes = linalg.solve(apart.T @ apart + _RIDGE * np.eye(len(centre)), apart.T @ logs)
        return cls(list(found), centre, slopes, logs.mean(axis=0))

    def __call__(self, chain: Chain, source: str, indices: Indices, signs: Array) -> Array:
        inventory, streams, costs = chain.terms.inventory, Streams(chain.seed, source), np.zeros(len(indices))
        assert inventory is not None
        foreseen, size = np.exp(self.means + (signs - self.centre) @ self.slopes), chain.pricing.batch_size
        for rows in (slice(start, start + size) for start in range(0, len(indices), size)):
            draw = functools.cache(streams.at(indices[rows]))
            for factor, chance in _ERRORS:
                demands = dict(zip(self.demands, factor * foreseen[rows].T, strict=True))
                for damage in repairs.damages(inventory, demands, draw):
                    costs[rows] += chance * damage.repairs[0].sum(axis=(0, 2))
        return np.minimum(costs, chain.pricing.replacement_cost(P58))

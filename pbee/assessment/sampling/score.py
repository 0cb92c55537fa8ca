"""What an earthquake will cost, foreseen from what needs no analysis. Only a run's precision depends on it."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from scipy import linalg

from pbee.assessment.chain import Chain
from pbee.assessment.observations import Record
from pbee.assessment.sampling.own_repairs import OwnRepairs
from pbee.ground_motion.spectra import pseudo_acceleration
from pbee.quantities import Array, Indices
from pbee.reliability.sampling.streams import Streams
from pbee.sites.site import Site

# Of the first period: the ground itself, the higher modes, and then closely on either side and as it softens.
_PERIOD_FACTORS = np.append(0, np.exp(np.r_[-22:-2:2, -2:6, 8] / 10))
_NEAR_THE_FIRST = slice(-9, -3)
_SHORTEST_PERIOD = 0.04
_LEAST_LOSSES = 8
_RIDGE, _NOISE = 3.0, 0.01


class Signs(NamedTuple):
    """Of each sample."""

    source: Indices
    sample: Indices
    """Its index."""
    level: Array
    """The logarithm of its spectrum near the building's first period."""
    shape: Array
    """The rest of its spectrum, and how its two directions differ: [sample, number]"""
    others: Array
    """The building's and the prices' own normal numbers, and the logarithm of its duration: [sample, number]"""
    seconds: Array

    def take(self, rows: Indices | slice) -> "Signs":
        return Signs._make(values[rows] for values in self)

    @staticmethod
    def join(batches: list["Signs"]) -> "Signs":
        return Signs(*map(np.concatenate, zip(*batches, strict=True)))


def signs_of(chain: Chain, source: str, indices: Indices, period: float) -> Signs:
    site, structure = chain.site, chain.structure
    assert isinstance(site, Site) and structure.mesh is not None
    periods = np.where(_PERIOD_FACTORS > 0, np.maximum(period * _PERIOD_FACTORS, _SHORTEST_PERIOD), 0)
    spectra, seconds, dt = [], [], site.ground_motion.time_step
    for motion in site.each_motion(source, chain.seed, indices, rough=True):
        if len(motion) > 1:
            motion = site.motion(motion, structure.angle).acceleration.T[: len(structure.mesh.floors.across)]
        spectra.append([pseudo_acceleration(along, dt, periods, rough=True) for along in motion])
        seconds.append(dt * motion.shape[1])
    each = np.maximum(spectra, 1e-9)
    logs, apart = np.log(np.mean(each**2, axis=1)) / 2, np.diff(np.log(each), axis=1).reshape(len(each), -1)
    level = logs[:, _NEAR_THE_FIRST].mean(axis=1)
    normals = Streams(chain.seed, source).scalars([*chain.building.variables(), *chain.pricing.variables], indices)
    others = np.column_stack([*normals.values(), 2 * np.log(seconds)])
    number = np.full(len(indices), list(site.sources).index(source))
    return Signs(number, indices, level, np.hstack([logs - level[:, None], apart]), others, np.array(seconds))


def guess(signs: Signs) -> Array:
    """In proportion to the loss, before anything is known of the building."""
    return np.exp(1.5 * signs.level)


@dataclass(frozen=True, eq=False)
class Score:
    """A Gaussian process on the cube root of the loss, along the mix of signs that best orders the losses.

    Under FEMA P-58 it adds to that of the sample's own repairs.
    """

    own_repairs: OwnRepairs | None
    centre: Array
    mix: Array
    scales: Array
    known: tuple[Array, Array]
    """The analysed samples, as `_placed` gives them."""
    mean: float
    factors: Array
    errors: tuple[Array, Array]
    """Losses, and the scatter about them of the samples that were foreseen from all the others."""

    @classmethod
    def learnt(cls, chain: Chain, signs: Signs, records: Record, losses: Array) -> Self | None:
        """None if the losses show too little."""
        if len(np.unique(losses[losses > 0])) < _LEAST_LOSSES:
            return None
        table, small = _table(signs), 0.01 * np.median(losses[losses > 0])
        spread = np.r_[table[:, 0].std(), [2 * signs.shape.std(axis=0).mean()] * signs.shape.shape[1]]
        centre, scales = table.mean(axis=0), 1 / np.append(spread + 1e-9, np.ones(signs.others.shape[1]))
        # The mix comes from the samples that have a loss to speak of. The level is not held back.
        telling = (table[losses > 0] - table[losses > 0].mean(axis=0)) * scales
        ridge = np.diag(np.append(1e-6, np.full(len(scales) - 1, _RIDGE)))
        slopes = linalg.solve(telling.T @ telling + ridge, telling.T @ np.log(losses[losses > 0] + 10 * small))
        mix = slopes * scales / (((table - centre) @ (slopes * scales)).std() + 1e-12)
        # Most of the building's variables hardly matter, and would only blur the distances.
        effects = np.abs(slopes[-signs.others.shape[1] :])
        scales[-len(effects) :] *= np.minimum(0.15 + 2 * effects / (effects.max() + 1e-12), 1)
        scales[0] = 0
        scales /= np.linalg.norm(((table - centre) * scales).std(axis=0)) + 1e-12
        known, own_repairs = _placed(table, centre, mix, scales), OwnRepairs.learnt(chain, table, records)
        roots = np.cbrt(losses) - _base(chain, own_repairs, signs)
        inverse = linalg.inv(_kernel(known, known) + _NOISE * np.eye(len(roots)))
        factors = inverse @ (roots - roots.mean())
        foreseen = np.maximum(np.cbrt(losses) - factors / inverse.diagonal(), 0) ** 3
        return cls(own_repairs, centre, mix, scales, known, roots.mean(), factors, _scatter(foreseen, losses))

    def __call__(self, chain: Chain, signs: Signs) -> Array:
        placed = _placed(_table(signs), self.centre, self.mix, self.scales)
        roots = _base(chain, self.own_repairs, signs) + self.mean + _kernel(placed, self.known) @ self.factors
        return np.maximum(roots, 0) ** 3


def _base(chain: Chain, own_repairs: OwnRepairs | None, signs: Signs) -> Array:
    costs = np.zeros(len(signs.level))
    for number, source in enumerate(chain.site.sources):
        if own_repairs and (own := signs.source == number).any():
            costs[own] = own_repairs(chain, source, signs.sample[own], _table(signs)[own])
    return np.cbrt(costs)


def _table(signs: Signs) -> Array:
    return np.column_stack([signs.level, signs.shape, signs.others])


def _placed(table: Array, centre: Array, mix: Array, scales: Array) -> tuple[Array, Array]:
    return (table - centre) @ mix, (table - centre) * scales


def _kernel(these: tuple[Array, Array], those: tuple[Array, Array]) -> Array:
    """A line along the mix, and about it a curve whose slopes in the other signs change along the mix."""
    (along, across), (other_along, other_across) = these, those
    products = across @ other_across.T
    distances = (across**2).sum(axis=1)[:, None] + (other_across**2).sum(axis=1) - 2 * products
    near = np.exp(-((along[:, None] - other_along) ** 2) / 2)
    return 1 + np.outer(along, other_along) + near * (1 + 0.1 * products + 0.03 * np.exp(-distances / 2))


def _scatter(foreseen: Array, losses: Array) -> tuple[Array, Array]:
    groups = np.array_split(np.argsort(foreseen, kind="stable"), int(np.sqrt(len(losses)) / 2))
    middles = [np.median(foreseen[group]) for group in groups]
    return np.array(middles), np.sqrt([np.mean((losses - foreseen)[group] ** 2) for group in groups])

"""Totals and exceedance curves from weighted samples, with 95% intervals for sampling error."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from pbee.quantities import Array, Flags, Indices

_TAILS = np.array([0.025, 0.975])
_ENDLESS = 2**62


class Estimate(NamedTuple):
    value: float
    low: float
    high: float


class Band(NamedTuple):
    value: Array
    low: Array
    high: Array


@dataclass(frozen=True, eq=False)
class Design:
    """How samples were drawn from several populations. Each field has one entry a sample.

    A population's `candidates` are drawn independently and sorted into strata, and two or more are
    chosen at random from each stratum. Plain Monte Carlo has one stratum a population.

    With `cluster`, it is the clusters that were drawn, each with all its samples, and the strata's masses are known.
    """

    weight: Array
    population: Indices
    stratum: Indices
    candidates: Indices
    cluster: Indices | None = None

    @cached_property
    def _clusters(self) -> tuple["Design", Indices]:
        """The design that has one sample a cluster, and each sample's place in it."""
        assert self.cluster is not None
        _, first, which = np.unique(self.cluster, return_index=True, return_inverse=True)
        weight, stratum = np.bincount(which, self.weight), self.stratum[first]
        # Clusters of one stratum count alike in a variance. One of another weight makes up for it in its value.
        even = (np.bincount(stratum, weight) / np.maximum(np.bincount(stratum), 1))[stratum]
        return Design(even, self.population[first], stratum, np.full(len(first), _ENDLESS)), which

    @cached_property
    def _strata(self) -> tuple[Indices, Indices, Indices]:
        """The first sample of each stratum, each sample's stratum, and each stratum's count."""
        key = self.population.astype(np.int64) * (self.stratum.max() + 1) + self.stratum
        _, first, which, count = np.unique(key, return_index=True, return_inverse=True, return_counts=True)
        return first, which, count

    def subset(self, chosen: Flags) -> "Design":
        """Choose whole populations."""
        cluster = None if self.cluster is None else self.cluster[chosen]
        return Design(
            self.weight[chosen], self.population[chosen], self.stratum[chosen], self.candidates[chosen], cluster
        )

    def moments(self, values: Array) -> tuple[float, float, float]:
        """The variance and third cumulant of the weighted total, and the variance's degrees of freedom."""
        if self.cluster is not None:
            clusters, which = self._clusters
            return clusters.moments(np.bincount(which, self.weight * values) / clusters.weight)
        first, which, count = self._strata
        mass, population, pool = self.weight[first] * count, self.population[first], self.candidates[first]
        mean = np.bincount(which, values) / count
        deviation, others = values - mean[which], np.maximum(count - 1, 1)
        within = mass**2 * np.bincount(which, deviation**2) / (count * others)
        third = mass**3 * np.bincount(which, deviation**3) / (count * others * np.maximum(count - 2, 1))
        # The strata's masses are themselves estimates, from the candidates.
        whole = np.bincount(population, mass)[population]
        apart = mean - np.bincount(population, mass * mean)[population] / whole
        variance = within.sum() + (mass * whole * apart**2 / (pool - 1)).sum()
        cumulant = third.sum() + (mass * (whole / pool) ** 2 * apart**3).sum()
        spread = ((within / variance) ** 2 / others).sum() if variance else 0.0
        return float(variance), float(cumulant), 1 / max(float(spread), 1e-9)

    def total(self, values: Array) -> Estimate:
        """The weighted sum of values that are never negative."""
        value, low, high = self.signed_total(values)
        return Estimate(value, max(low, 0.0), high)

    def signed_total(self, values: Array) -> Estimate:
        """Skewed values leave a symmetric interval short on one side, so Hall's (1992) transformation bends it."""
        value = float((self.weight * values).sum())
        variance, cumulant, freedom = self.moments(values)
        if variance <= (1e-12 * value) ** 2:
            return Estimate(value, value, value)
        skew = cumulant / variance**1.5
        shifted = special.stdtrit(freedom, _TAILS[::-1]) - skew / 6
        root = np.cbrt(1 + skew * shifted)
        low, high = value - np.sqrt(variance) * 3 * shifted / (root**2 + root + 1)
        return Estimate(value, float(low), float(high))

    def exceedance(self, values: Array, levels: Array) -> Band:
        """The weight of the samples above each level.

        Each population has a Jeffreys interval at its effective sample size, and their distances
        from the estimate add in quadrature.
        """
        value, below, above = np.zeros((3, len(levels)))
        for population in np.unique(self.population):
            chosen = self.population == population
            band = self.subset(chosen)._one_population(values[chosen], levels)
            value += band.value
            below += (band.value - band.low) ** 2
            above += (band.high - band.value) ** 2
        return Band(value, np.maximum(value - np.sqrt(below), 0), value + np.sqrt(above))

    def _shares(self, values: Array, levels: Array) -> tuple[Array, Array]:
        """The part of the weight above each level, and its variance."""
        first, which, count = self._strata
        whole = self.weight.sum()
        share, square, variance = np.zeros((3, len(levels)))
        for stratum, (sample, n) in enumerate(zip(first, count, strict=True)):
            part = self.weight[sample] * n / whole
            exceeding = 1 - np.searchsorted(np.sort(values[which == stratum]), levels, side="right") / n
            share += part * exceeding
            square += part * exceeding**2
            variance += part**2 * exceeding * (1 - exceeding) / (n - 1)
        return share, variance + np.maximum(square - share**2, 0) / (self.candidates[0] - 1)

    def _clustered_shares(self, values: Array, levels: Array) -> Band:
        """The same, from each cluster's own part. Those are skewed, so it has the interval of a total."""
        clusters, which = self._clusters
        parts, whole = np.zeros((len(clusters.weight), len(levels))), self.weight.sum()
        for number, part in enumerate(parts):
            own = np.flatnonzero(which == number)[np.argsort(values[which == number])]
            above = np.append(self.weight[own][::-1].cumsum()[::-1], 0) / whole
            part[:] = above[np.searchsorted(values[own], levels, side="right")] / clusters.weight[number]
        return Band(*np.minimum([clusters.total(column) for column in parts.T], 1).T)

    def _one_population(self, values: Array, levels: Array) -> Band:
        whole, clustered = self.weight.sum(), None if self.cluster is None else self._clustered_shares(values, levels)
        share, variance = (clustered.value, np.ones(len(levels))) if clustered else self._shares(values, levels)
        none, every = levels >= values.max(), levels < values.min()
        share = np.where(every, 1.0, np.minimum(share, 1))
        # Past the samples there is no variance to go by, so the outermost one's weight sets the size.
        outermost = np.where(none, *(self.weight[values == end].min() for end in (values.max(), values.min())))
        size = np.where(none | every, whole / outermost, share * (1 - share) / np.maximum(variance, 1e-300))
        low, high = special.betaincinv(size * share + 0.5, size * (1 - share) + 0.5, _TAILS[:, None])
        if clustered:
            low, high = np.where(none | every, [low, high], clustered[1:])
        return Band(whole * share, whole * np.minimum(low, share), whole * np.maximum(high, share))

    def levels_at(self, values: Array, weights: Array) -> Band:
        """The lowest levels that no more than these weights exceed. Infinite where the samples set no limit."""
        ranked = np.unique(np.append(values, 0.0))
        found = []
        for curve in self.exceedance(values, ranked):
            falling = np.minimum.accumulate(curve)
            found.append(np.append(ranked, np.inf)[np.searchsorted(-falling, -weights * (1 + 1e-12))])
        return Band(*found)


def unseen_chance(trials: float) -> float:
    """Jeffreys's upper limit on the chance of what none of so many trials did."""
    return float(special.betaincinv(0.5, trials + 0.5, 0.975))

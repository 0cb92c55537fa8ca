"""Sampling in two phases: candidates by bands of a normal variable, and then a few of them by a score.

The bands' probabilities are known exactly, so rare ones can have many candidates. The candidates are lined up by their
scores, and the line is cut into short stretches that give one sample each. That removes from a total all that the
score foresees, as a control variate would. But the weights stay positive, add up exactly, and serve every other figure
too, and they are unbiased whatever the score is worth.
"""

import dataclasses
import heapq
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from scipy import special

from pbee.quantities import Array, Flags, Indices
from pbee.reliability.sampling.estimates import Design

_BAND, _LOWEST_EDGE = 0.25, -1.5
# The draws that the highest band can expect: so many that it is never empty.
_RAREST = 25


class Candidates(NamedTuple):
    indices: Indices
    band: Indices
    mass: Array


def band_edges(draws: int) -> Array:
    return np.arange(_LOWEST_EDGE, -special.ndtri(_RAREST / draws) + 1e-9, _BAND)


def band_chances(edges: Array) -> Array:
    return -np.diff(special.ndtr(-edges), prepend=1, append=0)


def by_bands(normals: Array, edges: Array, wanted: Array) -> Candidates:
    """The earliest of these standard normal numbers in each band: about as many as wanted, and at least one."""
    band = np.searchsorted(edges, normals)
    chosen = [np.flatnonzero(band == number)[: max(round(count), 1)] for number, count in enumerate(wanted)]
    index, counts = np.sort(np.concatenate(chosen)), np.array([len(own) for own in chosen])
    return Candidates(index, band[index], band_chances(edges)[band[index]] / counts[band[index]])


def choose(masses: Sequence[Array], needs: Sequence[Array], chances: Sequence[Array], count: int) -> list[Array]:
    """Each candidate's weight, which is 0 unless it is among the `count` chosen. Each line is in its order.

    A stretch's samples should be in proportion to its mass times its need, so the largest is halved until there are
    enough. It gives the candidate that wins a race at the speed of its mass, by its uniform chance. That one also wins
    in its half, so a larger count keeps the samples of a smaller one.
    """
    stakes = [np.append(0, np.cumsum(mass * need)) for mass, need in zip(masses, needs, strict=True)]
    cuts = [[0] for _ in masses]
    # Each line is halved first, so that it has a difference to judge its error by.
    queue = [(-np.inf, line, 0, len(mass)) for line, mass in enumerate(masses)]
    for _ in range(count - len(masses)):
        _, line, start, stop = heapq.heappop(queue)
        ends = stakes[line]
        cut = start + 1 + int(np.abs(ends[start + 1 : stop] - (ends[start] + ends[stop]) / 2).argmin())
        cuts[line].append(cut)
        for low, high in ((start, cut), (cut, stop)):
            if high - low > 1:
                heapq.heappush(queue, (ends[low] - ends[high], line, low, high))
    weights: list[Array] = []
    for mass, chance, starts in zip(masses, chances, map(np.sort, cuts), strict=True):
        stretch = np.searchsorted(starts, np.arange(len(mass)), side="right")
        weight = np.zeros(len(mass))
        weight[np.lexsort((-np.log(chance) / mass, stretch))[starts]] = np.add.reduceat(mass, starts)
        weights.append(weight)
    return weights


@dataclass(frozen=True, eq=False)
class Lined(Design):
    """Samples that `choose` gave, in one or more independent rounds. `stratum` is the place in the sample's line."""

    round: Indices = field(kw_only=True)
    band: Indices = field(kw_only=True)
    own_share: Array = field(kw_only=True)
    """The part of its weight that is the sample's own mass as a candidate."""

    def subset(self, chosen: Flags) -> Self:
        fields = {name: getattr(self, name) for name in self.__dataclass_fields__}
        return dataclasses.replace(self, **{name: value[chosen] for name, value in fields.items() if value is not None})

    @cached_property
    def _neighbours(self) -> tuple[Indices, Indices]:
        """In each sample's line. At an end both are the one that it has, and alone they are itself."""
        order = np.lexsort((self.stratum, self.round, self.population))
        joined = (np.diff(self.round[order]) == 0) & (np.diff(self.population[order]) == 0)
        before, after = np.arange(len(order)), np.arange(len(order))
        before[order[1:][joined]], after[order[:-1][joined]] = order[:-1][joined], order[1:][joined]
        own = np.arange(len(order))
        return np.where(before == own, after, before), np.where(after == own, before, after)

    @cached_property
    def _bands(self) -> tuple[Indices, Array, Array]:
        """Each sample's band, its part of the band's weight, and the part of its variance that is judged within it."""
        which = np.unique(self.population * (self.band.max() + 1) + self.band, return_inverse=True)[1]
        part = self.weight / np.bincount(which, self.weight)[which]
        # A sample that is most of its band shows nothing of the band's scatter.
        return which, part, np.where(part < 0.75, self.own_share, 0.0)

    @cached_property
    def _factors(self) -> tuple[Array, Array]:
        """On the squares of each sample's departures from its neighbours' mean, and from its band's."""
        (before, after), (_, part, share) = self._neighbours, self._bands
        squares = self.weight**2
        return squares * (1 - share) / np.where(before == after, 2, 1.5), squares * share / np.maximum(1 - part, 0.25)

    def moments(self, values: Array) -> tuple[float, float, float]:
        """The choice in a stretch errs as its neighbours differ, and that of the candidates as their band does."""
        (before, after), (which, part, share) = self._neighbours, self._bands
        local, banded = values - (values[before] + values[after]) / 2, values - np.bincount(which, part * values)[which]
        terms = self._factors[0] * local**2 + self._factors[1] * banded**2
        # Skew comes from samples that stand out from both neighbours, and not from the dips that those then seem to be.
        outlying = (before != after) * (values - np.median([values[before], values, values[after]], axis=0))
        cubes = (1 - share) ** 2 * outlying**3 + share**2 * banded**3
        variance = terms.sum()
        # A normal error's fourth power is three times its variance squared.
        freedom = 3 / ((terms / variance) ** 2).sum() if variance else 1e9
        return float(variance), float(self.weight**3 @ cubes), float(min(freedom, max(len(values) - 1, 1)))

    def _shares(self, values: Array, levels: Array) -> tuple[Array, Array]:
        """As `moments` would give them at each level. Two samples differ at the levels between their values."""

        def above(amounts: Array, of: Array) -> Array:
            order = np.argsort(of)
            return np.append(amounts[order][::-1].cumsum()[::-1], 0)[np.searchsorted(of[order], levels, side="right")]

        (before, after), (which, part, _), (local, banded) = self._neighbours, self._bands, self._factors
        variance = np.zeros(len(levels))
        for a, b, factor in (
            (values, values[before], 0.5),
            (values, values[after], 0.5),
            (values[before], values[after], -0.25),
        ):
            variance += factor * (above(local, np.maximum(a, b)) - above(local, np.minimum(a, b)))
        for band in range(which.max() + 1):
            own = which == band
            chance, over = above(part[own], values[own]), above(banded[own], values[own])
            variance += over * (1 - chance) ** 2 + (banded[own].sum() - over) * chance**2
        whole = self.weight.sum()
        return above(self.weight, values) / whole, np.maximum(variance, 0) / whole**2

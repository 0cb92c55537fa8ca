"""One round of a run: its candidates, how much each needs an analysis, and the choice among them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pbee.assessment.chain import Chain
from pbee.assessment.sampling.dispatch import Dispatcher
from pbee.assessment.sampling.score import Score, Signs, guess, signs_of
from pbee.quantities import Array, Indices
from pbee.reliability.sampling import two_phase
from pbee.reliability.sampling.streams import Streams
from pbee.reliability.sampling.two_phase import Candidates
from pbee.sites.site import Site

# Fewer where a motion has many pulses, and so is dear to simulate.
_CANDIDATES_AN_ANALYSIS, _CANDIDATES_BY_ROOT_PULSES = (16, 32), 800
_DRAWS_A_CANDIDATE, _LEAST_DRAWS, _DRAWS_AT_ONCE = 40, 2000, 200_000
# Of the candidates, this share goes evenly to the bands. Of the analyses, this one evenly to the decades of rate.
_BANDS_SHARE, _CURVE_SHARE = 0.1, 0.15
_RAREST_RATE = 2e-5
_GUESS_SHARE = 0.03
# The scatter of losses about a score grows about as this power of it.
_SCATTER_POWER = 0.8
# What an analysis costs beside its time steps, in seconds of motion.
_SET_UP_SECONDS = 10
_BATCH = 250


class Pool(NamedTuple):
    """One source's candidates. Their masses are annual rates."""

    indices: Indices
    band: Indices
    mass: Array
    normals: Array
    """Those that set the motion's strength: [candidate, variable]"""
    score: Array
    need: Array
    """Its share of the analyses, for a unit of mass."""


@dataclass(frozen=True, eq=False)
class Round:
    pools: list[Pool]
    """Each in the order of its scores."""
    signs: list[Signs]
    next_indices: list[int]

    def choose(self, chain: Chain, count: int) -> list[Array]:
        """Each candidate's weight, which is 0 unless it is chosen."""
        sources, pools = chain.site.sources, self.pools
        chances = [
            Streams(chain.seed, s).chances("choice", p.indices)[:, 0] for s, p in zip(sources, pools, strict=True)
        ]
        return two_phase.choose([pool.mass for pool in pools], [pool.need for pool in pools], chances, count)


def before_any(chain: Chain) -> Round:
    """Plain draws, scored by their amplitudes, to guide the first round's candidates."""
    site, indices, pools = chain.site, np.arange(_LEAST_DRAWS), []
    assert isinstance(site, Site)
    for name, source in site.sources.items():
        score = site.strength(name, chain.seed, indices) * source.gain * sum(a.mean for a in source.amplitudes) + 1e-30
        mass = np.full(len(indices), source.annual_rate / len(indices))
        pools.append(Pool(indices, indices, mass, _strength_normals(chain, name, indices), score, score))
    return Round(pools, [], [len(indices)] * len(pools))


def following(last: Round, dispatcher: Dispatcher[Chain], period: float, score: Score | None, analyses: int) -> Round:
    """With candidates of its own, so that what was learnt from the last cannot bias it."""
    site = dispatcher.chain.site
    assert isinstance(site, Site)
    stakes = np.array([pool.mass @ pool.need for pool in last.pools])
    shares = (1 - _BANDS_SHARE) * stakes / stakes.sum() + _BANDS_SHARE / len(stakes)
    searches = []
    for name, pool, share, first in zip(site.sources, last.pools, shares, last.next_indices, strict=True):
        each = np.clip(_CANDIDATES_BY_ROOT_PULSES / math.sqrt(site.pulse_count(name)), *_CANDIDATES_AN_ANALYSIS)
        searches.append(_search(name, pool, first, each * share * analyses))
    found: list[Candidates] = dispatcher.all(_draw, [(search,) for search in searches])
    calls = [
        (name, tuple(own.indices[start : start + _BATCH].tolist()), period, score)
        for name, own in zip(site.sources, found, strict=True)
        for start in range(0, len(own.indices), _BATCH)
    ]
    batches = list(zip(calls, dispatcher.all(_examine, calls), strict=True))
    by_source = [
        list(zip(*(batch for call, batch in batches if call[0] == name), strict=True)) for name in site.sources
    ]
    signs = [Signs.join(list(own[0])) for own in by_source]
    normals, foreseen = ([np.concatenate(own[place]) for own in by_source] for place in (1, 2))
    masses = [own.mass * source.annual_rate for own, source in zip(found, site.sources.values(), strict=True)]
    scores, needs = _needs(masses, signs, foreseen, score)
    orders = [np.argsort(own, kind="stable") for own in scores]
    pools = [
        Pool(*(values[order] for values in (own.indices, own.band, *rest)))
        for own, order, *rest in zip(found, orders, masses, normals, scores, needs, strict=True)
    ]
    lined = [own.take(order) for own, order in zip(signs, orders, strict=True)]
    return Round(pools, lined, [search.indices.stop for search in searches])


@dataclass(frozen=True, eq=False)
class _Search:
    source: str
    indices: range
    direction: Array
    edges: Array
    wanted: Array


def _search(source: str, last: Pool, first: int, count: float) -> _Search:
    """Bands along the direction in which the scores rose, with more candidates where the analyses were needed."""
    centred = last.normals - last.normals.mean(axis=0)
    slopes = np.linalg.lstsq(centred, np.log(last.score))[0]
    direction = slopes / np.linalg.norm(slopes) if np.linalg.norm(slopes) > 1e-6 else np.eye(len(slopes))[0]
    draws = max(math.ceil(_DRAWS_A_CANDIDATE * count), _LEAST_DRAWS)
    edges = two_phase.band_edges(draws)
    band = np.searchsorted(edges, last.normals @ direction)
    masses, squares = (np.bincount(band, last.mass * factor, len(edges) + 1) for factor in (1, last.need**2))
    needs = np.maximum.accumulate(np.sqrt(squares / np.maximum(masses, 1e-300)))
    stakes = two_phase.band_chances(edges) * needs
    shares = (1 - _BANDS_SHARE) * stakes / stakes.sum() + _BANDS_SHARE / len(stakes)
    return _Search(source, range(first, first + draws), direction, edges, count * shares)


def _strength_normals(chain: Chain, source: str, indices: Indices) -> Array:
    names = [name for name in chain.site.variable_names if not name.startswith("peak_time")]
    return np.column_stack(list(Streams(chain.seed, source).scalars(names, indices).values()))


def _draw(chain: Chain, search: _Search) -> Candidates:
    indices = np.arange(search.indices.start, search.indices.stop)
    batches = np.array_split(indices, -(-len(indices) // _DRAWS_AT_ONCE))
    along = np.concatenate([_strength_normals(chain, search.source, batch) @ search.direction for batch in batches])
    found = two_phase.by_bands(along, search.edges, search.wanted)
    return found._replace(indices=indices[found.indices])


def _examine(
    chain: Chain, source: str, indices: tuple[int, ...], period: float, score: Score | None
) -> tuple[Signs, Array, Array]:
    signs = signs_of(chain, source, np.array(indices), period)
    return signs, _strength_normals(chain, source, np.array(indices)), score(chain, signs) if score else guess(signs)


def _needs(
    masses: Sequence[Array], signs: Sequence[Signs], foreseen: Sequence[Array], score: Score | None
) -> tuple[list[Array], list[Array]]:
    """Each source's scores, and its needs: by Neyman's rule for the mean, and evenly along the curve."""
    mass, loss, rough = map(np.concatenate, (masses, foreseen, [guess(own) for own in signs]))

    def share(values: Array) -> Array:
        return values / (mass @ values + 1e-300)

    # The guess orders what the score cannot tell apart, and keeps some analyses where it foresees no loss.
    scores = share(loss) + _GUESS_SHARE * share(rough)
    scatter = share(scores**_SCATTER_POWER) + (share(np.interp(loss, *score.errors)) if score else 0)
    for_the_mean = share(scatter / np.sqrt(np.concatenate([own.seconds for own in signs]) + _SET_UP_SECONDS))
    cuts, for_the_curve = np.cumsum([len(own) for own in masses])[:-1], []
    for own_mass, own_scores in zip(masses, np.split(scores, cuts), strict=True):
        order, rarity = np.argsort(-own_scores, kind="stable"), np.zeros(len(own_mass))
        rarity[order] = 1 / (own_mass[order].cumsum() + _RAREST_RATE)
        for_the_curve.append(rarity / (own_mass @ rarity) / len(masses))
    needs = (1 - _CURVE_SHARE) * for_the_mean + _CURVE_SHARE * np.concatenate(for_the_curve)
    return np.split(scores, cuts), np.split(needs, cuts)

"""The plan of release 0.1, which finishes or extends the runs that it began: strata of a fixed formula's scores."""

import math

import numpy as np

from pbee.assessment.chain import Chain
from pbee.assessment.sampling.dispatch import Dispatcher
from pbee.ground_motion.spectra import pseudo_acceleration
from pbee.quantities import GRAVITY, Array
from pbee.reliability.sampling import strata
from pbee.reliability.sampling.strata import Plan
from pbee.sites.site import Site

_CANDIDATES_AN_ANALYSIS, _CANDIDATES_A_SCATTER = (16, 48), 8
_LEAST_CANDIDATES_AN_ANALYSIS = 3
_STRATUM_RATIO = 1.6
_EVEN_SHARE = 0.3
_BATCH = 250
# The pilot only shares the candidates between the sources. Its indices are its own, so it biases nothing.
_PILOT, _PILOT_START = 500, 2**40
# Of the first period: the stiff side, two softened states, and the second mode.
_PERIOD_FACTORS = np.array([0.0, 0.25, 0.95, 1.2, 1.6])


class FirstRelease:
    def __init__(self, dispatcher: Dispatcher[Chain], period: float, height: float) -> None:
        self.dispatcher, self.building = dispatcher, (period, height)
        self.sources = dispatcher.chain.site.sources
        self._batches: dict[tuple[str, int], Array] = {}

    def stop_after(self, samples: int) -> float:
        return math.inf

    def plan(self, samples: int, seen: object) -> Plan:
        rates = [source.annual_rate for source in self.sources.values()]
        pilots = self._scores([_PILOT] * len(rates), _PILOT_START)
        stakes = np.array([rate * pilot.std() for rate, pilot in zip(rates, pilots, strict=True)])
        # The more the loss rests on rare motions, the more candidates it takes to know their rate.
        scatter = stakes.sum() / (sum(rate * pilot.mean() for rate, pilot in zip(rates, pilots, strict=True)) or 1)
        candidates = np.clip(_CANDIDATES_A_SCATTER * scatter, *_CANDIDATES_AN_ANALYSIS)
        spare = (candidates - _LEAST_CANDIDATES_AN_ANALYSIS) * len(rates) * stakes / (stakes.sum() or 1)
        scores = self._scores([math.ceil(samples * (_LEAST_CANDIDATES_AN_ANALYSIS + more)) for more in spare], 0)
        return strata.stratified(rates, scores, samples * len(rates), _STRATUM_RATIO, _EVEN_SHARE)

    def _scores(self, counts: list[int], first: int) -> list[Array]:
        starts = {name: range(first, first + n, _BATCH) for name, n in zip(self.sources, counts, strict=True)}
        new = [(name, start) for name in starts for start in starts[name] if (name, start) not in self._batches]
        found = self.dispatcher.all(rough_losses, [(*key, *self.building) for key in new])
        self._batches.update(zip(new, found, strict=True))
        return [
            np.concatenate([self._batches[name, start] for start in starts[name]])[:count]
            for name, count in zip(starts, counts, strict=True)
        ]


def rough_losses(chain: Chain, source: str, start: int, period: float, tall: float) -> Array:
    """For a batch of candidates, from their spectra. Only the precision of a run depends on how good it is."""
    site, pricing = chain.site, chain.pricing
    assert isinstance(site, Site)
    motions = site.each_motion(source, chain.seed, np.arange(start, start + _BATCH))
    periods, dt = period * _PERIOD_FACTORS, site.ground_motion.time_step
    # Shaking along each axis: a lone component shares itself between the two.
    spectra = np.array([np.hypot.reduce([pseudo_acceleration(c, dt, periods) for c in m], axis=0) for m in motions])
    spectra /= math.sqrt(2)
    ground, second = spectra[:, 0], spectra[:, 1]
    first = np.cbrt(spectra[:, 2:].prod(axis=1))
    drift = 2 * first * (1.2 * period / (2 * math.pi)) ** 2 / tall
    values = pricing.values if pricing.values.any() else np.ones(len(pricing.values))
    # The first term keeps the order among motions too weak, or too strong, for the tables to tell apart.
    losses = values.sum() * drift + values[0] * np.minimum(drift / 0.04, 1) ** 2
    for height in (0.25, 0.5, 0.75, 1.0):
        acceleration = np.sqrt(((1 - height) * ground) ** 2 + (1.4 * height * first) ** 2 + (0.5 * second) ** 2)
        for category, value in zip(pricing.categories, values[1:], strict=True):
            demand = drift * (0.4 + 0.8 * height) if category.demand == "drift" else acceleration / GRAVITY
            losses += value / 4 * np.interp(demand, *category.damage_ratio.T)
    return losses

"""What happens at a given level of shaking, from the samples near it."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np
import pandas as pd
import xarray as xr
from scipy import optimize, special

from pbee.assessment.pricing import Fate
from pbee.assessment.storage.dataset import design_of
from pbee.loss.curves import columns
from pbee.quantities import Array
from pbee.reliability.sampling.estimates import Design, Estimate, unseen_chance

# The least loss ratio of each state of the whole building. A collapse is in them all.
LIMIT_STATES = {"slight": 0.01, "moderate": 0.05, "extensive": 0.2, "complete": 0.5, "collapse": math.inf}
# Of the kernel, in the logarithm of Sa: the narrowest that holds enough samples is taken.
_WIDTHS, _ENOUGH = (0.06, 0.09, 0.13, 0.18, 0.25), 40
# The curves end where only so many samples are left.
_LEVELS, _LEAST_BEYOND = 40, 4
# Shaking that gives less of the expected annual loss than this is left out of the curves.
_NEGLIGIBLE = 1e-3


def shaking_period(data: xr.Dataset) -> float:
    """Of the stored spectrum's periods, the nearest to the building's first."""
    periods = data["period"].to_numpy()
    return float(periods[np.abs(np.log(periods / data["mean_periods"][0].item())).argmin()])


class Given:
    """The samples under a condition. `factor` turns each one's rate into its probability there."""

    def __init__(self, design: Design, factor: Array) -> None:
        self.design, self.factor = design, factor / (design.weight @ factor)
        self.chances = design.weight * self.factor

    def mean(self, values: Array) -> Estimate:
        mean = float(self.chances @ values)
        _, low, high = self.design.signed_total(self.factor * (values - mean))
        return Estimate(mean, max(mean + min(low, 0), 0.0), mean + max(high, 0))

    def chance(self, happens: Array) -> Estimate:
        """What no sample did still has Jeffreys's upper limit."""
        value, low, high = self.mean(happens)
        return Estimate(value, low, max(high, unseen_chance(1 / float(self.chances @ self.chances))))

    def quantiles(self, values: Array, shares: Array | list[float]) -> Array:
        order = np.flatnonzero(self.chances)[np.argsort(values[self.chances > 0], kind="stable")]
        places = np.searchsorted(self.chances[order].cumsum(), np.asarray(shares) - 1e-12)
        return values[order[np.minimum(places, len(order) - 1)]]

    def quantile(self, values: Array, share: float) -> Estimate:
        """With Woodruff's interval: that of the share below it, read back along the samples."""
        (value,) = self.quantiles(values, [share])
        reach = 1.96 * math.sqrt(self.design.moments(self.factor * ((values <= value) - share))[0])
        return Estimate(float(value), *self.quantiles(values, [share - reach, share + reach]).tolist())


class Shaking:
    """Sa at the run's `shaking_period`."""

    def __init__(self, data: xr.Dataset) -> None:
        self.data, self.design, self.period = data, design_of(data), shaking_period(data)
        self.sa_g = np.maximum(data["sa_g"].sel(period=self.period).to_numpy(), 1e-9)
        # Records that were scaled to one level differ from it by rounding.
        self._logs = np.round(np.log(self.sa_g), 9)
        worth = float(data["replacement_cost"])
        self.loss_ratio = data["ground_up_loss"].to_numpy() / (worth or math.inf)
        self.collapsed = 1.0 * (data["fate"].to_numpy() == Fate.COLLAPSED)

    @cached_property
    def _hazard(self) -> tuple[Array, Array]:
        """Logarithms of the sampled levels, from the highest down, and of the rate at the middle of each one's step."""
        levels, which = np.unique(-self._logs, return_inverse=True)
        reaching = np.bincount(which, self.design.weight).cumsum()
        return -levels, np.log(reaching * np.append(reaching[0] / 4, reaching[:-1])) / 2

    def level(self, years: float) -> float | None:
        """In g. None if the samples do not lie on both sides of it."""
        levels, rates = self._hazard
        found = np.interp(-math.log(years), rates, levels, left=np.nan, right=np.nan)
        return None if np.isnan(found) else math.exp(found)

    def at(self, level_g: float) -> Given:
        """A kernel about the level, tilted so that its own mean is the level: a trend then leaves no bias."""
        apart = self._logs - np.clip(math.log(level_g), self._logs.min(), self._logs.max())
        below, above = apart[apart < 0].max(initial=-np.inf), apart[apart > 0].min(initial=np.inf)
        if np.isinf(above - below):
            return Given(self.design, 1.0 * (apart == 0))
        for width in _WIDTHS:
            near = np.flatnonzero((apart >= min(below, -4 * width)) & (apart <= max(above, 4 * width)))
            chances = _tilted(np.log(self.design.weight[near]) - (apart[near] / width) ** 2 / 2, apart[near])
            if 1 / (chances @ chances) >= _ENOUGH:
                break
        factor = np.zeros(len(apart))
        factor[near] = chances / self.design.weight[near]
        return Given(self.design, factor)

    def estimator(self, years: float) -> Callable[[Callable[[Given], Estimate]], Estimate]:
        """For figures at this return period, whose intervals also hold the sampling error of its level."""
        level = self.level(years)
        assert level is not None
        given, shifted = self.at(level), []
        if self.design.cluster is None:
            _, *ends = self.design.levels_at(self.sa_g, np.array([1 / years]))
            shifted = [self.at(max(float(end[0]), 1e-9)) for end in ends]

        def estimate(figure: Callable[[Given], Estimate]) -> Estimate:
            value, low, high = figure(given)
            shifts = [0, *(figure(other).value - value for other in shifted)]
            return Estimate(
                value,
                max(value - math.hypot(value - low, min(shifts)), 0),
                value + math.hypot(high - value, max(shifts)),
            )

        return estimate

    @cached_property
    def curves(self) -> pd.DataFrame:
        """As in shaking_curves.csv."""
        order = np.argsort(self._logs)
        stakes = (self.design.weight * self.loss_ratio)[order].cumsum()
        lowest = self.sa_g[order[max(np.searchsorted(stakes, _NEGLIGIBLE * stakes[-1]) - 1, 0)]]
        highest = max(self.sa_g[order[-min(_LEAST_BEYOND, len(order))]], min(1.5 * lowest, self.sa_g.max()))
        deaths = self.data["casualties"][:, 0].sum("cause").to_numpy() if "casualties" in self.data else None
        levels, rows = np.unique(np.geomspace(lowest, highest, _LEVELS).round(6)), []
        givens = [self.at(max(level, 1e-9)) for level in levels]
        for level, given, factor in zip(levels, givens, self._unbending(levels, givens), strict=True):
            mean = given.mean(self.loss_ratio)
            row = {"sa_g": level} | columns("mean_loss_ratio", factor * np.array(mean))
            row["loss_ratio_std"] = factor * math.sqrt(given.chances @ (self.loss_ratio - mean.value) ** 2)
            for state, least in LIMIT_STATES.items():
                chance = given.mean(np.maximum(self.loss_ratio >= least, self.collapsed))
                row |= columns(f"probability_{state}", np.minimum(chance, 1))
            rows.append(row | ({} if deaths is None else {"mean_deaths": given.chances @ deaths}))
        return pd.DataFrame(rows)

    def _unbending(self, levels: Array, givens: list[Given]) -> Array:
        """Factors on the mean losses. A kernel overstates a curve that bends upwards, by about as much again if it
        smooths its own result: so that much is divided out."""
        once = np.array([given.chances @ self.loss_ratio for given in givens])
        smooth = np.interp(self.sa_g, np.append(0, levels), np.append(0, once))
        twice = np.array([given.chances @ smooth for given in givens])
        factors = np.divide(once, twice, out=np.ones(len(once)), where=twice > 0)
        return np.minimum(factors, self.loss_ratio.max() / np.maximum(once, 1e-300))


def _tilted(logs: Array, apart: Array) -> Array:
    """Chances in proportion to exp(logs + slope * apart), under which the mean of `apart` is 0."""

    def chances(slope: float) -> Array:
        return special.softmax(logs + slope * apart)

    reach = 10.0
    while chances(-reach) @ apart > 0 or chances(reach) @ apart < 0:
        reach *= 10
    return chances(optimize.brentq(lambda slope: chances(slope) @ apart, -reach, reach))

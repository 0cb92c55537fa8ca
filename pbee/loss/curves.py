"""Loss exceedance curves as tables. A design's weights are annual rates, and its populations are sources."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from pbee.loss.discounting import Discounting
from pbee.quantities import Array
from pbee.reliability.sampling.estimates import Band, Design, Estimate

RETURN_PERIODS = (100, 475, 1000, 2475, 10000)
_POINTS = 120
_SMALLEST = 1e-5


def levels(largest: float) -> Array:
    """From 0 to `largest`, close enough for both a logarithmic and a linear axis."""
    spaced = np.append(np.geomspace(_SMALLEST, 1, _POINTS), np.linspace(0, 1, _POINTS + 1))
    return np.unique(largest * np.round(spaced, 10))


def columns(name: str, band: Iterable[Any]) -> dict[str, Any]:
    return dict(zip((name, f"{name}_low", f"{name}_high"), band, strict=True))


def at_return_periods(design: Design, values: Array, most: float) -> tuple[dict[str, Any], list[int]]:
    """Also those at which the samples set no upper limit. There it is `most`, or the largest value."""
    found = np.array(design.levels_at(values, 1 / np.array(RETURN_PERIODS)))
    unbounded = [period for period, high in zip(RETURN_PERIODS, found[2], strict=True) if np.isinf(high)]
    rows = np.minimum(found, max(most, values.max())).T.tolist()
    return {str(period): Estimate(*row)._asdict() for period, row in zip(RETURN_PERIODS, rows, strict=True)}, unbounded


def _by_source(design: Design, losses: Array, at: Array, count: int) -> list[Band]:
    chosen = [design.population == number for number in range(count)]
    return [design.subset(which).exceedance(losses[which], at) for which in chosen]


def annual_curves(design: Design, losses: Array, sources: Sequence[str], discounting: Discounting) -> pd.DataFrame:
    """How often one earthquake costs more than each undiscounted loss."""
    at = levels(losses.max())
    rate = design.exceedance(losses, at)
    by_source = _by_source(design, losses, at, len(sources))
    return pd.DataFrame(
        {"loss": at}
        | columns("annual_rate", rate)
        | {"annual_probability": -np.expm1(-rate.value)}
        | {f"annual_rate_{name}": band.value for name, band in zip(sources, by_source, strict=True)}
        | columns("horizon_probability", [discounting.chance(curve) for curve in rate])
    )


def source_curves(design: Design, losses: Array, sources: Sequence[str], discounting: Discounting) -> pd.DataFrame:
    """The chance of a greater loss, given an earthquake of each source."""
    at, rates = levels(losses.max()), np.bincount(design.population, design.weight)
    tables = [
        pd.DataFrame(
            {"source": name, "loss": at, "thesis_present_value": at * discounting.thesis_factor(rate)}
            | columns("probability", [np.minimum(curve / rate, 1) for curve in band])
        )
        for name, rate, band in zip(sources, rates, _by_source(design, losses, at, len(sources)), strict=True)
    ]
    return pd.concat(tables, ignore_index=True)


def discounted_curves(design: Design, losses: Array, discounting: Discounting) -> pd.DataFrame:
    """The chance of a greater present value within the horizon: exactly, and as the thesis has it."""
    at, rates = (levels(discounting.reach(design.weight, losses, 4)), np.bincount(design.population, design.weight))
    factors = np.array([discounting.thesis_factor(rate) for rate in rates])
    given = [np.minimum(c / rates.sum(), 1) for c in design.exceedance(losses * factors[design.population], at)]
    return pd.DataFrame(
        {"present_value": at}
        | columns("probability", discounting.sum_exceedance(design, losses, at))
        | columns("thesis_probability", [curve * discounting.chance(rates.sum()) for curve in given])
        | columns("thesis_probability_given_earthquake", given)
    )

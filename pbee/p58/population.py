"""Who is in a building, by FEMA P-58's population models as pelicun 2.6 tabulates them."""

import functools
from typing import NamedTuple

import numpy as np

from pbee.quantities import Array
from pbee.structure.buildings.occupancy import Occupancy

_THOUSAND_SQUARE_FEET = 92.90304
_WORKING_MONTHS = "91 95 100 100 95 100 95 100 95 100 95 95"
_WEEKDAYS, _WEEKEND_DAYS = 5, 2


class _Model(NamedTuple):
    """Percentages of the peak, from midnight and from January. `7*0` is seven zeros."""

    peak: float
    """People in 1,000 square feet."""
    weekday: str
    weekend: str
    months: str = "12*100"
    """Of weekdays. Weekends are alike all year."""


# pelicun has 50 for offices at weekends, and for shops at 8 and 22 o'clock. We take those to be misprints of 5.
_MODELS = {
    "office": _Model(4.0, "7*0 25 50 75 2*100 2*50 2*100 75 50 25 5*0", "8*0 10*5 6*0", _WORKING_MONTHS),
    "apartment": _Model(3.1, "6*100 80 60 40 5*20 25 30 35 50 67 84 4*100", "9*100 75 11*50 75 2*100"),
    "hospitality": _Model(2.5, "7*100 80 70 13*50 2*100", "9*100 75 50 9*25 2*50 2*100"),
    "retail": _Model(
        6.0,
        "8*0 5 10 20 40 8*60 40 20 5 0",
        "8*0 5 10 25 50 75 5*100 75 50 25 10 5 0",
        "95 5*100 95 3*100 2*95",
    ),
    "school": _Model(14.0, "7*0 50 7*100 4*50 5*0", "8*0 10*20 6*0", "73 90 100 77 95 77 2*0 2*95 81 64"),
    "healthcare": _Model(5.0, "9*40 60 80 9*100 80 60 2*40", "9*40 50 65 9*80 65 50 2*40"),
    "laboratory": _Model(3.0, "6*10 2*25 50 75 2*100 2*50 2*100 75 50 2*25 4*10", "6*10 14*25 4*10", _WORKING_MONTHS),
    "warehouse": _Model(1.0, "7*0 25 50 9*100 50 25 4*0", "8*0 10*20 6*0", _WORKING_MONTHS),
}


def peak(occupancy: Occupancy, storeys: int) -> Array:
    """People on each storey."""
    areas = occupancy.areas(storeys)
    if occupancy.peak_population is not None:
        return occupancy.peak_population * areas / areas.sum()
    return _MODELS[occupancy.name].peak * areas / _THOUSAND_SQUARE_FEET


@functools.cache
def presence(use: str) -> Array:
    """The share of the peak that is there in each hour of each month's week, in rising order. All are as likely."""
    weekday, weekend, months = map(_shares, _MODELS[use][1:])
    working, resting = np.outer(months, weekday), np.outer(np.ones(len(months)), weekend)
    return np.sort([working] * _WEEKDAYS + [resting] * _WEEKEND_DAYS, axis=None)


def _shares(text: str) -> Array:
    runs = [word.rpartition("*") for word in text.split()]
    return np.repeat([float(value) / 100 for *_, value in runs], [int(count or 1) for count, *_ in runs])

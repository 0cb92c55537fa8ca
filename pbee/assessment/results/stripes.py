"""What a run on records shows stripe by stripe, and what its user must know."""

from typing import Any

import numpy as np
import xarray as xr

from pbee.ground_motion.suites import FEW_RECORDS
from pbee.reliability.sampling.estimates import unseen_chance
from pbee.sites.stripes import FACTOR, LEVEL
from pbee.structure.model.response import Outcome

_LARGE_FACTOR = 4
# A part of the expected annual loss that is worth a warning.
_MATTERS = 0.02

Data = dict[str, Any]


def _drawn(data: xr.Dataset, name: str) -> np.ndarray:
    return data["random_variables"].sel(random_variable=name).to_numpy()


def table(data: xr.Dataset, site: Data) -> list[Data]:
    rows, outcomes = [], data["outcome"].to_numpy()
    for stripe in site["ground_motion"]["stripes"]:
        own = _drawn(data, LEVEL) == stripe["sa_g"]
        rows.append(
            {
                "sa_g": stripe["sa_g"],
                "annual_rate": float(data["weight"].to_numpy()[own].sum()),
                "samples": int(own.sum()),
                "mean_loss": float(data["loss"].to_numpy()[own, 0].mean()),
                "collapsed": int((outcomes[own] == Outcome.COLLAPSED).sum()),
                "unconverged": int((outcomes[own] == Outcome.FAILED).sum()),
                "largest_scale_factor": float(_drawn(data, FACTOR)[own].max()),
            }
        )
    return rows


def unseen_rate(data: xr.Dataset) -> float:
    """The upper limit (Jeffreys's) on the rate of what no record did, even in the last stripe."""
    last = _drawn(data, LEVEL) == _drawn(data, LEVEL).max()
    records = len(set(data["recording"].to_numpy()[last]))
    return float(data["weight"].to_numpy()[last].sum() * unseen_chance(records))


def warnings(data: xr.Dataset, site: Data, summary: Data) -> list[str]:
    found, (first, *_, last) = list(site["notes"]), summary["stripes"]
    total, rate = summary["expected_annual_loss"]["value"], float(data["weight"].sum())
    parts, factors = data["weight"].to_numpy() * data["loss"].to_numpy()[:, 0], _drawn(data, FACTOR)
    fewest = min(len(set(own["recording"].to_numpy())) for _, own in data[["recording", "stratum"]].groupby("stratum"))
    if fewest == 1:
        found.append("A suite has one record or pair, so the intervals leave out all scatter between its earthquakes.")
    elif fewest < FEW_RECORDS:
        found.append(f"A suite has only {fewest} records or pairs, so the intervals are themselves rough.")
    if factors.max() > _LARGE_FACTOR:
        found.append(
            f"Scale factors reach {factors.max():.3g}, and those over {_LARGE_FACTOR} give "
            f"{parts[factors > _LARGE_FACTOR].sum() / (total or 1):.0%} of the expected annual loss. A weak record "
            "that is scaled up is unlike a strong one: select stronger ones."
        )
    beyond, collapsing = rate * site["ground_motion"]["beyond"], summary["annual_collapse_rate"]["value"]
    most = min(summary["replacement_cost"], (summary["insurance"] or {}).get("limit") or np.inf)
    missed, standing = beyond * max(most - last["mean_loss"], 0), beyond * (1 - last["collapsed"] / last["samples"])
    if missed > _MATTERS * total or standing > max(5 * _MATTERS * collapsing, 2e-6):
        found.append(
            f"The hazard curve, or the last stripe, ends too soon: shaking beyond it comes once in {1 / beyond:,.0f} "
            f"years, and is counted as only {last['sa_g']:.3g} g. It could add up to {missed:,.0f} to the expected "
            f"annual loss, and {standing:.2g} to the annual rate of collapse. Give rarer levels."
        )
    if first["mean_loss"] * rate > 5 * _MATTERS * total:
        found.append(
            f"The hazard curve, or the first stripe, starts too late: shaking that comes more often than once in "
            f"{1 / rate:,.1f} years is left out, though at {first['sa_g']:.2g} g it costs {first['mean_loss']:,.0f}. "
            "So the expected annual loss is too low. Give more frequent levels."
        )
    return found

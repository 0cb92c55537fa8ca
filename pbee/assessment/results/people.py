"""A run's downtime and casualties, as figures and as curves."""

import json
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from pbee.assessment.storage.dataset import design_of
from pbee.loss import curves
from pbee.p58 import casualties, population
from pbee.recovery.downtime import STATES
from pbee.structure.buildings.occupancy import Occupancy

Data = dict[str, Any]


def notes(data: xr.Dataset, inputs: Data) -> Data:
    """What was assumed, what is not computed and why, and the warnings."""
    if "aftermath" in data.attrs:
        return json.loads(data.attrs["aftermath"])
    need = "an [occupancy]: see `pbee init --occupancy`" if inputs["inventory"] else "fema-p58, and an [occupancy]"
    lacking = dict.fromkeys([*STATES, "casualties"], f"Downtime and casualties are not computed. They need {need}.")
    return {"not_computed": lacking, "warnings": [], "assumptions": []}


def occupancy_of(inputs: Data) -> Occupancy:
    return Occupancy.model_validate(inputs["building"]["occupancy"])


def recovery(data: xr.Dataset, inputs: Data) -> Data | None:
    if "recovery_days" not in data:
        return None
    design, found = design_of(data), dict[str, Any].fromkeys(STATES)
    for state in data["state"].to_numpy().tolist():
        days = data["recovery_days"].sel(state=state).to_numpy()
        found[state] = {
            "expected_annual_days": design.total(days)._asdict(),
            "days_at_return_period": curves.at_return_periods(design, days, occupancy_of(inputs).replacement_days)[0],
        }
    return found


def harm(data: xr.Dataset, inputs: Data, collapse_rate: Data) -> Data | None:
    if "casualties" not in data:
        return None
    design, occupancy, storeys = design_of(data), occupancy_of(inputs), data.sizes["storey"]
    peak, present = population.peak(occupancy, storeys).sum(), population.presence(occupancy.name).mean()
    # A collapse that no sample met may still be the main danger.
    unseen = casualties.in_collapse(occupancy, storeys) * present * collapse_rate["high"] * (not collapse_rate["value"])
    found: Data = {"peak_population": float(peak), "mean_population": float(peak * present), "causes": {}}
    for kind, allowance in zip(casualties.KINDS, unseen.tolist(), strict=True):
        harmed, key = data["casualties"].sel(casualty=kind).to_numpy(), f"expected_annual_{kind}"
        parts = [design.total(values) for values in (harmed.sum(axis=1), *harmed.T)]
        whole, crushed, struck = (
            part._replace(high=part.high + more)._asdict()
            for part, more in zip(parts, (allowance, allowance, 0), strict=True)
        )
        found[key] = whole
        for cause, part in zip(casualties.CAUSES, (crushed, struck), strict=True):
            found["causes"].setdefault(cause, {})[key] = part
    return found


def recovery_curves(data: xr.Dataset) -> pd.DataFrame:
    tables = []
    for state in data["state"].to_numpy().tolist() if "recovery_days" in data else ():
        days = data["recovery_days"].sel(state=state).to_numpy()
        levels = np.unique(np.floor(curves.levels(days.max())))
        rates = curves.columns("annual_rate", design_of(data).exceedance(days, levels))
        tables.append(pd.DataFrame({"state": state, "days": levels} | rates))
    return _joined(tables, "state", "days")


def casualty_curves(data: xr.Dataset, inputs: Data) -> pd.DataFrame:
    """Each earthquake counts at every hour, with that hour's chance."""
    tables = []
    for kind in casualties.KINDS if "casualties" in data else ():
        design, hours = design_of(data), population.presence(occupancy_of(inputs).name)
        peaks = data["peak_casualties"].sel(casualty=kind).sum("cause").to_numpy()
        levels = np.unique([0, *np.geomspace(1e-3, 1, 61) * peaks.max()])
        needed = (np.divide(level, peaks, out=np.ones(len(peaks)), where=peaks > 0) for level in levels)
        rates = np.array([design.total(1 - np.searchsorted(hours, share, "right") / len(hours)) for share in needed])
        tables.append(pd.DataFrame({"casualty": kind, "people": levels} | curves.columns("annual_rate", rates.T)))
    return _joined(tables, "casualty", "people")


def _joined(tables: list[pd.DataFrame], *heads: str) -> pd.DataFrame:
    empty = pd.DataFrame(columns=[*heads, "annual_rate", "annual_rate_low", "annual_rate_high"])
    return pd.concat(tables, ignore_index=True) if tables else empty

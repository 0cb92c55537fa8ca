"""What drives a run's loss: its parts, its random variables, and what is not known."""

import itertools
from typing import Any

import numpy as np
import xarray as xr

from pbee.assessment.pricing import IRREPARABLE, WHOLE
from pbee.assessment.results.shaking import shaking_period
from pbee.damage.plugins import P58
from pbee.quantities import Array
from pbee.reliability.sampling import sensitivity
from pbee.reliability.sampling.estimates import Design

PERCENTILES = (5, 50, 95)
_SHAKING_EDGES = (0, 0.05, 0.1, 0.2, 0.4, 0.8, 1.6, np.inf)
# By the start of a variable's name.
_GROUPS = {
    "amplitude": "amplitudes",
    "peak_time": "duration and peak times",
    "duration": "duration and peak times",
    "stripe": "level of shaking",
    "scale_factor": "",
    "mass": "masses",
    "capacity": "members' capacities",
    "concrete": "materials",
    "steel": "materials",
    "parameter": "the script's parameters",
    "error": "model errors",
    IRREPARABLE: "irreparable drift",
}


def parts(data: xr.Dataset) -> dict[str, dict[str, Array]]:
    """Several ways to split each sample's loss. The parts of each sum to it."""

    def split(name: str) -> dict[str, Array]:
        return dict(zip(map(str, data[name].to_numpy()), data[f"{name}_loss"].to_numpy().T, strict=True))

    components, losses = split("component"), data["loss"].to_numpy()[:, 0]
    shaking = data["sa_g"].sel(period=shaking_period(data)).to_numpy()
    levels = {
        f"{low:g} to {high:g} g" if high < np.inf else f"over {low:g} g": losses * ((low <= shaking) & (shaking < high))
        for low, high in itertools.pairwise(_SHAKING_EDGES)
    }
    storeys = split("storey") | {name: part for name, part in components.items() if name == WHOLE}
    return {"groups": split("group"), "components": components, "storeys": storeys, "shaking_levels": levels}


def ranking(data: xr.Dataset, design: Design, replaces: bool) -> dict[str, dict[str, float]]:
    """Each group's share of the scatter in an earthquake's loss, given its source. Empty if samples are too few."""
    if np.bincount(design.population).mean() < sensitivity.LEAST_SAMPLES:
        return {}
    names, values = data["random_variable"].to_numpy(), data["random_variables"].to_numpy()
    labels = np.array([next(group for start, group in _GROUPS.items() if name.startswith(start)) for name in names])
    groups = {str(label): values[:, labels == label] for label in dict.fromkeys(labels) if label}
    # Hundreds of numbers are too many to regress on, so what they alone decide stands in for them.
    groups["pulses" if design.cluster is None else "records' spectral shapes"] = data["pulse_sa_g"].to_numpy()
    if data["damage_model"][0] == P58:
        groups["component capacities and costs"] = data["probe_cost"].to_numpy()
        del groups[_GROUPS["error"]]
    if not replaces:
        del groups[_GROUPS[IRREPARABLE]]
    varying = {name: group for name, group in groups.items() if np.ptp(group, axis=0).any()}
    found = sensitivity.first_order(design, data["loss"].to_numpy()[:, 0], varying)
    return {name: estimate._asdict() for name, estimate in found.items()}


def knowledge(data: xr.Dataset, inputs: dict[str, Any]) -> dict[str, Any]:
    found = np.percentile(data["possible_annual_loss"], PERCENTILES)
    errors = inputs["building"]["model_errors"] if inputs["damage"][0] != P58 else {}
    return {
        "expected_annual_loss_percentiles": dict(zip(map(str, PERCENTILES), found.tolist(), strict=True)),
        "model_errors": [name for name, error in errors.items() if error.get("std") or error.get("cov")],
        "annual_rate_cov": {name: source["annual_rate_cov"] for name, source in inputs["site"]["sources"].items()},
    }

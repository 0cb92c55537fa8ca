"""The layout of results.nc."""

import json
import platform
from importlib import metadata
from typing import Any

import numpy as np
import xarray as xr

import pbee
from pbee.assessment.chain import OUTCOMES, Record
from pbee.assessment.job import Job
from pbee.loss.repair import Errors
from pbee.quantities import Array
from pbee.reliability.strata import Plan

FORMAT_VERSION = 1
_LIBRARIES = ("numpy", "scipy", "numba", "xarray", "openseespy")
_VARIABLE_UNITS = {
    "parameter": "the script's",
    "amplitude": "as in the site file",
    "peak_time": "as in the site file",
    "duration": "s",
    "mass": "kg",
    "concrete_strength": "Pa",
    "steel_yield": "Pa",
    "steel_modulus": "Pa",
}


def assemble(job: Job, plan: Plan, records: Record, periods: Array, samples: int, audit: dict[str, Any]) -> xr.Dataset:
    chain, design, money = job.chain, plan.design, job.chain.building.currency
    pricing, names = chain.pricing, chain.variable_names
    fields = {
        "random_variables": (("random_variable",), "see random_variable_units", "random variables, all but the pulses"),
        "pga_g": ((), "g", "peak ground acceleration of the stronger component"),
        "periods": (("mode",), "s", "periods on the initial stiffness"),
        "peak_drift": (("storey", "direction"), "1", "peak drift ratio at the centre of mass"),
        "residual_drift": (("storey", "direction"), "1", "drift ratio at the centre of the free vibration"),
        "peak_floor_acceleration_g": (("storey", "direction"), "g", "absolute, of the floor above the storey"),
        "damage_index": (("damage_model", "member"), "1", "structural damage index, before its model error"),
        "damage_ratio": (("category", "storey"), "1", "non-structural damage ratio, before its model error"),
        "group_loss": (("damage_model", "group"), money, "repair cost by group"),
        "least_loss": (("damage_model",), money, "lower bound on the loss, where the analysis failed"),
        "most_loss": (("damage_model",), money, "upper bound on the loss, where the analysis failed"),
        "retried_steps": ((), "1", "time steps that had to be subdivided"),
    }
    data = {name: _field(records[name], *description) for name, description in fields.items()} | {
        "loss": _field(records["group_loss"].sum(axis=2), ("damage_model",), money, "repair cost"),
        "outcome": _field(np.array([o.value for o in OUTCOMES])[records["outcome"]], (), "1", "how the analysis ended"),
        "weight": _field(design.weight, (), "1/year", "annual rate of the earthquakes that the sample stands for"),
        "stratum": _field(design.stratum, (), "1", "stratum of the sampling plan"),
        "candidates": _field(design.candidates, (), "1", "motions that the source's samples were chosen from"),
        "mean_periods": (("mode",), periods, {"units": "s", "long_name": "periods of the mean building"}),
        "replacement_cost": (("group",), pricing.replacement(Errors()), {"units": money}),
    }
    members = [chain.frame.members[number] for number in pricing.members]
    units = [next((u for start, u in _VARIABLE_UNITS.items() if name.startswith(start)), "1") for name in names]
    coordinates = {
        "source": ("sample", np.array(list(chain.site.sources))[design.population]),
        "index": ("sample", plan.index),
        "random_variable": names,
        "random_variable_units": ("random_variable", units),
        "mode": np.arange(1, len(periods) + 1),
        "storey": np.arange(1, chain.building.storey_count + 1),
        "direction": ["x", "y"],
        "damage_model": [model.name for model in chain.structural],
        "member": np.array([member.name for member in members], str),
        "member_kind": ("member", np.array([member.kind for member in members], str)),
        "member_storey": ("member", np.array([member.storey for member in members], int)),
        "category": np.array([category.name for category in pricing.categories], str),
        "group": pricing.groups,
    }
    attributes = {
        "format_version": FORMAT_VERSION,
        "seed": int(chain.seed),
        "inputs": json.dumps(job.chain_inputs | job.settings | {"samples": int(samples), "target_cov": job.target_cov}),
        "versions": json.dumps(_versions()),
        "audit": json.dumps(audit),
    }
    return xr.Dataset(data, coordinates, attributes)


def _field(values: Any, dimensions: tuple[str, ...], units: str, meaning: str) -> tuple[Any, ...]:
    return ("sample", *dimensions), values, {"units": units, "long_name": meaning}


def _versions() -> dict[str, str | None]:
    versions: dict[str, str | None] = {"pbee": pbee.__version__, "python": platform.python_version()}
    for name in _LIBRARIES:
        try:
            versions[name] = metadata.version(name)
        except metadata.PackageNotFoundError:
            versions[name] = None
    return versions

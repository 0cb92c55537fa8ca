"""The layout of results.nc."""

import json
import platform
from collections.abc import Callable
from importlib import metadata
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

import pbee
from pbee.assessment.job import Job
from pbee.assessment.observations import FIELDS, OUTCOMES, Record, ended
from pbee.assessment.pricing import STRUCTURAL, Appraisal, Bill, Fate
from pbee.assessment.results import knowledge
from pbee.assessment.terms import money_of
from pbee.damage.plugins import P58
from pbee.loss import curves
from pbee.p58 import casualties, population
from pbee.quantities import Array
from pbee.recovery.aftermath import Aftermath
from pbee.reliability.sampling.estimates import Design
from pbee.reliability.sampling.strata import Plan
from pbee.reliability.sampling.two_phase import Lined
from pbee.structure.model.response import Outcome

# A run has the oldest format that can hold its plan: 2 on records, whose samples are not independent, and 3 in rounds.
FORMAT_VERSION = 3
_LINED = {
    "round": "of the run; each is an estimate of its own",
    "band": "of the motion's strength, in which it was a candidate",
    "own_share": "of its weight, that is its own as a candidate",
}
_LIBRARIES = ("numpy", "scipy", "numba", "xarray", "openseespy", "simcenter-dlml", "atc138")
_VARIABLE_UNITS = {
    "parameter": "the script's",
    "amplitude": "as in the site file",
    "peak_time": "as in the site file",
    "duration": "s",
    "stripe": "g",
    "mass": "kg",
    "concrete_strength": "Pa",
    "steel_yield": "Pa",
    "steel_modulus": "Pa",
}
# The largest loss under another draw of the model errors is seldom more than this times the largest sampled.
_KNOWLEDGE_REACH = 1.5


def design_of(data: xr.Dataset) -> Design:
    """Sources are numbered in the order of the site file."""
    population = pd.factorize(data["source"].to_numpy())[0]
    weight, stratum, candidates = (data[name].to_numpy() for name in ("weight", "stratum", "candidates"))
    if "round" in data:
        return Lined(weight, population, stratum, candidates, **{name: data[name].to_numpy() for name in _LINED})
    return Design(
        weight, population, stratum, candidates, data["recording"].to_numpy() if "recording" in data else None
    )


def records_of(data: xr.Dataset, kind: np.dtype[np.void]) -> Record:
    """The analyses again, as `assemble` got them."""
    records = np.zeros(data.sizes["sample"], kind)
    for name in (*FIELDS, "retried_steps"):
        values = data[name].to_numpy()
        records[name] = values[:, : records[name].shape[1]] if name == "random_variables" else values
    records["outcome"] = pd.Index(OUTCOMES).get_indexer(data["outcome"].to_numpy())
    return records


def assemble(
    job: Job, plan: Plan, records: Record, appraisal: Appraisal, periods: Array, audit: Callable[[], dict[str, Any]]
) -> xr.Dataset:
    """The `audit` is asked for last, since it may still be running."""
    chain, design, pricing = job.chain, plan.design, job.chain.pricing
    names = [*chain.variable_names, *pricing.variables]
    drawn = np.column_stack([records["random_variables"], *(appraisal[name] for name in pricing.variables)])
    data = {
        name: _field(drawn if name == "random_variables" else records[name], *description)
        for name, description in FIELDS.items()
    } | {
        "damage_ratio": _field(
            appraisal["damage_ratio"], ("category", "storey"), "1", "non-structural, before its model error"
        ),
        "retried_steps": _field(records["retried_steps"], (), "1", "time steps that had to be subdivided"),
        "outcome": _field(np.array([o.value for o in OUTCOMES])[records["outcome"]], (), "1", "how the analysis ended"),
        "weight": _field(design.weight, (), "1/year", "annual rate of the earthquakes that the sample stands for"),
        "stratum": _field(design.stratum, (), "1", "stratum of the sampling plan, or place among the candidates"),
        "candidates": _field(design.candidates, (), "1", "motions that the source's samples were chosen from"),
        "mean_periods": (("mode",), periods, {"units": "s", "long_name": "periods of the mean building"}),
    }
    if design.cluster is not None:
        data["recording"] = _field(design.cluster, (), "1", "number of the record, or of the pair")
    if isinstance(design, Lined):
        data |= {name: _field(getattr(design, name), (), "1", meaning) for name, meaning in _LINED.items()}
    members = [chain.structure.members[number] for number in pricing.members]
    units = [next((u for start, u in _VARIABLE_UNITS.items() if name.startswith(start)), "1") for name in names]
    coordinates = {
        "source": ("sample", np.array(list(chain.site.sources))[design.population]),
        "index": ("sample", plan.index),
        "random_variable": names,
        "random_variable_units": ("random_variable", units),
        "period": chain.site.periods,
        "mode": np.arange(1, len(periods) + 1),
        "storey": np.arange(1, chain.building.storey_count + 1),
        "direction": ["x", "y"],
        "structural_model": pricing.structural,
        "member": np.array([member.name for member in members], str),
        "member_kind": ("member", np.array([member.kind for member in members], str)),
        "member_storey": ("member", np.array([member.storey for member in members], int)),
        "category": np.array([category.name for category in pricing.categories], str),
    }
    attributes = {
        "format_version": 3 if isinstance(design, Lined) else 1 if design.cluster is None else 2,
        "seed": int(chain.seed),
        "inputs": json.dumps(job.inputs),
        "versions": json.dumps(_versions()),
    }
    losses, their_coordinates = _losses(job, design, records, appraisal)
    if aftermath := pricing.aftermath:
        losses |= _people(aftermath, records, appraisal, losses["replaced"][1])
        coordinates |= {"casualty": list(casualties.KINDS), "cause": list(casualties.CAUSES)}
        coordinates |= {"state": aftermath.states} if aftermath.states else {}
        attributes["aftermath"] = json.dumps(aftermath.notes)
    return xr.Dataset(data | losses, coordinates | their_coordinates, attributes | {"audit": json.dumps(audit())})


def _losses(job: Job, design: Design, records: Record, appraisal: Appraisal) -> tuple[dict[str, Any], dict[str, Any]]:
    """Every damage model's totals, and the headline one's parts."""
    chain, pricing, models = job.chain, job.chain.pricing, job.chain.terms.damage
    bills = {model: chain.bill(records, appraisal, model) for model in models}
    groups = {model: pricing.by_group(model, bill) for model, bill in bills.items()}
    bill, components = bills[models[0]], pricing.components(models[0])
    moneys = [str(money_of(chain.building, model)) for model in models]
    money, each_money = moneys[0], moneys[0] if len(set(moneys)) == 1 else "see money"

    def by_model(columns: list[Array], meaning: str) -> tuple[Any, ...]:
        return _field(np.column_stack(columns), ("damage_model",), each_money, meaning)

    levels = curves.levels(_KNOWLEDGE_REACH * bill.loss.max())
    means, rates = knowledge.possible_curves(chain, design, records, appraisal, levels)
    data = {
        "loss": by_model([b.loss for b in bills.values()], "cost of repair or replacement, after any insurance terms"),
        "structural_loss": by_model([group[STRUCTURAL] for group in groups.values()], "the structure's repair"),
        "least_loss": by_model([b.least for b in bills.values()], "lower bound, where the analysis failed"),
        "most_loss": by_model([b.most for b in bills.values()], "upper bound, where the analysis failed"),
        "ground_up_loss": _field(bill.ground_up, (), money, "before any insurance terms"),
        "group_loss": _field(np.column_stack(list(groups[models[0]].values())), ("group",), money, "loss by group"),
        "component_loss": _field(bill.component, ("component",), money, "loss by component"),
        "storey_loss": _field(bill.storey, ("storey",), money, "loss by storey, without the building's replacement"),
        "fate": _field(np.array([fate.value for fate in Fate])[bill.fate], (), "1", "what became of the building"),
        "replacement_cost": ((), pricing.replacement_cost(models[0]), {"units": money}),
        "possible_annual_loss": (("draw",), means, {"units": money, "long_name": "by model errors and source rates"}),
        "possible_annual_rate": (("draw", "loss_level"), rates, {"units": "1/year", "long_name": "of exceedance"}),
    }
    coordinates = {
        "damage_model": list(models),
        "money": ("damage_model", moneys),
        "group": list(groups[models[0]]),
        "component": np.array(list(components), str),
        "component_group": ("component", np.array(list(components.values()), str)),
        "loss_level": levels,
    }
    return data | (_p58(job, bills[P58], appraisal) if P58 in bills else {}), coordinates


def _p58(job: Job, bill: Bill, appraisal: Appraisal) -> dict[str, Any]:
    p58 = job.chain.building.p58
    assert p58 is not None

    def or_replacement(name: str, whole: float | None) -> Array:
        return (1 - bill.replaced) * appraisal[name] + bill.replaced * (whole or 0)

    return {
        "repair_time": _field(or_replacement("time", p58.replacement_time), (), "worker-days", "of all the work"),
        "carbon": _field(or_replacement("carbon", p58.replacement_carbon), (), "kg", "CO2 equivalent of the work"),
        "replaced": _field(bill.replaced, (), "1", "whether FEMA P-58 replaces the building; 0.5 if unknown"),
        "probe_cost": _field(
            appraisal["probe_cost"],
            ("probe",),
            str(money_of(job.chain.building, P58)),
            "repair of this sample's components under two fixed demands, for the ranking",
        ),
    }


def _people(aftermath: Aftermath, records: Record, appraisal: Appraisal, replaced: Array) -> dict[str, Any]:
    collapsed = ended(records, Outcome.COLLAPSED) + 0.5 * ended(records, Outcome.FAILED)
    harm, presence = aftermath.settle(appraisal, collapsed, replaced), population.presence(aftermath.occupancy.name)
    both = ("casualty", "cause")
    fields = {
        "peak_casualties": _field(harm.peak_casualties, both, "people", "at the peak population"),
        "casualties": _field(harm.peak_casualties * presence.mean(), both, "people", "mean over the hours of the year"),
    }
    if aftermath.states:
        fields |= {
            "recovery_days": _field(harm.storey_days.max(axis=2), ("state",), "days", "until every storey has it"),
            "storey_recovery_days": _field(harm.storey_days, ("state", "storey"), "days", "until the storey has it"),
            "unsafe": _field(harm.unsafe, (), "1", "whether it is placarded unsafe, or replaced; 0.5 if unknown"),
        }
    return fields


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

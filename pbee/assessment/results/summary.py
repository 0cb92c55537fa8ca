"""The figures of summary.json, from a run's samples."""

import json
import math
from typing import Any

import numpy as np
import xarray as xr

from pbee.assessment.pricing import WHOLE, Fate
from pbee.assessment.results import drivers, people, stripes
from pbee.assessment.results.scenarios import scenarios
from pbee.assessment.results.shaking import Shaking
from pbee.assessment.sampling import audit
from pbee.assessment.storage.dataset import design_of
from pbee.damage.plugins import P58
from pbee.loss.curves import at_return_periods
from pbee.loss.discounting import Discounting
from pbee.p58.inventory import Inventory
from pbee.quantities import Flags
from pbee.reliability.sampling.estimates import Design
from pbee.structure.model.response import Outcome

FORMAT_VERSION = 1
_FEW_SAMPLES = 100

Data = dict[str, Any]


def summarise(data: xr.Dataset, inputs: Data, discounting: Discounting) -> Data:
    design, headline = design_of(data), data.isel(damage_model=0)
    losses, failed = headline["loss"].to_numpy(), data["outcome"].to_numpy() == Outcome.FAILED

    def yearly(values: Any) -> dict[str, float]:
        return design.total(np.asarray(values, dtype=float))._asdict()

    def rate(fate: Fate) -> dict[str, float]:
        return rate_of(data["fate"].to_numpy() == fate)

    def rate_of(happens: Flags) -> dict[str, float]:
        band = design.exceedance(1.0 * happens, np.zeros(1))
        found = {key: float(curve[0]) for key, curve in band._asdict().items()}
        if design.cluster is not None and not found["value"]:
            found["high"] = max(found["high"], stripes.unseen_rate(data))
        return found

    annual, replacement = yearly(losses), float(data["replacement_cost"])
    replaces = inputs["damage"][0] == P58 if inputs["replacement"] is None else inputs["replacement"]
    at_periods, unbounded = at_return_periods(design, losses, min(replacement, inputs["limit"] or math.inf))
    shaking, notes, collapsing = Shaking(data), people.notes(data, inputs), rate(Fate.COLLAPSED)
    quoted, unreached = scenarios(shaking, list(inputs["site"]["sources"]))
    summary = {
        "format_version": FORMAT_VERSION,
        "site": inputs["site"]["name"],
        "building": inputs["building"]["name"],
        **_money(inputs, inputs["damage"][0]),
        **{key: inputs[key] for key in ("seed", "samples", "sampling", "engine", "discount_rate", "horizon")},
        "periods": data["mean_periods"].to_numpy().tolist(),
        "replacement_cost": replacement,
        "expected_annual_loss": annual,
        "cov": math.sqrt(design.moments(losses)[0]) / annual["value"] if annual["value"] else 0.0,
        "expected_present_value": {key: value * discounting.annuity for key, value in annual.items()},
        "loss_at_return_period": at_periods,
        "annual_collapse_rate": collapsing,
        "annual_irreparable_rate": rate(Fate.IRREPARABLE) if replaces else None,
        "annual_total_loss_rate": rate(Fate.TOTAL_LOSS) if replaces else None,
        "annual_unsafe_rate": rate_of(data["unsafe"].to_numpy() == 1) if "unsafe" in data else None,
        "scenarios": quoted,
        "recovery": people.recovery(data, inputs),
        "casualties": people.harm(data, inputs, collapsing),
        "not_computed": notes["not_computed"],
        "assumptions": notes["assumptions"],
        "sources": _sources(data, design, inputs, discounting),
        **{
            kind: {name: {"expected_annual_loss": yearly(part)} for name, part in split.items()}
            for kind, split in drivers.parts(data).items()
        },
        "shaking_period": shaking.period,
        "ranking": drivers.ranking(data, design, replaces),
        "knowledge": drivers.knowledge(data, inputs),
        "damage_models": {
            name: {
                "expected_annual_loss": yearly(data["loss"][:, number]),
                "expected_annual_structural_loss": yearly(data["structural_loss"][:, number]),
                **_money(inputs, name),
            }
            for number, name in enumerate(inputs["damage"])
        },
        "p58": None,
        "insurance": None,
        "stripes": None,
        "unconverged": {
            "samples": int(failed.sum()),
            "annual_rate": float(design.weight[failed].sum()),
            "least_expected_annual_loss": yearly(headline["least_loss"])["value"],
            "most_expected_annual_loss": yearly(headline["most_loss"])["value"],
        },
        "hazard_check": _hazard_check(data, design, inputs["site"]),
        "audit": json.loads(data.attrs["audit"]),
        "limits": inputs["site"]["limits"],
    }
    if inputs["inventory"]:
        summary["p58"] = {"left_out": inputs["inventory"]["left_out"]}
        for name, whole in (("repair_time", "replacement_time"), ("carbon", "replacement_carbon")):
            most = inputs["building"]["p58"].get(whole, 0)
            summary["p58"][f"expected_annual_{name}"] = yearly(data[name])
            summary["p58"][f"{name}_at_return_period"] = at_return_periods(design, data[name].to_numpy(), most)[0]
    if inputs["deductible"] or inputs["limit"]:
        summary["insurance"] = {key: inputs[key] for key in ("deductible", "limit")}
        summary["insurance"]["expected_annual_ground_up_loss"] = yearly(data["ground_up_loss"])
    warnings = _warnings(summary, inputs["target_cov"], unbounded) + _pricing_warnings(data, inputs)
    if design.cluster is not None:
        summary["stripes"] = stripes.table(data, inputs["site"])
        warnings += stripes.warnings(data, inputs["site"], summary)
    return summary | {"warnings": warnings + notes["warnings"] + unreached}


def _money(inputs: Data, model: str) -> Data:
    priced = inputs["building"]["p58"] if model == P58 else inputs["building"]
    return {"currency": priced["currency"], "price_year": priced.get("price_year")}


def _sources(data: xr.Dataset, design: Design, inputs: Data, discounting: Discounting) -> Data:
    sources, outcomes = {}, data["outcome"].to_numpy()
    for number, (name, source) in enumerate(inputs["site"]["sources"].items()):
        own = design.population == number
        part = design.total(data["loss"].to_numpy()[:, 0] * own)
        sources[name] = {
            "annual_rate": source["annual_rate"],
            "samples": int(own.sum()),
            "mean_loss": part.value / source["annual_rate"],
            "expected_annual_loss": part._asdict(),
            "collapsed": int((outcomes[own] == Outcome.COLLAPSED).sum()),
            "unconverged": int((outcomes[own] == Outcome.FAILED).sum()),
            "retried": int((data["retried_steps"].to_numpy()[own] > 0).sum()),
            "thesis_discount_factor": discounting.thesis_factor(source["annual_rate"]),
        }
    return sources


def _hazard_check(data: xr.Dataset, design: Design, site: Data) -> list[Data]:
    """The shaking of the run's own samples, beside the site's targets if it has any."""
    usual = [{"period": p, "return_period": years} for p in data["period"].to_numpy().tolist() for years in (475, 2475)]
    rows = []
    for target in site["targets"] or usual:
        sources = target.get("sources") or list(site["sources"])
        own = np.isin(data["source"], sources)
        shaking = data["sa_g"].sel(period=target["period"]).to_numpy()[own]
        band = design.subset(own).levels_at(shaking, np.array([1 / target["return_period"]]))
        found = {end: float(level[0]) if np.isfinite(level[0]) else None for end, level in band._asdict().items()}
        rows.append({"level_g": None, "origin": ""} | target | {"sources": sources, "simulated_g": found})
    return rows


def _pricing_warnings(data: xr.Dataset, inputs: Data) -> list[str]:
    building = inputs["building"]
    warnings = list(inputs.get("building_warnings", ()))
    if inputs["inventory"]:
        warnings += Inventory.model_validate(inputs["inventory"]).warnings
        for measure in ("time", "carbon") if data["replaced"].any() else ():
            if f"replacement_{measure}" not in building["p58"]:
                warnings.append(f"[p58] has no replacement_{measure}, so a replaced building adds no {measure}.")
    if inputs["damage"][0] != P58 and WHOLE in data["component"] and "cost" not in building["replacement"]:
        warnings.append("[replacement] has no cost, so the building is worth only its listed members and categories.")
    if WHOLE not in data["component"] and "cost" in building["replacement"] and (data["fate"] == Fate.COLLAPSED).any():
        warnings.append(
            f"A collapse costs the listed members and categories here, not the {building['replacement']['cost']:,.0f} "
            "of [replacement]. Add --replacement to charge that."
        )
    return warnings


def _warnings(summary: Data, target_cov: float | None, unbounded: list[int]) -> list[str]:
    warnings, failed, check = [], summary["unconverged"], summary["audit"]
    if failed["samples"]:
        warnings.append(
            f"{failed['samples']} analyses did not converge. Each is priced midway between its damage so far and "
            f"replacement; at those bounds the expected annual loss is {failed['least_expected_annual_loss']:,.0f} "
            f"and {failed['most_expected_annual_loss']:,.0f}."
        )
    if check["not_made"]:
        warnings.append(f"The cross-check was not made: {check['not_made'].rstrip('.')}.")
    for case in check["cases"]:
        sample = f"{case['source']} sample {case['index']}"
        if case["outcome"] != case["other_outcome"]:
            warnings.append(f"{sample} {case['outcome']}, but {case['other_outcome']} in the {check['engine']} engine.")
        elif case["drift_difference"] > audit.TOLERANCE:
            warnings.append(f"The engines differ by {case['drift_difference']:.1%} on a peak drift of {sample}.")
    if summary["samples"] < _FEW_SAMPLES:
        warnings.append(f"With under {_FEW_SAMPLES} samples a source, the intervals are themselves rough.")
    if unbounded:
        warnings.append(
            f"The samples set no upper limit on the loss at {unbounded[0]:,} years or more: its interval ends at "
            "the replacement cost, or the largest loss."
        )
    if target_cov is not None and summary["cov"] > target_cov:
        warnings.append(f"The limit on samples stopped the run at a c.o.v. of {summary['cov']:.2%}, over the target.")
    return warnings

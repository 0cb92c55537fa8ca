"""The figures of summary.json, from a run's samples."""

import json
import math
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from pbee.assessment import audit
from pbee.loss.discounting import Discounting
from pbee.reliability.estimates import Design
from pbee.structure.response import Outcome

FORMAT_VERSION = 1
RETURN_PERIODS = (100, 475, 1000, 2475, 10000)
_FEW_SAMPLES = 100


def design_of(data: xr.Dataset) -> Design:
    """Sources are numbered in the order of the site file."""
    population = pd.factorize(data["source"].to_numpy())[0]
    return Design(data["weight"].to_numpy(), population, data["stratum"].to_numpy(), data["candidates"].to_numpy())


def summarise(data: xr.Dataset, inputs: dict[str, Any], discounting: Discounting) -> dict[str, Any]:
    design, headline = design_of(data), data.isel(damage_model=0)
    losses, outcomes = headline["loss"].to_numpy(), data["outcome"].to_numpy()

    def yearly(values: Any) -> dict[str, float]:
        return design.total(np.asarray(values, dtype=float))._asdict()

    annual, replacement = yearly(losses), float(data["replacement_cost"].sum())
    levels = np.array(design.levels_at(losses, 1 / np.array(RETURN_PERIODS)))
    unbounded = [period for period, high in zip(RETURN_PERIODS, levels[2], strict=True) if np.isinf(high)]
    levels = np.minimum(levels, max(replacement, losses.max()))
    sources = {}
    for number, (name, source) in enumerate(inputs["site"]["sources"].items()):
        own = design.population == number
        part = yearly(losses * own)
        sources[name] = {
            "annual_rate": source["annual_rate"],
            "samples": int(own.sum()),
            "mean_loss": part["value"] / source["annual_rate"],
            "expected_annual_loss": part,
            "collapsed": int((outcomes[own] == Outcome.COLLAPSED).sum()),
            "unconverged": int((outcomes[own] == Outcome.FAILED).sum()),
            "retried": int((data["retried_steps"].to_numpy()[own] > 0).sum()),
            "thesis_discount_factor": discounting.thesis_factor(source["annual_rate"]),
        }
    summary = {
        "format_version": FORMAT_VERSION,
        "site": inputs["site"]["name"],
        "building": inputs["building"]["name"],
        "currency": inputs["building"]["currency"],
        **{key: inputs[key] for key in ("seed", "samples", "sampling", "engine", "discount_rate", "horizon")},
        "periods": data["mean_periods"].to_numpy().tolist(),
        "replacement_cost": replacement,
        "expected_annual_loss": annual,
        "cov": math.sqrt(design.moments(losses)[0]) / annual["value"] if annual["value"] else 0.0,
        "expected_present_value": {key: value * discounting.annuity for key, value in annual.items()},
        "loss_at_return_period": {
            str(period): dict(zip(("value", "low", "high"), level.tolist(), strict=True))
            for period, level in zip(RETURN_PERIODS, levels.T, strict=True)
        },
        "sources": sources,
        "groups": {
            str(name): {"expected_annual_loss": yearly(headline["group_loss"].sel(group=name))}
            for name in data["group"].to_numpy()
        },
        "damage_models": {
            str(name): {
                "expected_annual_loss": yearly(data["loss"][:, number]),
                "expected_annual_structural_loss": yearly(data["group_loss"][:, number, 0]),
            }
            for number, name in enumerate(data["damage_model"].to_numpy())
        },
        "annual_collapse_rate": {
            key: float(curve[0])
            for key, curve in design.exceedance(1.0 * (outcomes == Outcome.COLLAPSED), np.zeros(1))._asdict().items()
        },
        "unconverged": {
            "samples": int((outcomes == Outcome.FAILED).sum()),
            "annual_rate": float(design.weight[outcomes == Outcome.FAILED].sum()),
            "least_expected_annual_loss": yearly(headline["least_loss"])["value"],
            "most_expected_annual_loss": yearly(headline["most_loss"])["value"],
        },
        "audit": json.loads(data.attrs["audit"]),
        "limits": inputs["site"]["limits"],
    }
    return summary | {"warnings": _warnings(summary, inputs["target_cov"], unbounded)}


def _warnings(summary: dict[str, Any], target_cov: float | None, unbounded: list[int]) -> list[str]:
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

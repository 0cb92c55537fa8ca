"""The figures that lenders and insurers quote: at two levels of shaking, and given an earthquake of each source."""

from collections.abc import Callable, Sequence
from typing import Any

from pbee.assessment.results.shaking import Given, Shaking
from pbee.quantities import Array
from pbee.reliability.sampling.estimates import Estimate

RETURN_PERIODS = (475, 2475)

Figure = Callable[[Given], Estimate]


def scenarios(shaking: Shaking, sources: Sequence[str]) -> tuple[dict[str, Any], list[str]]:
    """With a warning for each that the samples do not reach."""
    figures, found, warnings = _figures(shaking), {}, []
    for years in RETURN_PERIODS:
        if (level := shaking.level(years)) is None:
            found[str(years)] = dict.fromkeys(["sa_g", *(key + end for key in figures for end in ("", "_interval"))])
            warnings.append(
                f"The samples do not lie on both sides of the {years:,}-year shaking, so there are no figures for it."
            )
        else:
            found[str(years)] = {"sa_g": level} | _entry(figures, shaking.estimator(years))
    for number, name in enumerate(sources):
        given = Given(shaking.design, 1.0 * (shaking.design.population == number))
        found.setdefault(name, {"sa_g": None} | _entry(figures, lambda figure, given=given: figure(given)))  # type: ignore[misc]
    return found, warnings


def _figures(shaking: Shaking) -> dict[str, Figure]:
    def mean(values: Array) -> Figure:
        return lambda given: given.mean(values)

    data = shaking.data
    figures = {
        "mean_loss_ratio": mean(shaking.loss_ratio),
        "p90_loss_ratio": lambda given: given.quantile(shaking.loss_ratio, 0.9),
        "collapse_probability": lambda given: given.chance(shaking.collapsed),
    }
    if "recovery_days" in data:
        figures["unsafe_probability"] = lambda given: given.chance(data["unsafe"].to_numpy())
        figures |= {f"mean_{s}_days": mean(data["recovery_days"].sel(state=s).to_numpy()) for s in data["state"].values}
    if "casualties" in data:
        people = data["casualties"].sum("cause")
        figures |= {f"mean_{kind}": mean(people.sel(casualty=kind).to_numpy()) for kind in data["casualty"].values}
    return figures


def _entry(figures: dict[str, Figure], estimate: Callable[[Figure], Estimate]) -> dict[str, Any]:
    entry: dict[str, Any] = {}
    for key, figure in figures.items():
        value, *ends = (min(end, 1.0) if key.endswith("probability") else end for end in estimate(figure))
        entry |= {key: value, f"{key}_interval": ends}
    return entry

"""A building and its retrofits, or its other prices, on the same earthquakes."""

import itertools
import math
import string
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from pbee.assessment.job import shaking_of
from pbee.assessment.results.result import Result
from pbee.assessment.storage.dataset import design_of
from pbee.assessment.storage.stored import label
from pbee.assessment.terms import Money
from pbee.errors import InputError
from pbee.loss.discounting import Discounting
from pbee.quantities import Array
from pbee.reliability.sampling.estimates import Design, Estimate
from pbee.reliability.sampling.streams import Streams
from pbee.reliability.variables.variable import Variable

FORMAT_VERSION = 1
_SHOWN = ("building", "expected_annual_loss", "loss_at_return_period", "annual_collapse_rate", "unconverged")
_DRAWS = 4000
# As a spreadsheet names its columns.
LETTERS = [first + second for first in ("", *"ABC") for second in string.ascii_uppercase]

Data = dict[str, Any]


class Values(NamedTuple):
    """In the runs' money. What is None is not counted."""

    day_cost: float | None = None
    death_cost: float | None = None
    injury_cost: float | None = None

    def check(self, runs: Sequence[Result]) -> None:
        for (name, value), part in zip(
            self._asdict().items(), ("reoccupancy", "casualties", "casualties"), strict=True
        ):
            option = "--" + name.replace("_", "-")
            if value is not None and not 0 <= value < math.inf:
                raise InputError(f"{option} is {value:g}. Give an amount, 0 or more.")
            for run in runs if value is not None else ():
                if reason := run.summary["not_computed"].get(part):
                    raise InputError(f"{option} cannot be counted for {label(run)}. {reason}")


def same_plan(before: Result, after: Result) -> bool:
    if before.inputs["seed"] != after.inputs["seed"]:
        return False
    return all(
        np.array_equal(before.data[key], after.data[key]) for key in ("source", "index", "stratum", "candidates")
    )


def check_comparable(before: Data, after: Data, moneys: list[Money], cost: float | None) -> None:
    """From the two runs' inputs."""
    if cost is not None and not 0 < cost < math.inf:
        raise InputError(f"the retrofit cost is {cost:g}. Give an amount above 0, in {moneys[0]}.")
    if moneys[0] != moneys[1]:
        raise InputError(f"one run is priced in {moneys[0]}, and the other in {moneys[1]}. Reprice one to match.")
    if shaking_of(before["site"]) != shaking_of(after["site"]):
        raise InputError("the two runs are on different sites, so they share no earthquakes. Run both on one.")
    for key in ("discount_rate", "horizon"):
        if before[key] != after[key]:
            option = "--" + key.replace("_", "-")
            raise InputError(f"the runs differ in {option}: {before[key]:g} and {after[key]:g}. Reprice one to match.")


@dataclass(frozen=True, eq=False)
class Comparison:
    """Each earthquake's losses are subtracted, so the scatter that they share drops out of the change.

    `after` is the first alternative, and `others` the rest, each with its cost.
    """

    before: Result
    after: Result
    retrofit_cost: float | None = None
    others: tuple[tuple[Result, float | None], ...] = ()
    values: Values = field(default_factory=Values)

    @property
    def runs(self) -> list[Result]:
        """`before`, then every alternative."""
        return [self.before, self.after, *(run for run, _ in self.others)]

    @cached_property
    def change(self) -> Estimate:
        """In the expected annual loss: after, less before."""
        return self._design.signed_total(self._burdens[1]["repair"] - self._burdens[0]["repair"])

    @cached_property
    def summary(self) -> Data:
        """As in comparison.json."""
        first, options = self.before.summary, [self._option(number) for number in range(len(self.runs))]
        order = sorted(range(len(options)), key=lambda number: -options[number]["net_benefit"]["value"])
        for number, following in itertools.zip_longest(order, order[1:]):
            options[number]["lead"] = None if following is None else self._net(number, following)._asdict()
        for option, chance in zip(options, self._chances_best(), strict=True):
            option["chance_best"] = chance
        return {
            "format_version": FORMAT_VERSION,
            **{key: first[key] for key in ("site", "currency", "price_year", "discount_rate", "horizon")},
            **{side: _shown(run) for side, run in (("before", self.before), ("after", self.after))},
            **{key: options[1][key] for key in ("change_in_expected_annual_loss", "benefit", "retrofit_cost")},
            "benefit_cost_ratio": options[1]["benefit_cost_ratio"],
            **self.values._asdict(),
            "lost_use": self._state if self.values.day_cost is not None else None,
            "ranking": [options[number] for number in order],
            "warnings": self._warnings(),
        }

    @cached_property
    def _design(self) -> Design:
        return design_of(self.before.data)

    @property
    def _costs(self) -> list[float | None]:
        return [None, self.retrofit_cost, *(cost for _, cost in self.others)]

    @property
    def _state(self) -> str:
        """The one until which the building counts as out of use."""
        return "reoccupancy" if any("functional" in run.summary["not_computed"] for run in self.runs) else "functional"

    @cached_property
    def _burdens(self) -> list[dict[str, Array]]:
        """What each earthquake costs under each option, by kind."""
        burdens, (day, death, injury) = [], self.values
        for data in (run.data for run in self.runs):
            parts = {"repair": data["loss"][:, 0]}
            parts |= {} if day is None else {"lost_use": day * data["recovery_days"].sel(state=self._state)}
            for kind, value in (("deaths", death), ("injuries", injury)):
                parts |= {} if value is None else {kind: value * data["casualties"].sel(casualty=kind).sum("cause")}
            # The runs may give a source different rates.
            scale = data["weight"].to_numpy() / self._design.weight
            burdens.append({kind: scale * part.to_numpy() for kind, part in parts.items()})
        return burdens

    @cached_property
    def _annuity(self) -> float:
        return Discounting(self.before.summary["discount_rate"], self.before.summary["horizon"]).annuity

    def _saved(self, number: int, other: int = 0) -> Array:
        """By an option beside another, in each earthquake, as a present value."""
        return self._annuity * sum(self._burdens[other][kind] - part for kind, part in self._burdens[number].items())  # type: ignore[return-value]

    def _net(self, number: int, other: int = 0) -> Estimate:
        spent = (self._costs[number] or 0) - (self._costs[other] or 0)
        return Estimate(*(end - spent for end in self._design.signed_total(self._saved(number, other))))

    def _option(self, number: int) -> Data:
        total, cost, before, after = (
            self._design.signed_total,
            self._costs[number],
            self._burdens[0],
            self._burdens[number],
        )
        benefit = total(self._saved(number))._asdict()
        return {
            "option": LETTERS[number],
            **_shown(self.runs[number]),
            "change_in_expected_annual_loss": total(after["repair"] - before["repair"])._asdict(),
            "benefit": benefit,
            "benefits": {kind: total(self._annuity * (before[kind] - after[kind]))._asdict() for kind in before},
            "retrofit_cost": cost,
            "benefit_cost_ratio": {end: amount / cost for end, amount in benefit.items()} if cost else None,
            "net_benefit": self._net(number)._asdict(),
        }

    def _chances_best(self) -> list[float]:
        """Under the sampling error, which is taken as normal, and what is not known of the sources' rates."""
        design, count = self._design, len(self.runs)
        saved = np.array([self._saved(number) for number in range(count)])
        # The covariance of two totals follows from the variances of their sum and of their difference.
        covariance = [[(design.moments(a + b)[0] - design.moments(a - b)[0]) / 4 for a in saved] for b in saved]
        spreads, axes = np.linalg.eigh(covariance)
        streams, draws = Streams(self.before.inputs["seed"], "ranking"), np.arange(_DRAWS)
        net = streams.normals("errors", draws, count) @ (axes * np.sqrt(np.maximum(spreads, 0))) @ axes.T
        for number, (name, source) in enumerate(self.before.inputs["site"]["sources"].items()):
            rate = Variable(distribution="lognormal", mean=1.0, cov=source["annual_rate_cov"])
            factors = rate.from_normal(streams.normals(f"rate {name}", draws))
            net += factors * (saved @ (design.weight * (design.population == number)))
        best = (net - [cost or 0 for cost in self._costs]).argmax(axis=1)
        return (np.bincount(best, minlength=count) / _DRAWS).tolist()

    def _warnings(self) -> list[str]:
        said: dict[str, list[str]] = {}
        for run in self.runs:
            for warning in run.summary["warnings"]:
                said.setdefault(warning, []).append(label(run))
        warnings = [f"{' and '.join(labels)}: {warning}" for warning, labels in said.items()]
        if self.values.day_cost is not None and self._state != "functional":
            warnings.append("Functional recovery is not computed, so lost use ends at reoccupancy, and is too low.")
        terms = [
            {
                "damage model": run.inputs["damage"][0],
                "non-structural model": run.inputs["nonstructural_model"],
                "rule of replacement": run.summary["annual_total_loss_rate"] is None,
                "insurance": [run.inputs["deductible"], run.inputs["limit"]],
                "source rates": [source["annual_rate"] for source in run.summary["sources"].values()],
            }
            for run in self.runs
        ]
        if differing := [key for key in terms[0] if any(own[key] != terms[0][key] for own in terms)]:
            warnings.append(f"The runs differ in their {' and '.join(differing)}, and the change includes that.")
        return warnings


def _shown(run: Result) -> Data:
    keys = (*_SHOWN, "recovery", "casualties")
    return {"folder": run.folder and str(run.folder)} | {key: run.summary[key] for key in keys}

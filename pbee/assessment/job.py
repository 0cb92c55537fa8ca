"""Everything that a run is asked to do, checked before any work starts."""

import hashlib
import json
import math
from dataclasses import dataclass
from typing import Any

import pbee
from pbee.assessment.chain import Chain
from pbee.assessment.sampling.planner import METHODS
from pbee.damage.plugins import P58
from pbee.errors import InputError, check_whole
from pbee.loss.discounting import Discounting
from pbee.reliability.sampling.strata import Plan
from pbee.sites import stripes
from pbee.support.toml import suggest

MOST_SAMPLES = 200_000
# The last release that changed the equations of a sample's record. Analyses stored since then are still used.
ANALYSES_SINCE = "0.1.0"
_PRICES = (
    *("name", "currency", "price_year", "nonstructural", "model_errors", "replacement", "p58", "occupancy"),
    *("notes", "assumed"),
)
_MEMBERS = ("walls", "columns", "beams", "members")
_RATES = ("annual_rate", "annual_rate_cov")

Data = dict[str, Any]


def _without(data: Data, keys: tuple[str, ...]) -> Data:
    return {key: value for key, value in data.items() if key not in keys}


def analysed_part(building: Data) -> Data:
    """The part of a building that an analysis depends on."""
    members = {key: [_without(g, ("replacement_cost",)) for g in building[key]] for key in _MEMBERS if key in building}
    script = {"script": _without(building["script"], ("file",))} if "script" in building else {}
    return _without(building, _PRICES) | members | script


def shaking_of(site: Data) -> Data:
    """The part of a site that a sample's motion depends on. Sources keep their order."""
    sources = [[name, _without(source, _RATES)] for name, source in site["sources"].items()]
    return {"ground_motion": site["ground_motion"], "sources": sources}


@dataclass(frozen=True, eq=False)
class Job:
    chain: Chain
    engine: str
    sampling: str
    samples: int
    target_cov: float | None
    audit: int
    discounting: Discounting
    timeout: float | None = None
    plan: Plan | None = None
    """Another run's, in place of one of its own."""

    def __post_init__(self) -> None:
        check_whole("samples", self.samples, 2, MOST_SAMPLES)
        check_whole("seed", self.chain.seed, 0, 2**63 - 1)
        check_whole("audit", self.audit, 0, 1000)
        if self.sampling not in ((stripes.METHOD,) if isinstance(self.chain.site, stripes.Stripes) else METHODS):
            raise InputError(f"there is no sampling method {self.sampling!r}. {suggest(self.sampling, METHODS)}")
        if self.target_cov is not None and not 0.001 <= self.target_cov < 1:
            raise InputError(f"the target c.o.v. is {self.target_cov:g}. Give a ratio from 0.001 to 1: 0.02 for 2%.")
        if self.timeout is not None and not (self.timeout > 0 and math.isfinite(self.timeout)):
            raise InputError(f"the timeout is {self.timeout:g}. Give seconds, above 0.")
        self.chain.pricing  # noqa: B018 (a mistake in the building is refused before a folder is made)

    @property
    def inputs(self) -> Data:
        """As results.nc stores them."""
        chain, terms = self.chain, self.chain.terms
        notes = {"notes": list(terms.inventory.notes)} if terms.inventory and terms.inventory.notes else {}
        idle = chain.structure.assumed_prices if terms.damage == (P58,) else ()
        return {
            "site": chain.site.model_dump(mode="json", exclude_none=True),
            "building": chain.building.model_dump(mode="json", exclude_none=True),
            "building_warnings": [warning for warning in chain.structure.warnings if warning not in idle],
            "damage": list(terms.damage),
            "structural_models": [[model.name, model.source] for model in chain.structural],
            "nonstructural_model": [terms.nonstructural.name, terms.nonstructural.source],
            "inventory": terms.inventory and terms.inventory.model_dump(mode="json") | notes,
            "replacement": terms.replacement,
            "deductible": terms.deductible,
            "limit": terms.limit,
            "seed": int(chain.seed),
            "pbee_version": pbee.__version__,
            "engine": self.engine,
            "sampling": self.sampling,
            "discount_rate": float(self.discounting.rate),
            "horizon": float(self.discounting.horizon),
            "samples": int(self.samples),
            "target_cov": self.target_cov,
        }

    @property
    def analysis_inputs(self) -> Data:
        """All that decides a sample's record in a given engine."""
        inputs = self.inputs
        return {
            "site": [shaking_of(inputs["site"]), self.chain.site.periods.tolist()],
            "building": analysed_part(inputs["building"]),
            "damage_model": inputs["structural_models"],
            "seed": inputs["seed"],
            "pbee_version": ANALYSES_SINCE,
        }

    @property
    def settings(self) -> Data:
        """The other inputs that tell one run from another. More samples only extend a run."""
        inputs = self.inputs
        # The inventory stands for its files, which may move.
        p58 = _without(inputs["building"].get("p58", {}), ("components", "fragilities", "consequences"))
        plan = self.plan and hashlib.sha256(self.plan.index.tobytes() + self.plan.design.stratum.tobytes()).hexdigest()
        apart = ("structural_models", "samples", "target_cov", "damage", "building_warnings")
        others = _without(inputs, (*self.analysis_inputs, *apart))
        occupancy = inputs["building"].pop("occupancy", None)
        others |= {"occupancy": occupancy} if occupancy and inputs["inventory"] else {}
        return others | {
            "inventory": inputs["inventory"] and _without(inputs["inventory"], ("notes",)),
            "site_file": _without(inputs["site"], ("notes",)),
            "building_file": inputs["building"] | {"p58": p58},
            "list_of_damage_models": inputs["damage"],
            "sampling_plan": plan,
        }

    @property
    def fingerprint(self) -> str:
        inputs = [self.analysis_inputs, self.settings, int(self.samples), self.target_cov]
        return hashlib.sha256(json.dumps(inputs).encode()).hexdigest()[:8]

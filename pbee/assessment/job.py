"""Everything that a run is asked to do, checked before any work starts."""

import hashlib
import json
import math
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import pbee
from pbee.assessment.chain import Chain
from pbee.assessment.sampling import METHODS
from pbee.damage import plugins
from pbee.damage.plugins import ModelSpec, Plugin
from pbee.errors import InputError
from pbee.loss.discounting import Discounting
from pbee.tables import suggest

MOST_SAMPLES = 200_000


def check_whole(name: str, value: Any, low: int, high: int) -> None:
    if not isinstance(value, Integral) or not low <= int(value) <= high:
        raise InputError(f"{name} is {value!r}. Give a whole number from {low:,} to {high:,}.")


def structural_models(specs: ModelSpec | Sequence[ModelSpec]) -> tuple[Plugin, ...]:
    models = tuple(plugins.structural(s) for s in ([specs] if isinstance(specs, str) or callable(specs) else specs))
    names = [model.name for model in models]
    if not names:
        raise InputError("no damage model is given. Name one, such as mehanny-deierlein.")
    for name in names:
        if names.count(name) > 1:
            raise InputError(f"two damage models are called {name!r}. Give each once, under a name of its own.")
    return models


@dataclass(frozen=True, eq=False)
class Job:
    chain: Chain
    engine: str
    sampling: str
    samples: int
    target_cov: float | None
    audit: int
    discounting: Discounting
    timeout: float | None

    def __post_init__(self) -> None:
        check_whole("samples", self.samples, 2, MOST_SAMPLES)
        check_whole("seed", self.chain.seed, 0, 2**63 - 1)
        check_whole("audit", self.audit, 0, 1000)
        if self.sampling not in METHODS:
            raise InputError(f"there is no sampling method {self.sampling!r}. {suggest(self.sampling, METHODS)}")
        if self.target_cov is not None and not 0.001 <= self.target_cov < 1:
            raise InputError(f"the target c.o.v. is {self.target_cov:g}. Give a ratio from 0.001 to 1: 0.02 for 2%.")
        if self.timeout is not None and not (self.timeout > 0 and math.isfinite(self.timeout)):
            raise InputError(f"the timeout is {self.timeout:g}. Give seconds, above 0.")

    @property
    def chain_inputs(self) -> dict[str, Any]:
        """All that decides a sample's record in a given engine."""
        chain = self.chain
        return {
            "site": chain.site.model_dump(mode="json", exclude_none=True),
            "building": chain.building.model_dump(mode="json", exclude_none=True),
            "damage_model": [[model.name, model.source] for model in chain.structural],
            "nonstructural_model": [chain.nonstructural.name, chain.nonstructural.source],
            "seed": int(chain.seed),
            "pbee_version": pbee.__version__,
        }

    @property
    def settings(self) -> dict[str, Any]:
        """The other inputs that tell one run from another. More samples only extend a run."""
        return {
            "engine": self.engine,
            "sampling": self.sampling,
            "discount_rate": float(self.discounting.rate),
            "horizon": float(self.discounting.horizon),
        }

    @property
    def fingerprint(self) -> str:
        inputs = [self.chain_inputs, self.settings, int(self.samples), self.target_cov]
        return hashlib.sha256(json.dumps(inputs).encode()).hexdigest()[:8]

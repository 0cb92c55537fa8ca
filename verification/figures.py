"""One row of the table, and the rules by which it passes."""

import math
from dataclasses import dataclass
from typing import Self

from scipy import stats

from pbee.reliability import METHODS, Result

FORM, SURFACE = 0.002, 0.03  # allowed on an index


@dataclass(frozen=True)
class Figure:
    name: str
    published: float | None
    true: float
    ours: float
    allowed: float = 0.0
    side: str = ""
    """Either <= or >=, if the true value is only a limit."""
    own: bool = False
    """Whether our own sampling stands in for a true value."""

    @classmethod
    def sampled(cls, name: str, published: float | None, true: float, result: Result) -> Self:
        return cls(name, published, true, result.probability if result.converged else math.nan, 3 * error(result))

    @classmethod
    def beside_sampling(cls, name: str, published: float | None, beta: float, method: str, sampled: Result) -> Self:
        """It may be off by three standard errors, and by the factor that pbee allows the method, up to 0.15."""
        density = stats.norm.pdf(sampled.beta)
        approximation = min(math.log(METHODS[method].factor or 1) * stats.norm.sf(abs(sampled.beta)) / density, 0.15)
        return cls(name, published, sampled.beta, beta, 3 * error(sampled) / density + approximation, own=True)

    @property
    def passes(self) -> bool:
        gap = self.ours - self.true
        return bool({"": abs(gap), "<=": gap, ">=": -gap}[self.side] <= self.allowed < math.inf)

    def cells(self) -> tuple[str, ...]:
        digits = 4 if self.own else 7 if self.allowed < 2e-6 < self.true else 6
        differs = self.published is not None and not abs(self.ours - self.published) <= self.allowed
        return (
            self.name,
            "" if self.published is None else f"{self.published:g}",
            f"{self.side} {self.true:.{digits}g}{'*' * self.own}".strip(),
            f"{self.ours:.{digits}g}",
            f"{self.allowed:.2g}",
            f"{self.ours - self.published:+.2g}" if differs and self.published is not None else "",
            "ok" if self.passes else "MISS",
        )


HEADER = "figure", "published", "true", "ours", "allowed", "ours less published", ""


def error(result: Result) -> float:
    return math.nan if result.cov is None else result.cov * result.probability

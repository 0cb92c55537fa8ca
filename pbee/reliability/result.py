"""What every method returns."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields
from typing import Any


class Frozen(Mapping[str, Any]):
    """A dictionary that cannot be changed, and that can be pickled."""

    def __init__(self, items: Mapping[str, Any] | None = None) -> None:
        self._items = dict(items or {})

    def __getitem__(self, key: str) -> Any:
        return self._items[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __repr__(self) -> str:
        return repr(self._items)


@dataclass(frozen=True)
class DesignPoint:
    """A point of g = 0 that is nearer the origin of standard normal space than those around it."""

    beta: float
    values: Mapping[str, float]
    u: Mapping[str, float]
    alpha: Mapping[str, float]
    """The unit normal towards failure, in standard normal space."""
    gamma: Mapping[str, float]
    """The importance of each variable itself: alpha, unless there are correlations. A load's is positive."""
    delta: Mapping[str, float]
    """The change in beta when a mean rises by one standard deviation."""
    eta: Mapping[str, float]
    """The change in beta when a standard deviation rises by its own size, to first order."""


@dataclass(frozen=True)
class Result:
    method: str
    probability: float
    """NaN if the method could give none. The warnings say why."""
    beta: float
    """The generalised reliability index, which is negative above a probability of one half."""
    calls: int
    cov: float | None
    """The probability's coefficient of variation. A method that does not sample has none."""
    converged: bool
    """Whether the method reached its aim and passed its checks. If not, do not rely on the probability."""
    low: float | None = None
    high: float | None = None
    """A sampler's 95% interval, or the bounds of a method that gives bounds."""
    warnings: tuple[str, ...] = ()
    design_points: tuple[DesignPoint, ...] = field(default=(), repr=False)
    details: Mapping[str, Any] = field(default_factory=Frozen, repr=False)
    history: tuple[tuple[int, float, float], ...] = field(default=(), repr=False)
    """Calls, probability and standard error, as the method went on."""

    def as_dict(self) -> dict[str, Any]:
        """As `--json` prints it: what is not finite is None."""
        return _plain(self)


def _plain(value: Any) -> Any:
    if isinstance(value, Result | DesignPoint):
        return {part.name: _plain(getattr(value, part.name)) for part in fields(value)}
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    return value

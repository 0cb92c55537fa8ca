"""Named variables with Pearson correlations, joined by the Nataf transform."""

import math
from collections.abc import Iterable, Mapping

import numpy as np
from numpy.polynomial.hermite_e import hermegauss

from pbee.errors import InputError
from pbee.quantities import Array
from pbee.reliability.variables import Variable
from pbee.tables import suggest

Correlation = tuple[str, str, float]

_NODES, _WEIGHTS = hermegauss(48)
_WEIGHTS = _WEIGHTS / _WEIGHTS.sum()


class Nataf:
    """Maps independent standard normal numbers, one a name, to correlated variables."""

    def __init__(self, variables: Mapping[str, Variable], correlations: Iterable[Correlation] = ()) -> None:
        self.variables = dict(variables)
        self.normal_correlation = np.eye(len(variables))
        names, seen = list(variables), set()
        for first, second, pearson in correlations:
            for name in (first, second):
                if name not in variables:
                    raise InputError(f"a correlation names {name!r}, which is no variable. {suggest(name, names)}")
            if first == second or frozenset((first, second)) in seen:
                raise InputError(f"the correlation of {first} and {second} is already set. Remove one.")
            seen.add(frozenset((first, second)))
            try:
                value = normal_correlation(variables[first], variables[second], pearson)
            except InputError as error:
                raise InputError(f"{first} and {second} {error}") from None
            i, j = names.index(first), names.index(second)
            self.normal_correlation[i, j] = self.normal_correlation[j, i] = value
        try:
            self._factor = np.linalg.cholesky(self.normal_correlation)
        except np.linalg.LinAlgError:
            raise InputError(
                "the correlations contradict each other: no variables can have them all at once. "
                "Weaken the strongest, or add those that they imply."
            ) from None

    def __call__(self, normals: Mapping[str, Array]) -> dict[str, Array]:
        names = list(self.variables)
        # Summed term by term, not by BLAS, so that a sample does not depend on the size of its batch.
        return {
            name: self.variables[name].from_normal(
                np.asarray(sum(row[j] * normals[names[j]] for j in np.flatnonzero(row)))
            )
            for name, row in zip(names, self._factor, strict=True)
        }


def normal_correlation(first: Variable, second: Variable, pearson: float) -> float:
    """The correlation in normal space that gives two variables this Pearson correlation."""
    if pearson == 0:
        return 0.0
    if first.deviation == 0 or second.deviation == 0:
        raise InputError("cannot be correlated, since one is constant. Remove the correlation.")
    if first.distribution == second.distribution == "lognormal":
        covs = first.deviation / first.mean, second.deviation / second.mean
        if pearson * covs[0] * covs[1] > -1:
            exact = math.log1p(pearson * covs[0] * covs[1]) / math.sqrt(
                math.log1p(covs[0] ** 2) * math.log1p(covs[1] ** 2)
            )
            if abs(exact) < 1:
                return exact
    outer = _WEIGHTS * (first.from_normal(_NODES) - first.mean) / first.deviation

    def reached(rho: float) -> float:
        inner = second.from_normal(rho * _NODES[:, None] + np.sqrt(1 - rho**2) * _NODES)
        return float(outer @ (inner - second.mean) @ _WEIGHTS / second.deviation)

    low, high = -1.0, 1.0
    if not reached(low) < pearson < reached(high):
        raise InputError(
            f"cannot have a correlation of {pearson:g}. With their distributions it must lie between "
            f"{reached(low):.3f} and {reached(high):.3f}."
        )
    for _ in range(40):
        middle = (low + high) / 2
        low, high = (middle, high) if reached(middle) < pearson else (low, middle)
    return (low + high) / 2

"""One file a method. Each has `solve(run, **options)`, whose keyword parameters are the method's options."""

import importlib
from collections.abc import Callable
from typing import Any, NamedTuple


class Method(NamedTuple):
    summary: str
    factor: float | None = None
    """An approximate method is checked by sampling, and its probability must be right within this factor."""


METHODS = {
    "auto": Method("chooses among the samplers, and cross-checks them"),
    "form": Method("first order, at the nearest design point", 1.5),
    "multi-point": Method("first order, at every design point", 1.5),
    "sorm": Method("second order, at every design point", 1.25),
    "bounds": Method("bounds for a closed, symmetric limit state"),
    "out-crossing": Method("first passage, from the rate of crossing g = 0"),
    "monte-carlo": Method("plain sampling"),
    "latin-hypercube": Method("stratified in each variable"),
    "sobol": Method("scrambled quasi-random points"),
    "importance": Method("samples about the design points"),
    "adaptive": Method("importance sampling that needs no gradients"),
    "directional": Method("rays from the origin"),
    "directional-importance": Method("rays towards the design points"),
    "line": Method("lines along the design point's direction"),
    "subset": Method("Markov chains through rarer and rarer levels"),
    "response-surface": Method("Bucher and Bourgund's quadratic", 1.25),
    "haldar": Method("Haldar's quadratic schemes, with screening", 1.25),
    "chaos": Method("polynomial chaos", 1.25),
    "ak-mcs": Method("Kriging that learns near g = 0", 1.25),
    "pc-kriging": Method("the same, on a polynomial chaos trend", 1.25),
    "moments": Method("Pearson's distribution of four moments", 1.25),
}


def solver(name: str) -> Callable[..., Any]:
    return importlib.import_module(f"{__name__}.{name.replace('-', '_')}").solve

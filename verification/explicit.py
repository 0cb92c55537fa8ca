"""The problems that are formulas."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

import dolphin
from cantilever import VARIABLES as CANTILEVER
from ductile_frames import planes

from pbee.reliability import Problem, Result, StandardNormals, lognormal, normal, solve
from verification.figures import FORM, SURFACE, Figure


class Case(NamedTuple):
    problem: Problem
    true: float
    published: float | None = None
    budget: int | None = None


_SINES = " + ".join(f"sin(100 * x{i})" for i in range(1, 7))
_SQUARES = " + ".join(f"x{i}**2" for i in range(1, 10))
REVIEW = {
    "case 1": Case(
        Problem(
            f"x1 + 2 * x2 + 2 * x3 + x4 - 5 * x5 - 5 * x6 + 0.001 * ({_SINES})",
            {f"x{i}": lognormal(120, 12) for i in range(1, 5)} | {"x5": lognormal(50, 15), "x6": lognormal(40, 12)},
        ),
        *(1.2206e-2, 1.212e-2, 1500),
    ),
    "case 2": Case(
        Problem("x1 * x2 - 146.14", {"x1": normal(78064.4, 11709.7), "x2": normal(0.0104, 0.00156)}),
        *(1.45258e-7, 1.460e-7, 100_000),
    ),
    "case 3": Case(
        Problem(f"2 + 0.015 * ({_SQUARES}) - x10", {f"x{i}": normal() for i in range(1, 11)}),
        *(1.65516e-2, 1.67e-2, 1600),
    ),
    "case 4": Case(
        Problem("3 - 0.5 * (x1 - x2)**2 - (x1 + x2) / sqrt(2)", {"x1": normal(), "x2": normal()}),
        *(0.104564, 0.10537, 3500),
    ),
}
CASES = REVIEW | {
    "cantilever": Case(Problem("4 * P * L**3 / (E * h**4) - 100", CANTILEVER), 0.0206486, 0.0202),
    "dolphin": Case(dolphin.problem, 0.0565212, 0.0569),
    "dolphin, random E": Case(
        Problem(dolphin.DEFLECTION, dolphin.VARIABLES | {"E": lognormal(2.01e8, cov=0.06)}), 0.0582617
    ),
    "eight planes": Case(planes, 3.00167e-3, 2.93e-3),
}


def by_auto() -> Iterator[Figure]:
    """Every explicit problem, by `auto`"""
    for name, case in CASES.items():
        result = solve(case.problem)
        yield Figure.sampled(f"{name}: probability", case.published, case.true, result)
        if case.budget:
            yield Figure(f"{name}: calls", None, case.budget, result.calls, side="<=")


def _saddle(result: Result) -> float:
    said = re.search(r"saddle at ([\d.]+\d)", " ".join(result.warnings))
    return float(said[1]) if said else math.nan


def review() -> Iterator[Figure]:
    """The review's four cases, by FORM and SORM (Aldosary, Wang and Li)"""
    first, second, third, fourth = (solve(case.problem, "form") for case in REVIEW.values())
    yield Figure("case 1: FORM", 2.3481, 2.348, first.beta, FORM)
    for name, result, published, true, saddle in (("2", second, 5.428, 5.333, 5.428), ("4", fourth, None, 1.658, 3.0)):
        yield Figure(f"case {name}: FORM", published, true, result.beta, FORM)
        yield Figure(f"case {name}: design points", None, 2, len(result.design_points))
        yield Figure(f"case {name}: saddle", None, saddle, _saddle(result), FORM)
    yield Figure("case 3: FORM", 2.0, 2.0, third.beta, FORM)
    for formula, true in (("breitung", 0.017503), ("hohenbichler", 0.016694), ("tvedt", 0.016538)):
        ours = solve(REVIEW["case 3"].problem, "sorm", formula=formula).probability
        density = math.exp(-(2.14**2) / 2) / math.sqrt(2 * math.pi)
        yield Figure(f"case 3: {formula.title()}'s probability", None, true, ours, FORM * density)


def mooring_dolphin() -> Iterator[Figure]:
    """The mooring dolphin (Haldar)"""
    indices = solve(dolphin.problem, "sorm").details["indices"]
    yield Figure("FORM", 1.580, 1.58044, indices["form"], FORM)
    yield Figure("SORM, Hohenbichler", 1.584, 1.58357, indices["hohenbichler"], FORM)
    yield Figure("FORM with a random E", None, 1.56538, solve(CASES["dolphin, random E"].problem, "form").beta, FORM)
    expected = zip(
        (1.415, 1.541, 1.560, 1.560, 1.560, 1.586),
        (1.42, 1.56, 1.575, 1.575, 1.575, 1.60),
        (9, 12, 14, 15, 15, 25),
        strict=True,
    )
    for (name, options), (published, true, calls) in zip(dolphin.SCHEMES.items(), expected, strict=True):
        result = solve(dolphin.problem, "haldar", check=False, **options)
        yield Figure(f"scheme {name}: index", published, true, result.beta, SURFACE)
        yield Figure(f"scheme {name}: calls in its design", calls, calls, result.details["final_calls"])
    yield Figure("calls for centring, to within one surface", None, 30, result.calls - calls, 10)
    wide = solve(dolphin.problem, "haldar", check=False, spacing=2)
    yield Figure("the centre settles with spacing 2", None, True, wide.converged)


def eight_planes() -> Iterator[Figure]:
    """Eight planes, by response surface (Zhao and Ono, example 1)"""
    result = solve(planes, "response-surface")
    rounds = zip((2.991, 2.817, 2.832, 2.831), (2.991, 2.818, 2.834, 2.832), result.details["iterations"], strict=False)
    for number, (published, true, ours) in enumerate(rounds, start=1):
        yield Figure(f"surface {number}: index", published, true, ours, SURFACE)
    for term, published, true in (("1", 6.898, 6.8975), ("x1", 0.741, 0.740), ("x2", -2, -2), ("x1**2", -0.35, -0.35)):
        name = f"last surface: factor of `{term}`"
        yield Figure(name, published, true, result.details["surface"][term], 0.005)
    yield Figure("empirical second-order index", 2.773, 2.774, result.beta, FORM)


def closed_limit_states() -> Iterator[Figure]:
    """Bounds for a closed limit state (Koduru, Table 4.7)"""
    rows = zip((0.90844, 1.2749, 1.5617, 1.8031, 2.0171), (0.63636, 0.79766, 0.88164, 0.92860, 0.95632), strict=True)
    for beta, published in rows:
        slab = Problem(lambda u, beta=beta: u[:, 0] ** 2 - beta**2, {"u": StandardNormals(2)}, vectorized=True)
        bounds = solve(slab, "bounds")
        yield Figure(f"upper bound at {beta}", published, math.erf(beta / math.sqrt(2)), bounds.high, 1e-4)
    yield Figure("lower bound, in two variables", None, 1 - math.exp(-(beta**2) / 2), bounds.low, 1e-4)

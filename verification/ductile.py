"""Zhao and Ono's frames, by limit analysis."""

from collections.abc import Iterator

from ductile_frames import FRAMES

from pbee import fem
from pbee.reliability import Problem, solve
from verification.figures import FORM, SURFACE, Figure

# By frame: the load factor at the means; the governing mode; the index on the surface; and the system's probability.
_EXPECTED = {
    "portal": (1.905143, (3.247, 3.2468), 3.247, (5.7e-4, 6.12e-4)),
    "two_bays": (1.687943, (3.100, 3.0988), 3.094, (2.41e-3, 2.54e-3)),
    "six_storeys": (1.930827, (2.651, 2.6507), 2.640, (5.3e-3, 7.13e-3)),
}
# Equations 14a to 14f, with their misprints mended.
_MODES = {
    "2*M1 + 2*M2 + 2*M3 - 15*S1 - 15*S2": (3.100, 3.0988),
    "M6 + M7 + 2*M8 - 10*S5": (3.205, 3.2054),
    "M3 + 3*M5 - 10*S4": (3.291, 3.2186),
    "M7 + 3*M8 - 10*S5": (3.304, 3.3038),
    "2*M1 + 2*M2 + M3 + M5 - 15*S1 - 15*S2": (3.681, 3.6812),
    "M6 + 3*M7 + 2*M8 - 15*S1 - 10*S5": (3.725, 3.7252),
}


def mechanisms() -> Iterator[Figure]:
    """Ductile frames: mechanisms (Zhao and Ono, examples 2 to 4)"""
    for name, (factor, mode, surface, _) in _EXPECTED.items():
        frame, variables = FRAMES[name]
        label, problem = name.replace("_", " "), fem.collapse_problem(frame, variables)
        at_means = fem.collapse(frame, {key: variable.mean for key, variable in variables.items()})
        yield Figure(f"{label}: load factor at the means", None, factor, at_means.load_factor, 1e-6)
        fitted = solve(problem, "response-surface", spacing=1.5, check=False)
        yield Figure(f"{label}: FORM on the surface", surface, mode[1], fitted.details["indices"]["form"], SURFACE)
        governing = fem.collapse(frame, fitted.design_points[0].values).equation
        yield Figure(f"{label}: its mechanism", *mode, solve(Problem(governing, variables), "form").beta, FORM)
    for letter, (equation, indices) in zip("abcdef", _MODES.items(), strict=True):
        ours = solve(Problem(equation, FRAMES["two_bays"][1]), "form").beta
        yield Figure(f"two bays: mode 14{letter}", *indices, ours, FORM)


def systems() -> Iterator[Figure]:
    """Ductile frames: the probability of any mechanism, by `auto`"""
    for name, (*_, system) in _EXPECTED.items():
        yield Figure.sampled(name.replace("_", " "), *system, solve(fem.collapse_problem(*FRAMES[name])))

"""Reliability results for the terminal."""

import math
from collections.abc import Sequence

from pbee.reliability.result import Result
from pbee.report.terminal import print_table, say

_MOST_ROWS = 12


def _chance(value: float) -> str:
    return f"1 - {1 - value:.3g}" if 0.999 < value < 1 else "none" if math.isnan(value) else f"{value:.4g}"


def _index(value: float) -> str:
    return f"{value:.3f}" if math.isfinite(value) else "none"


def print_result(result: Result) -> None:
    state = "" if result.converged else ", NOT CONVERGED"
    say(f"Probability {_chance(result.probability)}, index {_index(result.beta)}{state}", "bold")
    if result.low is not None and result.high is not None:
        kind = "Between" if result.cov is None else f"C.o.v. {result.cov:.1%}; 95% sure between"
        say(f"{kind} {_chance(result.low)} and {_chance(result.high)}.")
    own = result.details.get("calls_before_check", result.calls)
    say(
        f"{result.method}, {result.calls:,} calls"
        + (f", {result.calls - own:,} of them to check it." if own < result.calls else ".")
    )
    for step in result.details.get("steps", ()):
        say(f"  {step}")
    if indices := result.details.get("indices"):
        say("Index by formula: " + ", ".join(f"{name} {_index(beta)}" for name, beta in indices.items()) + ".")
    if result.design_points:
        point, *others = result.design_points
        names = sorted(point.gamma, key=lambda name: -abs(point.gamma[name]))[:_MOST_ROWS]
        vectors = point.alpha, point.gamma, point.delta, point.eta
        print_table(
            ("Variable", f"Design point at {point.beta:.3f}", "alpha", "gamma", "delta", "eta"),
            [(name, f"{point.values[name]:.5g}", *(f"{vector[name]:.3f}" for vector in vectors)) for name in names],
        )
        if len(point.gamma) > len(names):
            say(f"And {len(point.gamma) - len(names)} less important variables, which --json lists.")
        if others:
            say("Further design points at " + ", ".join(f"{other.beta:.3f}" for other in others[:_MOST_ROWS]) + ".")


def print_comparison(results: Sequence[Result]) -> None:
    """The first is the yardstick."""
    first = results[0]

    def row(result: Result) -> tuple[str, ...]:
        known = first.probability > 0 and not math.isnan(result.probability)
        return (
            result.method,
            _chance(result.probability),
            _index(result.beta),
            f"{result.calls:,}",
            "" if result.cov is None else f"{result.cov:.1%}",
            f"{result.probability / first.probability:.2f}" if known else "",
            "yes" if result.converged else "NO",
        )

    print_table(("Method", "Probability", "Index", "Calls", "C.o.v.", f"/ {first.method}", "Sound"), map(row, results))
    say()
    said: dict[str, list[str]] = {}
    for result in results:
        for warning in result.warnings:
            said.setdefault(warning, []).append(result.method)
    for warning, methods in said.items():
        say(f"{'all' if len(methods) == len(results) else ', '.join(methods)}: {warning}")

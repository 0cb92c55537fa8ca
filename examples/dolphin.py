"""Haldar's response-surface schemes on a mooring dolphin, a steel pile that may deflect 0.30 m. kN and m; seconds."""

from pbee import plots
from pbee.reliability import Problem, gumbel, lognormal, normal, solve

DEFLECTION = "0.30 - H * L**3 / (3 * E * pi / 4 * (r**4 - (r - t)**4))"
VARIABLES = {
    "H": gumbel(1170, 432.9),
    "r": lognormal(0.95, 0.095),
    "t": lognormal(0.028, 0.0014),
    "L": normal(17.5, 0.875),
}
problem = Problem(DEFLECTION, VARIABLES | {"E": 2.01e8})
SCHEMES = (
    {"0": {"scheme": "0"}} | {f"M1, m = {m}": {"crossed": m} for m in (1, 2, 3)} | {s: {"scheme": s} for s in "12"}
)

if __name__ == "__main__":
    for name, options in SCHEMES.items():
        result = solve(problem, "haldar", check=False, **options)
        print(f"Scheme {name}: index {result.beta:.3f}; {result.details['final_calls']} final calls of {result.calls}")
    results = [solve(problem, method) for method in ("haldar", "sorm", "auto", "monte-carlo")]
    print(*(f"{result.method} {result.beta:.3f}" for result in results), sep="; ")
    plots.convergence(results, "pbee-out/dolphin/convergence.png")

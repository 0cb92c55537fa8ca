"""Energy, damage and cost of a steel cantilever near resonance, where FORM misleads (Koduru, chapter 4). SI; a minute.

"Failure" is a response under its threshold. The thesis's amplitude is lost, so it and the member's price are ours.
"""

import numpy as np

from pbee import fem, plots
from pbee.reliability import lognormal, normal, solve, start_workers

DT, STEPS = 0.02, 400
MOTION = 3.0 * np.sin(2 * np.pi * DT * np.arange(STEPS + 1) / 0.8)
VARIABLES = {"M": lognormal(3000, 600), "L": normal(3.0, 0.16667), "h": lognormal(0.1, 0.01)}
VARIABLES |= {"E": lognormal(200e9, 20e9), "fy": lognormal(500e6, 75e6)}


def build(ops, x):
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.node(1, 0.0, 0.0)
    ops.node(2, 0.0, x["L"], "-mass", x["M"], 0.0, 0.0)
    ops.fix(1, 1, 1, 1)
    ops.geomTransf("Linear", 1)
    ops.uniaxialMaterial("Steel01", 1, x["fy"], x["E"], 0.05)
    fem.rectangle(ops, 1, x["h"], x["h"], 1, fibres=20)
    ops.element("dispBeamColumn", 1, 1, 2, 1, 1)
    fem.shake(MOTION, DT, damping=0.05)


hinges = fem.Hinges([1])
MARGINS = {
    "energy under 2 kJ": lambda history, x: hinges.energy(history)[0] / 2000 - 1,
    "damage under 0.3": lambda history, x: hinges.damage(history, 0.05)[0] / 0.3 - 1,
    "cost under 1,000": lambda history, x: hinges.cost(history, 0.05, 9300) / 1000 - 1,
}
problems = {
    name: fem.OpenSeesModel(build, fem.Dynamic(DT, STEPS), hinges, g).problem(VARIABLES) for name, g in MARGINS.items()
}

if __name__ == "__main__":
    with start_workers() as workers:
        for name, problem in problems.items():
            form = solve(problem, "form", check=False, workers=workers)
            sampled = solve(problem, "monte-carlo", workers=workers)
            print(f"{name}: FORM {form.probability:.3f}; sampling {sampled.low:.3f} to {sampled.high:.3f}")
        checked = solve(problem, "form", workers=workers)
        print("FORM with its checks on says:", *checked.warnings, sep="\n  ")
        plots.limit_state(problem, checked, "pbee-out/sine_wave/limit_state.png", ("h", "M"), workers=workers)

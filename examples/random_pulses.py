"""An oscillator under 200 random pulses, whose limit state closes about the origin (Koduru, chapter 4). SI; seconds.

"Failure" is a hysteretic energy under its threshold. The thesis's amplitude is lost, so this one is ours.
"""

import numpy as np

from pbee import fem, plots
from pbee.reliability import StandardNormals, solve, start_workers

DT, STEPS, STIFFNESS = 0.04, 200, 4000.0


def build(ops, x):
    ops.model("basic", "-ndm", 1, "-ndf", 1)
    ops.node(1, 0.0)
    ops.node(2, 0.0, "-mass", 100.0)
    ops.fix(1, 1)
    ops.uniaxialMaterial("Steel01", 1, 196.2, STIFFNESS, 0.02)
    ops.element("zeroLength", 1, 1, 2, "-mat", 1, "-dir", 1)
    fem.shake(1.5 * fem.filtered_pulses(x["pulses"], DT, period=0.8, damping=0.05), DT, damping=0.05)


def energy_under(joules):
    def margin(history, x):
        return fem.hysteretic_energy(*history.T, STIFFNESS) / joules - 1

    model = fem.OpenSeesModel(
        build, fem.Dynamic(DT, STEPS), lambda ops: (ops.nodeDisp(2, 1), ops.basicForce(1)[0]), margin
    )
    return model.problem({"pulses": StandardNormals(STEPS)})


if __name__ == "__main__":
    thresholds, rows = (40, 70, 100), []
    with start_workers() as workers:
        for joules in thresholds:
            bounds = solve(energy_under(joules), "bounds", check=False, workers=workers)
            sampled = solve(energy_under(joules), "monte-carlo", cov=0.15, workers=workers)
            # FORM would give the side of one plane, which is half way from the upper bound to 1.
            rows.append(((1 + bounds.high) / 2, bounds.high, sampled.probability, bounds.low))
            print(
                f"{joules} J:", "FORM {:.3f}, upper bound {:.3f}, sampling {:.3f}, lower bound {:.1g}".format(*rows[-1])
            )
    with plots.figure("pbee-out/random_pulses/bounds.png", "FORM misleads; the bounds hold") as figure:
        axes = figure.add_subplot(xlabel="Hysteretic energy (J)", ylabel="Probability of no more")
        axes.plot(thresholds, np.array(rows), "o-", label=["FORM", "upper bound", "sampling", "lower bound"])
        axes.legend()

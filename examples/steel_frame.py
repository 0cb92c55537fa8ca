"""Haldar's hybrid method in the time domain: a two-storey steel frame, beside our own sampling. SI; three minutes.

    python examples/steel_frame.py [RECORD [SCALE]]

The paper takes the first 5.12 s of El Centro. With no record, a simulated motion of the same peak stands in. The
paper's wall and connections are lost, so these are ours. A record with a step under 0.02 s takes longer.
"""

import sys

import numpy as np
from scipy import stats

from pbee import fem, plots
from pbee.reliability import gumbel, lognormal, solve, start_workers

WALL = fem.Wall(length=3.0, thickness=0.2, concrete_strength=20.68e6)
CONNECTION = fem.Connection(stiffness=1.13e8, plastic_stiffness=1.13e6, moment_ratio=0.8, shape=1.5)
SECTIONS = {"Ab": 113.6e-4, "Ib": 40957e-8, "Zb": 2015e-6, "Ac": 76.1e-4, "Ic": 12903e-8, "Zc": 942.3e-6}
STEEL = {name: lognormal(mean, cov=0.05) for name, mean in SECTIONS.items()}
STEEL |= {"E": lognormal(200e9, cov=0.06), "Fy": lognormal(1.05 * 248.2e6, cov=0.1), "scale": gumbel(1.0, cov=0.2)}
BARE = STEEL | {"damping": lognormal(0.02, cov=0.15)}
WALLED = STEEL | {
    "damping": lognormal(0.05, cov=0.15),
    "Ec": lognormal(21.4e9, cov=0.18),
    "poisson": lognormal(0.17, cov=0.1),
}


def motion(record=None, scale=1.0):
    if record is None:
        simulated = fem.filtered_pulses(np.random.default_rng(0).standard_normal(256), 0.02, period=0.4, damping=0.6)
        return 3.1 * simulated / np.abs(simulated).max(), 0.02
    acceleration, dt = fem.read_motion(record)
    return float(scale) * acceleration[: round(5.12 / dt) + 1], dt


def problem(acceleration, dt, drift, wall=None, connection=None):
    """With no limit on the drift ratio, the limit state is the columns' strength."""
    frame = fem.SteelFrame([3.66] * 2, [9.15] * 3, 35.04e3, acceleration, dt, connection, wall)
    model = frame.drift(2 * 3.66 * drift) if drift else frame.strength()
    return model.problem(WALLED if wall else BARE)


CASES = {
    "bare, rigid: drift of 2%": (0.02, None, None),
    "bare, partly restrained: drift of 2%": (0.02, None, CONNECTION),
    "wall: drift of h/400": (1 / 400, WALL, None),
    "wall: strength": (None, WALL, None),
}


if __name__ == "__main__":
    ground, rows = motion(*sys.argv[1:]), []
    with start_workers() as workers:
        bare = solve(problem(*ground, 1 / 400), "monte-carlo", max_calls=50, workers=workers)
        print(f"bare, rigid: drift of h/400: {bare.probability:.0%} of {bare.calls} samples fail")
        for name, case in CASES.items():
            hybrid = solve(problem(*ground, *case), "haldar", max_calls=2000, workers=workers)
            sampled, calls = -stats.norm.ppf(hybrid.details.get("sampled_probability", np.nan)), hybrid.calls
            own = hybrid.details.get("calls_before_check", calls)
            print(f"{name}: index {hybrid.beta:.2f} from {own} analyses; its check gives {sampled:.2f} from {calls}")
            for warning in hybrid.warnings:
                print(" ", warning)
            rows.append((hybrid.beta, sampled))
    with plots.figure("pbee-out/steel_frame/indices.png", "Reliability of the steel frame") as figure:
        axes = figure.add_subplot(xlabel="Reliability index")
        for indices, style, label in zip(
            np.array(rows).T, "ox", ("hybrid method", "its check, by sampling"), strict=True
        ):
            axes.plot(indices, list(CASES), style, label=label)
        axes.legend()

"""Stochastic finite elements on a frame with 21 variables (Aldosary, Wang and Li, 5.4). Kips and feet; seconds."""

import itertools

import numpy as np

from pbee import fem, plots
from pbee.reliability import lognormal, normal, truncated

# The mean and deviation of I, and of A.
SECTIONS = {
    "C1": (0.94, 0.12, 3.36, 0.6),
    "C2": (1.33, 0.15, 4.0, 0.8),
    "C3": (2.47, 0.3, 5.44, 1.0),
    "C4": (3.0, 0.35, 6.0, 1.2),
}
SECTIONS |= {
    "B1": (1.25, 0.3, 2.72, 1.0),
    "B2": (1.63, 0.4, 3.13, 1.1),
    "B3": (2.69, 0.65, 4.01, 1.3),
    "B4": (3.0, 0.75, 4.5, 1.5),
}
nodes = {(i, j): (x, y) for i, x in enumerate((0, 25, 55, 80)) for j, y in enumerate((0, 16, 28, 40, 52, 64))}
members = []
for floor, outer in enumerate((3, 2, 2, 1, 1), start=1):
    members += [((line, floor - 1), (line, floor), f"C{outer + (line in (1, 2))}") for line in range(4)]
    members += [((bay, floor), (bay + 1, floor), f"B{outer + (bay == 1)}") for bay in range(3)]
loads = [((0, floor), 1, 0, name) for floor, name in enumerate(("P3", "P2", "P1", "P1", "P1"), start=1)]
frame = fem.PlaneFrame(nodes, members, loads, fixed=[(line, 0) for line in range(4)])

sizes = {f"{kind}{name}": own[at : at + 2] for name, own in SECTIONS.items() for kind, at in (("I", 0), ("A", 2))}
VARIABLES = {
    name: truncated(normal(*both), 0) for name, both in (sizes | {"EB": (454e3, 40e3), "EC": (497e3, 40e3)}).items()
}
VARIABLES |= {"P1": lognormal(30, 9), "P2": lognormal(20, 8), "P3": lognormal(16, 6.4)}
CORRELATIONS = [
    ("EB", "EC", 0.9),
    *((a, b, 0.95 if a[1:] == b[1:] else 0.13) for a, b in itertools.combinations(sizes, 2)),
]


def factors(x):
    return [x[f"E{name[0]}"] * x[kind + name] for name in SECTIONS for kind in "AI"], [
        x[name] for name in frame.load_vectors
    ]


stiffnesses = [part for name in SECTIONS for part in frame.stiffnesses(name)]
system = fem.LinearSystem(
    stiffnesses,
    list(frame.load_vectors.values()),
    frame.force((3, 5), 1, 0),
    factors,
    VARIABLES,
    CORRELATIONS,
    pearson=False,
)


def solvers(system):
    return {
        "Monte Carlo": system.direct,
        "Neumann": fem.neumann(system),
        "Neumann with lambda": fem.neumann(system, 2, tuned=True),
        "joint diagonalisation": fem.joint_diagonalisation(system),
        "Galerkin": fem.galerkin(system),
    }


def compare(system, count, path, label):
    """Every solver on the same samples."""
    samples = {name: system.sample(count, solver) for name, solver in solvers(system).items()}
    exact = samples["Monte Carlo"]
    print("perturbation: mean {:.4g}, deviation {:.3g}".format(*fem.perturbation(system)))
    with plots.figure(path, "Stochastic finite elements beside Monte Carlo") as figure:
        axes = figure.add_subplot(xlabel=label, ylabel="Probability of more", yscale="log")
        for (name, sample), style in zip(samples.items(), ("-", "--", ":", "-.", ":"), strict=True):
            known = ~np.isnan(sample)
            error = np.sqrt(np.mean((sample / exact - 1)[known] ** 2))
            print(
                f"{name}: mean {sample[known].mean():.4g}, deviation {sample[known].std():.3g}, error {error:.2%}",
                end="",
            )
            print("" if known.all() else f"; diverged in {(~known).sum()} samples")
            axes.ecdf(sample[known], complementary=True, label=name, linestyle=style)
        axes.legend()


if __name__ == "__main__":
    compare(system, 10_000, "pbee-out/five_storeys/displacement.png", "Top displacement (ft)")

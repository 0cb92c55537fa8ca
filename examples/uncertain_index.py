"""How sure is the concrete frame's index? 104 variables, whose means and deviations are 58 more (Koduru, chapter 2).

About a minute.
"""

import itertools

import numpy as np
from concrete_frame import ANALYSIS, MEANS, ROOF, build, coordinates

from pbee import fem, plots
from pbee.reliability import UncertainIndex, lognormal, normal, solve, start_workers, uniform

ALL, COLUMNS = range(1, 11), range(1, 7)
CONCRETE = {"fc": "fc", "ec": "epsco", "eu": "epscu", "fu": "fcu"}  # with OpenSees's names
# By name: the members, the c.o.v., the correlation between members, and the c.o.v. of the two parameters.
GROUPS = dict.fromkeys(("fc", "ec", "eu"), (ALL, 0.15, 0.3, 0.04))
GROUPS |= {f"core_{name}": (COLUMNS, 0.15, 0.3, 0.04) for name in CONCRETE}
GROUPS |= {
    "fy": (ALL, 0.05, 0.5, 0.01),
    "E": (ALL, 0.05, 0.5, 0.01),
    "b": (ALL, 0.1, 0.5, 0.02),
    "P": ((2, 3), 0.2, 0.6, 0.05),
}
PLACES = {f"{axis}{node}": at for node, both in coordinates().items() for axis, at in zip("xy", both, strict=True)}

CORRELATIONS = [
    (f"{n}{i}", f"{n}{j}", group[2]) for n, group in GROUPS.items() for i, j in itertools.combinations(group[0], 2)
]
CORRELATIONS += [(f"{name}{member}", f"core_{name}{member}", 0.6) for name in ("fc", "ec") for member in COLUMNS]

PARAMETERS = {}
for name, (_, cov, _, doubt) in GROUPS.items():
    mean = MEANS.get(name, 700e3)
    PARAMETERS |= {f"mean {name}": lognormal(mean, cov=doubt), f"std {name}": lognormal(cov * mean, cov=doubt)}
for name, at in PLACES.items():
    PARAMETERS |= {
        f"mean {name}": uniform(at - 5 * 3**0.5, at + 5 * 3**0.5),
        f"std {name}": uniform(20 - 3**0.5, 20 + 3**0.5),
    }

DIRECT = {f"P{node}": [("loadPattern", 2, "loadAtNode", node, 1)] for node in (2, 3)}
DIRECT |= {f"{name}{m}": [("element", m, name)] for name in ("fy", "E", "b") for m in ALL}
DIRECT |= {name: [("node", int(name[1]), "coord", 1 + (name[0] == "y"))] for name in PLACES}
for (name, theirs), m in itertools.product(CONCRETE.items(), ALL):
    for prefix, tag in (("", 3 * m), ("core_", 3 * m + 1)):
        if m in GROUPS.get(prefix + name, [()])[0]:
            DIRECT[f"-{prefix}{name}{m}"] = [("element", m, "material", str(tag), theirs)]
model = fem.OpenSeesModel(build, ANALYSIS, ROOF, lambda moved, x: 0.015 * 8300 - moved[-1], parameters=DIRECT)


def frame(theta):
    moments = {name: (theta[f"mean {name}"], theta[f"std {name}"]) for name in (*GROUPS, *PLACES)}
    variables = {f"{name}{m}": lognormal(*moments[name]) for name, group in GROUPS.items() for m in group[0]}
    variables |= {name: normal(*moments[name]) for name in PLACES}
    return model.problem(variables, CORRELATIONS, nearest_correlations=True)


problem = frame({name: parameter.mean for name, parameter in PARAMETERS.items()})

if __name__ == "__main__":
    with start_workers() as workers:
        form = solve(problem, "form", check=False, workers=workers)
        print(f"FORM {form.beta:.3f} from {form.calls} analyses", *form.warnings)
        index = UncertainIndex(frame, PARAMETERS, workers=workers)
        (bound, ranking), fuzzy, sample = index.lower_bound(0.95), index.fuzzy(), index.sample(30)
    print(f"Index {index.mean:.2f}, and over {bound:.2f} with 95% confidence")
    print(f"Its deviation: {index.std:.3f} to first order, {sample.std(ddof=1):.3f} by sampling")
    print("Most important:", ", ".join(f"{name} {gamma:.2f}" for name, gamma in list(ranking.items())[:4]))
    print("Fuzzy:", ", ".join(f"{low:.2f} to {high:.2f} at {level}" for level, (low, high) in fuzzy.items()))
    with plots.figure(
        "pbee-out/uncertain_index/index.png", "The frame's reliability index is itself uncertain"
    ) as figure:
        axes = figure.add_subplot(xlabel="Reliability index", ylabel="Probability below, or membership")
        axes.ecdf(sample, label="sampled parameters")
        axes.plot(bound, 0.05, "o", label="nested FORM")
        lows, highs = np.array(list(fuzzy.values())).T
        axes.plot([*lows, *highs[::-1]], [*fuzzy, *reversed(fuzzy)], label="fuzzy index")
        axes.legend()

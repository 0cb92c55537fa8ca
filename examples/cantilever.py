"""A steel cantilever in OpenSees, elastic and then yielding (Koduru, chapter 3). N and mm; a few seconds.

As in the thesis, "failure" is a tip displacement under 100 mm.
"""

from pbee import fem, plots
from pbee.reliability import lognormal, normal, solve, start_workers

VARIABLES = {"h": lognormal(100, 10), "L": normal(3000, 166.67), "P": lognormal(5e4, 1e4), "E": lognormal(2e5, 2e4)}


def build(ops, x):
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.node(1, 0.0, 0.0)
    ops.node(2, 0.0, x["L"])
    ops.fix(1, 1, 1, 1)
    ops.geomTransf("Linear", 1)
    if "fy" in x:
        ops.uniaxialMaterial("Steel01", 1, x["fy"], x["E"], 0.02)
        fem.rectangle(ops, 1, x["h"], x["h"], 1, fibres=20)
    else:
        ops.section("Elastic", 1, x["E"], x["h"] ** 2, x["h"] ** 4 / 12)
        ops.beamIntegration("Legendre", 1, 1, 2)
    ops.element("dispBeamColumn", 1, 1, 2, 1, 1)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    ops.load(2, x["P"], 0.0, 0.0)


# OpenSees differentiates by these itself. h sets every fibre, so it is left to differences.
PARAMETERS = {"E": [("element", 1, "E")], "L": [("node", 2, "coord", 2)], "P": [("loadPattern", 1, "loadAtNode", 2, 1)]}
model = fem.OpenSeesModel(
    build, fem.Static(20), fem.Displacement(2, 1), lambda tip, x: tip[-1] - 100, parameters=PARAMETERS
)
elastic = model.problem(VARIABLES)
yielding = model.problem(VARIABLES | {"fy": lognormal(500, 75)})

if __name__ == "__main__":
    with start_workers() as workers:
        for name, problem in (("elastic", elastic), ("yielding", yielding)):
            form, sampled = (solve(problem, method, workers=workers) for method in ("form", "auto"))
            print(f"{name}: FORM {form.beta:.4f}; sampling {sampled.beta:.2f}", *form.warnings)
        plots.importance(form, "pbee-out/cantilever/importance.png")
        plots.limit_state(yielding, form, "pbee-out/cantilever/limit_state.png", workers=workers)

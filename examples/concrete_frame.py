"""A two-storey, two-bay concrete frame in OpenSees, under static loads (Koduru, chapter 3). N and mm; a minute.

Nodes 1-3, 4-6 and 7-9 run up the column lines. Members 1-6 are the columns in that order, and 7-10 the girders.
As in the thesis, "failure" is a roof displacement under 9 mm.
"""

from pbee import fem, plots
from pbee.reliability import lognormal, solve, start_workers

ENDS = [(1, 2), (2, 3), (4, 5), (5, 6), (7, 8), (8, 9), (2, 5), (5, 8), (3, 6), (6, 9)]
MEANS = {
    **{"fc": 28.0, "ec": 0.002, "eu": 0.006, "core_fc": 36.0, "core_ec": 0.005, "core_fu": 33.0, "core_eu": 0.02},
    **{"fy": 420.0, "E": 2e5, "b": 0.02, "depth": 690.0, "width": 610.0, "bay": 7300.0, "top": 3700.0},
}


def coordinates(bay=7300.0, top=3700.0):
    lines, floors = (0.0, 7300.0, 7300.0 + bay), (0.0, 4600.0, 4600.0 + top)
    return {3 * i + j + 1: (across, up) for i, across in enumerate(lines) for j, up in enumerate(floors)}


def structure(ops, x):
    """With its gravity loads. A name that ends in a member's or a node's number, such as fc3 or y5, is for it alone."""
    x = MEANS | dict(x)
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.geomTransf("Linear", 1)
    for node, (across, up) in coordinates(x["bay"], x["top"]).items():
        ops.node(node, x.get(f"x{node}", across), x.get(f"y{node}", up))
    for node in (1, 4, 7):
        ops.fix(node, 1, 1, 1)
    for member, ends in enumerate(ENDS, start=1):
        own, (cover, core, steel) = (
            {name: x.get(f"{name}{member}", x[name]) for name in MEANS},
            range(3 * member, 3 * member + 3),
        )
        ops.uniaxialMaterial("Concrete01", cover, -own["fc"], -own["ec"], 0.0, -own["eu"])
        ops.uniaxialMaterial("Concrete01", core, *(-own[f"core_{name}"] for name in ("fc", "ec", "fu", "eu")))
        ops.uniaxialMaterial("Steel01", steel, own["fy"], own["E"], own["b"])
        inner, girder = member in (3, 4), member > 6
        depth, width, area = (
            (x["depth"], x["width"], 6040) if inner else (610, 460, 2580) if girder else (610, 610, 3060)
        )
        bars = [(steel, area, side * (depth / 2 - (78 if inner else 76))) for side in (1, -1)]
        if "Ec" in x:
            ops.section("Elastic", member, x["Ec"], width * depth, width * depth**3 / 12)
            ops.beamIntegration("Legendre", member, member, 2)
        else:
            fem.rectangle(ops, member, depth, width, cover, core=None if girder else (core, 51), bars=bars)
        ops.element("dispBeamColumn", member, *ends, 1, member)
    # The gravity loads are all on by a tenth of the way, before the lateral ones start.
    ops.timeSeries("Path", 1, "-time", 0.0, 0.1, 9.0, "-values", 0.0, 1.0, 1.0)
    ops.pattern("Plain", 1, 1)
    for node, load in ((2, 850e3), (5, 1700e3), (8, 850e3), (3, 425e3), (6, 850e3), (9, 425e3)):
        ops.load(node, 0.0, -load, 0.0)


def build(ops, x):
    structure(ops, x)
    ops.timeSeries("Path", 2, "-time", 0.0, 0.1, 1.9, "-values", 0.0, 0.0, 2.0)
    ops.pattern("Plain", 2, 2)
    for node in (2, 3):
        ops.load(node, x.get(f"P{node}", x.get("P")), 0.0, 0.0)


ANALYSIS, ROOF = fem.Static(20, 1e-8), fem.Displacement(3, 1)
model = fem.OpenSeesModel(build, ANALYSIS, ROOF, lambda moved, x: moved[-1] - 9.0)

SHARED = {"depth": lognormal(690, 20), "width": lognormal(610, 20), "P": lognormal(140e3, cov=0.2)}
SHARED |= {"bay": lognormal(7300, 200), "top": lognormal(3700, 200)}
MATERIALS = {name: lognormal(MEANS[name], cov=0.15) for name in ("fy", "fc", "ec")} | {"E": lognormal(2e5, cov=0.1)}
linear, nonlinear = model.problem(SHARED | {"Ec": 14400.0}), model.problem(SHARED | MATERIALS)

if __name__ == "__main__":
    with start_workers() as workers:
        for name, problem in (("linear", linear), ("nonlinear", nonlinear)):
            form, sampled = (solve(problem, method, workers=workers) for method in ("form", "importance"))
            print(f"{name}: FORM {form.beta:.3f}; sampling {sampled.beta:.3f}", *form.warnings, *sampled.warnings)
    plots.importance(form, "pbee-out/concrete_frame/importance.png")

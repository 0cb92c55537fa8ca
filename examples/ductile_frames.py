"""System reliability of ductile frames, with no list of mechanisms: Zhao and Ono's (1998) four examples. A minute.

The paper's figures are lost. These geometries are inferred, and give its mechanisms.
"""

from pbee import fem, plots
from pbee.reliability import Problem, lognormal, normal, series, solve

PLANES = [(1.4, 7.2), (2, 8), (2.6, 9.3), (-1.5, 10), (4, 14), (0.7, 6.8), (-0.5, 8), (-2, 11)]
planes = Problem(series(*(f"{a} * x1 - 2 * x2 + {c}" for a, c in PLANES)), {"x1": normal(), "x2": normal()})


def frame(members, loads):
    """Each node is named by its coordinates, and those on the ground are fixed."""
    nodes = {node: node for member in members for node in member[:2]}
    return fem.PlaneFrame(nodes, members, loads, fixed=[node for node in nodes if node[1] == 0])


def beam(left, height, name):
    """20 long, with a node at midspan."""
    return [((left + start, height), (left + start + 10, height), name) for start in (0, 10)]


def lognormals(cov, **means):
    return {name: lognormal(mean, cov=cov) for name, mean in means.items()}


portal = (
    frame(
        [((0, 0), (0, 15), "M1"), ((20, 0), (20, 15), "M2"), *beam(0, 15, "M3")],
        [((0, 15), 1, 0, "S1"), ((10, 15), 0, -1, "S2")],
    ),
    lognormals(0.15, M1=500, M2=500, M3=667) | lognormals(0.3, S1=50) | lognormals(0.1, S2=100),
)

columns = [((20 * n, 0), (20 * n, 15), f"M{n + 1}") for n in range(3)] + [
    ((20 * n, 15), (20 * n, 30), f"M{n + 6}") for n in range(2)
]
two_bays = (
    frame(
        [*columns, *beam(0, 15, "M4"), *beam(20, 15, "M5"), *beam(0, 30, "M8")],
        [
            ((0, 30), 1, 0, "S1"),
            ((0, 15), 1, 0, "S2"),
            ((10, 15), 0, -1, "S3"),
            ((30, 15), 0, -1, "S4"),
            ((10, 30), 0, -1, "S5"),
        ],
    ),
    lognormals(0.15, M1=70, M2=70, M3=70, M4=150, M5=120, M6=70, M7=70, M8=90, S3=26.5)
    | lognormals(0.25, S1=5, S2=10, S4=18, S5=14),
)

members = [
    ((-6, 3.8), (0, 3.8), "M17"),
    ((6, 3.8), (12, 3.8), "M18"),
    ((-6, 0), (-6, 3.8), "M21"),
    ((12, 0), (12, 3.8), "M22"),
]
for floor, (girder, left, right) in enumerate(
    [(16, 19, 20), (13, 14, 15), (10, 11, 12), (7, 8, 9), (4, 5, 6), (1, 2, 3)]
):
    low, high = 3.8 * floor, 3.8 * (floor + 1)
    members += [
        ((0, high), (6, high), f"M{girder}"),
        ((0, low), (0, high), f"M{left}"),
        ((6, low), (6, high), f"M{right}"),
    ]
MOMENTS = {
    90.8: (1, 4, 7, 17, 18),
    145.2: (2, 3, 5, 6, 8, 9, 21, 22),
    103.4: (10, 13, 16),
    162.8: (11, 12, 14, 15, 19, 20),
}
six_storeys = (
    frame(members, [((0, 3.8 * floor), 1, 0, f"S{floor}") for floor in range(1, 7)]),
    lognormals(0.1, **{f"M{n}": mean for mean, numbers in MOMENTS.items() for n in numbers})
    | lognormals(0.5, **{f"S{floor}": 2.5 * floor for floor in range(1, 7)}),
)
FRAMES = {"portal": portal, "two_bays": two_bays, "six_storeys": six_storeys}

if __name__ == "__main__":
    for name, problem in (
        {"planes": planes} | {name: fem.collapse_problem(*both) for name, both in FRAMES.items()}
    ).items():
        surface, sampled = solve(problem, "response-surface"), solve(problem)
        print(f"{name}: response surface and SORM {surface.probability:.2e}; sampling {sampled.probability:.2e}")
        for warning in surface.warnings:
            print(" ", warning)
        if name in FRAMES:
            governing = fem.collapse(FRAMES[name][0], sampled.design_points[0].values)
            print(f"  governing mechanism, at {sampled.design_points[0].beta:.3f}: {governing.equation}")
            plots.mechanism(governing, f"pbee-out/ductile_frames/{name}.png")
        else:
            plots.limit_state(problem, sampled, "pbee-out/ductile_frames/planes.png")

"""Settlement of a tunnel's crown in rock of random stiffness (Aldosary, Wang and Li, 5.2). SI; a minute.

It needs scikit-fem: pip install '.[fem]'. The paper's geometry and correlation length are lost, so these are ours,
as is the limit.
"""

import numpy as np
import skfem
from five_storeys import compare
from skfem.models.elasticity import lame_parameters, linear_elasticity

from pbee import fem, plots
from pbee.reliability import StandardNormals, solve

RADIUS, HALF, MODULUS, COV, LENGTH = 10.0, 40.0, 15e9, 0.15, 30.0

# Rings of nodes run from the circular tunnel out to a square of rock.
angles, rings = np.linspace(0, 2 * np.pi, 32, endpoint=False), np.linspace(0, 1, 8)[:, None]
rays = np.array([np.sin(angles), np.cos(angles)])
points = (rays[:, None] * RADIUS * (HALF / RADIUS / np.abs(rays).max(axis=0)) ** rings).reshape(2, -1)
here = np.arange(points.shape[1]).reshape(len(rings), -1)
beside = np.roll(here, -1, axis=1)
cells = np.hstack(
    [
        np.reshape(corners, (3, -1))
        for corners in ((here[:-1], beside[:-1], here[1:]), (beside[:-1], beside[1:], here[1:]))
    ]
)
mesh = skfem.MeshTri(points, cells)
basis = skfem.Basis(mesh, skfem.ElementVector(skfem.ElementTriP1()))

top = basis.boundary(lambda x: x[1] > HALF - 1e-6)
load = skfem.LinearForm(lambda v, _: -25e3 * v[1]).assemble(basis) + skfem.LinearForm(
    lambda v, _: -1.9e6 * v[1]
).assemble(top)
held = basis.get_dofs(lambda x: x[1] < 1e-6 - HALF).all(), basis.get_dofs(lambda x: abs(x[0]) > HALF - 1e-6).all("u^1")
free = basis.complement_dofs(np.concatenate(held))
crown = -1.0 * (free == basis.nodal_dofs[1, 0])

centres, areas = points[:, mesh.t].mean(axis=1).T, basis.dx.sum(axis=1)


def correlation(apart):
    return np.exp(-np.sum(apart**2, axis=-1) / LENGTH**2)


field = fem.fourier_karhunen_loeve(centres, areas, correlation)
plane_strain = linear_elasticity(*lame_parameters(MODULUS, 0.3)).form


def stiffness(shape):
    return skfem.BilinearForm(lambda u, v, w: shape[:, None] * plane_strain(u, v, w)).assemble(basis)[free][:, free]


system = fem.LinearSystem(
    [stiffness(shape) for shape in (np.ones(len(areas)), *field.modes)],
    [load[free]],
    crown,
    lambda x: ([1.0, *(COV * x["field"].T)], [1.0]),
    {"field": StandardNormals(len(field.modes))},
)

if __name__ == "__main__":
    print(f"{len(areas)} triangles; {len(field.modes)} terms hold {field.variances.sum():.0%} of the variance")
    compare(system, 5000, "pbee-out/tunnel/settlement.png", "Settlement of the crown (m)")
    for name, solver in (("direct", None), ("Galerkin", fem.galerkin(system, 3))):
        result = solve(system.problem(0.015, solver), undefined="failure")
        print(f"Over 15 mm, {name}: {result.probability:.2e} (c.o.v. {result.cov:.0%})")
    with plots.figure("pbee-out/tunnel/modulus.png", "One sample of the rock's modulus (GPa)", 6, 5) as figure:
        sample = MODULUS / 1e9 * (1 + COV * np.random.default_rng(0).standard_normal(len(field.modes)) @ field.modes)
        axes = figure.add_subplot(aspect="equal")
        figure.colorbar(axes.tripcolor(*points, mesh.t.T, facecolors=sample, edgecolors="white", linewidth=0.2))

"""The perturbation method: a Taylor series of the response in the random factors."""

import numpy as np

from pbee.fem.stochastic.linear_system import LinearSystem


def perturbation(system: LinearSystem) -> tuple[float, float]:
    """The mean and the standard deviation of the response's series, from one factored stiffness.

    The series runs to third order, since the first and third terms together add as much variance as the second.
    """
    a, b = system.even_factors
    x, adjoint = system.solve_mean(b.mean(axis=0) @ system.loads), system.solve_mean(system.output)
    # How x changes with each factor: the stiffnesses', and then the loads'.
    slopes = system.solve_mean(np.vstack([*(-(matrix @ x) for matrix in system.stiffnesses), system.loads]).T)
    adjoint_slopes = system.solve_mean(-np.array([matrix @ adjoint for matrix in system.stiffnesses]).T)
    stiffer = a - system.means
    changes = np.hstack([stiffer, b - b.mean(axis=0)])
    series = system.output @ x + changes @ (system.output @ slopes)
    for matrix, factor in zip(system.stiffnesses, stiffer.T, strict=True):
        forces = matrix @ slopes
        series -= factor * np.sum((adjoint @ forces + stiffer @ (adjoint_slopes.T @ forces)) * changes, axis=1)
    return float(series.mean()), float(series.std())

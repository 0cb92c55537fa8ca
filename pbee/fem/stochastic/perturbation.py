"""The perturbation method: a Taylor series of the response in the random factors."""

import numpy as np

from pbee.fem.stochastic.linear_system import LinearSystem


def perturbation(system: LinearSystem) -> tuple[float, float]:
    """The mean and the standard deviation of the response's second-order series. They suit small scatter."""
    a, b = system.even_factors
    x, adjoint = system.solve_mean(b.mean(axis=0) @ system.loads), system.solve_mean(system.output)
    # How x changes with each factor: the stiffnesses', and then the loads'.
    slopes = system.solve_mean(np.vstack([*(-(matrix @ x) for matrix in system.stiffnesses), system.loads]).T)
    mixed = -np.array([matrix @ adjoint for matrix in system.stiffnesses]) @ slopes
    changes = np.hstack([a - system.means, b - b.mean(axis=0)])
    series = system.output @ x + changes @ (system.output @ slopes) + np.sum((a - system.means) @ mixed * changes, 1)
    return float(series.mean()), float(series.std())

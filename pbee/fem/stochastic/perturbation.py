"""The perturbation method: a Taylor series of the response in the random factors."""

import numpy as np

from pbee.fem.stochastic.linear_system import LinearSystem


def perturbation(system: LinearSystem) -> tuple[float, float]:
    """The response's mean to second order, and its standard deviation to first. They suit small scatter."""
    _, load_means, covariance = system.factor_moments
    x, adjoint = system.solve_mean(load_means @ system.loads), system.solve_mean(system.output)
    # How x changes with each factor: the stiffnesses', and then the loads'.
    slopes = system.solve_mean(np.vstack([*(-(matrix @ x) for matrix in system.stiffnesses), system.loads]).T)
    mixed = -np.array([matrix @ adjoint for matrix in system.stiffnesses]) @ slopes
    first = system.output @ slopes
    return float(system.output @ x + np.sum(mixed * covariance[: len(mixed)])), float(
        np.sqrt(first @ covariance @ first)
    )

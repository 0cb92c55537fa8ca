"""The thesis's static OpenSees models."""

import math
from collections.abc import Iterator

import cantilever as beam
import concrete_frame
import shear_critical
import uncertain_index as doubted
from scipy import stats

from pbee.reliability import Problem, Result, UncertainIndex, solve, start_workers
from verification.figures import FORM, Figure

_VECTORS = {
    "gamma": (0.8169, -0.3557, -0.4055, 0.2042),
    "delta": (-0.6910, 0.3557, 0.4913, -0.1983),
    "eta": (-1.2801, -0.2593, -0.4092, -0.0648),
}


def cantilever() -> Iterator[Figure]:
    """The elastic cantilever in OpenSees (Koduru, chapter 3)"""
    form = solve(beam.elastic, "form", check=False, workers=1)
    yield Figure("FORM", 2.0497, 2.04972, form.beta, FORM)
    printed = {"gamma": (0.81688, -0.35571, -0.40554, 0.20424)}
    for vector, values in _VECTORS.items():
        for name, published, true in zip("hLPE", printed.get(vector, [None] * 4), values, strict=True):
            yield Figure(f"{vector} of {name}", published, true, getattr(form.design_points[0], vector)[name], FORM)
    stress = Problem("6 * P * L / h**3 - 500", beam.VARIABLES)
    beta = solve(stress, "form").beta
    yield Figure("stress: FORM", 2.7568, 1.6055, beta, FORM)
    yield Figure.beside_sampling("stress: FORM beside sampling", 2.7575, beta, "form", solve(stress, "monte-carlo"))


def chapter_three() -> Iterator[Figure]:
    """The yielding cantilever and the concrete frame (Koduru, chapter 3)"""
    studies = {
        "yielding cantilever": (beam.yielding, 2.0505),
        "linear frame": (concrete_frame.linear, 2.7234),
        "nonlinear frame": (concrete_frame.nonlinear, 2.0571),
    }
    with start_workers() as workers:
        for name, (problem, published) in studies.items():
            form, sampled = (solve(problem, method, check=False, workers=workers) for method in ("form", "importance"))
            yield Figure.beside_sampling(f"{name}: FORM", published, form.beta, "form", sampled)


def uncertain_index() -> Iterator[Figure]:
    """The frame's uncertain index, with 104 and 58 variables (Koduru, chapter 2)"""
    count, normal_bound = 30, stats.norm.ppf(0.95)
    with start_workers() as workers:

        def sampled(problem: Problem, seed: int = 0) -> Result:
            # A frame that cannot carry its load has no converged displacement, and has failed.
            return solve(problem, "importance", cov=0.1, check=False, seed=seed, undefined="failure", workers=workers)

        index, first = UncertainIndex(doubted.frame, doubted.PARAMETERS, workers=workers), sampled(doubted.problem)
        yield Figure.beside_sampling("FORM", 2.89, index.mean, "form", first)
        second = sampled(doubted.problem, 1)
        spread = math.hypot(first.cov, second.cov) * first.probability / stats.norm.pdf(first.beta)
        yield Figure("importance sampling, with another seed", 2.84, first.beta, second.beta, 3 * spread, own=True)
        sample, (bound, ranking) = index.sample(count), index.lower_bound(0.95)
        mean, std = sample.mean(), sample.std(ddof=1)
        yield Figure("deviation of the index", 0.208, std, index.std, 3 * std / math.sqrt(2 * count - 2), own=True)
        allowed = 3 * std * math.sqrt((1 + normal_bound**2 / 2) / count)
        yield Figure("95% lower bound", 2.59, mean - normal_bound * std, bound, allowed, own=True)
        for rank, (key, name) in enumerate({"mean P": "mean", "std P": "deviation"}.items(), start=1):
            yield Figure(f"rank of the loads' {name}", rank, rank, list(ranking).index(key) + 1)
        for name, published, sign, ours in zip(
            ("least", "greatest"), (2.43, 3.36), (1, -1), index.fuzzy([0])[0], strict=True
        ):
            corner = {
                key: own.mean + sign * math.copysign(own.deviation, ranking[key])
                for key, own in doubted.PARAMETERS.items()
            }
            yield Figure.beside_sampling(
                f"fuzzy index, {name}", published, ours, "form", sampled(doubted.frame(corner))
            )


def collapse() -> Iterator[Figure]:
    """Collapse of the shear-critical frame (Koduru, chapter 5)"""
    means = {name: variable.mean for name, variable in shear_critical.VARIABLES.items()}
    near, far = (shear_critical.collapse_before(target) for target in (0.03064, 0.07366))
    with start_workers() as workers:
        at_means = workers.submit(shear_critical.frame.collapse_displacement, means).result()
        yield Figure("displacement at the means, mm", 78.23, 77.75, 1000 * at_means, 0.005)
        first, second = (solve(problem, "form", check=False, workers=workers) for problem in (near, far))
        yield Figure("FORM at 30.64 mm", 1.97, 1.966, first.beta, FORM)
        yield Figure("FORM's probability at 73.66 mm", 0.592, 0.601, second.probability, 0.0005 + 0.4 * FORM)
        for name, published, true in (("epsilon", 0.798, 0.81), ("h", 0.584, 0.57)):
            yield Figure(f"size of gamma of {name}", published, true, abs(first.design_points[0].gamma[name]), 0.01)
        yield Figure.sampled("sampling at 30.64 mm", None, 0.0171, solve(near, "importance", workers=workers))
        yield Figure.sampled("sampling at 73.66 mm", None, 0.521, solve(far, "monte-carlo", cov=0.03, workers=workers))

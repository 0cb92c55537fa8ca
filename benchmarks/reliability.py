"""`auto` beside OpenTURNS on the review's four cases, and each sampler's stated error. About 15 minutes."""

import sys
from pathlib import Path
from typing import Any

import common  # noqa: F401
import numpy as np
import openturns as ot

from pbee.reliability import Problem, solve

sys.path.insert(0, str(Path(__file__).parents[1]))
from verification.explicit import REVIEW, Case

SEEDS, COV, MOST_CALLS = 40, 0.05, 300_000
SAMPLERS = "monte-carlo latin-hypercube sobol importance adaptive directional directional-importance line subset"
Outcome = tuple[float, float, int]  # probability, stated c.o.v., calls


def event(problem: Problem, calls: list[int]) -> Any:
    """The same limit state, in standard normal space, which spares OpenTURNS any trouble with units."""
    names = list(problem.variables)

    def g(u: Any) -> np.ndarray:
        calls.append(len(u))
        x = problem._transform(np.array(u))
        return problem._bound(problem._transform.values(x))[:, None]

    function = ot.PythonFunction(len(names), 1, func_sample=g)
    return ot.ThresholdEvent(ot.CompositeRandomVector(function, ot.RandomVector(ot.Normal(len(names)))), ot.Less(), 0)


def openturns(problem: Problem, method: str, seed: int) -> Outcome:
    ot.RandomGenerator.SetSeed(seed)
    calls: list[int] = []
    failure = event(problem, calls)
    if method == "FORM, then importance":
        solver = ot.Cobyla()  # a search by gradients would see only case 1's ripple
        solver.setStartingPoint([0.0] * len(problem.variables))
        solver.setMaximumCallsNumber(5000)
        solver.setMaximumConstraintError(0.05)
        solver.setCheckStatus(False)
        form = ot.FORM(solver, failure)
        form.run()
        algorithm = ot.PostAnalyticalImportanceSampling(form.getResult())
        algorithm.setBlockSize(100)
        algorithm.setMaximumOuterSampling(MOST_CALLS // 100)
        algorithm.setMaximumCoefficientOfVariation(COV)
    else:
        algorithm = (
            ot.SubsetSampling(failure)
            if method == "subset"
            else ot.StandardSpaceCrossEntropyImportanceSampling(failure)
        )
        algorithm.setBlockSize(1)
        algorithm.setMaximumOuterSampling(10_000 if method == "subset" else 2000)
    algorithm.run()
    result = algorithm.getResult()
    return result.getProbabilityEstimate(), result.getCoefficientOfVariation(), sum(calls)


def ours(problem: Problem, method: str, seed: int) -> Outcome:
    result = solve(problem, method, seed=seed, cov=COV)
    return result.probability, result.cov if result.converged and result.cov else np.nan, result.calls


def report(name: str, case: Case, outcomes: list[Outcome]) -> None:
    probability, stated, calls = np.array(outcomes).T
    if np.isnan(stated).any():
        print(f"  {name:34} says that it has not converged on {np.isnan(stated).sum()} seeds")
        return
    real = np.sqrt(np.mean((probability / case.true - 1) ** 2))
    print(
        f"  {name:34} calls {calls.mean():9,.0f}, at most {calls.max():9,.0f}; c.o.v. stated {stated.mean():6.1%}, "
        f"real {real:6.1%} (x{real / stated.mean():.2f}); for a real 5%: {calls.mean() * (real / COV) ** 2:,.0f}",
        flush=True,
    )


def main() -> None:
    for name, case in REVIEW.items():
        print(f"{name}, with a budget of {case.budget:,} calls")
        report("auto", case, [ours(case.problem, "auto", seed) for seed in range(25 * SEEDS)])
        for method in ("FORM, then importance", "subset", "cross-entropy"):
            report(f"OpenTURNS: {method}", case, [openturns(case.problem, method, seed) for seed in range(SEEDS)])
        for method in SAMPLERS.split():
            report(method, case, [ours(case.problem, method, seed) for seed in range(SEEDS)])


if __name__ == "__main__":
    main()

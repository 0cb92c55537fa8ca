"""Subset simulation on the tower's loss chain, against the loss curve at one rare loss. About 7 minutes."""

import math

import common  # noqa: F401
import numpy as np

import pbee
from pbee.reliability import solve

SOURCE, CHANCE = "crustal", 1e-3


def main() -> None:
    run = pbee.assess("vancouver", audit=0)
    curve = run.source_curves.query("source == @SOURCE and probability > 0")
    row = curve.iloc[np.abs(np.log(curve["probability"] / CHANCE)).argmin()]
    problem = pbee.loss_problem("vancouver", source=SOURCE, loss=row["loss"])
    size = sum(getattr(variable, "size", 1) for variable in problem.variables.values())
    print(f"The chance that a {SOURCE} earthquake costs {row['loss']:,.0f} or more, with {size} variables")
    print("  loss curve: {probability:.3g} ({probability_low:.3g} to {probability_high:.3g})".format(**row), flush=True)
    result = solve(problem, "subset", seed=1, samples=1000, cov=0.2)
    print(f"  subset: {result.probability:.3g} ({result.low:.3g} to {result.high:.3g}), in {result.calls:,} analyses")
    assert result.cov is not None, result.warnings
    error = math.hypot(result.cov * result.probability, (row["probability_high"] - row["probability_low"]) / 3.92)
    print(f"  {abs(result.probability - row['probability']) / error:.1f} standard errors apart", *result.warnings)


if __name__ == "__main__":
    main()

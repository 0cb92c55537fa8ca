"""The default sampling against plain Monte Carlo: python benchmarks/sampling.py SITE BUILDING SAMPLES"""

import sys

import numpy as np

import pbee


def main(site: str, building: str, samples: int) -> None:
    # Different seeds, so that the two share no earthquake.
    ours = pbee.assess(site, building, samples=samples, audit=0, seed=1)
    plain = pbee.assess(site, building, samples=samples, audit=0, seed=2, sampling="monte-carlo")
    variances = []
    for result in (ours, plain):
        value, low, high = result.expected_annual_loss
        variances.append((result.summary["cov"] * value) ** 2)
        print(f"{result.summary['sampling']:12} {value:8.0f} ({low:.0f} to {high:.0f})")
    print(f"Variance over Monte Carlo's, each by its own run: {variances[0] / variances[1]:.3f}")
    # A plain run seldom meets the rare losses that make its variance. The stratified run does.
    truer = 0.0
    for _, source in ours.data.isel(damage_model=0).groupby("source"):
        weights = source["weight"].values
        truer += weights.sum() ** 2 * np.cov(source["loss"].values, aweights=weights, ddof=0) / samples
    print(f"The same, with Monte Carlo's from the stratified run's moments: {variances[0] / truer:.3f}")


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], int(sys.argv[3]))

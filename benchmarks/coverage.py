"""How often the 95% intervals hold a long run's figures: python benchmarks/coverage.py SEEDS SAMPLES LONG_SAMPLES

The building and its short motions are those of the tests: three storeys whose walls, columns and beams all yield.
"""

import sys
from pathlib import Path

import common  # noqa: F401
import numpy as np

import pbee
from pbee.assessment.chain import Chain
from pbee.assessment.job import Job
from pbee.assessment.sampling.run import run
from pbee.assessment.storage.journal import open_journal
from pbee.damage import plugins
from pbee.loss.discounting import Discounting
from pbee.quantities import no_progress
from pbee.sites.site import Site
from pbee.structure.buildings.building import Building
from pbee.workers import start_workers

DATA = Path(__file__).parents[1] / "tests" / "data"
NAMES = ("annual loss", "475-year loss", "2,475-year loss")


def figures(workers, seed: int, samples: int) -> list[list[float]]:
    """As `pbee.assess` gives them, but on workers that stay for the next seed."""
    models = (plugins.structural("mehanny-deierlein"),)
    chain = Chain(Site.load(DATA / "short.toml"), Building.load(DATA / "small.toml"), models, seed)
    job = Job(chain, "compiled", "stratified", samples, None, 0, Discounting())
    with open_journal(None, {}, {}, False) as journal:
        summary = run(job, workers, journal, no_progress, None, None).summary
    found = summary["expected_annual_loss"], *map(summary["loss_at_return_period"].get, ("475", "2475"))
    return [list(estimate.values()) for estimate in found]


def main(seeds: int, samples: int, long_samples: int) -> None:
    with start_workers() as workers:
        long = figures(workers, seeds, long_samples)
        value, low, high = np.transpose([figures(workers, seed, samples) for seed in range(seeds)], (2, 1, 0))
    for name, (truth, *ends), values, lows, highs in zip(NAMES, long, value, low, high, strict=True):
        print(f"{name}: {truth:.5g} ({ends[0]:.5g} to {ends[1]:.5g}) in the long run of pbee {pbee.__version__}")
        print(f"  covered in {np.mean((lows <= truth) & (truth <= highs)):.1%} of {seeds} runs")
        print(f"  their mean is {values.mean():.5g}, give or take {values.std(ddof=1) / seeds**0.5:.2g}")
        print(f"  their intervals are {np.median(highs - lows) / 3.92 / values.std(ddof=1):.2f} of their scatter's")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

"""The plan in rounds, on losses whose totals are known and which need no analysis."""

import math

import numpy as np
import pytest
from conftest import SHORT, SMALL
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from pbee.assessment.chain import Chain
from pbee.assessment.sampling import planner
from pbee.damage import plugins
from pbee.reliability.sampling import two_phase
from pbee.reliability.sampling.streams import Streams
from pbee.reliability.sampling.two_phase import Lined
from pbee.sites.site import Site
from pbee.structure.buildings.building import Building

RATES, MEANS, COVS = np.array([0.002, 0.03]), np.array([0.08, 0.012]), np.array([0.4, 0.9])
# A loss is amplitude^2, times a lognormal of a price's error that a score can learn, and one that it cannot.
SPREADS = np.sqrt(4 * np.log1p(COVS**2) + 0.3**2 + 0.2**2)
MEDIANS = MEANS**2 / (1 + COVS**2)
MEAN = RATES @ (MEDIANS * np.exp(SPREADS**2 / 2))


class Here:
    """A dispatcher with no workers."""

    def __init__(self, chain):
        self.chain = chain

    def all(self, function, calls):
        return [function(self.chain, *call) for call in calls]


def run(seed, samples):
    chain = Chain(Site.load(SHORT), Building.load(SMALL), (plugins.structural("park-ang"),), seed)
    plans, done, losses = planner.Learning(Here(chain), 0.5), 0, None
    while done < samples:
        done = min(samples, plans.stop_after(done))
        plan = plans.plan(
            done, None if losses is None else planner.Seen(np.zeros(len(losses), chain.record_type), losses)
        )
        losses = np.zeros(len(plan.index))
        for number, (name, source) in enumerate(chain.site.sources.items()):
            own = plan.design.population == number
            normals = Streams(seed, name).scalars([*source.variables(), "error_structural_cost", "?"], plan.index[own])
            scatter = np.exp(0.3 * normals["error_structural_cost"] + 0.2 * normals["?"])
            losses[own] = source.transform()(normals)["amplitude_1"] ** 2 * scatter
    return plan, losses


def test_totals_are_unbiased_and_more_precise_than_monte_carlos():
    runs = [run(seed, 50) for seed in range(24)]
    value, low, high = np.array([plan.design.total(losses) for plan, losses in runs]).T
    assert abs(value.mean() - MEAN) < 3 * value.std(ddof=1) / math.sqrt(len(runs))
    assert np.mean((low < MEAN) & (high > MEAN)) > 0.85
    plain = RATES**2 @ (MEDIANS**2 * np.exp(SPREADS**2) * np.expm1(SPREADS**2)) / 50
    # Over many seeds it is a fifth, since the score cannot see the amplitude itself. These 24 tell it within 30%.
    assert value.var(ddof=1) < plain / 3
    for plan, _ in runs:
        assert np.bincount(plan.design.population, plan.design.weight) == pytest.approx(RATES)
        assert len(set(zip(plan.design.population, plan.index, strict=True))) == 100


def test_a_larger_run_keeps_a_smaller_ones_samples_even_within_a_round():
    small, large = ({*zip(plan.design.population, plan.index, strict=True)} for plan, _ in (run(1, 27), run(1, 61)))
    assert (len(small), len(large)) == (54, 122) and small < large


def lined(seed, count=300):
    """A loss is exp(1.2 a + 0.5 b + 0.3 c). The bands know a, the score a and b, and neither c."""
    rng = np.random.default_rng(seed)
    edges, first = two_phase.band_edges(100_000), rng.standard_normal(100_000)
    wanted = two_phase.band_chances(edges) * np.exp(np.append(edges, edges[-1]))
    found = two_phase.by_bands(first, edges, 10 * count * wanted / wanted.sum())
    scores = np.exp(1.2 * first[found.indices] + 0.5 * rng.standard_normal(len(found.mass)))
    order = np.argsort(scores)
    (weight,) = two_phase.choose([found.mass[order]], [scores[order]], [rng.random(len(order))], count)
    places, nothing = np.flatnonzero(weight), np.zeros(count, int)
    chosen, weight = order[places], weight[places]
    design = Lined(
        weight, nothing, places, nothing, round=nothing, band=found.band[chosen], own_share=found.mass[chosen] / weight
    )
    return design, scores[chosen] * np.exp(0.3 * rng.standard_normal(count))


def test_intervals_cover_the_truth_about_95_times_in_100():
    law, rates = stats.lognorm(math.hypot(1.2, 0.5, 0.3)), np.array([0.05, 0.01])
    truth, runs = [law.mean(), *rates, *law.isf(rates)], []
    for design, losses in map(lined, range(400)):
        bands = design.total(losses), design.exceedance(losses, law.isf(rates)), design.levels_at(losses, rates)
        runs.append([np.hstack(part) for part in zip(*bands, strict=True)])
    value, low, high = np.swapaxes(runs, 0, 1)
    coverage = ((low <= truth) & (truth <= high)).mean(axis=0)
    assert ((coverage > 0.917) & (coverage < 0.995)).all()
    assert (np.abs(value.mean(axis=0) - truth) < 3.5 * value.std(axis=0) / 20)[:3].all()


@given(seed=st.integers(0, 999), count=st.integers(2, 60))
def test_a_curves_variance_is_that_of_each_levels_own_total(seed, count):
    design, losses = lined(seed, count)
    levels = np.quantile(losses, [0, 0.3, 0.8, 1])
    expected = [design.moments(1.0 * (losses > level))[0] for level in levels]
    assert design._shares(losses, levels)[1] == pytest.approx(expected, abs=1e-12)
    assert design.weight.sum() == pytest.approx(1) and design.total(np.full(count, 3.0)) == pytest.approx((3, 3, 3))


@given(st.lists(st.integers(0, 3000), min_size=1, max_size=20), st.sampled_from([1, 5, 1200]))
def test_scattered_indices_read_what_each_reads_alone(indices, size):
    streams = Streams(1, "test")
    assert np.array_equal(streams.chances("a", indices, size), [streams.chances("a", [n], size)[0] for n in indices])
    rough = stats.norm.cdf(streams.rough_normals("a", indices, size))
    assert rough == pytest.approx(streams.chances("a", indices, size), abs=0.5001 / 4096)

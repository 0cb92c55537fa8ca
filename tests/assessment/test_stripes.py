import shutil
from pathlib import Path

import numpy as np
import oscillator
import pytest
from conftest import SMALL, needs_opensees
from hypothesis import given
from hypothesis import strategies as st
from oscillator import DRIFT_A_G, WORTH, motion, rate, write_hazard, write_record
from scipy.stats import norm

import pbee
from pbee.reliability.sampling.estimates import Design
from pbee.sites.striping import STRIPES, bins, curve_for
from pbee.sites.targets import Curve, Curves

JOB = ("loss", "--hazard", "hazard.csv", "--building", "adapter.toml", "--samples", 2, "--workers", 1)


@pytest.fixture
def files(cli, tmp_path):
    oscillator.write_all(tmp_path)


def closed_form(start, end, slope):
    """Of a loss that rises from 0 to 1 between two levels: the mean of the hazard over them."""
    return (rate(start, slope) * start - rate(end, slope) * end) / (slope - 1) / (end - start)


@needs_opensees
def test_stripes_give_the_closed_form_loss_and_go_through_the_whole_chain(cli, files):
    summary = cli.json(*JOB, "--records", "suite", "--out", "run")
    true = WORTH * closed_form(0.002 / DRIFT_A_G, 0.02 / DRIFT_A_G, 2.5)
    assert summary["expected_annual_loss"]["value"] == pytest.approx(true, rel=0.03)
    assert summary["audit"]["samples"] == 2 and summary["audit"]["largest_difference"] < 0.01
    assert "Scale factors reach" in " ".join(summary["warnings"]) and "too soon" not in " ".join(summary["warnings"])
    # Jeffreys's limit for none out of three is 0.536, however often the three are repeated.
    unseen = 0.536 * summary["stripes"][-1]["annual_rate"]
    assert summary["annual_collapse_rate"] == pytest.approx({"value": 0, "low": 0, "high": unseen}, rel=0.01, abs=0)
    assert "3 recorded motions" in Path("run/report.html").read_text()
    assert "120 analyses were there already" in cli(*JOB, "--records", "suite", "--out", "run", "--samples", 240).stdout
    write_record(Path("suite/quake0.AT2"), motion(7))
    assert "holds a run with another site" in cli.refusal(*JOB, "--records", "suite", "--out", "run")
    shutil.rmtree("suite")
    doubled = pbee.reprice("run", rates={"records": 2 * summary["sources"]["records"]["annual_rate"]}, workers=1)
    assert doubled.expected_annual_loss.value == pytest.approx(2 * summary["expected_annual_loss"]["value"])
    assert cli.json("compare", "run", "adapter.toml")["change_in_expected_annual_loss"]["value"] == 0
    Path("damped.toml").write_text(Path("adapter.toml").read_text().replace("ratio = 0.05", "ratio = 0.1"))
    assert "pbee loss --plan run" in cli.refusal("compare", "run", "damped.toml")


@given(slope=st.floats(1.5, 4), start=st.floats(0.1, 1), span=st.floats(1.5, 10))
def test_the_stripes_integrate_any_power_law(slope, start, span):
    levels = np.geomspace(1e-3, 100, 9)
    means, rates, _ = bins(Curve(1.0, None, levels, rate(levels, slope)), STRIPES)
    found = rates @ np.interp(means, [start, span * start], [0, 1])
    assert found == pytest.approx(closed_form(start, span * start, slope), rel=0.03)


def test_the_hazard_is_interpolated_between_periods_at_equal_rates():
    rates = np.array([1e-2, 1e-3, 1e-4])
    hazard = Curves([Curve(period, None, np.array([0.1, 0.3, 0.8]) / period, rates) for period in (0.5, 2.0)])
    curve, notes = curve_for(hazard, 0.8, False)
    assert curve.levels == pytest.approx(np.array([0.1, 0.3, 0.8]) / 0.8) and not notes
    curve, notes = curve_for(hazard, 3.0, False)
    assert curve.period == 2 and "scaled by Sa(2 s)" in notes[0]
    with pytest.raises(pbee.InputError, match="both sides of 3 s"):
        curve_for(hazard, 3.0, True)


@needs_opensees
def test_a_suite_for_each_stripe_is_scaled_once(cli, files, no_plots):
    for name, factor in ("weak", 0.5), ("strong", 3):
        write_record(Path("levels", name, "quake.AT2"), motion(0))
        Path("levels", name, "Records.txt").write_text(f"quake.AT2,{factor}\n")
    own = cli.json("record", "suite/quake0.AT2")["channels"][0]["sa_g"]["0.5"]
    write_hazard("hazard.csv", [0.2, 0.4])
    summary = cli.json(*JOB, "--records", "levels", "--audit", 0, "--out", "run")
    assert pbee.open_run("run").data["pga_g"].to_numpy() == pytest.approx([0.1, 0.6])
    assert [stripe["sa_g"] for stripe in summary["stripes"]] == pytest.approx([0.5 * own, 3 * own])
    assert summary["stripes"][1]["annual_rate"] == pytest.approx(rate(1.5**0.5 * own), rel=1e-4)
    told = {0.2: "levels/weak", 0.4: "suite"}
    result = pbee.assess(building="adapter.toml", hazard="hazard.csv", records=told, samples=2, audit=0, workers=1)
    assert result.data["peak_drift"][:, 0, 0].to_numpy() / DRIFT_A_G == pytest.approx([0.2, 0.4, 0.4, 0.4], rel=0.01)
    assert all(words in " ".join(result.summary["warnings"]) for words in ("ends too soon", "starts too late"))
    assert "no two stripes" in cli.refusal(*JOB, "--records", "suite", "--records", "suite")


def test_a_pair_shakes_a_building_file_along_both_axes(cli, files, no_plots):
    Path("suite/list.txt").write_text("quake0.AT2 quake1.AT2\nquake1.AT2 quake2.AT2\n")
    given = {"hazard": "hazard.csv", "records": "suite", "stripes": 3, "samples": 2, "audit": 0, "workers": 1}
    data = pbee.assess(building=SMALL, angle=90, **given).data
    factors = data["random_variables"].sel(random_variable="scale_factor").to_numpy()
    assert data["peak_ground_acceleration_g"].to_numpy() == pytest.approx(0.2 * np.outer(factors, [1, 1]), rel=1e-5)
    assert data["recording"].to_numpy().tolist() == [0, 1] * 3


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((), "give --site"),
        (("--hazard", "hazard.csv"), "both --hazard"),
        (("--site", "vancouver", "--records", "suite"), "motions of its own"),
        (("--hazard", "hazard.csv", "--records", "suite", "--target-cov", 0.1), "only more records"),
        (("--hazard", "hazard.csv", "--records", "nowhere"), "does not exist"),
    ],
)
def test_mistakes_are_named(cli, files, arguments, message):
    assert message in cli.refusal("loss", *arguments)


def test_intervals_count_the_records_and_not_the_analyses():
    """Each record is as strong at every stripe, so 30 stripes tell no more than one does."""
    generator, levels, covered = np.random.default_rng(0), np.geomspace(0.1, 2, 30), np.zeros(2)
    weight, nothing = np.repeat(rate(levels) / 20, 20), np.zeros(600, int)
    design = Design(weight, nothing, nothing, nothing, np.tile(np.arange(20), 30))
    true = rate(levels) @ levels * np.exp(0.4**2 / 2), rate(levels) @ norm.sf(np.log(0.5 / levels) / 0.4)
    for _ in range(300):
        losses = np.outer(levels, generator.lognormal(0, 0.4, 20)).ravel()
        found = design.total(losses), np.ravel(design.exceedance(losses, np.array([0.5])))
        covered += [low <= value <= high for value, (_, low, high) in zip(true, found, strict=True)]
    assert covered / 300 == pytest.approx([0.95, 0.95], abs=0.04)

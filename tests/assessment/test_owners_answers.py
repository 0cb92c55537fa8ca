"""Downtime, casualties, lenders' figures, the ranking of retrofits and OpenQuake's functions, from whole runs."""

import dataclasses
import math
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from conftest import SHORT, SMALL, Command
from scipy import stats

import pbee
from pbee.assessment.results.scenarios import scenarios
from pbee.assessment.results.shaking import Shaking
from pbee.reliability.sampling import strata

pytest.importorskip("atc138")
QUICK = {"audit": 0, "workers": 1}
VALUES = {"day_cost": 800.0, "death_cost": 5e6, "injury_cost": 2e5}
ANNUITY = (1 - math.exp(-1.5)) / 0.03


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("owner")
    frail = SMALL.read_text() + "\n[analysis]\ncollapse_drift = 0.012\n"
    strong = frail.replace("steel_ratio = 0.01,", "steel_ratio = 0.02,")
    for name, text, flag in (("a", frail, "--unbraced"), ("b", frail, "--braced"), ("c", strong, "--unbraced")):
        (folder / f"{name}.toml").write_text(text.replace("Small coupled walls", f"<b>{name}"))
        Command()(
            "init", folder / name, "--from", folder / f"{name}.toml", "--occupancy", "office", "--floor-area", 100, flag
        )
    return folder


@pytest.fixture(scope="module")
def run(folder):
    return pbee.assess(SHORT, folder / "a" / "building.toml", samples=150, out=folder / "run", **QUICK)


def test_days_and_casualties_follow_from_the_samples(run):
    data, summary = run.data, run.summary
    replaced, days = data["fate"] != "repaired", data["recovery_days"]
    assert (days[replaced] == 510).all() and replaced.any() and (days[data["loss"][:, 0] == 0] == 0).all()
    for state, found in summary["recovery"].items():
        estimate = found["expected_annual_days"]
        assert estimate["low"] < estimate["value"] < estimate["high"]
        assert estimate["value"] == pytest.approx(float(data["weight"] @ days.sel(state=state)))
        curve = run.recovery_curves.query("state == @state")
        assert curve["annual_rate"].iloc[0] == pytest.approx(float(data["weight"][days.sel(state=state) > 0].sum()))
    # 300 m2 of offices hold 12.9 people at the peak, and 23.6% of them on average.
    people, collapsing = summary["casualties"], summary["annual_collapse_rate"]["value"]
    crushed = [estimate["value"] for estimate in people["causes"]["collapse"].values()]
    assert crushed == pytest.approx(collapsing * 12.917 * 0.2363 * np.array([0.1, 0.25]), rel=1e-3) and collapsing
    for kind, curve in run.casualty_curves.groupby("casualty"):
        area = np.trapezoid(curve["annual_rate"], curve["people"])
        assert area == pytest.approx(people[f"expected_annual_{kind}"]["value"], rel=0.03)


def test_repricing_gives_a_stored_run_the_same_answers(run, folder):
    plain = pbee.assess(SHORT, folder / "a.toml", plan=run, **QUICK)
    assert plain.summary["recovery"] is None and "need fema-p58" in plain.summary["not_computed"]["casualties"]
    assert plain.recovery_curves.empty and "not computed" in plain._repr_html_()
    again = pbee.reprice(plain, building=folder / "a" / "building.toml", workers=2)
    assert again.summary == run.summary
    xr.testing.assert_equal(again.data["storey_recovery_days"], run.data["storey_recovery_days"])


def test_the_report_and_a_notebook_open_with_the_answers(run):
    page, shown = (run.folder / "report.html").read_text(), run._repr_html_()
    first_screen = page[page.index("<body>") : page.index("<h2>")]
    share = f"{100 * run.summary['scenarios']['2475']['mean_loss_ratio']:.0f}%"
    for text in ("Days to functional recovery", "Deaths", "90th percentile", "unsafe placard", share, "&lt;b&gt;a"):
        assert text in first_screen and text in shown
    assert "The collapse fragility" in page and "year.The" not in page and "not seismically braced" in page


def power_law(seed, count=1500):
    """Sa is lognormal, and a loss ratio is 0.1 Sa^1.5 with a scatter of its own. Samples lean to the strong."""
    normals = np.random.default_rng(seed).standard_normal((2, 40 * count))
    sa = 0.05 * np.exp(normals[0])
    plan = strata.stratified([0.05], [sa], count, 1.6, 0.3)
    design, sa, scatter = plan.design, sa[plan.index], np.exp(0.4 * normals[1, plan.index])
    columns = {key: getattr(design, key) for key in ("weight", "stratum", "candidates")}
    columns |= {"ground_up_loss": 0.1 * sa**1.5 * scatter, "fate": ["repaired"] * count, "source": ["all"] * count}
    others = {"sa_g": (("sample", "period"), sa[:, None]), "mean_periods": ("mode", [1.0]), "replacement_cost": 1.0}
    return xr.Dataset({key: ("sample", values) for key, values in columns.items()} | others, {"period": [1.0]})


def test_lenders_figures_match_their_closed_form_and_their_intervals_cover_it():
    exact = {("all", "mean_loss_ratio"): 0.1 * 0.05**1.5 * math.exp((1.5**2 + 0.16) / 2)}
    exact["all", "p90_loss_ratio"] = 0.1 * 0.05**1.5 * math.exp(1.2816 * math.hypot(1.5, 0.4))
    for years in (475, 2475):
        median = 0.1 * (0.05 * math.exp(stats.norm.isf(1 / years / 0.05))) ** 1.5
        exact[str(years), "mean_loss_ratio"] = median * math.exp(0.08)
        exact[str(years), "p90_loss_ratio"] = median * math.exp(1.2816 * 0.4)
    runs = [scenarios(Shaking(power_law(seed)), ["all"])[0] for seed in range(30)]
    for (name, key), truth in exact.items():
        assert np.mean([found[name][key] for found in runs]) == pytest.approx(truth, rel=0.03)
        low, high = np.array([found[name][f"{key}_interval"] for found in runs]).T
        assert np.mean((low < truth) & (truth < high)) >= 0.85 and np.median(high / low) < 2


def test_a_small_runs_vulnerability_is_not_raised_by_its_wide_kernel():
    ratios = []
    for seed in range(20):
        curves = Shaking(power_law(seed, 150)).curves.query("0.05 < sa_g < 0.5")
        ratios.append(np.mean(curves["mean_loss_ratio"] / (0.1 * curves["sa_g"] ** 1.5 * math.exp(0.08))))
    # The kernel alone gives exp((1.5 * 0.25)^2 / 2), or 7% more.
    assert np.mean(ratios) == pytest.approx(1, abs=0.025)


def test_shaking_that_the_samples_do_not_reach_is_said():
    data = power_law(0, 50)
    found, warnings = scenarios(Shaking(data.assign(weight=data["weight"] / 40)), ["all"])
    assert (
        found["475"]["mean_loss_ratio"] is None and found["2475"]["mean_loss_ratio"] > 0 and "475-year" in warnings[0]
    )


def numbers(path, tag):
    return [np.array(node.text.split(), float) for node in ElementTree.parse(path).findall(f".//{{*}}{tag}")]


def test_the_exported_vulnerability_gives_the_annual_loss_over_the_sites_hazard(folder, cli):
    # With a quarter of these samples, the sampling error of the integral is itself about 10%.
    run = pbee.assess(SHORT, folder / "a" / "building.toml", samples=600, out="run", **QUICK)
    found = cli.json("export", run.folder, "--openquake", "--taxonomy", "CR/LWAL+H:3", "--out", "oq")
    vulnerability, fragility, occupants = found["files"]
    assert (found["imt"], found["taxonomy"]) == ("SA(1.0)", "CR/LWAL+H:3")
    cli("hazard", "--site", SHORT, "--samples", 4000, "--seed", 9, "--out", ".")
    hazard = pd.read_csv("hazard.csv").query("period == 1")
    middles, rates = (
        np.sqrt(hazard["level_g"][1:].values * hazard["level_g"][:-1].values),
        -np.diff(hazard["annual_rate"]),
    )

    def yearly(path, values):
        return rates @ np.interp(middles, numbers(path, "imls")[0], values, left=0)

    (means,), (covs,), chances = (
        numbers(vulnerability, "meanLRs"),
        numbers(vulnerability, "covLRs"),
        numbers(fragility, "poes"),
    )
    assert yearly(vulnerability, means) * 750e3 == pytest.approx(run.expected_annual_loss.value, rel=0.1)
    assert (
        (covs**2 * means <= 1 - means).all()
        and (np.diff(chances, axis=0) <= 1e-7).all()
        and (np.diff(chances) >= 0).all()
    )
    collapsing, deaths = run.summary["annual_collapse_rate"], run.summary["casualties"]["expected_annual_deaths"]
    assert collapsing["low"] < yearly(fragility, chances[-1]) < collapsing["high"]
    assert deaths["low"] < yearly(occupants, numbers(occupants, "meanLRs")[0]) * 12.917 * 0.2363 < deaths["high"]
    assert "cannot be a taxonomy" in cli.refusal("export", run.folder, "--openquake", "--taxonomy", "a b<")


def test_retrofits_are_ranked_with_lost_use_and_casualties(run, folder, cli, no_plots):
    options = [folder / name / "building.toml" for name in "bc"]
    flags = [part for name, value in VALUES.items() for part in (f"--{name.replace('_', '-')}", value)]
    command = ("compare", run.folder, *options, "--retrofit-cost", 2000, "--retrofit-cost", 1e6, *flags, "--workers", 1)
    found = cli.json(*command)
    assert [(option["option"], option["chance_best"]) for option in found["ranking"]] == [("B", 1), ("A", 0), ("C", 0)]

    def burden(summary):
        people = [summary["casualties"][f"expected_annual_{kind}"] for kind in ("deaths", "injuries")]
        parts = summary["expected_annual_loss"], summary["recovery"]["functional"]["expected_annual_days"], *people
        return np.array([part["value"] for part in parts]) * [1, *VALUES.values()]

    for option in found["ranking"]:
        saved = ANNUITY * (burden(run.summary) - burden(pbee.open_run(option["folder"]).summary))
        assert [part["value"] for part in option["benefits"].values()] == pytest.approx(saved)
        assert option["net_benefit"]["value"] == pytest.approx(saved.sum() - (option["retrofit_cost"] or 0))
    assert found["benefit"] == found["ranking"][0]["benefit"] and found["ranking"][0]["lead"]["low"] > 0
    assert pd.read_csv("pbee-out/ranking.csv")["option"].tolist() == ["B", "A", "C"]
    folders = [option["folder"] for option in found["ranking"][::2]]
    assert "B leads A by" in cli("compare", run.folder, *folders, *command[4:]).stdout
    assert "Give one for each" in cli.refusal("compare", run.folder, *options, "--retrofit-cost", 5)
    assert Path(folders[0], "results.nc").exists()


def test_the_chance_of_being_best_is_that_of_the_lead(run):
    """With known rates, a retrofit that costs one standard error less than its benefit is best 84% of the time."""
    inputs = run.data.attrs["inputs"].replace('"annual_rate_cov": 0.3', '"annual_rate_cov": 0.0')
    sure = pbee.Result(run.data.assign_attrs(inputs=inputs))
    halved = pbee.Result(sure.data.assign(loss=sure.data["loss"] / 2))
    benefit = ANNUITY * run.expected_annual_loss.value / 2
    found = pbee.Comparison(sure, halved, benefit * (1 - run.summary["cov"]))
    assert found.summary["ranking"][0]["chance_best"] == pytest.approx(0.841, abs=0.02)
    assert dataclasses.replace(found, before=run).summary["ranking"][0]["chance_best"] < 0.7


def test_values_need_a_run_that_can_count_them(folder):
    plain = pbee.assess(SHORT, SMALL, samples=2, **QUICK)
    with pytest.raises(pbee.InputError, match=r"--death-cost cannot be counted.*\[occupancy\]"):
        pbee.compare(plain, plain, death_cost=1e6)

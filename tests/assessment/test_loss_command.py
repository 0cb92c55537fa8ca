"""The main job, as users run it, on a small building."""

import json
import re
import sqlite3
import subprocess
import sys
from contextlib import closing

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from conftest import ROOT, SHORT, SMALL, needs_opensees, start_pbee

import pbee
from pbee.assessment.chain import Chain
from pbee.assessment.terms import Terms
from pbee.damage import plugins
from pbee.ground_motion import records
from pbee.sites.site import Site
from pbee.structure.buildings.building import Building
from pbee.structure.compiled.engine import CompiledEngine
from pbee.structure.opensees import library

JOB = ("loss", "--site", SHORT, "--building", SMALL, "--samples", 20)
OWN_MODEL = f"{ROOT / 'examples' / 'own_damage_model.py'}:peak_ductility"


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    damage = ("--damage", "park-ang", "--damage", "kratzig", "--damage", OWN_MODEL)
    process = start_pbee(*JOB, *damage, "--seed", 5, "--horizon", 30, "--out", folder, "--json")
    printed, log = process.communicate()
    assert process.returncode == 0, log
    return folder, json.loads(printed), xr.load_dataset(folder / "results.nc")


def test_summary_keeps_the_contract(run):
    folder, summary, _ = run
    assert summary == json.loads((folder / "summary.json").read_text())
    assert list(summary["damage_models"]) == ["park-ang", "kratzig", "peak_ductility"]
    assert summary["expected_annual_loss"] == summary["damage_models"]["park-ang"]["expected_annual_loss"]
    structural = [model["expected_annual_structural_loss"] for model in summary["damage_models"].values()]
    for estimate in (
        summary["expected_annual_loss"],
        *structural,
        *map(summary["loss_at_return_period"].get, ("475", "2475")),
    ):
        assert 0 <= estimate["low"] < estimate["value"] < estimate["high"]
    assert len({estimate["value"] for estimate in structural}) == 3
    assert sum(source["samples"] for source in summary["sources"].values()) == 40
    assert [(s["annual_rate"], s["unconverged"]) for s in summary["sources"].values()] == [(0.002, 0), (0.03, 0)]


def test_figures_follow_from_the_stored_samples(run):
    folder, summary, data = run
    loss, total = data["loss"][:, 0], summary["expected_annual_loss"]["value"]
    assert float((data["weight"] * loss).sum()) == pytest.approx(total)
    assert sum(s["annual_rate"] * s["mean_loss"] for s in summary["sources"].values()) == pytest.approx(total)
    assert sum(g["expected_annual_loss"]["value"] for g in summary["groups"].values()) == pytest.approx(total)
    assert summary["expected_present_value"]["value"] == pytest.approx(total * (1 - np.exp(-0.9)) / 0.03)
    curves = pd.read_csv(folder / "curves.csv", dtype=str).map(float)
    assert list(curves)[:7] == [
        "loss",
        "annual_rate",
        "annual_rate_low",
        "annual_rate_high",
        "annual_probability",
        "annual_rate_near",
        "annual_rate_far",
    ]
    assert curves["loss"].is_monotonic_increasing and curves["loss"].iloc[[0, -1]].tolist() == [0, loss.max()]
    assert curves["annual_rate"].tolist() == pytest.approx(
        [float(data["weight"][loss > level].sum()) for level in curves["loss"]]
    )


def test_folder_describes_itself(run):
    folder, summary, data = run
    assert (data.attrs["format_version"], data.attrs["seed"]) == (3, 5)
    assert all("units" in variable.attrs for variable in data.data_vars.values())
    assert json.loads(data.attrs["versions"])["pbee"] == pbee.__version__
    inputs = json.loads(data.attrs["inputs"])
    assert Building.from_data(inputs["building"], "") == Building.load(SMALL)
    assert Site.from_data(inputs["site"], "") == Site.load(SHORT)
    assert pbee.open_run(folder).summary == summary
    for name in ("loss_curve", "sources", "horizon", "breakdown"):
        assert (folder / f"{name}.png").read_bytes().startswith(b"\x89PNG")


def test_a_sample_is_replayed_from_its_seed_source_and_index(run, cli):
    sample = run[2].isel(sample=int(run[2]["loss"][:, 0].argmax("sample")))
    source, index = sample["source"].item(), sample["index"].item()
    chain = Chain(Site.load(SHORT), Building.load(SMALL), (plugins.structural("kratzig"),), 5, Terms(("kratzig",)))
    record = chain.analyse(CompiledEngine(), source, index)[None]
    bill = chain.bill(record, chain.appraise(source, np.array([index]), record))
    assert bill.loss[0] == pytest.approx(sample["loss"].sel(damage_model="kratzig").item(), rel=1e-9)
    (motion,) = cli.json("motions", "--site", SHORT, "--source", source, "--first", index, "--samples", 1, "--seed", 5)[
        "motions"
    ]
    written = records.read(motion["file"]).channels[0].acceleration
    assert np.abs(written).max() / 9.80665 == pytest.approx(sample["pga_g"].item())


@needs_opensees
def test_cross_check_repeats_the_most_damaging_sample(run):
    _, summary, data = run
    worst = data.isel(sample=int(data["loss"][:, 0].argmax("sample")))
    assert summary["audit"]["samples"] == 2
    assert 0 < summary["audit"]["largest_difference"] < 0.01
    assert [summary["audit"]["cases"][0][key] for key in ("source", "index")] == [worst["source"], worst["index"]]


@pytest.mark.fresh_workers
def test_any_number_of_workers_gives_the_same_result():
    one, three, reseeded = (
        pbee.assess(SHORT, SMALL, samples=12, audit=0, workers=n, seed=s) for n, s in ((1, 0), (3, 0), (1, 1))
    )
    xr.testing.assert_identical(one.data, three.data)
    assert one.summary == three.summary
    assert one.expected_annual_loss != reseeded.expected_annual_loss


@needs_opensees
def test_opensees_runs_the_whole_job(cli, no_plots):
    ours, theirs = (
        cli.json(*JOB, "--samples", 3, "--engine", engine, "--audit", 1) for engine in ("compiled", "opensees")
    )
    assert (theirs["engine"], theirs["audit"]["engine"]) == ("opensees", "compiled")
    assert theirs["expected_annual_loss"] != ours["expected_annual_loss"]
    assert theirs["expected_annual_loss"] == pytest.approx(ours["expected_annual_loss"], rel=0.01)


def test_without_opensees_the_job_runs_and_says_so(cli, monkeypatch, no_plots):
    monkeypatch.setattr(library, "installed", lambda: False)
    result = cli(*JOB, "--samples", 2)
    assert "Expected annual loss" in result.stdout and "4 analyses: 0 collapsed, 0 did not converge" in result.stdout
    assert "The cross-check was not made: OpenSees is not installed." in result.stderr
    assert "Use the compiled engine" in cli.refusal(*JOB, "--engine", "opensees")


def test_the_estimate_is_shown_as_the_run_goes_on_and_a_target_starts_small(cli, no_plots):
    result = cli(*JOB[:5], "--target-cov", 0.04, "--audit", 0, "--workers", 1, "--json")
    summary, shown = json.loads(result.stdout), re.findall(r"After (\d+) analyses: .* of ([\d.]+) \(", result.stderr)
    assert [int(count) for count, _ in shown[:2]] == [40, 100] and int(shown[-1][0]) == 2 * summary["samples"] < 400
    assert float(shown[-1][1]) == pytest.approx(summary["expected_annual_loss"]["value"], rel=0.005)
    assert 0.025 < summary["cov"] <= 0.04


@needs_opensees
def test_the_cross_check_runs_beside_the_later_analyses_and_is_stored(tmp_path, no_plots, monkeypatch):
    monkeypatch.setattr("pbee.assessment.sampling.run._CHECKED_AFTER", 20)
    first, again = (pbee.assess(SHORT, SMALL, samples=n, audit=1, workers=2, out=tmp_path) for n in (30, 31))
    early = first.data.isel(sample=first.data["round"] == 0)
    (case,), worst = first.summary["audit"]["cases"], early.isel(sample=int(early["loss"][:, 0].argmax("sample")))
    assert [case["source"], case["index"]] == [worst["source"], worst["index"]] and case["drift_difference"] < 0.01
    with closing(sqlite3.connect(tmp_path / "analyses.sqlite")) as store:
        assert store.execute("SELECT sample FROM analyses WHERE engine = 'opensees'").fetchall() == [(case["index"],)]
    assert again.summary["audit"] == first.summary["audit"] and again.reused == 60


def test_python_callables_serve_as_models():
    result = pbee.assess(
        SHORT,
        SMALL,
        samples=4,
        audit=0,
        damage=lambda history, capacity: np.full_like(capacity.ultimate_rotation, 0.5),
        nonstructural=lambda demands, category: np.full(3, 0.2 * (category.name == "equipment")),
    )
    errors = (
        1
        + result.data["random_variables"]
        .sel(random_variable=["error_structural_cost", "error_nonstructural_cost"])
        .values
    )
    assessed = 3 * 14_000 + 3 * 10_000 + 9000 + 3 * 1500
    assert result.data["group_loss"].values == pytest.approx(errors[:, [0, 1, 1]] * [assessed / 2, 0, 60 * 30])


@pytest.mark.fresh_workers
def test_unconverged_samples_are_counted_apart_from_collapse_and_bounded(tmp_path):
    def stubborn(history, capacity):
        """Runs first in the rehearsal, where it leaves each worker an engine that gives up on strong shaking."""
        from pbee.structure import engines
        from pbee.structure.model import response

        response.SUBDIVISIONS = ()
        engines.CompiledEngine = lambda: CompiledEngine(most_iterations=3)
        return history.peak_plastic_rotation / capacity.ultimate_rotation

    result = pbee.assess(SHORT, SMALL, samples=20, audit=0, workers=1, damage=stubborn, sampling="monte-carlo")
    data, summary = result.data.isel(damage_model=0), result.summary
    failed, bounds = data.isel(sample=data["outcome"] == "failed"), summary["unconverged"]
    assert data.sizes["sample"] == 40 > failed.sizes["sample"] == bounds["samples"] > 0
    assert sum(source["unconverged"] for source in summary["sources"].values()) == bounds["samples"]
    assert summary["annual_collapse_rate"]["value"] == 0
    assert ((failed["least_loss"] < failed["loss"]) & (failed["loss"] < failed["most_loss"])).all()
    assert (
        bounds["least_expected_annual_loss"] < result.expected_annual_loss.value < bounds["most_expected_annual_loss"]
    )
    assert "did not converge" in summary["warnings"][0]


def test_collapse_is_counted_and_costs_the_replacement(tmp_path):
    (tmp_path / "frail.toml").write_text(
        SMALL.read_text().split("[model_errors]")[0] + "[analysis]\ncollapse_drift = 0.004\n"
    )
    result = pbee.assess(SHORT, tmp_path / "frail.toml", samples=8, audit=0)
    collapsed = result.data.isel(sample=result.data["outcome"] == "collapsed")
    assert sum(source["collapsed"] for source in result.summary["sources"].values()) == collapsed.sizes["sample"] > 0
    assert collapsed["loss"].values == pytest.approx(3 * (14_000 + 10_000 + 9000 + 1500) + 300 * (100 + 30))
    assert result.summary["annual_collapse_rate"]["value"] == pytest.approx(float(collapsed["weight"].sum()))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--site", "vancuver"), "Did you mean 'vancouver'?"),
        (("--site", "absent.toml"), "absent.toml does not exist"),
        (("--samples", 1), "samples is 1. Give a whole number from 2 to 200,000"),
        (("--samples", 10**9), "from 2 to 200,000"),
        (("--workers", 0), "workers is 0"),
        (("--discount-rate", 3), "0.03 for 3%"),
        (("--target-cov", 5), "0.02 for 2%"),
        (("--damage", "parkang"), "Did you mean 'park-ang'?"),
        (("--damage", "kratzig", "--damage", "kratzig"), "two damage models are called 'kratzig'"),
        (("--out", f"{SHORT}/below"), "cannot be written"),
    ],
)
def test_mistakes_are_refused_with_the_mend(cli, tmp_path, arguments, message):
    assert message in cli.refusal(*JOB, *arguments)
    assert not list(tmp_path.iterdir())


def test_help_loads_no_numerical_library():
    script = (
        "import sys; from pbee.cli import main; main(['loss', '--help'], standalone_mode=False); print(*sys.modules)"
    )
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert "--discount-rate" in loaded
    assert not {"numpy", "scipy", "numba", "pandas", "matplotlib", "xarray"} & set(loaded)

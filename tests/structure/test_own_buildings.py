"""The moment frame, users' scripts, the starter files and the tutorial."""

import re
import shlex
from pathlib import Path

import numpy as np
import pytest
from conftest import ROOT, SHORT, building_data, model_of, needs_opensees
from scipy import signal

import pbee
from pbee.structure.compiled.engine import CompiledEngine
from pbee.structure.opensees.engine import OpenSeesEngine

# One storey of 3 m on a cantilever that yields, in any units and with either axis up.
SCRIPT = """
import openseespy.opensees as ops
m, N, up = {metre}, {newton}, {up}
ops.model("basic", "-ndm", 3, "-ndf", 6)
ops.node(1, 0.0, 0.0, 0.0)
ops.node(2, *[3 * m * (axis == up) for axis in range(3)])
ops.fix(1, 1, 1, 1, 1, 1, 1)
ops.mass(2, *[50e3 * N / m * (axis != up) for axis in range(3)], 0.0, 0.0, 0.0)
ops.uniaxialMaterial("Steel01", 1, 4e5 * N * m, 1e8 * N * m * m, 0.02)
ops.uniaxialMaterial("Elastic", 2, 1e10 * N)
ops.uniaxialMaterial("Elastic", 3, 1e8 * N * m * m)
ops.section("Aggregator", 1, 2, "P", 1, "Mz", 1, "My", 3, "T")
ops.beamIntegration("Lobatto", 1, 1, 4)
ops.geomTransf("Linear", 1, 1.0, 0.0, 0.0)
ops.element("forceBeamColumn", 7, 1, 2, 1, 1)
"""
ADAPTER = """
format_version = 1
name = "Cantilever"
currency = "CAD"
[script]
file = "model.py"
length_unit = "{length}"
force_unit = "{force}"
vertical = "{vertical}"
base = 1
floors = [2]
[[members]]
kind = "column"
storey = 1
elements = [[7]]
yield_moment = {moment}
cracked_stiffness = {stiffness}
rotation_capacity = 0.03
replacement_cost = 1000
"""


def write_cantilever(length="m", force="N", vertical="z"):
    metre, newton = {"m": 1.0, "in": 1 / 0.0254}[length], {"N": 1.0, "kip": 1 / 4448.2216}[force]
    Path("model.py").write_text(SCRIPT.format(metre=metre, newton=newton, up="xyz".index(vertical)))
    moment, stiffness = 4e5 * newton * metre, 1e8 * newton * metre**2
    Path("adapter.toml").write_text(
        ADAPTER.format(length=length, force=force, vertical=vertical, moment=moment, stiffness=stiffness)
    )
    times = 0.004 * np.arange(500)
    ground = 3 * np.sin(12 * times) * np.sin(np.pi * times / 2) ** 2
    np.savetxt("shake.txt", np.column_stack([times, ground]), header="time (s) acceleration (m/s2)")
    return times, ground


@needs_opensees
def test_an_elastic_script_follows_scipys_oscillator(cli):
    times, ground = write_cantilever("in", "kip", "y")
    report = cli.json("respond", "shake.txt", "--building", "adapter.toml", "--scale", 0.1, "--angle", 30)
    square = 3 * 1e8 / 3**3 / 50e3
    peak = np.abs(signal.lsim(([1], [1, 0.06 * square**0.5, square]), 0.1 * ground, times)[1]).max()
    assert report["periods"] == pytest.approx([2 * np.pi / square**0.5])
    assert report["peak_drift"][0] == pytest.approx(peak / 3 * np.array([0.75**0.5, 0.5]), rel=0.01)
    assert report["loss"] == 0


@needs_opensees
def test_a_yielding_script_gives_the_same_in_any_units(cli):
    reports = []
    for units in ((), ("in", "kip", "y")):
        write_cantilever(*units)
        reports.append(
            cli.json("respond", "shake.txt", "--building", "adapter.toml", "--angle", 0, "--damage", "park-ang")
        )
    indices = [report["damage_models"]["park-ang"]["damage_index"]["column 7"] for report in reports]
    assert reports[1]["peak_drift"][0] == pytest.approx(reports[0]["peak_drift"][0], rel=1e-3, abs=1e-9)
    assert indices[1] == pytest.approx(indices[0], rel=1e-3)
    # A cantilever's rotation from its chord is its drift, of which M L / (3 EI) is elastic.
    assert 0.85 < indices[0] / ((reports[0]["peak_drift"][0][0] - 4e5 * 3 / 3e8) / 0.03) < 1.5


@needs_opensees
@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("adapter.toml", '"m"', '"mm"', "Check length_unit"),
        ("adapter.toml", "[2]", "[3]", "leaves no node 3"),
        ("model.py", "50e3", "50.0", "points to wrong units"),
        (
            "model.py",
            "ops.beamIntegration",
            "opps.beamIntegration",
            "model.py, line 13: NameError: name 'opps' is not defined",
        ),
        ("model.py", "ops.fix(1, 1, 1, 1, 1, 1, 1)", "", "unstable"),
    ],
)
def test_script_mistakes_are_named(cli, file, old, new, message):
    write_cantilever()
    Path(file).write_text(Path(file).read_text().replace(old, new))
    assert message in cli.refusal("check", "adapter.toml")


@needs_opensees
def test_the_starter_script_runs_the_main_job(cli):
    cli("init")
    job = ("loss", "--site", SHORT, "--building", "adapter.toml", "--samples", 5)
    summary = cli.json(*job)
    assert summary["engine"] == "compiled" and summary["groups"]["structural"]["expected_annual_loss"]["value"] > 0


@needs_opensees
def test_the_frames_pushover_is_near_that_with_force_based_members():
    frame, drifts = model_of(building_data("moment-frame")), np.linspace(0, 0.012, 25)[1:]
    reference = (
        OpenSeesEngine().pushover(model_of(building_data("moment-frame"), force_based=True), 0, drifts).base_shear
    )
    ours = CompiledEngine().pushover(frame, 0, drifts).base_shear
    print(f"ratio {np.abs(ours / reference - 1).max():.3f}")
    assert ours == pytest.approx(reference, rel=0.1)


def test_starters_pass_the_check_and_are_never_overwritten(cli):
    cli("init", "project")
    files = [f"project/{name}" for name in ("building.toml", "site.toml", "hazard.csv", "seismicity.toml")]
    findings = cli.json("check", *files, "vancouver")
    assert "3 storeys and 11 m" in findings[files[0]] and "crustal, subcrustal, subduction" in findings["vancouver"]
    Path(files[1]).write_text("mine = 1\n[sources]")
    assert "is there already" in cli.refusal("init", "project")
    assert "site.toml: 'mine' is not a key here" in cli.refusal("check", files[1])


def test_list_shows_what_ships(cli):
    listing = cli.json("list")
    assert set(listing["sites"]) == {"vancouver", "vancouver-nbc2015", "victoria-nbc2015"}
    assert set(listing["buildings"]) == {"tower", "moment-frame", "steel-frame", "older-frame"}
    assert "kratzig" in cli("list").stdout


@needs_opensees
def test_the_tutorials_commands_run(cli):
    commands = re.findall(r"^    pbee (.*)$", (ROOT / "docs" / "tutorial.md").read_text(), re.M)
    printed = [cli(*shlex.split(command)).stdout for command in commands]
    steps = ["init", "calibrate", "check", "building", "init", "loss", "init", "compare", "export"]
    assert [command.split()[0] for command in commands] == steps
    assert "Expected annual loss" in printed[5] and Path("first-run/loss_curve.png").exists()
    assert "Chance that it is best" in printed[7] and Path("first-run/vulnerability_structural.xml").exists()
    assert "B: braced/adapter.toml" in printed[7]
    summary, page = pbee.open_run("first-run").summary, Path("first-run/report.html").read_text()
    assert summary["engine"] == "compiled" and "Assumed prices" not in " ".join(summary["warnings"])
    assert summary["audit"]["samples"] == 2 and summary["audit"]["largest_difference"] < 0.01
    assert summary["recovery"]["functional"]["expected_annual_days"]["value"] > 0 and not summary["not_computed"]
    assert all(text in page for text in ("The model is plane.", "The recovery curve", "Who is hurt", "For lenders"))

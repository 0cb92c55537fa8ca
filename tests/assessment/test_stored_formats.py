"""What users stored keeps opening. tests/data holds version 1 of each format: add to it, and never rewrite it."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from conftest import SHORT, SMALL

import pbee
from pbee.structure.model import response
from pbee.workers.local import LocalWorkers

RUN = Path(__file__).parents[1] / "data" / "run-v1"
CONVERGED = np.loadtxt(RUN.with_name("converged-losses.txt"))[:, None]


def leaves(value, path=()):
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from leaves(item, (*path, key))
    else:
        yield path, value


def test_a_version_1_run_opens_whole():
    result, stored = pbee.open_run(RUN), dict(leaves(json.loads((RUN / "summary.json").read_text())))
    now = dict(leaves(result.summary))
    assert {path: now[path] for path in stored} == pytest.approx(stored)
    assert result.curves["loss"].max() == result.data["loss"][:, 0].max()


@pytest.fixture
def resumed(tmp_path, no_plots):
    # The folder's code is the one that 0.1.0 gave.
    shutil.copytree(RUN.with_name("unfinished-v1"), tmp_path / "44dad97f")
    return pbee.assess(SHORT, SMALL, samples=12, audit=0, out=tmp_path / "{inputs}")


def test_a_run_that_the_first_release_began_is_finished_with_the_same_numbers(resumed):
    fresh = pbee.assess(SHORT, SMALL, plan=resumed, audit=0)
    assert (resumed.reused, fresh.reused) == (24, 0)
    assert resumed.summary["expected_annual_loss"]["value"] == pytest.approx(27.732786)
    error, stored_error = (np.abs(run.data["loss"].values - CONVERGED).sum() for run in (fresh, resumed))
    assert error <= stored_error


def test_converged_losses_are_the_first_releases(resumed, monkeypatch):
    """If they are not, new analyses must not join stored ones: see ANALYSES_SINCE."""
    monkeypatch.setattr(response, "_RELATIVE_TOLERANCE", 1e-5)
    monkeypatch.setattr(LocalWorkers, "_call", lambda _, function, arguments, timeout: function(*arguments))
    result = pbee.assess(SHORT, SMALL, plan=resumed, audit=0, workers=1)
    assert result.data["loss"].values == pytest.approx(CONVERGED, rel=1e-4)


def test_a_newer_or_unfinished_run_is_refused(tmp_path):
    with pytest.raises(pbee.InputError, match="holds no finished run"):
        pbee.open_run(tmp_path)
    pbee.open_run(RUN).data.assign_attrs(format_version=99).to_netcdf(tmp_path / "results.nc", engine="h5netcdf")
    with pytest.raises(pbee.InputError, match="Upgrade pbee"):
        pbee.open_run(tmp_path)


@pytest.mark.parametrize("writable", [True, False])
def test_compiled_code_is_cached_away_from_the_install_or_not_at_all(tmp_path, writable):
    (tmp_path / "file").touch()
    cache = tmp_path / "cache" if writable else tmp_path / "file" / "cache"
    script = (
        "import numpy, pbee.ground_motion.spectra as s; print(s.pseudo_acceleration(numpy.ones(999), 0.01, [1])[0])"
    )
    printed = subprocess.check_output([sys.executable, "-c", script], env=os.environ | {"PBEE_CACHE": str(cache)})
    # A step overshoots by exp(-pi damping).
    assert float(printed) == pytest.approx(1.854, abs=0.002)
    assert bool(list(tmp_path.rglob("*.nbc"))) == writable
    assert not list(Path(pbee.__file__).parent.rglob("*.nbc"))


def test_a_version_1_run_can_be_repriced():
    stored = pbee.open_run(RUN).summary["damage_models"]["fema-p58"]["expected_annual_loss"]
    assert pbee.reprice(RUN, damage="fema-p58", workers=1).summary["expected_annual_loss"] == pytest.approx(stored)

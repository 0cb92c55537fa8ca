import json
import os
import re
import subprocess
import sys
import weakref
from pathlib import Path
from types import SimpleNamespace

# Tests run side by side, so each keeps to one thread. This must come before numpy loads.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

import numpy as np
import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from warm_workers import fresh_workers, warm_workers  # noqa: F401

from pbee.assessment.observations import blank, observe, record_type
from pbee.assessment.pricing import Pricing
from pbee.assessment.results.result import save
from pbee.assessment.terms import Terms
from pbee.cli import main
from pbee.damage import plugins
from pbee.structure.buildings import modelling
from pbee.structure.buildings.building import Building
from pbee.structure.buildings.frame import resolve
from pbee.structure.buildings.sample import sample
from pbee.structure.opensees import library
from pbee.support.toml import read_toml

ROOT = Path(__file__).parents[1]
SHARED = ROOT.parent / "shared"
# Three storeys with every kind of member: quick enough to run whole jobs in either engine.
SMALL = Path(__file__).parent / "data" / "small.toml"
# Short, strong motions, which damage it.
SHORT = Path(__file__).parent / "data" / "short.toml"

settings.register_profile(
    "seeded", derandomize=True, max_examples=40, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

needs_opensees = pytest.mark.skipif(not library.installed(), reason="OpenSees has no build for this platform")


RESAVED = {
    "as it is": lambda text: text.encode(),
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "blank lines": lambda text: ("\n" + text.replace("\n", "\n\n")).encode(),
    "title": lambda text: ("Project 12: site B\n" + text).encode(),
    "lower case": lambda text: text.lower().encode(),
    "upper case": lambda text: text.upper().encode(),
    "fortran": lambda text: re.sub(r"(\d)E([-+])", r"\1D\2", text).encode(),
    "true minus": lambda text: re.sub(r"-(\d)", "\u2212\\1", text).encode(),
}
JUNK = ["", "\n", "-", ",", ";", '"', "0", "9" * 400, "1e999", "1e308", "nan", "\0", "\u0663", "\t", "(", "Memo."]
JUNK_EDITS = st.lists(
    st.tuples(st.floats(0, 1), st.sampled_from([0, 1, 2, 7, 80, 9999]), st.sampled_from(JUNK)), min_size=1, max_size=3
)


def mangled(text, edits):
    for place, length, junk in edits:
        start = int(place * len(text))
        text = text[:start] + junk + text[start + length :]
    return text


def shared(name):
    if not (SHARED / name).exists():
        pytest.skip(f"{name} is not beside the checkout")
    return SHARED / name


def building_data(name):
    return read_toml(Building.locate(name))


SAMPLES = weakref.WeakKeyDictionary()
"""What each building file's model was made from."""


def model_of(data, values=None, force_based=False):
    drawn = sample(resolve(Building.from_data(data, "test")), values)
    SAMPLES[model := modelling.model_of(drawn, force_based)] = drawn
    return model


def priced(model, response, damage=("mehanny-deierlein",)):
    """One response's record, damage ratios and loss by group, with no model error; and its bill."""
    building = SAMPLES[model].frame.building
    structure = modelling.FileStructure(building)
    record = blank(record_type(building, structure, len(damage)))
    record = observe(structure, model, response, tuple(map(plugins.structural, damage)), record)[None]
    pricing = Pricing(building, structure, list(damage), Terms(damage))
    appraisal = pricing.appraise(record, None)
    bill = pricing.settle(damage[0], record, appraisal, dict.fromkeys(pricing.variables, 0.0))
    groups = np.concatenate(list(pricing.by_group(damage[0], bill).values()))
    return SimpleNamespace(record=record[0], damage_ratio=appraisal["damage_ratio"][0], groups=groups, bill=bill)


def start_pbee(*arguments, **options):
    """In a process of its own, as a user runs it."""
    command = [sys.executable, "-m", "pbee", *map(str, arguments)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **options)


class Command:
    def __call__(self, *arguments):
        result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
        assert result.exit_code == 0, result.stderr
        return result

    def json(self, *arguments):
        return json.loads(self(*arguments, "--json").stdout)

    def refusal(self, *arguments):
        result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
        assert (result.exit_code, result.stdout) == (2, ""), result.stderr
        return result.stderr


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """The command, run in an empty folder."""
    monkeypatch.chdir(tmp_path)
    return Command()


@pytest.fixture
def no_plots(monkeypatch):
    """They take longer than a small run does, and other tests look at them."""
    monkeypatch.setattr("pbee.report.run_folder.save_all", lambda result, folder, *_: save(result, folder))


@pytest.fixture(scope="session")
def tower():
    return model_of(building_data("tower"))


@pytest.fixture(scope="session")
def small():
    return model_of(building_data(SMALL))

"""`pbee init --occupancy`."""

import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT, SMALL, needs_opensees
from hypothesis import given
from hypothesis import strategies as st

from pbee.assessment.terms import inventory_of
from pbee.p58.estimating import nonstructural
from pbee.p58.estimating.items import as_csv
from pbee.p58.inventory import read_inventory
from pbee.p58.library import Library
from pbee.recovery import columns
from pbee.structure.buildings.building import Building
from pbee.structure.buildings.occupancy import USES
from pbee.structure.loading import load_building

pytest.importorskip("atc138")
USE = ("--occupancy", "office", "--floor-area", 450)


@pytest.fixture(scope="module")
def library():
    return Library()


@given(st.sampled_from(USES), st.floats(10, 1e5), st.integers(1, 80), st.booleans(), st.booleans())
def test_any_first_inventory_is_priced_whole_and_known_to_atc138(tmp_path, library, use, area, storeys, braced, plane):
    items = list(nonstructural.items(use, np.full(storeys, area), braced, steel=plane))
    (tmp_path / "c.csv").write_text(as_csv(items, storeys, plane))
    inventory = read_inventory(tmp_path / "c.csv", storeys, library)
    assert (
        not inventory.left_out and not inventory.notes and len(columns.matches(inventory)) == len(inventory.components)
    )
    for component in inventory.components:
        listed = sum(item.quantity for item in items if item.name == component.name)
        assert sum(place.quantity for place in component.placements) == pytest.approx(listed, rel=0.005)
        assert max(place.direction for place in component.placements) <= 2 - plane


def structure(folder):
    table = pd.read_csv(Path(folder, "components.csv"), dtype={"Location": str})
    rows = table[table["ID"].str.startswith("B.10")]
    return {(row.ID, row.Location, row.Direction): row.Theta_0 for row in rows.itertuples()}


def test_joints_walls_and_links_are_counted_in_the_model(cli):
    for name in ("older-frame", "tower"):
        cli("init", name, "--from", name, *USE)
    # Five by four columns: four frames of four bays along x, and five of three along y.
    assert structure("older-frame") == {
        ("B.10.41.111a", "all", 1): 8,
        ("B.10.41.111b", "all", 1): 12,
        ("B.10.41.111a", "all", 2): 10,
        ("B.10.41.111b", "all", 2): 10,
    }
    tower = structure("tower")
    assert (tower["B.10.42.011a", "all", 1], tower["B.10.44.101", "1", 2]) == (2, pytest.approx(2 * 7 * 4.7))
    written = Building.load("tower/building.toml")
    assert (written.occupancy.name, written.p58.replacement_cost) == (
        "office",
        pytest.approx(15 * 450 * 2500, rel=0.005),
    )
    assert written.walls == Building.load("tower").walls


def test_bracing_changes_equipment_alone_and_is_listed(cli):
    for flag in ("--braced", "--unbraced"):
        cli("init", flag[2:], "--from", SMALL, *USE, flag)
    braced, loose = (load_building(f"{name}/building.toml") for name in ("braced", "unbraced"))
    assert "not seismically braced" in " ".join(loose.occupancy.assumed)
    assert "are seismically braced" in " ".join(braced.occupancy.assumed)
    for strong, weak in zip(inventory_of(braced).components, inventory_of(loose).components, strict=True):
        assert strong.placements == weak.placements
        assert strong.fragility.limit_states[0].median >= weak.fragility.limit_states[0].median
        assert (strong.name == weak.name) == (strong.fragility.demand != "PFA")


@needs_opensees
def test_a_plane_script_stands_for_the_frames_of_both_directions(cli):
    """Three bays that carry 245 t, which is a floor of 408 m2."""
    cli("init", "a", "--from", ROOT / "pbee" / "starters" / "frame.tcl", "--occupancy", "Hotel", "--floor-area", 1200)
    assert structure("a") == {("B.10.35.021", "all", 1): 2 * 3 * 2, ("B.10.35.031", "all", 1): 2 * 3 * 2}
    cli("init", "b/c", "--from", "a/adapter.toml", *USE, "--structure", "older-steel")
    assert structure("b/c") == {("B.10.35.041", "all", 1): 4, ("B.10.35.051", "all", 1): 4}
    data = tomllib.loads(Path("b/c/adapter.toml").read_text())
    assert Path("b/c", data["script"]["file"]).is_file() and data["occupancy"]["name"] == "office"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--from", SMALL, "--occupancy", "office"), "--occupancy needs --floor-area"),
        (("--from", SMALL, "--braced"), "Give --occupancy and --floor-area"),
        (("--from", SMALL, "--occupancy", "barn", "--floor-area", 99), "Choose from: office, apartment"),
        (("--from", SMALL, "--occupancy", "office", "--floor-area", "nan"), "must be a number"),
        (USE, "Name one with --from"),
        (("--from", SMALL), "is no OpenSees script"),
    ],
)
def test_mistakes_are_refused_and_nothing_is_written(cli, tmp_path, options, message):
    assert message in cli.refusal("init", *options) and not list(tmp_path.iterdir())


def test_an_edited_inventory_is_kept(cli):
    Path("components.csv").write_text("mine")
    assert "is there already" in cli.refusal("init", "--from", SMALL, *USE)
    assert Path("components.csv").read_text() == "mine" and not Path("building.toml").exists()


def test_floor_areas_must_fit_the_storeys(cli):
    Path("b.toml").write_text(
        SMALL.read_text() + '[occupancy]\nname = "office"\nfloor_area = [90, 80]\nreplacement_days = 9'
    )
    assert "lists 2 floors, and there are 3 storeys" in cli.refusal("building", "b.toml")

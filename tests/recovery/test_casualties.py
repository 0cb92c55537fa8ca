"""Casualties against closed forms, and FEMA's figures against their tables."""

import math
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from conftest import shared
from scipy import stats

from pbee.p58 import casualties, population, units
from pbee.p58.estimating import nonstructural
from pbee.structure.buildings.occupancy import Occupancy

pytest.importorskip("dlml")

# 10,000 square feet hold 40 at the peak. An office is full for 8 hours of a weekday, and for half an hour of others.
AREA, PEAK, PRESENT = 929.0304, 40, (5 * 8 * 11.61 / 12 + 2 * 0.5) / 168


def scenario(cli, folder, component, *options):
    (folder / "c.csv").write_text(f"ID,Units,Location,Direction,Theta_0,Blocks\n{component}\n")
    (folder / "d.csv").write_text(",PFA-0-1,PFA-1-1\nUnits,g,g\n0,1.0,1.5\n")
    people = ("--occupancy", "office", "--floor-area", AREA, "--replacement-cost", 1e9, "--samples", 200_000)
    return cli.json(
        "p58", "--demands", "d.csv", "--components", "c.csv", "--demand-model", "empirical", *people, *options
    )


@pytest.fixture
def no_downtime(monkeypatch):
    monkeypatch.setattr("pbee.recovery.columns.installed", lambda: False)


def test_a_ceiling_and_a_collapse_match_their_closed_form(cli, tmp_path, no_downtime):
    """Half the floor has a ceiling that falls at a median of 1.82 g, and then injures a median 10% of those below."""
    found = scenario(cli, tmp_path, "C.30.32.001a,ft2,1,0,5000,4", "--collapse-probability", 0.2)
    falls = stats.norm.cdf(math.log(1.2 * 1.5 / 1.82) / 0.25)
    injuries = 0.2 * 0.25 + 0.8 * falls * 0.5 * 0.1 * math.exp(0.5**2 / 2)
    assert found["injuries"]["mean"] == pytest.approx(PEAK * PRESENT * injuries, rel=0.02)
    assert found["deaths"]["mean"] == pytest.approx(PEAK * PRESENT * 0.2 * 0.1, rel=0.02)
    assert found["deaths"]["median"] == 0


def test_dangers_that_cover_a_floor_twice_harm_nobody_twice(cli, tmp_path, no_downtime):
    found = scenario(cli, tmp_path, "C.30.34.001,ea,1,0,5000,1", "--out", ".")
    each = pd.read_csv("realisations.csv")
    assert (each["deaths"] + each["injuries"]).max() == pytest.approx(PEAK)
    assert "more than a collapse does" in " ".join(found["warnings"])


def test_rates_are_femas():
    for _, row in pd.read_csv(shared("p58/injuries.csv")).iterrows():
        name, severity = row["ID"].split("-")
        danger = casualties.falling(SimpleNamespace(fema_id=name))
        states = [n for n in range(1, 16) if pd.notna(row[f"DS{n}-Theta_0"])]
        assert states == ([] if row["Incomplete"] else list(danger.states))
        for state in states:
            assert row[f"DS{state}-Theta_0"] == (danger.injuries if severity == "S1" else danger.deaths)
            assert (row["Quantity-Unit"], row[f"DS{state}-AffectedArea"]) == (danger.unit, f"{danger.area} SF")


NAMES = {
    "office": "Commercial Office",
    "apartment": "Multi-Unit Residential",
    "hospitality": "Hospitality",
    "retail": "Retail",
    "school": "Elementary School",
    "healthcare": "Healthcare",
    "laboratory": "Research Laboratories",
    "warehouse": "Warehouse",
}


@pytest.mark.parametrize("use", NAMES)
def test_populations_are_femas_but_for_the_misprints(use):
    table = pd.read_csv(shared("p58/population.csv")).query("occupancy == @NAMES[@use]")
    hours = table["kind"] == "hour"
    misprinted = {"office": table["day"] == "weekend", "retail": table["index"].isin([8, 22])}.get(use, False)
    values = (
        table["value"].mask(hours & misprinted, table["value"] / 10).groupby([table["day"], table["kind"]]).agg(list)
    )
    weeks = [np.outer(values[day, "month"], values[day, "hour"]) for day in ["weekday"] * 5 + ["weekend"] * 2]
    assert population.presence(use) == pytest.approx(np.sort(weeks, axis=None))
    occupancy = Occupancy(name=use, floor_area=AREA, replacement_days=1)
    assert population.peak(occupancy, 1) == pytest.approx(10 * table["value"].iloc[0])


@pytest.mark.parametrize("use", NAMES)
def test_quantities_are_femas(use):
    """A large floor, so that whole pieces of equipment round by little."""
    table, area = pd.read_csv(shared("p58/normative_quantities.csv")), 1e6
    ours = pd.DataFrame(nonstructural.items(use, np.full(2, area), braced=False, steel=True))
    ours = ours.groupby(ours["name"].str[:10])["quantity"].sum()
    left_out = ("B.30.11", "C.30.34", "E.20.22")
    rows = table[table["occupancy"].str.startswith(use) & ~table["component_id"].str.startswith(left_out)]
    pieces = rows["fragility_unit"].str.split().str[0].astype(float)
    size = rows["unit"].map({"SF": units.LENGTHS["ft"] ** 2, "LF": units.LENGTHS["ft"], "EA": 1}).fillna(1 / pieces)
    theirs = (rows["quantity_per_ft2"] * size * 2 * area / 0.3048**2).groupby(rows["component_id"].str[:10]).sum()
    if use == "warehouse":  # FEMA's has no stairs, and ours has two a storey
        theirs["C.20.11.00"] = 4
    assert ours.to_dict() == pytest.approx(theirs.to_dict(), rel=0.05, abs=2)

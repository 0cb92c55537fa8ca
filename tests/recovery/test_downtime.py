"""What reaches atc138, and what comes back."""

import json
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pbee.p58 import repairs
from pbee.p58.inventory import read_inventory
from pbee.p58.library import Library
from pbee.recovery import downtime
from pbee.recovery.aftermath import Aftermath
from pbee.reliability.sampling.streams import Streams
from pbee.structure.buildings.occupancy import Occupancy

engine = pytest.importorskip("atc138.engine")

COMPONENTS = """ID,Units,Location,Direction,Theta_0,Blocks
B.10.41.001a,ea,all,"1,2",4,4
C.10.11.001a,ft,1--2,2,300,3
C.20.11.011b,ea,all,1,2,2
C.30.32.001a,ft2,all,0,5000,5
D.10.14.011,ea,1,0,2,2
D.30.31.011a,ea,roof,0,1,1
D.40.11.021a,ft,2,0,2000,2
"""
# FEMA's unit of each, in the file's.
UNITS = {"B1041.001a": 1, "C1011.001a": 100, "C2011.011b": 1, "C3032.001a": 250, "D3031.011a": 1, "D4011.021a": 1000}
FOOT = 0.3048


@pytest.fixture(scope="module")
def office(tmp_path_factory):
    path = tmp_path_factory.mktemp("office") / "components.csv"
    path.write_text(COMPONENTS)
    occupancy = Occupancy(name="office", floor_area=465, replacement_days=600)
    return Aftermath(read_inventory(path, 3, Library()), occupancy, 3e6)


def shaken(aftermath, severities, indices=None):
    """Drifts of 1%, 1.2% and 1.4%, and accelerations from 0.6 g at the ground, times each severity."""
    inventory, severities = aftermath.inventory, np.asarray(severities, float)
    draw = Streams(3, "test").at(np.arange(len(severities)) if indices is None else np.array(indices))
    wanted = {c.reads(place) for c in inventory.components for place in c.placements}
    demands = {d: severities * (0.8 + 0.2 * d.location) * (7.0 if d.kind == "PFA" else 0.01) for d in wanted}
    return list(repairs.damages(inventory, demands, draw)), draw


def days(aftermath, severities, indices=None):
    return aftermath.if_standing(*shaken(aftermath, severities, indices), np.ones(len(severities), bool))["repair_days"]


def test_quantities_and_worker_days_reach_atc138_storey_by_storey_and_state_by_state(office, monkeypatch):
    seen, real = {}, engine.main_PBEE_recovery

    def spy(**inputs):
        seen.update(json.loads(json.dumps(inputs["damage"], default=np.ndarray.tolist)), model=inputs["building_model"])
        return real(**inputs)

    monkeypatch.setattr(engine, "main_PBEE_recovery", spy)
    damages, draw = shaken(office, np.linspace(1.5, 4, 30))
    office.if_standing(damages, draw, np.ones(30, bool))
    ids = np.array(seen["comp_ds_table"]["comp_id"])
    quantity, work = (np.array([s[key] for s in seen["tenant_units"]]) for key in ("qnt_damaged", "worker_days"))
    for component, damage in zip(office.inventory.components, damages, strict=True):
        name = component.name.replace(".", "", 2)
        ours = np.zeros((2, 3, 30, len(damage.quantity)))
        for number, place in enumerate(component.placements):
            ours[:, min(place.location, 3) - 1] += damage.quantity[..., number].T, damage.repairs[1][..., number].T
        assert ours[0].any(axis=(0, 1)).sum() >= min(ours.shape[-1], 3)
        if name == "D1014.011":  # four kinds of damage, which FEMA numbers in their fifteen combinations
            holding = [[state - 1 for state in range(1, 16) if format(state, "04b")[-1 - k] == "1"] for k in range(4)]
            each = np.stack([ours[0][..., states].sum(axis=-1) for states in holding], axis=-1)
            assert quantity[..., ids == name] == pytest.approx(each)
            assert work[..., ids == name].sum(axis=-1) == pytest.approx(ours[1].sum(axis=-1))
        else:
            size = UNITS[name] * FOOT ** {"C1": 1, "C3": 2, "D4": 1}.get(name[:2], 0)
            assert quantity[..., ids == name] == pytest.approx(ours[0] / size)
            assert work[..., ids == name] == pytest.approx(ours[1])
    assert work.sum(axis=(0, 2)) == pytest.approx(repairs.repair(office.inventory, damages).time)
    by_direction = np.array([[storey[f"qnt_damaged_dir_{n}"] for n in (1, 2, 3)] for storey in seen["story"]])
    assert by_direction.sum(axis=1) == pytest.approx(quantity)
    assert by_direction[..., ids == "C1011.001a"].any(axis=(2, 3)).tolist() == [[0, 1, 0], [0, 1, 0], [0, 0, 0]]
    stock = [[storey["num_comps"][list(ids).index(name)] for storey in seen["tenant_units"]] for name in UNITS]
    assert np.ravel(stock) == pytest.approx([8, 8, 8, 3, 3, 0, 2, 2, 2, 20, 20, 20, 0, 0, 1, 0, 2, 0])
    assert (seen["model"]["num_elevators"], seen["model"]["stairs_per_story"]) == (2, [2, 2, 2])


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_days_are_those_of_atc138s_own_command(office, tmp_path):
    """It reads files and draws its own delays, so the two agree in their means."""
    from atc138 import driver

    count = 600
    damages, draw = shaken(office, np.full(count, 2.0))
    ours = office.if_standing(damages, draw, np.ones(count, bool))
    model, total = office._downtime, repairs.repair(office.inventory, damages).component_cost.sum(axis=1)
    inputs = model._inputs(downtime.columns.lay_out(office.inventory, model.matches, damages), total)
    model.describe(tmp_path)
    damage = {key: inputs["damage"][key] for key in ("tenant_units", "story")}
    for name, content in (("simulated_damage", damage), ("damage_consequences", inputs["damage_consequences"])):
        (tmp_path / f"{name}.json").write_text(json.dumps(content, default=np.ndarray.tolist))
    driver.run_analysis(tmp_path, tmp_path, seed=1)
    theirs = json.loads((tmp_path / "recovery_outputs.json").read_text())
    assert ours["placarded"].tolist() == theirs["red_tag"] and 0 < ours["placarded"].mean() < 1
    for place, state in enumerate(("reoccupancy", "functional")):
        apart = ours["repair_days"][:, place].max(axis=1) - theirs["recovery"][state]["building_level"]["recovery_day"]
        assert abs(apart.mean()) < 3.5 * apart.std() / np.sqrt(count) < 0.1 * ours["repair_days"][:, place].mean()


def test_no_damage_gives_no_days_and_a_replaced_building_its_replacement_time(office):
    damages, draw = shaken(office, [0, 0, 2, 2])
    found = office.realise(damages, draw, np.array([0, 1, 0, 0], bool), np.array([0, 1, 1, 0], bool))
    each = np.array([found[f"{state}_days"] for state in downtime.STATES]).T
    assert each[:3].tolist() == [[0] * 3, [600] * 3, [600] * 3] and found["unsafe_placard"][:3].tolist() == [0, 1, 1]
    assert 0 < each[3, 0] <= each[3, 1] <= each[3, 2] != 600


@settings(max_examples=5)
@given(st.lists(st.floats(0, 5), min_size=2, max_size=6), st.integers(0, 10**6))
def test_a_samples_days_do_not_depend_on_its_batch_or_on_numpys_generator(office, severities, first):
    indices, state = first + np.arange(len(severities)), np.random.get_state()[1].copy()  # noqa: NPY002
    together = days(office, severities, indices)
    assert np.array_equal(together[-1], days(office, severities[-1:], indices[-1:])[0])
    assert (np.diff(together, axis=1) >= 0).all() and (np.random.get_state()[1] == state).all()  # noqa: NPY002


def test_a_prepared_owner_waits_less(office):
    def full(**keys):
        other = Aftermath(office.inventory, office.occupancy.model_copy(update=keys), office.replacement_cost)
        return days(other, np.full(20, 2.5))[:, 2].mean()

    assert full(engineer_on_retainer=True, own_inspector=True, cash_at_hand=1.0) < full() < full(contractor="none")


def scenario(cli, *options, components=COMPONENTS):
    with open("components.csv", "w") as file:  # noqa: PTH123
        file.write(components)
    heads = [f"{kind}-{n}-{d}" for kind in ("PID", "RID", "PFA") for n in range(kind != "PFA", 4) for d in (1, 2)]
    rows = [
        [drift if "PID" in h else drift / 4 if "RID" in h else 0.5 for h in heads] for drift in (0.01, 0.02, 0.04, 0.08)
    ]
    pd.DataFrame([["g" if "PFA" in h else "rad" for h in heads], *rows], ["Units", *range(4)], heads).to_csv("edp.csv")
    return "p58", "--demands", "edp.csv", "--components", "components.csv", "--demand-model", "empirical", *options


def test_p58_checks_collapse_and_residual_drift_and_caps_the_loss(cli):
    checks = ("--replacement-cost", 3e6, "--collapse-drift", 0.06, "--irreparable-drift", 0.01, "--samples", 20_000)
    found = cli.json(*scenario(cli, *checks, "--collapse-probability", 0.1, "--out", "."))
    # Residual drifts of 0.25%, 0.5% and 1% meet a lognormal limit of median 1% and dispersion 0.3.
    assert found["replaced"]["collapse"] == pytest.approx(0.25 + 0.75 * 0.1, abs=0.006)
    assert found["replaced"]["irreparable"] == pytest.approx(0.9 * (0.0104 + 0.5) / 4, abs=0.006)
    costs = pd.read_csv("realisations.csv")["repair_cost"]
    assert (costs == 3e6).mean() == pytest.approx(sum(found["replaced"].values())) and costs.max() == 3e6
    assert found["repair_cost"]["mean"] == pytest.approx(
        sum(found["components"].values()) + 3e6 * (costs == 3e6).mean()
    )
    capped = cli.json(*scenario(cli, "--replacement-cost", 1000, "--samples", 40))
    assert capped["repair_cost"]["mean"] == 1000 and capped["replaced"]["total_loss"] == 1


def test_what_cannot_be_computed_is_said_and_not_zero(cli, monkeypatch):
    people = ("--floor-area", 465, "--replacement-cost", 3e6, "--samples", 8, "--occupancy")
    found = cli.json(*scenario(cli, *people, "schools"))
    assert "functional_days" not in found and "offices and homes alone" in found["not_computed"]["functional"]
    assert 0 < found["reoccupancy_days"]["mean"] <= found["full_days"]["mean"]
    assert "Days to reoccupancy" in cli(*scenario(cli, *people, "office")).stdout
    monkeypatch.setitem(sys.modules, "atc138", None)
    found = cli.json(*scenario(cli, *people, "office"))
    assert "full_days" not in found and "deaths" in found and "pip install '.[recovery]'" in " ".join(found["warnings"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--collapse-drift", 0.05), "--collapse-drift needs --replacement-cost"),
        (("--occupancy", "office", "--replacement-cost", 1e6), "--occupancy needs --floor-area"),
        (("--occupancy", "office", "--floor-area", 99), "--occupancy needs --replacement-cost"),
        (("--occupancy", "ofice", "--floor-area", 99, "--replacement-cost", 1e6), "Did you mean 'office'?"),
        (("--replacement-days", 300), "--replacement-days needs --occupancy"),
        (("--replacement-cost", 1e6, "--irreparable-drift", 1), "out of range"),
    ],
)
def test_mistakes_are_refused(cli, options, message):
    assert message in cli.refusal(*scenario(cli, *options))

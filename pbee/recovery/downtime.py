"""Days to reoccupancy, functional recovery and full repair, from the `atc138` package."""

import contextlib
import copy
import io
import itertools
import json
import tempfile
import warnings
from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np
import pandas as pd
from scipy import special

from pbee.errors import AnalysisError
from pbee.p58 import population, units
from pbee.p58.inventory import Inventory
from pbee.p58.repairs import Damage, Draw
from pbee.quantities import Array, Flags, Indices
from pbee.recovery import columns
from pbee.structure.buildings.occupancy import Occupancy

STATES = ("reoccupancy", "functional", "full")
# atc138's numbers for the occupancies whose needs it knows. Its 0 needs nothing.
TENANTS = {"office": 1, "apartment": 7}
_FOOT = units.LENGTHS["ft"]
# atc138 asks for two ways out, and closes a building that has fewer.
_WAYS_OUT = 2
# It holds some 80 arrays of [sample, storey, column].
_CELLS_AT_ONCE = 250_000


class Downtime:
    def __init__(self, inventory: Inventory, occupancy: Occupancy, replacement_cost: float, dollar: float) -> None:
        """`dollar` is the worth of atc138's money in the inventory's."""
        self.inventory, self.occupancy = inventory, occupancy
        self.replacement_cost, self.dollar = replacement_cost, dollar
        self.matches = columns.matches(inventory)

    def __call__(self, damages: Sequence[Damage], draw: Draw, standing: Flags) -> tuple[Array, Array]:
        """Each storey's days if the building is repaired, [sample, state, storey], and 1 where it is placarded."""
        laid = columns.lay_out(self.inventory, self.matches, damages)
        days, unsafe = np.zeros((len(standing), len(STATES), self.inventory.storeys)), np.zeros(len(standing))
        costs = sum(damage.repairs[0].sum(axis=(0, 2)) for damage in damages)
        damaged = np.flatnonzero(standing & laid.quantity.any(axis=(1, 2, 3)))
        size = max(_CELLS_AT_ONCE // laid.worker_days[0].size, 1)
        for rows in np.array_split(damaged, -(-len(damaged) // size)) if len(damaged) else ():
            inputs = self._inputs(columns.Laid(*(array[rows] for array in laid)), np.asarray(costs)[rows])
            with _drawing(draw, rows):
                days[rows], unsafe[rows] = _recover(inputs)
        return days, unsafe

    def _inputs(self, laid: columns.Laid, costs: Array) -> dict[str, Any]:
        inputs, count = copy.deepcopy(self._constant), len(costs)
        damage, by_storey = inputs["damage"], laid.quantity.sum(axis=2)
        stock = np.repeat(self._stock.sum(axis=1), [len(match.states) for match in self.matches], axis=1)
        damage["tenant_units"] = [
            {
                "qnt_damaged": by_storey[:, storey],
                "worker_days": laid.worker_days[:, storey],
                "num_comps": stock[storey],
            }
            for storey in range(self.inventory.storeys)
        ]
        damage["story"] = [
            {f"qnt_damaged_dir_{number}": values for number, values in enumerate(storey, start=1)}
            for storey in laid.quantity.transpose(1, 2, 0, 3)
        ]
        inputs["damage_consequences"] = {
            "repair_cost_ratio_total": costs / self.replacement_cost,
            "repair_cost_ratio_engineering": laid.cost @ damage["comp_ds_table"]["redesign"] / self.replacement_cost,
            "simulated_replacement_time": np.full(count, np.nan),
        }
        inputs["functionality"] = {"utilities": dict.fromkeys(("electrical", "water", "gas"), np.zeros(count))}
        return inputs

    @cached_property
    def _stock(self) -> Array:
        return columns.stock(self.inventory, self.matches)

    @cached_property
    def _constant(self) -> dict[str, Any]:
        """From atc138's own builder, which reads a folder."""
        from atc138.input_builder import build_simulated_inputs

        with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(io.StringIO()):
            self.describe(Path(folder))
            empty = {"repair_cost_ratio_total": (), "repair_cost_ratio_engineering": ()}
            Path(folder, "damage_consequences.json").write_text(json.dumps(empty))
            Path(folder, "simulated_damage.json").write_text("{}")
            return build_simulated_inputs(folder)

    def describe(self, folder: Path) -> None:
        """atc138's files of the building, whose plan is taken to be square."""
        occupancy, storeys, stock = self.occupancy, self.inventory.storeys, self._stock
        names, areas = [match.name for match in self.matches], occupancy.areas(storeys) / _FOOT**2
        sides, height, numbers = np.sqrt(areas), occupancy.storey_height / _FOOT, np.arange(1, storeys + 1)
        stairs, lifts = (stock[..., np.char.startswith(names, start)].sum(axis=(1, 2)) for start in ("C2011", "D1014"))
        building = {
            "building_value": self.replacement_cost / self.dollar,
            "num_stories": storeys,
            "area_per_story_sf": areas.tolist(),
            "ht_per_story_ft": [height] * storeys,
            "edge_lengths": [sides.tolist()] * 2,
            "struct_bay_area_per_story": [occupancy.bay_area / _FOOT**2] * storeys,
            "num_entry_doors": _WAYS_OUT,
            "num_elevators": lifts.sum(),
            "stairs_per_story": np.maximum(stairs, _WAYS_OUT).tolist(),
            "occupants_per_story": population.peak(occupancy, storeys).tolist(),
        }
        mitigation = {
            "contractor_relationship": occupancy.contractor,
            "is_engineer_on_retainer": occupancy.engineer_on_retainer,
            "is_borp_equivalent": occupancy.own_inspector,
            "capital_available_ratio": occupancy.cash_at_hand,
        }
        (folder / "building_model.json").write_text(json.dumps(building))
        (folder / "optional_inputs.json").write_text(json.dumps({"impedance_options": {"mitigation": mitigation}}))
        tenants = {"id": numbers, "story": numbers, "area": areas, "perim_area": 4 * sides * height}
        states = [(match.name, *state) for match in self.matches for state in match.states]
        places = pd.MultiIndex.from_product([numbers, [1, 2, 3]], names=["story", "dir"])
        for name, table in {
            "tenant_unit_list": pd.DataFrame(tenants | {"occupancy_id": TENANTS.get(occupancy.name, 0)}),
            "comp_ds_list": pd.DataFrame(states, columns=["comp_id", "ds_seq_id", "ds_sub_id"]),
            "comp_population": pd.DataFrame(stock.reshape(len(places), -1), places, names).reset_index(),
        }.items():
            table.to_csv(folder / f"{name}.csv", index=False)


@contextlib.contextmanager
def _drawing(draw: Draw, rows: Indices) -> Iterator[None]:
    """atc138 draws from numpy's global generator, a row a sample. Here each of its calls reads a stream of ours.

    So a sample's delays do not depend on its batch, and a retrofit meets the same ones as the building it improves.
    """
    calls = itertools.count()

    def rand(*shape: int) -> Array:
        assert shape[0] == len(rows)
        return draw(f"recovery {next(calls)}", int(np.prod(shape[1:])))[rows].reshape(shape)

    def lognormal(mean: Array, sigma: float, size: int | tuple[int, ...]) -> Array:
        return np.exp(mean + sigma * special.ndtri(rand(*np.atleast_1d(size))))

    with mock.patch.multiple(np.random, rand=rand, lognormal=lognormal):
        yield


def _recover(inputs: dict[str, Any]) -> tuple[Array, Array]:
    from atc138 import engine

    tables = {"systems": "systems", "subsystems": "subsystems", "tmp_repair_class": "temp_repair_class"}
    tables = {
        key: columns.table(name) for key, name in (tables | {"impeding_factor_medians": "impeding_factors"}).items()
    }
    # It marks what is undamaged with NaN, which numpy remarks on.
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"), contextlib.redirect_stdout(io.StringIO()):
        try:
            found, consequences = engine.main_PBEE_recovery(**inputs, **tables)
        except SystemExit as error:
            raise AnalysisError(f"atc138 could not schedule the repairs: {error}") from None
    usable = [found["recovery"][state]["tenant_unit"]["recovery_day"] for state in STATES[:2]]
    repaired = found["building_repair_schedule"]["full"]["repair_complete_day"]["per_story"]
    # Its schedule of repairs leaves out the drying after a flood, and the lifting of a placard.
    days = np.maximum.accumulate(np.stack([*usable, repaired], axis=1), axis=1)
    if not np.isfinite(days).all():
        raise AnalysisError("atc138 gave no day of recovery for some damage. Check the components' repair times.")
    return days, consequences["red_tag"]

"""From analyses' records to losses. No structural analysis is needed here, and the first axis is the sample."""

import functools
from collections.abc import Mapping
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from pbee.assessment.observations import Record, ended, p58_demands
from pbee.assessment.terms import Terms, collapse_cost, money_of
from pbee.damage import Category, Demands
from pbee.damage.plugins import P58, Stored
from pbee.errors import InputError
from pbee.loss.repair import Errors, Stock, member_costs
from pbee.p58 import repairs
from pbee.p58.inventory import Demand
from pbee.quantities import Array, Indices
from pbee.recovery.aftermath import Aftermath
from pbee.reliability.variables.variable import Variable
from pbee.structure.buildings.building import Priced
from pbee.structure.model.response import Outcome
from pbee.structure.model.structure import Structure

STRUCTURAL = "structural"
# The component, the group and the storey that a replacement is put down to. No category's name has a space.
WHOLE = "building replacement"
IRREPARABLE = "irreparable_drift"
# A light and a heavy shaking, in SI, at which a sample's components show how frail and how dear they are.
_PROBES = ({"PFA": 4.0, "PFV": 0.3, "ratio": 0.004}, {"PFA": 12.0, "PFV": 1.0, "ratio": 0.015})
_NUMBERS_AT_ONCE = 2_000_000

Appraisal = dict[str, Array]


def joined(batches: list[Appraisal]) -> Appraisal:
    return {name: np.concatenate([batch[name] for batch in batches]) for name in batches[0]}


class Fate(StrEnum):
    REPAIRED = "repaired"
    COLLAPSED = "collapsed"
    IRREPARABLE = "irreparable"
    TOTAL_LOSS = "total-loss"
    UNKNOWN = "unknown"


class Bill(NamedTuple):
    """Under one damage model, and after any insurance. The bounds differ only if the analysis failed."""

    least: Array
    most: Array
    component: Array
    storey: Array
    """Without a replacement, which belongs to no storey."""
    ground_up: Array
    replaced: Array
    """1 or 0. A failed analysis costs between its damage so far and everything, and 1/2 errs least at worst."""
    fate: Indices

    @property
    def loss(self) -> Array:
        return (self.least + self.most) / 2


class Pricing:
    def __init__(self, building: Priced, structure: Structure, structural: list[str], terms: Terms) -> None:
        """`structural` names the models whose damage indices the records hold."""
        self.building, self.structural, self.terms = building, structural, terms
        if terms.insured and len(moneys := {str(money_of(self.building, model)) for model in terms.damage}) > 1:
            raise InputError(
                f"the damage models price in {' and '.join(sorted(moneys))}, so one deductible or limit cannot serve "
                "both. Give one model."
            )
        components = self.building.nonstructural
        self.categories = [Category(name, c.demand, np.array(c.damage_ratio)) for name, c in components.items()]
        self.stocks = []
        for component in components.values():
            quantities = np.zeros(self.building.storey_count)
            for quantity in component.quantities:
                quantities[np.array(quantity.storeys) - 1] = quantity.each
            self.stocks.append(Stock(quantities, np.array(component.unit_cost)))
        self.members = structure.assessed
        self._kinds = list(dict.fromkeys(member.kind for member in structure.members))
        self._member_costs = np.array([member.replacement_cost for member in structure.members])
        # Sums members' costs by kind, and then by storey.
        self._sums = np.zeros((len(structure.members), len(self._kinds) + self.building.storey_count))
        for number, member in enumerate(structure.members):
            self._sums[number, [self._kinds.index(member.kind), len(self._kinds) + member.storey - 1]] = 1

    @property
    def variables(self) -> dict[str, Variable]:
        errors = {f"error_{name}": variable for name, variable in self.building.model_errors}
        return errors | {IRREPARABLE: self.building.replacement.irreparable_drift}

    @property
    def vectors(self) -> dict[str, int]:
        """FEMA P-58's part of a sample's vector, with each name's length."""
        return repairs.variables(self.terms.inventory) if self.terms.inventory else {}

    @functools.cached_property
    def aftermath(self) -> Aftermath | None:
        inventory, occupancy, p58 = self.terms.inventory, self.building.occupancy, self.building.p58
        if not (inventory and occupancy and p58):
            return None
        dollar = {unit.upper(): rate for unit, rate in p58.exchange.items()}.get("USD_2011", 1.0)
        return Aftermath(inventory, occupancy, p58.replacement_cost, dollar)

    @property
    def batch_size(self) -> int:
        return int(np.clip(_NUMBERS_AT_ONCE // (sum(self.vectors.values()) or 1), 1, 250))

    def components(self, model: str) -> dict[str, str]:
        """Each one's name and group."""
        if model == P58 and self.terms.inventory:
            return {c.name: c.group for c in self.terms.inventory.components} | {WHOLE: WHOLE}
        groups = {f"structural {kind}s": STRUCTURAL for kind in self._kinds} | {c.name: c.name for c in self.categories}
        return groups | ({WHOLE: WHOLE} if self._priced_whole(model) else {})

    def _priced_whole(self, model: str) -> bool:
        """Whether a lost building is one item, and not each of its members and categories."""
        return self.terms.replaces(model) or collapse_cost(self.building) is not None

    def by_group(self, model: str, bill: Bill) -> dict[str, Array]:
        groups = np.array(list(self.components(model).values()), str)
        names = dict.fromkeys([STRUCTURAL, *groups.tolist()])
        return {name: bill.component[:, groups == name].sum(axis=1) for name in names}

    @functools.cached_property
    def values(self) -> Array:
        """What the structure, and then each category, costs to replace at the building file's prices."""
        parts = self._everything(Errors())[0][0]
        return np.array([parts[: len(self._kinds)].sum(), *parts[len(self._kinds) :]])

    def replacement_cost(self, model: str) -> float:
        if model == P58 and self.building.p58:
            return self.building.p58.replacement_cost
        return (self._priced_whole(model) and self.building.replacement.cost) or float(self.values.sum())

    def appraise(self, records: Record, draw: repairs.Draw, whole: bool = False) -> Appraisal:
        """The slow part, which no model error bears on: non-structural damage ratios, and FEMA P-58's repairs.

        The `whole` has what no loss needs too: the costs for the ranking, and any casualties and days out of use.
        """
        appraisal = {}
        if not isinstance(self.terms.nonstructural.function, Stored):
            appraisal["damage_ratio"] = np.array([self._damage_ratios(record) for record in records])
        if inventory := self.terms.inventory:
            demands, draw = p58_demands(records), functools.cache(draw)
            if demands:
                inventory.columns(demands, f"the model of {self.building.name}")
            # A demand that is missing here is that of analyses which gave no response.
            wanted = {component.reads(place) for component in inventory.components for place in component.placements}
            known: dict[Demand, Array] = dict.fromkeys(wanted, np.zeros(len(records)))
            known |= {demand: np.nan_to_num(values) for demand, values in demands.items()}
            damages = list(repairs.damages(inventory, known, draw))
            appraisal |= repairs.repair(inventory, damages)._asdict()
            if not whole:
                return appraisal
            if self.aftermath:
                appraisal |= self.aftermath.if_standing(damages, draw, ~ended(records, Outcome.COLLAPSED))
            probes = [{d: np.full(len(records), p.get(d.kind, p["ratio"])) for d in wanted} for p in _PROBES]
            probed = [repairs.repair(inventory, repairs.damages(inventory, probe, draw)) for probe in probes]
            appraisal["probe_cost"] = np.column_stack([each.component_cost.sum(axis=1) for each in probed])
        return appraisal

    def _damage_ratios(self, record: Record) -> Array:
        ratios = np.full((len(self.categories), self.building.storey_count), np.nan)
        for row, category in zip(ratios, self.categories if np.isfinite(record["periods"][0]) else (), strict=False):
            names = ("peak_drift", "residual_drift", "peak_floor_acceleration_g")
            demands = Demands(*(record[name].max(axis=1) for name in names))
            row[:] = np.minimum(self.terms.nonstructural(demands, category, count=len(row), each="storey"), 1)
        return ratios

    def settle(self, model: str, records: Record, appraisal: Appraisal, values: Mapping[str, Array]) -> Bill:
        """`values` has each of `variables`: one a sample, or one for all."""
        errors = Errors(*(values[f"error_{name}"] for name in Errors._fields))
        if model == P58:
            component, storey = appraisal["component_cost"], appraisal["storey_cost"]
        else:
            indices = records["damage_index"][:, self.structural.index(model)]
            component, storey = self._published(indices, self.members, appraisal["damage_ratio"], errors)
        repair, condemned = component.sum(axis=1), np.zeros((2, len(records)), bool)
        whole: tuple[Array, Array]
        if WHOLE in self.components(model):
            component = np.pad(component, ((0, 0), (0, 1)))
            whole = self.replacement_cost(model) * np.eye(component.shape[1])[-1:], np.zeros((1, storey.shape[1]))
        else:
            whole = self._everything(errors)
        failed, collapsed = ended(records, Outcome.FAILED), ended(records, Outcome.COLLAPSED)
        if self.terms.replaces(model):
            condemned[0] = ~failed & (records["residual_drift"].max(axis=(1, 2)) > values[IRREPARABLE])
            condemned[1] = repair >= self.building.replacement.total_loss_threshold * self.replacement_cost(model)
        fates = [Fate.COLLAPSED, Fate.UNKNOWN, Fate.IRREPARABLE, Fate.TOTAL_LOSS]
        fate = np.select([collapsed, failed, *condemned], [list(Fate).index(f) for f in fates])
        lost = collapsed | condemned.any(axis=0)
        replaced = np.where(lost, 1.0, 0.5 * failed)
        ends = np.where([lost, lost | failed], whole[0].sum(axis=1), repair)
        least, most = np.sort(self.terms.covered(ends), axis=0)
        ground_up = ends.mean(axis=0)
        # Insurance pays the same part of every item.
        paid = np.divide((least + most) / 2, ground_up, out=np.ones(len(records)), where=ground_up > 0)
        component, storey = (
            paid[:, None] * ((1 - replaced[:, None]) * repaired + replaced[:, None] * renewed)
            for repaired, renewed in zip((component, storey), whole, strict=True)
        )
        return Bill(least, most, component, storey, ground_up, replaced, fate)

    def _everything(self, errors: Errors) -> tuple[Array, Array]:
        """Every member and category renewed. Only the errors of cost bear on it."""
        errors = errors._replace(structural_damage=0.0, nonstructural_damage=0.0)
        count, ratios = len(self._member_costs), np.ones((1, len(self.stocks), self.building.storey_count))
        return self._published(np.ones((1, count)), np.arange(count), ratios, errors)

    def _published(self, indices: Array, members: Indices, ratios: Array, errors: Errors) -> tuple[Array, Array]:
        """By component and by storey. An analysis that gave no response shows no damage."""
        sums = member_costs(np.nan_to_num(indices), self._member_costs[members], errors) @ self._sums[members]
        kinds, storeys = np.split(sums, [len(self._kinds)], axis=1)
        placed = [stock.costs(np.nan_to_num(ratios[:, n]), errors) for n, stock in enumerate(self.stocks)]
        return np.column_stack([kinds, *(costs.sum(axis=1) for costs in placed)]), storeys + sum(placed)

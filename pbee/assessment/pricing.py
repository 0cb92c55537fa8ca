"""From one response to damage and loss."""

from dataclasses import dataclass

import numpy as np

from pbee.damage import Category, Demands
from pbee.damage.hinges import read_hinges
from pbee.damage.plugins import Plugin
from pbee.loss.repair import Errors, Stock, structural_cost
from pbee.quantities import GRAVITY, Array
from pbee.structure.response import Outcome, Response
from pbee.structure.structures import AnyFrame, AnyModel

STRUCTURAL = "structural"


@dataclass(frozen=True, eq=False)
class Consequences:
    """Losses are [damage model, group]. The bounds differ from the loss only if the analysis failed."""

    damage_index: Array
    """[damage model, assessed member]"""
    damage_ratio: Array
    """[category, storey]"""
    least_loss: Array
    most_loss: Array

    @property
    def loss(self) -> Array:
        """A failed analysis costs between its damage so far and everything. Midway errs least at worst."""
        return (self.least_loss + self.most_loss) / 2


class Pricing:
    """The groups of loss are the structure, then each non-structural category."""

    def __init__(self, frame: AnyFrame, structural: tuple[Plugin, ...], nonstructural: Plugin) -> None:
        self.structural, self.nonstructural = structural, nonstructural
        components = frame.building.nonstructural
        self.groups = [STRUCTURAL, *components]
        self.categories = [Category(name, c.demand, np.array(c.damage_ratio)) for name, c in components.items()]
        self.stocks = []
        for component in components.values():
            quantities = np.zeros(frame.building.storey_count)
            for quantity in component.quantities:
                quantities[np.array(quantity.storeys) - 1] = quantity.each
            self.stocks.append(Stock(quantities, np.array(component.unit_cost)))
        self.members, self._first_hinges = np.unique(frame.hinge_members, return_index=True)
        self._member_costs = np.array([member.group.replacement_cost for member in frame.members])

    def replacement(self, errors: Errors) -> Array:
        """Of every member and every category, by group. Only the errors of cost bear on it."""
        errors = errors._replace(structural_damage=0.0, nonstructural_damage=0.0)
        structure = structural_cost(np.ones_like(self._member_costs), self._member_costs, errors)
        return np.array([structure, *(stock.cost(np.ones_like(stock.quantities), errors) for stock in self.stocks)])

    def unknown(self, errors: Errors) -> Consequences:
        """Of an analysis that gave no response at all."""
        most = np.tile(self.replacement(errors), (len(self.structural), 1))
        return Consequences(np.array(np.nan), np.array(np.nan), np.zeros_like(most), most)

    def __call__(self, model: AnyModel, response: Response, errors: Errors) -> Consequences:
        indices = np.zeros((len(self.structural), len(self.members)))
        if len(self.members):
            history, capacity = read_hinges(model.hinge_properties, response)
            for row, plugin in zip(indices, self.structural, strict=True):
                by_hinge = plugin(history, capacity, count=len(model.frame.hinge_members), each="hinge")
                row[:] = np.maximum.reduceat(by_hinge, self._first_hinges)
        ratios = np.zeros((len(self.categories), len(response.peak_drift)))
        for row, category in zip(ratios, self.categories, strict=True):
            demands = Demands(
                response.peak_drift.max(axis=1),
                response.residual_drift.max(axis=1),
                response.peak_floor_acceleration.max(axis=1) / GRAVITY,
            )
            row[:] = np.minimum(self.nonstructural(demands, category, count=len(row), each="storey"), 1)
        others = [stock.cost(row, errors) for stock, row in zip(self.stocks, ratios, strict=True)]
        costs = self._member_costs[self.members]
        least = most = np.array([[structural_cost(row, costs, errors), *others] for row in indices])
        if response.outcome is not Outcome.CONVERGED:
            most = np.tile(self.replacement(errors), (len(indices), 1))
        if response.outcome is Outcome.COLLAPSED:
            least = most
        return Consequences(indices, ratios, least, most)

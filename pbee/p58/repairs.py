"""From demands to damage states, and on to repair cost, time and carbon."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np
from scipy import special

from pbee.p58.inventory import VERTICAL, Component, Demand, Inventory
from pbee.p58.library import MEASURES, LimitState
from pbee.quantities import Array

NONDIRECTIONAL = 1.2
_NUMBERS_AT_ONCE = 1_000_000

Demands = Mapping[Demand, Array]
# So many of a named variable's numbers for each sample, as the probabilities of standard normal ones.
Draw = Callable[[str, int], Array]


class Damage(NamedTuple):
    """Of one component."""

    quantity: Array
    """In each damage state: [state, sample, placement]"""
    repairs: Array
    """[measure, state, sample, placement]"""


class Repairs(NamedTuple):
    """The first axis is the sample. What stands on the roof counts with the top storey."""

    component_cost: Array
    storey_cost: Array
    time: Array
    """Worker-days, one storey after another."""
    parallel_time: Array
    """Worker-days on the storey, or roof, that needs most."""
    carbon: Array


def variables(inventory: Inventory) -> dict[str, int]:
    """The name of each component's part of a sample's vector, and its length."""
    return {f"p58 {component.name.upper()}": sum(_lengths(component)) for component in inventory.components}


def batch_size(inventory: Inventory) -> int:
    """As many samples as keep one component's damage to some tens of megabytes."""
    return max(_NUMBERS_AT_ONCE // max(variables(inventory).values()), 1)


def _lengths(component: Component) -> list[int]:
    """A capacity a block, then for each placement a quantity, and a deviation for each measure and damage state."""
    places, states = len(component.placements), len(component.consequences["cost"])
    return [sum(placement.blocks for placement in component.placements), places, len(MEASURES) * states * places]


def damages(inventory: Inventory, demands: Demands, draw: Draw) -> Iterator[Damage]:
    for component, (name, length) in zip(inventory.components, variables(inventory).items(), strict=True):
        yield _damage(component, demands, draw(name, length))


def repair(inventory: Inventory, found: Iterable[Damage]) -> Repairs:
    by_component, by_location = [], np.zeros(())
    for component, damage in zip(inventory.components, found, strict=True):
        placed = damage.repairs.sum(axis=1)
        by_component.append(placed[0].sum(axis=1))
        by_location = by_location + placed @ component.by_location(inventory.storeys)
    cost, time, carbon = by_location
    cost[:, -2] += cost[:, -1]
    return Repairs(np.column_stack(by_component), cost[:, :-1], time.sum(axis=1), time.max(axis=1), carbon.sum(axis=1))


def _damage(component: Component, demands: Demands, chances: Array) -> Damage:
    capacities, sizes, deviations = np.split(chances, np.cumsum(_lengths(component))[:2], axis=1)
    placements = component.placements
    quantity = np.column_stack(
        [p.quantity * scatter(p.family, p.dispersion, size) for p, size in zip(placements, sizes.T, strict=True)]
    )
    demand = np.column_stack([_demand(demands, component.reads(placement)) for placement in placements])
    blocks = np.array([placement.blocks for placement in placements])
    # A block's one number decides all of its limit states, and which of their exclusive damage states it takes.
    reached = [
        np.add.reduceat(
            capacities < np.repeat(chance, blocks, axis=1), blocks.cumsum() - blocks, axis=1, dtype=np.int32
        )
        for chance in _at_least(component.fragility.limit_states, demand)
    ]
    deviations = deviations.reshape(len(chances), len(MEASURES), len(reached), len(placements))
    quantities = -np.diff(reached, axis=0, append=0) / blocks * quantity
    result = np.zeros((len(MEASURES), *quantities.shape))
    for state, damaged in enumerate(quantities):
        # Economies of scale go by the whole building's quantity in this damage state.
        whole, hit = damaged.sum(axis=1), np.nonzero(damaged > 0)
        amounts = damaged[hit]
        for number, measure in enumerate(MEASURES):
            if (unit := component.consequences.get(measure, [None] * len(reached))[state]) is not None:
                median = np.interp(whole, unit.quantities, unit.medians)[hit[0]]
                factor = scatter(unit.family, unit.dispersion, deviations[:, number, state][hit])
                result[number, state][hit] = amounts * median * factor
    return Damage(quantities, result)


def _demand(demands: Demands, wanted: Demand) -> Array:
    if wanted.direction:
        return demands[wanted]
    either = [demands[other] for n in range(VERTICAL) if (other := wanted._replace(direction=n)) in demands]
    return NONDIRECTIONAL * np.max(either, axis=0)


def _at_least(limit_states: tuple[LimitState, ...], demand: Array) -> list[Array]:
    """The chance of each damage state or a later one. Where curves cross, the higher limit state prevails."""
    chances: list[Array] = []
    later, logarithm = np.zeros_like(demand), np.log(np.maximum(demand, 1e-300))
    for state in reversed(limit_states):
        if state.family == "deterministic":
            exceeded = 1.0 * (demand > state.median)
        else:
            beyond = logarithm - np.log(state.median) if state.family == "lognormal" else demand / state.median - 1
            exceeded = special.ndtr(beyond / state.dispersion)
        own = np.maximum(exceeded - later, 0)
        chances += [later + share * own for share in np.cumsum(state.weights[::-1])]
        later = chances[-1]
    return chances[::-1]


def scatter(family: str, dispersion: float, chances: Array) -> Array:
    """A factor on the median. A normal one is truncated at zero."""
    if family == "lognormal":
        return np.exp(dispersion * special.ndtri(chances))
    if family == "normal":
        return 1 - dispersion * special.ndtri((1 - chances) * special.ndtr(1 / dispersion))
    return np.ones_like(chances)

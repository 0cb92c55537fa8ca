"""What an earthquake means for a building's people, whether it is repaired or replaced."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from pbee.errors import NotInstalled
from pbee.p58 import casualties, population
from pbee.p58.inventory import Inventory
from pbee.p58.repairs import Damage, Draw
from pbee.quantities import Array, Flags
from pbee.recovery import columns
from pbee.recovery.downtime import STATES, TENANTS, Downtime
from pbee.structure.buildings.occupancy import Occupancy

_CONTRACTORS = {"retainer": "a contractor on retainer", "good": "a known contractor", "none": "no contractor in view"}


class Harm(NamedTuple):
    peak_casualties: Array
    """Had the earthquake come at the busiest hour: [sample, kind, cause]"""
    storey_days: Array
    """[sample, state, storey], for those states that can be computed."""
    unsafe: Array


@dataclass(frozen=True, eq=False)
class Aftermath:
    inventory: Inventory
    occupancy: Occupancy
    replacement_cost: float
    dollar: float = 1.0
    """The worth of a US dollar of 2011 in the inventory's money."""

    @cached_property
    def _downtime(self) -> Downtime:
        return Downtime(self.inventory, self.occupancy, self.replacement_cost, self.dollar)

    @cached_property
    def not_computed(self) -> dict[str, str]:
        """Why, for each state of recovery that is not."""
        if not columns.installed():
            return dict.fromkeys(STATES, str(NotInstalled("Downtime needs the package atc138", "recovery")))
        if not self._downtime.matches:
            return dict.fromkeys(STATES, "Downtime is not computed: ATC-138 knows none of the components.")
        if self.occupancy.name not in TENANTS:
            lack = "ATC-138 has the needs of offices and homes alone"
            return {"functional": f"Functional recovery is not computed for the {self.occupancy.name}: {lack}."}
        return {}

    @property
    def states(self) -> list[str]:
        return [state for state in STATES if state not in self.not_computed]

    def if_standing(self, damages: Sequence[Damage], draw: Draw, standing: Flags) -> dict[str, Array]:
        """The slow part, for `settle`."""
        nothing = np.zeros((len(standing), 0, self.inventory.storeys)), np.zeros(len(standing))
        days, unsafe = self._downtime(damages, draw, standing) if self.states else nothing
        return {
            "falling": casualties.from_components(self.inventory, self.occupancy, damages, draw),
            "repair_days": days[:, [STATES.index(state) for state in self.states]],
            "placarded": unsafe,
        }

    def settle(self, found: Mapping[str, Array], collapsed: Array, replaced: Array) -> Harm:
        """Both are 1 or 0, or 1/2 where an analysis failed."""
        crushed = casualties.in_collapse(self.occupancy, self.inventory.storeys)
        harmed = np.stack([collapsed[:, None] * crushed, (1 - collapsed[:, None]) * found["falling"]], axis=-1)
        share = replaced[:, None, None]
        days = (1 - share) * found["repair_days"] + share * self.occupancy.replacement_days
        return Harm(harmed, days, (1 - replaced) * found["placarded"] + replaced)

    def realise(self, damages: Sequence[Damage], draw: Draw, collapsed: Flags, replaced: Flags) -> dict[str, Array]:
        """Each sample's totals, at an hour of its own."""
        harm = self.settle(self.if_standing(damages, draw, ~replaced), 1.0 * collapsed, 1.0 * replaced)
        hours = population.presence(self.occupancy.name)
        present = hours[(draw("hour", 1)[:, 0] * len(hours)).astype(int)]
        totals = dict(zip(casualties.KINDS, harm.peak_casualties.sum(axis=2).T * present, strict=True))
        totals |= {f"{state}_days": harm.storey_days[:, place].max(axis=1) for place, state in enumerate(self.states)}
        return totals | ({"unsafe_placard": harm.unsafe} if self.states else {})

    @property
    def notes(self) -> dict[str, Any]:
        """What the user must know."""
        warnings = [*dict.fromkeys(self.not_computed.values()), *casualties.warnings(self.inventory, self.occupancy)]
        if self.states:
            known = {match.number for match in self._downtime.matches}
            if others := [c.name for number, c in enumerate(self.inventory.components) if number not in known]:
                warnings.append(f"ATC-138 does not know these components, so they add no days: {', '.join(others)}.")
        assumptions = [*self.occupancy.assumed, *self._assumptions()]
        return {"not_computed": self.not_computed, "warnings": warnings, "assumptions": assumptions}

    def _assumptions(self) -> list[str]:
        use, peak = self.occupancy, population.peak(self.occupancy, self.inventory.storeys).sum()
        mean = peak * population.presence(use.name).mean()
        origin = "by FEMA P-58" if use.peak_population is None else "as given"
        said = [
            f"The building holds {peak:,.0f} people at its peak, {origin}, and {mean:,.0f} on average over FEMA's "
            f"hours, days and months for its use, {use.name}. People outside are not counted.",
            f"A collapse is of the whole building. It kills {100 * use.collapse_death_rate:g}% of those inside, and "
            f"seriously injures {100 * use.collapse_injury_rate:g}%. Falling components have FEMA P-58's rates.",
        ]
        prepared = [
            _CONTRACTORS[use.contractor],
            f"{'an' if use.engineer_on_retainer else 'no'} engineer on retainer",
            f"{'an' if use.own_inspector else 'no'} inspector of their own",
        ]
        return said + bool(self.states) * [
            f"A building that is replaced is out of use for {use.replacement_days:,.0f} days.",
            f"Recovery has ATC-138's delays, for an owner with {', '.join(prepared)}, and cash for repairs of up to "
            f"{100 * use.cash_at_hand:g}% of the replacement cost. Power, water and gas stay on, no part has a long "
            "delivery time, and the rest of the region does not compete for workers.",
            f"For recovery, each floor is one tenant on a square plan, with storeys of {use.storey_height:g} m, "
            f"bays of {use.bay_area:g} m2, two entrances, and at least two stairs.",
        ]

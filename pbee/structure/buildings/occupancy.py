"""The [occupancy] table: what a building is used for, and so who is in it and what it takes to reopen."""

from typing import Annotated, Any, Literal, get_args

import numpy as np
from pydantic import BeforeValidator, Field

from pbee.quantities import Array
from pbee.support.toml import NotNegative, Positive, Table, suggest

Use = Literal["office", "apartment", "hospitality", "retail", "school", "healthcare", "laboratory", "warehouse"]
USES = get_args(Use)
_OTHER_NAMES = {"residential": "apartment", "hotel": "hospitality", "hospital": "healthcare", "shop": "retail"}


def use_named(name: Any) -> str:
    word = str(name).strip().lower().removesuffix("s")
    if (word := _OTHER_NAMES.get(word, word)) not in USES:
        raise ValueError(f"there is no occupancy {str(name)[:40]!r}. {suggest(str(name), USES)}")
    return word


def _listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


Area = Annotated[Positive, Field(ge=10, le=100_000)]
Share = Annotated[NotNegative, Field(le=1)]


class Occupancy(Table):
    name: Annotated[Use, BeforeValidator(use_named)]
    floor_area: Annotated[tuple[Area, ...], BeforeValidator(_listed), Field(min_length=1)]
    """In m2: of every floor, or of each from the ground up."""
    replacement_days: Annotated[Positive, Field(le=10_000)]
    peak_population: Annotated[NotNegative, Field(le=1e6)] | None = None
    """Of the whole building. None is FEMA P-58's for its area."""
    # Hazus 6.1's, for the people in a collapsed building: severity 4, and severities 2 and 3.
    collapse_death_rate: Share = 0.10
    collapse_injury_rate: Share = 0.25
    storey_height: Annotated[Positive, Field(ge=1, le=30)] = 3.7
    bay_area: Annotated[Positive, Field(le=1000)] = 50.0
    contractor: Literal["retainer", "good", "none"] = "good"
    engineer_on_retainer: bool = False
    own_inspector: bool = False
    cash_at_hand: Share = 0.02
    """As a share of the replacement cost. Dearer repairs wait for a loan."""
    assumed: tuple[str, ...] = ()
    """Sentences for the report's list of assumptions."""

    def areas(self, storeys: int) -> Array:
        return np.broadcast_to(self.floor_area, storeys).astype(float)

    def check(self, storeys: int) -> None:
        if len(self.floor_area) not in (1, storeys):
            raise ValueError(
                f"occupancy.floor_area lists {len(self.floor_area)} floors, and there are {storeys} storeys. "
                "Give one area, or one for each"
            )
        if self.collapse_death_rate + self.collapse_injury_rate > 1:
            raise ValueError("occupancy's collapse_death_rate and collapse_injury_rate add up to over 1. Lower one")

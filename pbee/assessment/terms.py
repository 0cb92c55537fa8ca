"""The terms that a run is priced on: its damage models, the rule of replacement, and any insurance."""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pbee.damage import plugins
from pbee.damage.plugins import P58, ModelSpec, Plugin
from pbee.errors import InputError
from pbee.p58.inventory import Inventory, read_inventory
from pbee.p58.library import Library
from pbee.quantities import Array
from pbee.structure.buildings.building import Building, Priced

DEFAULT_DAMAGE = "mehanny-deierlein"
Paths = str | Path | Sequence[str | Path]


class Money(NamedTuple):
    currency: str
    price_year: int | None

    def __str__(self) -> str:
        return f"{self.price_year} {self.currency}" if self.price_year else self.currency


@dataclass(frozen=True, eq=False)
class Terms:
    damage: tuple[str, ...] = (DEFAULT_DAMAGE,)
    """The models' names. The first makes the headline figures."""
    nonstructural: Plugin = field(default_factory=lambda: plugins.nonstructural("ferritto"))
    inventory: Inventory | None = None
    replacement: bool | None = None
    """Whether residual drift and the total-loss threshold can condemn the building. None: in FEMA P-58 alone."""
    deductible: float = 0.0
    limit: float | None = None

    def __post_init__(self) -> None:
        if not 0 <= self.deductible < math.inf:
            raise InputError(f"the deductible is {self.deductible:g}. Give an amount, 0 or more.")
        if self.limit is not None and not self.limit > 0:
            raise InputError(f"the limit is {self.limit:g}. Give an amount above 0.")
        object.__setattr__(self, "deductible", float(self.deductible))
        object.__setattr__(self, "limit", None if self.limit in (None, math.inf) else float(self.limit or 0))

    @property
    def insured(self) -> bool:
        return self.deductible > 0 or self.limit is not None

    def covered(self, loss: Array) -> Array:
        """What a policy pays for one earthquake."""
        return np.clip(loss - self.deductible, 0, self.limit)

    def replaces(self, model: str) -> bool:
        return model == P58 if self.replacement is None else self.replacement


def money_of(building: Priced, model: str) -> Money:
    priced = building.p58 if model == P58 and building.p58 else building
    return Money(priced.currency, priced.price_year)


def collapse_cost(building: Priced) -> float | None:
    """The stated replacement. None if a collapse costs the listed members and categories instead.

    So it does in the thesis, whose tower is shipped: that file's replacement cost is not the thesis's. Its variants
    are priced as it is, so that they can be compared with it, until they state another cost.
    """
    stated = building.replacement.cost
    return None if stated is None or _valuation(building) == _tower_valuation() else stated


def _valuation(building: Priced) -> tuple[object, ...]:
    return building.replacement.cost, building.currency, building.price_year, building.storey_count


@functools.cache
def _tower_valuation() -> tuple[object, ...]:
    return _valuation(Building.load("tower"))


def usual_damage(building: Priced) -> str:
    return P58 if building.p58 and building.p58.default else DEFAULT_DAMAGE


def as_list(specs: ModelSpec | Sequence[ModelSpec]) -> list[ModelSpec]:
    return [specs] if isinstance(specs, str) or callable(specs) else list(specs)


def check_names(names: Sequence[str]) -> tuple[str, ...]:
    if not names:
        raise InputError(f"no damage model is given. Name one, such as {DEFAULT_DAMAGE}.")
    for name in names:
        if names.count(name) > 1:
            raise InputError(f"two damage models are called {name!r}. Give each once, under a name of its own.")
    return tuple(names)


def damage_models(specs: ModelSpec | Sequence[ModelSpec]) -> tuple[tuple[str, ...], tuple[Plugin, ...]]:
    """All their names, and those that read members' histories. One of these always runs, for a later repricing."""
    found = [None if spec == P58 else plugins.structural(spec) for spec in as_list(specs)]
    names = check_names([plugin.name if plugin else P58 for plugin in found])
    return names, tuple(filter(None, found)) or (plugins.structural(DEFAULT_DAMAGE),)


def with_tables(
    building: Priced,
    names: Sequence[str],
    components: str | Path | None = None,
    fragilities: Paths = (),
    consequences: Paths = (),
) -> Priced:
    """These components take the place of the building file's, and these tables come before its own."""
    if P58 not in names:
        if components or fragilities or consequences:
            raise InputError(f"component tables are for FEMA P-58. Add --damage {P58}, or leave them out.")
        return building
    if building.p58 is None:
        raise InputError(
            f"{building.name} has no [p58] table. Add one to its file, with `components` and `replacement_cost`, or "
            "have one written: pbee init FOLDER --from FILE --occupancy office --floor-area M2"
        )
    changes: dict[str, object] = {"components": str(Path(components).absolute())} if components else {}
    for key, paths in (("fragilities", fragilities), ("consequences", consequences)):
        given = [str(Path(path).absolute()) for path in ([paths] if isinstance(paths, str | Path) else paths)]
        changes[key] = (*given, *getattr(building.p58, key))
    return building.model_copy(update={"p58": building.p58.model_copy(update=changes)})


def inventory_of(building: Priced, names: Sequence[str] = (P58,)) -> Inventory | None:
    if P58 not in names or (p58 := building.p58) is None:
        return None
    # Only a shipped file's path is still relative.
    library = Library(*([Building.folder / name for name in files] for files in (p58.fragilities, p58.consequences)))
    money = f"{p58.currency}_{p58.price_year}"
    return read_inventory(Building.folder / p58.components, building.storey_count, library, money, p58.exchange)

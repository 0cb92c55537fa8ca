"""A building's components, where they are, and all that the tables say of them."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np
from pydantic import Field

from pbee.errors import InputError
from pbee.p58 import blocks, units
from pbee.p58.blocks import MOST_BLOCKS
from pbee.p58.library import FAMILIES, MEASURES, Consequence, Fragility, Library, plain_id
from pbee.p58.rows import NamedRows, listing, read_rows
from pbee.quantities import Array
from pbee.support.delimited import Row
from pbee.support.toml import Table

MOST_STOREYS = 200
VERTICAL = 3
# pelicun lists its checks of the whole building among the components.
WHOLE_BUILDING = ("collapse", "irreparable", "excessiverid")
_NEEDED = ("ID", "Units", "Location", "Direction", "Theta_0")
_OPTIONAL = ("Blocks", "Family", "Theta_1")
# By the UniFormat code that starts an ID.
_GROUPS = {"B.10": "structural", "B": "exterior", "C": "interiors", "D": "services", "E": "contents", "F": "contents"}


class Demand(NamedTuple):
    """Accelerations and velocities count levels from 0, the ground. The others count storeys from 1."""

    kind: str
    location: int
    direction: int

    def __str__(self) -> str:
        return "-".join(map(str, self))


class Placement(Table):
    """A performance group. Its quantity, in SI, is split into blocks that are damaged independently."""

    location: int
    direction: int
    quantity: float
    family: str
    dispersion: float
    blocks: int


class Component(Table):
    name: str
    note: str
    """The first of its rows' comments."""
    fragility: Fragility
    consequences: dict[str, tuple[Consequence | None, ...]]
    placements: tuple[Placement, ...]

    @property
    def group(self) -> str:
        starts = (start for start in _GROUPS if self.name.upper().startswith(start + "."))
        return _GROUPS.get(next(starts, ""), "other")

    @property
    def fema_id(self) -> str:
        """As the library spells it, however the user's table does."""
        return plain_id(self.name).capitalize()

    @property
    def is_femas(self) -> bool:
        return bool(re.fullmatch(r"[A-F](\.[0-9]{2}){2}\.[0-9]{3}[a-z]?", self.fema_id))

    def by_location(self, storeys: int) -> Array:
        """Sums its placements by storey, with the roof last: [placement, location]"""
        return np.eye(storeys + 1)[[placement.location - 1 for placement in self.placements]]

    def reads(self, placement: Placement) -> Demand:
        """Direction 0 is the larger of the two, times 1.2."""
        fragility = self.fragility
        level = placement.location + fragility.offset - (fragility.demand in ("PFA", "PFV"))
        return Demand(fragility.demand, level, placement.direction * fragility.directional)


class Inventory(Table):
    """Complete in itself, so that a run can store it. `money` is a currency and a price year: USD_2011."""

    money: str
    storeys: int
    components: tuple[Component, ...]
    left_out: tuple[str, ...]
    """Components whose fragility or cost is incomplete."""
    notes: tuple[str, ...] = Field((), exclude=True)
    """On how the files were read. They bear on no number, so they do not tell one run from another."""

    @property
    def warnings(self) -> list[str]:
        warnings = []
        if self.left_out:
            names = ", ".join(self.left_out)
            warnings.append(f"These components have an incomplete fragility or no cost, and are left out: {names}.")
        for measure in MEASURES[1:]:
            if lacking := [c.name for c in self.components if measure not in c.consequences]:
                warnings.append(f"These components have no repair {measure}, and add none: {', '.join(lacking)}.")
        return [*warnings, *self.notes]

    def columns(self, available: Collection[Demand], origin: str) -> set[Demand]:
        """Those of the available demands that the components read."""
        used = set()
        for component in self.components:
            for wanted in dict.fromkeys(map(component.reads, component.placements)):
                directions = [wanted.direction] if wanted.direction else range(VERTICAL)
                found = {d for d in available if d[:2] == wanted[:2] and d.direction in directions}
                if not found:
                    raise InputError(
                        f"the component {component.name} needs the demand {wanted}, which {origin} does not give. "
                        "Check its Location and Direction, or remove it."
                    )
                used |= found
        return used


def is_heading(heads: list[str]) -> bool:
    return {"units", "location"} <= set(heads) and len({"id", "direction", "theta_0"} & set(heads)) > 1


def read_table(path: Path) -> NamedRows:
    table = read_rows(path, {"units", "location"}.issubset, ", ".join(_NEEDED), [])
    table.refuse_misspelt([*_NEEDED, *_OPTIONAL])
    if missing := [head for head in _NEEDED if head.lower() not in table.heads]:
        raise InputError(f"{path} has no column {missing[0]}. Add it.")
    if not table.rows:
        raise InputError(f"{path} has no component. Add a row for each.")
    if nameless := next((row for row in table.rows if not table.text(row, "ID")), None):
        raise table.mistake(nameless, "ID is empty. Name the component, or remove the row.")
    return blocks.with_decimal_mark(table)


def table_notes(table: NamedRows) -> list[str]:
    notes, first = table.unread([*_NEEDED, *_OPTIONAL, "Comment"]), dict[tuple[str, ...], int]()
    if twice := [str(row.line) for row in table.rows if first.setdefault(tuple(row.cells), row.line) != row.line]:
        notes.append(f"In {table.path.name}, these lines repeat earlier ones, and count again: {listing(twice)}.")
    if idle := [str(row.line) for row in table.rows if table.given(row, "Theta_1") and not table.given(row, "Family")]:
        notes.append(f"In {table.path.name}, these lines have no Family, so Theta_1 is not used: {listing(idle)}.")
    return notes


def read_inventory(
    path: Path, storeys: int, library: Library, money: str | None = None, exchange: Mapping[str, float] | None = None
) -> Inventory:
    """Costs are in `money`, or else in the tables' own. `exchange` gives the worth in it of a unit of any other."""
    table, rows_of, checks = read_table(path), defaultdict(list), []
    for row in table.rows:
        if (name := table.text(row, "ID")).lower() in WHOLE_BUILDING and not library.consequences(name, "cost", 99):
            checks.append(name)
            continue
        try:
            rows_of[library.spelling(table.text(row, "ID"))].append(row)
        except LookupError as mend:
            raise table.mistake(row, f"there is no component {table.text(row, 'ID')[:40]!r}. {mend}") from None

    components, left_out, total = [], [], 0
    rates = {unit.upper(): rate for unit, rate in (exchange or {}).items()}
    for name, rows in rows_of.items():
        fragility = library.fragility(name)
        count = sum(len(state.weights) for state in fragility.limit_states) if fragility else 0
        found = {m: given for m in MEASURES if count and (given := library.consequences(name, m, count))}
        if fragility is None or "cost" not in found:
            left_out.append(name)
            continue
        money, priced_in = money or found["cost"].unit, found["cost"].unit
        if priced_in != money.upper() and priced_in not in rates:
            raise table.mistake(
                rows[0],
                f"{name} is priced in {priced_in}, and the rest in {money}. Price them alike, or give a rate in the "
                f"building file's [p58]: exchange = {{ {priced_in} = 1.4 }}.",
            )
        consequences = {measure: given.states for measure, given in found.items()}
        rate = 1.0 if priced_in == money.upper() else rates[priced_in]
        consequences["cost"] = tuple(
            state and state.model_copy(update={"medians": tuple(rate * median for median in state.medians)})
            for state in consequences["cost"]
        )
        dimensions = {given.dimension for given in found.values()}
        placed = [placement for row in rows for placement in placements(table, row, storeys, dimensions)]
        if (total := total + sum(placement.blocks for placement in placed)) > MOST_BLOCKS:
            raise InputError(f"{path} has over {MOST_BLOCKS:,} blocks, the limit. Use fewer, larger ones.")
        note = next(filter(None, (table.text(row, "Comment") for row in rows)), "")[:200]
        components.append(
            Component(name=name, note=note, fragility=fragility, consequences=consequences, placements=tuple(placed))
        )
    if money is None or not components:
        incomplete = f" These have an incomplete fragility or no cost: {', '.join(left_out)}." if left_out else ""
        raise InputError(f"{path} has no component that can be priced.{incomplete} Add some.")
    notes = table_notes(table) + library.notes
    notes += [f"pelicun's checks of the whole building are left out: {listing(checks)}."] * bool(checks)
    return Inventory(
        money=money, storeys=storeys, components=tuple(components), left_out=tuple(left_out), notes=tuple(notes)
    )


def placements(table: NamedRows, row: Row, storeys: int, priced_by: Collection[str] = ()) -> list[Placement]:
    try:
        dimension, size = units.of_quantity(table.text(row, "Units"))
    except InputError as error:
        raise table.mistake(row, str(error)) from None
    if other := min(set(priced_by) - {dimension}, default=None):
        raise table.mistake(row, f"its Units are {dimension}, but it is priced by {other}. Give {other}.")
    if any(table.given(row, head) for head in ("TruncateLower", "TruncateUpper")):
        raise table.mistake(row, "pbee truncates a quantity at 0 alone. Empty TruncateLower and TruncateUpper.")
    family = table.choice(row, "Family", FAMILIES)
    dispersion = 0.0 if family == "deterministic" else table.number(row, "Theta_1")
    if dispersion > 5:
        raise table.mistake(row, f"Theta_1 is {dispersion:g}. Give a c.o.v. or log standard deviation, up to 5.")
    words = {"all": f"1--{storeys}", "top": str(storeys), "roof": str(storeys + 1)}
    groups = blocks.groups(table, row)
    return [
        Placement(
            location=location,
            direction=direction,
            quantity=quantity * size,
            family=family if dispersion else "deterministic",
            dispersion=dispersion,
            blocks=count,
        )
        for location in _listed(table, row, "Location", words, range(1, storeys + 2))
        for direction in _listed(table, row, "Direction", {"": "1"}, range(VERTICAL))
        for quantity, count in groups
    ]


def _listed(table: NamedRows, row: Row, head: str, words: dict[str, str], allowed: range) -> list[int]:
    text = given = table.text(row, head).lower()
    for word, meaning in words.items():
        text = re.sub(rf"\b{word}\b" if word else "^$", meaning, text)
    numbers: list[int] = []
    for part in re.split("[,;]", text):
        match = re.fullmatch(r"\s*([0-9]{1,3})(?:\.0)?\s*(?:(?:--?|\u2014)\s*([0-9]{1,3})\s*)?", part)
        numbers += (range(int(match[1]), int(match[2] or match[1]) + 1) if match else None) or [-1]
    if not set(numbers) <= set(allowed) or len(set(numbers)) < len(numbers):
        raise table.mistake(
            row,
            f'{head} is {given[:30]!r}. Give numbers from {allowed[0]} to {allowed[-1]}, each once: 1, "1,2" or 1--2'
            + "".join(f", or {word}" for word in words if word)
            + ".",
        )
    return numbers

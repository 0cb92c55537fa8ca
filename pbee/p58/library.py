"""Fragility and consequence tables: the user's own, then those of simcenter-dlml."""

import functools
import importlib.util
import itertools
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from pbee.errors import InputError, NotInstalled
from pbee.p58 import units
from pbee.p58.rows import NamedRows, listing, read_rows
from pbee.support.delimited import Row, is_too_large, loose_number, to_number
from pbee.support.toml import Table, suggest

MEASURES = ("cost", "time", "carbon")
FAMILIES = ("deterministic", "normal", "lognormal")
_MEASURE_UNITS = {"time": "worker_day", "carbon": "kg"}
_DATASET = "seismic/building/component/FEMA P-58 2nd Edition"
_FRAGILITY_HEADS = ("Demand-Type", "Demand-Unit", "Demand-Offset", "Demand-Directional")
_CONSEQUENCE_HEADS = ("DV-Unit", "Quantity-Unit")
_STATE_HEAD = r"(?:ls|ds)[0-9]{1,2}-(?:family|theta_[01]|damagestateweights)"
# FEMA prints B1031.001 where the library has B.10.31.001.
_FEMA_ID = re.compile(r"^([a-f])([0-9]{2})([0-9]{2})(?=\.[0-9])")
_HAZUS_ID = re.compile(r"(?:STR|NSA|NSD|LF|GF)(?:\..*)?")
_DEMANDS = {
    "peak interstory drift ratio": "PID",
    "story drift ratio": "PID",
    "residual interstory drift ratio": "RID",
    "residual drift ratio": "RID",
    "peak effective drift ratio": "EDR",
    "peak link beam chord rotation": "LBR",
    "peak link rotation angle": "LR",
    "peak floor acceleration": "PFA",
    "peak floor velocity": "PFV",
}


class LimitState(Table):
    """The dispersion is a normal's c.o.v., or a lognormal's log standard deviation. Weights split it into states."""

    family: str
    median: float
    dispersion: float
    weights: tuple[float, ...]


class Fragility(Table):
    demand: str
    offset: int
    directional: bool
    limit_states: tuple[LimitState, ...]


class Consequence(Table):
    """Of one damage state, for a unit of quantity in SI. It is linear between `quantities`, and level outside."""

    family: str
    medians: tuple[float, ...]
    quantities: tuple[float, ...]
    dispersion: float


class Consequences(NamedTuple):
    states: tuple[Consequence | None, ...]
    dimension: str
    unit: str


class _Tables:
    """Rows by ID, from the first table that has it. The library is read only if the user's tables fall short."""

    def __init__(self, paths: Sequence[Path], file: str, heads: Sequence[str]) -> None:
        self.file, self.heads = file, ("ID", *heads, "Incomplete")
        self.notes: list[str] = []
        self.own: dict[str, tuple[NamedRows, Row]] = {}
        for path in paths:
            table = self._read(path)
            if any(head.startswith("lossfunction") for head in table.heads):
                raise InputError(
                    f"{path} has pelicun's loss functions, which pbee does not price. Give fragilities, and "
                    "consequences by damage state."
                )
            table.refuse_misspelt(self.heads)
            if self.heads[2].lower() not in table.heads:
                raise InputError(f"{path} has no column {self.heads[2]}. Add it.")
            self.notes += [f"{path.name} has no rows."] * (not table.rows)
            states = [head for head in table.heads if re.fullmatch(_STATE_HEAD, head)]
            self.notes += table.unread([*self.heads, *states, "Comment"])
            self.own = self._by_id(table) | self.own

    def _read(self, path: Path) -> NamedRows:
        return read_rows(path, {"id", self.heads[1].lower()}.issubset, f"ID and {self.heads[1]}", ["theta_1"])

    def _by_id(self, table: NamedRows) -> dict[str, tuple[NamedRows, Row]]:
        found = {}
        for row in table.rows:
            if (name := plain_id(table.text(row, "ID"))) in found:
                raise table.mistake(row, f"{table.text(row, 'ID')} is there twice. Keep one.")
            found[name] = table, row
        return found

    @functools.cached_property
    def shipped(self) -> dict[str, tuple[NamedRows, Row]]:
        package = importlib.util.find_spec("dlml")
        if package is None or package.origin is None:
            return {}
        # Importing it loads pandas, which takes longer than reading the table.
        path = Path(package.origin).parent / "data" / _DATASET / self.file
        path = path if path.is_file() else importlib.import_module("dlml").get_file(_DATASET, self.file)
        return self._by_id(self._read(path))

    def get(self, name: str) -> tuple[NamedRows, Row] | None:
        return self.own.get(plain_id(name)) or self.shipped.get(plain_id(name))

    @property
    def own_names(self) -> list[str]:
        return [table.text(row, "ID") for table, row in self.own.values()]


def plain_id(name: str) -> str:
    return _FEMA_ID.sub(r"\1.\2.\3", name.lower())


class Library:
    def __init__(self, fragilities: Sequence[Path] = (), consequences: Sequence[Path] = ()) -> None:
        self._fragilities = _Tables(fragilities, "fragility.csv", _FRAGILITY_HEADS)
        self._consequences = _Tables(consequences, "consequence_repair.csv", _CONSEQUENCE_HEADS)
        self.own_fragilities, self.own_consequences = self._fragilities.own_names, self._consequences.own_names
        self.notes = self._fragilities.notes + self._consequences.notes
        """What the user must know of their own tables. It grows as rows are read."""

    def spelling(self, name: str) -> str:
        """A component's ID as its table has it. Raises LookupError, with the mend, if none has."""
        tables = self._fragilities
        if found := tables.get(name):
            return found[0].text(found[1], "ID")
        if _HAZUS_ID.fullmatch(name):
            raise LookupError("That is a Hazus component, and pbee prices FEMA P-58's. Give it tables of your own.")
        if not tables.shipped:
            raise NotInstalled(f"no table of yours has the component {name[:40]}, and FEMA's are not installed", "p58")
        mend = suggest(name, [table.text(row, "ID") for table, row in (tables.shipped | tables.own).values()])
        raise LookupError(mend if mend.endswith("?") else "Check it, or add it in a fragility table of your own.")

    def fragility(self, name: str) -> Fragility | None:
        """None if it is incomplete."""
        table, row = self._fragilities.get(name) or (None, None)
        if table is None or row is None or table.flag(row, "Incomplete"):
            return None
        table.refuse_unsupported(row)
        kind = table.text(row, "Demand-Type")
        if kind.lower() not in _DEMANDS:
            raise table.mistake(row, f"pbee has no demand {kind[:60]!r}. Give one of: {', '.join(_DEMANDS)}.")
        demand = _DEMANDS[kind.lower()]
        try:
            size = units.of_demand(demand, table.text(row, "Demand-Unit"))
        except InputError as error:
            raise table.mistake(row, str(error)) from None
        states = [_limit_state(table, row, f"LS{n}-", size) for n in _numbers(table, row, "ls")]
        if not states:
            raise table.mistake(row, f"{name} has no limit state. Give LS1-Theta_0, or set Incomplete to 1.")
        most, in_words = units.largest(demand)
        if plain_id(name) in self._fragilities.own and states[0].median > most:
            self.notes.append(f"In {table.path.name}, the first capacity of {name} is over {in_words}. Check its unit.")
        return Fragility(
            demand=demand,
            offset=table.whole(row, "Demand-Offset", 0, -2, 2),
            directional=table.flag(row, "Demand-Directional", True),
            limit_states=tuple(states),
        )

    def consequences(self, name: str, measure: str, count: int) -> Consequences | None:
        """Of `count` damage states. None if there are none, or they are incomplete."""
        table, row = self._consequences.get(f"{name}-{measure}") or (None, None)
        if table is None or row is None or table.flag(row, "Incomplete"):
            return None
        table.refuse_unsupported(row)
        unit, given = table.text(row, "DV-Unit").replace("US$", "USD"), _numbers(table, row, "ds")
        if measure == "cost" and not re.fullmatch(r"[^\W\d_]{1,10}_[0-9]{4}", unit):
            raise table.mistake(row, f"DV-Unit is {unit!r}. Give the currency and price year, such as USD_2011.")
        if unit.lower() != _MEASURE_UNITS.get(measure, unit.lower()):
            raise table.mistake(row, f"DV-Unit is {unit!r}. Give {measure} in {_MEASURE_UNITS[measure]}.")
        try:
            dimension, size = units.of_quantity(table.text(row, "Quantity-Unit"))
        except InputError as error:
            raise table.mistake(row, str(error)) from None
        states = [_consequence(table, row, f"DS{n}-", size) if n in given else None for n in range(1, count + 1)]
        if plain_id(f"{name}-{measure}") in self._consequences.own and (
            extra := [f"DS{n}" for n in given if n > count]
        ):
            self.notes.append(f"The fragility of {name} has no {listing(extra)}, so that {measure} is not used.")
        return Consequences(tuple(states), dimension, unit.upper())


def _numbers(table: NamedRows, row: Row, kind: str) -> list[int]:
    """Of the limit or damage states that have any value."""
    matches = [re.fullmatch(kind + r"([0-9]{1,2})-(family|theta_[01])", head) for head in table.heads]
    return sorted({int(match[1]) for match in matches if match and table.given(row, match[0])})


def _dispersion(table: NamedRows, row: Row, prefix: str) -> tuple[str, float]:
    family = table.choice(row, prefix + "Family", FAMILIES)
    dispersion = table.number(row, prefix + "Theta_1", 0.0 if family == "deterministic" else None)
    if dispersion > 5 or (dispersion and family == "deterministic"):
        raise table.mistake(row, f"{prefix}Theta_1 is {dispersion:g}. Give a ratio up to 5, with its {prefix}Family.")
    return family if dispersion else "deterministic", dispersion


def _limit_state(table: NamedRows, row: Row, prefix: str, size: float) -> LimitState:
    family, dispersion = _dispersion(table, row, prefix)
    median, text = table.number(row, prefix + "Theta_0") * size, table.given(row, prefix + "DamageStateWeights")
    weights = [loose_number(part) or 0.0 for part in (text or "1").split("|")]
    if not median:
        raise table.mistake(row, f"{prefix}Theta_0 is 0. Give a capacity above 0.")
    if abs(sum(weights) - 1) > 0.002 or min(weights) < 0:
        raise table.mistake(row, f"{prefix}DamageStateWeights is {text!r}. Give parts that sum to 1: 0.7 | 0.3.")
    return LimitState(
        family=family, median=median, dispersion=dispersion, weights=tuple(w / sum(weights) for w in weights)
    )


def _consequence(table: NamedRows, row: Row, prefix: str, size: float) -> Consequence:
    family, dispersion = _dispersion(table, row, prefix)
    text = table.text(row, prefix + "Theta_0")
    if "|" in text:
        medians, quantities = ([_or_negative(cell) for cell in half.split(",")] for half in text.split("|", 1))
        if max(medians + quantities) > 1e30 or any(map(is_too_large, re.split(r"\s*[|,]\s*", text))):
            raise table.mistake(row, f"{prefix}Theta_0 is {text[:40]!r}, which is over the limit of 1e+30. Check it.")
        rising = all(a <= b for a, b in itertools.pairwise(quantities))
        if len(medians) != len(quantities) or min(medians + quantities) < 0 or not rising:
            raise table.mistake(
                row, f'{prefix}Theta_0 is {text[:40]!r}. Give values, then rising quantities: "10850,7378|3,7".'
            )
    else:
        medians, quantities = [table.number(row, prefix + "Theta_0")], [0.0]
    return Consequence(
        family=family,
        medians=tuple(median / size for median in medians),
        quantities=tuple(quantity * size for quantity in quantities),
        dispersion=dispersion,
    )


def _or_negative(text: str) -> float:
    value = to_number(text.strip())
    return -1.0 if value is None else value

"""pelicun's demand files."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pbee.errors import InputError
from pbee.p58 import units
from pbee.p58.inventory import Demand
from pbee.p58.repairs import Demands
from pbee.p58.rows import NamedRows, read_rows
from pbee.quantities import GRAVITY, Array

_HEAD = re.compile(r"(?:\w+-)?([a-z][\w.]*)-([0-9]{1,3})-([0-3])")
_WRITTEN_UNITS = {"PFA": "g", "PFV": "mps", "LBR": "rad"}
# Beyond these, the units must be wrong.
_LARGEST = {"PFA": 50 * GRAVITY, "PFV": 50.0}


@dataclass(frozen=True, eq=False)
class DemandFile:
    table: NamedRows
    heads: dict[Demand, str]

    @classmethod
    def read(cls, path: Path) -> "DemandFile":
        heading = "heads such as PID-1-1 or 1-PFA-0-2, and then a row of Units"
        table = read_rows(path, lambda heads: any(map(_named, heads)), heading, ["-"])
        heads: dict[Demand, str] = {}
        for head in table.heads:
            if demand := _named(head):
                if demand in heads:
                    raise InputError(f"{path} has two columns of {demand}. Keep one event.")
                heads[demand] = head.upper()
        if not table.rows or "units" not in (cell.lower() for cell in table.rows[0].cells):
            raise InputError(f"{path} has no row of Units under its heads. Add one, such as: Units,g,unitless.")
        if len(table.rows) < 2:
            raise InputError(f"{path} has no demands. Add a row for each analysis.")
        return cls(table, heads)

    @property
    def storeys(self) -> int:
        return max((d.location for d in self.heads if d.kind in ("PID", "PFA", "EDR", "LBR")), default=1)

    def values(self, wanted: Collection[Demand]) -> dict[Demand, Array]:
        """In SI."""
        table, found = self.table, {}
        for demand, head in self.heads.items():
            if demand.kind == "ERROR":
                if failed := next((row for row in table.rows[1:] if table.number(row, head, 0)), None):
                    raise table.mistake(failed, "the analysis is marked as an ERROR. Mend or remove its row.")
            elif demand in wanted:
                try:
                    size = units.of_demand(demand.kind, table.text(table.rows[0], head))
                except InputError as error:
                    raise table.mistake(table.rows[0], f"{head}: {error}") from None
                found[demand] = size * np.array([table.number(row, head) for row in table.rows[1:]])
                if found[demand].max() > _LARGEST.get(demand.kind, 0.5):
                    row = table.rows[1 + found[demand].argmax()]
                    raise table.mistake(
                        row, f"{head} is {table.text(row, head)}, which is too large. Check its unit: 2% is 0.02."
                    )
        return found


def _named(head: str) -> Demand | None:
    match = _HEAD.fullmatch(head.replace(" ", ""))
    return match and Demand(match[1].upper(), int(match[2]), int(match[3]))


def format_demands(demands: Demands) -> str:
    """The text of a file, from demands in SI."""
    names = [_WRITTEN_UNITS.get(demand.kind, "unitless") for demand in demands]
    columns = [values / units.of_demand(d.kind, name) for (d, values), name in zip(demands.items(), names, strict=True)]
    rows = [["", *(f"1-{demand}" for demand in demands)], ["Units", *names]]
    rows += [[str(number), *(f"{value:.7g}" for value in row)] for number, row in enumerate(np.transpose(columns))]
    return "".join(",".join(row) + "\n" for row in rows)

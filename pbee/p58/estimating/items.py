"""Rows of a component file."""

import csv
import io
import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

_MOST_BLOCKS = 12


class Item(NamedTuple):
    """A quantity in one place. Direction 0 is for what has none."""

    name: str
    unit: str
    storey: int
    """One more than the top one is the roof."""
    direction: int
    quantity: float
    comment: str
    block: float = 1.0
    """How much of it is damaged as one."""


def as_csv(items: Iterable[Item], storeys: int, plane: bool) -> str:
    """A plane model has one direction, which then stands for both."""
    totals = Counter[Item]()
    for item in items:
        totals[item._replace(direction=min(item.direction, 2 - plane), quantity=0)] += item.quantity  # type: ignore[assignment]
    places = defaultdict(list)
    for item, quantity in totals.items():
        rounded = quantity if item.unit == "ea" else float(f"{quantity:.3g}")
        places[item._replace(storey=0, quantity=rounded)].append(item.storey)
    writer = csv.writer(text := io.StringIO(), lineterminator="\n")
    writer.writerow(["ID", "Units", "Location", "Direction", "Theta_0", "Blocks", "Comment"])
    for item, numbers in places.items():
        blocks = min(math.ceil(item.quantity / item.block), _MOST_BLOCKS)
        for location in _locations(sorted(numbers), storeys):
            writer.writerow(
                [item.name, item.unit, location, item.direction, f"{item.quantity:g}", blocks, item.comment]
            )
    return text.getvalue()


def _locations(numbers: list[int], storeys: int) -> list[str]:
    """With no single dash, which a spreadsheet would take for a date."""
    if numbers in ([storeys + 1], list(range(1, storeys + 1))):
        return ["roof" if numbers[0] > storeys else "all"]
    firsts, lasts = ([n for n in numbers if n + step not in numbers] for step in (-1, 1))
    return [str(first) if first == last else f"{first}--{last}" for first, last in zip(firsts, lasts, strict=True)]

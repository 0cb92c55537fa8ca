"""pelicun's units, as multiples of SI."""

import re

from pbee.errors import InputError
from pbee.quantities import GRAVITY

_LENGTHS = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254, "inch": 0.0254, "ft": 0.3048}
_QUANTITIES = (
    {"ea": ("a count", 1.0), "lf": ("a length", _LENGTHS["ft"]), "sf": ("an area", _LENGTHS["ft"] ** 2)}
    | {name: ("a length", size) for name, size in _LENGTHS.items()}
    | {f"{name}2": ("an area", size**2) for name, size in _LENGTHS.items()}
    | {f"{name}3": ("a volume", size**3) for name, size in _LENGTHS.items()}
)
_DEMANDS = {
    "PFA": {"g": GRAVITY} | {f"{name}ps2": size for name, size in _LENGTHS.items()},
    "PFV": {f"{name}ps": size for name, size in _LENGTHS.items()},
}
_RATIOS = {"unitless": 1.0, "rad": 1.0}


def of_quantity(text: str) -> tuple[str, float]:
    """What a unit such as "ft2" or "144 SF" measures, and its size."""
    match = re.fullmatch(r"([0-9]{1,6}(?:\.[0-9]+)?)?\s*([a-z]+[23]?)", text.lower())
    if not match or match[2] not in _QUANTITIES or not float(match[1] or 1):
        raise InputError(f"{text[:30]!r} is no unit of quantity. Give one such as ea, m, m2, ft or ft2.")
    dimension, size = _QUANTITIES[match[2]]
    return dimension, size * float(match[1] or 1)


def of_demand(kind: str, text: str) -> float:
    sizes = _DEMANDS.get(kind, _RATIOS)
    if text.lower() not in sizes:
        raise InputError(f"{text[:30]!r} is no unit of {kind}. Give one of: {', '.join(sizes)}.")
    return sizes[text.lower()]

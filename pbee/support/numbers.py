"""Figures as people read them."""

from collections.abc import Callable, Mapping
from typing import Any


def money(value: float) -> str:
    """To three digits, which is more than the sampling gives."""
    if value < 0:
        return f"-{money(-value)}"
    if value >= 100:
        return f"{float(f'{value:.3g}'):,.0f}"
    return f"{value:.3g}" if value >= 0.01 or not value else f"{value:.2f}"


def amount(value: float) -> str:
    """Of days or people, which may be very few."""
    return money(value) if value >= 10 else f"{value:.2g}" if value >= 1e-4 or not value else f"{value:.1e}"


def percent(share: float) -> str:
    if 0 < share < 1e-6:
        return "<0.0001%"
    return f"{100 * share:.0f}%" if share >= 0.0995 else f"{100 * share:.2g}%"


def money_unit(priced: Mapping[str, Any]) -> str:
    """Such as "2011 USD"."""
    return f"{priced['price_year'] or ''} {priced['currency']}".strip()


def interval(estimate: Mapping[str, float], write: Callable[[float], str] = money) -> tuple[str, str]:
    return write(estimate["value"]), f"{write(estimate['low'])} to {write(estimate['high'])}"

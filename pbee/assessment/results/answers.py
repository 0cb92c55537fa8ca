"""What an owner asks, as one table that the report, the terminal and a notebook all show."""

import html
from collections.abc import Callable
from typing import Any, NamedTuple

from pbee.assessment.pricing import WHOLE
from pbee.assessment.results.scenarios import RETURN_PERIODS
from pbee.support.numbers import amount, interval, money, money_unit, percent

STATE_NAMES = {"reoccupancy": "reoccupancy", "functional": "functional recovery", "full": "full repair"}
_BLANK, _LACKING = ("", ""), ("not computed", "")

Data = dict[str, Any]
Cell = tuple[str, str]
"""A figure, and its interval."""


class Answers(NamedTuple):
    heads: list[Cell]
    rows: list[tuple[str, list[Cell]]]
    notes: list[str]


def worth_name(summary: Data) -> str:
    return "replacement" if WHOLE in summary["components"] else "all listed components"


def answers(summary: Data) -> Answers:
    levels, worth = [summary["scenarios"][str(years)] for years in RETURN_PERIODS], summary["replacement_cost"]

    def row(key: str, yearly: Data | None, write: Callable[[float], str], scale: float = 1.0) -> list[Cell]:
        return [interval(yearly, write) if yearly else _BLANK, *(cell(level, key, write, scale) for level in levels)]

    policy = summary["insurance"]
    loss = policy["expected_annual_ground_up_loss"] if policy else summary["expected_annual_loss"]
    share = {end: value / (worth or 1) for end, value in loss.items()}
    rows = [
        (f"Repair cost, {money_unit(summary)}", row("mean_loss_ratio", loss, money, worth)),
        (f"As a share of {worth_name(summary)}", row("mean_loss_ratio", share, percent)),
        ("That share, 90th percentile", row("p90_loss_ratio", None, percent)),
        ("Chance of collapse", row("collapse_probability", summary["annual_collapse_rate"], percent)),
    ]
    if recovery := summary["recovery"]:
        rows.append(("Chance of an unsafe placard", row("unsafe_probability", summary["annual_unsafe_rate"], percent)))
        for state, name in STATE_NAMES.items():
            yearly = recovery[state] and recovery[state]["expected_annual_days"]
            rows.append((f"Days to {name}", row(f"mean_{state}_days", yearly, amount) if yearly else [_LACKING] * 3))
    for kind, name in (("injuries", "Serious injuries"), ("deaths", "Deaths")) if summary["casualties"] else ():
        rows.append((name, row(f"mean_{kind}", summary["casualties"][f"expected_annual_{kind}"], amount)))
    heads = [("In an average year", "")] + [
        (f"{years:,}-year shaking", f"Sa({summary['shaking_period']:g} s) = {at['sa_g']:.2g} g" if at["sa_g"] else "")
        for years, at in zip(RETURN_PERIODS, levels, strict=True)
    ]
    return Answers(heads, rows, list(dict.fromkeys(summary["not_computed"].values())))


def cell(scenario: Data, key: str, write: Callable[[float], str], scale: float = 1.0) -> Cell:
    if scenario[key] is None:
        return _LACKING
    low, high = scenario[f"{key}_interval"]
    return interval({"value": scale * scenario[key], "low": scale * low, "high": scale * high}, write)


def as_html(summary: Data) -> str:
    """For a notebook."""

    def line(label: str, cells: list[Cell], tag: str) -> str:
        each = (
            f"<{tag}>{html.escape(value)}<br><small>{html.escape(spread)}</small></{tag}>" for value, spread in cells
        )
        return f"<tr><th>{html.escape(label)}</th>{''.join(each)}</tr>"

    found = answers(summary)
    said = ["Means, with 95% intervals for sampling error.", *dict.fromkeys([*found.notes, *summary["warnings"]])]
    return (
        f"<p><b>{html.escape(summary['building'])}</b>; {html.escape(summary['site'])}</p>"
        f"<table><thead>{line('', found.heads, 'th')}</thead>{''.join(line(*row, 'td') for row in found.rows)}</table>"
        f"<p><small>{'<br>'.join(map(html.escape, said))}</small></p>"
    )

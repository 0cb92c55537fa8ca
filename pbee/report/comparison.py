"""A building and its alternatives, side by side."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import ticker
from matplotlib.axes import Axes

from pbee.assessment.results.comparison import LETTERS, Comparison
from pbee.report.figures import COLOURS, INK, band, colours, figure, short
from pbee.report.loss_plots import rate_axes, triple
from pbee.report.terminal import print_table, say
from pbee.support.files import write_csv, write_json
from pbee.support.numbers import amount, interval, money, money_unit

FILES = ("comparison.png", "comparison.csv", "comparison.json", "ranking.csv")
_PARTS = {"repair": "repairs", "lost_use": "lost use", "deaths": "deaths", "injuries": "injuries"}

Data = dict[str, Any]


def _as_given(summary: Data) -> list[Data]:
    return sorted(summary["ranking"], key=lambda option: LETTERS.index(option["option"]))


def save_comparison(comparison: Comparison, folder: Path) -> None:
    summary, runs = comparison.summary, comparison.runs
    with figure(folder / FILES[0], summary["site"], 12, 5) as made:
        axes, benefits = made.subplots(1, 2)
        rate_axes(axes, runs[0], max(run.curves["loss"].max() for run in runs))
        for run, option, colour in zip(runs, _as_given(summary), (INK, *COLOURS * len(runs)), strict=False):
            label = f"{option['option']}: {option['building'][:60]}"
            band(axes, run.curves["loss"], triple(run.curves, "annual_rate"), colour, label, linewidth=2)
        axes.set_title("Repair cost, with 95% bands")
        axes.legend(loc="lower left")
        _draw_benefits(benefits, summary)
    rows = [(s, summary[s]["building"], *summary[s]["expected_annual_loss"].values()) for s in ("before", "after")]
    rows.append(("change", "", *comparison.change))
    heads = ["run", "building", *(f"expected_annual_loss{end}" for end in ("", "_low", "_high"))]
    write_csv(folder / FILES[1], pd.DataFrame(rows, columns=heads).assign(money=money_unit(summary)))
    write_json(folder / FILES[2], summary)
    ranked = [
        {key: option[key] for key in ("option", "building", "retrofit_cost", "chance_best")}
        | {f"benefit_{kind}": part["value"] for kind, part in option["benefits"].items()}
        | {
            f"net_benefit{end}": value
            for end, value in zip(("", "_low", "_high"), option["net_benefit"].values(), strict=True)
        }
        for option in summary["ranking"]
    ]
    write_csv(folder / FILES[3], pd.DataFrame(ranked).assign(money=money_unit(summary)))


def _draw_benefits(axes: Axes, summary: Data) -> None:
    options = [option for option in summary["ranking"] if option["option"] != "A"]
    letters, ends = [option["option"] for option in options], np.zeros((2, len(options)))
    for kind, colour in zip(options[0]["benefits"], colours(), strict=False):
        values = np.array([option["benefits"][kind]["value"] for option in options])
        axes.barh(letters, values, 0.5, np.where(values < 0, *ends), color=colour, label=_PARTS[kind])
        ends += np.minimum(values, 0), np.maximum(values, 0)
    value, low, high = np.array([list(option["benefit"].values()) for option in options]).T
    spread = np.abs([value - low, high - value])
    axes.errorbar(value, letters, xerr=spread, fmt="o", color=INK, capsize=3, label="in all, with 95% interval")
    if options[0]["retrofit_cost"]:
        costs = [option["retrofit_cost"] for option in options]
        axes.plot(costs, letters, "|", color=INK, markersize=34, markeredgewidth=2, label="cost")
    axes.set(title=f"Losses avoided in {summary['horizon']:g} years", xlabel=f"Present value ({money_unit(summary)})")
    axes.set_ylim(max(len(options), 3) + 0.2, -0.5)
    axes.xaxis.set_major_formatter(ticker.FuncFormatter(short))
    axes.grid(axis="y", visible=False)
    axes.legend(loc="lower center", ncols=3, markerscale=0.5)


def print_comparison(summary: Data, given: Sequence[object]) -> None:
    """`given` is how the user named each option, since their buildings may share a name."""
    options = _as_given(summary)
    say(summary["site"], "bold")
    for option, name in zip(options, given, strict=True):
        say(f"{option['option']}: {name} ({option['building']})")
    rows = [("Expected annual loss", *(money(option["expected_annual_loss"]["value"]) for option in options))]
    for years in ("475", "2475"):
        losses = (money(option["loss_at_return_period"][years]["value"]) for option in options)
        rows.append((f"Loss at {int(years):,} years", *losses))
    if state := summary["lost_use"]:
        days = (amount(option["recovery"][state]["expected_annual_days"]["value"]) for option in options)
        rows.append(("Days out of use a year", *days))
    for kind in ("deaths", "injuries") if all(option["casualties"] for option in options) else ():
        people = (amount(option["casualties"][f"expected_annual_{kind}"]["value"]) for option in options)
        rows.append((f"{kind.capitalize()} a year", *people))
    print_table((money_unit(summary), *(option["option"] for option in options)), rows)
    for option in options[1:]:
        print_table(
            (f"From A to {option['option']}, on the same earthquakes", "", "95% interval"), _gains(summary, option)
        )
    rows = [
        (option["option"], *interval(option["net_benefit"]), f"{option['chance_best']:.0%}")
        for option in summary["ranking"]
    ]
    print_table(("Ranking", "Benefit less cost", "95% interval", "Chance that it is best"), rows)
    first, second = summary["ranking"][:2]
    lead, spread = interval(first["lead"])
    doubt = "" if first["lead"]["low"] > 0 else " That is within the sampling error: more samples may reverse it."
    say(f"\n{first['option']} leads {second['option']} by {lead} (95% interval {spread}).{doubt}")
    counted = ", ".join(_PARTS[kind] for kind in first["benefits"])
    say(f"The benefit counts {counted}. The chances also allow for what is not known of the sources' rates.")


def _gains(summary: Data, option: Data) -> list[tuple[str, ...]]:
    saved = f"Benefit over {summary['horizon']:g} years at {100 * summary['discount_rate']:g}%"
    rows: list[tuple[str, ...]] = [
        ("Change in expected annual loss", *interval(option["change_in_expected_annual_loss"])),
        (saved, *interval(option["benefit"])),
    ]
    if len(parts := option["benefits"]) > 1:
        rows += [(f"  {_PARTS[kind]}", *interval(part)) for kind, part in parts.items()]
    if ratio := option["benefit_cost_ratio"]:
        label = f"Benefit-cost ratio, at a cost of {money(option['retrofit_cost'])}"
        rows.append((label, *interval(ratio, "{:.3g}".format)))
    return rows

"""The plots of a run folder."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes

from pbee.assessment.result import Result
from pbee.report.figures import COLOURS, GREY, INK, band, colours, figure, logarithmic, return_period_axis, short
from pbee.report.terminal import interval, money

_LOWEST_RATE = 1e-5
_LOSS_RANGE = 3e3


def save_plots(result: Result, folder: Path) -> None:
    summary = result.summary
    title = f"{summary['building']}; {summary['site']}"
    with figure(folder / "loss_curve.png", title) as made:
        annual_curve(made.subplots(), result)
    with figure(folder / "sources.png", title) as made:
        source_curves(made.subplots(), result)
    with figure(folder / "horizon.png", title) as made:
        horizon_curves(made.subplots(), result)
    with figure(folder / "breakdown.png", title, 11, 3.4) as made:
        parts = (("sources", "source"), ("groups", "component group"), ("damage_models", "damage model"))
        for axes, (key, name) in zip(made.subplots(1, 3), parts, strict=True):
            figure_key = "expected_annual_structural_loss" if key == "damage_models" else "expected_annual_loss"
            bars(axes, {label: part[figure_key] for label, part in summary[key].items()})
            axes.set_title(f"{'Structure, by' if key == 'damage_models' else 'By'} {name}")
            axes.set_xlabel(f"Expected annual loss ({summary['currency']})")


def _loss_axis(axes: Axes, result: Result, label: str, largest: float) -> None:
    logarithmic(axes, "x")
    axes.set_xlim(max(largest, 1) / _LOSS_RANGE, 1.1 * max(largest, 1))
    axes.set_xlabel(f"{label} ({result.summary['currency']})")


def _triple(table: Any, name: str) -> list[Any]:
    return [table[name + end] for end in ("", "_low", "_high")]


def annual_curve(axes: Axes, result: Result) -> None:
    curves, summary = result.curves, result.summary
    total = sum(source["annual_rate"] for source in summary["sources"].values())
    axes.set_ylim(min(_LOWEST_RATE, total / 100), 1.5 * total)
    _loss_axis(axes, result, "Repair cost of one earthquake", curves["loss"].max())
    logarithmic(axes, "y")
    band(axes, curves["loss"], _triple(curves, "annual_rate"), INK, "all sources, with 95% band", linewidth=2, zorder=3)
    for name, colour in zip(summary["sources"], colours(), strict=False):
        axes.plot(curves["loss"], curves[f"annual_rate_{name}"], color=colour, linewidth=1.2, label=name)
    for period, marker in ((475, "o"), (2475, "s")):
        if (loss := summary["loss_at_return_period"][str(period)]["value"]) > axes.get_xlim()[0]:
            axes.plot(loss, 1 / period, marker, color=INK, zorder=4, label=f"{period:,} years: {money(loss)}")
    axes.set_ylabel("Annual rate of exceedance")
    return_period_axis(axes, tuple(p for p in (100, 475, 2475, 10000, 100000) if 1 / p < total))
    value, spread = interval(summary["expected_annual_loss"])
    axes.set_title(f"Expected annual loss {value} {summary['currency']} (95% interval {spread})")
    axes.legend(loc="upper right")


def source_curves(axes: Axes, result: Result) -> None:
    curves = result.source_curves
    _loss_axis(axes, result, "Repair cost", curves["loss"].max())
    for (name, table), colour in zip(curves.groupby("source", sort=False), colours(), strict=False):
        band(axes, table["loss"], _triple(table, "probability"), colour, name)
        axes.plot(table["thesis_present_value"], table["probability"], color=colour, linestyle="--", linewidth=1)
    axes.plot([], [], color=GREY, linestyle="--", linewidth=1, label="discounted as in the thesis")
    axes.set(
        ylim=(0, 1.02), ylabel="Probability of exceedance", title="Given an earthquake of each source, with 95% bands"
    )
    axes.legend()


def horizon_curves(axes: Axes, result: Result) -> None:
    curves, present, summary = result.curves, result.discounted_curves, result.summary
    _loss_axis(axes, result, "Loss", present["present_value"].max())
    band(
        axes,
        curves["loss"],
        _triple(curves, "horizon_probability"),
        COLOURS[0],
        "the costliest earthquake, undiscounted",
    )
    label = f"present value of all earthquakes, at {100 * summary['discount_rate']:g}%"
    band(axes, present["present_value"], _triple(present, "probability"), INK, label, linewidth=2)
    label = "the thesis's formula, which understates rare sources"
    band(axes, present["present_value"], _triple(present, "thesis_probability"), COLOURS[2], label, linestyle="--")
    axes.set(ylabel="Probability of exceedance", title=f"Within {summary['horizon']:g} years, with 95% bands")
    axes.set_ylim(bottom=0)
    axes.legend()


def bars(axes: Axes, estimates: dict[str, dict[str, float]]) -> None:
    value, low, high = np.array([[e["value"], e["low"], e["high"]] for e in estimates.values()]).T
    axes.barh(
        list(estimates), value, 0.6, xerr=np.abs([value - low, high - value]), color=COLOURS[0], ecolor=INK, capsize=3
    )
    axes.set_ylim(max(len(value), 3) - 0.5, -0.5)
    axes.set_xlim(left=0)
    axes.xaxis.set_major_formatter(ticker.FuncFormatter(short))
    axes.grid(axis="y", visible=False)

"""The plots of a run folder."""

from collections import defaultdict
from io import BytesIO
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes

from pbee.assessment.results.answers import worth_name
from pbee.assessment.results.result import Result
from pbee.report.figures import COLOURS, GREY, INK, band, colours, figure, legend_below, return_period_axis, short
from pbee.support.numbers import interval, money, money_unit

_LOWEST_RATE = 1e-5
_LOSS_RANGE = 3e3
_POSSIBLE_CURVES = 20


def draw_plots(result: Result) -> dict[str, bytes]:
    """Each as a PNG, by its name."""
    summary, files = result.summary, defaultdict[str, BytesIO](BytesIO)
    title = f"{summary['building']}; {summary['site']}"
    for name, draw in (
        ("loss_curve", annual_curve),
        ("sources", source_curves),
        ("horizon", horizon_curves),
        ("knowledge", knowledge_band),
    ):
        with figure(files[name], title) as made:
            draw(made.subplots(), result)
    unit = money_unit(summary)
    panels = {
        name: {label: part["expected_annual_loss"] for label, part in summary[key].items()}
        for key, name in (("sources", "By source"), ("groups", "By component group"))
    }
    # Other money has no place on this axis.
    panels["Structure, by damage model"] = {
        name: model["expected_annual_structural_loss"]
        for name, model in summary["damage_models"].items()
        if money_unit(model) == unit
    }
    with figure(files["breakdown"], title, 11, 3.4) as made:
        for axes, (name, estimates) in zip(made.subplots(1, 3), panels.items(), strict=True):
            bars(axes, estimates)
            axes.set(title=name, xlabel=f"Expected annual loss ({unit})")
    return {name: file.getvalue() for name, file in files.items()}


def _loss_axis(axes: Axes, result: Result, label: str, largest: float) -> None:
    axes.set_xscale("log")
    axes.set_xlim(max(largest, 1) / _LOSS_RANGE, 1.1 * max(largest, 1))
    axes.set_xlabel(f"{label} ({money_unit(result.summary)})")


def triple(table: Any, name: str) -> list[Any]:
    return [table[name + end] for end in ("", "_low", "_high")]


def rate_axes(axes: Axes, result: Result, largest: float) -> None:
    """For annual rates of exceedance, against losses up to `largest`."""
    total = sum(source["annual_rate"] for source in result.summary["sources"].values())
    axes.set_ylim(min(_LOWEST_RATE, total / 100), 1.5 * total)
    _loss_axis(axes, result, f"{'Insured loss' if result.summary['insurance'] else 'Loss'} in one earthquake", largest)
    axes.set_yscale("log")
    axes.set_ylabel("Annual rate of exceedance")
    return_period_axis(axes, tuple(p for p in (100, 475, 2475, 10000, 100000) if 1 / p < total))


def knowledge_band(axes: Axes, result: Result) -> None:
    curves, possible = result.knowledge_curves, result.data["possible_annual_rate"].to_numpy()
    rate_axes(axes, result, curves["loss"].max())
    lines = axes.plot(curves["loss"], possible[:_POSSIBLE_CURVES].T, color=GREY, linewidth=0.4, alpha=0.6)
    lines[0].set_label("some possible curves")
    percentiles = [curves[f"annual_rate_p{percent}"] for percent in (50, 5, 95)]
    band(axes, curves["loss"], percentiles, COLOURS[0], "median, with 5% to 95% band", linewidth=2)
    axes.plot(result.curves["loss"], result.curves["annual_rate"], "--", color=INK, label="mean")
    axes.set_title("Uncertainty of knowledge")
    legend_below(axes)


def annual_curve(axes: Axes, result: Result) -> None:
    curves, summary = result.curves, result.summary
    rate_axes(axes, result, curves["loss"].max())
    band(axes, curves["loss"], triple(curves, "annual_rate"), INK, "all, with 95% band", linewidth=2, zorder=3)
    for name, colour in zip(summary["sources"], colours(), strict=False):
        axes.plot(curves["loss"], curves[f"annual_rate_{name}"], color=colour, linewidth=1.2, label=name)
    for period, marker in ((475, "o"), (2475, "s")):
        if (loss := summary["loss_at_return_period"][str(period)]["value"]) > axes.get_xlim()[0]:
            axes.plot(loss, 1 / period, marker, color=INK, zorder=4, label=f"{period:,} years: {money(loss)}")
    value, spread = interval(summary["expected_annual_loss"])
    axes.set_title(f"Expected annual loss {value} (95% interval {spread})")
    if worth := summary["replacement_cost"]:
        top = axes.secondary_xaxis(
            "top", functions=(lambda loss: loss / (worth / 100), lambda part: part * worth / 100)
        )
        top.set_xlabel(f"As a share of {worth_name(summary)}")
        top.xaxis.set_major_formatter("{x:g}%")
        top.xaxis.set_minor_formatter(ticker.NullFormatter())
    legend_below(axes)


def source_curves(axes: Axes, result: Result) -> None:
    curves = result.source_curves
    _loss_axis(axes, result, "Loss", curves["loss"].max())
    for (name, table), colour in zip(curves.groupby("source", sort=False), colours(), strict=False):
        band(axes, table["loss"], triple(table, "probability"), colour, name)
        axes.plot(table["thesis_present_value"], table["probability"], color=colour, linestyle="--", linewidth=1)
    axes.plot([], [], color=GREY, linestyle="--", linewidth=1, label="discounted as in the thesis")
    axes.set(
        ylim=(0, 1.02), ylabel="Probability of exceedance", title="Given an earthquake of each source, with 95% bands"
    )
    legend_below(axes, 4)


def horizon_curves(axes: Axes, result: Result, thesis: bool = True) -> None:
    curves, present, summary = result.curves, result.discounted_curves, result.summary
    _loss_axis(axes, result, "Loss", present["present_value"].max())
    band(
        axes,
        curves["loss"],
        triple(curves, "horizon_probability"),
        COLOURS[0],
        "the costliest earthquake, undiscounted",
    )
    label = f"present value of all earthquakes, at {100 * summary['discount_rate']:g}%"
    band(axes, present["present_value"], triple(present, "probability"), INK, label, linewidth=2)
    if thesis:
        label = "the thesis's formula, which understates rare sources"
        band(axes, present["present_value"], triple(present, "thesis_probability"), COLOURS[2], label, linestyle="--")
    axes.set(ylabel="Probability of exceedance", title=f"Within {summary['horizon']:g} years, with 95% bands")
    axes.set_ylim(bottom=0)
    legend_below(axes, 1)


def bars(axes: Axes, estimates: dict[str, dict[str, float]]) -> None:
    value, low, high = np.array([[e["value"], e["low"], e["high"]] for e in estimates.values()]).T
    axes.barh(
        list(estimates), value, 0.6, xerr=np.abs([value - low, high - value]), color=COLOURS[0], ecolor=INK, capsize=3
    )
    axes.set_ylim(max(len(value), 3) - 0.5, -0.5)
    axes.set_xlim(left=0)
    axes.xaxis.set_major_formatter(ticker.FuncFormatter(short))
    axes.grid(axis="y", visible=False)

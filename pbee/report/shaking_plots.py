"""The report's plots of what happens at a given shaking, and of downtime and casualties."""

from collections.abc import Iterator

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes

from pbee.assessment.results.answers import STATE_NAMES
from pbee.assessment.results.result import Result
from pbee.assessment.results.scenarios import RETURN_PERIODS
from pbee.assessment.results.shaking import Given, Shaking
from pbee.quantities import Array
from pbee.report.figures import COLOURS, GREY, INK, band, colours, legend_below, return_period_axis
from pbee.report.loss_plots import triple
from pbee.structure.model.response import Outcome

_PERCENT = ticker.FuncFormatter(lambda share, _: f"{100 * share:.3g}%")
_LOWEST_RATE = 1e-5


def _levels(result: Result) -> Iterator[tuple[int, float]]:
    for years in RETURN_PERIODS:
        if level := result.summary["scenarios"][str(years)]["sa_g"]:
            yield years, level


def profile(axes: Axes, result: Result, of_drift: bool) -> None:
    """The larger of the two directions, in the analyses that ran to their end."""
    data, storeys, shaking = result.data, result.data.sizes["storey"], Shaking(result.data)
    peaks = data["peak_drift" if of_drift else "peak_floor_acceleration_g"].to_numpy().max(axis=2)
    heights = np.repeat(np.arange(storeys + 1), 2)[1:-1] if of_drift else np.arange(storeys + 1)
    ground = data["peak_ground_acceleration_g"].to_numpy().max(axis=1)
    peaks = np.repeat(peaks, 2, axis=1) if of_drift else np.column_stack([ground, peaks])
    for (years, level), colour in zip(_levels(result), COLOURS[::2], strict=False):
        if (factor := shaking.at(level).factor * (data["outcome"] == Outcome.CONVERGED).to_numpy()).any():
            given = Given(shaking.design, factor)
            low, median, high = np.array([given.quantiles(column, [0.16, 0.5, 0.84]) for column in peaks.T]).T
            axes.fill_betweenx(heights, low, high, color=colour, alpha=0.16, linewidth=0)
            axes.plot(median, heights, color=colour, label=f"{years:,}-year shaking")
    axes.set(
        xlabel="Peak storey drift" if of_drift else "Peak floor acceleration (g)", ylabel="Floor", ylim=(0, storeys)
    )
    axes.set_xlim(left=0)
    axes.yaxis.set_major_locator(ticker.MaxNLocator(integer=True))
    if of_drift:
        axes.xaxis.set_major_formatter(_PERCENT)
    legend_below(axes)


def against_shaking(axes: Axes, result: Result, column: str, label: str) -> None:
    curves = result.shaking_curves
    band(axes, curves["sa_g"], triple(curves, column), INK, "with 95% band", linewidth=2)
    for (years, level), style in zip(_levels(result), (":", "--"), strict=False):
        axes.axvline(level, color=GREY, linestyle=style, label=f"{years:,} years")
    axes.set(xlabel=f"Sa({result.summary['shaking_period']:g} s) (g)", ylabel=label)
    axes.set_xlim(left=0)
    axes.set_ylim(0, 1.02 * max(min(curves[f"{column}_high"].max(), 1), 1e-6))
    axes.yaxis.set_major_formatter(_PERCENT)
    legend_below(axes)


def recovery(axes: Axes, result: Result, areas: Array) -> None:
    """The mean share of the floor area that has reached each state."""
    days, longest = result.data["storey_recovery_days"], 1.0
    for (years, level), style in zip(_levels(result), ("-", "--"), strict=False):
        chances = np.outer(Shaking(result.data).at(level).chances, areas / areas.sum()).ravel()
        for state, colour in zip(days["state"].to_numpy(), colours(), strict=False):
            order = np.argsort(own := days.sel(state=state).to_numpy().ravel())
            reached, label = chances[order].cumsum(), f"{STATE_NAMES[state]}, {years:,} years"
            axes.step([*own[order], 1e5], [*reached, 1], style, where="post", color=colour, label=label)
            longest = max(longest, own[order][np.searchsorted(reached, 0.99)])
    axes.set(xlabel="Days after the earthquake", ylabel="Floor area", xlim=(0, 1.08 * longest), ylim=(0, 1.02))
    axes.yaxis.set_major_formatter(_PERCENT)
    legend_below(axes, 2)


def exceedance(axes: Axes, result: Result, of_days: bool) -> None:
    curves = result.recovery_curves if of_days else result.casualty_curves
    kind, amount = curves.columns[:2]
    for (name, table), colour in zip(curves.groupby(kind, sort=False), colours(), strict=False):
        table = table if of_days else table[table[amount] > 0]
        band(axes, table[amount], triple(table, "annual_rate"), colour, STATE_NAMES.get(name, name))
    most = max(2 * curves["annual_rate"].max(), 1e-3)
    axes.set(ylim=(_LOWEST_RATE / (1 if of_days else 10), most), yscale="log", ylabel="Annual rate of exceedance")
    if of_days:
        axes.set(xlabel="Days in one earthquake", xlim=(0, max(curves[amount].max(), 1)))
    else:
        largest = max(curves[amount].max(), 1)
        axes.set(xlabel="People in one earthquake", xlim=(largest / 1e3, largest), xscale="log")
    return_period_axis(axes, tuple(years for years in (100, 475, 2475, 10000, 100000) if 1 / years < most))
    legend_below(axes)

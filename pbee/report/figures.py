"""One look for all plots. Figures are made without pyplot, so a user's own backend and style stay as they are."""

import itertools
import textwrap
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from io import BytesIO
from pathlib import Path
from typing import Any

from matplotlib import rcsetup, style, ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pbee.support.files import replacing

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#009E73", "#D55E00", "#CC79A7", "#E69F00", "#56B4E9")
INK, GREY = "#1A1A1A", "#8A8A8A"
_STYLE: Any = {
    "axes.prop_cycle": rcsetup.cycler(color=COLOURS),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlelocation": "left",
    "axes.titlesize": 11,
    "grid.color": "#E6E6E6",
    "legend.frameon": False,
    "legend.fontsize": 9,
    "text.parse_math": False,  # users' names are text, dollar signs and all
}


@contextmanager
def figure(path: str | Path | BytesIO, title: str, width: float = 8.0, height: float = 5.0) -> Iterator[Figure]:
    """A figure that is saved as PNG on leaving."""
    with style.context(["default", _STYLE]):
        made = Figure((width, height), dpi=150, layout="constrained")
        # matplotlib's own wrapping would read dollar signs as mathematics.
        if title:
            made.suptitle(textwrap.fill(title, int(10 * width), max_lines=2), x=0.01, ha="left", fontweight="bold")
        yield made
        # matplotlib's own labels for a logarithmic axis are mathematics too.
        for axis in (axis for axes in made.axes for axis in (axes.xaxis, axes.yaxis)):
            if isinstance(axis.get_major_formatter(), ticker.LogFormatter):
                axis.set_major_formatter(ticker.FuncFormatter(short))
            if isinstance(axis.get_minor_formatter(), ticker.LogFormatter):
                axis.set_minor_formatter(ticker.NullFormatter())
        # Laid out here, since savefig would draw the whole figure once more to do it.
        made.get_layout_engine().execute(made)  # type: ignore[union-attr]
        made.set_layout_engine(None)
        with nullcontext(path) if isinstance(path, BytesIO) else replacing(Path(path)) as scratch:
            made.savefig(scratch, format="png")


def colours() -> Iterator[str]:
    return itertools.cycle(COLOURS)


def short(value: float, _: object = None) -> str:
    """1.5M, 20k, 0.3, 1e-5."""
    for size, suffix in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if abs(value) >= size:
            return f"{value / size:g}{suffix}"
    return f"{value:g}".replace("e-0", "e-")


def band(axes: Axes, x: Any, curves: Sequence[Any], colour: str, label: str, **line: Any) -> None:
    value, low, high = curves
    axes.fill_between(x, low, high, color=colour, alpha=0.16, linewidth=0)
    axes.plot(x, value, color=colour, label=label, **line)


def legend_below(axes: Axes, columns: int = 3) -> None:
    """Where it can cover no curve."""
    if axes.get_legend_handles_labels()[0]:
        axes.figure.legend(loc="outside lower center", ncols=columns, columnspacing=1.2, handlelength=1.6)


def return_period_axis(axes: Axes, periods: tuple[int, ...]) -> None:
    right = axes.secondary_yaxis("right")
    right.set_ticks([1 / period for period in periods], [f"{period:,}" for period in periods])
    right.yaxis.set_minor_locator(ticker.NullLocator())
    right.set_ylabel("Return period (years)")

"""A plane frame's collapse mechanism."""

import textwrap
from pathlib import Path

import numpy as np

from pbee.fem.limit_analysis import Mechanism
from pbee.report.figures import COLOURS, GREY, figure


def mechanism(found: Mechanism, path: str | Path) -> None:
    """The frame, its collapsed shape, and its hinges."""
    frame = found.frame
    still = frame.coordinates
    moved = still + 0.1 * np.ptp(still, axis=0).max() * found.displacements / np.abs(found.displacements).max()
    with figure(path, f"Mechanism at a load factor of {found.load_factor:.3f}", 7, 6) as made:
        axes = made.add_subplot(aspect="equal")
        for ends, rotations in zip(frame.ends, found.rotations, strict=True):
            axes.plot(*still[ends].T, color=GREY, linewidth=1, linestyle="--")
            axes.plot(*moved[ends].T, color=COLOURS[0], linewidth=2)
            # Each hinge sits a little inside its own member, to show which one yields.
            inwards = np.diff(moved[ends], axis=0) * np.array([[0.06], [-0.06]])
            axes.plot(
                *(moved[ends] + inwards)[rotations != 0].T, "o", color=COLOURS[2], markerfacecolor="white", zorder=3
            )
        axes.set_axis_off()
        made.supxlabel(textwrap.fill(f"g = {found.equation}", 80, max_lines=6), fontsize=9)

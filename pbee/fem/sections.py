"""Fibre sections for plane OpenSees models."""

from collections.abc import Sequence
from typing import Any


def rectangle(
    ops: Any,
    tag: int,
    depth: float,
    width: float,
    material: int,
    *,
    fibres: int = 12,
    core: tuple[int, float] | None = None,
    bars: Sequence[tuple[int, float, float]] = (),
    points: int = 4,
) -> None:
    """A section, and Gauss-Legendre integration along a member under the same tag.

    `core` is its material and the cover around it. Each of `bars` is a material, an area, and a distance from the
    centre.
    """
    ops.section("Fiber", tag)

    def strip(own: int, count: int, low: float, high: float, across: float) -> None:
        ops.patch("rect", own, count, 1, low, -across / 2, high, across / 2)

    if core is None:
        strip(material, fibres, -depth / 2, depth / 2, width)
    else:
        confined, cover = core
        inner = depth / 2 - cover
        strip(confined, fibres, -inner, inner, width - 2 * cover)
        strip(material, fibres, -inner, inner, 2 * cover)
        strip(material, 2, inner, depth / 2, width)
        strip(material, 2, -depth / 2, -inner, width)
    for steel, area, distance in bars:
        ops.fiber(distance, 0.0, area, steel)
    ops.beamIntegration("Legendre", tag, tag, points)

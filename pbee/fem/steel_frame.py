"""A plane steel frame under a ground motion, as in Haldar's studies. SI units."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from pbee.fem.analyses import Dynamic, hold_gravity, shake
from pbee.fem.opensees_model import Displacement, OpenSeesModel
from pbee.quantities import GRAVITY, Array

# A rigid hinge would defeat Newton's method. Each is 10 times as stiff as its member, and the member is stiffened
# to make up for it (Ibarra and Krawinkler, 2005).
_HINGE, _MEMBER = 66, 1.1  # in EI/L, and in EI
_HARDENING = 0.02
_WALL = 9000


@dataclass(frozen=True)
class Connection:
    """Richard's curve of a partially restrained connection. Its moment is relative to the beam's plastic moment."""

    stiffness: float
    plastic_stiffness: float
    moment_ratio: float
    shape: float


@dataclass(frozen=True)
class Wall:
    """A concrete cantilever, tied to each floor. Cracking leaves a share of its bending stiffness."""

    length: float
    thickness: float
    concrete_strength: float
    cracked: float = 0.4


def compressive_strength(area: float, inertia: float, length: float, modulus: float, yield_stress: float) -> float:
    """AISC 360, chapter E, with no resistance factor."""
    ratio = yield_stress * area * length**2 / (math.pi**2 * modulus * inertia)
    return area * yield_stress * (0.658**ratio if ratio <= 2.25 else 0.877 / ratio)


def interaction(axial: Array, moment: Array) -> Array:
    """AISC 360, equations H1-1, from each force over its strength. The limit is 1."""
    return np.where(axial >= 0.2, axial + 8 / 9 * moment, axial / 2 + moment)


@dataclass(frozen=True, eq=False)
class SteelFrame:
    """Elastic members with P-delta, bilinear hinges at their ends, and fixed bases.

    It reads the variables E, Fy; Ab, Ib, Zb of the beams; Ac, Ic, Zc of the columns; damping; `scale`, which multiplies
    the motion; and with a wall, Ec and poisson.
    """

    storeys: Sequence[float]
    bays: Sequence[float]
    floor_load: float
    """A metre of beam. It gives the mass too."""
    acceleration: Array
    dt: float
    connection: Connection | None = None
    wall: Wall | None = None

    def drift(self, limit: float) -> OpenSeesModel:
        """Failure is a roof displacement over the limit."""
        roof = Displacement(self._joint(len(self.storeys), 0), 1)
        return OpenSeesModel(self.build, self._analysis, roof, lambda history, _: 1 - np.abs(history).max() / limit)

    def strength(self) -> OpenSeesModel:
        """Failure is a ground-storey column over the beam-column interaction limit, at any time."""
        columns = [self._joint(1, line) for line in range(len(self.bays) + 1)]

        def margin(history: Array, x: Mapping[str, Any]) -> float:
            squash = compressive_strength(x["Ac"], x["Ic"], self.storeys[0], x["E"], x["Fy"])
            axial = np.maximum(-history[..., 0] / squash, history[..., 0] / (x["Ac"] * x["Fy"]))
            return 1 - interaction(axial, np.abs(history[..., 1:]).max(axis=-1) / (x["Zc"] * x["Fy"])).max()

        return OpenSeesModel(self.build, self._analysis, lambda ops: [ops.basicForce(tag) for tag in columns], margin)

    @property
    def _analysis(self) -> Dynamic:
        return Dynamic(self.dt, len(self.acceleration) - 1, 1e-8)

    def _joint(self, floor: int, line: int) -> int:
        return 1 + floor * (len(self.bays) + 1) + line

    def build(self, ops: Any, x: Mapping[str, Any]) -> None:
        ops.model("basic", "-ndm", 2, "-ndf", 3)
        ops.geomTransf("PDelta", 1)
        ops.geomTransf("Linear", 2)
        heights, lines = np.cumsum([0.0, *self.storeys]), np.cumsum([0.0, *self.bays])
        widths = np.convolve(self.bays, [0.5, 0.5])
        for (floor, height), (line, across) in itertools.product(enumerate(heights), enumerate(lines)):
            ops.node(self._joint(floor, line), across, height)
            if floor:
                ops.mass(self._joint(floor, line), self.floor_load * widths[line] / GRAVITY, 0.0, 0.0)
            else:
                ops.fix(self._joint(floor, line), 1, 1, 1)
        spare = itertools.count(self._joint(len(heights), 0))
        beam_inertia = x["Ib"] * (1 if self.connection else _MEMBER)
        ops.timeSeries("Linear", 1)
        ops.pattern("Plain", 1, 1)
        for floor, storey in enumerate(self.storeys, start=1):
            for line in range(len(lines)):
                ends = [self._hinge(ops, next(spare), self._joint(f, line), x, "c", storey) for f in (floor - 1, floor)]
                ops.element("elasticBeamColumn", self._joint(floor, line), *ends, x["Ac"], x["E"], _MEMBER * x["Ic"], 1)
            for line, bay in enumerate(self.bays):
                ends = [self._hinge(ops, next(spare), self._joint(floor, n), x, "b", bay) for n in (line, line + 1)]
                ops.element("elasticBeamColumn", beam := next(spare), *ends, x["Ab"], x["E"], beam_inertia, 2)
                ops.eleLoad("-ele", beam, "-type", "-beamUniform", -self.floor_load)
        if self.wall:
            self._add_wall(ops, self.wall, x, heights)
        hold_gravity(2)
        shake(x["scale"] * self.acceleration, self.dt, x["damping"], min(len(self.storeys), 2))

    def _hinge(self, ops: Any, tag: int, joint: int, x: Mapping[str, Any], kind: str, length: float) -> int:
        """A node that turns against the joint."""
        plastic, stiffness = x[f"Z{kind}"] * x["Fy"], x["E"] * x[f"I{kind}"] / length
        if kind == "b" and (own := self.connection):
            # Richard's curve is Menegotto and Pinto's with a constant exponent.
            ratio = own.plastic_stiffness / own.stiffness
            ops.uniaxialMaterial(
                "Steel02", tag, own.moment_ratio * plastic / (1 - ratio), own.stiffness, ratio, own.shape, 0.0, 1.0
            )
        else:
            ops.uniaxialMaterial("Steel01", tag, plastic, _HINGE * stiffness, 6 * _HARDENING / _HINGE)
        ops.node(tag, *ops.nodeCoord(joint))
        ops.equalDOF(joint, tag, 1, 2)
        ops.element("zeroLength", tag, joint, tag, "-mat", tag, "-dir", 3)
        return tag

    def _add_wall(self, ops: Any, wall: Wall, x: Mapping[str, Any], heights: Array) -> None:
        area = wall.length * wall.thickness
        bending = x["Ec"] * area * wall.length**2 / 12
        rupture = 623 * math.sqrt(wall.concrete_strength)  # ACI 318's 7.5 sqrt(f'c), in pascals
        ops.uniaxialMaterial(
            "ElasticBilin", _WALL, bending, wall.cracked * bending, rupture / x["Ec"] / (wall.length / 2)
        )
        ops.uniaxialMaterial("Elastic", _WALL + 1, x["Ec"] * area)
        ops.uniaxialMaterial("Elastic", _WALL + 2, x["Ec"] / (2 + 2 * x["poisson"]) * area / 1.2)
        ops.section("Aggregator", _WALL, _WALL + 1, "P", _WALL, "Mz", _WALL + 2, "Vy")
        ops.beamIntegration("Lobatto", _WALL, _WALL, 4)
        for floor, height in enumerate(heights):
            ops.node(_WALL + floor, -wall.length, height)
            if floor:
                ops.element("forceBeamColumn", _WALL + floor, _WALL + floor - 1, _WALL + floor, 2, _WALL)
                ops.equalDOF(self._joint(floor, len(self.bays) // 2), _WALL + floor, 1)
        ops.fix(_WALL, 1, 1, 1)

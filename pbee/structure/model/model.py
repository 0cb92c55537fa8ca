"""A finite-element model, as frozen data. Nothing that reads it asks where it came from."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pbee.quantities import GRAVITY, Array, Flags, Indices
from pbee.structure.model.commands import Commands
from pbee.structure.model.mesh import Mesh
from pbee.structure.model.peaks import peaks

# A section's responses. In a spring they are its directions.
AXIAL, SHEAR_Y, SHEAR_Z, TORSION, ABOUT_Y, ABOUT_Z = range(6)


class Material(NamedTuple):
    """One of OpenSees's uniaxial materials, by its name and the arguments that follow any tags."""

    name: str
    arguments: tuple[float | str, ...]
    parts: tuple["Material", ...] = ()
    """Those that it wraps or combines."""


class Fibres(NamedTuple):
    y: Array
    z: Array
    area: Array

    def moments(self) -> Array:
        """Axial and bending stiffness at unit modulus, for the strains (axial, about z, about y)."""
        arms = np.array([np.ones_like(self.y), -self.y, self.z])
        moments = (arms * self.area) @ arms.T
        # Round-off must not couple what symmetry leaves apart: the solver profits from true zeros.
        scale = np.sqrt(np.outer(moments.diagonal(), moments.diagonal()))
        return np.where(np.abs(moments) > 1e-10 * scale, moments, 0.0)


class Section(NamedTuple):
    """The sum of its fibres, and of materials that each give one response alone."""

    responses: tuple[tuple[int, Material], ...] = ()
    fibres: tuple[tuple[Material, Fibres], ...] = ()


class Gravity(NamedTuple):
    nodes: Array
    """[node, 6]"""
    spans: tuple[tuple[int, float | None, Array], ...] = ()
    """An element, where along it the load is (None if it is uniform), and the load in the element's axes."""
    steps: int = 1


class Damping(NamedTuple):
    """Rayleigh's factors, where they act."""

    of_mass: Array
    """Already times the mass: [node, 6]"""
    of_stiffness: Array
    """[element, (current, initial, last committed)]"""
    ratio: float | None = None
    """If given, the two are only weights: their factors are those for this ratio at the first two periods."""
    modal: tuple[float, ...] = ()
    """A ratio for each of the first modes."""


class HingeProperties(NamedTuple):
    """In SI: for each pair of hinges, a member's two ends about one axis, and then for each spring.

    A pair's signs are those of bending, and a spring's those of its moment.
    """

    uncracked: Array
    """L / (6 EI), or a spring's flexibility."""
    cracked: Array
    """[sign, pair or spring]"""
    shear: Array
    """1 / (GA L), for the pairs alone."""
    yield_moment: Array
    """[sign, pair or spring]"""
    rotation_capacity: Array
    onset: Array
    """The part of its yield moment below which each has no plastic rotation, whatever its stiffness says."""
    spanned: Flags
    """Whether loads along a pair's member turn its ends."""


class Bearing(NamedTuple):
    """Columns that stop carrying their load once they have swayed far enough. Each field has one entry a pair."""

    pairs: Indices
    """Of hinges."""
    limits: Array
    """On the mean of their rotations."""
    members: Indices
    storeys: Indices
    shares: Array
    """Of the storey's load."""

    def collapse_step(self, rotation: Array) -> int | None:
        """The first at which the columns that have failed held more than half of a storey's load."""
        largest = peaks(rotation)
        if (largest[2 * self.pairs] + largest[2 * self.pairs + 1] < 2 * self.limits).all():
            return None
        beyond = np.abs(rotation[:, 2 * self.pairs] + rotation[:, 2 * self.pairs + 1]) >= 2 * self.limits
        steps, lost, failed = beyond.argmax(axis=0), np.zeros(self.storeys.max() + 1), set()
        for place in sorted(np.flatnonzero(beyond.any(axis=0)), key=steps.__getitem__):
            if self.members[place] not in failed:
                failed.add(self.members[place])
                lost[self.storeys[place]] += self.shares[place]
                if lost.max() > 0.5 + 1e-9:
                    return int(steps[place])
        return None


class Settings(NamedTuple):
    time_step: float
    collapse_drift: float
    mode_count: int
    loaded_periods: bool = False
    """Whether periods are those under gravity, and not on the initial stiffness."""


@dataclass(frozen=True, eq=False)
class Model:
    """One sample of a building, in the units of its mesh."""

    mesh: Mesh
    sections: tuple[Section, ...]
    masses: Array
    """Lumped: [node, 6]"""
    gravity: Gravity
    damping: Damping
    hinge_properties: HingeProperties
    settings: Settings
    commands: Callable[[], Commands]
    """The same model in OpenSees's words. A script's are its own, so that a cross-check tests our reading of them."""
    lacks: tuple[str, ...] = ()
    """What the commands say and this data does not. Only OpenSees can run such a model."""
    bearing: Bearing | None = None

    @property
    def weight(self) -> float:
        """Of the mass above the base, in newtons."""
        mesh = self.mesh
        moving = self.masses[mesh.positions[:, mesh.floors.up] > mesh.floors.levels[0], mesh.floors.across[0]]
        return float(moving.sum() * mesh.newton / mesh.metre * GRAVITY)


def elastic(modulus: float) -> Material:
    return Material("Elastic", (modulus,))

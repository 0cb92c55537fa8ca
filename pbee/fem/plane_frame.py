"""A plane frame's geometry and equilibrium, which its plastic and its elastic analyses share."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from pbee.errors import InputError
from pbee.quantities import Array, Flags, Indices

MOST_NODES = 1000


@dataclass(frozen=True, eq=False)
class PlaneFrame:
    """Joints are rigid and loads act at nodes, so put a node under each point load."""

    nodes: Mapping[Any, tuple[float, float]]
    members: Sequence[tuple[Any, Any, str]]
    """Two nodes, and the name of the member's section: for limit analysis, the variable that is its plastic moment."""
    loads: Sequence[tuple[Any, float, float, str]]
    """A node, a force's x and y, and the variable that multiplies them."""
    fixed: Sequence[Any] = field(default=(), kw_only=True)
    pinned: Sequence[Any] = field(default=(), kw_only=True)
    rollers: Sequence[Any] = field(default=(), kw_only=True)
    """They hold y alone."""

    def __post_init__(self) -> None:
        if len(self.nodes) > MOST_NODES or not self.members or not self.loads:
            raise InputError(f"a frame needs members and loads, and can have up to {MOST_NODES:,} nodes.")
        if not np.isfinite(self.coordinates).all() or self.coordinates.shape[1:] != (2,):
            raise InputError("each node needs an x and a y, both finite.")
        if not self.lengths.all():
            raise InputError(f"the member {self.members[int(self.lengths.argmin())]} has no length. Check its nodes.")
        scaled = self.compatibility / np.maximum(np.linalg.norm(self.compatibility, axis=0), 1e-300)
        if np.linalg.matrix_rank(scaled) < self.free.sum():
            raise InputError("the frame can move without bending. Add supports, and join every node to a member.")
        for name, forces in self.load_vectors.items():
            if not forces.any():
                raise InputError(f"the load {name} is zero, or acts on supports alone. Move or remove it.")

    def _place(self, node: Hashable) -> int:
        if node not in self._places:
            raise InputError(f"the frame has no node {node!r}. Add it to nodes.")
        return self._places[node]

    @cached_property
    def _places(self) -> dict[Hashable, int]:
        return {node: place for place, node in enumerate(self.nodes)}

    @cached_property
    def coordinates(self) -> Array:
        return np.array(list(self.nodes.values()), float)

    @cached_property
    def ends(self) -> Indices:
        return np.array([[self._place(first), self._place(second)] for first, second, _ in self.members])

    @cached_property
    def lengths(self) -> Array:
        return np.linalg.norm(np.diff(self.coordinates[self.ends], axis=1)[:, 0], axis=1)

    @cached_property
    def free(self) -> Flags:
        """[node, (x, y, rotation)]"""
        free = np.ones((len(self.nodes), 3), bool)
        for nodes, held in ((self.fixed, slice(3)), (self.pinned, slice(2)), (self.rollers, slice(1, 2))):
            free[[self._place(node) for node in nodes], held] = False
        return free

    @cached_property
    def compatibility(self) -> Array:
        """From the free displacements to each member's extension and end rotations. Its transpose is equilibrium."""
        matrix = np.zeros((len(self.members), 3, len(self.nodes), 3))
        for rows, (first, second), length in zip(matrix, self.ends, self.lengths, strict=True):
            cos, sin = (self.coordinates[second] - self.coordinates[first]) / length
            rows[:, second, :2] = [[cos, sin], [sin / length, -cos / length], [sin / length, -cos / length]]
            rows[:, first, :2] = -rows[:, second, :2]
            rows[1, first, 2] = rows[2, second, 2] = 1
        return matrix.reshape(3 * len(self.members), -1)[:, self.free.ravel()]

    def force(self, node: Hashable, x: float, y: float) -> Array:
        """Over the free displacements. It also picks that displacement out."""
        forces = np.zeros(self.free.shape)
        forces[self._place(node), :2] = x, y
        return forces[self.free]

    @cached_property
    def load_vectors(self) -> dict[str, Array]:
        """For a unit of each load variable."""
        vectors: dict[str, Array] = {}
        for node, x, y, name in self.loads:
            vectors[name] = vectors.get(name, 0) + self.force(node, x, y)
        return vectors

    def stiffnesses(self, section: str) -> tuple[Array, Array]:
        """Of the members of one section, for a unit of EA and for a unit of EI."""
        shares = np.array([name == section for *_, name in self.members]) / self.lengths
        if not shares.any():
            raise InputError(f"no member has the section {section!r}. Check its name.")
        parts = np.diag([1.0, 0, 0]), np.array([[0.0, 0, 0], [0, 4, 2], [0, 2, 4]])
        axial, bending = (self.compatibility.T @ np.kron(np.diag(shares), part) @ self.compatibility for part in parts)
        return axial, bending

"""A model's unknowns, constant matrices and maps."""

from collections.abc import Iterable

import numpy as np
from scipy import sparse

from pbee.quantities import Array, Indices
from pbee.structure.compiled.elements import table
from pbee.structure.compiled.general import ldl
from pbee.structure.compiled.general.ldl import Matrix
from pbee.structure.compiled.general.newmark import Recorder
from pbee.structure.compiled.general.newton import Entries, Forces, System
from pbee.structure.compiled.general.parts import Parts
from pbee.structure.compiled.general.rows import Rows
from pbee.structure.compiled.general.slices import Slices
from pbee.structure.compiled.lanes import LANES
from pbee.structure.compiled.materials.law import NotCompiled
from pbee.structure.model import constraints, kinematics
from pbee.structure.model.mesh import Mesh
from pbee.structure.model.model import Model
from pbee.structure.model.remembering import remembered
from pbee.structure.model.response import Histories

_ROUND_OFF = 1e-13


@remembered
def _unknowns(mesh: Mesh) -> tuple[sparse.csr_array, Indices]:
    """Every node's displacements from the unknowns, and each element's places among those displacements."""
    columns = np.array([kinematics.node_columns(element.nodes) for element in mesh.elements])
    return constraints.from_unknowns(mesh.ties, mesh.free), columns


class Layout:
    def __init__(self, model: Model) -> None:
        if model.lacks:
            raise NotCompiled(model.lacks[0])
        self.model, self.parts, mesh = model, Parts(model), model.mesh
        self.elements = table.lay_out(self.parts)
        to_nodes, self._columns = _unknowns(mesh)
        blocks = self.parts.blocks
        pairs = [(b.row + i, b.row + j) for b in blocks for i in range(b.size) for j in range(b.size)]
        self.entry_places = np.array(pairs, np.uint32).reshape(-1, 2)
        self.entry_owners = np.repeat([b.element for b in blocks], [b.size**2 for b in blocks]).astype(int)
        self._renumber(to_nodes.copy())
        order, self.factor = ldl.plan(self._pattern())
        self._renumber(to_nodes[:, order])
        self.stiffness, self.mass = self.linear(1.0), self.lumped(self.model.masses)

    def _renumber(self, to_nodes: sparse.csr_array) -> None:
        self.to_nodes = to_nodes
        self.to_rows = self._over_unknowns(self.parts.owners, self.parts.motions)

    def _over_unknowns(self, owners: Iterable[int], motions: Iterable[Array]) -> sparse.csr_array:
        values = np.array(list(motions), float).reshape(-1, 12)
        values[np.abs(values) < _ROUND_OFF * np.abs(values).max(axis=1, keepdims=True, initial=0)] = 0
        starts, shape = 12 * np.arange(len(values) + 1), (len(values), self.to_nodes.shape[0])
        matrix = sparse.csr_array((values.ravel(), self._columns[list(owners)].ravel(), starts), shape) @ self.to_nodes
        matrix.eliminate_zeros()
        matrix.sort_indices()
        return matrix

    def linear(self, factors: Array | float) -> sparse.csr_array:
        """The stiffness of the elements' linear parts, each times its factor."""
        values = self.parts.stiffness * np.reshape(factors, (-1, 1, 1))
        element, row, column = values.nonzero()
        places = self._columns[element, row], self._columns[element, column]
        whole = sparse.csr_array((values[element, row, column], places), (self.to_nodes.shape[0],) * 2)
        return sparse.csr_array(self.to_nodes.T @ whole @ self.to_nodes)

    def lumped(self, values: Array) -> sparse.csr_array:
        return sparse.csr_array(self.to_nodes.T @ sparse.diags_array(values.ravel()) @ self.to_nodes)

    def of_rows(self, entries: Array, to_rows: sparse.csr_array | None = None) -> sparse.csr_array:
        """The stiffness of the rows, with this tangent."""
        to_rows = self.to_rows if to_rows is None else to_rows
        tangent = sparse.csr_array((entries, tuple(self.entry_places.T)), (to_rows.shape[0],) * 2)
        return sparse.csr_array(to_rows.T @ tangent @ to_rows)

    def _pattern(self) -> sparse.csr_array:
        """Nothing cancels in it, whatever factors the parts are given."""
        element, row, column = self.parts.stiffness.nonzero()
        places, links = (self._columns[element, row], self._columns[element, column]), abs(self.to_nodes)
        whole = sparse.csr_array((np.ones(len(row)), places), (links.shape[0],) * 2)
        whole += sparse.diags_array(self.model.masses.ravel())
        return links.T @ whole @ links + self.of_rows(np.ones(len(self.entry_places)), abs(self.to_rows))

    @property
    def gravity(self) -> Array:
        loads = self.model.gravity.nodes.ravel().copy()
        np.add.at(loads, self._columns, self.parts.loads)
        return self.to_nodes.T @ loads

    def system(self) -> System:
        """Unloaded. It has a row more for each mode that is damped, which is empty until `with_modes`."""
        size, modes, count = self.mass.shape[0], len(self.model.damping.modal), len(self.entry_places)
        lever = np.diff(self.model.mesh.floors.levels).min()
        turns = abs(self.to_nodes).T @ np.tile([0, 0, 0, 1, 1, 1], len(self.model.masses)) > 0
        weights, rows = np.where(turns, 1 / lever, 1.0), self.to_rows.shape[0] + modes
        row_weights = np.append(abs(self.to_rows) @ weights, np.zeros(modes))
        singles = np.array([block.entry for block in self.parts.blocks if block.size == 1], np.uint32)
        assembly = self._assembly()
        return System(
            self.elements,
            Matrix.of(self.to_rows),
            Slices.of(self.to_rows),
            Slices.of(self.to_rows.T),
            Rows(np.zeros(rows), np.zeros(rows), np.zeros(count)),
            Forces(*np.zeros((6, rows)), row_weights),  # type: ignore[call-arg]
            Entries(self.entry_places, singles, *np.zeros((4, count)), assembly),  # type: ignore[call-arg]
            self.factor,
            weights,
            *np.zeros((4, size)),
            costs=self._costs(len(assembly.values)),  # type: ignore[misc]
            tally=np.zeros(5),
        )

    def with_modes(self, system: System, shapes: Array) -> System:
        to_rows = sparse.vstack([self.to_rows, sparse.csr_array(shapes)])
        return system._replace(to_all_rows=Slices.of(to_rows), from_all_rows=Slices.of(to_rows.T))

    def _assembly(self) -> Matrix:
        rows, (left, right) = self.to_rows, self.entry_places.T
        widths = np.diff(rows.indptr)
        counts = widths[left] * widths[right]
        entry = np.repeat(np.arange(len(counts)), counts)
        first, second = np.divmod(
            np.arange(len(entry)) - np.repeat(counts.cumsum() - counts, counts), widths[right][entry]
        )
        first, second = first + rows.indptr[left][entry], second + rows.indptr[right][entry]
        kept = rows.indices[first] >= rows.indices[second]
        entry, first, second = entry[kept], first[kept], second[kept]
        places = self.factor.places(rows.indices[first], rows.indices[second])
        shape = len(counts), len(self.factor.below.values)
        return Matrix.of(sparse.csr_array((rows.data[first] * rows.data[second], (entry, places)), shape))

    def _costs(self, terms: int) -> Array:
        """In multiplications, roughly. They only decide when the factor is made anew."""
        below, beams = self.factor.below, self.elements.beams
        lengths: Indices = np.diff(below.starts.astype(int))
        paths = lengths.astype(float)
        for column in np.flatnonzero(lengths)[::-1].tolist():
            paths[column] += paths[below.columns[below.starts[column]]]
        spans = beams.sections.spans[beams.places[:, 0]]
        fibres = LANES * (spans[:, 3] - spans[:, 2]).sum()
        elements = 6 * fibres + 150 * (len(spans) + len(beams.table)) + 30 * len(self.parts.springs)
        anew = (lengths**2).sum() / 2 + 8 * lengths.sum() + terms
        return np.array([2 * lengths.sum() + 3 * self.to_rows.nnz + elements, 2 * paths.mean(), anew], float)

    def recorder(self) -> Recorder:
        """With room for one step."""
        mesh, parts, floors = self.model.mesh, self.parts, self.model.mesh.floors
        owners, weights = [hinge.element for hinge in mesh.hinges], kinematics.hinge_moments(mesh)
        hinge_of, row = (np.array(owners, int)[:, None] == np.array(parts.owners, int)).nonzero()
        shares = (weights[hinge_of] * np.reshape(parts.motions, (-1, 12))[row]).sum(axis=1)
        from_forces = sparse.csr_array((shares, (hinge_of, row)), (len(owners), len(parts.owners)))
        return Recorder(
            Matrix.of(floors.drifts @ self.to_nodes),
            Matrix.of(kinematics.floor_motions(mesh) @ self.to_nodes),
            Slices.of(mesh.rotations @ self.to_nodes),
            Slices.of(self._over_unknowns(owners, np.einsum("hi,hij->hj", weights, parts.stiffness[owners]))),
            Slices.of(from_forces),
            -(weights * parts.loads[owners]).sum(axis=1),
            np.zeros(len(owners)),
            np.zeros(len(owners)),
            Histories.empty(len(floors.nodes), len(mesh.hinges), 1),
            np.inf,
        )

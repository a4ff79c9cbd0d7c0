"""The stiffness matrix and the smoothing matrix, assembled straight into sparse storage."""

from collections.abc import Iterable, Iterator

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.errors import InvertedError, place
from gradsolve.fem.element_matrices import add_cells, tabulated_rule
from gradsolve.fem.invariants import Equivalent
from gradsolve.fem.loads import Traction
from gradsolve.fem.stress import Elasticity, ElasticStress, Stress
from gradsolve.linalg.pattern import Pattern, connect
from gradsolve.linalg.sparse import BlockMatrix
from gradsolve.mesh.elements import quadrature
from gradsolve.mesh.mesh import Mesh
from gradsolve.mesh.rows import by_row
from gradsolve.mesh.surface import Surface
from gradsolve.parallel.lanes import LANES
from gradsolve.parallel.threads import cached_apart, in_shares

_CELLS_AT_ONCE = 1024  # their stresses stay in the processor's cache


class Assembler:
    """Assembles matrices on one mesh, in the basis of `bubbles`."""

    stress = ElasticStress  # the class that turns its displacements into stresses

    def __init__(self, mesh: Mesh) -> None:
        self.mesh = mesh

    @cached_apart
    def _connections(self) -> tuple[Pattern, Ints]:
        return connect(self.mesh.cells, len(self.mesh.points))

    @property
    def pattern(self) -> Pattern:
        """Which nodes share a cell. It is found when a matrix first needs it."""
        return self._connections[0]

    @property
    def entries(self) -> Ints:
        """The places of each cell's blocks in that pattern."""
        return self._connections[1]

    def stiffness(self, law: Elasticity) -> BlockMatrix:
        """Return the matrix of `forms.stiffness`."""
        return self._assemble(self.mesh.dimension, law.lame, law.shear)

    def antiplane_stiffness(self, law: Elasticity) -> BlockMatrix:
        """Return the matrix of `forms.antiplane_stiffness`."""
        return self._assemble(1, 0.0, law.shear)

    def forces(self, tractions: Iterable[Traction]) -> Floats:
        """Return the vector of `forms.surface_load`: the force on each node, (nodes, dimension)."""
        forces, shapes = np.zeros_like(self.mesh.points), quadrature(self.mesh.dimension - 1).values
        for load in tractions:
            faces = Surface.of(self.mesh, load.faces)
            np.add.at(forces, faces.nodes, shapes.T @ (load.on(faces) * faces.areas[..., None]))
        return forces

    def smoothing(self, length: float) -> BlockMatrix:
        """Return the matrix of `forms.smoothing`, with c as `length`."""
        return self._assemble(1, 1.0, length**2)

    def source(self, stress: Stress, equivalent: Equivalent) -> Floats:
        """Assemble `forms.source` for each sign of the load, (signs, nodes)."""
        mesh, fine = self.mesh, quadrature(self.mesh.dimension)

        def integrate(start: int, stop: int) -> Iterator[Floats]:
            for first in range(start, stop, _CELLS_AT_ONCE):
                cells = slice(first, min(first + _CELLS_AT_ONCE, stop))
                values, determinants = stress.evaluate(fine.values, fine.gradients, cells)
                local = equivalent(values.reshape(-1, 6)).reshape(-1, *determinants.shape)
                yield (local * determinants) @ (fine.weights[:, None] * fine.values)

        runs = in_shares(lambda *run: list(integrate(*run)), len(mesh.cells))
        shares = np.concatenate([part for run in runs for part in run], axis=1)
        return np.array([np.bincount(mesh.cells.ravel(), share.ravel()) for share in shares])

    def _assemble(self, width: int, first: float, second: float) -> BlockMatrix:
        """Assemble a matrix.

        Each thread owns some rows, so their number does not change the sums.
        """
        mesh, (turns, order) = self.mesh, self.turns
        blocks = np.zeros((len(self.pattern.columns), width, width))
        points = np.ascontiguousarray(mesh.points, float)
        cells = np.ascontiguousarray(mesh.cells, np.int32)

        def fill(start: int, stop: int) -> None:
            owned, mine = (start <= turns) & (turns < stop), order
            if stop - start < len(turns):
                mine = order[by_row(np.logical_or, owned.take(cells))[order]]
            for curved in (False, True):
                tables = tabulated_rule(mesh.dimension, curved)
                cell = add_cells(
                    *(mine[mesh.curved_cells[mine] == curved], owned, points, cells, self.entries),
                    *(*tables, float(first), float(second), blocks),
                    *np.empty((4, tables[1].size * LANES)),
                )
                if cell >= 0:
                    raise self._inverted(cell)

        in_shares(fill, len(points), smallest=4000)
        return BlockMatrix(self.pattern, blocks)

    @cached_apart
    def turns(self) -> tuple[Ints, Ints]:
        """Each node's rank along a solid, and the cells in that order.

        So few cells have rows of two threads, and a row is still in the cache for its next cell.
        """
        mesh, turns = self.mesh, np.arange(len(self.mesh.points))
        if mesh.dimension == 2:
            return turns, np.arange(len(mesh.cells))
        turns[mesh.points[:, mesh.points[::7].std(axis=0).argmax()].argsort()] = turns.copy()
        return turns, turns[mesh.cells[:, 0]].argsort(kind="stable")

    def _inverted(self, cell: int) -> InvertedError:
        where = place(self.mesh.points[self.mesh.cells[cell, 0]])
        return InvertedError(f"the mesh has an inverted element at {where}")

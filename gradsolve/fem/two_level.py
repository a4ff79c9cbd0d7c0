"""A preconditioner for quadratic elements: block Jacobi on the edges, then exact on the vertices.

An edge is a block by itself, except in long, thin cells, whose long edges move together as a
*bundle*. The vertices are solved for what the edges leave of the residual. That is the variant
A-DEF2 of Tang, Nabben, Vuik and Erlangga, J. Sci. Comput. 39 (2009): it needs half the steps
of solving both for the same residual, and bears a vertex solve in single precision.
"""

from collections.abc import Callable

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.fem.cholesky import Cholesky
from gradsolve.fem.conjugate_gradients import conjugate_gradients
from gradsolve.fem.elimination import plan
from gradsolve.fem.mesh import Mesh
from gradsolve.fem.ordering import minimum_degree, nested_dissection
from gradsolve.fem.sparse import BlockMatrix, Pattern
from gradsolve.fem.topology import components

# Two edges of a triangle are bundled if the third is shorter than this share of each.
_NARROW = 0.45
_MANY_VERTICES = 12_000  # nested dissection pays from here on
_TRIANGLES = ((0, 1, 2), (0, 4, 3), (1, 5, 4), (2, 5, 3))  # of a tetrahedron, by their edges


class TwoLevel:
    """The analysis of one mesh, which serves every matrix on its pattern."""

    def __init__(self, mesh: Mesh, pattern: Pattern) -> None:
        self._vertices = count = mesh.vertex_count
        groups = np.append(np.zeros(count, dtype=int), 1 + _bundles(mesh))
        parts = [pattern.part(0, count, groups), pattern.part(count, len(groups), groups)]
        orders = (nested_dissection if count > _MANY_VERTICES else minimum_degree, minimum_degree)
        self._parts = [
            (part, kept, plan(part, order(part)))
            for (part, kept), order in zip(parts, orders, strict=True)
        ]

    def inverse(self, matrix: BlockMatrix) -> Callable[[Floats], Floats]:
        """A function that solves the matrix's equations."""
        on_vertices, on_edges = (
            Cholesky(BlockMatrix(part, matrix.blocks.take(kept, axis=0)), steps, np.float32)
            for part, kept, steps in self._parts
        )
        split = self._vertices * matrix.width

        def precondition(residual: Floats) -> Floats:
            correction = np.zeros_like(residual)
            correction[split:] = on_edges.solve(residual[split:])
            left = residual[:split] - matrix.first_rows_times(self._vertices, correction)
            correction[:split] = on_vertices.solve(left)
            return correction

        def solve(load: Floats) -> Floats:
            start = np.zeros(load.size)
            start[:split] = on_vertices.solve(load.ravel()[:split])
            return conjugate_gradients(matrix, precondition, load, start)

        return solve


def _bundles(mesh: Mesh) -> Ints:
    first, second = [], []
    edges = np.ascontiguousarray(mesh.cell_edges.T)
    lengths = mesh.edge_lengths[edges]
    for triangle in _TRIANGLES:
        for a, b, c in (np.roll(triangle, k) for k in range(3)):
            narrow = lengths[c] < _NARROW * np.minimum(lengths[a], lengths[b])
            first.append(edges[a, narrow])
            second.append(edges[b, narrow])
    return components(len(mesh.edges), np.concatenate(first), np.concatenate(second))

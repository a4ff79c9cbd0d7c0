"""A preconditioner for quadratic elements: block Jacobi on the edges, then exact on the vertices.

An edge is a block by itself, except in long, thin cells, whose long edges move together as a
*bundle*. The vertices are solved for what the edges leave of the residual. That is the variant
A-DEF2 of Tang, Nabben, Vuik and Erlangga, J. Sci. Comput. 39 (2009): it needs half the steps
of solving both for the same residual, and bears a vertex solve in single precision.
"""

from collections.abc import Callable

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.linalg.cholesky import Cholesky
from gradsolve.linalg.conjugate_gradients import conjugate_gradients
from gradsolve.linalg.elimination import plan
from gradsolve.linalg.ordering import for_solid, minimum_degree
from gradsolve.linalg.sparse import BlockMatrix, Pattern


class TwoLevel:
    """The analysis of one mesh, which serves every matrix on its pattern."""

    def __init__(self, pattern: Pattern, bundles: Ints) -> None:
        self._vertices = count = pattern.node_count - len(bundles)
        groups = np.append(np.zeros(count, dtype=int), 1 + bundles)
        parts = [pattern.part(0, count, groups), pattern.part(count, len(groups), groups)]
        orders = (for_solid, minimum_degree)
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

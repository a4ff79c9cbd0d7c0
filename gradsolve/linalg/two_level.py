"""A preconditioner for quadratic elements: block Jacobi on the edges, then exact on the vertices.

An edge is a block by itself, except in long, thin cells, whose long edges move together as a
*bundle*. The vertices are solved for what the edges leave of the residual. That is the variant
A-DEF2 of Tang, Nabben, Vuik and Erlangga, J. Sci. Comput. 39 (2009): it needs half the steps
of solving both for the same residual, and bears a vertex solve in single precision.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.linalg.cholesky import Cholesky
from gradsolve.linalg.conjugate_gradients import conjugate_gradients
from gradsolve.linalg.elimination import Plan, plan
from gradsolve.linalg.ordering import for_solid, minimum_degree
from gradsolve.linalg.pattern import Graph, Pattern
from gradsolve.linalg.sparse import BlockMatrix
from gradsolve.parallel.threads import together


class TwoLevel:
    """The analysis of one mesh, which serves every matrix on its pattern."""

    def __init__(self, pattern: Pattern, bundles: Ints) -> None:
        self._vertices = count = pattern.node_count - len(bundles)

        def planned(start: int, groups: Ints, order: Callable[[Graph], Ints]) -> Plan:
            graph = pattern.graph(start, groups)
            return plan(graph, order(graph))

        parts = (0, np.zeros(count, int), for_solid), (count, bundles, minimum_degree)
        self._plans = together([partial(planned, *part) for part in parts])

    def inverse(self, matrix: BlockMatrix) -> Callable[..., Floats]:
        """Return a function that solves the matrix's equations, for a load (unknowns, lanes).

        That function may also be given a guess at the edges' unknowns, with zero at the vertices.
        """
        on_vertices, on_edges = (Cholesky(matrix, each, single=True) for each in self._plans)
        split = self._vertices * matrix.width

        def with_vertices(load: Floats, vector: Floats) -> Floats:
            left = load[:split] - matrix.first_rows_times(self._vertices, vector)
            vector[:split] = on_vertices.solve_in_place(left)
            return vector

        def precondition(residual: Floats) -> Floats:
            correction = residual.copy()
            correction[:split] = 0
            on_edges.solve_in_place(correction[split:])
            return with_vertices(residual, correction)

        def solve(load: Floats, edges: Floats | None = None) -> Floats:
            start = np.zeros(load.shape)
            start[:split] = on_vertices.solve(load[:split])
            guess = None if edges is None else with_vertices(load, edges.copy())
            return conjugate_gradients(matrix, precondition, load, start, guess=guess)

        return solve

"""A multifrontal Cholesky factorisation that works on the blocks of the nodes, on threads."""

from functools import partial

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.errors import ComputationError
from gradsolve.linalg.elimination import Plan
from gradsolve.linalg.fronts import PANEL, TILE, factorise, substitute
from gradsolve.linalg.sparse import BlockMatrix
from gradsolve.linalg.vectors import dot, zeros
from gradsolve.parallel.kernels import size
from gradsolve.parallel.threads import together

MOST_REFINEMENTS = 8
_TOLERANCE = 1e-8  # of a refined solution's last correction, in the energy norm


class Cholesky:
    """The factor of a symmetric positive definite matrix, or of the part that the plan is for.

    It is always computed in double precision. A preconditioner may store it in `single`.
    """

    def __init__(self, matrix: BlockMatrix, plan: Plan, single: bool = False) -> None:
        self._plan, self._width = plan, matrix.width
        heights = np.diff(plan.first_rows) * matrix.width
        self._tallest, count = int(heights.max(initial=0)), plan.first_entries[-1] * matrix.width**2
        stores = np.empty(count * (not single)), np.empty(count * single, np.float32)
        self.factor = stores[single]
        self._layout = (plan.first_steps, plan.first_rows, plan.rows, plan.first_entries)
        stack, graph = np.empty(plan.stack * matrix.width**2), plan.graph

        def eliminate(run: Ints) -> bool:
            room = heights[run].max(initial=0) + TILE
            return factorise(
                *(run, *self._layout, plan.children, plan.slots, plan.middles),
                *(graph.starts, graph.neighbours, graph.blocks, matrix.blocks, *stores, stack),
                *(zeros(room**2), zeros(room * PANEL)),
                *(np.empty(graph.node_count, np.int32), np.empty(room, np.int32)),
            )

        sound = together([partial(eliminate, run) for run in plan.branches])
        if not (all(sound) and eliminate(plan.trunk)):
            raise ComputationError("the matrix is singular: a part of the body is free to move")

    def solve(self, load: Floats) -> Floats:
        """Return the solution for a load (unknowns, lanes)."""
        return self.solve_in_place(np.array(load, float, order="C"))

    def solve_in_place(self, values: Floats) -> Floats:
        """Turn a C-contiguous load into its solution, in the load's precision, and return it."""
        plan, lanes = self._plan, values.shape[1]
        sizes = size(self._width), size(lanes)

        def sweep(run: Ints, values: Floats, *directions: bool) -> None:
            room = np.empty(self._tallest * lanes, values.dtype)
            for forward in directions:
                substitute(run, *self._layout, self.factor, forward, values.ravel(), room, *sizes)

        if not len(plan.trunk):
            together([partial(sweep, run, values, True, False) for run in plan.branches])
            return values
        # All branches add to the trunk's rows, so each gets its own copy of them.

        def change(run: Ints) -> Floats:
            sweep(run, own := values.copy(), True)
            return np.subtract(own, values, out=own)

        for each in together([partial(change, run) for run in plan.branches]):
            values += each
        sweep(plan.trunk, values, True, False)
        together([partial(sweep, run, values, False) for run in plan.branches])
        return values


class RoundedCholesky:
    """A factor that is stored in single precision. Iterative refinement wins the digits back."""

    def __init__(self, matrix: BlockMatrix, plan: Plan) -> None:
        self._matrix, self._plan, self._rough = matrix, plan, Cholesky(matrix, plan, single=True)

    def solve(self, load: Floats) -> Floats:
        """Return the solution for a load (unknowns, lanes)."""
        solution = self._rough.solve(load)
        for _ in range(MOST_REFINEMENTS):
            residual = load - self._matrix @ solution
            solution += (correction := self._rough.solve(residual))
            if (dot(residual, correction) <= _TOLERANCE**2 * dot(load, solution)).all():
                return solution
        return Cholesky(self._matrix, self._plan).solve(load)  # a very slender body needs them all

"""A multifrontal Cholesky factorisation that works on the blocks of the nodes, on threads."""

from functools import partial

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.errors import ComputationError
from gradsolve.linalg.elimination import Plan
from gradsolve.linalg.fronts import PANEL, TILE, factorise, substitute
from gradsolve.linalg.sparse import BlockMatrix
from gradsolve.parallel.kernels import size
from gradsolve.parallel.threads import together


class Cholesky:
    """The factor of a symmetric positive definite matrix, or of the part that the plan is for.

    It is always computed in double precision. A preconditioner may store it in `single`.
    """

    def __init__(self, matrix: BlockMatrix, plan: Plan, single: bool = False) -> None:
        self._plan, self._width = plan, matrix.width
        heights = np.diff(plan.first_rows) * matrix.width
        self._tallest, count = int(heights.max()), plan.first_entries[-1] * matrix.width**2
        stores = np.empty(count * (not single)), np.empty(count * single, np.float32)
        self._factor = stores[single]
        self._layout = (plan.first_steps, plan.first_rows, plan.rows, plan.first_entries)
        stack, graph = np.empty(plan.stack * matrix.width**2), plan.graph

        def eliminate(run: Ints) -> bool:
            room = heights[run].max(initial=0) + TILE
            return factorise(
                *(run, *self._layout, plan.children, plan.slots, plan.middles),
                *(graph.starts, graph.neighbours, graph.blocks, matrix.blocks, *stores, stack),
                *(_aligned(room**2), _aligned(room * PANEL)),
                *(np.empty(graph.node_count, np.int32), np.empty(room, np.int32)),
            )

        sound = together([partial(eliminate, run) for run in plan.branches])
        if not (all(sound) and eliminate(plan.trunk)):
            raise ComputationError("the matrix is singular: a part of the body is free to move")

    def solve(self, load: Floats) -> Floats:
        """Return the solution for a load (unknowns, lanes)."""
        return self.solve_in_place(np.array(load, float, order="C"))

    def solve_in_place(self, values: Floats) -> Floats:
        """Turn a C-contiguous load into its solution, and return it."""
        plan, lanes = self._plan, values.shape[1]
        sizes = size(self._width), size(lanes)

        def sweep(run: Ints, values: Floats, *directions: bool) -> None:
            room = np.empty(self._tallest * lanes)
            for forward in directions:
                substitute(run, *self._layout, self._factor, forward, values.ravel(), room, *sizes)

        if not len(plan.trunk):
            together([partial(sweep, run, values, True, False) for run in plan.branches])
            return values
        # All branches add to the trunk's rows, so each gets its own copy of them.
        copies = [values.copy() for _ in plan.branches]
        branches = zip(plan.branches, copies, strict=True)
        together([partial(sweep, run, own, True) for run, own in branches])
        values += sum(own - values for own in copies)
        sweep(plan.trunk, values, True, False)
        together([partial(sweep, run, values, False) for run in plan.branches])
        return values


def _aligned(count: int) -> Floats:
    """Zeros that start on a line of the processor's cache."""
    zeros = np.zeros(count + TILE)
    return zeros[-zeros.ctypes.data // zeros.itemsize % TILE :]

"""Solve for many loads, several in each pass over the matrix."""

from collections.abc import Callable
from functools import partial

import numpy as np

from gradsolve.arrays import Floats
from gradsolve.parallel.lanes import LANES
from gradsolve.parallel.threads import in_turns


def solve_each(solve: Callable[[Floats], Floats], loads: Floats) -> Floats:
    """The solutions of `loads`, (loads, nodes, ...), from a solver for vectors (unknowns, lanes).

    The solver gets each load at a size of 1, so that its squares cannot overflow.
    """
    rows = loads.reshape(len(loads), -1)
    solutions = np.empty(rows.shape)
    # With one unknown to a node, a second lane costs nothing, and saves compiling for one.
    fewest = 1 if loads.ndim > 2 and loads.shape[2] > 1 else 2

    def solve_group(first: int) -> None:
        group = rows[first : first + LANES]
        vector = np.zeros((rows.shape[1], LANES if len(group) > 2 else max(len(group), fewest)))
        scales = [np.abs(row).max() or 1.0 for row in group]
        for lane, row in enumerate(group):
            np.divide(row, scales[lane], out=vector[:, lane])
        vector = solve(vector)
        for lane, scale in enumerate(scales):
            np.multiply(vector[:, lane], scale, out=solutions[first + lane])

    in_turns([partial(solve_group, first) for first in range(0, len(rows), LANES)])
    return solutions.reshape(loads.shape)

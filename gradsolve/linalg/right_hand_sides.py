"""Solve for many loads, several in each pass over the matrix."""

from collections.abc import Callable
from functools import partial

import numpy as np

from gradsolve.arrays import Floats
from gradsolve.parallel.lanes import LANES
from gradsolve.parallel.threads import in_turns


def solve_each(solve: Callable[..., Floats], loads: Floats, *alike: Floats) -> Floats:
    """The solutions of `loads`, (loads, nodes, ...), from a solver for vectors (unknowns, lanes).

    The solver gets each load at a size of 1, so that its squares cannot overflow. Arrays that
    are `alike`, such as guesses at the solutions, are scaled with the loads and passed after them.
    """
    rows = loads.reshape(len(loads), -1)
    solutions = np.empty(rows.shape)
    # With one unknown to a node, a second lane costs nothing, and saves compiling for one.
    fewest = 1 if loads.ndim > 2 and loads.shape[2] > 1 else 2

    def solve_group(first: int) -> None:
        scales = [np.abs(row).max() or 1.0 for row in rows[first : first + LANES]]
        lanes = LANES if len(scales) > 2 else max(len(scales), fewest)
        vectors = [np.zeros((rows.shape[1], lanes)) for _ in (loads, *alike)]
        for given, vector in zip((loads, *alike), vectors, strict=True):
            for lane, scale in enumerate(scales):
                np.divide(given[first + lane].ravel(), scale, out=vector[:, lane])
        vector = solve(*vectors)
        for lane, scale in enumerate(scales):
            np.multiply(vector[:, lane], scale, out=solutions[first + lane])

    in_turns([partial(solve_group, first) for first in range(0, len(rows), LANES)])
    return solutions.reshape(loads.shape)

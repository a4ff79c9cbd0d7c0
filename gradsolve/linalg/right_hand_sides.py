"""Solve for many loads, several in each pass over the matrix."""

from collections.abc import Callable
from functools import partial

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.linalg.vectors import zeros
from gradsolve.parallel.lanes import LANES, SINGLE_LANES
from gradsolve.parallel.threads import in_turns


def solve_each(
    solve: Callable[..., Floats], loads: Floats, *alike: Floats, single: bool = False
) -> Floats:
    """Return the solutions of `loads`, (loads, nodes, ...), from a solver for (unknowns, lanes).

    The solver gets each load at a size of 1, so that its squares cannot overflow, and twice as many
    at once if it works in `single` precision. Arrays that are `alike`, such as guesses at the
    solutions, are scaled with the loads and passed after them.
    """
    rows = loads.reshape(len(loads), -1)
    solutions = np.empty(rows.shape)
    # Each number of lanes must be compiled. With one unknown to a node, a second costs nothing.
    fewest = 1 if loads.ndim > 2 and loads.shape[2] > 1 else 2
    offered = (fewest, LANES, SINGLE_LANES) if single else (fewest, 2, LANES)

    def solve_group(group: Ints) -> None:
        scales = [np.abs(rows[k]).max() or 1.0 for k in group]
        lanes = next(count for count in offered if count >= len(group))
        vectors = [zeros((rows.shape[1], lanes)) for _ in (loads, *alike)]
        for given, vector in zip((loads, *alike), vectors, strict=True):
            for lane, k in enumerate(group):
                np.divide(given[k].ravel(), scales[lane], out=vector[:, lane])
        vector = solve(*vectors)
        for lane, k in enumerate(group):
            np.multiply(vector[:, lane], scales[lane], out=solutions[k])

    groups = np.array_split(np.arange(len(rows)), -(-len(rows) // offered[-1]))
    in_turns([partial(solve_group, group) for group in groups])
    return solutions.reshape(loads.shape)

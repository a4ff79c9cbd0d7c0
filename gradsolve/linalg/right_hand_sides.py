"""Solve for many loads, several in each pass over the matrix."""

from collections.abc import Callable
from functools import partial

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.linalg.vectors import zeros
from gradsolve.parallel.lanes import LANES
from gradsolve.parallel.threads import in_turns


def solve_each(
    solve: Callable[..., Floats], loads: Floats, *alike: Floats, most: int = LANES
) -> Floats:
    """Return the solutions of `loads`, (loads, nodes, ...), from a solver for (unknowns, lanes).

    The solver gets up to the `most` loads at once, each at a size of 1, so that its squares cannot
    overflow. Arrays that are `alike`, such as guesses, are scaled with them and passed after them.
    """
    rows = loads.reshape(len(loads), -1)
    solutions = np.empty(rows.shape)
    # With one unknown to a node, a second lane costs nothing, and saves compiling for one.
    fewest = 1 if loads.ndim > 2 and loads.shape[2] > 1 else 2

    def solve_group(group: Ints) -> None:
        scales = [np.abs(rows[k]).max() or 1.0 for k in group]
        lanes = max(fewest, 1 << (len(group) - 1).bit_length())
        vectors = [zeros((rows.shape[1], lanes)) for _ in (loads, *alike)]
        for given, vector in zip((loads, *alike), vectors, strict=True):
            for lane, k in enumerate(group):
                np.divide(given[k].ravel(), scales[lane], out=vector[:, lane])
        vector = solve(*vectors)
        for lane, k in enumerate(group):
            np.multiply(vector[:, lane], scales[lane], out=solutions[k])

    groups = np.array_split(np.arange(len(rows)), -(-len(rows) // most))
    in_turns([partial(solve_group, group) for group in groups])
    return solutions.reshape(loads.shape)

"""Preconditioned conjugate gradients, for several right-hand sides in one pass."""

from collections.abc import Callable

import numpy as np

from gradsolve.arrays import Floats
from gradsolve.errors import ComputationError
from gradsolve.linalg.sparse import BlockMatrix
from gradsolve.parallel.kernels import Size, kernel, size, summing_kernel
from gradsolve.parallel.lanes import in_lanes, pointers

# Of the residual in the preconditioner's norm: over the solution's energy norm, and over the first
# residual. The second counts where a notch holds little of a large body's energy.
TOLERANCE, REDUCTION = 1e-5, 1e-3
MOST_STEPS = 2000


def conjugate_gradients(
    matrix: BlockMatrix,
    precondition: Callable[[Floats], Floats],
    load: Floats,
    start: Floats,
    tighter: float = 1.0,
    guess: Floats | None = None,
) -> Floats:
    """The solution for a load (unknowns, lanes) of a size near 1. Not to converge is an error.

    Each direction is made conjugate to the last one, so the preconditioner may be inexact. A lane
    stops when it has converged, so its solution does not depend on the others. A lane whose
    `guess` is better than its `start` goes on from there, to the same accuracy.
    """
    solution, residual, ones = start.copy(), load - matrix @ start, np.ones(load.shape[1])
    direction, product, curvature = np.zeros(load.shape), np.zeros(load.shape), ones
    energy, first, going = np.abs(dot(load, solution)), None, ones > 0
    if guess is not None:
        first, other = np.abs(dot(residual, precondition(residual))), load - matrix @ guess
        reached = dot(load + other, guess)  # the solution's energy, less that of the guess's error
        better = reached > energy
        solution, residual = np.where(better, guess, solution), np.where(better, other, residual)
        energy = np.where(better, reached, energy)
    for _ in range(MOST_STEPS):
        correction = precondition(residual)
        left = dot(residual, correction)
        first = np.abs(left) if first is None else first
        allowed = np.minimum(TOLERANCE**2 * energy, REDUCTION**2 * first)
        going &= ~(np.abs(left) * tighter**2 <= allowed)
        if not going.any():
            return solution
        _update(direction, going * -dot(correction, product) / curvature, correction, ones)
        product = matrix @ direction
        curvature = np.where(going, dot(direction, product), 1)
        if not (curvature > 0).all():
            break
        step = going * left / curvature
        _update(solution, ones, direction, step)
        _update(residual, ones, product, -step)
        energy += step * left
    raise ComputationError(
        "the iterative solver did not converge. The mesh may have slivers, "
        "or a part of the body may hang on by too little"
    )


# numpy would hand these to BLAS, whose threads then spin and starve ours.
def dot(one: Floats, other: Floats) -> Floats:
    """Return the scalar product of two vectors in each lane."""
    totals = np.empty(one.shape[1])
    _dot(one, other, totals, size(len(totals)))
    return totals


def _update(target: Floats, keep: Floats, other: Floats, add: Floats) -> None:
    _combine(target, keep, other, add, size(len(keep)))


@summing_kernel
def _dot(one: Floats, other: Floats, totals: Floats, lanes: Size) -> None:
    count, total = len(one), 0.0
    one, other, totals = pointers(one, other, totals)
    for k in range(count):
        total += in_lanes(one, lanes)[k] * in_lanes(other, lanes)[k]
    in_lanes(totals, lanes)[0] = total


@kernel
def _combine(target: Floats, keep: Floats, other: Floats, add: Floats, lanes: Size) -> None:
    count = len(target)
    target, keep, other, add = pointers(target, keep, other, add)
    kept, added, result = in_lanes(keep, lanes)[0], in_lanes(add, lanes)[0], in_lanes(target, lanes)
    for k in range(count):
        result[k] = kept * result[k] + added * in_lanes(other, lanes)[k]

"""Preconditioned conjugate gradients."""

from collections.abc import Callable

import numpy as np

from gradsolve.arrays import Floats
from gradsolve.errors import ComputationError
from gradsolve.linalg.sparse import BlockMatrix
from gradsolve.parallel.kernels import kernel, summing_kernel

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
) -> Floats:
    """The solution, in the shape of the load. Failure to converge is an error.

    Each direction is made conjugate to the last one, so the preconditioner may be inexact.
    """
    scale = np.abs(load).max() or 1.0
    solution, wanted = start / scale, load.ravel() / scale
    residual = wanted - matrix @ solution
    direction, product, curvature = np.zeros_like(wanted), np.zeros_like(wanted), 1.0
    energy, first = abs(_dot(wanted, solution)), 0.0
    for _ in range(MOST_STEPS):
        correction = precondition(residual)
        size = _dot(residual, correction)
        first = first or abs(size)
        if abs(size) * tighter**2 <= min(TOLERANCE**2 * energy, REDUCTION**2 * first):
            return np.asarray(scale * solution.reshape(load.shape))
        _combine(direction, -_dot(correction, product) / curvature, correction, 1.0)
        product = matrix @ direction
        curvature = _dot(direction, product)
        if not curvature > 0:
            break
        _combine(solution, 1.0, direction, size / curvature)
        _combine(residual, 1.0, product, -size / curvature)
        energy += size**2 / curvature
    raise ComputationError(
        "the iterative solver did not converge. The mesh may have slivers, "
        "or a part of the body may hang on by too little"
    )


# numpy would hand these to BLAS, whose threads then spin and starve ours.
@summing_kernel
def _dot(one: Floats, other: Floats) -> float:
    total = 0.0
    for k in range(len(one)):
        total += one[k] * other[k]
    return total


@kernel
def _combine(target: Floats, keep: float, other: Floats, add: float) -> None:
    for k in range(len(target)):
        target[k] = keep * target[k] + add * other[k]

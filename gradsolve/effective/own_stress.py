"""Call the user's own equivalent stress, and find by trial what may be assumed of it."""

from collections.abc import Callable
from typing import Any

import numpy as np

from gradsolve.arrays import Floats, real_array
from gradsolve.errors import InputError
from gradsolve.fem.invariants import as_rows, tensors

Function = Callable[[Floats], Any]

# Stresses of all directions, from 1 to 3000 MPa.
TRIALS = np.sin(np.arange(384.0) ** 2).reshape(64, 6) * np.geomspace(1, 3000, 64)[:, None]
_NAME = "analysis.equivalent_stress"


def evaluate(function: Function, stress: Floats) -> Floats:
    """Return the function's value for each of the stresses (n, 6), checked."""
    try:
        returned = function(stress.copy())
    except Exception as error:
        raise InputError(
            f"{_NAME} raised {error!r}. It must take stresses of the shape (n, 6), in the order "
            "xx yy zz xy yz xz, and return the shape (n,)"
        ) from error
    return real_array(f"what {_NAME} returns", returned, (len(stress),), "a value for each stress")


def is_symmetric(kind: str | Function, normal: Floats) -> bool:
    """Return whether an equivalent stress is the same for a stress and its mirror image."""
    normal = np.pad(normal, (0, 3 - len(normal)))
    mirror = np.eye(3) - 2 * np.outer(normal, normal)
    return isinstance(kind, str) or _agree(kind, as_rows(mirror @ tensors(TRIALS) @ mirror), 1)


def is_proportional(kind: str | Function) -> bool:
    """Return whether an equivalent stress doubles when the stress does."""
    return isinstance(kind, str) or _agree(kind, 2 * TRIALS, 2)


def require_proportional(kind: str | Function, job: str) -> None:
    """Refuse a function that does not double with the stress, for a job that scales one solve."""
    if not is_proportional(kind):
        raise InputError(f"{_NAME} must double when the stress doubles, since {job} scales it")


def _agree(function: Function, changed: Floats, factor: float) -> bool:
    expected = factor * evaluate(function, TRIALS)
    return bool(np.allclose(evaluate(function, changed), expected, rtol=1e-6, atol=1e-4))

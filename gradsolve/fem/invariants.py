"""Stresses as tensors, and their invariants. A stress is a row of xx, yy, zz, xy, yz and xz."""

import math
from collections.abc import Callable

import numpy as np

from gradsolve.arrays import Floats
from gradsolve.parallel.kernels import helper, kernel
from gradsolve.parallel.lanes import pointers

# From stresses, (n, 6), to their equivalent stress for each sign of the load, (signs, n).
Equivalent = Callable[[Floats], Floats]


def tensors(stress: Floats) -> Floats:
    """Turn stresses (..., 6) into matrices (..., 3, 3)."""
    return stress[..., [[0, 3, 5], [3, 1, 4], [5, 4, 2]]]


def as_rows(tensor: Floats) -> Floats:
    """Turn symmetric matrices (..., 3, 3) into stresses (..., 6)."""
    return tensor[..., [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]]


def von_mises_stress(stress: Floats) -> Floats:
    """Return √(3 J₂) of stresses (n, 6), as (n,)."""
    xx, yy, zz, xy, yz, xz = stress.T
    normal = ((xx - yy) ** 2 + (yy - zz) ** 2 + (zz - xx) ** 2) / 2
    return np.asarray(np.sqrt(normal + 3 * (xy**2 + yz**2 + xz**2)))


def largest_principal_stresses(stress: Floats) -> Floats:
    """Return the largest principal stress of stresses (n, 6) and of their negatives, (2, n)."""
    extremes = np.empty((2, len(stress)))
    _principal(np.ascontiguousarray(stress.T, float), extremes)
    return extremes


@kernel
def _principal(stress: Floats, extremes: Floats) -> None:
    """Find principal stresses. The loop has no call or branch, so it does several at once."""
    n = stress.shape[1]
    stress, extremes = pointers(stress, extremes)
    for k in range(n):
        mean = (stress[k] + stress[n + k] + stress[2 * n + k]) / 3
        xx, yy, zz = stress[k] - mean, stress[n + k] - mean, stress[2 * n + k] - mean
        xy, yz, xz = stress[3 * n + k], stress[4 * n + k], stress[5 * n + k]
        scale = math.sqrt(((xx * xx + yy * yy + zz * zz) / 2 + xy * xy + yz * yz + xz * xz) / 3)
        j3 = xx * (yy * zz - yz * yz) - xy * (xy * zz - yz * xz) + xz * (xy * yz - yy * xz)
        cosine = _cosine_of_a_third(j3 / (2 * scale * scale * scale + 1e-300))
        sine = math.sqrt(3 * max(1 - cosine * cosine, 0.0))
        # Mohr's circle keeps all digits, where the cubic loses half of them at a double root.
        centre, radius = (xx + yy) / 2, math.sqrt((xx - yy) * (xx - yy) / 4 + xy * xy)
        largest, smallest = 2 * scale * cosine, -scale * (cosine + sine)
        above, below = max(centre + radius, zz), min(centre - radius, zz)
        if (yz == 0) & (xz == 0):
            largest, smallest = above, below
        extremes[k], extremes[n + k] = mean + largest, -mean - smallest


@helper
def _cosine_of_a_third(cosine: float) -> float:
    """Return cos θ from cos 3θ. With s² = 1 + cos θ, 2s³ − 3s = √(1 + cos 3θ) has a simple root."""
    root = math.sqrt(1 + max(-1.0, min(1.0, cosine)))
    s = 1.227 + 0.134 * root
    for _ in range(3):  # Newton's method, from within 0.5 %
        s = (4 * s * s * s + root) / (6 * s * s - 3)
    return s * s - 1

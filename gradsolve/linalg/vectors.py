"""Vectors (unknowns, lanes) of either precision, with one right-hand side in each lane."""

import math

import numpy as np

from gradsolve.arrays import Floats
from gradsolve.parallel.kernels import Size, kernel, size, summing_kernel
from gradsolve.parallel.lanes import in_lanes, pointers

_LINE = 64  # bytes, of the processor's cache
_TERMS = 1024  # that are summed apart, so that single precision keeps its digits


def zeros(shape: int | tuple[int, ...], precision: type = np.float64) -> Floats:
    """Return zeros that start on a line of the processor's cache, so that no lanes straddle two."""
    count = shape if isinstance(shape, int | np.integer) else math.prod(shape)
    room: Floats = np.zeros(count + _LINE, precision)
    return room[-room.ctypes.data % _LINE // room.itemsize :][:count].reshape(shape)


# numpy would hand these to BLAS, whose threads then spin and starve ours.
def dot(one: Floats, other: Floats) -> Floats:
    """Return the scalar product of two vectors in each lane."""
    sums = np.empty((-(-len(one) // _TERMS), one.shape[1]), one.dtype)
    _dot(one, other, sums, size(one.shape[1]))
    return np.asarray(sums.sum(axis=0, dtype=float))


def update(target: Floats, keep: Floats | float, other: Floats, add: Floats | float) -> None:
    """Turn `target` into `keep` times itself plus `add` times the `other`, in each lane."""
    factors = np.empty((2, target.shape[1]), target.dtype)
    factors[0], factors[1] = keep, add
    _combine(target, other, factors, size(target.shape[1]))


@summing_kernel
def _dot(one: Floats, other: Floats, sums: Floats, lanes: Size) -> None:
    count, parts = len(one), len(sums)
    one, other, sums = pointers(one, other, sums)
    for part in range(parts):
        first = part * _TERMS
        total = in_lanes(one, lanes)[first] * in_lanes(other, lanes)[first]
        for k in range(first + 1, min(first + _TERMS, count)):
            total += in_lanes(one, lanes)[k] * in_lanes(other, lanes)[k]
        in_lanes(sums, lanes)[part] = total


@kernel
def _combine(target: Floats, other: Floats, factors: Floats, lanes: Size) -> None:
    count = len(target)
    target, other, factors = pointers(target, other, factors)
    keep, add = in_lanes(factors, lanes)[0], in_lanes(factors, lanes)[1]
    result = in_lanes(target, lanes)
    for k in range(count):
        result[k] = keep * result[k] + add * in_lanes(other, lanes)[k]

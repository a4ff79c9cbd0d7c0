"""Quick forms of what numpy does slowly: on arrays with short rows, and with ties in a sort."""

from functools import reduce
from typing import Any

import numpy as np

from gradsolve.arrays import Floats, Ints


def by_row(operation: np.ufunc, table: Any) -> Any:
    """Return `operation.reduce(table, axis=1)`, worked out column by column."""
    return reduce(operation, table.T)


def lengths(vectors: Floats) -> Floats:
    """Return the length of each vector along the last axis."""
    return np.asarray(np.sqrt(dots(vectors, vectors)))


def dots(one: Floats, other: Floats) -> Floats:
    """Return the scalar products along the last axis."""
    total = one[..., 0] * other[..., 0]
    for k in range(1, one.shape[-1]):
        total += one[..., k] * other[..., k]
    return total


def sorted_with_order(keys: Ints) -> tuple[Ints, Ints]:
    """Sort whole numbers from 0, and return where each came from. Equal ones keep their order.

    A plain sort is several times as fast as `argsort`, so each key carries its place as low bits.
    """
    bits = len(keys).bit_length()
    if int(keys.max(initial=0)).bit_length() + bits > 62:
        return keys[order := keys.argsort(kind="stable")], order
    packed = np.left_shift(keys, bits, dtype=np.int64) | np.arange(len(keys))
    packed.sort()
    return packed >> bits, packed & ((1 << bits) - 1)


def numbered(keys: Ints) -> tuple[Ints, Ints]:
    """Return `np.unique(keys, return_inverse=True)`, for whole numbers from 0."""
    rising, order = sorted_with_order(keys.ravel())
    new, numbers = np.ones(keys.size, dtype=bool), np.empty(keys.size, dtype=int)
    np.not_equal(rising[1:], rising[:-1], out=new[1:])
    numbers[order] = new.cumsum() - 1
    return rising[new], numbers.reshape(keys.shape)

"""Small jobs on arrays with short rows, which numpy lacks or does slowly."""

from collections.abc import Iterable
from functools import reduce
from typing import Any

import numpy as np

from gradsolve.arrays import Floats, Ints, Mask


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


def means(
    count: int, shape: tuple[int, ...], parts: Iterable[tuple[Ints, Floats]]
) -> tuple[Floats, Mask]:
    """Average values of that `shape` at `count` places. Each part is some places and their values.

    Returns the means, and which places have any value. The other places have zero.
    """
    sums, counts = np.zeros((count, *shape)), np.zeros(count)
    for places, values in parts:
        np.add.at(sums, places, values)
        np.add.at(counts, places, 1)
    return (sums.T / np.maximum(counts, 1)).T, counts > 0


def runs(counts: Ints) -> tuple[Ints, Ints]:
    """Lay runs of these lengths end to end, and return each item's run and its place in that."""
    run = np.repeat(np.arange(len(counts)), counts)
    return run, np.arange(len(run)) - (np.cumsum(counts) - counts)[run]


def by_label(items: Ints, labels: Ints) -> list[Ints]:
    """Split some items by their labels, from the lowest label. Each group keeps its order."""
    order = labels.argsort(kind="stable")
    return np.split(items[order], np.flatnonzero(np.diff(labels[order])) + 1)[: len(items)]


def unit(vector: Floats) -> Floats:
    """Return a vector over its length. The zero vector stays as it is."""
    return np.asarray(vector / (np.linalg.norm(vector) or 1.0))


def units(vectors: Floats) -> Floats:
    """Return each vector along the last axis over its length. A zero vector stays as it is."""
    return np.asarray(vectors / np.maximum(lengths(vectors), 1e-300)[..., None])


def shares_along(arms: Floats, chords: Floats) -> Floats:
    """Return how far along segments, from 0 to 1, lies the nearest point to each arm's end.

    The arms and the chords both leave the segments' starts.
    """
    return np.asarray(np.clip(dots(arms, chords) / (dots(chords, chords) + 1e-300), 0, 1))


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

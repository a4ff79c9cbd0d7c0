"""Symmetric sparse matrices of small dense blocks, one for each pair of nodes that share a cell.

A vector is an array (unknowns, lanes), with one right-hand side in each of 1, 2, 4 or 8 lanes.
"""

from dataclasses import dataclass

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.linalg.pattern import Pattern
from gradsolve.linalg.vectors import zeros
from gradsolve.parallel.kernels import Size, helper, kernel, size
from gradsolve.parallel.lanes import Lanes, Pointer, in_lanes, pointers
from gradsolve.parallel.threads import cached_apart, in_shares


@dataclass(frozen=True, eq=False)
class BlockMatrix:
    """A symmetric matrix. Only its upper half is stored, since a product is bound by memory."""

    pattern: Pattern
    blocks: Floats  # (entries, width, width)

    @property
    def width(self) -> int:
        """Unknowns to a node."""
        return int(self.blocks.shape[1])

    @cached_apart
    def diagonal(self) -> Floats:
        """The entries on the diagonal, (unknowns,), as they were when first asked for."""
        firsts = self.pattern.starts[:-1, None].astype(int) * self.width**2
        places = firsts + np.arange(self.width) * (self.width + 1)
        return np.asarray(self.blocks.take(places.ravel()))

    def __matmul__(self, vector: Floats) -> Floats:
        starts, sizes = self.pattern.starts, (size(self.width), size(vector.shape[1]))
        given = starts, self.pattern.columns, self.blocks.ravel(), vector.ravel()

        def multiply(first_entry: int, end_entry: int) -> tuple[int, Floats]:
            start, stop = starts.searchsorted(np.array([first_entry, end_entry], np.int32))
            product = zeros(vector.shape)  # each thread adds to the rows of the later ones
            _multiply(start, stop, *given, product.ravel(), *sizes)
            return int(start) * self.width, product

        least = 300_000 // (self.width + 1) ** 2
        (_, total), *others = in_shares(multiply, len(self.blocks), smallest=least)
        for start, product in others:
            total[start:] += product[start:]
        return np.asarray(total)


@kernel
def _multiply(
    start: int,
    stop: int,
    starts: Ints,
    columns: Ints,
    blocks: Floats,
    vector: Floats,
    product: Floats,
    width: Size,
    lanes: Size,
) -> None:
    """Add the product of some stored rows, and of the columns that mirror them."""
    w = len(width)
    starts, columns, blocks, vector, product = pointers(starts, columns, blocks, vector, product)
    given, result = in_lanes(vector, lanes), in_lanes(product, lanes)
    for row in range(start, stop):
        own = given[row * w], given[row * w + w // 2], given[row * w + w - 1]
        x = y = z = 0.0
        for entry in range(starts[row], starts[row + 1]):
            at, column = entry * w * w, columns[entry] * w
            other = given[column], given[column + w // 2], given[column + w - 1]
            x += block_times(blocks, at, 1, other, width)
            if w > 1:
                y += block_times(blocks, at + w, 1, other, width)
            if w > 2:
                z += block_times(blocks, at + 2 * w, 1, other, width)
            if entry > starts[row]:
                for j in range(w):
                    result[column + j] += block_times(blocks, at + j, w, own, width)
        result[row * w] += x
        if w > 1:
            result[row * w + 1] += y
        if w > 2:
            result[row * w + 2] += z


@helper
def block_times(
    blocks: Pointer, at: int, step: int, values: tuple[Lanes, ...], width: Size
) -> Lanes:
    """Return the product of a block's row or column with a node's values."""
    total = blocks[at] * values[0]
    if len(width) > 1:
        total += blocks[at + step] * values[1]
    if len(width) > 2:
        total += blocks[at + 2 * step] * values[2]
    return total

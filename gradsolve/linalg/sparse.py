"""Symmetric sparse matrices of small dense blocks, one for each pair of nodes that share a cell.

A vector is an array (unknowns, lanes), with one right-hand side in each of 1, 2 or 4 lanes.
"""

from dataclasses import dataclass

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.linalg.pattern import Pattern
from gradsolve.parallel.kernels import Size, helper, kernel, size
from gradsolve.parallel.lanes import Lanes, Pointer, in_lanes, pointers
from gradsolve.parallel.threads import in_shares

_SPACE, _ROW = size(3), size(4)


@dataclass(frozen=True, eq=False)
class BlockMatrix:
    """A symmetric matrix. Only its upper half is stored, since a product is bound by memory."""

    pattern: Pattern
    blocks: Floats  # (entries, width, width)

    @property
    def width(self) -> int:
        """Unknowns to a node."""
        return int(self.blocks.shape[1])

    def __matmul__(self, vector: Floats) -> Floats:
        def multiply(first_entry: int, end_entry: int) -> tuple[int, Floats]:
            product = np.zeros(vector.shape)  # each thread adds to the rows of the later ones
            return self._multiply(first_entry, end_entry, vector, product, True), product

        (_, total), *others = in_shares(multiply, len(self.blocks), smallest=self._least_share)
        for start, product in others:
            total[start:] += product[start:]
        return np.asarray(total)

    def first_rows_times(self, count: int, vector: Floats) -> Floats:
        """Return the product of the first nodes' rows with a vector that is zero at those nodes."""
        product, end = np.zeros((count * self.width, vector.shape[1])), self.pattern.starts[count]
        in_shares(self._multiply, int(end), vector, product, False, smallest=self._least_share)
        return product

    @property
    def _least_share(self) -> int:
        return 300_000 // (self.width + 1) ** 2

    def _multiply(self, first: int, end: int, vector: Floats, product: Floats, both: bool) -> int:
        """Add the product of the rows that start in a run of entries. Returns the first unknown."""
        starts, sizes = self.pattern.starts, (size(self.width), size(vector.shape[1]))
        start, stop = starts.searchsorted(np.array([first, end], np.int32))
        arrays = starts, self.pattern.columns, self.blocks.ravel(), vector.ravel(), product.ravel()
        if (self.width, vector.shape[1]) == (3, 1):
            _multiply_by_rows(start, stop, *arrays, both, np.array([0.0, 1, 1, 1, *[0] * 12]))
        else:
            _multiply(start, stop, *arrays, both, *sizes)
        return int(start) * self.width


@kernel
def _multiply(
    start: int,
    stop: int,
    starts: Ints,
    columns: Ints,
    blocks: Floats,
    vector: Floats,
    product: Floats,
    both: bool,
    width: Size,
    lanes: Size,
) -> None:
    """Add the product of the stored half of the matrix; or with `both`, of both halves."""
    w = len(width)
    starts, columns, blocks, vector, product = pointers(starts, columns, blocks, vector, product)
    given, result = in_lanes(vector, lanes), in_lanes(product, lanes)
    for row in range(start, stop):
        own = given[row * w], given[row * w + w // 2], given[row * w + w - 1]
        x = y = z = 0.0
        for entry in range(starts[row], starts[row + 1]):
            at, column = entry * w * w, columns[entry] * w
            other = given[column], given[column + w // 2], given[column + w - 1]
            x += _times(blocks, at, 1, other, width)
            if w > 1:
                y += _times(blocks, at + w, 1, other, width)
            if w > 2:
                z += _times(blocks, at + 2 * w, 1, other, width)
            if both & (entry > starts[row]):
                for j in range(w):
                    result[column + j] += _times(blocks, at + j, w, own, width)
        result[row * w] += x
        if w > 1:
            result[row * w + 1] += y
        if w > 2:
            result[row * w + 2] += z


@kernel
def _multiply_by_rows(
    start: int,
    stop: int,
    starts: Ints,
    columns: Ints,
    blocks: Floats,
    vector: Floats,
    product: Floats,
    both: bool,
    room: Floats,
) -> None:
    """The same for 3 × 3 blocks and one right-hand side. The lanes then hold a row of a block.

    Their first is the number before that row, which the mask at the start of `room` drops. A block
    off the diagonal always has such a number, and so has its column in the vectors.
    """
    starts, columns, blocks, vector, product, room = pointers(
        starts, columns, blocks, vector, product, room
    )
    sums = in_lanes(room, _ROW)
    for row in range(start, stop):
        own, mask = (vector[3 * row], vector[3 * row + 1], vector[3 * row + 2]), sums[0]
        u, v, w = mask * own[0], mask * own[1], mask * own[2]
        x = y = z = 0.0
        for entry in range(starts[row] + 1, starts[row + 1]):
            at, column = 9 * entry - 1, 3 * columns[entry] - 1
            a, b = in_lanes(blocks, _ROW, at)[0], in_lanes(blocks, _ROW, at + 3)[0]
            c, other = in_lanes(blocks, _ROW, at + 6)[0], in_lanes(vector, _ROW, column)[0]
            x, y, z = x + a * other, y + b * other, z + c * other
            if both:
                in_lanes(product, _ROW, column)[0] += a * u + b * v + c * w
        sums[1], sums[2], sums[3] = x, y, z
        for i in range(3):
            diagonal = _times(blocks, 9 * starts[row] + 3 * i, 1, own, _SPACE)
            product[3 * row + i] += diagonal + room[4 * i + 5] + room[4 * i + 6] + room[4 * i + 7]


@helper
def _times(blocks: Pointer, at: int, step: int, values: tuple[Lanes, ...], width: Size) -> Lanes:
    """Return the product of a block's row or column with a node's values."""
    total = blocks[at] * values[0]
    if len(width) > 1:
        total += blocks[at + step] * values[1]
    if len(width) > 2:
        total += blocks[at + 2 * step] * values[2]
    return total

"""Symmetric sparse matrices of small dense blocks, one for each pair of nodes that share a cell.

A vector is an array (unknowns, lanes), with one right-hand side in each of 1, 2 or 4 lanes.
"""

from dataclasses import dataclass

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.parallel.kernels import Size, helper, kernel, size
from gradsolve.parallel.lanes import Lanes, Pointer, in_lanes, pointers
from gradsolve.parallel.threads import in_shares

_SPACE, _ROW = size(3), size(4)


@dataclass(frozen=True, eq=False)
class Graph:
    """Each node with all its neighbours, itself among them, as compressed rows."""

    starts: Ints
    neighbours: Ints
    blocks: Ints  # twice the number of each link's block, plus 1 if that is stored transposed

    @property
    def node_count(self) -> int:
        return len(self.starts) - 1


@dataclass(frozen=True, eq=False)
class Pattern:
    """The upper triangle, as compressed rows. Each starts on the diagonal, and is not sorted.

    One pattern serves both problems on a mesh.
    """

    starts: Ints
    columns: Ints

    @property
    def node_count(self) -> int:
        return len(self.starts) - 1

    def graph(self, start: int = 0, groups: Ints | None = None) -> Graph:
        """The graph of all nodes; or of those from `start` on, linked within their `groups`."""
        count = self.node_count if groups is None else len(groups)
        labels = np.full(self.node_count, -1, np.int32)
        labels[start : start + count] = 0 if groups is None else groups
        given = self.starts, self.columns, labels, start, count
        ends = np.zeros(count + 1, np.int32)
        _link(*given, ends, ends[:0], ends[:0])
        np.cumsum(ends, out=ends)
        neighbours, blocks = np.empty((2, ends[-1]), np.int32)
        _link(*given, np.append(ends[:1], ends), neighbours, blocks)
        return Graph(ends, neighbours, blocks)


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
        """The product of the first nodes' rows with a vector that is zero at those nodes."""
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


def grouped(keys: Ints, count: int) -> tuple[Ints, Ints]:
    """Sort keys that are below `count`. Returns where each key's run starts, and the order."""
    starts, order = np.zeros(count + 1, np.int32), np.empty(len(keys), np.int32)
    np.cumsum(np.bincount(keys, minlength=count), out=starts[1:])
    _group(np.ascontiguousarray(keys, np.int32), starts.copy(), order)
    return starts, order


def connect(cells: Ints, node_count: int) -> tuple[Pattern, Ints]:
    """The mesh's pattern, and the entry of each pair of each cell's nodes, (cells, n, n).

    That is -1 for a pair below the diagonal.
    """
    count, nodes = cells.shape
    cells, starts = np.ascontiguousarray(cells, np.int32), np.zeros(node_count + 1, np.int32)
    columns = np.empty(count * nodes * (nodes + 1) // 2 + node_count + 1, np.int32)
    entries, latest = np.empty((count, nodes, nodes), np.int32), np.full(node_count, -1, np.int32)
    _connect(cells, *grouped(cells.ravel(), node_count), latest, starts, columns, entries)
    return Pattern(starts, columns[: starts[-1]].copy()), entries


@kernel
def _group(keys: Ints, free: Ints, order: Ints) -> None:
    count = len(keys)
    keys, free, order = pointers(keys, free, order)
    for position in range(count):
        order[free[keys[position]]] = position
        free[keys[position]] += 1


@kernel
def _connect(
    cells: Ints,
    first: Ints,
    holders: Ints,
    latest: Ints,
    starts: Ints,
    columns: Ints,
    entries: Ints,
) -> None:
    """Fill the pattern row by row. `latest` is each column's last entry so far."""
    count, nodes, end = len(latest), cells.shape[1], 0
    cells, first, holders, latest = pointers(cells, first, holders, latest)
    starts, columns, entries = pointers(starts, columns, entries)
    for row in range(count):
        start = end
        columns[end], latest[row] = row, end
        end += 1
        for turn in range(first[row], first[row + 1]):
            holder = holders[turn]
            corner = holder - holder % nodes
            for b in range(nodes):  # with no branch for the processor to mispredict
                column = cells[corner + b]
                new = (column > row) & (latest[column] < start)
                entry = latest[column] + new * (end - latest[column])
                columns[end], latest[column] = column, entry
                entries[holder * nodes + b] = entry | -(column < row)
                end += new
        starts[row + 1] = end


@kernel
def _link(
    starts: Ints,
    columns: Ints,
    labels: Ints,
    first: int,
    count: int,
    free: Ints,
    neighbours: Ints,
    blocks: Ints,
) -> None:
    """Append each link to both its nodes, at `free[node + 1]`. With no `blocks`, only count."""
    fill = len(blocks) > 0
    starts, columns, labels, free = pointers(starts, columns, labels, free)
    neighbours, blocks = pointers(neighbours, blocks)
    for row in range(count):
        for entry in range(starts[first + row], starts[first + row + 1]):
            if labels[columns[entry]] == labels[first + row]:
                column = columns[entry] - first
                here, there = free[row + 1], free[column + 1]
                if fill:
                    neighbours[there], blocks[there] = row, 2 * entry + 1
                    neighbours[here], blocks[here] = column, 2 * entry
                free[row + 1], free[column + 1] = here + 1, there + 1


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
    """Add the product of the blocks right of the diagonal; or with `both`, of both halves."""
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
    """The product of a block's row or column with a node's values."""
    total = blocks[at] * values[0]
    if len(width) > 1:
        total += blocks[at + step] * values[1]
    if len(width) > 2:
        total += blocks[at + 2 * step] * values[2]
    return total

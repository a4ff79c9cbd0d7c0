"""Sparse matrices of small dense blocks, one block for each pair of nodes that share a cell."""

from dataclasses import dataclass

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.parallel.kernels import Size, helper, kernel, size
from gradsolve.parallel.threads import in_shares


@dataclass(frozen=True, eq=False)
class Pattern:
    """Compressed rows with sorted columns. One pattern serves both problems on a mesh."""

    starts: Ints
    columns: Ints

    @property
    def node_count(self) -> int:
        return len(self.starts) - 1

    def part(self, start: int, stop: int, groups: Ints) -> tuple["Pattern", Ints]:
        """The pattern of the nodes `start` to `stop`, with only the links within each group.

        Also returns where its entries are in this pattern.
        """
        starts = np.zeros(stop - start + 1, np.int32)
        kept = np.empty(self.starts[stop] - self.starts[start], np.int32)
        _keep(self.starts, self.columns, groups.astype(np.int32), start, starts, kept)
        kept = kept[: starts[-1]].copy()
        return Pattern(starts, self.columns[kept] - np.int32(start)), kept


@dataclass(frozen=True, eq=False)
class BlockMatrix:
    """A symmetric matrix, stored whole so that threads can share it by rows."""

    pattern: Pattern
    blocks: Floats  # (entries, width, width)

    @property
    def width(self) -> int:
        """Unknowns to a node."""
        return int(self.blocks.shape[1])

    def __matmul__(self, vector: Floats) -> Floats:
        return self.first_rows_times(self.pattern.node_count, vector)

    def first_rows_times(self, count: int, vector: Floats) -> Floats:
        """The product of the rows of the first nodes with a flat vector."""
        product, pattern = np.empty(count * self.width), self.pattern

        def multiply(first_entry: int, end_entry: int) -> None:
            start, stop = pattern.starts.searchsorted(np.array([first_entry, end_entry], np.int32))
            arrays = (pattern.starts, pattern.columns, self.blocks.ravel(), vector, product)
            _multiply(start, stop, *arrays, size(self.width))

        in_shares(multiply, int(pattern.starts[count]), smallest=200_000 // self.width**2)
        return product


def connect(cells: Ints, node_count: int) -> tuple[Pattern, Ints]:
    """The mesh's pattern, and the entry of each pair of each cell's nodes, (cells, n, n)."""
    count, nodes = cells.shape
    holders = np.empty(cells.size, dtype=np.int32)
    first = np.zeros(node_count + 1, dtype=np.int32)
    np.cumsum(np.bincount(cells.ravel()), out=first[1:])
    _list_holders(cells.ravel(), first.copy(), holders)

    starts = np.zeros_like(first)
    columns = np.empty(0, dtype=np.int32)
    entries = np.empty((count, nodes, nodes), dtype=np.int32)
    seen = np.full(node_count, -1, dtype=np.int32)
    _connect(cells, first, holders, seen.copy(), starts[1:], columns, entries, size(nodes))
    np.cumsum(starts, out=starts)
    columns = np.empty(starts[-1], dtype=np.int32)
    _connect(cells, first, holders, seen, starts.copy(), columns, entries, size(nodes))
    return Pattern(starts, columns), entries


@kernel
def _keep(starts: Ints, columns: Ints, groups: Ints, first: int, ends: Ints, kept: Ints) -> None:
    count = 0
    for row in range(first, first + len(ends) - 1):
        for entry in range(starts[row], starts[row + 1]):
            kept[np.uint64(count)] = entry
            count += groups[np.uint64(columns[np.uint64(entry)])] == groups[row]
        ends[row - first + 1] = count


@kernel
def _list_holders(nodes: Ints, free: Ints, holders: Ints) -> None:
    for position in range(len(nodes)):
        holders[free[nodes[position]]] = position
        free[nodes[position]] += 1


@kernel
def _connect(
    cells: Ints,
    first: Ints,
    holders: Ints,
    seen: Ints,
    free: Ints,
    columns: Ints,
    entries: Ints,
    nodes: Size,
) -> None:
    """Append each node to its neighbours' rows, which sorts them. With no `columns`, only count."""
    fill = len(columns) > 0
    for column in range(len(seen)):
        for holder in range(first[column], first[column + 1]):
            cell, b = divmod(holders[holder], len(nodes))
            for a in range(len(nodes)):
                row = cells[cell, a]
                free[row] += seen[row] != column
                seen[row] = column
                if fill:
                    columns[free[row] - 1] = column
                    entries[cell, a, b] = free[row] - 1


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
) -> None:
    # Unsigned indices spare numba's check for negative ones, which costs more than the sums.
    w, u = len(width), np.uint64
    for row in range(start, stop):
        x = y = z = 0.0
        for entry in range(starts[row], starts[row + 1]):
            block, column = entry * w * w, columns[u(entry)] * w
            x += _row_times(blocks, block, vector, column, width)
            if w > 1:
                y += _row_times(blocks, block + w, vector, column, width)
            if w > 2:
                z += _row_times(blocks, block + 2 * w, vector, column, width)
        for i in range(w):
            product[row * w + i] = (x, y, z)[i]


@helper
def _row_times(blocks: Floats, row: int, vector: Floats, column: int, width: Size) -> float:
    total: float = blocks[np.uint64(row)] * vector[np.uint64(column)]
    for j in range(1, len(width)):
        total += blocks[np.uint64(row + j)] * vector[np.uint64(column + j)]
    return total

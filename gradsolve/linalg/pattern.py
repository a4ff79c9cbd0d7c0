"""Which nodes share a cell: the pattern of a sparse matrix, and its graph."""

from dataclasses import dataclass

import numpy as np

from gradsolve.arrays import Ints
from gradsolve.parallel.kernels import kernel
from gradsolve.parallel.lanes import pointers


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


def grouped(keys: Ints, count: int) -> tuple[Ints, Ints]:
    """Sort keys that are below `count`. Returns where each key's run starts, and the order."""
    starts, order = np.zeros(count + 1, np.int32), np.empty(len(keys), np.int32)
    np.cumsum(np.bincount(keys, minlength=count), out=starts[1:])
    _group(np.ascontiguousarray(keys, np.int32), starts.copy(), order)
    return starts, order


def connect(cells: Ints, node_count: int) -> tuple[Pattern, Ints]:
    """Return the mesh's pattern, and the entry of each pair of each cell's nodes, (cells, n, n).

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

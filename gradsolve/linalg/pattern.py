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

    def graph(self, numbers: Ints | None = None, groups: Ints | None = None) -> Graph:
        """Return the graph of the nodes that have new `numbers`, linked within their `groups`.

        A number below 0 drops its node. By default all nodes keep theirs, and are one group.
        """
        numbers = np.arange(self.node_count) if numbers is None else numbers
        labels = np.where(numbers < 0, -1, 0 if groups is None else groups)
        return self._linked(numbers, labels, int(numbers.max()) + 1, across=False)

    def across(self, numbers: Ints, groups: Ints) -> Graph:
        """Return the links between `groups`, for the nodes by their new `numbers`, 0 to n − 1.

        Row k has node k's links to later nodes, and row n + k has its links to earlier ones.
        """
        return self._linked(numbers, groups, 2 * self.node_count, across=True)

    def _linked(self, numbers: Ints, labels: Ints, count: int, across: bool) -> Graph:
        nodes = np.column_stack([numbers, labels]).astype(np.int32)
        given, ends = (self.starts, self.columns, nodes, across), np.zeros(count + 1, np.int32)
        _link(*given, ends, ends[:0], ends[:0])
        np.cumsum(ends, out=ends)
        neighbours, blocks = np.empty(ends[-1], np.int32), np.empty(ends[-1], np.int32)
        _link(*given, np.append(ends[:1], ends), neighbours, blocks)
        return Graph(ends, neighbours, blocks)


def grouped(keys: Ints, count: int) -> tuple[Ints, Ints]:
    """Sort keys that are below `count`. Returns where each key's run starts, and the order."""
    starts, order = np.zeros(count + 1, np.int32), np.empty(len(keys), np.int32)
    np.cumsum(np.bincount(keys, minlength=count), out=starts[1:])
    _group(np.ascontiguousarray(keys, np.int32), starts.copy(), order)
    return starts, order


def inverse_order(order: Ints) -> Ints:
    """Return the place of each item in an order of the numbers from 0."""
    inverse = np.empty(len(order), np.int32)
    inverse[order] = np.arange(len(order))
    return inverse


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
    nodes: Ints,
    across: bool,
    free: Ints,
    neighbours: Ints,
    blocks: Ints,
) -> None:
    """Append each link to both its rows, at `free[row + 1]`. With no `blocks`, only count.

    `nodes` has each node's number and label. The links are those `across` labels, or within one.
    """
    fill, count = len(blocks) > 0, len(nodes)
    starts, columns, nodes, free = pointers(starts, columns, nodes, free)
    neighbours, blocks = pointers(neighbours, blocks)
    for node in range(count):
        one, label = nodes[2 * node], nodes[2 * node + 1]
        for entry in range(starts[node], starts[node + 1] if one >= 0 else 0):
            if (nodes[2 * columns[entry] + 1] != label) == across:
                other = nodes[2 * columns[entry]]
                row = one + count * (across & (other < one))
                column = other + count * (across & (one < other))
                here, there = free[row + 1], free[column + 1]
                if fill:
                    neighbours[there], blocks[there] = one, 2 * entry + 1
                    neighbours[here], blocks[here] = other, 2 * entry
                free[row + 1], free[column + 1] = here + 1, there + 1

"""Plan a sparse Cholesky factorisation: the dense fronts that an order of the nodes gives.

The plan is made on the graph of the nodes, so it serves every matrix on a pattern, whatever its
unknowns to a node. The terms are those of Liu, "The multifrontal method for sparse matrix
solution", SIAM Review 34 (1992).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gradsolve.arrays import Ints
from gradsolve.linalg.fronts import TILE
from gradsolve.linalg.pattern import Graph, inverse_order
from gradsolve.parallel.kernels import kernel
from gradsolve.parallel.lanes import pointers
from gradsolve.parallel.threads import thread_count

_SMALLEST_SHARED = 30_000  # entries of the factor; fewer are not worth a second thread


@dataclass(frozen=True, eq=False)
class Plan:
    """A *front* eliminates a run of nodes. Its rows are those nodes, then all that they touch."""

    graph: Graph  # each node's neighbours that are eliminated before it, then the rest
    middles: Ints  # where that rest starts
    first_steps: Ints  # of each front, and the end of the last
    first_rows: Ints
    rows: Ints  # as nodes, by their steps within each front
    first_entries: Ints  # of each front in the factor, in blocks
    children: Ints  # (fronts, 2): each front's first child and next sibling, or -1
    slots: Ints  # where each front leaves its update for its parent, in blocks
    stack: int  # the size of all slots together
    branches: tuple[Ints, ...]  # runs of fronts that need nothing from each other
    trunk: Ints  # the fronts that come after all branches

    @cached_property
    def columns(self) -> tuple[Ints, Ints, Ints]:
        """The factor by columns: where each starts in the rows, the rows, and its first block."""
        own = np.diff(self.first_steps)
        first_rows = np.arange(own.sum()) + (self.first_rows - self.first_steps)[:-1].repeat(own)
        heights = self.first_rows[1:].repeat(own) - first_rows
        return first_rows, self.rows, np.append(0, heights.cumsum())


def plan(graph: Graph, order: Ints, padding: int = 8, branches: int = 1) -> Plan:
    """Eliminate the nodes in that order, or in one that gives the same factor.

    A front may store a tenth more than it needs, and `padding` blocks of zeros beside that. A large
    factor has a branch for each thread, and at least so many `branches`.
    """
    count, order, steps = graph.node_count, order.astype(np.int32), inverse_order(order)
    parents, heights, work, middles = np.empty((4, count), np.int32)
    others, blocks = np.empty((2, len(graph.blocks)), np.int32)
    _part(graph.starts, graph.neighbours, graph.blocks, steps, middles, others, blocks)
    earlier = graph.starts, middles, others
    _tree(*earlier, order, steps, parents, heights, work)
    later = np.full(count + 1, -1, np.int32)
    _postorder(parents, np.ones(count + 1, np.int32), later, work)
    moved = inverse_order(later[:-1]).astype(int)
    order, parents, heights = order[moved], later.take(parents[moved]), heights[moved]

    _start_fronts(parents, heights, padding, work)
    first_steps = np.append(np.flatnonzero(work), count).astype(np.int32)
    front_of = np.append(work.cumsum() - 1, -1).astype(np.int32)
    last = first_steps[1:] - 1
    above, own, rest = front_of[parents[last]], np.diff(first_steps), heights[last].astype(int) - 1
    first_rows = np.append(0, np.cumsum(own + rest))
    rows = np.empty(first_rows[-1], np.int32)
    node_fronts = front_of.take(inverse_order(order))
    _list_rows(*earlier, order, node_fronts, above, first_rows.copy(), rows, work)

    entries = own * rest + own.astype(int) * (own + 1) // 2
    owner = _share_out(above, entries, max(branches, thread_count()))
    children, slots = np.full((len(own), 2), -1, np.int32), np.empty(len(own), int)
    runs = [np.flatnonzero(owner == job) for job in range(-1, owner.max() + 1)]
    stack = 0
    for run in runs:
        stack = _stack_up(run, above, rest, stack, slots, children, np.full(len(own), -1))
        stack += TILE  # an update is written in whole tiles
    layout = first_steps, first_rows, rows, np.append(0, entries.cumsum())
    parted = Graph(graph.starts, others, blocks)
    return Plan(parted, middles, *layout, children, slots, stack, tuple(runs[1:]), runs[0])


def _share_out(parents: Ints, entries: Ints, threads: int) -> Ints:
    """Return the thread of each front, or -1 for the trunk. A thread takes whole subtrees."""
    owner = np.zeros(len(parents) + 1, int)
    if threads == 1 or entries.sum() <= _SMALLEST_SHARED:
        return owner[:-1]
    below = np.append(entries, 0)
    _sum_subtrees(parents, below)
    shortest, best = np.inf, owner
    for share in (1.0, 0.7, 0.4):
        in_trunk = np.append(below[:-1] > share * entries.sum() / threads, True)
        roots = np.flatnonzero(~in_trunk[:-1] & in_trunk[parents])
        owner, loads = np.where(in_trunk, -1, -2), np.zeros(threads, int)
        _deal(roots[np.argsort(-below[roots], kind="stable")], below, parents, owner, loads)
        if (time := loads.max() + entries[in_trunk[:-1]].sum()) < shortest:
            shortest, best = time, owner
    return best[:-1]


@kernel
def _part(
    starts: Ints,
    neighbours: Ints,
    blocks: Ints,
    steps: Ints,
    middles: Ints,
    others: Ints,
    links: Ints,
) -> None:
    """Copy each node's links, with those to earlier nodes first."""
    count = len(steps)
    starts, neighbours, blocks, steps = pointers(starts, neighbours, blocks, steps)
    middles, others, links = pointers(middles, others, links)
    for node in range(count):
        low, high = starts[node], starts[node + 1] - 1
        for link in range(starts[node], starts[node + 1]):
            others[low] = others[high] = neighbours[link]
            links[low] = links[high] = blocks[link]
            is_earlier = steps[neighbours[link]] < steps[node]
            low, high = low + is_earlier, high + is_earlier - 1
        middles[node] = low


@kernel
def _tree(
    starts: Ints,
    middles: Ints,
    columns: Ints,
    order: Ints,
    steps: Ints,
    parents: Ints,
    heights: Ints,
    seen: Ints,
) -> None:
    """The elimination tree, and the number of entries in each column of the factor."""
    count = len(order)
    starts, columns, order, steps = pointers(starts, columns, order, steps)
    middles, parents, heights, seen = pointers(middles, parents, heights, seen)
    for step in range(count):
        parents[step], heights[step], seen[step] = -1, 1, step
        for entry in range(starts[order[step]], middles[order[step]]):
            column = steps[columns[entry]]
            while seen[column] != step:
                seen[column] = step
                heights[column] += 1
                if parents[column] < 0:
                    parents[column] = step
                column = parents[column]


@kernel
def _postorder(parents: Ints, sizes: Ints, later: Ints, free: Ints) -> None:
    """Renumber the steps of the elimination, so that each subtree is one run."""
    count = len(parents)
    for step in range(count):
        sizes[parents[step]] += sizes[step]
    top = count
    for step in range(count - 1, -1, -1):
        if parents[step] < 0:
            later[step] = top - 1
            top -= sizes[step]
        else:
            later[step] = free[parents[step]] - 1
            free[parents[step]] -= sizes[step]
        free[step] = later[step]


@kernel
def _start_fronts(parents: Ints, heights: Ints, padding: int, starts_front: Ints) -> None:
    """Mark the columns that start a front. One joins its child's if that stores few more zeros."""
    own = zeros = 0
    for step in range(len(parents)):
        joins = step > 0 and parents[step - 1] == step
        if joins:
            zeros += own * (heights[step] + 1 - heights[step - 1])
            joins = 10 * (zeros - padding) <= own * (heights[step] + own // 2)
        starts_front[step] = not joins
        own, zeros = (own + 1, zeros) if joins else (1, 0)


@kernel
def _list_rows(
    starts: Ints,
    middles: Ints,
    columns: Ints,
    order: Ints,
    front_of: Ints,
    above: Ints,
    free: Ints,
    rows: Ints,
    seen: Ints,
) -> None:
    count = len(order)
    starts, middles, columns, order, front_of = pointers(starts, middles, columns, order, front_of)
    above, free, rows, seen = pointers(above, free, rows, seen)
    for step in range(count):
        home = front_of[order[step]]
        rows[free[home]], seen[home] = order[step], step
        free[home] += 1
        for entry in range(starts[order[step]], middles[order[step]]):
            front = front_of[columns[entry]]
            while seen[front] != step:
                rows[free[front]], seen[front] = order[step], step
                free[front] += 1
                front = above[front]


@kernel
def _sum_subtrees(parents: Ints, below: Ints) -> None:
    for front in range(len(parents)):
        below[parents[front]] += below[front]


@kernel
def _deal(roots: Ints, below: Ints, parents: Ints, owner: Ints, loads: Ints) -> None:
    """Give each subtree to the thread that has least, keeping the small ones in runs."""
    thread = 0
    for root in roots:
        for other in range(len(loads)):
            if loads[other] + 5000 < loads[thread]:
                thread = other
        owner[root] = thread
        loads[thread] += below[root]
    for front in range(len(parents) - 1, -1, -1):
        if owner[front] == -2:
            owner[front] = owner[parents[front]]


@kernel
def _stack_up(
    run: Ints, parents: Ints, rest: Ints, base: int, slots: Ints, children: Ints, lowest: Ints
) -> int:
    """Give a run of fronts a stack of its own, from `base` on. Returns where that stack ends."""
    top = end = base
    for front in run:
        slots[front] = top if lowest[front] < 0 else lowest[front]
        top = slots[front] + rest[front] * (rest[front] + 1) // 2
        end = max(end, top)
        parent = parents[front]
        if parent >= 0:
            children[front, 1], children[parent, 0] = children[parent, 0], front
            if lowest[parent] < 0:
                lowest[parent] = slots[front]
    return end

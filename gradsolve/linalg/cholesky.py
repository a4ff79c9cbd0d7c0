"""A multifrontal Cholesky factorisation that works on the blocks of the nodes, on threads."""

from contextlib import nullcontext
from functools import partial

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.errors import ComputationError
from gradsolve.linalg import lapack
from gradsolve.linalg.elimination import Plan
from gradsolve.linalg.lapack import Room, eliminate
from gradsolve.linalg.sparse import BlockMatrix
from gradsolve.parallel.kernels import Size, helper, kernel, size, summing_kernel
from gradsolve.parallel.threads import together

# Multiplications, below which LAPACK costs more than it saves: to call it, and to import it.
_SMALL_FRONT, _SMALL_FACTOR = 30_000, 3e9


class Cholesky:
    """The factor of a symmetric positive definite matrix.

    It is always computed in double precision. A preconditioner may store it in single.
    """

    def __init__(self, matrix: BlockMatrix, plan: Plan, stored: type = np.float64) -> None:
        self._plan, self._width = plan, matrix.width
        self._tallest = int(np.diff(plan.first_rows).max()) * matrix.width
        self._factor: Floats = np.empty(plan.first_entries[-1] * matrix.width**2, stored)
        self._layout = (plan.first_steps, plan.first_rows, plan.rows, plan.first_entries)
        stack = np.empty(plan.stack * matrix.width**2)
        work = np.diff(plan.first_steps) * np.diff(plan.first_rows) ** 2
        large = work.sum() * matrix.width**3 > _SMALL_FACTOR

        def factorise(run: Ints) -> bool:
            tallest = np.diff(plan.first_rows)[run].max(initial=0) * matrix.width
            return _factorise(
                *(run, *self._layout, plan.children, plan.slots, plan.order, plan.steps),
                *(matrix.pattern.starts, matrix.pattern.columns, matrix.blocks.ravel()),
                *(self._factor, stack, np.empty(tallest**2), np.empty(len(plan.order), np.int32)),
                *(
                    np.empty(tallest, np.int32),
                    lapack.arguments() if large else None,
                    size(matrix.width),
                ),
            )

        with lapack.linked() if large else nullcontext():
            sound = together([partial(factorise, run) for run in plan.branches])
            if not (all(sound) and factorise(plan.trunk)):
                raise ComputationError("the matrix is singular: a part of the body is free to move")

    def solve(self, load: Floats) -> Floats:
        """The solution, in the shape of the load."""
        plan, width = self._plan, size(self._width)

        def sweep(run: Ints, forward: bool, values: Floats) -> None:
            work = np.empty(self._tallest)
            _sweep(run, *self._layout, self._factor, forward, values, work, width)

        values = load.reshape(-1, self._width).take(plan.order, axis=0).ravel()
        if len(plan.trunk):
            # All branches add to the trunk's rows, so each gets its own copy of them.
            copies = [values.copy() for _ in plan.branches]
            branches = zip(plan.branches, copies, strict=True)
            together([partial(sweep, run, True, own) for run, own in branches])
            values += sum(own - values for own in copies)
            sweep(plan.trunk, True, values)
            sweep(plan.trunk, False, values)
            together([partial(sweep, run, False, values) for run in plan.branches])
        else:

            def both_ways(run: Ints) -> None:
                sweep(run, True, values)
                sweep(run, False, values)

            together([partial(both_ways, run) for run in plan.branches])
        return values.reshape(-1, self._width).take(plan.steps, axis=0).reshape(load.shape)


# In the kernels, unsigned indices spare numba's check for negative ones, so the loops vectorise.
@kernel
def _factorise(
    run: Ints,
    first_steps: Ints,
    first_rows: Ints,
    rows: Ints,
    first_entries: Ints,
    children: Ints,
    slots: Ints,
    order: Ints,
    steps: Ints,
    starts: Ints,
    columns: Ints,
    blocks: Floats,
    factor: Floats,
    stack: Floats,
    front: Floats,
    local: Ints,
    places: Ints,
    room: Room | None,
    width: Size,
) -> bool:
    """Factorise a run of fronts. Returns False if one is singular.

    A front is stored as a dense lower triangle, column by column.
    """
    w, u = len(width), np.uint64
    for f in run:
        own, nodes = first_steps[f + 1] - first_steps[f], first_rows[f + 1] - first_rows[f]
        k, m = own * w, nodes * w
        for row in range(nodes):
            local[rows[first_rows[f] + row]] = row * w
        for j in range(m):
            for i in range(j * m + j - j % w, j * m + m):
                front[u(i)] = 0.0

        for step in range(first_steps[f], first_steps[f + 1]):
            for entry in range(starts[order[step]], starts[order[step] + 1]):
                other = steps[u(columns[u(entry)])]
                if other >= step:
                    corner = local[step] * m + local[u(other)]
                    for j in range(w):
                        for i in range(w):
                            front[u(corner + j * m + i)] = blocks[u((entry * w + j) * w + i)]

        child = children[0, f]
        while child >= 0:
            first = first_rows[child] + first_steps[child + 1] - first_steps[child]
            rest = first_rows[child + 1] - first
            for node in range(rest):
                places[u(node)] = local[u(rows[u(first + node)])]
            update = slots[child] * w * w
            for node in range(rest):
                height = (rest - node) * w
                for other in range(rest - node):
                    corner = places[u(node)] * m + places[u(node + other)]
                    for j in range(w):
                        for i in range(w):
                            part = stack[u(update + j * height + other * w + i)]
                            front[u(corner + j * m + i)] += part
                update += height * w
            child = children[1, child]

        sound, done = True, False
        if room is not None:  # noqa: SIM102 (numba leaves this branch out only if it stands alone)
            if k * m * m > _SMALL_FRONT:
                sound, done = eliminate(front, m, k, room), True
        if not (sound and (done or _eliminate_plainly(front, m, k))):
            return False

        entry = first_entries[f] * w * w
        for j in range(k):
            top = j - j % w
            front[j * m + j] = 1 / front[j * m + j]
            for i in range(top, m):
                factor[u(entry + i - top)] = front[u(j * m + i)]
            entry += m - top
        update = slots[f] * w * w
        for j in range(k, m):
            top = j - j % w
            for i in range(top, m):
                stack[u(update + i - top)] = front[u(j * m + i)]
            update += m - top
    return True


@helper
def _eliminate_plainly(front: Floats, m: int, k: int) -> bool:
    """Factorise k columns of an m × m front without LAPACK. Returns False if it is singular.

    Each column takes the updates of four earlier ones at once.
    """
    u = np.uint64
    for j in range(m):
        column, earlier = j * m, min(j, k)
        for first in range(0, earlier, 4):
            a, last = first * m, (earlier - 1) * m
            b, c, d = min(a + m, last), min(a + 2 * m, last), min(a + 3 * m, last)
            p, q = front[u(a + j)], front[u(b + j)] * (b > a)
            r, s = front[u(c + j)] * (c > b), front[u(d + j)] * (d > c)
            for i in range(j, m):
                total = p * front[u(a + i)] + q * front[u(b + i)]
                front[u(column + i)] -= total + r * front[u(c + i)] + s * front[u(d + i)]
        if j < k:
            if not front[column + j] > 0:
                return False
            scale = 1 / np.sqrt(front[column + j])
            for i in range(j, m):
                front[u(column + i)] *= scale
    return True


@summing_kernel
def _sweep(
    run: Ints,
    first_steps: Ints,
    first_rows: Ints,
    rows: Ints,
    first_entries: Ints,
    factor: Floats,
    forward: bool,
    values: Floats,
    work: Floats,
    width: Size,
) -> None:
    """Solve with the factor, or with its transpose. The up to three columns of a node go as one."""
    w, u = len(width), np.uint64
    for turn in range(len(run)):
        f = run[u(turn if forward else len(run) - 1 - turn)]
        first, own = first_rows[u(f)], first_steps[u(f + 1)] - first_steps[u(f)]
        nodes = first_rows[u(f + 1)] - first
        for row in range(nodes):
            for i in range(w):
                work[u(row * w + i)] = values[u(rows[u(first + row)] * w + i)]

        for count in range(own):
            node = count if forward else own - 1 - count
            top, height = node * w, (nodes - node) * w
            a = (first_entries[u(f)] + node * nodes - node * (node - 1) // 2) * w * w
            b, c = a + height, a + 2 * height
            x = work[u(top)]
            y = work[u(top + 1)] if w > 1 else 0.0
            z = work[u(top + 2)] if w > 2 else 0.0
            if forward:
                x *= factor[u(a)]
                if w > 1:
                    y = (y - factor[u(a + 1)] * x) * factor[u(b + 1)]
                if w > 2:
                    z = (z - factor[u(a + 2)] * x - factor[u(b + 2)] * y) * factor[u(c + 2)]
                for i in range(w, height):
                    total = factor[u(a + i)] * x
                    if w > 1:
                        total += factor[u(b + i)] * y
                    if w > 2:
                        total += factor[u(c + i)] * z
                    work[u(top + i)] -= total
            else:
                for i in range(w, height):
                    x -= factor[u(a + i)] * work[u(top + i)]
                    if w > 1:
                        y -= factor[u(b + i)] * work[u(top + i)]
                    if w > 2:
                        z -= factor[u(c + i)] * work[u(top + i)]
                if w > 2:
                    z *= factor[u(c + 2)]
                    x, y = x - factor[u(a + 2)] * z, y - factor[u(b + 2)] * z
                if w > 1:
                    y *= factor[u(b + 1)]
                    x -= factor[u(a + 1)] * y
                x *= factor[u(a)]
            for i in range(w):
                work[u(top + i)] = (x, y, z)[i]

        for row in range(nodes if forward else own):
            for i in range(w):
                values[u(rows[u(first + row)] * w + i)] = work[u(row * w + i)]

"""The kernels of the sparse Cholesky factorisation, which works on one dense front at a time.

A front is a lower triangle, stored column by column. Its columns are padded to whole *tiles*.
"""

import math

from gradsolve.arrays import Floats, Ints
from gradsolve.parallel.kernels import Size, helper, kernel, size, summing_kernel
from gradsolve.parallel.lanes import Pointer, in_lanes, pointers

TILE = 8  # rows that are updated at once. With four columns, they keep the processor's units full
PANEL = 64  # columns that are applied at once, from a copy that stays in the cache
_TILE = size(TILE)
_SMALL_FRONT = 96  # rows
_NEGLIGIBLE = 1e-30  # a smaller entry may be subnormal in single precision, and slow


@kernel
def factorise(
    run: Ints,
    first_steps: Ints,
    first_rows: Ints,
    rows: Ints,
    first_entries: Ints,
    children: Ints,
    slots: Ints,
    middles: Ints,
    starts: Ints,
    neighbours: Ints,
    links: Ints,
    blocks: Floats,
    double: Floats,
    single: Floats,
    stack: Floats,
    front: Floats,
    panel: Floats,
    local: Ints,
    places: Ints,
) -> bool:
    """Factorise a run of fronts into `double`, or if that is empty into `single`.

    Returns False if a front is singular.
    """
    w, rounded = blocks.shape[1], len(double) == 0
    first_steps, first_rows, rows, first_entries, children, slots, middles = pointers(
        first_steps, first_rows, rows, first_entries, children, slots, middles
    )
    starts, neighbours, links, blocks = pointers(starts, neighbours, links, blocks)
    double, single, stack, front, panel = pointers(double, single, stack, front, panel)
    local, places = pointers(local, places)
    for f in run:
        first, own = first_rows[f], first_steps[f + 1] - first_steps[f]
        nodes = first_rows[f + 1] - first
        k, m = own * w, nodes * w
        height, at_once = (m + TILE - 1) & -TILE, m if m < _SMALL_FRONT else 1
        for row in range(nodes):
            local[rows[first + row]] = row * w
        for j in range(0, m, at_once):
            for i in range(j * height + (j & -TILE), (j + at_once) * height):
                front[i] = 0.0

        for row in range(own):
            node = rows[first + row]
            for link in range(middles[node], starts[node + 1]):
                corner, at = row * w * height + local[neighbours[link]], links[link] >> 1
                turn = (links[link] & 1) * (height - 1)
                for i in range(w):
                    to, block = corner + i * (height - turn), (at * w + i) * w
                    front[to] = blocks[block]
                    if w > 1:
                        front[to + 1 + turn] = blocks[block + 1]
                    if w > 2:
                        front[to + 2 + 2 * turn] = blocks[block + 2]

        child = children[2 * f]
        while child >= 0:
            first = first_rows[child] + first_steps[child + 1] - first_steps[child]
            rest, update = (first_rows[child + 1] - first) * w, slots[child] * w * w
            for row in range(first_rows[child + 1] - first):
                top = local[rows[first + row]]
                places[row * w], places[row * w + 1], places[row * w + 2] = top, top + 1, top + 2
            for j in range(rest):
                column = places[j] * height
                for i in range(j, rest):
                    front[column + places[i]] += stack[update + i]
                update += rest - j - 1
            child = children[2 * child + 1]

        if not _eliminate(front, panel, m, k):
            return False

        entry, update, top = first_entries[f] * w * w, slots[f] * w * w, 0
        for j in range(k, m):
            for i in range(0, m - j, TILE):
                tile = in_lanes(front, _TILE, j * height + j + i)[0]
                in_lanes(stack, _TILE, update + i)[0] = tile
            update += m - j
        for j in range(k):
            top += w * (j == top + w)
            front[j * height + j] = 1 / front[j * height + j]
            if rounded:
                _copy(front, j * height + top, single, entry, m - top)
            else:
                _copy(front, j * height + top, double, entry, m - top)
            entry += m - top
    return True


@helper
def _copy(source: Pointer, start: int, target: Pointer, to: int, count: int) -> None:
    for i in range(count):
        target[to + i] = source[start + i] * (abs(source[start + i]) > _NEGLIGIBLE)


@helper
def _eliminate(front: Pointer, panel: Pointer, m: int, k: int) -> bool:
    """Factorise k columns of an m × m front, and update the rest. False if it is singular."""
    columns, packed, tiles = in_lanes(front, _TILE), in_lanes(panel, _TILE), (m + TILE - 1) // TILE
    for start in range(0, k, PANEL):
        depth = min(PANEL, k - start)
        for j in range(start, m, 4):
            top, known = j // TILE, min(j - start, depth)
            row = top * depth * TILE + j % TILE
            for tile in range(top, tiles if known else 0):
                a = b = c = d = 0.0
                for p in range(known):
                    part, at = packed[tile * depth + p], row + p * TILE
                    a, b = a + part * panel[at], b + part * panel[at + 1]
                    c, d = c + part * panel[at + 2], d + part * panel[at + 3]
                at = j * tiles + tile
                columns[at] -= a
                columns[at + tiles] -= b
                columns[at + 2 * tiles] -= c
                columns[at + 3 * tiles] -= d
            for pivot in range(j, min(j + 4, start + depth)):
                column = pivot * tiles
                if not front[column * TILE + pivot] > 0:
                    return False
                scale = 1 / math.sqrt(front[column * TILE + pivot])
                for tile in range(top, tiles):
                    part = columns[column + tile] * scale
                    columns[column + tile] = packed[tile * depth + pivot - start] = part
                for other in range(pivot + 1, j + 4):
                    scale = front[column * TILE + other]
                    for tile in range(top, tiles):
                        columns[other * tiles + tile] -= columns[column + tile] * scale
    return True


@summing_kernel
def substitute(
    run: Ints,
    first_steps: Ints,
    first_rows: Ints,
    rows: Ints,
    first_entries: Ints,
    factor: Floats,
    forward: bool,
    vector: Floats,
    room: Floats,
    width: Size,
    lanes: Size,
) -> None:
    """Solve with the factor, or with its transpose. The up to three columns of a node go as one."""
    w, count = len(width), len(run)
    run, first_steps, first_rows, rows, first_entries, factor, vector, room = pointers(
        run, first_steps, first_rows, rows, first_entries, factor, vector, room
    )
    values, work = in_lanes(vector, lanes), in_lanes(room, lanes)
    for turn in range(count):
        f = run[turn if forward else count - 1 - turn]
        first, own = first_rows[f], first_steps[f + 1] - first_steps[f]
        nodes = first_rows[f + 1] - first
        for row in range(nodes):
            for i in range(w):
                work[row * w + i] = values[rows[first + row] * w + i]

        for done in range(own):
            node = done if forward else own - 1 - done
            top, height = node * w, (nodes - node) * w
            a = (first_entries[f] + node * nodes - (node * (node - 1) >> 1)) * w * w
            b, c = a + height, a + 2 * height
            x, y, z = work[top], work[top + w // 2], work[top + w - 1]
            if forward:
                x *= factor[a]
                if w > 1:
                    y = (y - factor[a + 1] * x) * factor[b + 1]
                if w > 2:
                    z = (z - factor[a + 2] * x - factor[b + 2] * y) * factor[c + 2]
                for i in range(w, height):
                    total = factor[a + i] * x
                    if w > 1:
                        total += factor[b + i] * y
                    if w > 2:
                        total += factor[c + i] * z
                    work[top + i] -= total
            else:
                # LLVM spreads a sum of single numbers over several registers, but not one of lanes.
                paired = w
                if (len(lanes) > 2) & (w > 2):
                    paired += (height - w) // 2 * 2
                    p = q = r = 0.0
                    for i in range(w, paired, 2):
                        one, other = work[top + i], work[top + i + 1]
                        x, p = x - factor[a + i] * one, p + factor[a + i + 1] * other
                        y, q = y - factor[b + i] * one, q + factor[b + i + 1] * other
                        z, r = z - factor[c + i] * one, r + factor[c + i + 1] * other
                    x, y, z = x - p, y - q, z - r
                for i in range(paired, height):
                    known = work[top + i]
                    x -= factor[a + i] * known
                    if w > 1:
                        y -= factor[b + i] * known
                    if w > 2:
                        z -= factor[c + i] * known
                if w > 2:
                    z *= factor[c + 2]
                    x, y = x - factor[a + 2] * z, y - factor[b + 2] * z
                if w > 1:
                    y *= factor[b + 1]
                    x -= factor[a + 1] * y
                x *= factor[a]
            work[top + w - 1] = z
            work[top + w // 2] = y
            work[top] = x

        for row in range(nodes if forward else own):
            for i in range(w):
                values[rows[first + row] * w + i] = work[row * w + i]

"""Block Gauss–Seidel, whose blocks are bundles of nodes.

The matrix of the bundles' nodes is L + D + U. D has the links within each bundle, and its Cholesky
factor is C. The rows of L and of U are both stored, so that a sweep writes only to its own nodes.
Those of L have the links to the coarse nodes too.
"""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.linalg.cholesky import Cholesky
from gradsolve.linalg.elimination import Plan
from gradsolve.linalg.pattern import Graph
from gradsolve.linalg.sparse import BlockMatrix, block_times
from gradsolve.linalg.sweep_order import SweepOrder
from gradsolve.parallel.kernels import Size, helper, kernel, size
from gradsolve.parallel.lanes import Pointer, in_lanes, pointers
from gradsolve.parallel.threads import in_shares

_LEAST_SHARE = 60_000  # entries of the matrix: fewer are not worth a second thread
_RUNS = 8  # into which a job is cut, for the threads


class Sweeps:
    """A matrix in a `precision`, on the `links` between its bundles and the plan `within` them."""

    def __init__(
        self, matrix: BlockMatrix, order: SweepOrder, links: Graph, within: Plan, precision: type
    ) -> None:
        self._order, self._links, self._width = order, links, matrix.width
        self._factor = *within.columns, Cholesky(matrix, within, precision is np.float32).factor
        self._blocks: Floats = np.empty(len(links.blocks) * matrix.width**2, precision)
        given = links.blocks, matrix.blocks.ravel(), self._blocks, size(matrix.width)
        for half in pairwise(links.starts[:: len(order.nodes)]):  # the second is slower to read
            self._share(_copy_blocks, np.linspace(*half, _RUNS + 1), half[1] - half[0], *given)
        ends = np.linspace(0, links.starts[order.coarse_count], _RUNS + 1).astype(np.int32)
        self._coarse_runs = np.append(links.starts.searchsorted(ends[:-1]), order.coarse_count)

    def sweep(
        self, forward: bool, load: Floats, image: Floats, vector: Floats, keep: float = 0
    ) -> None:
        """Visit all bundles, with the rows R of L if `forward`, or else backwards with those of U.

        In each, `image` becomes `load` − C⁻¹ (R + `keep`) `vector`. Then `vector` becomes C⁻ᵀ times
        that; or if `forward`, times the change of `image`. Only `vector` has the coarse nodes.
        """
        order, links = self._order, self._links
        starts = links.starts[len(order.nodes) * forward :]
        given = (
            *(forward, order.bundles, order.coarse_count, starts, links.neighbours, self._blocks),
            *(*self._factor, load.ravel(), image.ravel(), vector.ravel()),
            *(vector.dtype.type(keep), size(self._width), size(load.shape[1])),
        )
        for runs in order.phases[:: 1 if forward else -1]:
            first, end = (order.coarse_count + order.bundles[runs[k]] for k in (0, -1))
            self._share(_sweep, runs, starts[end] - starts[first], *given)

    def to_coarse(self, vector: Floats, product: Floats) -> None:
        """Set the coarse nodes' part of the `product` to the forces from the bundles' `vector`."""
        links, sizes = self._links, (size(self._width), size(vector.shape[1]))
        rows = links.starts, links.neighbours, self._blocks, vector.ravel(), product.ravel()
        count = int(links.starts[self._order.coarse_count])
        self._share(_multiply_rows, self._coarse_runs, count, *rows, vector.dtype.type(0), *sizes)

    def _share(self, job: Callable[..., None], bounds: Ints, links: int, *given: object) -> None:
        """Share the runs between some bounds among the threads, if they have enough `links`."""
        runs = len(bounds) - 1
        smallest = 1 + runs * _LEAST_SHARE // (1 + int(links) * self._width**2)
        in_shares(lambda a, b: job(int(bounds[a]), int(bounds[b]), *given), runs, smallest=smallest)


@kernel
def _copy_blocks(
    start: int, stop: int, links: Ints, given: Floats, copies: Floats, width: Size
) -> None:
    """Copy the blocks of some of a graph's links, each turned as its link says."""
    w = len(width)
    links, given, copies = pointers(links, given, copies)
    for link in range(start, stop):
        at, turned = (links[link] >> 1) * w * w, links[link] & 1
        down, across = w - (w - 1) * turned, 1 + (w - 1) * turned
        for i in range(w):
            for j in range(w):
                copies[(link * w + i) * w + j] = given[at + i * down + j * across]


@kernel
def _multiply_rows(
    start: int,
    stop: int,
    starts: Ints,
    columns: Ints,
    blocks: Floats,
    vector: Floats,
    product: Floats,
    keep: float,
    width: Size,
    lanes: Size,
) -> None:
    """Multiply compressed rows with a vector, and add `keep` times what `product` had."""
    starts, columns, blocks, vector, product = pointers(starts, columns, blocks, vector, product)
    given, result = in_lanes(vector, lanes), in_lanes(product, lanes)
    for row in range(start, stop):
        _multiply_row(row, starts, columns, blocks, given, result, keep, width)


@kernel
def _sweep(
    start: int,
    stop: int,
    forward: bool,
    bundles: Ints,
    coarse_count: int,
    starts: Ints,
    columns: Ints,
    blocks: Floats,
    first_rows: Ints,
    rows: Ints,
    first_entries: Ints,
    factor: Floats,
    load: Floats,
    image: Floats,
    vector: Floats,
    keep: float,
    width: Size,
    lanes: Size,
) -> None:
    """Do `Sweeps.sweep` on a run of bundles, for a width of 1 or 3. See `Plan.columns` for C."""
    w = len(width)
    bundles, starts, columns, blocks = pointers(bundles, starts, columns, blocks)
    first_rows, rows, first_entries, factor = pointers(first_rows, rows, first_entries, factor)
    load, image, vector = pointers(load, image, vector)
    given, found, whole = in_lanes(load, lanes), in_lanes(image, lanes), in_lanes(vector, lanes)
    own = in_lanes(vector, lanes, coarse_count * w * len(lanes))
    for turn in range(start, stop):
        bundle = turn if forward else start + stop - 1 - turn
        first, end = bundles[bundle], bundles[bundle + 1]
        for node in range(coarse_count + first, coarse_count + end):
            _multiply_row(node, starts, columns, blocks, whole, whole, keep, width)

        for column in range(first, end):
            row, height = first_rows[column], first_entries[column + 1] - first_entries[column]
            a, at, down = first_entries[column] * w * w, rows[row] * w, height * w
            x = y = z = own[at] * factor[a]
            if w > 1:
                y = (own[at + 1] - factor[a + 1] * x) * factor[a + down + 1]
                z = own[at + 2] - factor[a + 2] * x - factor[a + down + 2] * y
                z *= factor[a + 2 * down + 2]
            solved = x, y, z
            for k in range(1, height):
                to = rows[row + k] * w
                for i in range(w):
                    own[to + i] -= block_times(factor, a + k * w + i, down, solved, width)
            for i in range(w):
                new = given[at + i] - solved[i]
                own[at + i] = new - found[at + i] if forward else new
                found[at + i] = new

        for column in range(end - 1, first - 1, -1):
            row, height = first_rows[column], first_entries[column + 1] - first_entries[column]
            a, at, down = first_entries[column] * w * w, rows[row] * w, height * w
            x, y, z = own[at], own[at + w // 2], own[at + w - 1]
            for k in range(1, height):
                to = rows[row + k] * w
                known = own[to], own[to + w // 2], own[to + w - 1]
                x -= block_times(factor, a + k * w, 1, known, width)
                if w > 1:
                    y -= block_times(factor, a + down + k * w, 1, known, width)
                    z -= block_times(factor, a + 2 * down + k * w, 1, known, width)
            if w > 1:
                own[at + 2] = z = z * factor[a + 2 * down + 2]
                own[at + 1] = y = (y - factor[a + down + 2] * z) * factor[a + down + 1]
                x -= factor[a + 1] * y + factor[a + 2] * z
            own[at] = x * factor[a]


@helper
def _multiply_row(
    row: int,
    starts: Pointer,
    columns: Pointer,
    blocks: Pointer,
    vector: Pointer,
    product: Pointer,
    keep: float,
    width: Size,
) -> None:
    w = len(width)
    x, y = keep * product[row * w], keep * product[row * w + w // 2]
    z = keep * product[row * w + w - 1]
    for entry in range(starts[row], starts[row + 1]):
        at, column = entry * w * w, columns[entry] * w
        other = vector[column], vector[column + w // 2], vector[column + w - 1]
        x += block_times(blocks, at, 1, other, width)
        if w > 1:
            y += block_times(blocks, at + w, 1, other, width)
            z += block_times(blocks, at + 2 * w, 1, other, width)
    product[row * w + w - 1] = z
    product[row * w + w // 2] = y
    product[row * w] = x

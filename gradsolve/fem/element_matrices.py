"""The kernel that integrates the cells' matrices, several at once, and adds them to the whole."""

from functools import cache

import numpy as np

from gradsolve.arrays import Floats, Ints, Mask
from gradsolve.fem.bubbles import at_nodes
from gradsolve.fem.mapping import CELLS, gather, gradient, in_space, inverted, times
from gradsolve.mesh.elements import element, quadrature
from gradsolve.parallel.kernels import helper, kernel
from gradsolve.parallel.lanes import LANES, Pointer, in_lanes, pointers


@cache
def tabulated_rule(dimension: int, curved: bool) -> tuple[Floats, ...]:
    """Return a rule's weights, and at its points: ∂N/∂ξ of the nodes and of the basis, and N_a N_b.

    The short rule is exact for the gradients in a straight cell. N_a N_b is then its own mean.
    """
    rule, fine = quadrature(dimension, 4 if curved else 2), quadrature(dimension)
    change, gradients = at_nodes(element(dimension)), in_space(rule.gradients)
    overlaps = np.einsum("qa,qb->abq", fine.values @ change, fine.values @ change)
    if not curved:
        overlaps = np.average(overlaps, 2, fine.weights, keepdims=True).repeat(len(gradients), 2)
    return rule.weights, gradients, change.T @ gradients, np.ascontiguousarray(overlaps)


@kernel
def add_cells(
    chosen: Ints,
    owned: Mask,
    points: Floats,
    cells: Ints,
    entries: Ints,
    weights: Floats,
    gradients: Floats,
    basis_gradients: Floats,
    overlaps: Floats,
    first: float,
    second: float,
    blocks: Floats,
    x: Floats,
    shares: Floats,
    tabulated: Floats,
    local: Floats,
) -> int:
    """Add the `chosen` cells to the `owned` rows. Returns an inverted cell, or -1.

    `first` and `second` are λ and μ; or for one unknown to a node, the factors of u v and ∇u·∇v.
    The last four arrays are room.
    """
    d, n, w = points.shape[1], cells.shape[1], blocks.shape[1]
    count, places = len(chosen), len(weights)
    chosen, points, cells, entries = pointers(chosen, points, cells, entries)
    weights, gradients, basis_gradients = pointers(weights, gradients, basis_gradients)
    overlaps, blocks, x = pointers(overlaps, blocks, x)
    shares, tabulated, local = pointers(shares, tabulated, local)
    volumes, slopes = in_lanes(shares, CELLS), in_lanes(tabulated, CELLS)
    block = in_lanes(local, CELLS)
    for start in range(0, count, LANES):
        filled = min(LANES, count - start)
        for lane in range(LANES):
            gather(points, d, cells, chosen[start + min(lane, filled - 1)] * n, n, x, lane)
        for q in range(places):
            inverse, determinant = inverted(gradient(x, gradients, q, n), d == 2)
            volumes[q] = weights[q] * determinant
            for lane in range(filled):
                if not shares[q * LANES + lane] > 0:
                    return int(chosen[start + lane])
            for a in range(n):
                at, to = 3 * (q * n + a), 3 * (a * places + q)
                row = basis_gradients[at], basis_gradients[at + 1], basis_gradients[at + 2]
                slopes[to], slopes[to + 1], slopes[to + 2] = times(row, inverse)

        for a in range(n):
            for b in range(a, n):
                if w == 1:
                    total = 0.0
                    for q in range(places):
                        i, j = 3 * (a * places + q), 3 * (b * places + q)
                        dot = slopes[i] * slopes[j] + slopes[i + 1] * slopes[j + 1]
                        dot += slopes[i + 2] * slopes[j + 2]
                        overlap = overlaps[(a * n + b) * places + q]
                        total += volumes[q] * (first * overlap + second * dot)
                    block[0] = total
                else:
                    _stiffness(slopes, volumes, places, a, b, first, second, block)
                for lane in range(filled):
                    at = chosen[start + lane] * n
                    if owned[min(cells[at + a], cells[at + b])]:
                        above, below = entries[(at + a) * n + b], entries[(at + b) * n + a]
                        _add(local, lane, above < 0, blocks, max(above, below) * w * w, w)
    return -1


@helper
def _stiffness(
    slopes: Pointer,
    volumes: Pointer,
    places: int,
    a: int,
    b: int,
    lame: float,
    shear: float,
    block: Pointer,
) -> None:
    """Form the 3 × 3 block of two functions, from the integrals of ∂N_a/∂x_i ∂N_b/∂x_j."""
    xx = xy = xz = yx = yy = yz = zx = zy = zz = 0.0
    for point in range(places):
        i, j, volume = 3 * (a * places + point), 3 * (b * places + point), volumes[point]
        u, v, w = volume * slopes[i], volume * slopes[i + 1], volume * slopes[i + 2]
        p, q, r = slopes[j], slopes[j + 1], slopes[j + 2]
        xx, xy, xz = xx + u * p, xy + u * q, xz + u * r
        yx, yy, yz = yx + v * p, yy + v * q, yz + v * r
        zx, zy, zz = zx + w * p, zy + w * q, zz + w * r
    trace, both = shear * (xx + yy + zz), lame + shear
    block[0], block[4], block[8] = both * xx + trace, both * yy + trace, both * zz + trace
    block[1], block[3] = lame * xy + shear * yx, lame * yx + shear * xy
    block[2], block[6] = lame * xz + shear * zx, lame * zx + shear * xz
    block[5], block[7] = lame * yz + shear * zy, lame * zy + shear * yz


@helper
def _add(local: Pointer, lane: int, transposed: bool, blocks: Pointer, at: int, w: int) -> None:
    """Add the first w rows and columns of one lane's block to the matrix."""
    down, across = (3 - 2 * transposed) * LANES, (1 + 2 * transposed) * LANES
    for i in range(3):
        if i < w:
            blocks[at + i * w] += local[lane + i * down]
            if w > 1:
                blocks[at + i * w + 1] += local[lane + i * down + across]
            if w > 2:
                blocks[at + i * w + 2] += local[lane + i * down + 2 * across]

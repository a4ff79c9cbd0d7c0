"""From the reference element to a cell, inside kernels, for one cell in each lane.

A plane cell is taken as a slice of unit thickness, so that one compiled kernel serves both kinds.
A matrix is a tuple of three rows, each a tuple of three.
"""

import numpy as np

from gradsolve.arrays import Floats
from gradsolve.parallel.kernels import helper, size
from gradsolve.parallel.lanes import LANES, Lanes, Pointer, in_lanes

CELLS = size(LANES)
MOST_NODES = 10
Row = tuple[Lanes, Lanes, Lanes]
Matrix = tuple[Row, Row, Row]


def in_space(gradients: Floats) -> Floats:
    """Pad gradients, (points, nodes, dimension), to the three components that the kernels take."""
    padded = np.zeros((*gradients.shape[:2], 3))
    padded[..., : gradients.shape[2]] = gradients
    return padded


@helper
def gather(
    values: Pointer, width: int, cells: Pointer, at: int, n: int, x: Pointer, lane: int
) -> None:
    """Put a field's values at the n nodes from `cells[at]` on, less the first, into a lane of `x`.

    That is an array (nodes, 3, lanes).
    """
    origin = cells[at] * width
    for a in range(n):
        node, to = cells[at + a] * width, 3 * a * LANES + lane
        x[to] = values[node] - values[origin]
        x[to + LANES] = values[node + 1] - values[origin + 1]
        x[to + 2 * LANES] = values[node + 2] - values[origin + 2] if width > 2 else 0.0


@helper
def gradient(gathered: Pointer, gradients: Pointer, point: int, n: int) -> Matrix:
    """Return ∂x/∂ξ of a gathered field at one tabulated point."""
    x = in_lanes(gathered, CELLS)
    xx = xy = xz = yx = yy = yz = zx = zy = zz = x[0]  # which is zero
    for a in range(1, n):
        at = 3 * (point * n + a)
        p, q, r = gradients[at], gradients[at + 1], gradients[at + 2]
        u, v, w = x[3 * a], x[3 * a + 1], x[3 * a + 2]
        xx, xy, xz = xx + u * p, xy + u * q, xz + u * r
        yx, yy, yz = yx + v * p, yy + v * q, yz + v * r
        zx, zy, zz = zx + w * p, zy + w * q, zz + w * r
    return (xx, xy, xz), (yx, yy, yz), (zx, zy, zz)


@helper
def inverted(jacobian: Matrix, plane: bool) -> tuple[Matrix, Lanes]:
    """Return ∂ξ/∂x and det ∂x/∂ξ."""
    (xx, xy, xz), (yx, yy, yz), (zx, zy, zz) = jacobian
    zz += 1.0 if plane else 0.0
    p, q, r = yy * zz - yz * zy, yz * zx - yx * zz, yx * zy - yy * zx
    determinant = xx * p + xy * q + xz * r
    s = 1.0 / determinant
    return (
        (p * s, (xz * zy - xy * zz) * s, (xy * yz - xz * yy) * s),
        (q * s, (xx * zz - xz * zx) * s, (xz * yx - xx * yz) * s),
        (r * s, (xy * zx - xx * zy) * s, (xx * yy - xy * yx) * s),
    ), determinant


@helper
def times(row: Row, matrix: Matrix) -> Row:
    """Return the product of a row and a matrix."""
    (p, q, r), ((xx, xy, xz), (yx, yy, yz), (zx, zy, zz)) = row, matrix
    return p * xx + q * yx + r * zx, p * xy + q * yy + r * zy, p * xz + q * yz + r * zz

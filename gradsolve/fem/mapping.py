"""From the reference element to a cell, inside kernels."""

from gradsolve.arrays import Floats, Ints
from gradsolve.parallel.kernels import Size, helper


@helper
def gather(points: Floats, cells: Ints, cell: int, edges: Ints, x: Floats, dims: Size) -> bool:
    """Put a cell's nodes into `x`, relative to its first. Returns whether the cell is curved."""
    d = len(dims)
    for a in range((d + 1) * (d + 2) // 2):
        for i in range(d):
            x[a, i] = points[cells[cell, a], i] - points[cells[cell, 0], i]
    curved = False
    for edge in range(d * (d + 1) // 2):
        bow = length = 0.0
        for i in range(d):
            one, other = x[edges[edge, 0], i], x[edges[edge, 1], i]
            bow += (one + other - 2 * x[d + 1 + edge, i]) ** 2
            length += (one - other) ** 2
        curved |= bow > 1e-18 * length
    return curved


@helper
def invert_jacobian(x: Floats, gradients: Floats, point: int, inverse: Floats, dims: Size) -> float:
    """Put ∂ξ/∂x at one tabulated point into `inverse`, (3, 3). Returns det ∂x/∂ξ."""
    d = len(dims)
    xx = xy = xz = yx = yy = yz = zx = zy = 0.0
    zz = 1.0 if d == 2 else 0.0
    for a in range((d + 1) * (d + 2) // 2):
        p, q = gradients[point, a, 0], gradients[point, a, 1]
        xx, xy = xx + x[a, 0] * p, xy + x[a, 0] * q
        yx, yy = yx + x[a, 1] * p, yy + x[a, 1] * q
        if d == 3:
            r = gradients[point, a, 2]
            xz, yz = xz + x[a, 0] * r, yz + x[a, 1] * r
            zx, zy, zz = zx + x[a, 2] * p, zy + x[a, 2] * q, zz + x[a, 2] * r
    determinant: float = (
        xx * (yy * zz - yz * zy) + xy * (yz * zx - yx * zz) + xz * (yx * zy - yy * zx)
    )
    scale = 1 / determinant
    inverse[0, 0] = (yy * zz - yz * zy) * scale
    inverse[0, 1] = (xz * zy - xy * zz) * scale
    inverse[0, 2] = (xy * yz - xz * yy) * scale
    inverse[1, 0] = (yz * zx - yx * zz) * scale
    inverse[1, 1] = (xx * zz - xz * zx) * scale
    inverse[1, 2] = (xz * yx - xx * yz) * scale
    inverse[2, 0] = (yx * zy - yy * zx) * scale
    inverse[2, 1] = (xy * zx - xx * zy) * scale
    inverse[2, 2] = (xx * yy - xy * yx) * scale
    return determinant

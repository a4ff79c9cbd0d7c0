"""Split a stress into the shear along the weld, which is mode III, and the rest.

With e along the weld, that shear is the vector τ = σe − (e·σe) e. The rest is σ − e τᵀ − τ eᵀ.
"""

from dataclasses import dataclass

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.fem.stress import Stress
from gradsolve.mesh.mesh import Mesh
from gradsolve.mesh.weld_directions import WeldDirections


class ModeSplit:
    """Splits the stresses on one mesh. It keeps the directions, which all load ranges share."""

    def __init__(self, directions: WeldDirections) -> None:
        self._directions, self._known = directions, dict[tuple[bytes, ...], Floats]()

    def part(self, stress: Stress, shear: bool) -> Stress:
        """Return the `shear` along the weld, or else the rest."""
        return _Part(stress.mesh, stress.values, stress, self, shear)

    def along(self, mesh: Mesh, shapes: Floats, cells: Ints | slice) -> Floats:
        """Return the weld's direction where the shape functions have these values, in each cell."""
        nodes = mesh.cells[cells]
        if (key := (shapes.tobytes(), nodes.tobytes())) not in self._known:
            self._known[key] = self._directions.at(shapes @ mesh.points[nodes])
        return self._known[key]


@dataclass(frozen=True, eq=False)
class _Part(Stress):
    """One of the two parts of a `whole` stress."""

    whole: Stress
    split: ModeSplit
    shear: bool

    def evaluate(
        self, shapes: Floats, gradients: Floats, cells: Ints | slice
    ) -> tuple[Floats, Floats]:
        stress, determinants = self.whole.evaluate(shapes, gradients, cells)
        shear = shear_along(stress, self.split.along(self.mesh, shapes, cells))
        return shear if self.shear else stress - shear, determinants


def shear_along(stress: Floats, along: Floats) -> Floats:
    """Return the part e τᵀ + τ eᵀ of stresses (..., 6), for unit vectors e, (..., 3)."""
    (xx, yy, zz, xy, yz, xz), (x, y, z) = (
        np.ascontiguousarray(np.moveaxis(each, -1, 0)) for each in (stress, along)
    )
    p, q, r = xx * x + xy * y + xz * z, xy * x + yy * y + yz * z, xz * x + yz * y + zz * z
    normal = p * x + q * y + r * z
    p, q, r = p - normal * x, q - normal * y, r - normal * z
    parts = 2 * x * p, 2 * y * q, 2 * z * r, x * q + y * p, y * r + z * q, x * r + z * p
    return np.stack(parts, axis=-1)


def shear_size(stress: Floats) -> Floats:
    """Return |τ| of the stresses (n, 6) that `shear_along` gives, as (1, n): it has no sign."""
    return np.asarray(np.sqrt(stress**2 @ [0.5, 0.5, 0.5, 1, 1, 1]))[None]

"""Tractions on labelled faces, and the nodal forces that they make."""

from dataclasses import dataclass

import numpy as np

from gradsolve.arrays import Floats
from gradsolve.mesh.mesh import Mesh
from gradsolve.mesh.surface import Surface


@dataclass(frozen=True, eq=False)
class Traction:
    """t(x) = constant + gradient·x − pressure·n on some faces, MPa."""

    faces: tuple[int, ...]
    constant: Floats
    gradient: Floats
    pressure: float = 0.0

    @classmethod
    def from_resultants(
        cls, mesh: Mesh, faces: tuple[int, ...], force: Floats, moment: Floats, pressure: float
    ) -> "Traction":
        """Spread a force evenly, and a moment about the centroid linearly, as beam theory does."""
        surface = Surface.of(mesh, faces)
        centroid = surface.centroid
        turns = rotations(surface.points - centroid)
        inertia = surface.integrate(np.einsum("rfqi,sfqi->fqrs", turns, turns))
        spin = np.linalg.solve(inertia, moment)
        gradient = np.tensordot(spin, rotations(np.eye(mesh.dimension)), axes=1).T
        return cls(faces, force / surface.area - gradient @ centroid, gradient, pressure)

    def on(self, surface: Surface) -> Floats:
        """Its value at the quadrature points of its faces, (facets, points, dimension)."""
        linear = self.constant + surface.points @ self.gradient.T
        return np.asarray(linear - self.pressure * surface.normals)

    def scaled(self, factor: float) -> "Traction":
        return Traction(
            self.faces, factor * self.constant, factor * self.gradient, factor * self.pressure
        )


def rotations(arms: Floats) -> Floats:
    """The motion of points (..., dimension) under a unit turn about each axis, (axes, ...)."""
    if arms.shape[-1] == 2:
        return np.asarray(arms[None, ..., ::-1] * [-1, 1])
    return np.array([np.cross(axis, arms) for axis in np.eye(3)])

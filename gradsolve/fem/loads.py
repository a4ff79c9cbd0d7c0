"""Tractions on labelled faces, and the nodal forces that they make."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from gradsolve.arrays import Floats
from gradsolve.keys.rules import BadKeyError
from gradsolve.mesh.elements import quadrature
from gradsolve.mesh.holes import Hole
from gradsolve.mesh.mesh import Mesh
from gradsolve.mesh.surface import Surface


@dataclass(frozen=True, eq=False)
class Traction:
    """t(x) = constant + gradient·x − pressure·n on some faces, MPa.

    On the edges of a plane mesh, `along_z` is an even traction along the weld.
    """

    faces: tuple[int, ...]
    constant: Floats
    gradient: Floats
    pressure: float = 0.0
    along_z: float = 0.0

    @classmethod
    def from_resultants(
        cls, mesh: Mesh, faces: tuple[int, ...], force: Floats, moment: Floats, pressure: float
    ) -> "Traction":
        """Spread a force evenly, and a moment about the centroid linearly, as beam theory does."""
        return cls(faces, *_spread(Surface.of(mesh, faces), force, moment), pressure)

    def on(self, surface: Surface) -> Floats:
        """Return the traction at a surface's quadrature points, (facets, points, dimension)."""
        linear = self.constant + surface.points @ self.gradient.T
        return np.asarray(linear - self.pressure * surface.normals)

    def scaled(self, factor: float) -> "Traction":
        constant, gradient = factor * self.constant, factor * self.gradient
        return Traction(
            self.faces, constant, gradient, factor * self.pressure, factor * self.along_z
        )


@dataclass(frozen=True, eq=False)
class Bearing(Traction):
    """A pin's pressure on half of a hole. It falls as the cosine of the angle from the force.

    `constant` is the traction where it is largest, and `gradient` takes x − centre to the radius.
    """

    centre: Floats = field(kw_only=True)
    force: Floats = field(kw_only=True)  # its resultant
    area: float = field(kw_only=True)  # of the hole if that goes all round, or else 0

    @classmethod
    def on_holes(cls, mesh: Mesh, holes: Sequence[Hole], force: Floats) -> list["Bearing"]:
        """Return one pin in some holes, with the same pressure in each."""
        size = float(np.linalg.norm(force))
        way, pins, shares = force / (size or 1), [], []
        for hole in holes:
            surface = Surface.of(mesh, hole.faces)
            radial = (np.eye(mesh.dimension) - np.outer(hole.axis, hole.axis)) * 2 / hole.diameter
            pin = cls(hole.faces, way, radial, centre=hole.centre, force=way, area=0.0)
            shares.append(float(surface.integrate(pin.on(surface)) @ way))
            if size and shares[-1] < 0.1 * hole.diameter * hole.length:
                raise BadKeyError("pushes towards the open side of its hole", "force")
            area = surface.area * (hole.wrap == 2 * np.pi)
            pins.append(replace(pin, force=way * shares[-1], area=area))
        return [pin.scaled(size / (sum(shares) or 1)) for pin in pins]

    def on(self, surface: Surface) -> Floats:
        radii = (surface.points - self.centre) @ self.gradient
        traction = np.asarray(np.maximum(radii @ self.constant, 0)[..., None] * radii)
        if not np.isclose(surface.area, self.area, rtol=1e-4):
            return traction
        # Quadrature misses the pressure's kink by a little, which must not upset the balance.
        turns = rotations(surface.points - surface.centroid)
        moment = surface.integrate(np.einsum("rfqi,fqi->fqr", turns, traction))
        constant, gradient = _spread(surface, self.force - surface.integrate(traction), -moment)
        return np.asarray(traction + constant + surface.points @ gradient.T)

    def scaled(self, factor: float) -> "Bearing":
        return replace(self, constant=factor * self.constant, force=factor * self.force)


def _spread(surface: Surface, force: Floats, moment: Floats) -> tuple[Floats, Floats]:
    """Return the constant and the gradient of the linear traction that has these resultants."""
    centroid = surface.centroid
    turns = rotations(surface.points - centroid)
    inertia = surface.integrate(np.einsum("rfqi,sfqi->fqrs", turns, turns))
    spin = np.linalg.solve(inertia, moment)
    gradient = np.tensordot(spin, rotations(np.eye(len(centroid))), axes=1).T
    return force / surface.area - gradient @ centroid, gradient


def nodal_volumes(mesh: Mesh) -> Floats:
    """Return the integral of each shape function of a solid, mm³: its share of a body force."""
    rule = quadrature(mesh.dimension)
    sizes = mesh.determinants(rule.places)
    return np.bincount(mesh.cells.ravel(), ((sizes * rule.weights) @ rule.values).ravel())


def rotations(arms: Floats) -> Floats:
    """Return the motion of points (..., dimension) in a unit turn about each axis, (axes, ...)."""
    if arms.shape[-1] == 2:
        return np.asarray(arms[None, ..., ::-1] * [-1, 1])
    return np.array([np.cross(axis, arms) for axis in np.eye(3)])

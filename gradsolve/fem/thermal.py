"""Thermal strain, held as the pressure Eα·ΔT/(1 − 2ν) that it would cause in a held body."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations_with_replacement

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.fem.stress import Elasticity, ElasticStress
from gradsolve.mesh.elements import quadrature
from gradsolve.mesh.mesh import Mesh


def monomials(points: Floats, degree: int) -> Floats:
    """Return the products of up to `degree` coordinates, the lowest first, (points, terms)."""
    axes = range(points.shape[1])
    terms = (x for k in range(degree + 1) for x in combinations_with_replacement(axes, k))
    return np.reshape([points[:, term].prod(axis=1) for term in terms], (-1, len(points))).T


@dataclass(frozen=True, eq=False)
class ThermalPressure:
    """The thermal pressure of each channel, MPa, as a polynomial of at most the second degree."""

    centre: Floats
    radius: float  # the polynomial is in (x − centre) / radius
    coefficients: Floats  # (terms, channels)

    def at(self, points: Floats) -> Floats:
        """Return the pressure at some points, (channels, points)."""
        terms = monomials((points - self.centre) / self.radius, 2)
        return np.asarray((terms @ self.coefficients).T)

    def forces(self, mesh: Mesh) -> Floats:
        """Return the nodal forces ∫ p ∇v that expand a body, (channels, nodes, dimension)."""
        rule, pressures = quadrature(mesh.dimension), self.at(mesh.points)
        forces = np.zeros((len(pressures), *mesh.points.shape))
        for place, weight, values, gradients in zip(
            rule.places, rule.weights, rule.values, rule.gradients, strict=True
        ):
            slopes = weight * gradients @ _adjugates(mesh.jacobians(place))
            for own, pressure in zip(forces, pressures, strict=True):
                shares = slopes * (pressure[mesh.cells] @ values)[:, None, None]
                for axis in range(mesh.dimension):
                    own[:, axis] += np.bincount(mesh.cells.ravel(), shares[..., axis].ravel())
        return forces


def _adjugates(matrices: Floats) -> Floats:
    """Return each matrix's inverse times its determinant."""
    if matrices.shape[1] == 2:
        return np.asarray(matrices[:, ::-1, ::-1].swapaxes(1, 2) * [[1, -1], [-1, 1]])
    columns = matrices.swapaxes(1, 2)
    return np.asarray(np.cross(columns[:, [1, 2, 0]], columns[:, [2, 0, 1]]))


@dataclass(frozen=True, eq=False)
class ThermalStress(ElasticStress):
    """The stress of a heated body. `values` has the displacement, then the thermal pressure."""

    @property
    def displacement(self) -> Floats:
        return self.values[:, :-1]

    @property
    def is_plane(self) -> bool:
        return self.mesh.dimension == 2

    def evaluate(
        self, shapes: Floats, gradients: Floats, cells: Ints | slice
    ) -> tuple[Floats, Floats]:
        nodes = self.mesh.cells[cells]
        stress, determinants = self._unheated.evaluate(shapes, gradients, cells)
        normal = 2 if self.elasticity.plane_stress else 3
        stress[..., :normal] -= (self.values[nodes, -1] @ shapes.T)[..., None]
        return stress, determinants

    @cached_property
    def _unheated(self) -> ElasticStress:
        return ElasticStress(self.mesh, np.ascontiguousarray(self.displacement), self.elasticity)


def stresses_of(
    mesh: Mesh, moved: Iterable[Floats], law: Elasticity, heat: ThermalPressure | None
) -> list[ElasticStress]:
    """Return the stress of each channel's displacement, with its thermal strain if it has any."""
    if not heat:
        return [ElasticStress(mesh, each, law) for each in moved]
    pairs = zip(moved, heat.at(mesh.points), strict=True)
    return [ThermalStress(mesh, np.column_stack(pair), law) for pair in pairs]

"""Loads that are known only as forces at the vertices of a coarse mesh, for any finer mesh.

On a loaded face they become the traction that gives those forces. What is left becomes a body force
in the cells round each vertex. Both keep the force and the moment, and neither is singular.
Gravity, spin and heat are smooth fields, and are held as those.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.linalg import splu

from gradsolve.arrays import Floats, Ints, Mask
from gradsolve.fem.solvers import Solver
from gradsolve.fem.stress import Elasticity, ElasticStress
from gradsolve.fem.supports import Restraint
from gradsolve.fem.thermal import ThermalPressure, stresses_of
from gradsolve.mesh.elements import quadrature
from gradsolve.mesh.mesh import Mesh
from gradsolve.mesh.surface import Surface


@dataclass(frozen=True, eq=False)
class RecoveredLoads:
    """Each channel's loads, as values at the vertices of the coarse mesh."""

    mesh: Mesh
    faces: tuple[int, ...]  # that have a traction
    tractions: Floats  # (vertices, channels, dimension), MPa
    rest: Floats  # the same shape: the forces that the tractions leave, N
    body_force: Floats | float = 0.0  # the same shape, N/mm³
    heat: ThermalPressure | None = None

    @classmethod
    def of(cls, mesh: Mesh, forces: Floats, faces: tuple[int, ...], spread: Any) -> RecoveredLoads:
        """Recover the loads from the `forces` on the vertices, (vertices, channels, dimension).

        `spread` is a sparse matrix, (nodes, vertices): the linear shape functions of the elements
        that the forces are from. Those of a quadrilateral are not those of its two triangles.
        """
        tractions = np.zeros_like(forces)
        if not faces:
            return cls(mesh, faces, tractions, forces)
        surface, rule = Surface.of(mesh, faces), quadrature(mesh.dimension - 1)
        vertices, corners = np.unique(surface.nodes[:, : mesh.dimension], return_inverse=True)
        overlap = np.einsum("fq,qa,qb->fab", surface.areas, rule.values, rule.places)
        rows, columns = np.broadcast_arrays(surface.nodes[:, :, None], corners[:, None])
        size = len(mesh.points), len(vertices)
        mass = (
            spread.T @ csr_array((overlap.ravel(), (rows.ravel(), columns.ravel())), size)
        ).tocsr()
        found = splu(mass[vertices].tocsc()).solve(forces[vertices].reshape(len(vertices), -1))
        tractions[vertices] = found.reshape(-1, *forces.shape[1:])
        return cls(mesh, faces, tractions, forces - (mass @ found).reshape(forces.shape))

    def forces(self, fine: Mesh, origins: Ints) -> Floats:
        """Return the nodal forces, (channels, nodes, dimension), on a mesh cut from these cells.

        Those of the `heat` are not among them.
        """
        d, corners = fine.dimension, self.mesh.cell_vertices[origins]
        forces, rule = np.zeros((len(fine.points), *self.rest.shape[1:])), quadrature(d)
        # A vertex's force is spread by the function that is orthogonal to its neighbours' own.
        density = (self.rest / vertex_volumes(self.mesh)[:, None, None])[corners]
        density = (d + 2) * density - density.sum(axis=1, keepdims=True)
        density += np.broadcast_to(self.body_force, self.rest.shape)[corners]
        places = self._places(corners, fine.points[fine.cell_vertices])
        shares = (rule.weights[:, None] * rule.values).T @ rule.places @ places
        shares *= np.linalg.det(fine.jacobians(fine.element.centre))[:, None, None]
        for channel in range(forces.shape[1]):
            np.add.at(forces[:, channel], fine.cells, shares @ density[:, :, channel])

        cells, _ = fine.facets(self.faces)
        if len(cells):
            surface, shapes = Surface.of(fine, self.faces), quadrature(d - 1).values
            places = self._places(corners[cells], surface.points)
            on_facet = places.mean(axis=1) > places.mean(axis=1).min(axis=1, keepdims=True)
            places *= on_facet[:, None]
            places *= (surface.areas / places.sum(axis=2))[..., None]
            loads = np.einsum("fab,fbki->faki", shapes.T @ places, self.tractions[corners[cells]])
            np.add.at(forces, surface.nodes, loads)
        return forces.swapaxes(0, 1)

    def driven(
        self,
        solver: Solver,
        origins: Ints,
        law: Elasticity,
        restraints: Sequence[Restraint],
        cut: Mask,
        given: Floats,
    ) -> list[ElasticStress]:
        """Solve for the stress of each channel on the solver's mesh, as `Solver.driven` does."""
        mesh, forces = solver.mesh, self.forces(solver.mesh, origins)
        if not self.heat:
            return solver.driven(law, restraints, forces, cut, given)
        forces = forces + self.heat.forces(mesh)
        moved = solver.driven(law, restraints, forces, cut, given[..., : mesh.dimension])
        return stresses_of(mesh, [each.values for each in moved], law, self.heat)

    def _places(self, corners: Ints, points: Floats) -> Floats:
        """Return the barycentric coordinates of points, (cells, points, d), in straight cells."""
        first, others = self.mesh.points[corners[:, :1]], self.mesh.points[corners[:, 1:]]
        places = (points - first) @ np.linalg.inv(others - first)
        return np.concatenate([1 - places.sum(axis=2, keepdims=True), places], axis=2)


def vertex_volumes(mesh: Mesh) -> Floats:
    """Return each vertex's share of the volume of its cells, mm³; in a plane mesh, mm²."""
    corners = mesh.dimension + 1
    volumes = np.linalg.det(mesh.jacobians(mesh.element.centre))
    volumes *= quadrature(mesh.dimension).weights.sum() / corners
    return np.bincount(mesh.cell_vertices.ravel(), volumes.repeat(corners))

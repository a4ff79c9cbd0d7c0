"""Quadrature on the labelled facets of a mesh."""

from dataclasses import dataclass

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.mesh.elements import element, quadrature
from gradsolve.mesh.mesh import Mesh


@dataclass(frozen=True, eq=False)
class Surface:
    """Some facets of a mesh. Areas are mm², or mm for the edges of a plane mesh."""

    nodes: Ints  # (facets, nodes)
    points: Floats  # (facets, quadrature points, dimension)
    areas: Floats  # (facets, quadrature points)
    normals: Floats  # like `points`: outward and of unit length

    @classmethod
    def of(cls, mesh: Mesh, labels: tuple[int, ...] | None = None) -> "Surface":
        cell, side = mesh.facets(labels)
        nodes = mesh.facet_nodes(cell, side)
        fine = quadrature(mesh.dimension - 1)
        normals = outward_normals(mesh.points[nodes], side, fine.gradients)
        lengths = np.linalg.norm(normals, axis=2)
        points = fine.values @ mesh.points[nodes]
        return cls(nodes, points, lengths * fine.weights, normals / lengths[..., None])

    @property
    def area(self) -> float:
        return float(self.areas.sum())

    def integrate(self, values: Floats) -> Floats:
        """Integrate values that are given at the quadrature points, (facets, points, ...)."""
        return np.tensordot(self.areas, values, axes=2)

    @property
    def centroid(self) -> Floats:
        return self.integrate(self.points) / self.area

    @property
    def curvatures(self) -> Floats:
        """Each facet's curvature tensor, 1/mm, (facets, 3, 3). It is negative where concave."""
        steps = self.points[:, 1:] - self.points[:, :1]
        slopes = np.linalg.pinv(steps, rcond=0.05) @ (self.normals[:, 1:] - self.normals[:, :1])
        return np.asarray((slopes + slopes.swapaxes(1, 2)) / 2)


def facet_normals(mesh: Mesh, cell: Ints, side: Ints) -> tuple[Ints, Floats]:
    """Return the nodes of some facets, and the outward normal at each, longer on a large facet."""
    nodes, facet = mesh.facet_nodes(cell, side), element(mesh.dimension - 1)
    return nodes, outward_normals(mesh.points[nodes], side, facet.gradients(facet.nodes))


def nodal_normals(mesh: Mesh, labels: tuple[int, ...] | None = None) -> tuple[Ints, Floats]:
    """Return the nodes of those facets, and the mean outward normal at each."""
    nodes, normals = facet_normals(mesh, *mesh.facets(labels))
    unique, rows = np.unique(nodes, return_inverse=True)
    total = np.zeros((len(unique), mesh.dimension))
    np.add.at(total, rows, normals)
    # The two faces of a slit cancel at its tip.
    return unique, total / np.maximum(np.linalg.norm(total, axis=1, keepdims=True), 1e-300)


def outward_normals(nodes: Floats, side: Ints, gradients: Floats) -> Floats:
    """Return outward normals at tabulated points, as long as the facet is stretched there."""
    tangents = gradients.transpose(2, 0, 1)[:, None] @ (nodes - nodes[:, :1])
    plane = len(tangents) == 1
    normals = tangents[0][..., ::-1] * [1, -1] if plane else np.cross(tangents[0], tangents[1])
    # The facets of a positively oriented simplex face out and in by turns.
    return np.asarray(normals * (1 - 2 * (side % 2))[:, None, None])

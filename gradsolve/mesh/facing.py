"""Find where the boundary of a mesh lies against itself: at slits, contacts and ties."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gradsolve.arrays import Floats, Ints, Mask
from gradsolve.mesh.elements import element
from gradsolve.mesh.mesh import NONE, Mesh
from gradsolve.mesh.rows import dots, lengths
from gradsolve.mesh.surface import facet_normals
from gradsolve.mesh.topology import bodies

_OPPOSED = -0.8  # the cosine between the normals of two facets that lie against each other
# The widest gap or overlap, over the size of the facets: between two bodies, and within one.
_BETWEEN_BODIES, _WITHIN_A_BODY = 0.1, 0.002
_BEYOND_EDGE = 0.03  # of a facet: a node so far past its edge still lies on it


@dataclass(frozen=True, eq=False)
class Facing:
    """The facets of a mesh's boundary, and the point that lies against each of their nodes."""

    nodes: Ints  # (facets, nodes)
    bodies: Ints  # (facets,): the connected body that each is on
    sizes: Floats  # (facets,): the longest edge, mm
    areas: Floats  # (facets,): in proportion to the area
    opposite: Ints  # (facets, nodes + 1): the facet against each node and the centre, or NONE
    places: Floats  # (facets, nodes + 1, dimension): the barycentric coordinates in that facet

    @classmethod
    def of(cls, mesh: Mesh) -> Facing:
        """Search the labelled facets of a mesh."""
        d, (cell, side) = mesh.dimension, mesh.labelled_facets
        nodes, normals = facet_normals(mesh, cell, side)
        areas = lengths(normals := normals.mean(axis=1))
        normals, body = normals / areas[:, None], bodies(mesh)[nodes[:, 0]]
        points = mesh.points[nodes]
        sizes = lengths(points[:, :d] - np.roll(points[:, :d], 1, axis=1)).max(axis=1)
        centres = (mesh.element.facet.values(mesh.element.facet.centre[None]) @ points)[:, 0]
        one, other = _near_pairs(centres, normals, sizes)
        reach = np.where(body[one] == body[other], _WITHIN_A_BODY, _BETWEEN_BODIES)
        reach = reach * np.maximum(sizes[one], sizes[other])
        # A facet can lie against another only if its nodes reach that one's plane.
        heights = dots(points[one] - centres[other, None], normals[other, None])
        bulges = np.abs(dots(points - centres[:, None], normals[:, None])).max(axis=1)
        slack = reach + 2 * bulges[other]
        close = (heights.min(axis=1) < slack) & (heights.max(axis=1) > -slack)
        one, other, reach = one[close], other[close], reach[close]

        samples = np.concatenate([points, centres[:, None]], axis=1)
        opposite, places = np.full(samples.shape[:2], NONE), np.zeros((*samples.shape[:2], d))
        # A node on the rim touches several facets. The one that its own facet lies on counts.
        inward = samples + 0.05 * (centres[:, None] - samples)
        for k in range(samples.shape[1]):
            found, feet = projected(samples[one, k], points[other])
            depth = projected(inward[one, k], points[other])[0].min(axis=1)
            on = (lengths(feet - samples[one, k]) <= reach) & (found.min(axis=1) > -1)
            rows = np.flatnonzero(on & (depth > -_BEYOND_EDGE))
            rows = rows[depth[rows].argsort(kind="stable")]  # the last one written stays
            opposite[one[rows], k], places[one[rows], k] = other[rows], found[rows]
        return cls(nodes, body, sizes, areas, opposite, places)

    @property
    def touching(self) -> Mask:
        """Which facets have their centre against another facet."""
        return np.asarray(self.opposite[:, -1] != NONE)

    @property
    def covered(self) -> Mask:
        """Which facets lie wholly against other facets."""
        return np.asarray((self.opposite != NONE).all(axis=1))

    def across(self, values: Floats, facets: Ints) -> Floats:
        """Return a nodal field opposite the nodes of covered facets, (facets, nodes, ...)."""
        places, d = self.places[facets, :-1], self.places.shape[2]
        weights = element(d - 1).values(places.reshape(-1, d))
        weights = weights.reshape(*places.shape[:2], self.nodes.shape[1])
        return np.asarray(
            np.einsum("fnk,fnk...->fn...", weights, values[self.nodes[self.opposite[facets, :-1]]])
        )


def projected(points: Floats, facets: Floats) -> tuple[Floats, Floats]:
    """Project each point on its own quadratic facet or edge, (points, nodes, dimension).

    Returns the barycentric coordinates of each foot, and its position. It may lie past an edge.
    """
    shape = element({3: 1, 6: 2}[facets.shape[1]])
    places = np.tile(shape.centre, (len(points), 1))
    for _ in range(5 if len(points) else 0):
        misses = np.einsum("pn,pni->pi", shape.values(places), facets) - points
        tangents = (facets - facets[:, :1]).transpose(0, 2, 1) @ shape.gradients(places)
        metric = tangents.transpose(0, 2, 1) @ tangents
        metric += 1e-12 * np.einsum("pii->p", metric)[:, None, None] * np.eye(shape.dimension)
        step = np.linalg.solve(metric, (misses[:, None] @ tangents).transpose(0, 2, 1))[..., 0]
        places[:, 1:] = np.clip(places[:, 1:] - step, -1, 2)
        places[:, 0] = 1 - places[:, 1:].sum(axis=1)
    return places, np.einsum("pn,pni->pi", shape.values(places), facets)


def _near_pairs(centres: Floats, normals: Floats, sizes: Floats) -> tuple[Ints, Ints]:
    """Return the pairs of facets that face each other and may overlap, each pair both ways."""
    from scipy.spatial import KDTree

    classes, pairs = np.ceil(np.log2(sizes)), []
    for own in np.unique(classes):
        large, small, size = np.flatnonzero(classes == own), np.flatnonzero(classes <= own), 2**own
        # With its normal as further coordinates, a facet is far from all that face its own way.
        trees = (
            KDTree(np.hstack([centres[rows], sign * size * normals[rows]]))
            for rows, sign in ((large, 1), (small, -1))
        )
        found = next(trees).sparse_distance_matrix(next(trees), 1.35 * size, output_type="ndarray")
        one, other = large[found["i"]], small[found["j"]]
        smaller = classes[other] < own
        pairs += [np.array([one, other]), np.array([other[smaller], one[smaller]])]
    one, other = np.concatenate(pairs, axis=1)
    opposed = dots(normals[one], normals[other]) < _OPPOSED
    return one[opposed], other[opposed]

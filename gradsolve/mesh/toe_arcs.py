"""Round the sharp toes of a solid's mesh, by moving the nodes near them.

A mesher would need elements as small as the radius all along the weld. The layers round a sharp toe
are as fine across the weld, and long along it. So they are kept, and pushed out along the toe's
bisector until the surface is an arc. The push falls to nothing where the arc meets each flank, and
at the same distance from the line inside the material.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.mesh.elements import along_edge
from gradsolve.mesh.mesh import Mesh
from gradsolve.mesh.moving import in_planes, moved
from gradsolve.mesh.surface import facet_normals

_SAMPLES = 17  # on each edge of the line, from which the search for the nearest point starts


@dataclass(frozen=True, eq=False)
class ToeArc:
    """A notch line of a coarse mesh, and its radius. Arrays are by its edges and their 3 nodes."""

    radius: float  # mm
    points: Floats  # (edges, 3, 3)
    outward: Floats  # (edges, 3, 3): the mean of the two flanks' unit normals

    @classmethod
    def of(cls, mesh: Mesh, notch_line: int, radius: float, mirrors: tuple[int, ...]) -> ToeArc:
        """Return the arc on one notch line. `mirrors` are the faces of symmetry."""
        pieces = mesh.line_pieces(notch_line)
        cell, side = mesh.facets()
        beside = np.isin(mesh.facet_nodes(cell, side), pieces[:, 1]).any(axis=1)
        nodes, normals = facet_normals(mesh, cell[beside], side[beside])
        total = np.zeros_like(mesh.points)
        np.add.at(total, nodes, normals / np.linalg.norm(normals, axis=2, keepdims=True))
        counts, total = np.bincount(nodes.ravel()), in_planes(mesh, total, mirrors)
        return cls(radius, mesh.points[pieces], total[pieces] / counts[pieces, None])

    @property
    def reaches(self) -> Floats:
        """How far the arc runs along each flank, mm, (edges, 3)."""
        cosines = np.linalg.norm(self.outward, axis=2)
        return np.asarray(self.radius * np.sqrt(np.maximum(1 - cosines**2, 0)) / cosines)

    def moves(self, points: Floats) -> Floats:
        """Return the displacement of each of some points, (n, 3)."""
        from scipy.spatial import KDTree

        spacing = np.linalg.norm(np.diff(self._samples, axis=1), axis=2).max()
        tree = KDTree(self._samples.reshape(-1, 3))
        gaps, nearest = tree.query(points, distance_upper_bound=self.reaches.max() + spacing)
        near = np.flatnonzero(np.isfinite(gaps))
        edge, sample = np.divmod(nearest[near], _SAMPLES)
        distances, outward = self._feet(points[near], edge, sample / (_SAMPLES - 1))
        # A sample at the end of an edge is on the next edge too, which may be the nearer.
        for row in (np.flatnonzero(sample == 0), np.flatnonzero(sample == _SAMPLES - 1)):
            other, end = np.divmod(self._next[edge[row], sample[row] // (_SAMPLES - 1)], 2)
            beyond, there = self._feet(points[near[row]], other, end.astype(float))
            nearer = beyond < distances[row]
            distances[row[nearer]], outward[row[nearer]] = beyond[nearer], there[nearer]

        cosines = np.linalg.norm(outward, axis=1)  # of half the angle that the surface turns
        sines = np.sqrt(np.maximum(1 - cosines**2, 0))
        across = np.minimum(distances * cosines / self.radius, sines)
        lift = self.radius * ((1 - across * sines) / cosines - np.sqrt(1 - across**2))
        moves = np.zeros_like(points)
        moves[near] = ((across < sines) * lift / cosines)[:, None] * outward
        return moves

    @cached_property
    def _samples(self) -> Floats:
        return np.asarray(along_edge(np.linspace(0, 1, _SAMPLES)) @ self.points)

    @cached_property
    def _next(self) -> Ints:
        """At both ends of each edge, the other end that is there, as 2·edge + end; or itself."""
        ends = self.points[:, ::2].reshape(-1, 3)
        order = np.lexsort(ends.T)
        met = np.flatnonzero((ends[order[1:]] == ends[order[:-1]]).all(axis=1))
        others = np.arange(len(ends))
        others[order[met]], others[order[met + 1]] = order[met + 1], order[met]
        return others.reshape(-1, 2)

    def _feet(self, points: Floats, edge: Ints, along: Floats) -> tuple[Floats, Floats]:
        """Return each point's distance from its edge, and `outward` there. `along` is a guess."""
        nodes = self.points[edge]
        for _ in range(6):
            arms = points - np.einsum("pk,pki->pi", along_edge(along), nodes)
            slopes = np.column_stack([4 * along - 3, 4 - 8 * along, 4 * along - 1])
            tangents = np.einsum("pk,pki->pi", slopes, nodes)
            along = np.clip(along + (arms * tangents).sum(axis=1) / (tangents**2).sum(axis=1), 0, 1)
        feet, outward = (
            np.einsum("pk,pki->pi", along_edge(along), x) for x in (nodes, self.outward[edge])
        )
        return np.linalg.norm(points - feet, axis=1), outward


def with_arcs(mesh: Mesh, arcs: tuple[ToeArc, ...], mirrors: tuple[int, ...]) -> Mesh:
    """Round the toes of a mesh. Nodes on the faces that are `mirrors` stay in those faces."""
    if not arcs:
        return mesh
    return moved(mesh, np.sum([arc.moves(mesh.points) for arc in arcs], axis=0), mirrors)

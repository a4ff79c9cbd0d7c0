"""The direction of the nearest weld, at any point of a body."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.mesh.elements import along_edge
from gradsolve.mesh.mesh import Mesh
from gradsolve.mesh.rows import runs
from gradsolve.mesh.surface import Surface

_SPACING, _FEWEST_SAMPLES, _MOST_SAMPLES = 0.25, 5, 200_000  # mm; on one edge; and on all


@dataclass(frozen=True, eq=False)
class WeldDirections:
    """Along z in a plane mesh. In a solid, along the nearest notch line or rounded face."""

    edges: Floats | None  # the start, middle and end of each, (edges, 3, 3); None in a plane mesh

    @classmethod
    def of(cls, mesh: Mesh, rounded: Iterable[int] = ()) -> WeldDirections:
        """Find the welds' directions. `rounded` are the faces that are rounded notches or holes."""
        if mesh.dimension == 2:
            return cls(None)
        edges = [np.empty((0, 3, 3)), *(mesh.points[x] for x in mesh.pieces_by_line.values())]
        if faces := tuple(rounded):
            edges.append(_along_rounding(Surface.of(mesh, faces)))
        return cls(np.concatenate(edges))

    def at(self, points: Floats) -> Floats:
        """Return unit vectors at points of some cells, (cells, points, 3), or zero with no weld.

        All points of one cell follow the same edge.
        """
        if self.edges is None or not len(self.edges):
            return np.broadcast_to([0.0, 0.0, self.edges is None], (*points.shape[:2], 3))
        tree, owners = self._samples
        start, middle, end = self.edges[owners[tree.query(points.mean(axis=1))[1]]].swapaxes(0, 1)
        chord, bow = (end - start)[:, None], 4 * (start + end - 2 * middle)[:, None]
        shares = ((points - middle[:, None]) * chord).sum(axis=2) / (chord**2).sum(axis=2)
        tangents = chord + shares.clip(-1, 1)[..., None] * bow
        return np.asarray(tangents / np.linalg.norm(tangents, axis=2, keepdims=True))

    @cached_property
    def _samples(self) -> tuple[Any, Ints]:
        """A search tree of points on the edges, and the edge of each."""
        from scipy.spatial import KDTree  # a plane joint does without it

        assert self.edges is not None
        lengths = np.linalg.norm(self.edges[:, 2] - self.edges[:, 0], axis=1)
        spacing = max(_SPACING, lengths.sum() / _MOST_SAMPLES)
        counts = np.maximum((lengths / spacing).astype(int), _FEWEST_SAMPLES)
        owners, nth = runs(counts)
        weights = along_edge((nth + 0.5) / counts[owners])
        return KDTree(np.einsum("sk,ski->si", weights, self.edges[owners])), owners


def _along_rounding(surface: Surface) -> Floats:
    """Return a straight edge through each facet, square to its sharpest concave curvature."""
    across = np.linalg.eigh(surface.curvatures)[1][..., 0]
    along = np.cross(surface.normals.mean(axis=1), across)
    along *= np.sqrt(surface.areas.sum(axis=1))[:, None] / 2
    edges = surface.points.mean(axis=1)[:, None] + np.array([[-1], [0], [1]]) * along[:, None]
    return np.asarray(edges[along.any(axis=1)])

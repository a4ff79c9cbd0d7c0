"""Values at any points of a mesh."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gradsolve.arrays import Floats, Ints, Mask
from gradsolve.mesh.mesh import Mesh

_OUTSIDE = 0.02  # how far a place may lie outside its cell, as on a curved boundary
_POINTS_AT_ONCE = 256


@dataclass(frozen=True, eq=False)
class Probes:
    """Points, each with its cell and its place there. Values outside the mesh are NaN."""

    mesh: Mesh
    cells: Ints
    places: Floats
    inside: Mask

    @classmethod
    def at(cls, mesh: Mesh, points: Floats) -> Probes:
        """Find the cell that holds each of the points, (points, dimension)."""
        # The cells are on the last axis, since numpy is slow along a short one.
        nodes = np.ascontiguousarray(mesh.points.T).take(mesh.cells.T, axis=1)
        low, high = nodes.min(axis=1), nodes.max(axis=1)
        low, high = low - 0.1 * (high - low), high + 0.1 * (high - low)
        cells, places = np.zeros(len(points), int), np.full((len(points), mesh.dimension + 1), -1.0)
        # Halve the points, each half with the cells whose boxes reach it, until few are left.
        waiting = [(np.arange(len(points)), np.arange(len(mesh.cells)))][: len(points)]
        while waiting:
            rows, near = waiting.pop()
            some = points[rows]
            near = near[_overlap(low, high, near, some.min(0), some.max(0))]
            if len(rows) > _POINTS_AT_ONCE:
                rows = rows[some[:, np.ptp(some, axis=0).argmax()].argsort()]
                waiting += [(half, near) for half in np.array_split(rows, 2)]
                continue
            point, cell = np.nonzero(_overlap(low, high, near, some, some))
            tried = places_of_origin(mesh, mesh.points[mesh.cells[near[cell]]] - some[point, None])
            best = np.argsort(tried.min(axis=1), kind="stable")  # the last one written stays
            cells[rows[point[best]]], places[rows[point[best]]] = near[cell[best]], tried[best]
        return cls(mesh, cells, places, places.min(axis=1) > -_OUTSIDE)

    def values(self, field: Floats) -> Floats:
        """Interpolate a field, (nodes, ...), at the points. Returns (points, ...)."""
        weights = np.where(self.inside[:, None], self.mesh.element.values(self.places), np.nan)
        return np.asarray(np.einsum("pn,pn...->p...", weights, field[self.mesh.cells[self.cells]]))


def _overlap(low: Floats, high: Floats, cells: Ints, start: Floats, end: Floats) -> Mask:
    """Return which of these cells' boxes, (dimension, cells), reach each box (..., dimension)."""
    reach = (low.take(cells, 1) <= end[..., None]) & (high.take(cells, 1) >= start[..., None])
    return np.asarray(reach.all(axis=-2))


def places_of_origin(mesh: Mesh, nodes: Floats) -> Floats:
    """Return the place of the origin in each cell, by Newton's method; far outside if it fails."""
    shape, places = mesh.element, np.tile(mesh.element.centre, (len(nodes), 1))
    step = np.zeros((len(nodes), mesh.dimension))
    for _ in range(8):
        misses = np.einsum("pn,pni->pi", shape.values(places), nodes)
        jacobians = (nodes - nodes[:, :1]).transpose(0, 2, 1) @ shape.gradients(places)
        jacobians[np.linalg.det(jacobians) == 0] = np.eye(mesh.dimension)  # outside a curved cell
        step = np.linalg.solve(jacobians, misses[..., None])[..., 0]
        places[:, 1:] = np.clip(places[:, 1:] - step, -1, 2)
        places[:, 0] = 1 - places[:, 1:].sum(axis=1)
        if np.abs(step)[places.min(axis=1) > -0.5].max(initial=0) < 1e-9:
            break
    places[np.abs(step).max(axis=1) > 1e-4] = -1
    return places

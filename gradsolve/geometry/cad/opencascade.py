"""Ask gmsh's OpenCASCADE about points, curves and faces, in arrays.

Curves, faces and volumes are known by gmsh's tags. The model must be synchronised.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np

from gradsolve.arrays import Floats
from gradsolve.mesh.rows import unit

Entity = tuple[int, int]  # gmsh's dimension and tag

_STEP = 0.2  # mm from an edge, to see on which side a face lies


def across(vector: Floats, direction: Floats) -> Floats:
    """Return the part of a vector that is normal to a unit direction."""
    return np.asarray(vector - direction * (vector @ direction))


class OpenCascade:
    """The present model of gmsh."""

    def __init__(self, gmsh: Any) -> None:
        self.gmsh, self.model, self.occ = gmsh, gmsh.model, gmsh.model.occ

    def tags(self, dimension: int) -> list[int]:
        return [tag for _, tag in self.model.getEntities(dimension)]

    def above(self, dimension: int, tag: int) -> list[int]:
        """Return the entities of one dimension more that this one bounds."""
        return list(dict.fromkeys(map(int, self.model.getAdjacencies(dimension, tag)[0])))

    def below(self, dimension: int, tag: int) -> list[int]:
        """Return the entities that bound this one."""
        return list(dict.fromkeys(map(int, self.model.getAdjacencies(dimension, tag)[1])))

    def is_free(self, face: int) -> bool:
        return len(self.above(2, face)) == 1

    def size(self, dimension: int, tag: int) -> float:
        """Return the length, the area or the volume."""
        return abs(float(self.occ.getMass(dimension, tag)))

    def boxes(self, dimension: int, tags: Iterable[int]) -> Floats:
        """Return the lowest and the highest corner round each entity, (entities, 2, 3)."""
        return np.reshape([self.occ.getBoundingBox(dimension, tag) for tag in tags], (-1, 2, 3))

    def nearest(self, point: Floats, tags: Iterable[int], dimension: int = 2) -> Floats:
        """Return the point of some faces, or of some curves, that is nearest to a point."""
        probe = self.occ.addPoint(*point)
        found = [self.occ.getDistance(0, probe, dimension, tag) for tag in tags]
        self.occ.remove([(0, probe)])
        return np.array(min(found, key=lambda each: each[0] if each[0] >= 0 else np.inf)[4:])

    def distance(self, point: Floats, tags: Iterable[int], dimension: int = 2) -> float:
        return float(np.linalg.norm(self.nearest(point, tags, dimension) - point))

    def normal(self, face: int, point: Floats) -> Floats:
        """Return the unit normal at a point of a face, out of the solid as it was read."""
        return np.asarray(self.model.getNormal(face, self.model.getParametrization(2, face, point)))

    def on_face(self, face: int, count: int) -> Floats:
        """Return points inside a face, from a grid of `count` by `count`, or finer if need be."""
        low, high = np.array(self.model.getParametrizationBounds(2, face))
        for steps in (count, 5 * count, 25 * count):
            shares = (np.indices((steps, steps)).reshape(2, -1).T + np.array([0.47, 0.53])) / steps
            grid = low + shares * (high - low)
            if inside := [uv for uv in grid if self.model.isInside(2, face, uv, parametric=True)]:
                chosen = inside[:: 1 + len(inside) // (count**2 + 1)]
                return np.reshape(self.model.getValue(2, face, np.ravel(chosen)), (-1, 3))
        return self.on_curve(self.below(2, face)[0], np.array([0.5]))[0]

    def on_curve(self, curve: int, shares: Floats) -> tuple[Floats, Floats]:
        """Return the points at some shares of a curve's parameter, and the unit tangents there."""
        (first,), (last,) = self.model.getParametrizationBounds(1, curve)
        along = first + shares * (last - first)
        tangents = np.reshape(self.model.getDerivative(1, curve, along), (-1, 3))
        points = np.reshape(self.model.getValue(1, curve, along), (-1, 3))
        return points, np.array([unit(each) for each in tangents])

    def evenly(self, curve: int, count: int) -> Floats:
        """Return the shares of a curve's parameter at `count` points that are equally far apart."""
        shares = np.linspace(0, 1, count)
        if self.model.getType(1, curve) in ("Line", "Circle"):
            return shares
        fine = np.linspace(0, 1, 40 * count)
        steps = np.linalg.norm(np.diff(self.on_curve(curve, fine)[0], axis=0), axis=1)
        return np.asarray(np.interp(shares, np.append(0, steps.cumsum()) / steps.sum(), fine))

    def middle(self, curve: int) -> tuple[Floats, Floats]:
        (point,), (tangent,) = self.on_curve(curve, np.array([0.5]))
        return point, tangent

    def into(self, face: int, curve: int, shares: Floats) -> Floats:
        """Return unit directions from points of a curve into a face that it bounds, (shares, 3)."""
        points, tangents = self.on_curve(curve, np.append(shares, 0.5))
        ways = np.cross([self.normal(face, point) for point in points], tangents)
        gaps = [self.distance(points[-1] + side * _STEP * ways[-1], [face]) for side in (1, -1)]
        return np.array([unit(way if gaps[0] <= gaps[1] else -way) for way in ways[:-1]])

    def from_middle(self, face: int, curve: int) -> Floats:
        """Return the direction `into` a face from the middle of its edge."""
        return np.asarray(self.into(face, curve, np.array([0.5]))[0])

    def smooth_neighbours(self, face: int) -> list[int]:
        """Return a free face, and the free faces that go on from it with no edge between."""
        found = [face]
        for curve in self.below(2, face):
            point = self.middle(curve)[0]
            for other in self.above(1, curve):
                if other not in found and self.is_free(other):
                    cosine = self.normal(face, point) @ self.normal(other, point)
                    found += [other] if abs(cosine) > 0.999 else []
        return found

    def set_tolerance(self, tolerance: float) -> None:
        """Let Boolean operations take what is nearer than this, mm, as coincident."""
        self.gmsh.option.setNumber("Geometry.ToleranceBoolean", tolerance)


def meeting(boxes: Floats, box: Floats, margin: float) -> list[int]:
    """Return the rows of those `OpenCascade.boxes` that come within a margin of a box."""
    near = (boxes[:, 0] <= box[1] + margin) & (boxes[:, 1] >= box[0] - margin)
    return [int(row) for row in np.flatnonzero(near.all(axis=1))]

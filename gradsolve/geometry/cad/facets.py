"""Cover a face of a CAD model with flat triangles, so finely that they stand for the face.

OpenCASCADE's own triangles are as short along a swept face as round it, so a tube would have a
million. Here a face is stretched by its curvature first, and its triangles run along its length.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from gradsolve.arrays import Floats
from gradsolve.geometry.cad.opencascade import OpenCascade
from gradsolve.geometry.plane.delaunay import Delaunay
from gradsolve.mesh.rows import dots, lengths, units

_SAG = 0.004  # mm, of a segment below its curve
_INNER_SAG = 0.01  # mm, of an edge inside a face
_TURN = 0.15  # radians, that a segment spans at the most
_MOST_POINTS = 200_000  # of one face
_GRID = np.linspace(0.05, 0.95, 7)  # the shares of a face's parameters at which it is sampled


@dataclass(frozen=True, eq=False)
class Facets:
    """Makes the triangles of faces. Neighbouring faces share the points of their edges."""

    cad: OpenCascade
    _curves: dict[int, tuple[Floats, Floats]] = field(default_factory=dict)

    def of(self, face: int) -> tuple[Floats, float]:
        """Return a face's triangles, (triangles, 3, 3), and its least radius of curvature, mm."""
        scales, radius, is_reversed = self._stretch(face)
        loops = self._loops(face, scales)
        mesh, points = Delaunay([x[:, :2] for x in loops]), np.vstack(loops)[:, 2:]
        while math.isfinite(radius) and len(points) < _MOST_POINTS and (edges := mesh.inner_edges):
            places = np.array(mesh.points)[edges].mean(axis=1) / scales
            arms = self._at(face, places) - points[edges].mean(axis=1)
            normals = np.reshape(self.cad.model.getNormal(face, places.ravel()), (-1, 3))
            sags = np.abs(dots(arms, normals)) * (
                lengths(np.diff(points[edges], axis=1))[:, 0] > 0.2
            )
            if sags.max() <= _INNER_SAG:
                break
            for row in np.argsort(-sags)[
                : np.count_nonzero(sags > max(_INNER_SAG, sags.max() / 5))
            ]:
                mesh.halve(*edges[row])
            points = np.vstack(
                [points, self._at(face, np.array(mesh.points[len(points) :]) / scales)]
            )
        return points[mesh.triangles[:, :: -1 if is_reversed else 1]], radius

    def _at(self, face: int, places: Floats) -> Floats:
        return np.reshape(self.cad.model.getValue(2, face, places.ravel()), (-1, 3))

    def _stretch(self, face: int) -> tuple[Floats, float, bool]:
        """Return the factors on a face's parameters that make its sag alike in both.

        Its least radius follows, and whether its normal is opposed to that of its parameters.
        """
        model = self.cad.model
        low, high = np.array(model.getParametrizationBounds(2, face))
        places = (low + (high - low) * np.dstack(np.meshgrid(_GRID, _GRID))).ravel()
        slopes = np.reshape(model.getDerivative(2, face, places), (-1, 2, 3))
        normals = np.reshape(model.getNormal(face, places), (-1, 3))
        bends = np.reshape(model.getSecondDerivative(2, face, places), (-1, 3, 3))[:, :2]
        bends, speeds = np.abs(dots(bends, normals[:, None])), dots(slopes, slopes) + 1e-30
        curvature = float(np.median((bends / speeds).max(axis=1)))
        scales = np.sqrt((bends + max(1e-7 * curvature, 1e-12) * speeds).mean(axis=0))
        is_reversed = bool(dots(np.cross(slopes[:, 0], slopes[:, 1]), normals).sum() < 0)
        radius = math.inf if model.getType(2, face) == "Plane" else 1 / max(curvature, 1e-6)
        return scales / scales.max(), radius, is_reversed

    def _loops(self, face: int, scales: Floats) -> list[Floats]:
        """Return the loops round a face. A row has a point's scaled parameters, and x, y, z."""
        pieces, model = [], self.cad.model
        size = np.ptp(model.getParametrizationBounds(2, face), axis=0)
        for curve in self.cad.below(2, face):
            along, points = self._curve(curve)
            one, other = (
                np.reshape(model.reparametrizeOnSurface(1, curve, along, face, k), (-1, 2))
                for k in (0, 1)
            )
            is_seam = (np.abs(one - other) / size).max() > 0.1
            pieces += [np.hstack([x / size, points]) for x in ((one, other) if is_seam else (one,))]
        loops = []
        while pieces:
            loop = [pieces.pop()]
            while pieces:
                gaps = lengths(np.array([x[[0, -1], :2] for x in pieces]) - loop[-1][-1, :2])
                if gaps.min() > math.dist(loop[0][0, :2], loop[-1][-1, :2]):
                    break
                row, end = divmod(int(gaps.argmin()), 2)
                loop.append(pieces.pop(row)[:: 1 - 2 * end])
            loops.append(np.vstack([x[:-1] for x in loop]) * [*(size * scales), 1, 1, 1])
        areas = np.array(
            [x[:, 0] @ np.roll(x[:, 1], -1) - x[:, 1] @ np.roll(x[:, 0], -1) for x in loops]
        )
        is_right = (areas > 0) == (np.abs(areas) == np.abs(areas).max())
        return [loop[:: 1 if right else -1] for loop, right in zip(loops, is_right, strict=True)]

    def _curve(self, curve: int) -> tuple[Floats, Floats]:
        """Return the parameters and the points that a curve is drawn through."""
        if curve not in self._curves:
            model = self.cad.model
            (first,), (last,) = model.getParametrizationBounds(1, curve)
            ends = np.array([model.getValue(0, x, []) for x in self.cad.below(1, curve)])
            if (
                (kind := model.getType(1, curve)) == "Unknown"
                and len(ends) == 1
                and self.cad.size(1, curve) < 1e-6
            ):
                self._curves[curve] = np.linspace(first, last, 9), ends.repeat(9, axis=0)  # a pole
                return self._curves[curve]
            along = (
                np.linspace(first, last, 2) if kind == "Line" else self._steps(curve, first, last)
            )
            points = np.reshape(model.getValue(1, curve, along), (-1, 3))
            for row in (0, -1) if len(ends) else ():
                points[row] = ends[lengths(ends - points[row]).argmin()]
            self._curves[curve] = along, points
        return self._curves[curve]

    def _steps(self, curve: int, first: float, last: float) -> Floats:
        """Return parameters between which a curve sags equally little."""
        fine = np.linspace(first, last, 401)
        chords = np.diff(np.reshape(self.cad.model.getValue(1, curve, fine), (-1, 3)), axis=0)
        turns = lengths(np.diff(units(chords), axis=0))
        turns = np.append(turns, turns[-1]) / 2 + np.append(turns[0], turns) / 2
        needs = np.maximum(np.sqrt(turns * lengths(chords) / (8 * _SAG)), turns / _TURN) + 1e-9
        total = np.append(0, needs.cumsum())
        return np.asarray(
            np.interp(np.linspace(0, total[-1], 1 + math.ceil(total[-1])), total, fine)
        )

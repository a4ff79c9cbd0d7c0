"""The cross-sections of a fillet weld along its edges, and where they end or turn a corner.

A section is a triangle, (3, 3): the point on the rim, the toe on the base and the toe on the wall.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from gradsolve.arrays import Floats
from gradsolve.errors import place
from gradsolve.geometry.cad.opencascade import OpenCascade, across
from gradsolve.geometry.cad.rims import Edge, End, junctions
from gradsolve.keys.rules import BadKeyError
from gradsolve.mesh.rows import unit

_SMOOTH, _MITRED = math.radians(1), math.radians(15)  # turns of the rim
_SKEWEST = math.cos(math.radians(25))  # of a face's own edge, if the weld is to end on it
_MOST_STATIONS = 200
_ON_FACE = 1e-3  # mm


@dataclass(frozen=True, eq=False)
class Corner:
    """A cone that takes the weld round a convex corner, between the last sections of two edges."""

    ends: tuple[End, End]
    sections: tuple[Floats, Floats]
    fan: int  # the side on which its toe is an arc: 0 for the base, 1 for the wall


class Sections:
    """The sections of a weld with the `legs` on the base and on the wall, mm.

    Faces may stray from their edges by `slack`, mm, where a gap was closed.
    """

    def __init__(self, edges: Sequence[Edge], legs: tuple[float, float], slack: float) -> None:
        self.legs, self._slack = legs, slack + _ON_FACE
        self.corners: list[Corner] = []
        self._toes: dict[End, list[Floats]] = {}
        joined = junctions(edges)
        for edge in sorted(edges, key=lambda edge: -round(edge.length, 4)):
            for end in (end for end in edge.ends if end not in self._toes):
                if end in joined:
                    self._join(end, joined[end])
                else:
                    self._toes[end] = [self._at_open_end(end, side) for side in (0, 1)]

    def along(self, edge: Edge) -> Floats:
        """Return a bead's sections at an odd number of stations on an edge, (stations, 3, 3)."""
        cad = edge.cad
        tangents = cad.on_curve(edge.curve, np.linspace(0, 1, 17))[1]
        bend = np.linalg.norm(np.diff(tangents, axis=0), axis=1).sum()
        count = min(max(4, edge.length / min(self.legs) / 2, 12 * bend), _MOST_STATIONS / 2)
        shares = cad.evenly(edge.curve, 2 * math.ceil(count) + 1)
        points, tangents = cad.on_curve(edge.curve, shares)
        sections = np.repeat(points[:, None], 3, axis=1)
        sections[0, 1:], sections[-1, 1:] = (self._toes[end] for end in edge.ends)
        # The ends may be skew, and a corner may change a leg. Both pass evenly from end to end.
        arms = sections[[0, -1], 1:] - points[[0, -1], None]
        leads = np.einsum("esi,ei->es", arms, tangents[[0, -1]])
        legs = np.sqrt((arms**2).sum(axis=2) - leads**2)
        for row, ways in list(enumerate(edge.ways(shares)))[1:-1]:
            lead, leg = ((1 - shares[row]) * x[0] + shares[row] * x[1] for x in (leads, legs))
            for side in (0, 1):
                way = leg[side] * ways[side] + lead[side] * tangents[row]
                sections[row, 1 + side] = self._toe(edge, side, points[row], way)
        return sections

    def _join(self, end: End, other: End) -> None:
        """Find the toes where two edges meet. The first is the longer, so it keeps its legs."""
        turn = end.turn(other)
        shared = [two in one for one, two in zip(end.edge.reachable, other.edge.faces, strict=True)]
        if turn < _MITRED:
            self._toes[end] = self._toes[other] = [
                self._on_bisector(end, other, side)
                if shared[side] or turn < _SMOOTH
                else self._at_open_end(end, side)
                for side in (0, 1)
            ]
            return
        for each in (end, other):
            self._toes[each] = [self._at_open_end(each, side) for side in (0, 1)]
        if sum(shared) == 1:
            fan = shared.index(True)
            self._toes[other][1 - fan] = self._toes[end][1 - fan]
            if end.ways[fan] @ other.leaving < 0:
                one, two = (np.array([end.point, *self._toes[each]]) for each in (end, other))
                self.corners.append(Corner((end, other), (one, two), fan))
                middle = self.legs[fan] * unit(end.ways[fan] + other.ways[fan])
                self._toe(end.edge, fan, end.point, middle)

    def _on_bisector(self, end: End, other: End, side: int) -> Floats:
        way = unit(end.ways[side] + other.ways[side])
        return self._toe(end.edge, side, end.point, way * self.legs[side] / (way @ end.ways[side]))

    def _at_open_end(self, end: End, side: int) -> Floats:
        """Place the toe at an open end: on the face's own edge there, or else square to the rim."""
        cad, leg, way = end.edge.cad, self.legs[side], end.ways[side]
        for curve, leaving in _curves_leaving(cad, end, end.edge.faces[side], self._slack):
            if leaving @ way > 0 and abs(leaving @ end.leaving) < _SKEWEST:
                for _ in range(12):
                    aim = end.point + leaving * leg / np.linalg.norm(across(leaving, end.leaving))
                    leaving = unit((toe := cad.nearest(aim, [curve], 1)) - end.point)
                if np.linalg.norm(toe - aim) < self._slack:
                    return toe
                return self._toe(end.edge, side, end.point, aim - end.point)
        return self._toe(end.edge, side, end.point, leg * way)

    def _toe(self, edge: Edge, side: int, start: Floats, way: Floats) -> Floats:
        cad, faces = edge.cad, edge.reachable[side]
        toe, miss = over_faces(cad, faces, start, way)
        if max(miss, over_faces(cad, faces, start, way / 2)[1]) > self._slack:
            raise BadKeyError(
                f"does not fit at {place(start.round(1))}: its leg of {self.legs[side]:.4g} mm "
                f"runs off the face near {place(toe.round(1))}. Make it smaller, or weld only some "
                "edges"
            )
        return toe


def over_faces(
    cad: OpenCascade, faces: Sequence[int], start: Floats, way: Floats
) -> tuple[Floats, float]:
    """Find the point of some faces that is as far from `start` as `way` is long, and that way.

    Also returns by how much the faces fall short of it, mm.
    """
    length, aim = np.linalg.norm(way), start + way
    for _ in range(12):
        point = cad.nearest(aim, faces)
        if np.linalg.norm(point - aim) < 1e-9:
            break
        aim = start + length * unit(point - start)
    sideways = unit(np.cross(way, cad.normal(faces[0], start)))
    return point, float(
        max(np.linalg.norm(point - aim), abs((point - start) @ sideways) - length / 10)
    )


def _curves_leaving(
    cad: OpenCascade, end: End, face: int, slack: float
) -> Iterator[tuple[int, Floats]]:
    """Yield the other edges of a face that start at an end, each with its direction."""
    for curve in cad.below(2, face):
        points, tangents = cad.on_curve(curve, np.array([0.0, 1.0]))
        for point, tangent in zip(points, tangents * [[1], [-1]], strict=True):
            if curve != end.edge.curve and np.linalg.norm(point - end.point) < slack:
                yield curve, tangent

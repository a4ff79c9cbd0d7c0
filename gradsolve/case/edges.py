"""The straight and circular edges of a section, and the arcs that round its corners.

A point or a direction is a complex number here: x + iy, in mm.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterable
from dataclasses import dataclass

from gradsolve.case.shape import Loop, Point

SHORTEST = 1e-3  # mm: a shorter edge would be lost in the mesher's tolerance


@dataclass(frozen=True)
class Edge:
    """A straight line, or an arc that turns left through `sweep` radians."""

    start: complex
    stop: complex
    sweep: float = 0.0

    @property
    def length(self) -> float:
        half = self.sweep / 2
        return abs(self.stop - self.start) * (half / math.sin(half) if half else 1)

    def at(self, share: float) -> complex:
        """Return the point that lies that share of its length from its start."""
        if share in (0, 1):  # exactly, since the next edge has that point too
            return self.stop if share else self.start
        half = self.sweep / 2
        part = math.sin(share * half) / math.sin(half) if half else share
        return self.start + (self.stop - self.start) * cmath.rect(part, (share - 1) * half)

    def direction(self, share: float) -> complex:
        """Return the edge's unit tangent at a share of its length."""
        return cmath.rect(1, cmath.phase(self.stop - self.start) + (share - 0.5) * self.sweep)

    def share(self, point: complex) -> float:
        """Project a point on the edge. The answer is from 0 to 1 between the edge's ends."""
        local = (point - self.at(0.5)) / self.direction(0.5) / self.length
        if not self.sweep:
            return 0.5 + local.real
        return 0.5 + cmath.phase(1 + 1j * self.sweep * local) / self.sweep

    def part(self, first: float, last: float) -> Edge:
        """Return the stretch between two shares of the length. From 1 to 0 reverses the edge."""
        return Edge(self.at(first), self.at(last), self.sweep * (last - first))

    def divided(self, count: int) -> list[Edge]:
        return [self.part(k / count, (k + 1) / count) for k in range(count)]


def edges_of(loop: Loop) -> list[Edge]:
    corners = [complex(*point) for point in loop.points]
    sweeps = loop.sweeps or [0.0] * len(corners)
    return list(map(Edge, corners, corners[1:] + corners[:1], sweeps))


def loop_of(edges: Iterable[Edge]) -> Loop:
    starts, sweeps = zip(*((point_of(edge.start), edge.sweep) for edge in edges), strict=True)
    return Loop(starts, sweeps)


def point_of(number: complex) -> Point:
    return number.real, number.imag


def turn(one: Edge, other: Edge) -> float:
    """Return the angle, radians, through which a path turns left from one edge into the next."""
    return cmath.phase(other.direction(0) / one.direction(1))


def fillet(one: Edge, other: Edge, radius: float) -> tuple[Edge, Edge, Edge] | None:
    """Round the corner from one edge to the next with an arc that is tangent to both.

    Returns what is left of the first edge, the arc, and what is left of the other; or None if the
    arc has no room.
    """
    side = math.copysign(radius, turn(one, other))
    if (centre := _beside(one, other, side, side)) is None:
        return None
    first, last = one.part(0, one.share(centre)), other.part(other.share(centre), 1)
    if not (
        _is_left_over(one, one.share(centre)) and _is_left_over(other, 1 - other.share(centre))
    ):
        return None
    return first, Edge(first.stop, last.start, turn(first, last)), last


def groove(
    face: Edge, plate: Edge, radius: float, depth: float
) -> tuple[list[Edge], Edge, list[Edge]] | None:
    """Cut a round groove into a straight `plate`, at the corner where a `face` runs into it.

    The groove is tangent to the face, which goes straight on below the plate if need be. One that
    is deeper than its radius has a wall that is square to the plate. Returns the edges before its
    arc, the arc, and those after; or None if it has no room.
    """
    side = math.copysign(1, turn(face, plate))
    offsets = side * radius, side * (radius - depth)
    if (centre := _beside(face, plate, *offsets)) is None:
        return None
    before = [face]
    if face.share(centre) > 1:
        onward = Edge(face.stop, face.stop + face.direction(1))
        centre = _beside(onward, plate, *offsets) or centre
        before += [onward.part(0, onward.share(centre))] if onward.share(centre) > SHORTEST else []
    elif face.share(centre) * face.length > SHORTEST:
        before = [face.part(0, face.share(centre))]
    else:
        return None
    rise = math.acos(max(1 - depth / radius, 0))  # of its far side
    ahead = plate.direction(0)
    end = centre + radius * ahead * cmath.rect(1, side * (rise - math.pi / 2))
    if not _is_left_over(plate, 1 - plate.share(end)):
        return None
    rest = plate.part(plate.share(end), 1)
    after = [Edge(end, rest.start), rest] if abs(rest.start - end) > SHORTEST else [rest]
    return (
        before,
        Edge(before[-1].stop, after[0].start, turn(before[-1], plate) + side * rise),
        after,
    )


def centre_of(arc: Edge) -> complex:
    return arc.start + 1j * arc.direction(0) * arc.length / arc.sweep


def _is_left_over(edge: Edge, share: float) -> bool:
    return share * edge.length > SHORTEST and share < 1


def _beside(one: Edge, other: Edge, first: float, second: float) -> complex | None:
    """Find the point at these distances to the left of two edges, by Newton's method."""
    point = one.stop
    for _ in range(30):
        misses, normals = [], []
        for edge, wanted in ((one, first), (other, second)):
            share = edge.share(point)
            normals.append(1j * edge.direction(share))
            misses.append(wanted - ((point - edge.at(share)) / normals[-1]).real)
        if abs(misses[0]) + abs(misses[1]) < 1e-10:
            return point
        if abs(sine := (normals[1] / normals[0]).imag) < 1e-9:
            break
        point += 1j * (misses[1] * normals[0] - misses[0] * normals[1]) / sine
    return None

"""The outline of one part in a cross-section of a seam."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.mesh.rows import lengths, unit, units
from gradsolve.parallel.kernels import kernel

_WINDOW = 0.1  # mm, over which a direction is measured, so that no tiny facet counts
_SHARP = np.radians(25)


@dataclass(frozen=True, eq=False)
class Profile:
    """A line in the plane of a section, which runs out of the seam.

    A *place* is a length along it, mm, that is 0 where the ball touches it.
    """

    points: Floats  # (points, 2)
    places: Floats
    labels: Ints  # of the face after each point
    hand: float  # 1 if the air is on its left, and −1 if on its right

    @classmethod
    def of(cls, points: Floats, labels: Ints, contact: Floats, hand: float) -> Profile:
        """Measure a line from its point that is nearest to `contact`."""
        kept = np.append(lengths(np.diff(points, axis=0)) > 1e-7, True)
        points, labels = points[kept], labels[kept]
        places = np.append(0, lengths(np.diff(points, axis=0)).cumsum())
        places -= places[-1] / 2  # a short loop is followed all round both ways, from the middle
        return cls(points, places - cls(points, places, labels, hand).foot(contact), labels, hand)

    def at(self, places: Floats | float) -> Floats:
        """Return the points at some places, (..., 2)."""
        x, y = self.points.T
        return np.array([np.interp(places, self.places, x), np.interp(places, self.places, y)]).T

    def direction(self, place: float, length: float = _WINDOW) -> Floats:
        """Return the outward direction over a length that starts at a place."""
        return unit(self.at(place + length) - self.at(place))

    def normal(self, direction: Floats) -> Floats:
        """Return the normal into the air, where the line has some directions."""
        return np.asarray(direction[..., ::-1] * [-self.hand, self.hand])

    def face(self, place: float) -> int:
        return int(self.labels[max(int(np.searchsorted(self.places, place)) - 1, 0)])

    def distances(self, points: Floats) -> Floats:
        """Return each point's distance from the line."""
        return np.asarray(_feet(self.points, self.places, np.ascontiguousarray(points))[0])

    def foot(self, point: Floats) -> float:
        """Return the place that is nearest to a point. Of equal ones, the nearest to the ball."""
        return float(_feet(self.points, self.places, np.array([point]))[1, 0])

    @cached_property
    def corners(self) -> Floats:
        """The places of the sharp, convex corners."""
        before = self.points - self.at(self.places - _WINDOW)
        turns = -self.hand * _angles(before, self.at(self.places + _WINDOW) - self.points)
        found: list[float] = []
        for point in np.argsort(-turns)[: np.count_nonzero(turns > _SHARP)]:
            if all(abs(self.places[point] - each) > 1.5 * _WINDOW for each in found):
                found.append(self.places[point])
        return np.sort(found)

    def corner_near(self, place: float, reach: float) -> float | None:
        """Return the place of the nearest corner, if one is within reach of a place."""
        gaps = np.abs(self.corners - place)
        return float(self.corners[gaps.argmin()]) if gaps.min(initial=np.inf) <= reach else None

    def bend(self, start: float, stop: float) -> float:
        """Return the convex angle that the line turns through between two places, radians.

        Sharp corners do not count.
        """
        chords, inner = np.diff(self.points, axis=0), self.places[1:-1]
        smooth = np.abs(inner[:, None] - self.corners).min(axis=1, initial=np.inf) > _WINDOW
        turns = _angles(chords[:-1], chords[1:])[smooth & (start < inner) & (inner < stop)]
        return float(-self.hand * turns.sum())

    def between(self, start: float, stop: float) -> Floats:
        """Return the two places, and those of the points between them."""
        inner = self.places[(start + 0.02 < self.places) & (self.places < stop - 0.02)]
        return np.concatenate([[start], inner, [stop]])

    def sunk(self, places: Floats, depth: float) -> Floats:
        """Return the points that lie a small depth inside the part, at some places."""
        here = self.at(places)
        one = self.normal(units(here - self.at(places - _WINDOW / 2)))
        other = self.normal(units(self.at(places + _WINDOW / 2) - here))
        spread = np.maximum(1 + (one * other).sum(axis=1, keepdims=True), 0.1)
        return np.asarray(here - depth * (one + other) / spread)


@kernel
def _feet(line: Floats, places: Floats, points: Floats) -> Floats:
    """Return each point's distance from a line and the place that is nearest, (2, points)."""
    found = np.empty((2, len(points)))
    for row in range(len(points)):
        best = np.inf
        for k in range(len(line) - 1):
            x, y = points[row, 0] - line[k, 0], points[row, 1] - line[k, 1]
            u, v = line[k + 1, 0] - line[k, 0], line[k + 1, 1] - line[k, 1]
            share = min(max((x * u + y * v) / (u * u + v * v + 1e-300), 0.0), 1.0)
            gap = np.sqrt((x - share * u) ** 2 + (y - share * v) ** 2)
            place = places[k] + share * (places[k + 1] - places[k])
            if gap + 1e-7 * abs(place) < best:
                best, found[0, row], found[1, row] = gap + 1e-7 * abs(place), gap, place
    return found


def _angles(one: Floats, other: Floats) -> Floats:
    """Return the anticlockwise angle from each plane vector to another, radians."""
    sine = one[..., 0] * other[..., 1] - one[..., 1] * other[..., 0]
    return np.asarray(np.arctan2(sine, (one * other).sum(axis=-1)))

"""One cross-section of a seam: its root, its kind, and the outline of the weld that fills it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gradsolve.arrays import Floats
from gradsolve.geometry.fabrication.fitting import CLEARANCE, WIDEST_GAP
from gradsolve.geometry.fabrication.profiles import Profile
from gradsolve.mesh.rows import lengths, shares_along, units

_STEP = 0.1  # mm between the places that are tried along a profile
_TOUCH = 3 * CLEARANCE  # mm: parts that are nearer touch
_CLOSING = 0.09  # a crevice that narrows at a lower rate has parallel walls
_SNAP = 0.25  # mm: a root that is nearer to a corner is at it
_LEDGE = 1.01  # mm: surfaces with a smaller step between them are flush
_GROOVE = np.radians([12, 24])  # the bend of its walls at which a corner becomes a groove
_ARC = np.linspace(0, 1, 13)[1:-1]  # the points of a cap, as shares of its width


@dataclass(frozen=True)
class Size:
    """The dimensions of a weld, mm."""

    leg: float  # on the face that the other part stands on
    height: float  # its other leg
    penetration: float  # the fused depth beyond the root of a fillet; infinite if it is full
    cap_width: float
    cap_height: float
    wall: float  # the thickness of the thinner part


class Outline(NamedTuple):
    """Points in space whose convex hull is a weld's cross-section."""

    face: Floats  # from toe to toe; as many in every outline
    back: Floats  # inside the parts

    @property
    def points(self) -> Floats:
        return np.vstack(self)

    def moved(self, shift: Floats) -> Outline:
        return Outline(self.face + shift, self.back + shift)


@dataclass(frozen=True, eq=False)
class Section:
    """The two parts in a plane across their seam. Pairs of values are for the two profiles."""

    profiles: tuple[Profile, Profile]
    origin: Floats  # the ball's centre
    axes: Floats  # the plane's two directions, as rows. The second points out of the seam
    size: Size

    def in_space(self, points: Floats) -> Floats:
        return np.asarray(self.origin + points @ self.axes)

    @cached_property
    def roots(self) -> Floats:
        """The places where the crevice between the parts closes, or stops narrowing."""
        ends = [self._end_of_crevice(side) for side in (0, 1)]
        for side, (own, other) in enumerate(self._both_ways):
            # A wedge between flat faces is a poor fit, and no groove: the root stays at its mouth.
            for mouth in own.corners[(own.corners > ends[side] + _SNAP) & (own.corners < _SNAP)]:
                foot = other.foot(own.at(mouth))
                is_flat = other.bend(ends[1 - side], foot) + own.bend(ends[side], mouth) < 0.1
                facing = own.direction(mouth - 2 * _STEP) @ other.direction(foot - 2 * _STEP) > 0.93
                if is_flat and facing and math.dist(own.at(mouth), other.at(foot)) <= WIDEST_GAP:
                    ends[side], ends[1 - side] = mouth, foot
        return self._facing(ends)

    @cached_property
    def root(self) -> Floats:
        """The point of the root in space."""
        return self.in_space(self._at(self.roots).mean(axis=0))

    @cached_property
    def gap(self) -> float:
        """The distance between the parts at the root, mm."""
        return math.dist(*self._at(self.roots))

    @cached_property
    def groove(self) -> float:
        """How far the seam is a groove beside a rounded part: from 0 in a corner, to 1."""
        return ramp(max(profile.bend(root, 0) for profile, root in self._with_roots), *_GROOVE)

    @property
    def is_bridged(self) -> bool:
        """Whether the parts are near enough for a weld. A groove may be wider than a gap."""
        return self.gap <= WIDEST_GAP * (1 + self.groove) + 3 * CLEARANCE

    @cached_property
    def is_flush(self) -> bool:
        """Whether one part's surface goes on in the other's, so that there is no corner."""
        for side, (own, other) in enumerate(self._both_ways):
            start, span = max(self.roots[side], 0) + _STEP, 3 * self.size.leg
            # The face must be the one at the seam, and not one beyond a ledge or a lap's edge.
            if (
                not self.groove
                and math.dist(own.at(start), own.at(self.roots[side])) > _LEDGE + _STEP
            ):
                start = self.roots[side] + _STEP
            beyond = other.at(
                other.between(self.roots[1 - side], max(self.roots[1 - side], 0) + span)
            )
            if abs(((beyond - own.at(start)) @ own.normal(own.direction(start))).max()) <= _LEDGE:
                return True
        return False

    @cached_property
    def is_butt(self) -> bool:
        """Whether the weld is fused through: if flush, or between two cut ends as in a mitre."""
        at_ends = all(x.corner_near(root, _SNAP) is not None for x, root in self._with_roots)
        return self.is_flush or at_ends

    @cached_property
    def flatness(self) -> float:
        """How far the weld's face is a cap, from 0 for a fillet's to 1.

        On the inside of a mitre the corner opens by degrees, and so the cap grows.
        """
        one, other = units(self._at(np.zeros(2)))
        return 1.0 if self.is_flush else self.is_butt * ramp(float(one @ other), 0.1, 0.9)

    @cached_property
    def faces(self) -> tuple[int, ...]:
        """The labels of the two faces that meet at the root."""
        return tuple(profile.face(root + _SNAP) for profile, root in self._with_roots)

    @cached_property
    def is_short(self) -> bool:
        """Whether a fillet's leg reaches an edge of its face before it has its length."""
        starts = np.maximum(self.roots + _SNAP, -_SNAP)
        spans = zip(self.profiles, starts, self._fillet_toes - _SNAP, strict=True)
        passes = (((start < x.corners) & (x.corners < stop)).any() for x, start, stop in spans)
        return not self.is_butt and self.groove < 0.05 and any(passes)

    def toes(self, flush: float) -> Floats:
        """Return the places of the toes, of a weld that is that far from a fillet to a butt."""
        toes = np.minimum(self._fillet_toes, self._limits)
        if flush:
            edges = (1 - self.groove) * self.roots + self.groove * np.maximum(self.roots, 0)
            width = self.size.cap_width
            beyond = max((width - math.dist(*self._at(edges))) / 2, width / 10)
            toes = (1 - flush) * toes + flush * np.minimum(edges + beyond, self._limits)
        return np.asarray(toes)

    def at(self, places: Floats) -> Floats:
        """Return the points in space at a place of each profile."""
        return self.in_space(self._at(places))

    def outline(self, toes: Floats, flush: float, fused: float) -> Outline:
        """Return the weld between two toes. It reaches just into both parts.

        `flush` goes from 0 for a fillet's flat face to 1 for a cap, and `fused` from 0 for the
        fillet's own penetration to 1 for the whole wall.
        """
        roots, depth = self.roots, self.size.penetration
        if fused or depth:
            contact, leader = self._contact
            # A butt weld along a wide contact, as beside a lap, fuses one wall's depth of it.
            wall = contact if contact < 3 * self.size.wall else self.size.wall
            depth = max(fused * wall, min(depth, contact))
            roots = self._deeper(leader, depth)
        toes = np.maximum(toes, self.roots + 3 * _STEP)
        sides = zip(self.profiles, roots, toes, strict=True)
        one, other = (x.sunk(x.between(root, toe), CLEARANCE) for x, root, toe in sides)
        face = one[-1] + _ARC[:, None] * (other[-1] - one[-1])
        if flush * self.size.cap_height > CLEARANCE:
            face = self._cap(toes, flush * self.size.cap_height)
        face = np.vstack([one[-1], face, other[-1]])
        return Outline(self.in_space(face), self.in_space(np.vstack([one[:-1], other[:-1]])))

    @property
    def _both_ways(self) -> tuple[tuple[Profile, Profile], ...]:
        return self.profiles, (self.profiles[1], self.profiles[0])

    @property
    def _with_roots(self) -> list[tuple[Profile, float]]:
        return list(zip(self.profiles, self.roots.tolist(), strict=True))

    def _at(self, places: Floats) -> Floats:
        return np.array([x.at(place) for x, place in zip(self.profiles, places, strict=True)])

    @cached_property
    def _widths(self) -> list[tuple[Floats, Floats]]:
        """For each profile, some places along it and their distances from the other."""
        found = []
        for own, other in self._both_ways:
            reach = (
                max(own.places[0], -_depth_of_search(self.size)),
                min(own.places[-1], 3 * self.size.leg),
            )
            places = np.union1d(np.arange(*reach, _STEP), own.between(*reach))
            found.append((places, other.distances(own.at(places))))
        return found

    def _end_of_crevice(self, side: int) -> float:
        places, widths = (each[::-1] for each in self._widths[side])
        deeper = np.interp(places - 2 * _STEP, *self._widths[side])
        ended = (places <= _STEP) & ((widths <= _TOUCH) | (widths - deeper < 2 * _STEP * _CLOSING))
        row = int(ended.argmax())
        if row and widths[row] <= _TOUCH < widths[row - 1]:
            return float(np.interp(_TOUCH, widths[[row, row - 1]], places[[row, row - 1]]))
        return float(places[row])

    def _facing(self, places: list[float]) -> Floats:
        """Move each of two places to a corner beside it, or else opposite the other's corner."""
        corners = [x.corner_near(at, _SNAP) for x, at in zip(self.profiles, places, strict=True)]
        for side, (own, other) in enumerate(self._both_ways):
            if (corner := corners[side]) is not None:
                places[side] = corner
            elif (opposite := corners[1 - side]) is not None:
                places[side] = own.foot(other.at(opposite))
        return np.array(places)

    @cached_property
    def _limits(self) -> Floats:
        """The places where each face ends and the next turns away from the weld."""
        limits = []
        for profile, root in self._with_roots:
            corners = profile.corners[profile.corners > max(root + _SNAP, -_SNAP)]
            away = (x for x in corners if profile.normal(profile.direction(x + _STEP))[1] < 0.2)
            limits.append(
                next(away, min(profile.places[-1], 4 * self.size.leg + self.size.cap_width))
            )
        return np.array(limits)

    @cached_property
    def _fillet_toes(self) -> Floats:
        """The places of a fillet's toes.

        A toe lies a leg's length from the corner of the tangents at the ball's two contacts; but
        no further than that from the other part, which counts as going on across a gap.
        """
        contacts = self._at(np.zeros(2))
        corner = contacts.mean(axis=0)
        if abs(np.linalg.det(units(contacts))) > 0.15:
            corner = np.linalg.solve(contacts, (contacts**2).sum(axis=1))
        toes = []
        for side, (own, other) in enumerate(self._both_ways):
            (places, widths), root, opposite = self._widths[side], *self.roots[[side, 1 - side]]
            stands = own.corner_near(root, _SNAP) is not None
            leg = self.size.height if stands else self.size.leg
            arms = own.at(places) - other.at(opposite)
            across = -self.gap * other.direction(opposite + _STEP)
            beyond = lengths(arms - shares_along(arms, across)[:, None] * across)
            from_corner = lengths(own.at(places) - corner)
            start = max(root, places[from_corner.argmin()])
            toes.append(
                min(
                    _reaching(places, np.minimum(widths, beyond), root, leg),
                    _reaching(places, from_corner, start, leg),
                )
            )
        return np.array(toes)

    @cached_property
    def _contact(self) -> tuple[float, int]:
        """The depth of the contact beyond the root, mm, and the profile that ends there."""
        depths = []
        for (profile, root), (places, widths) in zip(self._with_roots, self._widths, strict=True):
            apart = places[(places < root) & (widths > self.gap + _STEP + 0.05 * (root - places))]
            end = apart.max(initial=-math.inf) + _SNAP
            corner = profile.corners[profile.corners < root - _SNAP].max(initial=-math.inf)
            depths.append(root - (corner if corner > end - 2 * _SNAP else end))
        leader = int(np.argmin(depths))
        depth = min(depths[leader], self.roots[leader] - self._widths[leader][0][0])
        return (float(depth) if depth > _SNAP else 0.0), leader

    def _deeper(self, leader: int, depth: float) -> Floats:
        """Return the places of a root that lies `depth` further in, along the leading profile."""
        if not depth:
            return self.roots
        own, other = self._both_ways[leader]
        place = self.roots[leader] - depth
        return self._facing([place, other.foot(own.at(place))][:: 1 - 2 * leader])

    def _cap(self, toes: Floats, height: float) -> Floats:
        """Return the points of an arc over the parts, from toe to toe."""
        spans = zip(self.profiles, self.roots, toes, strict=True)
        one, other = (x.at(x.between(root, max(root, toe))) for x, root, toe in spans)
        string = _taut(np.vstack([one[::-1], other]), self.profiles[0].hand)
        along = np.append(0, lengths(np.diff(string, axis=0)).cumsum())
        base = Profile(string, along / along[-1], along.astype(int), -self.profiles[0].hand)
        half = along[-1] / 2
        height = min(height, half / 2)
        radius = (half**2 + height**2) / (2 * height)
        heights = np.sqrt(radius**2 - (half * (2 * _ARC - 1)) ** 2) - radius + height
        normals = base.normal(units(base.at(_ARC + 0.15) - base.at(_ARC - 0.15)))
        return np.asarray(base.at(_ARC) + (heights - CLEARANCE)[:, None] * normals)


def _depth_of_search(size: Size) -> float:
    """Return how far from the ball's contact the end of a wall may lie, mm."""
    return 5 * max(size.leg, size.wall) + 3 * size.wall


def _taut(points: Floats, hand: float) -> Floats:
    """Return the points that a string touches if it is pulled over a line, from end to end."""
    string: list[Floats] = []
    for point in points:
        while len(string) > 1:
            (x, y), (u, v) = string[-1] - string[-2], point - string[-1]
            if hand * (x * v - y * u) > 1e-9:
                break
            string.pop()
        string.append(point)
    return np.array(string)


def _reaching(places: Floats, values: Floats, start: float, wanted: float) -> float:
    """Return the first place from `start` at which some values have risen to the wanted one."""
    reached = (places > start) & (values >= wanted)
    row = int(reached.argmax())
    if not reached[row]:
        return math.inf
    return max(
        float(np.interp(wanted, values[row - 1 : row + 1], places[row - 1 : row + 1])), start
    )


def ramp(value: float, low: float, high: float) -> float:
    """Rise smoothly from 0 at `low` to 1 at `high`."""
    share = min(max((value - low) / (high - low), 0.0), 1.0)
    return share * share * (3 - 2 * share)

"""Walk along a seam, and take cross-sections wherever its shape changes."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from gradsolve.arrays import Floats
from gradsolve.geometry.fabrication.bodies import Body
from gradsolve.geometry.fabrication.profiles import Profile
from gradsolve.geometry.fabrication.seams import Ball
from gradsolve.geometry.fabrication.sections import Section, Size
from gradsolve.mesh.rows import dots, lengths, unit, units
from gradsolve.skins.slices import cut_line
from gradsolve.skins.tree import SPHERE

_WIDEST_STEP = 1.5  # radii of the ball, between the first sections
_FINE_STEP, _FINEST_STEP = 0.9, 0.15  # mm: where the shape changes, and where it jumps
_WIDEST_TURN = math.radians(9)
_STRAY = 0.02  # mm, by which a toe may miss the line between two sections
_CORNER = 0.85  # a cosine: contacts whose normals differ more fix the section's plane
_GUIDED = 0.1  # mm: the weight of the shrunk parts' direction beside that of the edges
_SKY, _REACH = 0.04, 300.0  # the least share of all rays that go so far, mm


@dataclass(frozen=True, eq=False)
class Station:
    """A section of a seam, at a distance along the ball's path."""

    place: float  # mm
    section: Section
    is_open: bool  # whether a welder could reach it

    @property
    def is_weldable(self) -> bool:
        return self.is_open and self.section.is_bridged

    @cached_property
    def tangent(self) -> Floats:
        """The direction in which the seam goes on."""
        return np.asarray(np.cross(*self.section.axes))

    @property
    def is_butt(self) -> tuple[bool, bool]:
        """Whether the weld is a butt weld in its face, and in its depth."""
        return (self.section.is_flush, self.section.is_butt) if self.is_weldable else (False, False)

    @cached_property
    def landmarks(self) -> Floats:
        """The two toes and the root."""
        own = self.section
        return np.vstack([own.at(own.toes(own.is_flush)), own.root])


_Tried = tuple[float, Station | None]  # a place, and its station unless it is at a corner


@dataclass(frozen=True, eq=False)
class Seam:
    """One closed path of the ball round the contact of two parts."""

    parts: tuple[Body, Body]
    ball: Ball
    path: Floats  # of its centre, roughly. The last point is the first
    size: Size
    others: Sequence[Body]  # the parts that may stand in a welder's way

    @cached_property
    def places(self) -> Floats:
        return np.append(0, lengths(np.diff(self.path, axis=0)).cumsum())

    @property
    def length(self) -> float:
        return float(self.places[-1])

    @cached_property
    def openness(self) -> float:
        """The usual share of directions in which the two parts leave the ball's centre a view."""
        centres = self.path[:: 1 + len(self.path) // 16]
        return float(np.median([self._sky(centre, self.parts) for centre in centres]))

    @cached_property
    def is_inner(self) -> bool:
        """Whether the path bends away from the parts on the whole, as it does round a bore."""
        centres = self.path[:-1]
        away = np.add(*(units(centres - part.nearest(centres)) for part in self.parts))
        return bool(dots(away, centres - centres.mean(axis=0)).sum() < 0)

    def stations(self) -> list[Station]:
        """Return enough stations that the seam is straight between them, but for its corners.

        The last is the first again.
        """
        count = max(8, math.ceil(self.length / (_WIDEST_STEP * self.ball.radius)))
        tried = [(at, self.station(at)) for at in np.linspace(0, self.length, count + 1)[:-1]]
        tried.append((self.length, tried[0][1]))
        tried[1:] = [x for pair in pairwise(tried) for x in self._up_to(*pair)]
        found = [replace(each, place=at) for at, each in tried if each]
        return found if tried[0][1] or not found else [*found, self._again(found[0])]

    def with_stations(self, stations: Sequence[Station], places: Iterable[float]) -> list[Station]:
        """Return some stations, with more at these places."""
        known = [each.place for each in stations]
        for at in (known[0] + (at - known[0]) % self.length for at in places):
            known += [at] if np.abs(np.subtract(known, at)).min() > _FINE_STEP / 2 else []
        added = filter(None, map(self.station, known[len(stations) :]))
        return sorted([*stations, *added], key=lambda each: each.place)

    def station(self, at: float) -> Station | None:
        """Return the station at a distance along the path; or None if that is at a corner."""
        rough = np.array([np.interp(at % self.length, self.places, axis) for axis in self.path.T])
        centre, guides = self.ball.settled(rough)
        contacts = np.vstack([part.nearest(centre[None]) for part in self.parts])
        tangent = self._tangent(centre, units(centre - contacts), guides)
        if any(
            x.is_on_edge_across(at, tangent) for x, at in zip(self.parts, contacts, strict=True)
        ):
            return None
        centre = centre + tangent * ((contacts.mean(axis=0) - centre) @ tangent)
        contacts = contacts - np.outer((contacts - centre) @ tangent, tangent)
        outward = unit(units(centre - contacts).sum(axis=0))
        axes, profiles = np.array([np.cross(outward, tangent), outward]), []
        reach = 8 * max(self.ball.radius, self.size.wall) + self.size.cap_width
        for part, contact, way in zip(self.parts, contacts, (1, -1), strict=True):
            points, triangles = cut_line(part.skin, contact, way * tangent, reach)
            if len(points) < 2 or lengths(np.ptp(points, axis=0)) < 0.5:
                return None
            line, touch = (points - centre) @ axes.T, (contact - centre) @ axes.T
            profiles.append(Profile.of(line, part.skin.labels[triangles], touch, -way))
        section = Section((profiles[0], profiles[1]), centre, axes, self.size)
        above = contacts if section.is_flush else section.at(section.toes(0.0))
        above = above.mean(axis=0) + (0.3 + section.is_flush * self.size.cap_height) * outward
        above = centre if section.is_short else above
        return Station(at, section, self._sky(above, [*self.parts, *self.others]) >= _SKY)

    def _tangent(self, centre: Floats, normals: Floats, guides: Floats) -> Floats:
        """Return the seam's direction, from the normals at the real and at the shrunk parts.

        Where the parts are flush the normals nearly agree, so the edges of both parts show it.
        """
        if normals[0] @ normals[1] < _CORNER:
            return unit(np.cross(*normals))
        rough, aside = unit(np.cross(*guides)), unit(guides[0] - guides[1])
        chords = _GUIDED * rough
        for part, way in zip(self.parts, (1.5, -1.5), strict=True):
            before, after = part.nearest(centre + way * aside + np.outer([-0.7, 0.7], rough))
            chords = chords + after - before
        return unit(chords)

    def _again(self, station: Station) -> Station:
        return replace(station, place=station.place + self.length)

    def _up_to(self, start: _Tried, stop: _Tried) -> list[_Tried]:
        """Return the places that are tried after one, up to another."""
        step = stop[0] - start[0]
        if step < _FINEST_STEP or _is_enough(start[1], stop[1], step):
            return [stop]
        middle = (at := start[0] + step / 2), self.station(at)
        return self._up_to(start, middle) + self._up_to(middle, stop)

    def _sky(self, point: Floats, parts: Sequence[Body]) -> float:
        """Return the share of all directions in which no part is near a point."""
        ways = SPHERE @ self.parts[0].frame
        for part in parts:
            if part.is_near(point[None], _REACH / 3):
                ways = ways[part.rays(np.tile(point, (len(ways), 1)), ways, _REACH) >= _REACH]
        return len(ways) / len(SPHERE)


def _is_enough(start: Station | None, stop: Station | None, step: float) -> bool:
    """Return whether no station is needed between two that are a step apart."""
    if not (start and stop):
        return not (start or stop) and step < 4 * _FINE_STEP
    if start.is_weldable != stop.is_weldable or start.is_butt != stop.is_butt:
        return False
    shifts = stop.landmarks - start.landmarks
    turn = math.acos(min(float(start.tangent @ stop.tangent), 1.0))
    aside = max(
        lengths(shifts - np.outer(shifts @ x.tangent, x.tangent)).max() for x in (start, stop)
    )
    if turn > 2 * _WIDEST_TURN or lengths(shifts[2]) > 1 + 2 * step:
        return False
    bow = turn * lengths(shifts).max()  # eight times the sag of an arc between them
    noise = _STRAY * (1 if turn < 1e-3 else 4)  # that of the facets of curved faces
    is_round = turn < _WIDEST_TURN and bow < 10 * _STRAY and aside < noise + 0.7 * bow
    return bool(is_round or not start.is_weldable or step < _FINE_STEP)


def seams_of(parts: tuple[Body, Body], size: Size, others: Sequence[Body]) -> list[Seam]:
    """Return the seams of two parts, but for those inside a closed section."""
    shrink = min(size.wall / 4, 0.5)
    radius = shrink + max(size.leg, size.height, min(size.wall, 8.0), 2.5)
    one, other = (part.shrunk(shrink) for part in parts)
    ball, seams = Ball((one, other), radius), []
    for path in ball.paths():
        rows = np.arange(0, len(path) - 4, 1 + len(path) // 9)
        ways = (np.cross(*ball.settled(path[k])[1]) @ (path[k + 4] - path[k]) for k in rows)
        seams.append(Seam(parts, ball, path[:: 1 if sum(ways) > 0 else -1], size, others))
    seams = [seam for seam in seams if seam.length > 2 * radius]
    seams = [seam for seam in seams if not seam.is_inner] or seams
    most = max((seam.openness for seam in seams), default=0.0)
    return [seam for seam in seams if seam.openness >= max(0.6 * most, _SKY)]

"""The boundary and the slits of a plane body, as short arcs between shared points."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from gradsolve.arrays import Floats, Ints, Mask
from gradsolve.case.shape import Loop, Point, ScannedSection, Section
from gradsolve.mesh.rows import lengths, shares_along

_LONGEST_SWEEP = math.radians(12)


@dataclass(frozen=True, eq=False)
class Drawing:
    """The boundary and the slits as short arcs, the *pieces*. Each array has a row for each.

    The pieces of a loop are in order, with the material on their left.
    """

    points: Floats
    ends: Ints  # (pieces, 2)
    sweeps: Floats  # radians that it turns left through
    faces: Ints  # the edge that it is a part of: the outline's first, then the holes' and slits'
    owners: Ints  # 0 for the outline, then the holes, then the slits
    loops: int

    @cached_property
    def on_slit(self) -> Mask:
        return self.owners >= self.loops

    @cached_property
    def starts(self) -> Floats:
        return np.asarray(self.points[self.ends[:, 0]])

    @cached_property
    def chords(self) -> Floats:
        return np.asarray(self.points[self.ends[:, 1]] - self.starts)

    @cached_property
    def lengths(self) -> Floats:
        return lengths(self.chords)

    @cached_property
    def middles(self) -> Floats:
        """The point half way along each piece, (pieces, 2)."""
        bow = np.tan(self.sweeps / 4)[:, None] * self.chords[:, ::-1] * [1, -1]
        return np.asarray(self.starts + (self.chords + bow) / 2)

    def name(self, piece: int) -> str:
        """Return the key of the case file that a piece came from."""
        owner = self.owners[piece]
        if owner >= self.loops:
            return f"joint.slits[{owner - self.loops + 1}]"
        return f"joint.holes[{owner}]" if owner else "the outline (joint.points)"

    def offsets(self, points: Floats) -> Floats:
        """Return the vector from each point to each chord's nearest point, (points, pieces, 2)."""
        arms = points[:, None] - self.starts
        return np.asarray(shares_along(arms, self.chords)[..., None] * self.chords - arms)

    def halved(self, chosen: Mask) -> Drawing:
        """Cut the chosen pieces in two."""
        if not chosen.any():
            return self
        points = np.concatenate([self.points, self.middles[chosen]])
        at = np.arange(len(self.points), len(points))
        return replace(self, points=points).cut(chosen, at, np.full(len(at), 0.5))

    def cut(self, chosen: Mask, at: Ints, along: Floats) -> Drawing:
        """Cut each chosen piece at the point with a number, which lies that far along it."""
        row = np.repeat(np.arange(len(chosen)), 1 + chosen)
        ends, sweeps, first = self.ends[row], self.sweeps[row], np.flatnonzero(row[1:] == row[:-1])
        ends[first, 1] = ends[first + 1, 0] = at
        sweeps[first] *= along
        sweeps[first + 1] *= 1 - along
        return Drawing(self.points, ends, sweeps, self.faces[row], self.owners[row], self.loops)


def draw(section: Section) -> Drawing:
    """Return the part of a section that is solved."""
    outline, slits = section.outline, list(section.slits)
    for axis in section.mirrors:
        outline = _clip_loop(outline, axis)
        slits = [part for slit in slits if len(part := _clip(slit, axis)) > 1]

    numbers: dict[Point, int] = {}
    tables = []
    loops = [outline, *section.holes]
    face = 0
    for owner, path in enumerate([(*loop.points, loop.points[0]) for loop in loops] + slits):
        table = np.zeros((len(path) - 1, 5))
        table[:, :2] = list(pairwise(numbers.setdefault(point, len(numbers)) for point in path))
        circle = owner < len(loops) and len(table) == 2
        table[:, 3], table[:, 4] = face + (0 if circle else np.arange(len(table))), owner
        if isinstance(section, ScannedSection) and not owner:
            table[:, 3] = section.faces
        face = int(table[:, 3].max()) + 1
        if owner < len(loops):
            table[:, 2] = loops[owner].sweeps or 0
            if (circle or _area(path) > 0) != (owner == 0):
                table = table[::-1, [1, 0, 2, 3, 4]] * [1, 1, -1, 1, 1]
        tables.append(table)

    table = np.concatenate(tables)
    whole, points = table.astype(int), np.array(list(numbers), dtype=float)
    drawing = Drawing(points, whole[:, :2], table[:, 2], whole[:, 3], whole[:, 4], len(loops))
    # The chords of even a shallow arc must follow it. Those of a scan are short already.
    for _ in range(0 if isinstance(section, ScannedSection) else 3):
        drawing = drawing.halved(drawing.sweeps != 0)
    while (bent := np.abs(drawing.sweeps) > _LONGEST_SWEEP).any():
        drawing = drawing.halved(bent)
    return drawing


def _area(path: tuple[Point, ...]) -> float:
    x, y = path[0]
    return sum((p[0] - x) * (q[1] - y) - (p[1] - y) * (q[0] - x) for p, q in pairwise(path)) / 2


def _clip_loop(loop: Loop, axis: int) -> Loop:
    """Clip a loop as `_clip` does, and keep the sweeps of its arcs. No arc may be cut."""
    sweeps = dict(zip(pairwise((*loop.points, loop.points[0])), loop.sweeps, strict=False))
    path = _clip((*loop.points, loop.points[0]), axis)
    return Loop(path[:-1], tuple(sweeps.get(edge, 0.0) for edge in pairwise(path)))


def _clip(path: tuple[Point, ...], axis: int) -> tuple[Point, ...]:
    """Return the part of a path where one coordinate is not negative.

    A closed path stays closed.
    """
    kept = [path[0]] if path[0][axis] >= 0 else []
    for p, q in pairwise(path):
        if p[axis] * q[axis] < 0:
            other = p[1 - axis] + (q[1 - axis] - p[1 - axis]) * p[axis] / (p[axis] - q[axis])
            kept.append((other, 0.0) if axis else (0.0, other))
        if q[axis] >= 0:
            kept.append(q)
    if path[0] == path[-1] and kept[0] != kept[-1]:
        kept.append(kept[0])
    return tuple(kept)

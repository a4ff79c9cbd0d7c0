"""Lay fillets round the rim along which one thickened body stands on another."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from gradsolve.arrays import Floats, Ints, Mask
from gradsolve.geometry.fabrication.beads import Bead, cone_of
from gradsolve.geometry.fabrication.fitting import CLEARANCE, TOOL
from gradsolve.geometry.thickened.surfaces import SUNK, Surfaces
from gradsolve.mesh.rows import dots, lengths, shares_along, units
from gradsolve.shells.seams import STANDING, Seams
from gradsolve.skins.skin import Skin, Solid, hull
from gradsolve.skins.tree import nearest_segments

_STRAY = 0.01  # mm by which the rim may miss the line between two sections
_LEAST_LEG = 0.3  # mm: on a narrower face no fillet is laid
_FAN_STEP = math.radians(7.5)
_SMOOTH, _ONE_BASE, _EDGE = 0.999, 0.95, 0.8  # cosines
_FLANK_TOE = 2  # its row in an outline


class _Kind(NamedTuple):
    """What all the sides of one run of a rim have in common."""

    weld: int
    base: int  # the label of the face that the body stands on
    flank: int  # and that of its own face
    is_alone: bool  # whether the other side has no weld


class _Run(NamedTuple):
    """Sections of a fillet in a row."""

    kind: _Kind
    roots: Floats
    normals: Floats  # of the base and of the flank, (2, sections, 3)
    outlines: Floats  # whose convex hulls are the sections, (sections, points, 3)

    def reversed(self) -> _Run:
        return _Run(self.kind, self.roots[::-1], self.normals[:, ::-1], self.outlines[::-1])

    def ending_at(self, apex: Floats) -> _Run:
        """Return the run whose toe on the flank leads to a point of that flank's edge."""
        gaps, rise = lengths(self.roots - self.roots[-1]), apex - self.roots[-1]
        lean = abs(rise @ units(self.roots[-1] - self.roots[-2]))
        kept = gaps > lean + _LEAST_LEG  # the toes of the others may be past the edge
        kept[[0, -1]] = True
        roots, normals, outlines = self.roots[kept], self.normals[:, kept], self.outlines[kept]
        if (share := 2 * lengths(rise) / gaps[kept][-2]) < 0.4:  # it bends only near the edge
            roots, outlines = (
                np.insert(x, -1, x[-1] + share * (x[-2] - x[-1]), axis=0) for x in (roots, outlines)
            )
            normals = np.insert(normals, -1, normals[:, -1], axis=1)
        outlines[-1, _FLANK_TOE] = apex
        return _Run(self.kind, roots, normals, outlines)


@dataclass(frozen=True, eq=False)
class Fillets:
    """Makes the fillets of a patch."""

    surfaces: Surfaces

    def round(self, body: int, skin: Skin) -> Iterator[Bead]:
        """Yield the beads of a body, from its skin once those that it stands on have cut it."""
        own, beyond = skin.labels.repeat(3), skin.labels[skin.twins // 3]
        faces = self.surfaces.bodies.faces
        rim = np.flatnonzero(np.isin(own - TOOL, list(faces.of_sheets.values())) & (beyond < TOOL))
        kinds = self._kinds(body, skin.points[skin.sides[rim]], own[rim] - TOOL, beyond[rim])
        for path in _paths(skin.sides[rim], kinds):
            runs = []
            for kind, rows in groupby(path, kinds.__getitem__):
                sides = skin.sides[rim[list(rows)]]
                if kind:
                    runs += self._runs(kind, skin.points[np.append(sides[:, 0], sides[-1, 1])])
            for weld in dict.fromkeys(run.kind.weld for run in runs):
                yield self._bead([run for run in runs if run.kind.weld == weld])

    def _kinds(self, body: int, ends: Floats, bases: Ints, flanks: Ints) -> list[_Kind | None]:
        """Return the kind of each side of a rim, or None if it gets no weld."""
        bodies = self.surfaces.bodies
        welds, faces, kinds = bodies.patch.welds, bodies.faces, list[_Kind | None]()
        seams = Seams.joined([welds.seams, welds.left_out])
        stands = seams.is_tee & (bodies.numbers[seams.arms[:, STANDING]] == body)
        if not len(rows := np.flatnonzero(stands)):
            return [None] * len(ends)
        feet, nearest = nearest_segments(seams.ends[rows], ends.mean(axis=1))
        sides = {label: face for (_, face), label in faces.of_sheets.items()}
        gaps = lengths(feet - ends.mean(axis=1))
        for row, gap, base, flank in zip(rows[nearest], gaps, bases, flanks, strict=True):
            if row >= len(welds.seams) or gap > 1.5 * welds.reaches[row] or flank in faces.cuts:
                kinds.append(None)
                continue
            both = bool(welds.sides[row].all())
            is_welded = both or (flank in sides and welds.sides[row, sides[flank]])
            kinds.append(
                _Kind(int(welds.numbers[row]), base, flank, not both) if is_welded else None
            )
        return kinds

    def _runs(self, kind: _Kind, line: Floats) -> list[_Run]:
        """Return the pieces of a run that have room for their fillet."""
        leg = self.surfaces.bodies.patch.welds.each[kind.weld].leg or 0.0
        if lengths(np.diff(line, axis=0)).sum() < 5 * SUNK:
            return []
        roots = _simplified(line)
        fits = self._sections([kind], roots, self._normals(kind, roots))[1]
        if not fits.all():  # find where it starts to fit
            steps = [
                np.linspace(a, b, 1 + math.ceil(math.dist(a, b) / leg))[1:]
                for a, b in pairwise(roots)
            ]
            roots = np.vstack([roots[:1], *steps])
        normals = self._normals(kind, roots)
        outlines, fits = self._sections([kind], roots, normals)
        pieces = (list(rows) for fit, rows in groupby(range(len(roots)), fits.__getitem__) if fit)
        return [_Run(kind, roots[x], normals[:, x], outlines[x]) for x in pieces if len(x) > 1]

    def _normals(self, kind: _Kind, roots: Floats) -> Floats:
        return np.array([self.surfaces.on([label], roots)[1] for label in (kind.base, kind.flank)])

    def _sections(
        self, kinds: Sequence[_Kind], roots: Floats, normals: Floats
    ) -> tuple[Floats, Mask]:
        """Return the outline at each of some roots, and whether there is room for it."""
        bodies, kind = self.surfaces.bodies, kinds[0]
        weld, cosines = bodies.patch.welds.each[kind.weld], dots(*normals)[:, None]
        ways, leg = units(normals[::-1] - cosines * normals), weld.leg or 0.0
        labels = [x.base for x in kinds], [x.flank for x in kinds]
        toes = [
            self.surfaces.toes(own, roots, leg * way) for own, way in zip(labels, ways, strict=True)
        ]
        walls = [bodies.patch.welds.sheets.thickness[bodies.faces.sheets[own[0]]] for own in labels]
        points, sines = [], np.sqrt(1 - cosines**2).clip(0.2)
        for own, other, wall in zip(toes, toes[::-1], walls, strict=True):
            reach = lengths(own.points - roots)[:, None]
            depth = np.minimum(0.12 * reach * np.where(cosines > 0, sines, 1), 0.3 * wall)
            under = own.points + 0.2 * (roots - own.points) - depth * own.normals
            points += [own.buried(own.points - other.points, roots), under]
        widest = walls[1] / sines * (1 if kind.is_alone else 0.55) - 2 * SUNK
        tips = roots - (SUNK + np.minimum(weld.penetration, widest)) * ways[0]
        points.append(self.surfaces.on(labels[0], tips)[0] + CLEARANCE / 2 * normals[0])
        has_room = np.all([lengths(x.points - roots) > _LEAST_LEG for x in toes], axis=0)
        return np.stack(points, axis=1), has_room & ~self.surfaces.are_cut(toes)

    def _bead(self, runs: Sequence[_Run]) -> Bead:
        hulls, ends, runs = [], [], list(runs)
        for row in range(len(runs)):
            if (apex := self._apex(runs[row - 1], runs[row])) is not None:
                runs[row - 1] = runs[row - 1].ending_at(apex)
                runs[row] = runs[row].reversed().ending_at(apex).reversed()
        for before, run, after in zip([runs[-1], *runs], runs, [*runs[1:], runs[0]], strict=False):
            outlines, steps = run.outlines.copy(), units(np.diff(run.roots, axis=0))
            for end, is_joined in ((0, _meet(before, run)), (-1, _meet(run, after))):
                if not is_joined:
                    outward = steps[end] * (1 if end else -1)
                    outlines[end] -= SUNK * outward
                    ends.append((outlines[end].mean(axis=0), outward))
            hulls += [hull(np.vstack(pair)) for pair in pairwise(outlines)]
            if _meet(run, after):
                hulls += self._corner(run, after)
        segments = np.vstack([np.stack([x.roots[:-1], x.roots[1:]], axis=1) for x in runs])
        outward = np.vstack([(x.normals[:, :-1] + x.normals[:, 1:]).sum(axis=0) for x in runs])
        return Bead(runs[0].kind.weld, hulls, segments, units(outward), ends)

    def _apex(self, run: _Run, after: _Run) -> Floats | None:
        """Return the point at which two runs' toes meet, if they go round an edge of the body.

        Where the base slopes, one toe would end above the other. That step would blunt the corner,
        and lower its stress by a sixth, so the lower toe rises to the higher.
        """
        one, other = run.normals[:, -1], after.normals[:, 0]
        if not _meet(run, after) or one[0] @ other[0] < _ONE_BASE or one[1] @ other[1] > _EDGE:
            return None
        edge = units(np.cross(one[1], other[1]))
        edge *= np.sign(edge @ one[0])
        ways = units(np.array([x[0] - (x[0] @ x[1]) * x[1] for x in (one, other)]))
        if (other[1] - one[1]) @ (run.roots[-1] - run.roots[-2]) < 0 or (ways @ edge).min() < 0.5:
            return None
        leg = self.surfaces.bodies.patch.welds.each[run.kind.weld].leg or 0.0
        wanted = after.roots[:1] + leg / (ways @ edge).min() * edge
        for each in (run, after):
            wanted = self.surfaces.on([each.kind.flank], wanted)[0]
        return np.asarray(wanted[0] - CLEARANCE * (one[1] + other[1]))

    def _corner(self, run: _Run, after: _Run) -> list[Solid]:
        """Return the solid that joins two runs, unless they overlap in a hollow corner."""
        one, other = run.normals[:, -1], after.normals[:, 0]
        onward = units(run.roots[-1] - run.roots[-2]) + units(after.roots[1] - after.roots[0])
        both, cosine = np.vstack([run.outlines[-1], after.outlines[0]]), dots(one, other).min()
        if cosine > _SMOOTH:
            return [hull(np.vstack([both, run.outlines[-1] - SUNK * onward]))]
        if (((other - one) @ onward < 0) & (dots(one, other) < _SMOOTH)).any():
            return []
        shares = np.linspace(0, 1, 1 + math.ceil(math.acos(cosine) / _FAN_STEP))[:, None]
        angles = np.arccos(dots(one, other).clip(-1, 1 - 1e-12))[:, None, None]
        normals = units(
            np.sin((1 - shares) * angles) * one[:, None] + np.sin(shares * angles) * other[:, None]
        )
        fan, fits = self._sections([run.kind, after.kind], after.roots[[0] * len(shares)], normals)
        if np.array_equal(apex := run.outlines[-1, _FLANK_TOE], after.outlines[0, _FLANK_TOE]):
            fan[:, _FLANK_TOE] = apex
        return [cone_of(np.vstack([both, *fan[1:-1][fits[1:-1]]]))]


def _meet(run: _Run, after: _Run) -> bool:
    return math.dist(run.roots[-1], after.roots[0]) < 10 * SUNK


def _paths(sides: Ints, kinds: Sequence[_Kind | None]) -> Iterator[list[int]]:
    """Yield the rows of some sides in order along each line. A loop starts at a change of kind."""
    leaving = dict(zip(sides[:, 0].tolist(), range(len(sides)), strict=True))
    onward = [leaving.get(end) for end in sides[:, 1].tolist()]
    changes = [
        after
        for row, after in enumerate(onward)
        if after is not None and kinds[after] != kinds[row]
    ]
    left = set(range(len(sides)))
    for first in (*sorted(left.difference(onward)), *changes, *range(len(sides))):
        path: list[int] = []
        row: int | None = first
        while row is not None and row in left:
            path.append(row)
            left.remove(row)
            row = onward[row]
        yield from [path] if path else []


def _simplified(line: Floats) -> Floats:
    """Return as few of a line's points as keep its shape, by Douglas and Peucker's rule."""
    arms, chord = line - line[0], line[-1] - line[0]
    strays = lengths(arms - shares_along(arms, chord)[:, None] * chord)
    if strays[middle := strays.argmax()] <= _STRAY:
        return line[[0, -1]]
    return np.vstack([_simplified(line[: middle + 1])[:-1], _simplified(line[middle:])])

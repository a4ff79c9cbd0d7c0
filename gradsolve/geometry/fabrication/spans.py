"""The stretches between its joints in which a member is a prism, and their swept elements."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise, product

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.geometry.fabrication.bodies import ALONG_AXIS, Body
from gradsolve.geometry.fabrication.faces import FaceKind, FaceTable
from gradsolve.geometry.fabrication.pieces import Piece
from gradsolve.geometry.plane.delaunay import Delaunay
from gradsolve.mesh.rows import dots, lengths, units
from gradsolve.skins.skin import Skin, Solid, hull

_MARGIN, _LEAST_MARGIN = 3.5, 10.0  # walls, and mm: between a span and anything that is no prism
# A wall that bends across its width is too stiff by about 1/n² with n elements. So a side of a
# section has that many, unless they would be shorter than this many walls.
_ACROSS, _RING_SIDE = 8, 2.2
_RING_SIDES = 14  # the fewest round a section
_GROWTH = 1.5  # from one layer of elements to the next
_LAYERS = 8  # a long span has at least so many layers, none longer than its section is wide


@dataclass(frozen=True, eq=False)
class Span:
    """A length of a member that is cut out, and swept from its section."""

    body: Body
    ends: tuple[float, float]  # along the body's axis, mm
    lids: tuple[int, int]  # the labels of the faces that the cuts leave

    @property
    def shift(self) -> Floats:
        """The vector from its first end to its second."""
        return np.asarray((self.ends[1] - self.ends[0]) * self.body.frame[0])

    @property
    def cutter(self) -> Solid:
        """The box round the span, whose ends have the lids' labels."""
        around = (self.body.box + np.array([[-1], [1]])).T[1:]
        skin = Skin.of(hull(np.array(list(product(self.ends, *around))) @ self.body.frame))
        return skin.labelled(np.where(skin.normals @ self.shift < 0, *self.lids)).solid


@dataclass(frozen=True, eq=False)
class Ring:
    """The coarse outline of a span's section, at its first end.

    Its sides run as those of the lid there: anticlockwise, as seen from the span.
    """

    span: Span
    points: Floats
    sides: Ints  # (sides, 2)
    middles: Floats  # the true point in the middle of each side
    labels: Ints  # of the face along each side
    normals: Floats  # of that face at the start and at the end of each side, (sides, 2, 3)
    triangles: Ints  # that fill it

    @classmethod
    def of(cls, span: Span, skin: Skin, bends: Floats) -> Ring:
        """Trace the first lid in a skin. No side spans more than its face's bend, radians."""
        loops = list(loops_round(skin, span.lids[0]))
        around = sum(lengths(np.diff(skin.points[skin.sides[x]], axis=1)).sum() for x in loops[:1])
        longest = min(
            max(_RING_SIDE * span.body.thickness, span.body.width / _ACROSS), around / _RING_SIDES
        )
        traced = [_traced(skin, loop, bends, longest) for loop in loops]
        points, middles, labels, normals = map(np.concatenate, zip(*traced, strict=True))
        firsts = np.cumsum([0, *(len(each[0]) for each in traced)])
        numbers = [np.arange(start, stop) for start, stop in pairwise(firsts)]
        sides = np.vstack([np.column_stack([each, np.roll(each, -1)]) for each in numbers])
        flat = [points[each] @ span.body.frame[1:].T for each in numbers]
        triangles = Delaunay(flat).triangles
        return cls(span, points, sides, middles, labels, normals, triangles)

    def swept(self) -> Piece:
        """Return the span's elements. The ring's points come first, and their copies come last."""
        count, shares = len(self.points), self._layers()
        points = self.points + shares[:, None, None] * self.span.shift
        floors = count * np.arange(len(shares) - 1)[:, None, None]
        # Each prism's diagonals rise from the higher number to the lower, so neighbours agree.
        a, b, c = np.sort(self.triangles).T
        cells = [
            (a, b, c, a + count),
            (b, c, a + count, b + count),
            (c, a + count, b + count, c + count),
        ]
        start, end = self.sides.T
        rises, up = (start > end)[:, None], np.array([0, 0, count])
        lower = np.column_stack([start, end, np.minimum(start, end)]) + up
        upper = np.column_stack([end + count, start + count, np.maximum(start, end)])
        triangles = np.vstack([lower, upper]) + floors
        bows = self.middles - self.points[self.sides].mean(axis=1)
        ends = triangles % count
        bowed = (ends != np.roll(ends, -1, axis=2))[..., None] * np.vstack([bows, bows])[:, None]
        normals = self.normals[np.arange(len(start))[:, None], [0, 1, 0] + rises * [0, 0, 1]]
        upper_normals = self.normals[np.arange(len(start))[:, None], [1, 0, 1] - rises * [0, 0, 1]]
        layers = len(floors)
        skin = Skin(
            points.reshape(-1, 3), triangles.reshape(-1, 3), np.tile(self.labels, 2 * layers)
        )
        return Piece(
            skin,
            (np.hstack(cells).T + floors).reshape(-1, 4),
            bowed.reshape(-1, 3),
            np.tile(np.vstack([normals, upper_normals]).reshape(-1, 3), (layers, 1)),
            {
                self.span.lids[0]: np.arange(count),
                self.span.lids[1]: np.arange(count) + layers * count,
            },
        )

    def _layers(self) -> Floats:
        """Return the shares of the span at which its layers meet. They grow from both ends."""
        length = self.span.ends[1] - self.span.ends[0]
        steps = [float(lengths(np.diff(self.points[self.sides], axis=1)).max())]
        longest = max(self.span.body.width, length / _LAYERS)
        while 2 * sum(steps) - steps[-1] < length:
            steps.append(min(_GROWTH * steps[-1], longest))
        ends = np.cumsum([0, *steps, *steps[-2::-1]])
        return np.asarray(ends / ends[-1])


def spans_of(body: Body, beads: Sequence[Skin], faces: FaceTable) -> Iterator[Span]:
    """Yield the spans of a body that no bead comes near, and enter their lids."""
    skin, axis = body.skin, body.frame[0]
    across = np.abs(skin.normals @ axis) > ALONG_AXIS
    chords = np.diff(skin.points[skin.sides[skin.borders]], axis=1)[:, 0]
    bent = skin.sides[skin.borders][np.abs(units(chords) @ axis) < 0.999]
    taken = [skin.corners[across] @ axis, skin.points[bent[:, [0, 1, 1]]] @ axis]
    for bead in (each for each in beads if body.is_near(each.points, 1)):
        local = bead.corners @ body.frame.T
        near = (local.min(axis=1) < body.box[1] + 1) & (local.max(axis=1) > body.box[0] - 1)
        taken.append(local[near.all(axis=1), :, 0])
    heights, margin = np.vstack(taken), max(_MARGIN * body.thickness, _LEAST_MARGIN)
    heights = heights[heights.min(axis=1).argsort()]
    starts, stops = (
        np.maximum.accumulate(heights.max(axis=1))[:-1] + margin,
        heights.min(axis=1)[1:] - margin,
    )
    for row in np.flatnonzero(stops - starts > 2 * margin):
        lids = faces.add(FaceKind("lid", body.number)), faces.add(FaceKind("lid", body.number))
        yield Span(body, (starts[row], stops[row]), lids)


def loops_round(skin: Skin, label: int) -> Iterator[Ints]:
    """Yield the sides of each loop round a face, in order. The longest loop comes first."""
    sides = np.flatnonzero(skin.borders & (skin.labels.repeat(3) == label))
    onward, loops = dict(zip(skin.sides[sides, 0].tolist(), sides.tolist(), strict=True)), []
    while onward:
        loop = [onward.popitem()[1]]
        while (side := onward.pop(int(skin.sides[loop[-1], 1]), None)) is not None:
            loop.append(side)
        loops.append(np.array(loop))
    yield from sorted(
        loops, key=lambda x: -lengths(np.diff(skin.points[skin.sides[x]], axis=1)).sum()
    )


def _traced(
    skin: Skin, loop: Ints, bends: Floats, longest: float
) -> tuple[Floats, Floats, Ints, Floats]:
    """Return the starts, middles, faces and normals of coarse sides round a loop of fine ones."""
    labels = skin.labels[skin.twins[loop] // 3]
    first = int((labels != np.roll(labels, 1)).argmax())
    loop, labels, found = np.roll(loop, -first), np.roll(labels, -first), []
    for sides in np.split(loop, np.flatnonzero(np.diff(labels)) + 1):
        line, beyond = (
            skin.points[[*skin.sides[sides, 0], skin.sides[sides[-1], 1]]],
            skin.twins[sides] // 3,
        )
        along, normals = np.append(0, lengths(np.diff(line, axis=0)).cumsum()), skin.normals[beyond]
        label, turn = (
            skin.labels[beyond[0]],
            np.arccos(dots(normals[1:], normals[:-1]).clip(max=1)).sum(),
        )
        count = math.ceil(max(along[-1] / longest, turn / (0.93 * bends[label])) - 1e-6)
        places = np.linspace(0, along[-1], 2 * count + 1)
        points = np.array([np.interp(places, along, axis) for axis in line.T]).T
        at_ends = normals[np.searchsorted(along, places[::2]).clip(1, len(normals)) - 1]
        ends = np.stack([at_ends[:-1], at_ends[1:]], axis=1)
        found.append((points[:-1:2], points[1::2], np.full(count, label), ends))
    starts, middles, faces, ends = map(np.concatenate, zip(*found, strict=True))
    return starts, middles, faces, ends

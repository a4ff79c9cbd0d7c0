"""Join the slits of a drawing to what they touch, and refuse a drawing that is no body."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gradsolve.arrays import Floats, Ints, Mask
from gradsolve.errors import InputError, place
from gradsolve.geometry.plane.drawing import Drawing
from gradsolve.mesh.topology import components

# Points closer than this are one, mm: a slit typed to four decimals reaches a sloping edge.
TOUCHING = 9e-5
_PAIRS_AT_ONCE = 500_000


def batches(count: int, partners: int) -> Iterator[Ints]:
    """Split range(count) into runs that can each be paired with all `partners` in memory."""
    step = max(1, _PAIRS_AT_ONCE // max(partners, 1))
    return (np.arange(start, min(start + step, count)) for start in range(0, count, step))


def joined(drawing: Drawing) -> Drawing:
    """Return the drawing, with a shared point wherever a slit touches something."""
    drawing = _merge_points(drawing)
    if len(np.unique(drawing.ends[drawing.owners == 0])) < 3:
        raise InputError("joint.points enclose no area: give at least three different corners")
    while len((contacts := _contacts(drawing))[0]):
        piece, first = np.unique(contacts[0].astype(int), return_index=True)
        chosen = np.isin(np.arange(len(drawing.ends)), piece)
        drawing = drawing.cut(chosen, contacts[1, first].astype(int), contacts[2, first])
    _refuse_crossings(drawing)
    _refuse_outsiders(drawing)
    return drawing


def _merge_points(drawing: Drawing) -> Drawing:
    points, first, second = drawing.points, [], []
    for rows in batches(len(points), len(points)):
        one, other = np.nonzero(np.abs(points[rows, None] - points).max(axis=2) < TOUCHING)
        first.append(rows[one])
        second.append(other)
    group = components(len(points), np.concatenate(first), np.concatenate(second))
    ends = group[drawing.ends]
    kept = ends[:, 0] != ends[:, 1]
    for owner in np.setdiff1d(drawing.owners, drawing.owners[kept]):
        name = drawing.name(int((drawing.owners == owner).argmax()))
        raise InputError(f"{name} has no size: its points are all in one place")
    columns = {name: getattr(drawing, name)[kept] for name in ("sweeps", "faces", "owners")}
    points = points[np.unique(group, return_index=True)[1]]
    return replace(drawing, points=points, ends=ends[kept], **columns)


def _contacts(drawing: Drawing) -> Floats:
    """Find points that lie on pieces, between their ends: the pieces, the points, how far along."""
    found = []
    bows = np.abs(np.tan(drawing.sweeps / 4)) * drawing.lengths / 2  # of an arc, off its chord
    for rows in batches(len(drawing.points), len(drawing.ends)):
        gaps = np.linalg.norm(drawing.offsets(drawing.points[rows]), axis=2)
        row, piece = np.nonzero(gaps < TOUCHING + bows)
        point, chords = rows[row], drawing.chords[piece]
        arms, squares = drawing.points[point] - drawing.starts[piece], (chords**2).sum(axis=1)
        along = (arms * chords).sum(axis=1) / squares
        bulge = 2 * np.tan(drawing.sweeps[piece] / 4) * along * (1 - along)
        off = np.abs(_cross(arms, chords) / squares - bulge) * np.sqrt(squares)
        on = (off < 0.8 * TOUCHING + 0.01 * bows[piece]) & (np.abs(along - 0.5) < 0.5)
        on &= (drawing.ends[piece] != point[:, None]).all(axis=1)
        found.append(np.array([piece[on], point[on], along[on]]))
    return np.concatenate(found, axis=1)


def _cross(one: Floats, other: Floats) -> Floats:
    return np.asarray(one[..., 0] * other[..., 1] - one[..., 1] * other[..., 0])


def _refuse_crossings(drawing: Drawing) -> None:
    def refusal(one: int, other: int, verb: str, point: Floats) -> InputError:
        first, second = drawing.name(max(one, other)), drawing.name(min(one, other))
        return InputError(
            f"{first} {verb} {'itself' if first == second else second} at {place(point)}. "
            "List the corners in order. A slit may end on an edge or on another slit, "
            "but nothing may cross or overlap"
        )

    starts, chords, ends = drawing.starts, drawing.chords, drawing.ends
    for rows in batches(len(ends), len(ends)):
        arms, turn = starts - starts[rows, None], _cross(chords[rows, None], chords)
        with np.errstate(divide="ignore", invalid="ignore"):
            mine, theirs = _cross(arms, chords) / turn, _cross(arms, chords[rows, None]) / turn
        shared = (ends[rows, None, :, None] == ends[:, None, :]).sum(axis=(2, 3))
        skew = np.abs(turn) > 1e-9 * np.outer(drawing.lengths[rows], drawing.lengths)
        crossing = skew & (shared == 0) & (np.abs(mine - 0.5) < 0.5) & (np.abs(theirs - 0.5) < 0.5)
        for row, other in np.argwhere(crossing):
            point = starts[rows[row]] + mine[row, other] * chords[rows[row]]
            raise refusal(rows[row], other, "crosses", point)
        for row, other in np.argwhere((shared == 2) & (rows[:, None] < np.arange(len(ends)))):
            raise refusal(rows[row], other, "runs along", drawing.middles[other])

    boundary = np.flatnonzero(~drawing.on_slit)
    for corner in np.flatnonzero(np.bincount(ends[boundary, 0]) > 1):
        one, other = boundary[ends[boundary, 0] == corner][:2]
        raise refusal(one, other, "touches", drawing.points[corner])


def _refuse_outsiders(drawing: Drawing) -> None:
    first_of_hole = np.append(False, np.diff(drawing.owners) > 0)
    pieces = np.flatnonzero(drawing.on_slit | first_of_hole)
    for rows in batches(len(pieces), len(drawing.ends)):
        for piece in pieces[rows][~_inside(drawing, pieces[rows])]:
            raise InputError(
                f"{drawing.name(piece)} is not in the material at {place(drawing.middles[piece])}: "
                "it must lie inside the outline and outside every hole"
            )


def _inside(drawing: Drawing, pieces: Ints) -> Mask:
    """Return whether the other loops wind once round the middle of each piece."""
    first = drawing.starts - drawing.middles[pieces, None]
    last = first + drawing.chords
    counts = ~drawing.on_slit & (drawing.owners != drawing.owners[pieces, None])
    turns = np.arctan2(_cross(first, last), (first * last).sum(axis=2))
    return np.asarray((turns * counts).sum(axis=1) > np.pi)

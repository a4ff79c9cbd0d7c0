"""Lay the beads of the welds that are fused through: caps, and the fillet inside a corner."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from gradsolve.arrays import Floats, Ints, Mask
from gradsolve.geometry.fabrication.beads import Bead
from gradsolve.geometry.thickened.surfaces import SUNK, Surfaces
from gradsolve.mesh.rows import by_label, dots, lengths, means, numbered, units
from gradsolve.shells.profiles import Arm, Gap, cap
from gradsolve.skins.skin import hull

_STEP = math.radians(3)  # by which a seam may turn from one section to the next
_SMOOTH = 0.95  # a cosine: where two stretches turn more, each keeps its own section


def butt_beads(surfaces: Surfaces) -> Iterator[Bead]:
    """Yield a bead for each welded side of each length of weld that is no T."""
    patch = surfaces.bodies.patch
    rows = patch.rows[~patch.welds.seams.is_tee[patch.rows]]
    for own in by_label(rows, patch.welds.chains[rows]):
        for side in np.flatnonzero(patch.welds.sides[own[0]]).tolist():
            if (bead := _bead(surfaces, own, side)).hulls:
                yield bead


def _bead(surfaces: Surfaces, rows: Ints, side: int) -> Bead:
    welds = surfaces.bodies.patch.welds
    seams, weld = welds.seams.only(rows), int(welds.numbers[rows[0]])
    _, nodes = numbered(seams.nodes)
    own = seams.axes[:, None].repeat(2, axis=1)
    shared = units(means(nodes.max() + 1, (3, 3), [(nodes.ravel(), own.reshape(-1, 3, 3))])[0])[
        nodes
    ]
    is_smooth = np.bincount(nodes.ravel(), (dots(shared, own).min(axis=2) < _SMOOTH).ravel()) == 0
    axes, is_end = (
        np.where(is_smooth[nodes, None, None], shared, own),
        np.bincount(nodes.ravel()) == 1,
    )
    hulls, ends, at_corners = [], [], dict[int, list[Floats]]()
    for k, row in enumerate(rows):
        turn = lengths(axes[k, 1] - axes[k, 0]).max()
        shares = np.linspace(0, 1, 1 + max(math.ceil(turn / _STEP - 0.2), 1))[:, None]
        points = seams.ends[k] + SUNK * is_end[nodes[k], None] * units(
            seams.ends[k, ::-1] - seams.ends[k]
        )
        centres = (1 - shares) * points[0] + shares * points[1]
        frames = units((1 - shares[..., None]) * axes[k, 0] + shares[..., None] * axes[k, 1])
        outlines, fits = _sections(surfaces, row, side, centres, frames)
        hulls += [
            hull(outlines[[a, b]].reshape(-1, 3))
            for a, b in pairwise(range(len(fits)))
            if fits[[a, b]].all()
        ]
        for end, node in zip((0, -1), nodes[k], strict=True):
            if not is_smooth[node] and fits.all():
                at_corners.setdefault(node, []).append(outlines[end])
            way = frames[end, 2] * np.sign(frames[end, 2] @ (points[end] - points[~end]))
            ends += [(outlines[end].mean(axis=0), way)] * int(is_end[node])
            ends += [(outlines[end].mean(axis=0), -way)] * (not fits.all())
    hulls += [hull(np.vstack(pair)) for pair in at_corners.values() if len(pair) > 1]
    return Bead(weld, hulls, seams.ends, seams.openings[:, side], ends)


def _sections(
    surfaces: Surfaces, row: int, side: int, centres: Floats, axes: Floats
) -> tuple[Floats, Mask]:
    """Return the outline at some points of a stretch, and whether each lies clear of the cut."""
    bodies = surfaces.bodies
    welds = bodies.patch.welds
    weld, order = welds.each[welds.numbers[row]], [side, 1 - side]
    first, second = (Arm(welds.seams.angles[row, k], welds.thickness[row, k]) for k in order)
    gap = Gap(first, second, weld)
    sheets = welds.sheets.numbers[welds.seams.arms[row, order]]
    labels = [[bodies.faces.of_sheets[sheet, side]] for sheet in sheets]
    corners, toes, points = [], [], []
    for own, corner, arm in zip(labels, gap.corners, (gap.first, gap.second), strict=True):
        corners.append(surfaces.on(own, centres + corner @ axes[:, :2])[0])
        toes.append(surfaces.toes(own, corners[-1], gap.reach * arm.along @ axes[:, :2]))
        under = toes[-1].points + 0.2 * (corners[-1] - toes[-1].points)
        points.append(under - 0.3 * arm.thickness * toes[-1].normals)
    one, other = (each.points for each in toes)
    face = np.stack([one, other], axis=1)
    if not gap.is_fillet:
        normals = np.stack([each.normals for each in toes], axis=1)
        face = np.array(
            [cap(*x, weld.cap[1]) for x in zip(face, corners[gap.higher], normals, strict=True)]
        )
    for toe, end, beside, corner in zip(toes, (0, -1), (1, -2), corners, strict=True):
        points.append(toe.buried(face[:, end] - face[:, beside], corner))
    points.append(
        corners[1 - gap.higher]
        - 0.3 * welds.thickness[row, 1] * units(toes[0].normals + toes[1].normals)
    )
    return np.hstack([face[:, 1:-1], np.stack(points, axis=1)]), ~surfaces.are_cut(toes)

"""Places of a shell model that may have a weld, though no sheets meet there in common nodes."""

import numpy as np

from gradsolve.arrays import Ints, Mask
from gradsolve.mesh.rows import dots, lengths, units
from gradsolve.shells.sheets import Sheets
from gradsolve.skins.tree import nearest, pierced, ray_lengths

_GAP = 1.0  # mm: faces that are nearer touch
_PARALLEL = 0.98  # a cosine
_SHARP = np.radians(215)  # of sheet round a corner of its edge


def stacked(sheets: Sheets) -> Mask:
    """Mark the elements whose face lies on that of another, or that are there twice."""
    mesh, normals = sheets.mesh, units(sheets.mesh.area_vectors)
    found, reach = np.zeros(len(normals), dtype=bool), mesh.thickness.max() + _GAP
    found[sheets.links.pairs[sheets.links.kinks > np.pi - 0.05] // 4] = True
    for way in (normals, -normals):
        starts = mesh.centres + way * mesh.thickness[:, None] / 4
        met = pierced(mesh.tree, starts, starts + reach * way)
        rows, others = np.flatnonzero(met >= 0), mesh.triangles[1][met[met >= 0]]
        gaps = dots(mesh.centres[others] - mesh.centres[rows], way[rows])
        touch = gaps < (mesh.thickness[rows] + mesh.thickness[others]) / 2 + _GAP
        is_parallel = np.abs(dots(normals[rows], normals[others])) > _PARALLEL
        found[rows] |= touch & is_parallel & (sheets.numbers[rows] != sheets.numbers[others])
    return found


def on_other_sheets(sheets: Sheets, sides: Ints) -> Mask:
    """Mark those of some free sides that have another sheet close before them."""
    mesh, outward = sheets.mesh, -sheets.mesh.inward(sides)
    middles, step = mesh.points[mesh.ends(sides)].mean(axis=1), mesh.thickness[sides // 4, None] / 4
    reach = mesh.thickness.max() / 2 + _GAP
    ahead = middles + step * outward
    feet, triangles = nearest(mesh.tree, ahead)
    is_other = sheets.numbers[mesh.triangles[1][triangles]] != sheets.numbers[sides // 4]
    stands = ray_lengths(mesh.tree, middles + 0.02 * step * outward, outward, reach) < reach
    behind = ray_lengths(
        mesh.tree, ahead + step * mesh.side_normals(sides), -outward, 1.1 * step.max(initial=0)
    )
    return np.asarray(
        stands | (behind < 1.1 * step[:, 0]) | (is_other & (lengths(feet - ahead) < step[:, 0]))
    )


def sharp_corners(sheets: Sheets) -> Mask:
    """Mark the nodes at which a sheet's free edge turns sharply inwards."""
    mesh = sheets.mesh
    before, sides = mesh.sides, mesh.after(mesh.sides)
    cosines = -dots(units(mesh.chords(before)), units(mesh.chords(sides)))
    angles = np.bincount(mesh.starts(sides), np.arccos(cosines.clip(-1, 1)), len(mesh.points))
    return np.asarray(
        (angles > _SHARP)
        & (np.bincount(mesh.ends(mesh.free_sides).ravel(), minlength=len(angles)) == 2)
    )

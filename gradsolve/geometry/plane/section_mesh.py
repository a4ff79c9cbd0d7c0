"""The coarse mesh of a plane body."""

import numpy as np

from gradsolve.arrays import Floats, Ints, Mask
from gradsolve.case.shape import ScannedSection, Section
from gradsolve.errors import InputError, MesherError, place
from gradsolve.geometry.plane.drawing import Drawing, draw
from gradsolve.geometry.plane.drawing_checks import batches, joined
from gradsolve.geometry.plane.triangles import triangulate
from gradsolve.mesh.mesh import NONE, Mesh, number_nodes
from gradsolve.mesh.rows import by_row, dots, lengths
from gradsolve.mesh.topology import equal_rows, label_facets, open_slits, parts

_SHARE = 0.7  # of the width of the material: the longest piece of its boundary
_UNKNOWNS_PER_PIECE = 20  # at the least, in the first two meshes


def mesh_section(section: Section, max_unknowns: int) -> Mesh:
    """Mesh a section with quadratic triangles, and open its slits.

    Each edge of the drawing gives its label to its facets. Each corner is marked as a notch line.
    """
    drawing = joined(draw(section))
    pieces = _divide(drawing, max_unknowns)
    points, triangles = triangulate(pieces, graded=isinstance(section, ScannedSection))

    cells, edges = number_nodes(triangles)
    middles = points[edges].mean(axis=1)
    piece, edge = equal_rows(np.concatenate([pieces.ends, edges]))
    if len(piece) != len(pieces.ends):
        raise MesherError("it left out a part of the boundary")
    middles[edge - len(piece)] = pieces.middles[piece]
    notch_lines = np.full(len(points) + len(edges), NONE)
    notch_lines[_corners(section, drawing)] = 0
    faces = label_facets(cells, pieces.ends, pieces.faces)
    mesh = Mesh.from_cells(np.concatenate([points, middles]), cells, faces, notch_lines)

    mesh = open_slits(mesh, tuple(pieces.faces[pieces.on_slit]))
    part = parts(mesh)
    if part.any():
        loose = mesh.points[mesh.cells[part == np.bincount(part).argmin()]].mean(axis=(0, 1))
        raise InputError(f"joint.slits cut the part around {place(loose)} loose. Leave a ligament")
    return mesh


def _corners(section: Section, drawing: Drawing) -> Ints:
    """Return the points of a drawing that can be notches. The slight kinks of a scan are none."""
    if not isinstance(section, ScannedSection):
        return np.arange(len(drawing.points))
    gaps = (np.linalg.norm(drawing.points - site.point, axis=1) for site in section.sites)
    return np.array([each.argmin() for each in gaps], dtype=int)


def _divide(drawing: Drawing, max_unknowns: int) -> Drawing:
    """Halve the pieces until each is short beside the material's width and its neighbours."""
    # Faces that meet at a corner come as close as one likes without narrowing the body.
    at_point = np.zeros((drawing.faces.max() + 1, len(drawing.points)), dtype=np.float32)
    at_point[drawing.faces[:, None], drawing.ends] = 1
    apart = (at_point @ at_point.T == 0)[:, drawing.faces]
    longest = np.ptp(drawing.points, axis=0).max() / 4

    pieces = drawing.halved(drawing.on_slit)
    fresh = np.ones(len(pieces.ends), dtype=bool)
    while True:
        sizes = pieces.lengths
        shortest = np.full(len(pieces.points), np.inf)
        np.minimum.at(shortest, pieces.ends.ravel(), sizes.repeat(2))
        long = sizes > np.minimum(2.5 * by_row(np.minimum, shortest[pieces.ends]), longest)
        width = _width(drawing, pieces, np.flatnonzero(fresh), apart)
        long[fresh] |= sizes[fresh] > _SHARE * width
        if not long.any():
            return pieces
        if len(long) * _UNKNOWNS_PER_PIECE > max_unknowns:
            raise InputError(
                f"the body is so slender near {place(pieces.middles[long][long.sum() // 2])} that "
                f"its mesh would pass analysis.max_unknowns, {max_unknowns}. "
                "Check the dimensions there, or raise that limit"
            )
        pieces, fresh = pieces.halved(long), np.repeat(long, 1 + long)


def _width(drawing: Drawing, pieces: Drawing, chosen: Ints, apart: Mask) -> Floats:
    """Return the distance through the material from each chosen piece to another face, mm."""
    middles, faces, on_slit = pieces.middles[chosen], pieces.faces[chosen], pieces.on_slit[chosen]
    inward = (pieces.chords[:, ::-1] * [-1, 1] / pieces.lengths[:, None])[chosen]
    width = np.empty(len(chosen))
    for rows in batches(len(chosen), len(drawing.ends)):
        offsets = drawing.offsets(middles[rows])
        distances = lengths(offsets)
        ahead = dots(offsets, inward[rows, None]) > 1e-6 * distances
        facing = (ahead | on_slit[rows, None]) & apart[faces[rows]]
        width[rows] = np.where(facing, distances, np.inf).min(axis=1)
    return width

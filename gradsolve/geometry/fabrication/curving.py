"""Bend the straight mesh of a fabrication onto its true surface, and mark its notch lines."""

from dataclasses import replace

import numpy as np

from gradsolve.arrays import Floats, Ints, Mask
from gradsolve.geometry.fabrication.pieces import Piece
from gradsolve.mesh.maxima import lattice
from gradsolve.mesh.mesh import NONE, Mesh
from gradsolve.mesh.rows import dots
from gradsolve.welds.notches import SQUARE

_LEAST_JACOBIAN = 0.12  # anywhere in an element, over that of the straight element
_TANGENT, _CREASE = np.cos(np.radians([7, 35]))  # between the normals at a border; and in a face


def curved(piece: Piece, plain: Mask) -> Mesh:
    """Return the quadratic mesh. The faces that are marked `plain` get no notch lines."""
    (mesh, middles), skin = piece.mesh(), piece.skin
    bows = np.zeros(mesh.points.shape)
    np.add.at(bows, middles, piece.bows / 2)
    ends = piece.normals.reshape(-1, 3, 3)[:, [1, 2, 0]].reshape(-1, 3)
    likeness = (dots(piece.normals, ends[skin.twins]) + dots(ends, piece.normals[skin.twins])) / 2
    is_line = (skin.borders | (likeness < _CREASE)) & ~plain[skin.labels].repeat(3)
    is_line &= is_line[skin.twins]
    lines = mesh.notch_lines.copy()
    lines[middles[is_line]] = np.where(likeness[is_line] > _TANGENT, SQUARE, 0)
    return replace(mesh, points=_bent(mesh, bows), notch_lines=np.where(lines < 0, NONE, lines))


def _bent(mesh: Mesh, bows: Floats) -> Floats:
    """Return the mesh's points with their bows, which are cut back where they would invert a cell."""
    cells = np.flatnonzero(bows.any(axis=1)[mesh.cells].any(axis=1))
    while len(cells := cells[_least_jacobians(mesh, bows, cells) < _LEAST_JACOBIAN]):
        changed = mesh.nodes_of(cells)
        bows[changed] *= 0.8
        changed[: mesh.vertex_count] = False
        cells = np.flatnonzero(changed[mesh.cells].any(axis=1))
    return np.asarray(mesh.points + bows)


def _least_jacobians(mesh: Mesh, bows: Floats, cells: Ints) -> Floats:
    bent, least = replace(mesh, points=mesh.points + bows), np.full(len(cells), np.inf)
    for place in lattice(3, 3):
        least = np.minimum(least, np.linalg.det(bent.jacobians(place, cells)))
    return np.asarray(least / np.linalg.det(mesh.jacobians(mesh.element.centre, cells)))

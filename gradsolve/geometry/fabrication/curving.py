"""Bend the straight mesh of a fabrication onto its true surface, and mark its notch lines."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.linalg import splu

from gradsolve.arrays import Floats, Ints, Mask
from gradsolve.geometry.fabrication.pieces import Piece
from gradsolve.mesh.maxima import lattice
from gradsolve.mesh.mesh import NONE, Mesh
from gradsolve.mesh.rows import dots, lengths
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
    """Return the mesh's points with their bows.

    Where those would invert a cell, the inner edges bend too; and failing that, the bows shrink.
    """
    cells = np.flatnonzero((lengths(bows)[mesh.cells] > 0).any(axis=1))
    weights, is_inner = np.zeros(len(mesh.cells)), ~mesh.nodes_on()
    is_inner[: mesh.vertex_count] = False
    for _ in range(6):
        if not len(bad := cells[_least_jacobians(mesh, bows, cells) < 2 * _LEAST_JACOBIAN]):
            break
        weights[bad] = 3 * weights[bad] + 2
        free = is_inner & mesh.nodes_of(weights > 0)
        near = np.flatnonzero(free[mesh.cells].any(axis=1))
        _smooth(mesh, bows, free, near, 1 + weights[near])
        cells = np.union1d(near, np.flatnonzero(weights))
    while len(cells := cells[_least_jacobians(mesh, bows, cells) < _LEAST_JACOBIAN]):
        changed = mesh.nodes_of(cells)
        bows[changed] *= 0.8
        changed[: mesh.vertex_count] = False
        cells = np.flatnonzero(changed[mesh.cells].any(axis=1))
    return np.asarray(mesh.points + bows)


def _smooth(mesh: Mesh, bows: Floats, free: Mask, cells: Ints, weights: Floats) -> None:
    """Set the bows of the free nodes so that their gradient in some cells has the least square."""
    if not free.any():
        return
    inverses = np.linalg.inv(mesh.jacobians(mesh.element.centre, cells))
    slopes = np.einsum("qnk,cki->cnqi", mesh.element.gradients(np.eye(4))[:, 4:], inverses)
    blocks = np.einsum("c,cmqi,cnqi->cmn", weights, slopes, slopes, optimize=True)
    nodes, size = mesh.cells[cells, 4:], (len(bows), len(bows))
    places = nodes.repeat(6, axis=1).ravel(), np.tile(nodes, 6).ravel()
    matrix = csr_array((blocks.ravel(), places), size)[np.flatnonzero(free)]
    bows[free] = 0
    bows[free] = splu(matrix[:, np.flatnonzero(free)].tocsc()).solve(-(matrix @ bows))


def _least_jacobians(mesh: Mesh, bows: Floats, cells: Ints) -> Floats:
    bent = replace(mesh, points=mesh.points + bows).determinants(lattice(3, 3), cells)
    return np.asarray((bent / mesh.determinants(mesh.element.centre[None], cells)).min(axis=1))

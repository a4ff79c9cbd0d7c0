"""The mesh of one joint or one span, and the whole mesh that such pieces make."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.mesh.mesh import Mesh, number_nodes
from gradsolve.mesh.topology import components, label_facets
from gradsolve.skins.skin import Skin, side_by_side


@dataclass(frozen=True, eq=False)
class Piece:
    """Straight tetrahedra, with the shape of their true surface."""

    skin: Skin  # all points, and the triangles of the surface but for the lids
    cells: Ints
    bows: Floats  # from the middle of each side of the skin to the true surface
    normals: Floats  # of the true surface, at the start of each side
    rings: dict[int, Ints]  # the vertices round each lid, by its label, in the order of its ring

    def mesh(self) -> tuple[Mesh, Ints]:
        """Return the straight quadratic mesh, and the node in the middle of each skin's side."""
        points, cells = self.skin.points, self.cells
        is_inverted = np.linalg.det(points[cells[:, 1:]] - points[cells[:, :1]]) < 0
        cells, edges = number_nodes(np.where(is_inverted[:, None], cells[:, [1, 0, 2, 3]], cells))
        keys = [len(points), 1]
        middles = np.searchsorted(edges.astype(int) @ keys, np.sort(self.skin.sides) @ keys)
        faces = label_facets(cells[:, :4], self.skin.triangles, self.skin.labels).astype(np.int32)
        nodes = np.vstack([points, points[edges].mean(axis=1)])
        return Mesh(nodes, cells, edges, faces, np.full(len(nodes), -1)), len(points) + middles


def joined(pieces: Sequence[Piece]) -> Piece:
    """Return some pieces as one. Two that have the same lid share its vertices."""
    skin = side_by_side([piece.skin for piece in pieces])
    firsts = np.cumsum([0, *(len(piece.skin.points) for piece in pieces)])
    rings: dict[int, list[Ints]] = {}
    for piece, first in zip(pieces, firsts, strict=False):
        for lid, vertices in piece.rings.items():
            rings.setdefault(lid, []).append(vertices + first)
    links = np.hstack([np.empty((2, 0), int), *map(np.array, rings.values())])
    numbers = components(len(skin.points), *links)
    points = np.empty((numbers.max() + 1, 3))
    points[numbers] = skin.points
    return Piece(
        Skin(points, numbers[skin.triangles], skin.labels),
        numbers[np.vstack([x.cells + first for x, first in zip(pieces, firsts, strict=False)])],
        np.vstack([piece.bows for piece in pieces]),
        np.vstack([piece.normals for piece in pieces]),
        {},
    )

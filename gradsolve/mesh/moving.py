"""Move the nodes of a mesh by given amounts, except where that would turn a cell inside out.

A smooth motion can still invert a sliver, whose nodes lie nearly in one plane. The nodes of such a
cell are eased towards a plain shift, with the least change to the strain of the cells around it.
"""

from dataclasses import replace

import numpy as np

from gradsolve.arrays import Floats, Ints, Mask
from gradsolve.mesh.elements import quadrature
from gradsolve.mesh.mesh import Mesh
from gradsolve.mesh.surface import nodal_normals

_LEAST_VOLUME = 0.2  # at any point of a cell, over what it was
_ROUNDS, _SURFACE_STAYS = 24, 5  # in all; and before nodes on the surface may give way too


def moved(mesh: Mesh, moves: Floats, mirrors: tuple[int, ...]) -> Mesh:
    """Move the nodes of a mesh by `moves`, mm. Nodes on the faces `mirrors` stay in those faces."""
    wanted = moves = in_planes(mesh, moves, mirrors)
    weights, inside = np.zeros(len(mesh.cells)), ~mesh.nodes_on()
    cells = np.flatnonzero(wanted[mesh.cells].any(axis=(1, 2)))
    for _ in range(_ROUNDS):
        nodes = mesh.points[mesh.cells[cells]]
        before, after = (
            np.linalg.det(_jacobians(x)) for x in (nodes, nodes + moves[mesh.cells[cells]])
        )
        if not len(squeezed := cells[(after / before).min(axis=1) < _LEAST_VOLUME]):
            break
        weights[squeezed] = 2 * weights[squeezed] + 0.5
        free = np.zeros(len(mesh.points), dtype=bool)
        free[mesh.cells[weights > 0]] = True
        free &= inside
        # Only a cell that is still squeezed after some rounds may change the surface.
        free[mesh.cells[weights > 2.0 ** (_SURFACE_STAYS - 1)]] = True
        cells = np.union1d(np.flatnonzero(free[mesh.cells].any(axis=1)), squeezed)
        moves = in_planes(mesh, _eased(mesh, cells, weights[cells], wanted, free), mirrors)
    return replace(mesh, points=mesh.points + moves)


def in_planes(mesh: Mesh, vectors: Floats, faces: tuple[int, ...]) -> Floats:
    """Return a vector at each node, less its part that leaves any of these flat faces."""
    vectors = vectors.copy()
    for face in faces:
        nodes, normals = nodal_normals(mesh, (face,))
        vectors[nodes] -= normals * (vectors[nodes] * normals).sum(axis=1, keepdims=True)
    return vectors


def _jacobians(nodes: Floats) -> Floats:
    """Return ∂x/∂ξ at the quadrature points of cells with these nodes, (cells, points, 3, 3)."""
    gradients = quadrature(nodes.shape[2]).gradients
    return np.asarray((nodes - nodes[:, :1]).transpose(0, 2, 1)[:, None] @ gradients)


def _eased(mesh: Mesh, cells: Ints, weights: Floats, wanted: Floats, free: Mask) -> Floats:
    """Find the moves u that minimise the cells' sum of |∇(u − wanted)|² + weight · |∇u|²."""
    from scipy.sparse import coo_array
    from scipy.sparse.linalg import splu

    nodes, rule = mesh.cells[cells], quadrature(mesh.dimension)
    slopes = rule.gradients @ np.linalg.inv(_jacobians(mesh.points[nodes]))
    local = np.einsum("q,cqai,cqbi->cab", rule.weights, slopes, slopes)
    places = nodes.repeat(nodes.shape[1]), np.tile(nodes, nodes.shape[1]).ravel()
    pull, matrix = (
        coo_array(((local * each[:, None, None]).ravel(), places), (len(free),) * 2).tocsr()[free]
        for each in (weights, 1 + weights)
    )
    moves = wanted.copy()
    if free.any():
        moves[free] -= splu(matrix[:, free].tocsc()).solve(pull @ wanted)
    return moves

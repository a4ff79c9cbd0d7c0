"""Directions along and across the notch lines of a mesh."""

import numpy as np

from gradsolve.arrays import Floats, Ints, Mask
from gradsolve.mesh.mesh import NONE, Mesh
from gradsolve.mesh.moving import in_planes
from gradsolve.mesh.rows import dots, lengths

_KINK = np.radians(20)  # a notch line that turns by more has a corner


def angle_between(one: Floats, other: Floats) -> Floats:
    """Return the angle between each row of two arrays of vectors, radians."""
    cosines = dots(one, other) / (lengths(one) * lengths(other) + 1e-300)
    return np.asarray(np.arccos(np.minimum(np.maximum(cosines, -1), 1)))


def line_directions(mesh: Mesh) -> tuple[Ints, Floats]:
    """Return both ends of each edge of a notch line, and the unit tangent into the edge at each."""
    middle = mesh.vertex_count + np.flatnonzero(mesh.notch_lines[mesh.vertex_count :] != NONE)
    ends = mesh.edges[middle - mesh.vertex_count]
    here, there = ends.ravel(), ends[:, ::-1].ravel()
    tangents = 4 * mesh.points[middle.repeat(2)] - 3 * mesh.points[here] - mesh.points[there]
    return here, tangents / np.linalg.norm(tangents, axis=1, keepdims=True)


def line_corners(mesh: Mesh, mirrors: tuple[int, ...]) -> Mask:
    """Mark the vertices where a notch line turns, forks or ends, except at a mirror plane."""
    if mesh.dimension == 2:
        return np.zeros(len(mesh.points), dtype=bool)
    vertices, tangents = line_directions(mesh)
    total = np.zeros_like(mesh.points)
    np.add.at(total, vertices, tangents)
    total = in_planes(mesh, total, mirrors if len(vertices) else ())
    forks = np.bincount(vertices, minlength=len(total)) > 2
    return np.asarray(forks | (np.linalg.norm(total, axis=1) > 2 * np.sin(_KINK / 2)))


def across(mesh: Mesh, vertices: Ints, vectors: Floats) -> Floats:
    """Return the part of each vector that is normal to the notch line at its vertex."""
    if mesh.dimension == 2:
        return vectors
    along = np.zeros((mesh.vertex_count, mesh.dimension))
    ends, tangents = line_directions(mesh)
    along[ends] = tangents
    along = along[vertices]
    return np.asarray(vectors - along * dots(vectors, along)[:, None])


def line_nodes(mesh: Mesh, notch_line: int) -> Ints:
    """Return the nodes of a notch line, in order. A closed line ends with its first node."""
    if mesh.dimension == 2:
        return mesh.line_pieces(notch_line).ravel()
    pieces = mesh.line_pieces(notch_line).tolist()
    onward: dict[int, list[list[int]]] = {}
    for piece in pieces:
        onward.setdefault(piece[0], []).append(piece)
        onward.setdefault(piece[2], []).append(piece[::-1])
    path = [min(onward, key=lambda vertex: len(onward[vertex]) % 2 == 0)]
    while onward[path[-1]]:
        piece = onward[path[-1]].pop()
        onward[piece[2]].remove(piece[::-1])
        path += piece[1:]
    return np.array(path)

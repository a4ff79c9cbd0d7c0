"""Cut cells into smaller ones. The pieces keep the curved shape and the labels of their parent."""

import numpy as np

from gradsolve.arrays import Floats, Ints, Mask
from gradsolve.mesh.mesh import NONE, Mesh, number_nodes
from gradsolve.parallel.kernels import kernel


def subdivide(mesh: Mesh, parent: Ints, vertices: Ints, places: Floats, place: Ints) -> Mesh:
    """Build the mesh of the pieces.

    Piece i has the vertex numbers `vertices[i]`, which lie at `places[place[i]]` in the cell
    `parent[i]`. Vertex numbers run from zero without gaps.
    """
    shape = mesh.element
    corners = mesh.dimension + 1
    cells, edges = number_nodes(vertices)
    count = int(vertices.max()) + 1 + len(edges)
    points, notch_lines = np.empty((count, mesh.dimension)), np.empty(count, dtype=int)
    faces = np.empty(vertices.shape, dtype=np.int32)

    # A place's support, as bits, names the vertex, edge or facet of the parent that it lies on.
    bits = 1 << np.arange(corners)
    node_of, facet_of = np.full((2, 1 << corners), NONE)
    node_of[(shape.nodes > 0) @ bits] = np.arange(len(shape.nodes))
    facet_of[bits.sum() - bits] = np.arange(corners)
    ends = np.concatenate([np.repeat(np.arange(corners), 2).reshape(-1, 2), shape.edges])
    _inherit(
        *(np.ascontiguousarray(each, float) for each in (mesh.points, places, shape.coefficients)),
        *(
            np.ascontiguousarray(each, np.int32)
            for each in (mesh.cells, mesh.faces, mesh.notch_lines)
        ),
        *(np.ascontiguousarray(each, int) for each in (parent, place, (places > 0) @ bits)),
        *(ends, node_of, facet_of, cells, np.zeros(count, dtype=bool), points, notch_lines, faces),
    )
    origins = None if mesh.origins is None else mesh.origins[parent]
    return Mesh(points, cells, edges, faces, notch_lines, origins)


@kernel
def _inherit(
    old_points: Floats,
    places: Floats,
    coefficients: Floats,
    old_cells: Ints,
    old_faces: Ints,
    old_lines: Ints,
    parent: Ints,
    place: Ints,
    support: Ints,
    ends: Ints,
    node_of: Ints,
    facet_of: Ints,
    cells: Ints,
    placed: Mask,
    points: Floats,
    notch_lines: Ints,
    faces: Ints,
) -> None:
    """Fill in the `points`, `notch_lines` and `faces` of the pieces from their parents."""
    corners = place.shape[1]
    here, weights = np.empty(corners), np.empty(len(ends))
    for piece in range(len(cells)):
        cell = parent[piece]
        for side in range(corners):
            held = 0
            for k in range(corners):
                held |= 0 if k == side else support[place[piece, k]]
            facet = facet_of[held]
            faces[piece, side] = NONE if facet == NONE else old_faces[cell, facet]

        for local in range(len(ends)):
            node = cells[piece, local]
            if placed[node]:
                continue
            placed[node] = True
            first, second = place[piece, ends[local, 0]], place[piece, ends[local, 1]]
            on = node_of[support[first] | support[second]]
            notch_lines[node] = NONE if on == NONE else old_lines[old_cells[cell, on]]
            for k in range(corners):
                here[k] = (places[first, k] + places[second, k]) / 2
            for k in range(1, len(ends)):  # every term of λᵀCλ has the λ of the node's first end
                one, weight = ends[k, 0], 0.0
                for other in range(corners):
                    weight += coefficients[k, one, other] * here[other] * (1 + (other != one))
                weights[k] = weight * here[one]
            for i in range(corners - 1):
                origin, shift = old_points[old_cells[cell, 0], i], 0.0  # shifts keep their digits
                for k in range(1, len(ends)):
                    shift += weights[k] * (old_points[old_cells[cell, k], i] - origin)
                points[node, i] = origin + shift


def split_edges(mesh: Mesh, marked: Mask, lengths: Floats) -> tuple[Mesh, Ints]:
    """Halve the marked edges, longest first. Returns the new mesh and each cell's parent.

    All cells take their edges in the same order, so neighbours cut a shared facet alike.
    """
    shape = mesh.element
    corners = mesh.dimension + 1
    chosen = np.flatnonzero(marked)
    rank = np.zeros(len(mesh.points), dtype=int)
    by_length = chosen[np.argsort(lengths[chosen], kind="stable")]
    rank[mesh.vertex_count + by_length] = 1 + np.arange(len(chosen))

    # A piece is a row of its parent's local nodes. Local vertex k stays in column k until cut off.
    parent = np.arange(len(mesh.cells))
    pieces = np.tile(np.arange(corners), (len(parent), 1))
    waiting = rank[mesh.cells[:, corners:]]
    touches = (shape.nodes[corners:] > 0).T
    done: list[tuple[Ints, Ints]] = []
    while len(parent):
        cut = waiting.any(axis=1)
        done.append((parent[~cut], pieces[~cut]))
        edge = waiting[cut].argmax(axis=1)
        lost = shape.edges[edge].T.ravel()
        parent, pieces, waiting = (np.concatenate([a[cut]] * 2) for a in (parent, pieces, waiting))
        pieces[np.arange(len(lost)), lost] = corners + np.tile(edge, 2)
        waiting[touches[lost]] = 0
    parent, pieces = (np.concatenate(parts) for parts in zip(*done, strict=True))

    vertex = np.cumsum(np.concatenate([np.ones(mesh.vertex_count, dtype=bool), marked])) - 1
    vertices = vertex[mesh.cells[parent[:, None], pieces]]
    return subdivide(mesh, parent, vertices, shape.nodes, pieces), parent


def with_longest_edges(mesh: Mesh, marked: Mask, allowed: Mask) -> Mask:
    """Also mark the longest allowed edge of each cell to be cut, which keeps cells well shaped."""
    edges = mesh.cell_edges
    longest = edges[np.arange(len(edges)), (mesh.edge_lengths * allowed)[edges].argmax(axis=1)]
    marked = marked.copy()
    while (missing := marked[edges].any(axis=1) & ~marked[longest]).any():
        marked[longest[missing]] = True
    return marked

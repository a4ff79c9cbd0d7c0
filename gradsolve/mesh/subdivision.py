"""Cut cells into smaller ones. The pieces keep the curved shape and the labels of their parent."""

from functools import cache

import numpy as np

from gradsolve.arrays import Floats, Ints, Mask
from gradsolve.mesh.elements import element
from gradsolve.mesh.mesh import NONE, Mesh, number_nodes
from gradsolve.mesh.rows import by_row
from gradsolve.parallel.kernels import kernel
from gradsolve.parallel.lanes import pointers


def subdivide(mesh: Mesh, parent: Ints, vertices: Ints, places: Floats, place: Ints) -> Mesh:
    """Build the mesh of the pieces.

    Piece i has the vertex numbers `vertices[i]`, which lie at `places[place[i]]` in the cell
    `parent[i]`. Vertex numbers run from zero without gaps.
    """
    cells, edges = number_nodes(vertices)
    count = int(vertices.max()) + 1 + len(edges)
    points, notch_lines = np.empty((count, mesh.dimension)), np.empty(count, dtype=int)
    faces = np.empty(vertices.shape, dtype=np.int32)

    bits, ends, node_of, facet_of = _supports(mesh.dimension)
    support, placed = (places > 0) @ bits.astype(float), np.zeros(count, dtype=np.int8)
    _inherit(
        *(np.ascontiguousarray(each, float) for each in (mesh.points, places)),
        *(
            np.ascontiguousarray(each, np.int32)
            for each in (mesh.cells, mesh.faces, mesh.notch_lines)
        ),
        *(np.ascontiguousarray(each, int) for each in (parent, place, support)),
        *(ends, node_of, facet_of, cells, placed, points, notch_lines, faces),
    )
    origins = None if mesh.origins is None else mesh.origins[parent]
    return Mesh(points, cells, edges, faces, notch_lines, origins)


@cache
def _supports(dimension: int) -> tuple[Ints, Ints, Ints, Ints]:
    """Return for each place, as bits, the vertex, edge or facet of the parent that it lies on.

    Returns each vertex's bit, the two ends of each node, and the node and the facet of a support.
    """
    shape, corners = element(dimension), dimension + 1
    bits = 1 << np.arange(corners)
    node_of, facet_of = np.full((2, 1 << corners), NONE)
    node_of[(shape.nodes > 0) @ bits] = np.arange(len(shape.nodes))
    facet_of[bits.sum() - bits] = np.arange(corners)
    ends = np.concatenate([np.repeat(np.arange(corners), 2).reshape(-1, 2), shape.edges])
    return bits, ends, node_of, facet_of


@kernel
def _inherit(
    old_points: Floats,
    places: Floats,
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
    placed: Ints,
    points: Floats,
    notch_lines: Ints,
    faces: Ints,
) -> None:
    """Fill in the `points`, `notch_lines` and `faces` of the pieces from their parents."""
    (count, corners), n = place.shape, len(ends)
    d = corners - 1
    old_points, places, old_cells, old_faces, old_lines, parent, place, support = pointers(
        old_points, places, old_cells, old_faces, old_lines, parent, place, support
    )
    ends, node_of, facet_of, cells, placed, points, notch_lines, faces = pointers(
        ends, node_of, facet_of, cells, placed, points, notch_lines, faces
    )
    for piece in range(count):
        cell, at = parent[piece], piece * corners
        p, q, r = support[place[at]], support[place[at + 1]], support[place[at + 2]]
        s = support[place[at + d]] * (d - 2)
        for side in range(corners):
            facet = facet_of[p * (side != 0) | q * (side != 1) | r * (side != 2) | s * (side != 3)]
            faces[at + side] = NONE if facet == NONE else old_faces[cell * corners + facet]

        for local in range(n):
            node = cells[piece * n + local]
            if placed[node]:
                continue
            first, second = place[at + ends[2 * local]], place[at + ends[2 * local + 1]]
            on, placed[node] = node_of[support[first] | support[second]], 1
            notch_lines[node] = NONE if on == NONE else old_lines[old_cells[cell * n + on]]
            first, second, origin = first * corners, second * corners, old_cells[cell * n] * d
            x = y = z = 0.0  # shifts from the first vertex keep their digits
            for k in range(1, n):
                one = (places[first + ends[2 * k]] + places[second + ends[2 * k]]) / 2
                other = (places[first + ends[2 * k + 1]] + places[second + ends[2 * k + 1]]) / 2
                weight = one * (2 * one - 1) if k < corners else 4 * one * other
                old = old_cells[cell * n + k] * d
                x += weight * (old_points[old] - old_points[origin])
                y += weight * (old_points[old + 1] - old_points[origin + 1])
                z += weight * (old_points[old + d - 1] - old_points[origin + d - 1])
            points[node * d + d - 1] = old_points[origin + d - 1] + z
            points[node * d] = old_points[origin] + x
            points[node * d + 1] = old_points[origin + 1] + y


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
    waiting = rank.take(mesh.cells[:, corners:])
    apart = (shape.nodes[corners:] == 0).T  # whether a vertex is no end of an edge
    done: list[tuple[Ints, Ints]] = []
    while True:
        whole = by_row(np.maximum, waiting) == 0
        done.append((parent[whole], pieces.compress(whole, 0)))
        if not len(cut := np.flatnonzero(~whole)):
            break
        edge, twice = waiting.take(cut, 0).argmax(axis=1), np.concatenate([cut, cut])
        lost = shape.edges.take(edge, 0).T.ravel()
        parent, pieces, waiting = (each.take(twice, 0) for each in (parent, pieces, waiting))
        pieces[np.arange(len(lost)), lost] = corners + np.concatenate([edge, edge])
        waiting *= apart.take(lost, 0)
    parent, pieces = (np.concatenate(parts) for parts in zip(*done, strict=True))

    vertex = np.cumsum(np.concatenate([np.ones(mesh.vertex_count, dtype=bool), marked])) - 1
    vertices = vertex.take(mesh.cells.take(parent[:, None] * mesh.cells.shape[1] + pieces))
    return subdivide(mesh, parent, vertices, shape.nodes, pieces), parent


def with_longest_edges(mesh: Mesh, marked: Mask, allowed: Mask) -> Mask:
    """Mark the longest allowed edge of each cell to be cut too, which keeps cells well shaped."""
    edges = mesh.cell_edges
    longest = edges[np.arange(len(edges)), (mesh.edge_lengths * allowed)[edges].argmax(axis=1)]
    marked = marked.copy()
    while (missing := by_row(np.logical_or, marked.take(edges)) & ~marked[longest]).any():
        marked[longest[missing]] = True
    return marked

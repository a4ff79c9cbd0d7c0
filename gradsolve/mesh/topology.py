"""Which cells meet, and slits opened by giving each side its own nodes."""

from dataclasses import replace
from itertools import combinations

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.errors import ComputationError
from gradsolve.mesh.mesh import NONE, Mesh
from gradsolve.mesh.rows import by_row, sorted_with_order
from gradsolve.mesh.subdivision import split_edges


def components(count: int, first: Ints, second: Ints) -> Ints:
    """Number the groups that links between `count` items make, in order of their first item."""
    root = np.arange(count)
    while (apart := root[first] != root[second]).any():
        first, second = first[apart], second[apart]
        one, other = root[first], root[second]
        np.minimum.at(root, np.maximum(one, other), np.minimum(one, other))
        while ((higher := root[root]) != root).any():
            root = higher
    return np.asarray((np.cumsum(root == np.arange(count)) - 1)[root])


def bodies(mesh: Mesh) -> Ints:
    """Return, for each vertex, the number of the connected body that it is in."""
    return components(mesh.vertex_count, *mesh.edges.T)


def same_places(points: Floats, reach: float) -> Ints:
    """Return a number for each point, which those share that lie within `reach` of each other."""
    from scipy.spatial import KDTree

    return components(len(points), *KDTree(points).query_pairs(reach, output_type="ndarray").T)


def equal_rows(rows: Ints) -> tuple[Ints, Ints]:
    """Return the pairs of rows that hold the same numbers in any order, the earlier row first."""
    rows, count = np.sort(rows, axis=1), int(rows.max(initial=0)) + 1
    if count ** rows.shape[1] < 2**62:
        keys, order = sorted_with_order(rows @ count ** np.arange(rows.shape[1]))
        same = keys[1:] == keys[:-1]
    else:
        order = np.lexsort(rows.T)
        same = by_row(np.logical_and, rows[order[1:]] == rows[order[:-1]])
    return order[:-1][same], order[1:][same]


def _facet_vertices(cells: Ints, corners: int) -> Ints:
    """Return the vertices of all facets.

    Row `cell * corners + k` is the facet opposite vertex k.
    """
    others = [[j for j in range(corners) if j != k] for k in range(corners)]
    return cells[:, others].reshape(-1, corners - 1)


def twins(mesh: Mesh) -> tuple[Ints, Ints]:
    """Return the two sides of each inner facet, as positions in `mesh.faces.ravel()`."""
    return equal_rows(_facet_vertices(mesh.cells, mesh.dimension + 1))


def with_boundary(mesh: Mesh) -> Mesh:
    """Return the mesh with the label 0 on all facets of its boundary, and with no other label."""
    faces = np.zeros_like(mesh.faces)
    faces.ravel()[np.concatenate(twins(mesh))] = NONE
    return replace(mesh, faces=faces)


def is_folded(vertices: Ints) -> bool:
    """Return whether two positively oriented cells lie on one side of a facet that they share."""
    corners = vertices.shape[1]
    facets = _facet_vertices(vertices, corners)
    swaps = sum(facets[:, a] > facets[:, b] for a, b in combinations(range(corners - 1), 2))
    facing, (one, other) = (swaps + np.arange(len(facets)) % corners) % 2, equal_rows(facets)
    return bool((facing[one] == facing[other]).any())


def label_facets(cells: Ints, facets: Ints, labels: Ints) -> Ints:
    """Spread the labels of facets, given by their vertices, to the cells on both sides."""
    corners = facets.shape[1] + 1
    rows = np.concatenate([facets, _facet_vertices(cells, corners)])
    source = components(len(rows), *equal_rows(rows))[len(facets) :]
    return np.append(labels, NONE)[np.minimum(source, len(facets))].reshape(-1, corners)


def parts(mesh: Mesh, slits: tuple[int, ...] = ()) -> Ints:
    """Return, for each cell, the number of the part that it is in once the `slits` are open."""
    sides = np.array(twins(mesh))
    fused = ~np.isin(mesh.faces.ravel()[sides[0]], slits)
    return components(len(mesh.cells), *sides[:, fused] // (mesh.dimension + 1))


def open_slits(mesh: Mesh, slits: tuple[int, ...]) -> Mesh:
    """Part the cells along the faces with these labels. Other inner faces lose their labels.

    Cells keep a node in common only if facets that are no slit join them around it. So a slit's
    tip stays one node, and its mouth and its kinks become two.
    """
    corners, nodes = mesh.dimension + 1, mesh.cells.shape[1]
    while True:
        first, second = twins(mesh)
        fused = ~np.isin(mesh.faces.ravel()[first], slits)
        slots = []
        for facet in (first[fused], second[fused]):
            cell, side = np.divmod(facet, corners)
            slot = cell[:, None] * nodes + mesh.element.facet_nodes[side]
            in_order = mesh.cells.ravel()[slot].argsort(axis=1)
            slots.append(np.take_along_axis(slot, in_order, axis=1).ravel())
        cells = components(mesh.cells.size, *slots).reshape(mesh.cells.shape)
        old = np.empty(cells.max() + 1, dtype=int)
        old[cells] = mesh.cells
        # An edge that spans a slit from tip to tip needs a vertex to open at.
        copies = np.bincount(old)
        pinched = (copies[mesh.vertex_count :] > 1) & (copies[mesh.edges] == 1).all(axis=1)
        if not pinched.any():
            break
        mesh, _ = split_edges(mesh, pinched, mesh.edge_lengths)

    faces = mesh.faces.copy()
    faces.ravel()[np.concatenate([first[fused], second[fused]])] = NONE
    opened = Mesh.from_cells(mesh.points[old], cells, faces, mesh.notch_lines[old])
    if len(twins(opened)[0]) != fused.sum():
        raise ComputationError("a slit did not open in the mesh")
    return opened


def touching_faces(mesh: Mesh, labels: tuple[int, ...]) -> list[tuple[int, int]]:
    """Return the pairs among some faces that share an edge, or in a plane mesh a corner."""
    cell, side = mesh.facets(labels)
    nodes = mesh.facet_nodes(cell, side)
    shared = nodes[:, 3:] if mesh.dimension == 3 else nodes[:, :2]
    faces = mesh.faces[cell, side].repeat(shared.shape[1])
    pairs = np.sort(faces[np.array(equal_rows(shared.reshape(-1, 1)))], axis=0).T
    return sorted({(int(one), int(other)) for one, other in pairs if one != other})

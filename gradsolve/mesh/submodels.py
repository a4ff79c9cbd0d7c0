"""Find where a refined mesh differs from the one before, and cut submodels round those places."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from gradsolve.arrays import Floats, Ints, Mask
from gradsolve.mesh.elements import along_edge
from gradsolve.mesh.mesh import NONE, Mesh
from gradsolve.mesh.rows import by_label, by_row, runs
from gradsolve.mesh.topology import components

_SAME_PLACE = 1e-11  # over the size of the coordinates
_MOST_SAMPLES = 200  # along one edge of a cut


@dataclass(frozen=True, eq=False)
class Changes:
    """How a mesh differs from an earlier one of the same body."""

    mesh: Mesh
    old_cells: Ints  # for each cell, the same cell of the earlier mesh; or NONE if it is new
    old_nodes: Ints  # for each node of those cells, its earlier number; or else NONE

    @classmethod
    def between(cls, old: Mesh, new: Mesh) -> Changes:
        """Match the cells by their places. Nodes cannot be matched so: a slit has two at each."""
        # No two cells of a regular mesh share a key, since the weights are in no simple ratio.
        weights = np.sqrt([2.0, 3.0, 5.0][: new.dimension]), np.sqrt([7.0, 11.0, 13.0, 17.0])
        old_keys, keys = (
            (each.points @ weights[0])[each.cell_vertices] @ weights[1][: new.dimension + 1]
            for each in (old, new)
        )
        order = old_keys.argsort()
        between = (old_keys[order[1:]] + old_keys[order[:-1]]) / 2
        nearest = order[np.searchsorted(between, keys)]
        gaps = np.abs(
            new.points.take(new.cell_vertices, 0) - old.points.take(old.cell_vertices[nearest], 0)
        )
        widest = by_row(np.maximum, gaps.reshape(len(gaps), -1))
        same = widest <= _SAME_PLACE * np.abs(old.points).max()
        old_nodes = np.full(len(new.points), NONE)
        old_nodes[new.cells[same]] = old.cells[nearest[same]]
        return cls(new, np.where(same, nearest, NONE), old_nodes)

    @property
    def new_cells(self) -> Mask:
        return np.asarray(self.old_cells == NONE)

    def carried(self, values: Floats) -> Floats:
        """Carry values at the earlier nodes, (nodes, ...), to the new ones. New cells get zero."""
        carried = values.take(self.old_nodes, 0)
        carried[self.old_nodes == NONE] = 0
        return np.asarray(carried)


@dataclass(frozen=True, eq=False)
class Submodel:
    """Some cells of a mesh, as a mesh of their own. The facets of its cut have no label."""

    mesh: Mesh
    cells: Ints  # their numbers in the whole mesh
    nodes: Ints  # the same
    cut: Mask  # which of its nodes the rest of the body has too

    @classmethod
    def of(cls, whole: Mesh, cells: Ints, holders: Ints | None = None) -> Submodel:
        """Cut out those cells. `holders` is the number of cells at each node of the whole."""
        holders = np.bincount(whole.cells.ravel()) if holders is None else holders
        own = np.bincount(whole.cells[cells].ravel(), minlength=len(whole.points))
        nodes, number = np.flatnonzero(own), (np.cumsum(own > 0) - 1).astype(np.int32)
        edges = number[whole.edges[nodes[nodes >= whole.vertex_count] - whole.vertex_count]]
        mesh = Mesh(
            *(whole.points[nodes], number[whole.cells[cells]], edges, whole.faces[cells]),
            *(whole.notch_lines[nodes], None if whole.origins is None else whole.origins[cells]),
        )
        return cls(mesh, cells, nodes, own[nodes] < holders[nodes])

    @classmethod
    def whole(cls, mesh: Mesh) -> Submodel:
        """Return all of a mesh, with no cut."""
        nodes = np.arange(len(mesh.points))
        return cls(mesh, np.arange(len(mesh.cells)), nodes, nodes < 0)

    @cached_property
    def cut_cells(self) -> Ints:
        """The cells that touch the cut."""
        return np.flatnonzero(by_row(np.logical_or, self.cut.take(self.mesh.cell_vertices)))

    def near_cut(self, reach: float) -> Mask:
        """Mark the nodes of the cells at the cut, and all others within `reach` mm of its edges."""
        from scipy.spatial import KDTree  # a plane joint does without it

        mesh, near = self.mesh, self.mesh.nodes_of(self.cut_cells)
        if not len(edges := np.flatnonzero(self.cut[mesh.vertex_count :])):
            return near
        counts = np.minimum(2 * mesh.edge_lengths[edges] // reach + 2, _MOST_SAMPLES).astype(int)
        edge, step = runs(counts)
        nodes = np.insert(mesh.edges[edges], 1, mesh.vertex_count + edges, axis=1)[edge]
        samples = np.einsum("sn,sni->si", along_edge(step / (counts[edge] - 1)), mesh.points[nodes])
        tree = KDTree(samples, balanced_tree=False, compact_nodes=False)
        near[np.isfinite(tree.query(mesh.points, distance_upper_bound=reach)[0])] = True
        return near


def distances(mesh: Mesh, vertices: Ints, limit: float) -> Floats:
    """Return each vertex's distance from the nearest of some, along edges; inf past `limit`.

    It is measured in the material, so the far side of a slit or a gap is not near.
    """
    from scipy.sparse.csgraph import dijkstra  # a plane joint does without it

    count = mesh.vertex_count
    starts = np.searchsorted(mesh.edges[:, 0], np.arange(count + 1)).astype(np.int32)
    ends = np.ascontiguousarray(mesh.edges[:, 1], np.int32)
    graph = csr_array((mesh.edge_lengths, ends, starts), shape=(count, count))
    return np.asarray(dijkstra(graph, False, vertices, limit=limit, min_only=True))


def cells_near(mesh: Mesh, vertices: Ints, margin: float) -> Mask:
    """Mark the cells that have a vertex within `margin` mm of these."""
    near = np.isfinite(distances(mesh, vertices, margin))
    return np.asarray(by_row(np.logical_or, near.take(mesh.cell_vertices)))


def submodels(mesh: Mesh, chosen: Mask) -> list[Submodel]:
    """Return one submodel for each connected group of the chosen cells, the largest first."""
    cells = np.flatnonzero(chosen)
    corners = mesh.cell_vertices[cells]
    links = corners[:, :1].repeat(mesh.dimension), corners[:, 1:].ravel()
    group = components(mesh.vertex_count, *links)[corners[:, 0]]
    holders = np.bincount(mesh.cells.ravel())
    return [Submodel.of(mesh, x, holders) for x in sorted(by_label(cells, group), key=len)[::-1]]


def submodel_round(mesh: Mesh, nodes: Ints, margin: float) -> Submodel:
    """Return the cells that have some nodes, with those within a margin of them, mm."""
    wanted = np.zeros(len(mesh.points), dtype=bool)
    wanted[nodes] = True
    vertices = np.unique(mesh.cell_vertices[wanted[mesh.cells].any(axis=1)])
    return Submodel.of(mesh, np.flatnonzero(cells_near(mesh, vertices, margin)))

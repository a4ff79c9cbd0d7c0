"""A quadratic mesh of triangles or tetrahedra."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gradsolve.arrays import Floats, Ints, Mask
from gradsolve.mesh.elements import Element, element
from gradsolve.mesh.rows import by_row, lengths, numbered

NONE = -1
_BATCH = 2048  # cells, whose arrays stay in the cache


@dataclass(frozen=True, eq=False)
class Mesh:
    """Nodes are numbered as scikit-fem does: the vertices, then the edges in sorted order.

    Every cell is positively oriented. Labels pass from a cell to the cells that it is cut into.
    """

    points: Floats  # (nodes, dimension)
    cells: Ints  # (cells, 6 or 10)
    edges: Ints  # (edges, 2): the ends of the edge whose middle is node `vertex_count + row`
    faces: Ints  # (cells, dimension + 1): the label of the facet opposite each vertex, or NONE
    notch_lines: Ints  # (nodes,): the label of the corner (2D) or line (3D) that it is on, or NONE
    origins: Ints | None = None  # (cells,): the cell of an earlier mesh that each was cut from

    @cached_property
    def dimension(self) -> int:
        return int(self.points.shape[1])

    @cached_property
    def element(self) -> Element:
        return element(self.dimension)

    @cached_property
    def vertex_count(self) -> int:
        return len(self.points) - len(self.edges)

    @property
    def unknowns(self) -> int:
        """The size of the elastic problem."""
        return int(self.points.size)

    @property
    def cell_vertices(self) -> Ints:
        return self.cells[:, : self.dimension + 1]

    @cached_property
    def cell_edges(self) -> Ints:
        return self.cells[:, self.dimension + 1 :] - self.vertex_count

    @cached_property
    def edge_vectors(self) -> Floats:
        return np.asarray(
            self.points.take(self.edges[:, 1], 0) - self.points.take(self.edges[:, 0], 0)
        )

    @cached_property
    def edge_lengths(self) -> Floats:
        return lengths(self.edge_vectors)

    @cached_property
    def curved_cells(self) -> Mask:
        """Which cells have a node off the middle of its edge."""
        starts = self.points.take(self.edges[:, 0], 0)
        bows = self.points[self.vertex_count :] - starts - self.edge_vectors / 2
        curved = lengths(bows) > 5e-10 * self.edge_lengths
        return np.asarray(by_row(np.logical_or, curved.take(self.cell_edges)))

    @cached_property
    def bounding_ball(self) -> tuple[Floats, float]:
        """The centre of the box round the mesh, and half its diagonal."""
        low, high = np.array([(x.min(), x.max()) for x in self.points.T]).T
        return (low + high) / 2, float(np.linalg.norm(high - low) / 2)

    @cached_property
    def labelled_facets(self) -> tuple[Ints, Ints]:
        """The cell and the local number of each facet that has a label."""
        cell, side = np.divmod(np.flatnonzero(self.faces != NONE), self.faces.shape[1])
        return cell, side

    @cached_property
    def _facet_labels(self) -> Ints:
        return self.faces[self.labelled_facets]

    def facet_nodes(self, cell: Ints, side: Ints) -> Ints:
        """Return the nodes of each given facet, vertices first."""
        places = cell[:, None] * self.cells.shape[1] + self.element.facet_nodes[side]
        return np.asarray(self.cells.take(places))

    def facets(self, labels: tuple[int, ...] | None = None) -> tuple[Ints, Ints]:
        """Return the cell and the local number of each facet with one of these labels, or any."""
        cell, side = self.labelled_facets
        if labels is None:
            return cell, side
        wanted = np.zeros(max(self._facet_labels.max(initial=0), *labels, 0) + 1, dtype=bool)
        wanted[list(labels)] = True
        chosen = wanted[self._facet_labels]
        return cell[chosen], side[chosen]

    def nodes_on(self, labels: tuple[int, ...] | None = None) -> Mask:
        """Return which nodes lie on a facet with one of these labels, or with any."""
        on = np.zeros(len(self.points), dtype=bool)
        on[self.facet_nodes(*self.facets(labels))] = True
        return on

    def nodes_of(self, cells: Ints | Mask) -> Mask:
        """Mark the nodes of some cells."""
        nodes = np.zeros(len(self.points), dtype=bool)
        nodes[self.cells[cells]] = True
        return nodes

    def line_pieces(self, label: int) -> Ints:
        """Return a notch line's one node (2D), or the nodes of each of its edges in order (3D)."""
        return self.pieces_by_line[label]

    @cached_property
    def pieces_by_line(self) -> dict[int, Ints]:
        """The `line_pieces` of every notch line, by its label."""
        pieces = self._pieces(self.notch_lines != NONE)
        labels = self.notch_lines[pieces[:, pieces.shape[1] // 2]]
        return {label: pieces[labels == label] for label in np.unique(labels).tolist()}

    def rim(self, labels: tuple[int, ...], ignoring: tuple[int, ...] = ()) -> Ints:
        """Return the corners (2D) or edges (3D) where these faces meet others, as `line_pieces`."""
        others = np.setdiff1d(self.faces[self.labelled_facets], labels + ignoring)
        return self._pieces(self.nodes_on(labels) & self.nodes_on(tuple(others)))

    def _pieces(self, chosen: Mask) -> Ints:
        if self.dimension == 2:
            return np.flatnonzero(chosen)[:, None]
        edges = np.flatnonzero(chosen[self.vertex_count :])
        first, last = self.edges[edges].T
        return np.column_stack([first, self.vertex_count + edges, last])

    def jacobians(self, place: Floats, cells: Ints | slice = slice(None)) -> Floats:
        """Return ∂x/∂ξ of each cell at one place in it, (cells, dimension, dimension)."""
        nodes = self.points.take(self.cells[cells], 0)
        gradients = self.element.gradients(place[None])[0]
        return np.asarray((nodes - nodes[:, :1]).transpose(0, 2, 1) @ gradients)

    def determinants(self, places: Floats, cells: Ints | slice = slice(None)) -> Floats:
        """Return the determinant of ∂x/∂ξ in each solid cell at some places, (cells, places)."""
        chosen = self.cells[cells]
        gradients = self.element.gradients(places).transpose(1, 2, 0).reshape(chosen.shape[1], -1)
        found = np.empty((len(chosen), len(places)))
        for first in range(0, len(chosen), _BATCH):
            nodes = self.points.take(chosen[first : first + _BATCH], 0)
            slopes = (nodes - nodes[:, :1]).transpose(0, 2, 1) @ gradients
            (a, b, c), (d, e, f), (g, h, i) = slopes.reshape(len(nodes), 3, 3, -1).transpose(
                1, 2, 0, 3
            )
            found[first : first + _BATCH] = (
                a * (e * i - f * h) + b * (f * g - d * i) + c * (d * h - e * g)
            )
        return found

    @classmethod
    def from_cells(
        cls, points: Floats, cells: Ints, faces: Ints | None = None, notch_lines: Ints | None = None
    ) -> Mesh:
        """Renumber and orient quadratic cells whose nodes come in any order."""
        corners = points.shape[1] + 1
        faces = np.full((len(cells), corners), NONE) if faces is None else faces.copy()
        notch_lines = np.full(len(points), NONE) if notch_lines is None else notch_lines
        inverted = np.linalg.det(points[cells[:, 1:corners]] - points[cells[:, :1]]) < 0
        flipped = element(corners - 1).flipped
        cells = np.where(inverted[:, None], cells[:, flipped], cells)
        faces[inverted] = faces[inverted][:, flipped[:corners]]

        new, edges = number_nodes(numbered(cells[:, :corners])[1])
        old = np.empty(new.max() + 1, dtype=int)
        old[new] = cells
        return cls(points[old], new, edges, faces.astype(np.int32), notch_lines[old])


def number_nodes(vertices: Ints) -> tuple[Ints, Ints]:
    """Give linear cells a node on each edge. Returns the quadratic cells and the edges' ends."""
    count = int(vertices.max()) + 1
    first, second = (vertices.take(end, 1) for end in element(vertices.shape[1] - 1).edges.T)
    keys = np.minimum(first, second).astype(np.int64) * count + np.maximum(first, second)
    unique, edge = numbered(keys)
    cells = np.empty((len(vertices), vertices.shape[1] + keys.shape[1]), dtype=np.int32)
    np.concatenate([vertices, count + edge], axis=1, out=cells)
    edges = np.empty((len(unique), 2), dtype=np.int32)
    edges[:, 0] = lower = unique // count
    edges[:, 1] = unique - lower * count
    return cells, edges

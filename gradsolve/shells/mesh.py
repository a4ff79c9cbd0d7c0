"""A mesh of shell elements, of any mixture of triangles and quadrilaterals."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gradsolve.arrays import Floats, Ints, Mask
from gradsolve.mesh.mesh import NONE
from gradsolve.mesh.rows import dots, lengths, numbered, units
from gradsolve.mesh.simplices import KINDS, Block
from gradsolve.skins.tree import Tree, tree_of

# The columns of `ShellMesh.cells` that each kind of element fills.
COLUMNS = {
    "triangle": [0, 1, 2],
    "triangle6": [0, 1, 2, 4, 5, 6],
    "quad": [0, 1, 2, 3],
    "quad8": [0, 1, 2, 3, 4, 5, 6, 7],
}
_FLIPPED = np.array([[0, 2, 1, 3, 6, 5, 4, 7], [0, 3, 2, 1, 7, 6, 5, 4]])  # triangle, quadrilateral
_FLAT_CORNER = 0.3  # of the Jacobian further inside


def even_places(kind: str, parts: int) -> tuple[Floats, float]:
    """Return the centres of equal pieces of a reference element, and the area of one."""
    corners = np.argwhere(np.ones((parts, parts)))
    if kind.startswith("quad"):
        return (corners + 1 / 2) / parts, 1 / parts**2
    places = np.vstack([corners + 1 / 3, corners + 2 / 3]) / parts
    return places[places.sum(axis=1) < 1], 1 / (2 * parts**2)


def inside_nodes(kind: str) -> Floats:
    """Return the places of an element's nodes, moved a third of the way to its centre."""
    return np.asarray((2 * KINDS[kind].nodes + KINDS[kind].nodes.mean(axis=0)) / 3)


def slopes(kind: str, places: Floats) -> Floats:
    """Return the shape functions' derivatives at places of the element, (places, 2, nodes).

    A central difference is exact, since no shape function is more than quadratic along an axis.
    """
    values = KINDS[kind].shape_functions
    return np.stack([(values(places + step) - values(places - step)) / 2 for step in np.eye(2)], 1)


@dataclass(frozen=True, eq=False)
class ShellMesh:
    """The mid-surface of some shells, in mm.

    A row of `cells` has four corners, then the middles of four sides, with NONE for those that the
    element lacks. Side 4e + k of element e runs from its corner k to the next.
    """

    points: Floats
    cells: Ints
    thickness: Floats  # of each element

    @classmethod
    def of(cls, points: Floats, blocks: Sequence[Block], thickness: Floats) -> ShellMesh:
        """Gather blocks in their order. A quadrilateral that repeats a corner is a triangle."""
        cells = np.full((sum(len(block.cells) for block in blocks), 8), NONE)
        first = 0
        for block in blocks:
            columns = COLUMNS["quad8" if block.kind == "quad9" else block.kind]
            cells[first : first + len(block.cells), columns] = block.cells[:, : len(columns)]
            first += len(block.cells)
        for k in range(4):
            rows = np.flatnonzero((cells[:, k] == cells[:, (k + 1) % 4]) & (cells[:, 3] != NONE))
            kept = (k + 1 + np.arange(3)) % 4
            cells[rows[:, None], COLUMNS["triangle6"]] = cells[rows[:, None], [*kept, *kept + 4]]
            cells[rows[:, None], [3, 7]] = NONE
        return cls(points, cells, thickness)

    @cached_property
    def is_quad(self) -> Mask:
        return np.asarray(self.cells[:, 3] != NONE)

    @cached_property
    def is_quadratic(self) -> Mask:
        return np.asarray(self.cells[:, 4] != NONE)

    def kinds(self, elements: Ints | None = None) -> Iterator[tuple[str, Ints]]:
        """Yield each kind of element among some elements, with its rows among them."""
        codes = 2 * self.is_quad + self.is_quadratic
        codes = codes if elements is None else codes[elements]
        for code, kind in enumerate(COLUMNS):
            if len(rows := np.flatnonzero(codes == code)):
                yield kind, rows

    @cached_property
    def sides(self) -> Ints:
        """The numbers of all sides. A triangle has no fourth."""
        return np.flatnonzero(self.cells[:, :4] != NONE)

    def after(self, sides: Ints) -> Ints:
        """Return the next side round its element, for each of some sides."""
        return np.asarray(sides - sides % 4 + (sides % 4 + 1) % (3 + self.is_quad[sides // 4]))

    def starts(self, sides: Ints) -> Ints:
        """Return the node at which each of some sides starts."""
        return np.asarray(self.cells[sides // 4, sides % 4])

    def ends(self, sides: Ints) -> Ints:
        """Return the first and the last node of some sides, (..., 2)."""
        return np.stack([self.starts(sides), self.starts(self.after(sides))], axis=-1)

    @cached_property
    def edges(self) -> Ints:
        """A number for each side, which those share that join the same nodes; or NONE."""
        edges = np.full(4 * len(self.cells), NONE)
        edges[self.sides] = numbered(np.sort(self.ends(self.sides)) @ [len(self.points), 1])[1]
        return edges

    @cached_property
    def free_sides(self) -> Ints:
        """The sides that no other element shares."""
        own = self.edges[self.sides]
        return np.asarray(self.sides[np.bincount(own)[own] == 1])

    @cached_property
    def centres(self) -> Floats:
        corners = self.cells[:, :4]
        total = (self.points[corners] * (corners != NONE)[..., None]).sum(axis=1)
        return np.asarray(total / (3 + self.is_quad)[:, None])

    @cached_property
    def area_vectors(self) -> Floats:
        """The normal of each element's corners, times its area."""
        a, b, c, d = self.points[self.cells[:, :4].T]
        return np.asarray(np.cross(c - a, np.where(self.is_quad[:, None], d, a) - b) / 2)

    @cached_property
    def sizes(self) -> Floats:
        """The side of a square of each element's area; or for a triangle, of twice that."""
        return np.asarray(np.sqrt(lengths(self.area_vectors) * (2 - self.is_quad)))

    @cached_property
    def normals(self) -> Floats:
        """Each element's own normal at each of its nodes, (elements, 8, 3).

        A corner of about 180° or more shows none, and takes that of a point further inside.
        """
        normals = np.zeros((*self.cells.shape, 3))
        for kind, rows in self.kinds():
            at = rows[:, None], COLUMNS[kind]
            points = self.points[self.cells[at]]
            own, inner = (
                np.cross(*np.einsum("pan,eni->aepi", slopes(kind, places), points))
                for places in (KINDS[kind].nodes, inside_nodes(kind))
            )
            is_plain = dots(own, inner) > _FLAT_CORNER * dots(inner, inner)
            normals[at] = units(np.where(is_plain[..., None], own, inner))
        return normals

    def side_normals(self, sides: Ints) -> Floats:
        """Return the element's normal in the middle of each of some sides."""
        normals = self.normals[:, :4].reshape(-1, 3)
        return units(normals[sides] + normals[self.after(sides)])

    def chords(self, sides: Ints) -> Floats:
        """Return the vector from the start to the end of each of some sides."""
        return np.asarray(np.diff(self.points[self.ends(sides)], axis=-2)[..., 0, :])

    def inward(self, sides: Ints) -> Floats:
        """Return the direction from the middle of each of some sides into its element."""
        return units(np.cross(self.side_normals(sides), self.chords(sides)))

    def nodes_of(self, elements: Ints | Mask) -> Mask:
        """Mark the nodes of some elements."""
        marks = np.zeros(len(self.points) + 1, dtype=bool)
        marks[self.cells[elements]] = True
        return marks[:-1]

    def touching(self, nodes: Mask) -> Mask:
        """Mark the elements that have any of the marked nodes."""
        return np.asarray(np.append(nodes, False)[self.cells].any(axis=1))

    def flipped(self, elements: Mask) -> ShellMesh:
        """Return the mesh with some elements numbered the other way round."""
        other = np.take_along_axis(self.cells, _FLIPPED[1 * self.is_quad], axis=1)
        return replace(self, cells=np.where(elements[:, None], other, self.cells))

    @cached_property
    def triangles(self) -> tuple[Ints, Ints]:
        """Flat triangles between the elements' corners, and the element of each."""
        quads = np.flatnonzero(self.is_quad)
        triangles = np.vstack([self.cells[:, :3], self.cells[quads][:, [0, 2, 3]]])
        return triangles, np.append(np.arange(len(self.cells)), quads)

    @cached_property
    def tree(self) -> Tree:
        """The `triangles`, sorted for searches."""
        return tree_of(self.points[self.triangles[0]])

    def quadratic(self, directors: Floats) -> ShellMesh:
        """Return the mesh with a node in the middle of each side.

        A new node lies on the arc that is square to the `directors` at the side's ends. Those are
        the normals of the smooth surface at each element's nodes, (elements, 8, 3).
        """
        sides = self.sides[~self.is_quadratic[self.sides // 4]]
        if not len(sides):
            return self
        _, edges = numbered(self.edges[sides])
        normals, chords = directors[:, :4].reshape(-1, 3), self.chords(sides)
        first, last = normals[sides], normals[self.after(sides)]
        mean = units(first + last)
        # The middle is where the arcs of all the sheets at an edge meet.
        matrices, sums = np.zeros((edges.max() + 1, 3, 3)), np.zeros((edges.max() + 1, 3))
        np.add.at(matrices, edges, mean[:, :, None] * mean[:, None])
        np.add.at(sums, edges, dots(last - first, chords)[:, None] * mean / 8)
        middles = (np.linalg.pinv(matrices, rcond=0.02, hermitian=True) @ sums[..., None])[..., 0]
        middles[edges] = middles[edges] + self.points[self.ends(sides)].mean(axis=1)
        cells = self.cells.copy()
        cells[sides // 4, 4 + sides % 4] = len(self.points) + edges
        return ShellMesh(np.vstack([self.points, middles]), cells, self.thickness)

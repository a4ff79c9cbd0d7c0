"""Cut a mesh of any usual elements into quadratic triangles or tetrahedra.

Each element is cut from its lowest-numbered vertex, and each of its faces from its own, so that
neighbours cut a shared face alike. New nodes get their place and their values from the element's
own shape functions. Nodes that only coincide stay apart, but faces that coincide are cut alike.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise, product

import numpy as np

from gradsolve.arrays import Floats, Ints, Mask
from gradsolve.errors import InvertedError, place
from gradsolve.mesh.elements import element
from gradsolve.mesh.mesh import NONE, Mesh, number_nodes
from gradsolve.mesh.topology import same_places


@dataclass(frozen=True)
class Kind:
    """A type of element, with its nodes in the order of VTK.

    In its texts, each digit is a vertex.
    """

    corners: str  # the place of each vertex
    faces: str  # each seen from outside turns left
    extra: str  # each further node lies amid these vertices
    groups: tuple[int, ...]  # of coordinates: a triangle's two count as one direction
    complete: bool = False  # whether it has the terms that are quadratic in several directions

    @cached_property
    def nodes(self) -> Floats:
        corners = np.array([list(map(float, word)) for word in self.corners.split()])
        extra = [corners[list(map(int, word))].mean(axis=0) for word in self.extra.split()]
        return np.vstack([corners, *extra])

    @property
    def corner_count(self) -> int:
        return len(self.corners.split())

    @cached_property
    def linear_weights(self) -> Floats:
        """The weights of the vertices in each other node's position, (other nodes, vertices)."""
        vertices = np.arange(self.corner_count)
        amid = [np.isin(vertices, list(map(int, word))) / len(word) for word in self.extra.split()]
        return np.reshape(amid, (-1, self.corner_count))

    @cached_property
    def face_nodes(self) -> list[list[int]]:
        """All nodes of each face."""
        words = [*map(str, range(self.corner_count)), *self.extra.split()]
        faces = self.faces.split()
        return [[k for k, word in enumerate(words) if set(word) <= set(face)] for face in faces]

    @cached_property
    def edges(self) -> set[tuple[int, ...]]:
        """The two vertices of each edge."""
        pairs = (pair for face in self.faces.split() for pair in pairwise(face + face[0]))
        return {tuple(sorted(map(int, pair))) for pair in pairs}

    @property
    def dimension(self) -> int:
        return sum(self.groups)

    def shape_functions(self, places: Floats) -> Floats:
        """Return the shape functions at some points of the reference element, (points, nodes)."""
        powers = np.array(list(product(range(3), repeat=self.dimension)))
        degrees = np.add.reduceat(powers, np.cumsum((0, *self.groups[:-1])), axis=1)
        kept = degrees.max(axis=1) <= (2 if self.extra else 1)
        powers = powers[kept & (self.complete | ((degrees == 2).sum(axis=1) <= 1))]
        at_places, at_nodes = (np.prod(x[:, None] ** powers, axis=2) for x in (places, self.nodes))
        return np.asarray(at_places @ np.linalg.inv(at_nodes))


_TRIANGLE, _QUAD = ("00 10 01", "01 12 20"), ("00 10 11 01", "01 12 23 30")
_TETRA = ("000 100 010 001", "021 013 123 032")
_WEDGE = ("000 100 010 001 101 011", "021 345 0143 1254 2035")
_HEXAHEDRON = ("000 100 110 010 001 101 111 011", "0321 4567 0154 1265 2376 3047")
_WEDGE_EDGES = "01 12 20 34 45 53 03 14 25"
_HEXAHEDRON_EDGES = "01 12 23 30 45 56 67 74 04 15 26 37"
KINDS = {
    "triangle": Kind(*_TRIANGLE, "", (2,)),
    "triangle6": Kind(*_TRIANGLE, "01 12 20", (2,)),
    "quad": Kind(*_QUAD, "", (1, 1)),
    "quad8": Kind(*_QUAD, "01 12 23 30", (1, 1)),
    "quad9": Kind(*_QUAD, "01 12 23 30 0123", (1, 1), True),
    "tetra": Kind(*_TETRA, "", (3,)),
    "tetra10": Kind(*_TETRA, "01 12 02 03 13 23", (3,)),
    "wedge": Kind(*_WEDGE, "", (2, 1)),
    "wedge15": Kind(*_WEDGE, _WEDGE_EDGES, (2, 1)),
    "wedge18": Kind(*_WEDGE, f"{_WEDGE_EDGES} 0143 1254 2035", (2, 1), True),
    "hexahedron": Kind(*_HEXAHEDRON, "", (1, 1, 1)),
    "hexahedron20": Kind(*_HEXAHEDRON, _HEXAHEDRON_EDGES, (1, 1, 1)),
    "hexahedron27": Kind(
        *_HEXAHEDRON, f"{_HEXAHEDRON_EDGES} 0374 1265 0154 3267 0123 4567 01234567", (1, 1, 1), True
    ),
}


@dataclass(frozen=True, eq=False)
class Block:
    """Elements of one kind."""

    kind: str
    cells: Ints  # (elements, nodes)
    numbers: Ints  # what the user's program calls them

    @property
    def linear(self) -> "Block":
        """The block's elements, with their corners only."""
        corners = self.cells[:, : KINDS[self.kind].corner_count]
        return Block(self.kind.rstrip("0123456789"), corners, self.numbers)

    def only(self, chosen: Mask) -> "Block":
        """Return the block of the chosen elements."""
        return Block(self.kind, self.cells[chosen], self.numbers[chosen])


def chosen_elements(blocks: Sequence[Block], chosen: Sequence[Mask]) -> list[Block]:
    """Return each block's chosen elements, and drop the blocks that have none."""
    return [block.only(rows) for block, rows in zip(blocks, chosen, strict=True) if rows.any()]


@dataclass(frozen=True, eq=False)
class Cut:
    """The new mesh, and how values get there from the old one."""

    mesh: Mesh
    parents: Ints  # of each cell: its element, counted through all blocks
    _sources: list[tuple[Ints, Ints, Floats]]  # new nodes, the old ones for each, and their weights

    def at_nodes(self, values: Floats) -> Floats:
        """Interpolate values at the old nodes, (nodes, components), to the new ones."""
        return _interpolate(self._sources, values, len(self.mesh.points))

    def entries(self) -> tuple[Floats, tuple[Ints, Ints]]:
        """Return the matrix of `at_nodes`, as its entries with their rows and columns."""
        parts = [
            (np.tile(weights, len(nodes)), nodes.repeat(len(weights)), old.ravel())
            for nodes, old, weights in self._sources
        ]
        weights, rows, columns = map(np.concatenate, zip(*parts, strict=True))
        return weights, (rows, columns)


def cut(points: Floats, blocks: Sequence[Block]) -> Cut:
    """Cut elements into quadratic simplices. One that is inverted or flat raises InvertedError."""
    ranks = _ranks(points, blocks)
    pieces = [_pieces(points, block, ranks) for block in blocks]
    vertices = np.concatenate(
        [block.cells[rows[:, None], own] for block, (rows, own) in zip(blocks, pieces, strict=True)]
    )
    used = np.bincount(vertices.ravel()) > 0
    cells, edges = number_nodes((used.cumsum() - 1)[vertices])
    holder = np.empty(used.sum() + len(edges), dtype=np.int64)
    holder[cells] = np.arange(cells.size).reshape(cells.shape)
    holder, local = np.divmod(holder, cells.shape[1])
    shape = element(points.shape[1])
    ends = np.vstack([np.arange(shape.dimension + 1).repeat(2).reshape(-1, 2), shape.edges])

    sources, parents, first, offset = [], [], 0, 0
    for block, (rows, own) in zip(blocks, pieces, strict=True):
        kind = KINDS[block.kind]
        nodes = np.flatnonzero((holder >= first) & (holder < first + len(rows)))
        piece = holder[nodes] - first
        pairs = np.sort(own[piece[:, None], ends[local[nodes]]], axis=1) @ [8, 1]
        for pair in np.flatnonzero(np.bincount(pairs)):
            (weights,) = kind.shape_functions(kind.nodes[list(divmod(pair, 8))].mean(axis=0)[None])
            needed, chosen = np.flatnonzero(np.abs(weights) > 1e-9), pairs == pair
            old = block.cells[rows[piece[chosen], None], needed]
            sources.append((nodes[chosen], old, weights[needed].round(9)))
        parents.append(offset + rows)
        first, offset = first + len(rows), offset + len(block.cells)
    faces, notch_lines = np.full(vertices.shape, NONE, np.int32), np.full(len(holder), NONE)
    mesh = Mesh(_interpolate(sources, points, len(holder)), cells, edges, faces, notch_lines)
    return Cut(mesh, np.concatenate(parents), sources)


def _interpolate(sources: list[tuple[Ints, Ints, Floats]], values: Floats, count: int) -> Floats:
    new = np.empty((count, values.shape[1]))
    for nodes, old, weights in sources:
        new[nodes] = sum(
            weight * values[column] for column, weight in zip(old.T, weights, strict=True)
        )
    return new


def _ranks(points: Floats, blocks: Sequence[Block]) -> Ints:
    """Return the order of the nodes, in which a corner follows the first one that it lies on."""
    ranks = np.arange(len(points))
    solids = [x.linear.cells for x in blocks if len(KINDS[x.kind].groups) > 1 < points.shape[1] - 1]
    if solids:
        corners = np.unique(np.concatenate([cells.ravel() for cells in solids]))
        edges = (points[cells[:, 0]] - points[cells[:, 1]] for cells in solids)
        size = min(np.median(np.linalg.norm(each, axis=1)) for each in edges)
        places = same_places(points[corners], 1e-3 * size)
        ranks[corners] = corners[np.unique(places, return_index=True)[1]][places]
    return np.asarray(ranks * len(points) + np.arange(len(points)))


def _pieces(points: Floats, block: Block, ranks: Ints) -> tuple[Ints, Ints]:
    """Cut a block into positively oriented simplices: the element of each, and its corners."""
    kind, cells = KINDS[block.kind], block.cells
    apex = ranks[cells[:, : kind.corner_count]].argmin(axis=1)
    lowest = cells[np.arange(len(cells)), apex]
    all_rows, all_own = [], []
    for face in (np.array(list(map(int, word))) for word in kind.faces.split()):
        rows = np.flatnonzero((cells[:, face] != lowest[:, None]).all(axis=1))
        start = ranks[cells[rows[:, None], face]].argmin(axis=1) * (kind.dimension == 3)
        for steps in {2: [[0, 1]], 3: [[0, 1, 2]], 4: [[0, 1, 2], [0, 2, 3]]}[len(face)]:
            own = np.column_stack([apex[rows], face[(start[:, None] + steps) % len(face)]])
            # A collapsed element repeats its nodes.
            distinct = np.diff(np.sort(cells[rows[:, None], own], axis=1), axis=1).all(axis=1)
            all_rows.append(rows[distinct])
            all_own.append(own[distinct].astype(np.int8))
    rows, own = np.concatenate(all_rows), np.concatenate(all_own)

    corners = cells[rows[:, None], own]
    volumes = np.linalg.det(points[corners[:, 1:]] - points[corners[:, :1]])
    # Programs differ in which way round they number, so the way of most elements is right.
    if np.median(np.sign(volumes)) < 0:
        own[:, :2], volumes = own[:, 1::-1].copy(), -volumes
    sound = np.bincount(rows, minlength=len(cells)) > 0
    sound[rows[~(volumes > 0)]] = False
    for row in np.flatnonzero(~sound)[:1]:
        raise InvertedError(
            f"element {block.numbers[row]} at {place(points[cells[row]].mean(axis=0))} mm is "
            f"inverted or flat, as {(~sound).sum()} of the {block.kind} elements are. Mesh it again"
        )
    return rows, own

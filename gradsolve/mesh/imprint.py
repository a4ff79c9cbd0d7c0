"""Imprint one body's facets on another body, so that their meshes match where they touch.

The other body's cells round that place are the *cavity*. Its skin is edited until it holds the
facets. A plane cavity is its own skin, and is then meshed already; a solid one must be filled.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.mesh.elements import element
from gradsolve.mesh.facing import projected
from gradsolve.mesh.mesh import NONE, Mesh, number_nodes
from gradsolve.mesh.notch_lines import angle_between
from gradsolve.mesh.rows import lengths
from gradsolve.mesh.submodels import Submodel
from gradsolve.mesh.surface import facet_normals
from gradsolve.mesh.topology import components, equal_rows, same_places, twins
from gradsolve.mesh.triangulation import EditError, Triangulation

_CREASE = np.radians(25)  # faces meet, or a crease turns at a corner, by more than this
_MOST_RINGS = 9  # of cells round the imprint
_ON_CREASE = 0.1  # of the rim's edges: a vertex so near a crease lies on it
_TOO_NEAR = 0.35  # of a rim's edge: an old vertex so near would leave a sliver
_SIDES = np.array([[0, 1], [1, 2], [2, 0]])  # of a triangle, in the order of its middle nodes


@dataclass(frozen=True, eq=False)
class Imprint:
    """A cavity's skin with the facets imprinted. The cavity's own vertices keep their numbers."""

    cavity: Submodel
    points: Floats  # (vertices, dimension), of which some are unused
    triangles: Ints
    middles: dict[tuple[int, int], Floats]  # of the skin's edges, by their ends in rising order

    @classmethod
    def of(cls, mesh: Mesh, under: Ints, facets: Floats, rings: int) -> Imprint:
        """Imprint facets, (facets, nodes, dimension), round the vertices that lie `under` them.

        The facets are ordered so that they face out of the cavity, which has at least so many
        `rings` of cells. Raises EditError on failure.
        """
        d, skin = mesh.dimension, _Skin.round(mesh, under, rings)
        facets = np.pad(facets, ((0, 0), (0, 0), (0, 3 - d)))
        size = lengths(facets[:, 0] - facets[:, 1]).min()
        _, first, corners = np.unique(
            same_places(facets[:, :d].reshape(-1, 3), 0.01 * size), True, True
        )
        points, corners = facets[:, :d].reshape(-1, 3)[first], corners.reshape(-1, d)
        sides = corners[:, _SIDES].reshape(-1, 2) if d == 3 else corners
        on_rim = np.ones(len(sides), dtype=bool)
        on_rim[np.concatenate(equal_rows(sides))] = False
        surface, vertices = skin.with_rim(points, sides[on_rim])
        if d == 3:
            _replace_inside(surface, vertices[sides[on_rim]], vertices, points, corners)
        triangles = np.array(list(surface.triangles()))
        middles = skin.middles(surface, triangles)
        ends = np.sort(vertices[sides], axis=1).tolist()
        middles |= dict(zip(map(tuple, ends), facets[:, d:].reshape(-1, 3), strict=True))
        middles = {edge: point[:d] for edge, point in middles.items()}
        return cls(skin.cavity, np.array(surface.points)[:, :d], triangles, middles)

    def quadratic(self, points: Floats, cells: Ints) -> tuple[Mesh, Ints]:
        """Make a mesh of the linear cells that fill the skin, whose `points` start with its own.

        Also returns, for each of its nodes, the same node of the cavity, or NONE if it is new.
        """
        cells = cells.copy()
        backward = np.linalg.det(points[cells[:, 1:]] - points[cells[:, :1]]) < 0
        cells[backward, :2] = cells[backward, 1::-1]
        used, numbers = np.unique(cells, return_inverse=True)
        cells, edges = number_nodes(numbers.reshape(cells.shape))
        old, ends = self.cavity.mesh, list(map(tuple, used[edges].tolist()))
        straight = points[used[edges]].mean(axis=1)
        middles = [self.middles.get(x, y) for x, y in zip(ends, straight, strict=True)]
        nodes = np.vstack([points[used], middles])
        earlier = dict(zip(map(tuple, old.edges.tolist()), range(len(old.edges)), strict=True))
        rows = np.array([earlier.get(edge, NONE) for edge in ends])
        sources = np.append(
            np.where(used < old.vertex_count, used, NONE),
            np.where(rows == NONE, NONE, old.vertex_count + rows),
        )
        sources[(old.points[sources] != nodes).any(axis=1)] = NONE
        faces = np.full((len(cells), old.dimension + 1), NONE, np.int32)
        mesh = Mesh(nodes, cells, edges, faces, np.full(len(nodes), NONE))
        if any(np.linalg.det(mesh.jacobians(x)).min() <= 0 for x in mesh.element.nodes):
            raise EditError("its elements are too coarse for its curved faces")
        return mesh, sources


@dataclass(frozen=True, eq=False)
class _Skin:
    """The quadratic triangles round a solid cavity, or those of a plane one, as they were."""

    cavity: Submodel
    triangles: Ints  # (triangles, 6)
    faces: Ints  # of each: a smooth face, or a number of its own if the cut runs through it

    @classmethod
    def round(cls, mesh: Mesh, under: Ints, fewest: int) -> _Skin:
        """Take rings of cells round some vertices, until their skin does not meet itself."""
        near = np.isin(np.arange(mesh.vertex_count), under)
        for rings in range(1, _MOST_RINGS):
            cells = np.flatnonzero(near[mesh.cell_vertices].any(axis=1))
            if rings >= fewest:
                cavity = Submodel.of(mesh, cells)
                if mesh.dimension == 2:
                    return cls(cavity, cavity.mesh.cells, np.zeros(len(cells), int))
                triangles, faces = _boundary(cavity.mesh)
                crowded = np.bincount(triangles[:, 3:].ravel()) > 2
                if not crowded.any():
                    return cls(cavity, triangles, faces)
                pinched = cavity.mesh.edges[np.flatnonzero(crowded) - cavity.mesh.vertex_count]
                near[cavity.nodes[pinched]] = True
            else:
                near[mesh.cell_vertices[cells]] = True
        raise EditError("its surface meets itself")

    @cached_property
    def _points(self) -> Floats:
        return np.pad(self.cavity.mesh.points, ((0, 0), (0, 3 - self.cavity.mesh.dimension)))

    @cached_property
    def _creases(self) -> Ints:
        """The ends and the middle of each crease, (creases, 3)."""
        edges = np.dstack([self.triangles[:, _SIDES], self.triangles[:, 3:]]).reshape(-1, 3)
        one, other = equal_rows(edges[:, 2:])
        smooth = self.faces[one // 3] == self.faces[other // 3]
        return np.delete(edges, np.append(one[smooth], other), axis=0)

    def with_rim(self, points: Floats, rim: Ints) -> tuple[Triangulation, Ints]:
        """Edit the skin until it has the edges of a rim, which are pairs of rows of `points`.

        Returns it, and the vertex at each of those points, or NONE if it is not on the rim.
        """
        from scipy.spatial import KDTree

        count = self.cavity.mesh.vertex_count
        surface = Triangulation(self._points[:count], self.triangles[:, :3], self.faces)
        own = np.unique(self.triangles[:, :3])
        surface.pinned |= {x for x in own.tolist() if self.cavity.cut[x] or _is_corner(surface, x)}
        spans = lengths(points[rim[:, 0]] - points[rim[:, 1]])
        shortest = np.full(len(points), np.inf)
        np.minimum.at(shortest, rim, spans[:, None])
        rows, tree = np.unique(rim), KDTree(self._points[own])
        gaps = lengths(_nearest(points[rows], self._points[self._creases]) - points[rows])
        on_crease = (gaps < _ON_CREASE * shortest[rows]) | (self.cavity.mesh.dimension == 2)
        vertices, starts = np.full(len(points), NONE), own[tree.query(points[rows])[1]]
        for k in np.argsort(~on_crease, kind="stable"):
            vertices[rows[k]] = surface.insert(points[rows[k]], int(starts[k]), on_crease[k])
        if len(set(vertices[rows])) < len(rows):
            raise EditError("the two meshes differ too much in size")
        for (a, b), span in zip(vertices[rim].tolist(), spans, strict=True):
            first, last = surface.points[a], surface.points[b]
            for vertex in own[tree.query_ball_point((first + last) / 2, span)].tolist():
                if _is_in_the_way(surface, vertex, a, b):
                    surface.remove(vertex)
            surface.connect(a, b)
        surface.improve(vertices[rows].tolist())
        return surface, vertices

    def middles(self, surface: Triangulation, triangles: Ints) -> dict[tuple[int, int], Floats]:
        """Return the middle of each edge of the edited skin, on the curved faces of the old one."""
        mesh, points = self.cavity.mesh, np.array(surface.points)
        edges = np.unique(np.sort(triangles[:, _SIDES].reshape(-1, 2), axis=1), axis=0)
        middles, ends = points[edges].mean(axis=1), list(map(tuple, edges.tolist()))
        if mesh.curved_cells.any():
            creased = np.array([surface.is_crease(*edge) for edge in ends])
            middles[creased] = _nearest(middles[creased], self._points[self._creases])
            middles[~creased] = _nearest(middles[~creased], self._points[self.triangles])
        found = dict(zip(ends, middles, strict=True))
        unmoved = (points[: mesh.vertex_count] == self._points[: mesh.vertex_count]).all(axis=1)
        for row in np.flatnonzero(unmoved[mesh.edges].all(axis=1)):
            found[tuple(mesh.edges[row].tolist())] = self._points[mesh.vertex_count + row]
        return found


def _boundary(mesh: Mesh) -> tuple[Ints, Ints]:
    """Return the triangles round a solid submodel, facing out, and the smooth face of each."""
    outer = np.ones(mesh.faces.size, dtype=bool)
    outer[np.concatenate(twins(mesh))] = False
    cell, side = np.divmod(np.flatnonzero(outer), 4)
    nodes, normals = facet_normals(mesh, cell, side)
    one, other = equal_rows(nodes[:, 3:].reshape(-1, 1))
    at_middles, free = normals[:, 3:].reshape(-1, 3), mesh.faces[cell, side] != NONE
    smooth = angle_between(at_middles[one], at_middles[other]) < _CREASE
    smooth &= free[one // 3] & free[other // 3]
    faces = components(len(nodes), one[smooth] // 3, other[smooth] // 3)
    return facing_out(nodes, side), faces


def facing_out(nodes: Ints, side: Ints) -> Ints:
    """Order the nodes of cells' facets so that each turns left, seen from outside its cell."""
    flipped = element(1 + (nodes.shape[1] == 6)).flipped
    return np.asarray(np.where(side[:, None] % 2, nodes[:, flipped], nodes))


def _is_corner(surface: Triangulation, vertex: int) -> bool:
    """Return whether creases end, fork or turn at a vertex."""
    ends = surface.creases_at(vertex)
    if len(ends) != 2:
        return bool(ends)
    one, other = (surface.points[x][None] - surface.points[vertex] for x in ends)
    return bool(angle_between(one, -other)[0] > 2 * _CREASE)


def _is_in_the_way(surface: Triangulation, vertex: int, a: int, b: int) -> bool:
    """Return whether an old vertex lies on or beside a rim's edge, and may be removed."""
    if vertex in surface.pinned or not surface.neighbours(vertex):
        return False
    way, arm = surface.points[b] - surface.points[a], surface.points[vertex] - surface.points[a]
    along = arm @ way / (way @ way)
    aside = np.linalg.norm(arm - np.clip(along, 0, 1) * way) / np.linalg.norm(way)
    if not surface.creases_at(vertex):
        return bool(aside < _TOO_NEAR)
    on_creases = surface.creases_at(a) and surface.creases_at(b)
    return bool(on_creases and 0 < along < 1 and aside < 2 * _ON_CREASE)


def _replace_inside(
    surface: Triangulation, rim: Ints, vertices: Ints, points: Floats, corners: Ints
) -> None:
    """Put facets in the place of the triangles left of their rim, and number their `vertices`."""
    waiting, border = list(map(tuple, rim.tolist())), set(map(tuple, rim.tolist()))
    arms, area = points[corners[:, 1:]] - points[corners[:, :1]], 0.0
    while waiting:
        a, b = waiting.pop()
        if surface.left_of(a, b)[0] != NONE:
            c = surface.drop(a, b)[0]
            first, second, third = (surface.points[x] for x in (a, b, c))
            area += float(np.linalg.norm(np.cross(second - first, third - first)))
            waiting += [(q, p) for p, q in ((a, b), (b, c), (c, a)) if (p, q) not in border]
    if abs(area / lengths(np.cross(arms[:, 0], arms[:, 1])).sum() - 1) > 0.1:
        raise EditError("the rim of a tie does not enclose its face")
    for row in np.flatnonzero(vertices == NONE):
        vertices[row] = len(surface.points)
        surface.points.append(points[row])
    for triangle in vertices[corners].tolist():
        surface.add(triangle, NONE - 1)


def _nearest(points: Floats, pieces: Floats) -> Floats:
    """Return the nearest point to each of some, on quadratic edges or triangles."""
    from scipy.spatial import KDTree

    count = min(len(pieces), 16)
    rows = KDTree(pieces.mean(axis=1)).query(points, [*range(1, count + 1)])[1].ravel()
    repeated = points.repeat(count, axis=0)
    places = np.clip(projected(repeated, pieces[rows])[0], 0, None)
    places /= places.sum(axis=1, keepdims=True)
    feet = np.einsum("pn,pni->pi", element(places.shape[1] - 1).values(places), pieces[rows])
    best = lengths(feet - repeated).reshape(-1, count).argmin(axis=1)
    return np.asarray(feet.reshape(-1, count, 3)[np.arange(len(points)), best])

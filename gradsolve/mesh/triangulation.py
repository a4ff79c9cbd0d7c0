"""A triangulated surface that can be edited locally, while its faces and their edges stay."""

from collections.abc import Iterator

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.errors import ComputationError
from gradsolve.mesh.mesh import NONE

Edge = tuple[int, int]
Triangle = tuple[int, int, int]

_SNAP = 0.2  # of a vertex's shortest edge: so far it may be moved, in the place of a new vertex
_FLAT = 1e-3  # the least area of a triangle, over the square of its longest edge
_MOST_FLIPS = 1000


class EditError(ComputationError):
    """A triangulation cannot be edited as asked without changing its shape."""


class Triangulation:
    """Oriented triangles in space, each on a numbered face. The surface may have a boundary.

    A *crease* is an edge between two faces, or on that boundary.
    """

    def __init__(self, points: Floats, triangles: Ints, faces: Ints) -> None:
        self.points = list(points)
        self.pinned: set[int] = set()  # the vertices that are neither moved nor removed
        self.kept: set[frozenset[int]] = set()  # the edges that are never flipped
        self._left: dict[Edge, tuple[int, int]] = {}  # the apex and the face left of each edge
        self._around: dict[int, set[int]] = {}  # the neighbours of each vertex
        for triangle, face in zip(triangles.tolist(), faces.tolist(), strict=True):
            self.add(triangle, face)

    def triangles(self) -> dict[Triangle, int]:
        """Return each triangle once, with its face."""
        return {(a, b, c): face for (a, b), (c, face) in self._left.items() if a < min(b, c)}

    def add(self, triangle: Triangle, face: int) -> None:
        for a, b, c in _turns(triangle):
            if (a, b) in self._left:
                raise EditError("its surface meets itself")
            self._left[a, b] = c, face
            self._around.setdefault(a, set()).update((b, c))

    def drop(self, a: int, b: int) -> tuple[int, int]:
        """Delete the triangle left of an edge. Returns its apex and its face."""
        apex, face = self._left[a, b]
        for p, q, _ in _turns((a, b, apex)):
            del self._left[p, q]
            if (q, p) not in self._left:
                self._around[p].discard(q)
                self._around[q].discard(p)
        return apex, face

    def left_of(self, a: int, b: int) -> tuple[int, int]:
        """Return the apex and the face of the triangle left of an edge, or NONE for both."""
        return self._left.get((a, b), (NONE, NONE))

    def is_crease(self, a: int, b: int) -> bool:
        return self.left_of(a, b)[1] != self.left_of(b, a)[1]

    def creases_at(self, vertex: int) -> list[int]:
        """Return the far end of each crease that leaves a vertex."""
        return [x for x in sorted(self._around[vertex]) if self.is_crease(vertex, x)]

    def neighbours(self, vertex: int) -> list[int]:
        return sorted(self._around.get(vertex, ()))

    def has_edge(self, a: int, b: int) -> bool:
        return b in self._around.get(a, ())

    def insert(self, point: Floats, start: int, on_crease: bool) -> int:
        """Put a pinned vertex at a point near the vertex `start`, and return its number."""
        near = self._rings(start, point)
        edges = [(a, b) for a in near for b in self.neighbours(a) if (a, b) in self._left]
        if on_crease:
            edges = [edge for edge in edges if self.is_crease(*edge)]
            a, b = min(edges, key=lambda edge: _from_segment(point, *self._at(edge)))
            corners = [a, b]
        else:
            triangles = ((a, b, self._left[a, b][0]) for a, b in edges)
            corners = list(min(triangles, key=lambda x: _from_triangle(point, *self._at(x))))
            a, b = min(
                ((p, q) for p, q, _ in _turns(corners)),
                key=lambda edge: _from_segment(point, *self._at(edge)),
            )
        if (vertex := self._snapped(point, corners, on_crease)) == NONE:
            vertex = len(self.points)
            self.points.append(point)
            first, last = self._at((a, b))
            on_edge = _from_segment(point, first, last) < 0.02 * _length(last - first)
            if on_crease or (on_edge and not self.is_crease(a, b)):
                self._split(a, b, vertex)
            else:
                apex, face = self.drop(a, b)
                for p, q, _ in _turns((a, b, apex)):
                    self.add((p, q, vertex), face)
        self.pinned.add(vertex)
        self.improve([vertex])
        return vertex

    def remove(self, vertex: int) -> bool:
        """Collapse a vertex into a neighbour, along its crease if it has one. Returns success."""
        for _ in range(len(self._around[vertex])):
            fan = [(x, *self._left[vertex, x]) for x in self._fan(vertex)]
            targets = self.creases_at(vertex) or self.neighbours(vertex)
            shape, target = max((self._collapsed(vertex, x), x) for x in targets)
            if shape > _FLAT:
                for first, _, _ in fan:
                    self.drop(vertex, first)
                for first, second, face in fan:
                    if target not in (first, second):
                        self.add((target, first, second), face)
                self.improve([target])
                return True
            if not any(self._flip(vertex, x) for x in self.neighbours(vertex)):
                break
        return False

    def connect(self, a: int, b: int) -> None:
        """Flip edges until two vertices of one face have an edge between them, and keep that."""
        for turn in range(_MOST_FLIPS):
            if self.has_edge(a, b):
                self.kept.add(frozenset((a, b)))
                return
            crossed = self._crossed(a, b)
            first = turn**2 // 3 % len(crossed)  # so that no flip is undone for ever
            if not any(self._flip(*edge) for edge in crossed[first:] + crossed[:first]):
                break
        raise EditError("the rim of a tie crosses an edge of the other part")

    def improve(self, vertices: list[int]) -> None:
        """Flip edges round some vertices until they meet Delaunay's condition."""
        waiting = [
            x for v in vertices for b in self._fan(v) for x in ((v, b), (b, self._left[v, b][0]))
        ]
        for _ in range(_MOST_FLIPS + 10 * len(waiting)):
            if not waiting:
                return
            a, b = waiting.pop()
            (c, _), (d, _) = self.left_of(a, b), self.left_of(b, a)
            if NONE in (c, d):
                continue
            wide = _angle(*self._at((c, a, b))) + _angle(*self._at((d, a, b))) > np.pi + 1e-6
            if wide and self._flip(a, b):
                waiting += [(a, d), (d, b), (b, c), (c, a)]

    def _at(self, vertices: tuple[int, ...] | list[int]) -> list[Floats]:
        return [self.points[vertex] for vertex in vertices]

    def _fan(self, vertex: int) -> list[int]:
        """Return the second vertex of each triangle that starts at a vertex."""
        return [x for x in self.neighbours(vertex) if (vertex, x) in self._left]

    def _rings(self, start: int, point: Floats) -> list[int]:
        """Return the vertices within two edges of the one that a walk towards a point ends at."""
        while True:
            near = {start, *self.neighbours(start)}
            near = near.union(*map(self.neighbours, near))
            nearest = min(sorted(near), key=lambda x: (_length(self.points[x] - point), x != start))
            if nearest == start:
                return sorted(near)
            start = nearest

    def _snapped(self, point: Floats, corners: list[int], on_crease: bool) -> int:
        """Move one of the corners to a point, if that changes no shape. Returns it, or NONE."""
        vertex = min(corners, key=lambda x: _length(self.points[x] - point))
        here = self.points[vertex]
        shortest = min(_length(x - here) for x in self._at(self.neighbours(vertex)))
        free = vertex not in self.pinned and bool(self.creases_at(vertex)) == on_crease
        if _length(here - point) > shortest * (_SNAP if free else _SNAP / 4):
            return NONE
        before = [self._normal((vertex, x, self._left[vertex, x][0])) for x in self._fan(vertex)]
        self.points[vertex] = point
        after = [self._normal((vertex, x, self._left[vertex, x][0])) for x in self._fan(vertex)]
        if all(old @ new > 0.1 * old @ old for old, new in zip(before, after, strict=True)):
            return vertex
        self.points[vertex] = here
        return NONE

    def _split(self, a: int, b: int, vertex: int) -> None:
        for p, q in ((a, b), (b, a)):
            if (p, q) in self._left:
                apex, face = self.drop(p, q)
                self.add((p, vertex, apex), face)
                self.add((vertex, q, apex), face)

    def _flip(self, a: int, b: int) -> bool:
        """Swap an edge for the other diagonal of its triangles, if that may be. Returns success."""
        (c, face), (d, other) = self.left_of(a, b), self.left_of(b, a)
        if face != other or face == NONE or frozenset((a, b)) in self.kept or self.has_edge(c, d):
            return False
        normal = self._normal((a, b, c)) + self._normal((b, a, d))
        if min(self._shape(x, normal) for x in ((a, d, c), (b, c, d))) < _FLAT:
            return False
        self.drop(a, b)
        self.drop(b, a)
        self.add((a, d, c), face)
        self.add((b, c, d), face)
        return True

    def _collapsed(self, vertex: int, target: int) -> float:
        """Return the worst `_shape` that moving a vertex onto a neighbour would leave."""
        fan = [(x, self._left[vertex, x][0]) for x in self._fan(vertex)]
        beside = {x for pair in fan if target in pair for x in pair}
        if (self._around[vertex] & self._around[target]) - beside:
            return -1.0
        shapes = (
            self._shape((target, *pair), self._normal((vertex, *pair)))
            for pair in fan
            if target not in pair
        )
        return min(shapes, default=-1.0)

    def _crossed(self, a: int, b: int) -> list[Edge]:
        """Return the edges that the straight way from one vertex to another crosses, in order."""
        way, best = self.points[b] - self.points[a], []
        for right in self._fan(a):
            left = self._left[a, right][0]
            normal = _unit(self._normal((a, right, left)))
            sides = np.cross(normal, way)
            if (
                (self.points[right] - self.points[a]) @ sides
                < 0
                <= (self.points[left] - self.points[a]) @ sides
            ):
                best.append((abs(normal @ way), right, left, tuple(sides)))
        if not best:
            raise EditError("the rim of a tie leaves the other part")
        _, right, left, across = min(best)
        crossed: list[Edge] = []
        while len(crossed) < _MOST_FLIPS and not self.is_crease(right, left):
            crossed.append((right, left))
            if (apex := self._left[left, right][0]) == b:
                return crossed
            on_right = (self.points[apex] - self.points[a]) @ np.array(across) < 0
            right, left = (apex, left) if on_right else (right, apex)
        raise EditError("the rim of a tie crosses an edge of the other part")

    def _normal(self, triangle: Triangle) -> Floats:
        """Return a triangle's normal, as long as twice its area."""
        a, b, c = self._at(triangle)
        (x, y, z), (p, q, r) = (b - a).tolist(), (c - a).tolist()
        return np.array([y * r - z * q, z * p - x * r, x * q - y * p])

    def _shape(self, triangle: Triangle, normal: Floats) -> float:
        """Return a triangle's area over its longest edge squared, or −1 if it is turned away."""
        own = self._normal(triangle)
        if own @ normal <= 0.7 * _length(own) * _length(normal):
            return -1.0
        longest = max(_length(self.points[p] - self.points[q]) for p, q, _ in _turns(triangle))
        return _length(own) / 2 / longest**2


def _turns(triangle: Triangle | list[int]) -> Iterator[Triangle]:
    a, b, c = triangle
    yield from ((a, b, c), (b, c, a), (c, a, b))


def _length(vector: Floats) -> float:
    return float(vector @ vector) ** 0.5  # type: ignore[no-any-return]


def _unit(vector: Floats) -> Floats:
    return vector / (_length(vector) or 1.0)


def _angle(tip: Floats, one: Floats, other: Floats) -> float:
    return float(np.arccos(np.clip(_unit(one - tip) @ _unit(other - tip), -1, 1)))


def _from_segment(point: Floats, first: Floats, last: Floats) -> float:
    way = last - first
    return _length(point - first - min(max((point - first) @ way / (way @ way), 0), 1) * way)


def _from_triangle(point: Floats, a: Floats, b: Floats, c: Floats) -> float:
    arms = np.array([b - a, c - a])
    shares = np.linalg.lstsq(arms.T, point - a)[0]
    if shares.min() >= 0 and shares.sum() <= 1:
        return _length(point - a - shares @ arms)
    return min(_from_segment(point, *edge) for edge in ((a, b), (b, c), (c, a)))

"""A constrained Delaunay triangulation of a plane region, to which points can be added."""

from collections.abc import Iterable, Sequence

import manifold3d
import numpy as np

from gradsolve.arrays import Floats, Ints

Edge = tuple[int, int]


class Delaunay:
    """It fills some loops: anticlockwise round the region, and clockwise round its holes."""

    def __init__(self, loops: Sequence[Floats]) -> None:
        self.points: list[list[float]] = np.vstack(loops).tolist()
        self._apexes: dict[Edge, int] = {}  # the third vertex on the left of each edge
        for triangle in manifold3d.triangulate(list(loops)).tolist():
            self._add(*triangle)
        self._legalise(self.inner_edges)

    @property
    def triangles(self) -> Ints:
        return np.array(
            [(a, b, c) for (a, b), c in self._apexes.items() if a < min(b, c)], int
        ).reshape(-1, 3)

    @property
    def inner_edges(self) -> list[Edge]:
        return [(a, b) for a, b in self._apexes if a < b and (b, a) in self._apexes]

    def halve(self, a: int, b: int) -> None:
        """Add a point in the middle of an inner edge, unless that edge has gone."""
        if (a, b) in self._apexes:
            c, d, new = self._apexes.pop((a, b)), self._apexes.pop((b, a)), len(self.points)
            self.points.append(
                [(x + y) / 2 for x, y in zip(self.points[a], self.points[b], strict=True)]
            )
            for edge in (around := [(a, d), (d, b), (b, c), (c, a)]):
                self._add(*edge, new)
            self._legalise(around)

    def _add(self, a: int, b: int, c: int) -> None:
        self._apexes[a, b], self._apexes[b, c], self._apexes[c, a] = c, a, b

    def _legalise(self, edges: Iterable[Edge]) -> None:
        """Turn edges until no triangle's circle holds the far vertex of a neighbour."""
        waiting, apexes = list(edges), self._apexes
        while waiting:
            a, b = waiting.pop()
            if (a, b) in apexes and (b, a) in apexes:
                c, d = apexes[a, b], apexes[b, a]
                if self._is_in_circle(a, b, c, d) and (c, d) not in apexes and (d, c) not in apexes:
                    del apexes[a, b], apexes[b, a]
                    self._add(a, d, c)
                    self._add(b, c, d)
                    waiting += [(a, d), (d, b), (b, c), (c, a)]

    def _is_in_circle(self, a: int, b: int, c: int, d: int) -> bool:
        (ax, ay), (bx, by), (cx, cy), (x, y) = (self.points[k] for k in (a, b, c, d))
        ax, ay, bx, by, cx, cy = ax - x, ay - y, bx - x, by - y, cx - x, cy - y
        one = (ax * ax + ay * ay) * (bx * cy - cx * by)
        two = (bx * bx + by * by) * (cx * ay - ax * cy)
        three = (cx * cx + cy * cy) * (ax * by - bx * ay)
        return one + two + three > 1e-9 * (abs(one) + abs(two) + abs(three))

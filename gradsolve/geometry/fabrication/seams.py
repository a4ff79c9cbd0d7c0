"""Find the seams between two parts, as the paths of a ball that rolls on both.

The ball needs no edges of the CAD model, so it follows corners, flush edges, grooves and gaps
alike, and each of its paths is closed. It rolls on parts that are shrunk a little, since a flush
seam would not guide it.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import combinations, permutations, product

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.geometry.fabrication.bodies import Body
from gradsolve.mesh.rows import lengths, numbered, unit

_CELL = 0.45  # the side of the grid's cubes, over the ball's radius
_CUBE = np.array(list(product((0, 1), repeat=3)))
# The six tetrahedra of a cube, by its corners; and the four triangles of each.
_TETRAHEDRA = [np.cumsum([0, *(4 >> axis for axis in order)]) for order in permutations(range(3))]
_TRIANGLES = np.array([list(combinations(each, 3)) for each in _TETRAHEDRA])
_OFF_GRID = np.array([0.3183, 0.5772, 0.1414])  # so that no face lies in a plane of the grid


@dataclass(frozen=True, eq=False)
class Ball:
    """A ball that touches two shrunk parts."""

    parts: tuple[Body, Body]
    radius: float  # mm

    def settled(self, centre: Floats) -> tuple[Floats, Floats]:
        """Move a centre until the ball touches both parts. Returns it, and the two normals."""
        for _ in range(12):
            arms = centre - np.vstack([part.nearest(centre[None]) for part in self.parts])
            gaps = lengths(arms)
            normals = arms / gaps[:, None]
            if np.abs(gaps - self.radius).max() < 1e-3:
                break
            step = np.linalg.solve(normals @ normals.T + 1e-4 * np.eye(2), self.radius - gaps)
            move = step @ normals
            centre = centre + unit(move) * min(float(lengths(move)), _CELL * self.radius)
        return centre, normals

    def paths(self) -> list[Floats]:
        """Return points round each closed path of the centre, roughly. The first is repeated."""
        side, frame = _CELL * self.radius, self.parts[0].frame
        origin = self.parts[0].box[0] - self.radius - (1 + _OFF_GRID) * side

        def misses(places: Floats) -> Floats:
            points = (origin + side * places) @ frame
            return np.column_stack([part.distances(points) - self.radius for part in self.parts])

        extent = (self.parts[0].box[1] + self.radius - origin).max() / side
        cubes, size = np.zeros((1, 3), int), 1 << int(extent + 1).bit_length()
        span = size + 1
        while size > 1 and len(cubes):
            size //= 2
            cubes = (cubes[:, None] + size * _CUBE).reshape(-1, 3)
            cubes = cubes[np.abs(misses(cubes + size / 2)).max(axis=1) <= 0.87 * size * side]
        if not len(cubes):
            return []
        keys, corners = numbered((cubes[:, None] + _CUBE) @ [span**2, span, 1])
        places = np.column_stack(np.unravel_index(keys, (span,) * 3))
        loops = _crossings(corners[:, _TRIANGLES].reshape(-1, 4, 3), places, misses(places * 1.0))
        return [(origin + side * loop) @ frame for loop in loops]


def _crossings(triangles: Ints, places: Ints, values: Floats) -> list[Floats]:
    """Return the closed lines on which two functions vanish, each linear in every tetrahedron.

    `triangles` are those of each tetrahedron, (tetrahedra, 4, 3).
    """
    one, other = values[triangles, 0], values[triangles, 1]
    weights = np.cross(one, other)
    crossed = (weights > 0).all(axis=2) | (weights < 0).all(axis=2)
    crossed &= (crossed.sum(axis=1) == 2)[:, None]
    faces, first, ends = np.unique(
        triangles[crossed], axis=0, return_index=True, return_inverse=True
    )
    shares = weights[crossed][first]
    points = np.einsum("fk,fki->fi", shares / shares.sum(axis=1, keepdims=True), places[faces])
    onward: dict[int, list[int]] = {}
    for a, b in ends.reshape(-1, 2).tolist():
        onward.setdefault(a, []).append(b)
        onward.setdefault(b, []).append(a)
    loops = []
    for start in sorted(onward, key=lambda face: len(onward[face])):
        path = [start]
        while onward[path[-1]]:
            path.append(onward[path[-1]].pop())
            onward[path[-1]].remove(path[-2])
        loops += [points[[*path, start] if path[-1] != start else path]] if len(path) > 1 else []
    return loops

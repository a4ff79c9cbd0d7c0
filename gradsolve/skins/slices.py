"""The line along which a plane cuts a skin."""

import math

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.parallel.kernels import helper, kernel
from gradsolve.skins.skin import Skin
from gradsolve.skins.vectors import Vector, between, distance, dot, minus, on_segment, put, row


def cut_line(skin: Skin, near: Floats, normal: Floats, reach: float) -> tuple[Floats, Ints]:
    """Follow the cut by the plane through `near`, for `reach` mm both ways from that point.

    Returns the line's points, and the triangle after each. The line runs along the plane's normal
    crossed with the skin's. It has no points if the plane misses the skin.
    """
    room = len(skin.triangles)
    points, triangles = np.empty((2 * room + 2, 3)), np.empty(2 * room + 2, int)
    arrays = skin.points, skin.triangles, skin.twins
    first, last = _follow(*arrays, tuple(near), tuple(normal), float(reach), points, triangles)
    return points[first:last].copy(), triangles[first:last].copy()


@kernel
def _follow(
    points: Floats,
    triangles: Ints,
    twins: Ints,
    near: Vector,
    normal: Vector,
    reach: float,
    line: Floats,
    owners: Ints,
) -> tuple[int, int]:
    """Fill the middle of `line` and of `owners`, and return the range of rows that are filled."""
    heights = np.empty(len(points))
    for vertex in range(len(points)):
        heights[vertex] = dot(minus(row(points, vertex), near), normal)
    best, start, foot = math.inf, -1, near
    for triangle in range(len(triangles)):
        leaving = _crossed(triangles, heights, triangle, True)
        if leaving >= 0:
            entering = _crossed(triangles, heights, triangle, False)
            ends = (
                _crossing(points, triangles, heights, entering),
                _crossing(points, triangles, heights, leaving),
            )
            at = on_segment(near, ends[0], ends[1])
            if distance(at, near) < best:
                best, start, foot = distance(at, near), triangle, at
    if start < 0:
        return 0, 0
    middle = first = last = len(triangles)
    for forward in (True, False):
        triangle, here, gone = start, foot, 0.0
        for step in range(len(triangles)):
            side = _crossed(triangles, heights, triangle, forward)
            there = _crossing(points, triangles, heights, side)
            index = middle + 1 + step if forward else middle - step
            put(line, index, there)
            owners[index] = twins[side] // 3 if forward else triangle
            first, last = min(first, index), max(last, index + 1)
            triangle, here, gone = twins[side] // 3, there, gone + distance(here, there)
            if gone > reach or triangle == start:
                break
    return first, last


@helper
def _crossed(triangles: Ints, heights: Floats, triangle: int, rising: bool) -> int:
    """Return the side of a triangle that rises through the plane, or that falls; or else −1."""
    for k in range(3):
        start, end = heights[triangles[triangle, k]], heights[triangles[triangle, (k + 1) % 3]]
        if (start < 0) == rising and (end < 0) != rising:
            return 3 * triangle + k
    return -1


@helper
def _crossing(points: Floats, triangles: Ints, heights: Floats, side: int) -> Vector:
    start, end = triangles[side // 3, side % 3], triangles[side // 3, (side + 1) % 3]
    share = heights[start] / (heights[start] - heights[end])
    return between(row(points, start), row(points, end), share)

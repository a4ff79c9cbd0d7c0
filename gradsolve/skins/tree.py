"""A tree of boxes round triangles, which finds the nearest one to a point or along a ray."""

import math
from typing import NamedTuple

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.mesh.rows import units
from gradsolve.parallel.kernels import helper, kernel
from gradsolve.skins.vectors import Vector, cross, dot, minus, on_segment, plus, put, row

_LEAF = 4  # triangles
DEPTH = 64  # of the stack that a search needs
_HEIGHTS, _TURNS = (2 * np.arange(100) + 1) / 100 - 1, np.arange(100) * np.pi * (3 - np.sqrt(5))
# Directions that are spread evenly all round.
SPHERE = units(np.array([np.cos(_TURNS), np.sin(_TURNS), _HEIGHTS / np.sqrt(1 - _HEIGHTS**2)]).T)


class Tree(NamedTuple):
    """Triangles in groups, with a tree for each group. Node g is the root of group g.

    A triangle with two equal corners stands for a segment.
    """

    corners: Floats  # (3 · triangles, 3), in the order of the leaves
    numbers: Ints  # that those triangles had before they were sorted
    boxes: Floats  # (nodes, 6): the lowest and the highest corner
    nodes: Ints  # (nodes, 3): its first triangle, the one past its last, and its first child or 0


def tree_of(corners: Floats, groups: Ints | None = None, count: int = 1) -> Tree:
    """Sort triangles, (triangles, 3, 3), into a tree for each of `count` groups."""
    groups = np.zeros(len(corners), int) if groups is None else groups
    numbers = groups.argsort(kind="stable")
    nodes = np.zeros((count + len(corners), 3), int)
    bounds = np.searchsorted(groups[numbers], np.arange(count + 1))
    nodes[:count, 0], nodes[:count, 1] = bounds[:-1], bounds[1:]
    boxes, level, used = np.zeros((len(nodes), 6)), np.flatnonzero(np.diff(bounds)), count
    extents = np.hstack([corners.min(axis=1), -corners.max(axis=1)])
    centres = (extents[:, :3] - extents[:, 3:]) / 2
    while len(level):
        first, sizes = nodes[level, 0], nodes[level, 1] - nodes[level, 0]
        starts, owner = sizes.cumsum() - sizes, np.repeat(np.arange(len(level)), sizes)
        places = np.arange(len(owner)) + (first - starts)[owner]
        own = numbers[places]
        boxes[level] = np.minimum.reduceat(extents[own], starts) * [1, 1, 1, -1, -1, -1]
        spread = np.maximum.reduceat(centres[own], starts) - np.minimum.reduceat(
            centres[own], starts
        )
        numbers[places] = own[np.lexsort((centres[own, spread.argmax(axis=1)[owner]], owner))]
        parents = level[sizes > _LEAF]
        level = np.arange(used, used := used + 2 * len(parents))
        middles = nodes[parents, :2].sum(axis=1) // 2
        nodes[parents, 2] = level[::2]
        nodes[level[::2], 0], nodes[level[::2], 1] = nodes[parents, 0], middles
        nodes[level[1::2], 0], nodes[level[1::2], 1] = middles, nodes[parents, 1]
    return Tree(corners[numbers].reshape(-1, 3).astype(float), numbers, boxes[:used], nodes[:used])


def nearest(tree: Tree, points: Floats, groups: Ints | int = 0) -> tuple[Floats, Ints]:
    """Return the point of a group that is nearest to each of some points, and its triangle.

    An empty group gives the point itself, and the triangle −1.
    """
    found, triangles = np.array(points, float, order="C"), np.empty(len(points), int)
    _nearest_each(tree, found, np.zeros(len(points), int) + groups, triangles)
    return found, triangles


def nearest_segments(segments: Floats, points: Floats) -> tuple[Floats, Ints]:
    """Return the point of some segments, (segments, 2, 3), nearest to each point, and its row."""
    return nearest(tree_of(segments[:, [0, 1, 1]]), points)


def ray_lengths(tree: Tree, starts: Floats, directions: Floats, reach: float) -> Floats:
    """Return how far each ray goes, up to `reach`, before it meets a triangle of group 0."""
    found, met = np.full(len(starts), float(reach)), np.empty(len(starts), int)
    starts = np.array(starts, float, order="C")
    _cast(tree, starts, starts + directions, found, met)
    return found


def pierced(tree: Tree, starts: Floats, ends: Floats) -> Ints:
    """Return a triangle that each segment passes through, or −1. None at its own ends counts."""
    met = np.empty(len(starts), int)
    _cast(tree, starts, ends, np.ones(len(starts)), met)
    return met


@kernel
def nearest_to(tree: Tree, group: int, point: Vector, stack: Ints) -> tuple[Vector, int]:
    """Return the point of a group that is nearest to one point, and its triangle."""
    corners, boxes, nodes = tree.corners, tree.boxes, tree.nodes
    best, found, triangle, top = math.inf, point, -1, 1
    stack[0] = group
    while top > 0:
        top -= 1
        node = stack[top]
        child, is_near = nodes[node, 2], _from_box(boxes, node, point) < best
        if is_near and child:
            second = _from_box(boxes, child + 1, point) < _from_box(boxes, child, point)
            stack[top], stack[top + 1], top = child + 1 - second, child + second, top + 2
        for k in range(nodes[node, 0], nodes[node, 1] if is_near and not child else 0):
            a, b, c = row(corners, 3 * k), row(corners, 3 * k + 1), row(corners, 3 * k + 2)
            foot = _on_triangle(point, a, b, c)
            gap = _squared(foot, point)
            if gap < best:
                best, found, triangle = gap, foot, tree.numbers[k]
    return found, triangle


@kernel
def _nearest_each(tree: Tree, points: Floats, groups: Ints, triangles: Ints) -> None:
    stack = np.empty(DEPTH, np.int64)
    for k in range(len(points)):
        found, triangles[k] = nearest_to(tree, groups[k], row(points, k), stack)
        put(points, k, found)


@kernel
def _cast(tree: Tree, starts: Floats, ends: Floats, found: Floats, met: Ints) -> None:
    """Shorten each ray, whose length is `found` times that to its end, to the first triangle."""
    corners, boxes, nodes = tree.corners, tree.boxes, tree.nodes
    stack = np.empty(DEPTH, np.int64)
    for ray in range(len(starts)):
        start, end, top = row(starts, ray), row(ends, ray), 1
        way, stack[0], met[ray] = minus(end, start), 0, -1
        while top > 0:
            top -= 1
            node, enters, leaves = stack[top], 0.0, found[ray]
            for axis in range(3):
                rate = 1 / (way[axis] if abs(way[axis]) > 1e-12 else 1e-12)
                low = (boxes[node, axis] - start[axis]) * rate
                high = (boxes[node, axis + 3] - start[axis]) * rate
                enters, leaves = max(enters, min(low, high)), min(leaves, max(low, high))
            child, is_met = nodes[node, 2], enters <= leaves + 1e-9
            if is_met and child:
                stack[top], stack[top + 1], top = child, child + 1, top + 2
            for k in range(nodes[node, 0], nodes[node, 1] if is_met and not child else 0):
                a = minus(row(corners, 3 * k), start)
                b, c = minus(row(corners, 3 * k + 1), start), minus(row(corners, 3 * k + 2), start)
                u, v, w = dot(cross(b, c), way), dot(cross(c, a), way), dot(cross(a, b), way)
                total = u + v + w  # rounding must not let a ray slip between two triangles
                if abs(total) > 1e-10 and min(u / total, v / total, w / total) > -1e-10:
                    length = dot(cross(a, b), c) / total
                    if 0 < length < found[ray] and not _has_corner(corners, k, start, end):
                        found[ray], met[ray] = length, tree.numbers[k]


@helper
def _has_corner(corners: Floats, triangle: int, one: Vector, other: Vector) -> bool:
    """Return whether either of two points is a corner of a triangle."""
    a, b, c = (
        row(corners, 3 * triangle),
        row(corners, 3 * triangle + 1),
        row(corners, 3 * triangle + 2),
    )
    return (
        min(_squared(a, one), _squared(b, one), _squared(c, one)) == 0
        or min(_squared(a, other), _squared(b, other), _squared(c, other)) == 0
    )


@helper
def _squared(a: Vector, b: Vector) -> float:
    return dot(minus(a, b), minus(a, b))


@helper
def _from_box(boxes: Floats, node: int, point: Vector) -> float:
    """Return the square of a point's distance from a node's box."""
    x = max(boxes[node, 0] - point[0], point[0] - boxes[node, 3], 0.0)
    y = max(boxes[node, 1] - point[1], point[1] - boxes[node, 4], 0.0)
    z = max(boxes[node, 2] - point[2], point[2] - boxes[node, 5], 0.0)
    return float(x * x + y * y + z * z)


@helper
def _on_triangle(point: Vector, a: Vector, b: Vector, c: Vector) -> Vector:
    normal = cross(minus(b, a), minus(c, a))
    u, v, w = minus(a, point), minus(b, point), minus(c, point)
    least = min(dot(cross(u, v), normal), dot(cross(v, w), normal), dot(cross(w, u), normal))
    if least > 1e-18:
        return plus(point, normal, dot(u, normal) / dot(normal, normal))
    best = on_segment(point, a, b)
    for foot in (on_segment(point, b, c), on_segment(point, c, a)):
        if _squared(foot, point) < _squared(best, point):
            best = foot
    return best

"""A skin that kernels can change in place, and the plain changes to it.

A *corner* 3t + k is the k-th vertex of triangle t. It also stands for the side that starts there.
"""

import math
from typing import NamedTuple

from gradsolve.arrays import Floats, Ints, Mask
from gradsolve.parallel.kernels import helper, kernel
from gradsolve.skins.tree import Tree, nearest_to
from gradsolve.skins.vectors import Vector, between, cosine, cross, distance, dot, minus, put, row

GONE = -1
_NOISE = 0.05  # mm: the slope of a triangle that is lower than this means nothing
_TIP_BEND = math.radians(18)
_CREASE = math.cos(math.radians(30))  # between the normals on its two sides
_SMALL = 0.7  # mm: a shorter triangle may bend further, so that no cusp is refined for ever


class Draft(NamedTuple):
    """A skin that is being remeshed, with the surface that it must stay on."""

    points: Floats
    sizes: Floats  # the longest side that is wanted at each vertex, mm
    drifts: Floats  # how far each vertex may be from the faces that it now stands for, mm
    slacks: Floats  # by how much the tolerance is widened at each vertex, mm
    locked: Mask  # the vertices that must stay
    heads: Ints  # a corner at each vertex, or GONE
    vertices: Ints  # at each corner
    links: Ints  # the next corner at the same vertex, or GONE
    normals: Floats  # of the true surface, at each corner
    labels: Ints  # of each triangle, or GONE
    counts: Ints  # of the vertices and of the triangles that have been used
    bends: Floats  # for each face, the widest angle that a triangle may span; 0 if it has no shape
    longest: Floats  # for each face, its longest side, mm
    faces: Tree  # the true surface, with a group for each face
    borders: Tree  # the same for the lines round the faces
    true_normals: Floats  # of the triangles in `faces`
    fine: Tree  # where the sides are shortest
    tips: Tree  # the points where they are shorter still
    growth: Floats  # the longest side at those two, mm; and what it gains for each mm of distance
    stack: Ints  # room for a search


@helper
def after(corner: int) -> int:
    return corner + 1 if corner % 3 < 2 else corner - 2


@helper
def before(corner: int) -> int:
    return corner - 1 if corner % 3 > 0 else corner + 2


@helper
def side_from(draft: Draft, start: int, end: int) -> int:
    """Return the side that runs from one vertex to another, or GONE."""
    corner = draft.heads[start]
    while corner != GONE and draft.vertices[after(corner)] != end:
        corner = draft.links[corner]
    return int(corner)


@helper
def twin(draft: Draft, side: int) -> int:
    return side_from(draft, draft.vertices[after(side)], draft.vertices[side])


@helper
def point_at(draft: Draft, corner: int) -> Vector:
    return row(draft.points, draft.vertices[corner])


@kernel
def attach(draft: Draft, corner: int, vertex: int) -> None:
    """Put a corner at a vertex, or at none if that is GONE."""
    old, heads, links = draft.vertices[corner], draft.heads, draft.links
    if old != GONE and heads[old] == corner:
        heads[old] = links[corner]
    elif old != GONE:
        earlier = heads[old]
        while links[earlier] != corner:
            earlier = links[earlier]
        links[earlier] = links[corner]
    draft.vertices[corner] = vertex
    if vertex != GONE:
        links[corner], heads[vertex] = heads[vertex], corner


@kernel
def remove_triangle(draft: Draft, triangle: int) -> None:
    for corner in range(3 * triangle, 3 * triangle + 3):
        attach(draft, corner, draft.vertices[corner] * 0 + GONE)
    draft.labels[triangle] = GONE


@kernel
def add_triangle(draft: Draft, a: int, b: int, c: int, label: int) -> int:
    """Add a triangle, and return its first corner. Its normals are still to be set."""
    first = 3 * draft.counts[1]
    draft.labels[draft.counts[1]] = label
    draft.counts[1] += 1
    attach(draft, first, a)
    attach(draft, first + 1, b)
    attach(draft, first + 2, c)
    return int(first)


@kernel
def add_vertex(draft: Draft, point: Vector) -> int:
    vertex = draft.counts[0]
    draft.counts[0] += 1
    put(draft.points, vertex, point)
    draft.sizes[vertex] = size_at(draft, point)
    return int(vertex)


@kernel
def size_at(draft: Draft, point: Vector) -> float:
    """Return the longest side that is wanted at a point, mm."""
    fine, tip = _gap(draft, draft.fine, point), _gap(draft, draft.tips, point)
    growth = draft.growth
    return float(min(growth[0] + growth[2] * fine, growth[1] + growth[2] * tip))


@kernel
def _gap(draft: Draft, tree: Tree, point: Vector) -> float:
    foot, triangle = nearest_to(tree, draft.counts[0] * 0, point, draft.stack)
    return distance(foot, point) if triangle >= 0 else math.inf


@kernel
def bend_of(draft: Draft, label: int, a: int, b: int, c: int) -> float:
    """Return the widest angle that a triangle on three vertices may span. It is less near a tip."""
    size = min(draft.sizes[a], draft.sizes[b], draft.sizes[c])
    near_tip = _TIP_BEND * size / draft.growth[1] if size < draft.growth[0] else math.inf
    return float(min(draft.bends[label], near_tip))


@kernel
def normal_at(draft: Draft, label: int, point: Vector, b: Vector, c: Vector) -> Vector:
    """Return a face's normal just inside a triangle's first corner, which may be on a ridge."""
    middle = between(b, c, 0.5)
    inside = between(point, middle, min(0.3, 2 * _NOISE / (distance(point, middle) + 1e-9)))
    return row(draft.true_normals, nearest_to(draft.faces, label, inside, draft.stack)[1])


@kernel
def on_border(draft: Draft, one: int, other: int, point: Vector, reach: float) -> Vector:
    """Return the point of the line between two faces that is near to a point, if one is in reach.

    The line is on the border of both, so of the two nearest points it has the further.
    """
    found = point
    for label in (one, other):
        foot = nearest_to(draft.borders, label, point, draft.stack)[0]
        if distance(found, point) < distance(foot, point) <= reach:
            found = foot
    return found


@kernel
def measures(
    points: tuple[Vector, ...], normals: tuple[Vector, ...], bend: float
) -> tuple[float, float]:
    """Return a triangle's strain and its quality. A face with no shape has the `bend` 0.

    The strain is above 1 if the triangle spans more than the bend, or leans too far from the face.
    The quality falls from about 1 to 0 as it gets narrow, or as an angle nears 180°.
    """
    if bend == 0:
        return 0.0, 1.0
    a, b, c = points[0], points[1], points[2]
    u, v, w = distance(b, c), distance(c, a), distance(a, b)
    longest = max(u, v, w, 1e-30)
    normal = cross(minus(b, a), minus(c, a))
    height = math.sqrt(dot(normal, normal)) / longest
    widest = (u * u + v * v + w * w - 2 * longest**2) * longest / (2 * u * v * w + 1e-90)
    l, m, n = normals[0], normals[1], normals[2]  # noqa: E741
    spread = math.acos(max(min(dot(l, m), dot(m, n), dot(n, l), 1.0), -1.0))
    lean = math.acos(max(min(cosine(normal, l), cosine(normal, m), cosine(normal, n), 1.0), -1.0))
    bend *= max(1.0, _SMALL / longest)
    strain = max(spread / bend, min(lean / min(0.8 * bend, 1.3), height / _NOISE))
    return strain, min(1 + widest, 2.4 * height / longest) * (1 if lean < 1.5 else -1)


@kernel
def measures_of(draft: Draft, corner: int) -> tuple[float, float]:
    """Return the `measures` of the triangle that has a corner."""
    b, c, normals, vertices = after(corner), before(corner), draft.normals, draft.vertices
    return measures(
        (point_at(draft, corner), point_at(draft, b), point_at(draft, c)),
        (row(normals, corner), row(normals, b), row(normals, c)),
        bend_of(draft, draft.labels[corner // 3], vertices[corner], vertices[b], vertices[c]),
    )


@helper
def is_near_tip(draft: Draft, vertex: int) -> bool:
    return bool(draft.sizes[vertex] < min(2.2 * draft.growth[1], draft.growth[0]))


@kernel
def is_crease(draft: Draft, side: int) -> bool:
    """Return whether a side near a tip lies on a ridge or in a valley. It counts as a border."""
    start, end = draft.vertices[side], draft.vertices[after(side)]
    if not (is_near_tip(draft, start) or is_near_tip(draft, end)):
        return False
    other, normals = twin(draft, side), draft.normals
    return (
        dot(row(normals, side), row(normals, after(other))) < _CREASE
        and dot(row(normals, after(side)), row(normals, other)) < _CREASE
    )


@kernel
def line_at(draft: Draft, vertex: int) -> tuple[int, int, int]:
    """Return the number of borders that meet at a vertex, and the sides that two of them are."""
    count, first, second, corner = 0, GONE, GONE, draft.heads[vertex]
    label = draft.labels[corner // 3]
    is_mixed = is_near_tip(draft, vertex)
    while corner != GONE:
        is_mixed |= draft.labels[corner // 3] != label
        corner = draft.links[corner]
    corner = draft.heads[vertex] if is_mixed else GONE
    while corner != GONE:
        if draft.labels[corner // 3] != draft.labels[twin(draft, corner) // 3] or is_crease(
            draft, corner
        ):
            count += 1
            second = first
            first = corner
        corner = draft.links[corner]
    return count, first, second


@kernel
def third_neighbour(draft: Draft, side: int) -> int:
    """Return a vertex that both ends of a side are joined to, but by neither of its triangles."""
    start, end = draft.vertices[side], draft.vertices[after(side)]
    left, right = draft.vertices[before(side)], draft.vertices[before(twin(draft, side))]
    corner, found = draft.heads[start], left if left == right else GONE
    while corner != GONE:
        other = draft.vertices[after(corner)]
        if other != left and other != right and side_from(draft, end, other) != GONE:
            found = other
        corner = draft.links[corner]
    return int(found)

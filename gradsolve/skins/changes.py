"""The local changes that improve a skin. Each checks itself, and returns whether it was made."""

import math

from gradsolve.parallel.kernels import helper, kernel
from gradsolve.skins.editing import (
    GONE,
    Draft,
    add_triangle,
    add_vertex,
    after,
    attach,
    before,
    bend_of,
    is_crease,
    line_at,
    measures,
    measures_of,
    normal_at,
    on_border,
    point_at,
    remove_triangle,
    side_from,
    size_at,
    third_neighbour,
    twin,
)
from gradsolve.skins.tree import nearest_to
from gradsolve.skins.vectors import (
    Vector,
    between,
    cosine,
    distance,
    dot,
    minus,
    on_segment,
    plus,
    put,
    row,
)

GOOD = 0.3  # a triangle's quality
_STRAIGHT = math.cos(math.radians(17))  # a border may lose a vertex at which it turns less
_FLAW_STRAIN = 1.8  # that a triangle may have once a flaw has gone
_SAG = 0.45  # mm, if it lies no further than this from the line between its neighbours
_STRAY = 0.04  # mm: or any one that is nearer to the line between its neighbours


@helper
def _longest(draft: Draft, start: int, end: int, label: int) -> float:
    return float(min((draft.sizes[start] + draft.sizes[end]) / 2, draft.longest[label]))


@kernel
def _normal_after(draft: Draft, corner: int, vertex: int) -> Vector:
    """Return the normal that a corner would have at another vertex: the most like its own."""
    own = found = row(draft.normals, corner)
    best, other = -2.0, draft.heads[vertex]
    while other != GONE:
        likeness = dot(own, row(draft.normals, other))
        if draft.labels[other // 3] == draft.labels[corner // 3] and likeness > best:
            best, found = likeness, row(draft.normals, other)
        other = draft.links[other]
    return found


@kernel
def _moved(draft: Draft, corner: int, vertex: int, is_flaw: bool) -> tuple[Vector, float, float]:
    """Return a corner's normal at another vertex, and the `measures` of its triangle there.

    Across a flaw it may keep its own, since the apex of a cone has a normal for each triangle.
    """
    b, c = after(corner), before(corner)
    label = draft.labels[corner // 3]
    bend = draft.bends[label]
    if not is_flaw:
        bend = bend_of(draft, label, vertex, draft.vertices[b], draft.vertices[c])
    points = row(draft.points, vertex), point_at(draft, b), point_at(draft, c)
    normal, own = _normal_after(draft, corner, vertex), row(draft.normals, corner)
    new = measures(points, (normal, row(draft.normals, b), row(draft.normals, c)), bend)
    if is_flaw and new[0] > _FLAW_STRAIN:
        kept = measures(points, (own, row(draft.normals, b), row(draft.normals, c)), bend)
        if kept[0] < new[0]:
            return own, kept[0], kept[1]
    return normal, new[0], new[1]


@kernel
def may_leave_line(draft: Draft, vertex: int, first: int, second: int) -> bool:
    """Return whether a border stays true without a vertex, from which it has these two sides."""
    here, one = row(draft.points, vertex), point_at(draft, after(first))
    other = point_at(draft, after(second))
    is_straight = cosine(minus(here, one), minus(other, here)) > _STRAIGHT
    return distance(on_segment(here, one, other), here) < (_SAG if is_straight else _STRAY)


@kernel
def collapse(draft: Draft, side: int, stretch: float, lenience: float) -> bool:
    """Move a side's start onto its end. No side may grow beyond `stretch` times its wanted length.

    No triangle may get worse than `lenience` times the worst before. If that is 0, the side is a
    flaw that must go, and only a triangle that would turn over prevents it.
    """
    start, end = draft.vertices[side], draft.vertices[after(side)]
    goal, normals = row(draft.points, end), draft.normals
    old_strain, old_quality, strain, quality = 1.0, 1.0, 0.0, 1.0
    corner = draft.heads[start]
    while corner != GONE:
        b, c, label = after(corner), before(corner), draft.labels[corner // 3]
        own = measures_of(draft, corner)
        old_strain, old_quality = max(old_strain, own[0]), min(old_quality, own[1])
        if draft.vertices[b] != end and draft.vertices[c] != end and draft.bends[label] > 0:
            allowed = stretch * _longest(draft, end, draft.vertices[b], label)
            if distance(goal, point_at(draft, b)) > allowed:
                return False
            new = _moved(draft, corner, end, lenience == 0)
            if new[1] > max(own[0], 1.3 if lenience > 0 else _FLAW_STRAIN):
                return False
            strain, quality = max(strain, new[1]), min(quality, new[2])
        corner = draft.links[corner]
    if lenience > 0:
        least = min(GOOD, lenience * old_quality if old_quality > 0 else old_quality)
        is_sound = strain <= old_strain and quality >= least
    else:
        is_sound = quality > min(old_quality, 0) or strain < 1
    if not is_sound or third_neighbour(draft, side) != GONE:
        return False
    corner, opposite = draft.heads[start], twin(draft, side)
    while corner != GONE:
        put(normals, corner, _moved(draft, corner, end, lenience == 0)[0])
        corner = draft.links[corner]
    remove_triangle(draft, side // 3)
    remove_triangle(draft, opposite // 3)
    while draft.heads[start] != GONE:
        attach(draft, draft.heads[start], end)
    return True


@kernel
def flip(draft: Draft, side: int, tolerance: float) -> bool:
    """Turn a side to join the other two corners of its triangles, if that makes them better.

    A border may turn only if its triangle is a sliver, lower than the tolerance, between two
    borders. The face beyond then takes that sliver over.
    """
    other, normals = twin(draft, side), draft.normals
    a, b, c, d = side, after(side), before(side), before(other)
    own, label = draft.labels[side // 3], draft.labels[other // 3]
    apex, opposite = draft.vertices[c], draft.vertices[d]
    if draft.bends[own] == 0 or draft.bends[label] == 0:
        return False
    pa, pb, pc, pd = point_at(draft, a), point_at(draft, b), point_at(draft, c), point_at(draft, d)
    height, nc = distance(on_segment(pc, pa, pb), pc), row(normals, c)
    is_sliver = (
        height + draft.drifts[apex] / 2 < tolerance + draft.slacks[apex]
        and dot(minus(pa, pc), minus(pb, pc)) < 0
    )
    if own == label and height > _STRAY and is_crease(draft, side):
        return False
    if own != label:
        if not (is_sliver and line_at(draft, apex)[0] > 0):
            return False
        nc = normal_at(draft, label, pc, pd, pd)
    na, nb, nd = row(normals, after(other)), row(normals, other), row(normals, d)
    start, end = draft.vertices[a], draft.vertices[b]
    left = measures((pa, pd, pc), (na, nd, nc), bend_of(draft, label, start, opposite, apex))
    right = measures((pb, pc, pd), (nb, nc, nd), bend_of(draft, label, end, opposite, apex))
    one, two = measures_of(draft, side), measures_of(draft, other)
    strain, old_strain = max(left[0], right[0], 1.0), max(one[0], two[0], 1.0)
    quality, old_quality = min(left[1], right[1]), min(one[1], two[1])
    if own != label:  # the new triangles may be narrow, but each must have a proper shape
        is_blunt = min(cosine(minus(pa, pc), minus(pd, pc)), cosine(minus(pb, pc), minus(pd, pc)))
        is_better = strain <= max(old_strain, 1.5) and quality > 0
        is_better &= is_blunt > cosine(minus(pa, pc), minus(pb, pc))
    else:
        allowed = max(old_strain, 1.5) if old_quality < GOOD / 20 else old_strain
        is_better = strain <= allowed and quality > old_quality + 0.02 * abs(old_quality)
        is_better |= strain < old_strain - 0.05 and quality >= min(old_quality, GOOD / 3)
    if not is_better or apex == opposite or side_from(draft, apex, opposite) != GONE:
        return False
    draft.drifts[apex] += height * (own != label)
    draft.labels[side // 3] = label
    attach(draft, b, opposite)
    attach(draft, after(other), apex)
    put(normals, a, na)
    put(normals, b, nd)
    put(normals, c, nc)
    put(normals, after(other), nc)
    return True


@kernel
def middle_of(draft: Draft, side: int) -> Vector:
    """Return the point of the true surface that belongs in the middle of a side."""
    start, end = point_at(draft, side), point_at(draft, after(side))
    own, other = draft.labels[side // 3], draft.labels[twin(draft, side) // 3]
    middle, reach = between(start, end, 0.5), 0.2 * distance(start, end)
    if own != other:
        return on_border(draft, own, other, middle, reach)
    foot = nearest_to(draft.faces, own, middle, draft.stack)[0]
    return foot if distance(foot, middle) <= reach else middle


@kernel
def is_too_long(draft: Draft, side: int) -> bool:
    """Return whether a side is too long for its place, for its face's bend or for its triangle."""
    start, end, label = draft.vertices[side], draft.vertices[after(side)], draft.labels[side // 3]
    a, b, c = point_at(draft, side), point_at(draft, after(side)), point_at(draft, before(side))
    length, bend = distance(a, b), draft.bends[label]
    if bend == 0 or length < max(distance(a, c), distance(b, c)):
        return False
    turn = math.acos(min(dot(row(draft.normals, side), row(draft.normals, after(side))), 1.0))
    is_narrow = length > 2.5 and length > 14 * min(distance(a, c), distance(b, c))
    is_bent = length > 1.5 and turn > 1.25 * bend
    return length > 1.05 * _longest(draft, start, end, label) or is_narrow or is_bent


@kernel
def split(draft: Draft, side: int) -> bool:
    """Put a new vertex in the middle of a side."""
    sides, middle = (side, twin(draft, side)), middle_of(draft, side)
    for own in sides:
        pa, pb, pc = point_at(draft, own), point_at(draft, after(own)), point_at(draft, before(own))
        normal = row(draft.normals, before(own))
        bend, alike = draft.bends[draft.labels[own // 3]], (normal, normal, normal)
        halves = (
            measures((pa, middle, pc), alike, bend)[1],
            measures((middle, pb, pc), alike, bend)[1],
        )
        if bend == 0 or (min(halves) <= 0 and measures_of(draft, own)[1] > 0.003):
            return False
    vertex = add_vertex(draft, middle)
    for own in sides:
        b, c, label = after(own), before(own), draft.labels[own // 3]
        new = add_triangle(draft, vertex, draft.vertices[b], draft.vertices[c], label)
        put(
            draft.normals,
            new,
            normal_at(draft, label, middle, point_at(draft, b), point_at(draft, c)),
        )
        put(draft.normals, new + 1, row(draft.normals, b))
        put(draft.normals, new + 2, row(draft.normals, c))
        attach(draft, b, vertex)
        put(
            draft.normals,
            b,
            normal_at(draft, label, middle, point_at(draft, c), point_at(draft, own)),
        )
    return True


@kernel
def relax(draft: Draft, vertex: int, share: float) -> bool:
    """Move a vertex a share of the way to the middle of its neighbours, on its face or border."""
    count, first, second = line_at(draft, vertex)
    here, corner = row(draft.points, vertex), draft.heads[vertex]
    if count > 2 or draft.locked[vertex]:
        return False
    if count:
        one, other = point_at(draft, after(first)), point_at(draft, after(second))
        if cosine(minus(here, one), minus(other, here)) < 0.8:
            return False
        near, far = distance(here, one), distance(here, other)
        goal = between(
            here, one if near > far else other, share * abs(near - far) / 2 / max(near, far)
        )
        goal = on_border(
            draft, draft.labels[first // 3], draft.labels[second // 3], goal, 0.1 * max(near, far)
        )
    else:
        total, valence = (0.0, 0.0, 0.0), 0
        while corner != GONE:
            total, valence = (
                plus(total, minus(point_at(draft, after(corner)), here), 1.0),
                valence + 1,
            )
            corner = draft.links[corner]
        label = draft.labels[draft.heads[vertex] // 3]
        goal = nearest_to(draft.faces, label, plus(here, total, share / valence), draft.stack)[0]
    old_strain, old_quality, strain, quality = 1.0, 2.0, 0.0, 2.0
    for is_moving in (False, True):
        corner = draft.heads[vertex]
        while corner != GONE:
            b, c, label = after(corner), before(corner), draft.labels[corner // 3]
            normal = normal_at(draft, label, goal, point_at(draft, b), point_at(draft, c))
            if is_moving:
                put(draft.normals, corner, normal)
            else:
                own = measures_of(draft, corner)
                old_strain, old_quality = max(old_strain, own[0]), min(old_quality, own[1])
                own = measures(
                    (goal, point_at(draft, b), point_at(draft, c)),
                    (normal, row(draft.normals, b), row(draft.normals, c)),
                    draft.bends[label],
                )
                strain, quality = max(strain, own[0]), min(quality, own[1])
            corner = draft.links[corner]
        if strain > old_strain or quality < old_quality + 0.02 * abs(old_quality):
            return False
    put(draft.points, vertex, goal)
    draft.sizes[vertex] = size_at(draft, goal)
    return True


@kernel
def close_tunnel(draft: Draft, side: int, girth: float) -> bool:
    """Cut the skin round a tunnel or a neck of three sides, and close both ends.

    If it is over `girth` round, mm, it is a slit that must stay, and gets a fourth side instead.
    """
    a, b, c = draft.vertices[side], draft.vertices[after(side)], third_neighbour(draft, side)
    if c == GONE or c == draft.vertices[before(side)]:
        return False
    pa, pb, pc = row(draft.points, a), row(draft.points, b), row(draft.points, c)
    if distance(pa, pb) + distance(pb, pc) + distance(pc, pa) > girth:
        return split(draft, side_from(draft, a, c))
    ring, label, normal = (a, b, c), draft.labels[side // 3], row(draft.normals, side)
    copies, moving = (
        (add_vertex(draft, pa), add_vertex(draft, pb), add_vertex(draft, pc)),
        [(side, a)],
    )
    moving.clear()
    for k in range(3):
        corner = side_from(draft, ring[k], ring[(k + 1) % 3])
        moving.append((corner, copies[k]))
        while draft.vertices[before(corner)] != ring[k - 1]:
            corner = twin(draft, before(corner))
            if corner == GONE or len(moving) > 3 * draft.counts[1]:
                return False  # the skin only touches itself here, so this fan never meets the ring
            moving.append((corner, copies[k]))
    for corner, vertex in moving:
        attach(draft, corner, vertex)
    lids = (
        add_triangle(draft, a, b, c, label),
        add_triangle(draft, copies[2], copies[1], copies[0], label),
    )
    for corner in range(lids[0], lids[1] + 3):
        put(draft.normals, corner, normal)
    return True

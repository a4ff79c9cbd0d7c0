"""Round the notches of a section: a corner with a fillet, and a slit's tip with a keyhole."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gradsolve.arrays import Floats
from gradsolve.case.shape import Loop, Point, Section

_SAME = 1e-3  # mm
_LEAST_SLIT = 2.1  # radii of its keyhole


def rounded(
    section: Section, tips: Sequence[Point], radii: Sequence[float]
) -> tuple[Section, list[Floats | None]]:
    """The section with the notches at `tips` rounded, and the centre of each rounding.

    A notch that has no room stays sharp, and its centre is None.
    """
    loops, slits, keyholes = [section.outline, *section.holes], list(section.slits), []
    centres: list[Floats | None] = []
    for tip, radius in zip(tips, radii, strict=True):
        centre = None
        corners = [
            (n, k)
            for n, loop in enumerate(loops)
            for k, p in enumerate(loop.points)
            if math.dist(p, tip) < _SAME
        ]
        ends = [
            (n, way)
            for n, slit in enumerate(slits)
            for way in (1, -1)
            if math.dist(slit[::way][0], tip) < _SAME
        ]
        if corners and (fillet := _fillet(loops[corners[0][0]], corners[0][1], radius)):
            loops[corners[0][0]], centre = fillet
        elif len(ends) == 1 and not corners:
            ((number, way),) = ends
            first, second, *rest = slits[number][::way]
            if math.dist(first, second) > _LEAST_SLIT * radius:  # the hole's edge touches the root
                step = radius * (np.array(second) - first) / math.dist(first, second)
                centre, mouth = first + step, tuple((first + 2 * step).tolist())
                slits[number] = (mouth, second, *rest)[::way]
                keyholes.append(Loop((first, mouth), (math.pi, math.pi)))
        centres.append(centre)
    return replace(
        section, outline=loops[0], holes=(*loops[1:], *keyholes), slits=tuple(slits)
    ), centres


def _fillet(loop: Loop, corner: int, radius: float) -> tuple[Loop, Floats] | None:
    """The loop with one corner rounded, and the fillet's centre; or None if it has no room."""
    points, sweeps = list(loop.points), list(loop.sweeps or [0.0] * len(loop.points))
    before, here, after = (np.array(points[(corner + k) % len(points)], float) for k in (-1, 0, 1))
    edges = ((before, here, sweeps[corner - 1]), (here, after, sweeps[corner]))
    one, other = (_beside(*edge, here)[1] for edge in edges)
    offset, centre = math.copysign(radius, _cross(one, other)), here
    for _ in range(20):  # Newton's method for the point that is a radius beside both
        distances, normals = map(
            np.array, zip(*(_beside(*edge, centre) for edge in edges), strict=True)
        )
        centre = centre + np.linalg.lstsq(normals, offset - distances)[0]
    start, stop = centre - offset * normals
    kept = ((before, start), (stop, after))
    for k, (first, last, sweep), (begin, end) in zip(
        (corner - 1, corner), edges, kept, strict=True
    ):
        whole, left = np.linalg.norm(last - first), np.linalg.norm(end - begin)
        if not (_SAME < left < whole and (end - begin) @ (last - first) > 0):
            return None
        sweeps[k] = 2 * math.asin(math.sin(sweep / 2) * left / whole)
    points[corner : corner + 1] = tuple(start.tolist()), tuple(stop.tolist())
    sweeps.insert(corner, math.atan2(_cross(normals[0], normals[1]), normals[0] @ normals[1]))
    return Loop(tuple(points), tuple(sweeps)), centre


def _beside(first: Floats, last: Floats, sweep: float, point: Floats) -> tuple[float, Floats]:
    """How far a point lies to the left of an edge, and the edge's left normal there."""
    chord = float(np.linalg.norm(last - first))
    normal = (last - first)[::-1] * [-1, 1] / chord
    if not sweep:
        return float((point - first) @ normal), normal
    radius = chord / 2 / math.sin(sweep / 2)
    inward = (first + last) / 2 + radius * math.cos(sweep / 2) * normal - point
    distance = math.copysign(np.linalg.norm(inward), radius)
    return radius - distance, inward / distance


def _cross(one: Floats, other: Floats) -> float:
    return float(one[0] * other[1] - one[1] * other[0])

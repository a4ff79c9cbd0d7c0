"""Round the notches of a section: a corner with a fillet, and a slit's tip with a keyhole."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gradsolve.arrays import Floats
from gradsolve.case.edges import centre_of, edges_of, fillet, loop_of, point_of
from gradsolve.case.shape import Loop, Point, Section

_SAME = 1e-3  # mm
_LEAST_SLIT = 2.1  # radii of its keyhole


def rounded(
    section: Section, tips: Sequence[Point], radii: Sequence[float]
) -> tuple[Section, list[Floats | None]]:
    """Return the section with the notches at `tips` rounded, and the centre of each rounding.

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
        if corners and (made := _fillet(loops[corners[0][0]], corners[0][1], radius)):
            loops[corners[0][0]], centre = made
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
    """Return the loop with one corner rounded, and the arc's centre; or None if it has no room."""
    edges = edges_of(loop)
    if not (rounding := fillet(edges[corner - 1], edges[corner], radius)):
        return None
    edges[corner - 1], edges[corner : corner + 1] = rounding[0], rounding[1:]
    return loop_of(edges), np.array(point_of(centre_of(rounding[1])))

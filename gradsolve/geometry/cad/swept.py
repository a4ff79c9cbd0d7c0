"""Solids that pass through a row of polygons: drawn out, turned about an axis, or lofted."""

import math
from typing import Any

import numpy as np

from gradsolve.arrays import Floats
from gradsolve.geometry.cad.opencascade import Entity, across
from gradsolve.mesh.rows import unit

_EXACT = 1e-7  # mm


def through(occ: Any, sections: Floats) -> list[Entity]:
    """Return the solid through an odd number of evenly spaced polygons, (sections, corners, 3).

    Its faces are planes and cones wherever the polygons allow that.
    """
    if _is_straight(sections):
        return _lofted(occ, sections[[0, -1]], ruled=True)
    if turn := _rotation(sections):
        return turned(occ, sections[0], *turn)
    half = len(sections) // 2
    closed = np.linalg.norm(sections[0, 0] - sections[-1, 0]) < 1e-3
    runs = (sections[: half + 1], sections[half:]) if closed else (sections,)
    return [solid for run in runs for solid in _lofted(occ, run, ruled=False)]


def is_exact(sections: Floats) -> bool:
    """Return whether the solid `through` some polygons is made with no approximation."""
    return _is_straight(sections) or _rotation(sections) is not None


def turned(occ: Any, polygon: Floats, centre: Floats, axis: Floats, angle: float) -> list[Entity]:
    """Turn a polygon about an axis. Only the side of the axis with its first corner is kept."""
    outward = unit(across(polygon[0] - centre, axis))
    radii, kept = (polygon - centre) @ outward, []
    for k in range(len(polygon)):
        if radii[k - 1] * radii[k] < 0 and min(abs(radii[k - 1]), abs(radii[k])) > _EXACT:
            share = radii[k - 1] / (radii[k - 1] - radii[k])
            kept.append(polygon[k - 1] + share * (polygon[k] - polygon[k - 1]))
        kept += [polygon[k]] if radii[k] > -_EXACT else []
    face = occ.addPlaneSurface([_loop(occ, np.array(kept))])
    return _solids(occ.revolve([(2, face)], *centre, *axis, angle))


def cone(occ: Any, centre: Floats, first: Floats, last: Floats, apex: Floats) -> list[Entity]:
    """Return the cone over the sector round `centre` from `first` to `last`. It may be oblique."""
    one, other, axis = first - centre, last - centre, apex - centre
    normal, radius = unit(np.cross(one, other)), np.linalg.norm(one)
    angle = math.acos(unit(one) @ unit(other))
    right = [one, radius * unit(other), normal * (axis @ normal)]
    solid = turned(occ, centre + np.array([one, 0 * one, right[2]]), centre, normal, angle)
    if np.abs(np.array([one, other, axis]) - right).max() > _EXACT:
        shear = np.linalg.solve(right, [one, other, axis]).T
        occ.affineTransform(solid, np.column_stack([shear, centre - shear @ centre]).ravel())
    return solid


def _is_straight(sections: Floats) -> bool:
    shares = np.linspace(0, 1, len(sections))[:, None, None]
    return bool(
        np.abs(sections[0] + shares * (sections[-1] - sections[0]) - sections).max() < _EXACT
    )


def _rotation(sections: Floats) -> tuple[Floats, Floats, float] | None:
    """Find the centre, axis and angle of the turn that takes the first polygon to all others."""
    start, *others = sections[[0, len(sections) // 3, 2 * len(sections) // 3], 0]
    one, other = np.array(others) - start
    if np.linalg.norm(normal := np.cross(one, other)) < _EXACT:
        return None
    arm = np.cross(one @ one * other - other @ other * one, normal) / (2 * normal @ normal)
    axis, arms = unit(normal), sections - (start + arm)
    outward = np.array([unit(across(each, axis)) for each in arms[:, 0]])
    frames = np.stack([outward, np.cross(axis, outward), np.broadcast_to(axis, outward.shape)], 2)
    local = arms @ frames
    if np.abs(local - local[0]).max() > 10 * _EXACT or np.abs(local[..., 1]).max() > 10 * _EXACT:
        return None
    angle = np.arccos(np.clip((outward[1:] * outward[:-1]).sum(axis=1), -1, 1)).sum()
    return start + arm, axis, 2 * math.pi if angle > 2 * math.pi - 1e-6 else float(angle)


def _lofted(occ: Any, sections: Floats, ruled: bool) -> list[Entity]:
    loops = [_loop(occ, section) for section in sections]
    options = {} if ruled else {"maxDegree": 5, "parametrization": "IsoParametric"}
    return _solids(occ.addThruSections(loops, makeSolid=True, makeRuled=ruled, **options))


def _loop(occ: Any, polygon: Floats) -> int:
    points = [occ.addPoint(*corner) for corner in polygon]
    ends = zip(points, points[1:] + points[:1], strict=True)
    return int(occ.addCurveLoop([occ.addLine(*pair) for pair in ends]))


def _solids(entities: list[Entity]) -> list[Entity]:
    return [entity for entity in entities if entity[0] == 3]

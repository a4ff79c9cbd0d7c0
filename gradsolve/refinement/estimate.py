"""Estimate the error of each site's maximum. docs/method.md describes the estimate."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.effective.regions import SURFACE, is_smooth
from gradsolve.fem.stress import superposed
from gradsolve.mesh.grading import UNGRADED, Grading
from gradsolve.refinement import constants as fitted
from gradsolve.refinement.level import Error, Level
from gradsolve.refinement.ranking import Ranking
from gradsolve.refinement.settling import unsettled
from gradsolve.refinement.surroundings import surroundings


def estimated(level: Level, before: Level | None = None) -> Level:
    """Return the level with each site's error. `before` is the level on the mesh before."""
    found, grading, problem, errors = level.maxima, level.grading, level.problem, {}
    assert grading
    ranking, root_ends = Ranking.of(level), _root_ends(grading, problem.model.roots)
    for key, maximum in found.by_site.items():
        if maximum.value <= 1e-9 * found.peak:
            errors[key] = Error(0.0)
            continue
        at_maximum, vertices = grading.level_at(maximum.position, key), ranking.vertices(key)
        at_corner = not is_smooth(key) and _is_near(grading, grading.corners, maximum.position)
        rates = fitted.CORNER if at_corner else fitted.SOLID
        solid = [rate._replace(floor=problem.floor_factor * rate.floor) for rate in rates]
        if at_corner and _is_near(grading, root_ends, maximum.position):
            solid = list(fitted.ROOT_END)
        own, measured = _refinement_error(level, before, key, solid)
        if measured:
            vertices = vertices[grading.vertex_levels[vertices] < at_maximum]
        elif (even := ranking.even_at(key, maximum)) < problem.case.tolerance:
            own, measured = even, (at_maximum, maximum.value)
            vertices = np.flatnonzero(ranking.on_surface(0)) if key == SURFACE else vertices
        rivals = float(ranking.bounds[vertices].max(initial=0) / maximum.value - 1)
        guess = max(
            rivals, fitted.RISE_ALONG_LINE[1], fitted.POLLUTION * found.peak / maximum.value
        )
        guess = guess if grading.core.dimension == 3 and key != SURFACE else 1.0
        errors[key] = Error(own or guess, rivals, 0.0, _cut_error(level, key), measured, at_corner)
    level = replace(level, errors=errors)
    if problem.is_refined_whole or not found.peak or grading.level == UNGRADED:
        return level
    return _with_surroundings(level, ranking)


def _with_surroundings(level: Level, ranking: Ranking) -> Level:
    """Add the error from the coarser mesh round each site that is refined, or is about to be."""
    found, errors, grading = level.maxima.by_site, dict(level.errors), ranking.grading
    if not (keys := {*unsettled(level), *(key for key in errors if errors[key].measured)}):
        return level
    vertices = {key: ranking.highest(key, found[key]) for key in sorted(keys)}
    sizes = np.abs(level.problem.loading.service.load_ranges).max(axis=0)
    stresses = [
        superposed([x], [size]) for x, size in zip(level.stresses.channels, sizes, strict=True)
    ]
    around = surroundings(grading, stresses, vertices, level.problem)
    for key, each in around.items():
        if errors[key].at_corner:
            around[key] = replace(each, shares=level.problem.corner_factor * each.shares)
        error = around[key].error(grading.level_at(found[key].position, key))
        errors[key] = replace(errors[key], surroundings=error)
    return replace(level, errors=errors, surroundings=around)


def _root_ends(grading: Grading, roots: frozenset[int]) -> Ints:
    """Return the corners of a solid's weld lines at which a root ends."""
    if not (roots and len(grading.corners)):
        return grading.corners[:0]
    ends = np.concatenate([grading.core.line_pieces(line)[:, [0, -1]].ravel() for line in roots])
    return np.intersect1d(grading.corners, np.flatnonzero(np.bincount(ends) == 1))


def _is_near(grading: Grading, corners: Ints, position: Floats) -> bool:
    """Return whether a point is near one of some corners of the weld lines."""
    gaps = np.linalg.norm(grading.core.points[corners] - position, axis=1)
    return bool(gaps.min(initial=np.inf) < fitted.CORNER_REACH * grading.length)


def _refinement_error(
    level: Level, before: Level | None, key: int, rates: Sequence[fitted.Rate] = fitted.SOLID
) -> tuple[float, tuple[int, float] | None]:
    """Return a site's error from its change since a coarser level, and its `Error.measured`.

    They are 0 and None if it has not been refined. The `rates` are used in a solid.
    """
    if not (level.grading and before and before.grading):
        return 0.0, None
    maximum, known = level.maxima.by_site[key], before.errors.get(key, Error())
    now, earlier = (x.level_at(maximum.position, key) for x in (level.grading, before.grading))
    if now < 1 or earlier < 0 or (now <= earlier and not known.measured):
        return 0.0, None
    plane = fitted.PLANE_TIP if maximum.at_tip else fitted.PLANE_SURFACE
    solid = rates[min(now, 3) - 1]
    share, least, factor = plane if level.grading.core.dimension == 2 else solid
    error = least * factor ** (now - 1)
    coarser = before.maxima.value(key)
    if now <= earlier and known.measured:
        if now <= known.measured[0]:  # it was left as it was, so it has kept its error
            return max(error, known.refinement), known.measured
        coarser = known.measured[1]  # it has moved to a stretch that was refined as its rival
    return max(error, share * abs(1 - coarser / maximum.value)), (now, maximum.value)


def _cut_error(level: Level, key: int) -> float:
    if level.cut_errors is None:
        return 0.0
    mesh = level.stresses.mesh
    nodes = np.arange(mesh.vertex_count) if is_smooth(key) else mesh.line_pieces(key).ravel()
    gaps = np.linalg.norm(mesh.points[nodes] - level.maxima.by_site[key].position, axis=1)
    return float(level.cut_errors[nodes[gaps.argmin()]])

"""Estimate each site's error, and say which sites have converged."""

from dataclasses import replace

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.assessment.level import Error, Level
from gradsolve.assessment.loading import Loading
from gradsolve.assessment.ranking import LEAST_MARGIN, Ranking
from gradsolve.assessment.regions import SURFACE, is_smooth
from gradsolve.assessment.surroundings import surroundings
from gradsolve.case.case import Case
from gradsolve.fatigue.curve import STEEL_BAND, STEEL_ROOTS
from gradsolve.fem.stress import mixed
from gradsolve.geometry.model import Model
from gradsolve.mesh.grading import UNGRADED, Grading

_Rates = dict[int, tuple[float, float, float]]  # by the level

# The error is estimated as a share of the change from the mesh before. Two meshes can agree by
# chance, so it is never less than what meshes of that level can have. Each row holds that share,
# the least error at level 1, and its factor for each further level.
_PLANE_TIP = (1 / 3, 5e-4, 1 / 8)  # the error falls about tenfold with each level
_PLANE_SURFACE = (1.0, 6e-3, 1 / 5)
_SOLID = {1: (1.0, 0.04, 1.0), 2: (0.5, 0.014, 1 / 2), 3: (1.0, 0.014, 1 / 2)}  # from that level
# At a corner of a weld line the error falls more slowly, and the surroundings count for more.
_CORNER = {1: (1.0, 0.04, 1.0), 2: (0.5, 0.0129, 0.62), 3: (1.0, 0.0129, 0.62)}
# Where a root ends on a free face, the value still wanders by 2 % up to level 3.
_ROOT_END = {1: (1.0, 0.04, 1.0), 2: (1.0, 0.033, 0.62), 3: (1.0, 0.033, 0.62)}
_FOREIGN_CELLS = 1.35  # on the least error of a solid whose cells another program has shaped
_CORNER_REACH, _SURROUNDINGS_AT_CORNER = 5.0, 5.0  # c; and a factor
_POLLUTION = 0.05  # of the peak: a low site on a coarse mesh can be wrong by so much
_OTHER_SITES = 0.01  # their tolerance, unless the peak's is looser
_NEAR_ROOT = 0.03  # a root so near to governing on the lower curve is taken to do so
_MINOR = 0.2  # a site below this share of the peak is judged against half the peak
_LARGE_PLANE_MESH, SMALL_SOLID = 100_000, 350_000  # unknowns


def estimated(
    loading: Loading, model: Model, level: Level, grading: Grading, before: Level | None = None
) -> Level:
    """The level, with each site's error. `before` is the level on the mesh before."""
    level = replace(level, grading=grading)
    if before:
        level = replace(level, gains=before.gains, roots=before.roots)
    found, ranking, errors = level.maxima, Ranking.of(level, model), {}
    corners, root_ends = grading.corners, _root_ends(grading, level.roots)
    for key, maximum in found.by_site.items():
        if maximum.value <= 1e-9 * found.peak:
            errors[key] = Error(0.0)
            continue
        at_maximum, vertices = grading.level_at(maximum.position, key), ranking.vertices(key)
        at_corner = not is_smooth(key) and _is_near(grading, corners, maximum.position)
        rates = _CORNER if at_corner else _SOLID
        if at_corner and _is_near(grading, root_ends, maximum.position):
            rates = _ROOT_END
        elif model.recovered:
            rates = {k: (x, _FOREIGN_CELLS * least, y) for k, (x, least, y) in rates.items()}
        own, measured = _refinement_error(level, before, key, rates)
        if measured:
            vertices = vertices[grading.vertex_levels[vertices] < at_maximum]
        rivals = float(ranking.bounds[vertices].max(initial=0) / maximum.value - 1)
        guess = max(rivals, LEAST_MARGIN, _POLLUTION * found.peak / maximum.value)
        guess = guess if model.mesh.dimension == 3 and key != SURFACE else 1.0
        errors[key] = Error(own or guess, rivals, 0.0, _cut_error(level, key), measured, at_corner)
    level = replace(level, errors=errors)
    if is_refined_whole(model) or not found.peak or grading.level == UNGRADED:
        return level

    keys = {*unsettled(level, loading.case), *(key for key in errors if errors[key].measured)}
    if not keys:
        return level
    sources = {key: ranking.highest(key, found.by_site[key]) for key in sorted(keys)}
    channels = zip(level.solution.channels, np.abs(loading.service.load_ranges).T, strict=True)
    stresses = [mixed([stress], [sizes.max()]) for stress, sizes in channels]
    around = surroundings(grading, stresses, sources, model.thickness)
    for key, each in around.items():
        if errors[key].at_corner:
            around[key] = replace(each, shares=_SURROUNDINGS_AT_CORNER * each.shares)
        error = around[key].error(grading.level_at(found.by_site[key].position, key))
        errors[key] = replace(errors[key], surroundings=error)
    return replace(level, errors=errors, surroundings=around)


def is_refined_whole(model: Model) -> bool:
    """Whether all cells are refined alike. A plane mesh is, unless it is very large."""
    return model.mesh.dimension == 2 and model.mesh.unknowns < _LARGE_PLANE_MESH


def allowed_error(level: Level, key: int, tolerance: float) -> float:
    """The error, in the unit of its value, within which a site counts as converged."""
    value, peak = level.maxima.value(key), level.maxima.peak
    if value == peak or any(key == rivals[0] for rivals in level.lower_rivals):
        return tolerance * value
    return max(tolerance, _OTHER_SITES) * (value if value > _MINOR * peak else peak / 2)


def is_converged(level: Level, key: int, tolerance: float) -> bool:
    error = level.maxima.value(key) * level.errors[key].total
    return bool(error <= allowed_error(level, key, tolerance))


def unsettled(level: Level, case: Case) -> dict[int, float]:
    """The sites that need a finer mesh, each with the ceiling that its value and error exceed.

    They are those of the wanted sites that have not converged, and any that could displace one.
    If the sites have different curves, so are those that could govern from a lower one.
    """
    worst_first = sorted(level.maxima.by_site, key=level.maxima.value, reverse=True)
    sites = _unsettled_among(worst_first, level, case)
    for rivals in level.lower_rivals:
        for key, ceiling in _unsettled_among(rivals, level, case).items():
            sites[key] = min(ceiling, sites.get(key, ceiling))
    return _undecided_roots(level, case.tolerance) | sites


def _undecided_roots(level: Level, tolerance: float) -> dict[int, float]:
    """Return the roots that are too rough to tell whether one would govern on the lower curve."""
    found = level.maxima
    limit = found.peak * STEEL_ROOTS.design_range / STEEL_BAND.design_range
    values = {key: found.value(key) for key in level.roots}
    if max(values.values(), default=0) > limit:
        return {}
    ceilings = {key: max(limit, x * (1 + max(_NEAR_ROOT, tolerance))) for key, x in values.items()}
    return {k: x for k, x in ceilings.items() if values[k] * (1 + level.errors[k].total) > x}


def _unsettled_among(worst_first: list[int], level: Level, case: Case) -> dict[int, float]:
    found, tolerance = level.maxima, case.tolerance
    wanted = worst_first[: case.analysis.sites or _usual_sites(level, case)]
    sites = {}
    for rank, key in enumerate(worst_first):
        own = wanted[min(rank, len(wanted) - 1)]
        ceiling = found.value(own) + allowed_error(level, own, tolerance)
        # A peak that has not been refined yet may fall, so its near rivals are refined with it.
        may_fall = worst_first[0] in sites and not level.errors[worst_first[0]].measured
        ceiling = min(ceiling, found.peak * (1 - tolerance if may_fall else 1 + tolerance))
        if found.value(key) * (1 + level.errors[key].total) > ceiling:
            sites[key] = ceiling
    return sites


def _usual_sites(level: Level, case: Case) -> int | None:
    """How many sites to converge: in a structure the worst one, and otherwise all, as None."""
    mesh = level.solution.mesh
    structure = case.joint.type in ("cad", "fe_result") or mesh.unknowns > SMALL_SOLID
    return 1 if mesh.dimension == 3 and structure else None


def _root_ends(grading: Grading, roots: frozenset[int]) -> Ints:
    """Return the corners of a solid's weld lines at which a root ends."""
    if not (roots and len(grading.corners)):
        return grading.corners[:0]
    ends = np.concatenate([grading.core.line_pieces(line)[:, [0, -1]].ravel() for line in roots])
    return np.intersect1d(grading.corners, np.flatnonzero(np.bincount(ends) == 1))


def _is_near(grading: Grading, corners: Ints, position: Floats) -> bool:
    """Return whether a point is near one of some corners of the weld lines."""
    gaps = np.linalg.norm(grading.core.points[corners] - position, axis=1)
    return bool(gaps.min(initial=np.inf) < _CORNER_REACH * grading.length)


def _refinement_error(
    level: Level, before: Level | None, key: int, rates: _Rates = _SOLID
) -> tuple[float, tuple[int, float] | None]:
    """A site's error from its change since a coarser level, and its `Error.measured`.

    They are 0 and None if it has not been refined. The `rates` are used in a solid.
    """
    if not (level.grading and before and before.grading):
        return 0.0, None
    maximum, known = level.maxima.by_site[key], before.errors.get(key, Error())
    now, earlier = (x.level_at(maximum.position, key) for x in (level.grading, before.grading))
    if now < 1 or earlier < 0 or (now <= earlier and not known.measured):
        return 0.0, None
    plane = _PLANE_TIP if maximum.at_tip else _PLANE_SURFACE
    solid = rates[min(now, 3)]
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
    mesh = level.solution.mesh
    nodes = np.arange(mesh.vertex_count) if is_smooth(key) else mesh.line_pieces(key).ravel()
    gaps = np.linalg.norm(mesh.points[nodes] - level.maxima.by_site[key].position, axis=1)
    return float(level.cut_errors[nodes[gaps.argmin()]])

"""Say which sites have converged, and which need a finer mesh."""

from gradsolve.fatigue.curve import STEEL_BAND, STEEL_ROOTS
from gradsolve.refinement import constants as fitted
from gradsolve.refinement.level import Level


def is_converged(level: Level, key: int) -> bool:
    """Return whether a site's estimated error is within what is allowed for it."""
    return bool(level.maxima.value(key) * level.errors[key].total <= _allowed_error(level, key))


def unsettled(level: Level) -> dict[int, float]:
    """Return the sites that need a finer mesh, each with the ceiling that it may still exceed.

    They are those of the wanted sites that have not converged, and any that could displace one.
    If the sites have different curves, so are those that could govern from a lower one.
    """
    if level.maxima.peak * (1 + level.error) < level.problem.floor:
        return {}
    sites = _unsettled_among(level.maxima.worst_first, level)
    for rivals in level.lower_rivals:
        for key, ceiling in _unsettled_among(rivals, level).items():
            sites[key] = min(ceiling, sites.get(key, ceiling))
    return _undecided_roots(level) | sites


def _allowed_error(level: Level, key: int) -> float:
    """Return the error, in the unit of its value, within which a site counts as converged."""
    value, peak = level.maxima.value(key), level.maxima.peak
    tolerance = level.problem.case.tolerance
    if value == peak or any(key == rivals[0] for rivals in level.lower_rivals):
        return tolerance * value
    size = value if value > fitted.MINOR_SITE * peak else peak / 2
    return max(tolerance, fitted.OTHER_SITES) * size


def _undecided_roots(level: Level) -> dict[int, float]:
    """Return the roots that are too rough to tell whether one would govern on the lower curve."""
    found, near = level.maxima, max(fitted.NEAR_ROOT, level.problem.case.tolerance)
    limit = found.peak * STEEL_ROOTS.design_range / STEEL_BAND.design_range
    values = {key: found.value(key) for key in level.problem.model.roots}
    if max(values.values(), default=0) > limit:
        return {}
    ceilings = {key: max(limit, value * (1 + near)) for key, value in values.items()}
    return {k: x for k, x in ceilings.items() if values[k] * (1 + level.errors[k].total) > x}


def _unsettled_among(worst_first: list[int], level: Level) -> dict[int, float]:
    """Return those of some sites on one curve that need a finer mesh, with their ceilings."""
    found, case, mesh = level.maxima, level.problem.case, level.stresses.mesh
    sites: dict[int, float] = {}
    large = level.problem.is_structure or mesh.unknowns > fitted.SMALL_SOLID
    wanted = worst_first[: case.analysis.sites or (1 if mesh.dimension == 3 and large else None)]
    for rank, key in enumerate(worst_first):
        own = wanted[min(rank, len(wanted) - 1)]
        ceiling = found.value(own) + _allowed_error(level, own)
        # A peak that has not been refined yet may fall, so its near rivals are refined with it.
        may_fall = worst_first[0] in sites and not level.errors[worst_first[0]].measured
        ceiling = min(
            ceiling, found.peak * (1 - case.tolerance if may_fall else 1 + case.tolerance)
        )
        if found.value(key) * (1 + level.errors[key].total) > ceiling:
            sites[key] = ceiling
    return sites

"""What a worker takes from each result: every site's stress and its margin on the median curve."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from gradsolve.messages import messages_of

if TYPE_CHECKING:
    from gradsolve.assessment.findings import Findings
    from gradsolve.criteria.lives import SiteLife

USUAL_LIFE = 2e6  # cycles, that stand in where no life is required
DECADES = 10.0  # of life, to each side of the required one
MOST_SITES = 64
_STRAIGHT, _SHORTEST = 1e-4, 1e-3  # of a piece of curve: in log₁₀ stress, and in log₁₀ life
_NO_STRESS = 1e-30


def read_sites(found: Findings) -> dict[str, Any]:
    """Return a record of each site, and the warnings one by one.

    A site's `level` is log₁₀ of its utilisation at the required life, on its median curve and with
    no partial factor. Of sites with the same title, the worst counts. One that is only estimated
    counts with its whole error if it is on another curve than the peak, since it may then govern.
    """
    sites: dict[str, dict[str, Any]] = {}
    peak, counts = found.solution.life_at(found.peak), Counter[bool]()
    for site in found.sites:
        life = found.solution.life_at(site)
        on_root_curve = _is_on_root_curve(life)
        if site.title not in sites and counts[on_root_curve] < MOST_SITES:
            counts[on_root_curve] += 1
            is_rough = site.converged is False and on_root_curve != _is_on_root_curve(peak)
            sites[site.title] = {
                "kind": found.solution.role_of(site),
                "stress": site.effective_stress_range,
                "level": _level(life) + is_rough * math.log10(1 + (site.error_estimate or 1)),
                "scatter": _scatter(life),
                "on_root_curve": on_root_curve,
                "shape": _shape_name(life),
            }
            if site.kind == "notch" and len(site.position) == 2:  # its number is the mesher's
                sites[site.title]["tip"] = site.position
    lasts = peak.loading.verdict(peak.verification.on_median).life.design / _required_cycles(peak)
    return {
        "sites": sites,
        "peak_lasts": lasts,  # required lives
        "messages": messages_of(found),
    }


def read_centre(found: Findings) -> dict[str, Any]:
    """Return what `read_sites` does, with the shape of each curve and the level of each weld."""
    lives = (found.solution.life_at(site) for site in reversed(found.sites))
    worst = {_shape_name(life): life for life in lives}
    at_welds = ([x for x in (weld.toe, weld.root) if x] for weld in found.welds)
    peak = found.peak.effective_stress_range or 1
    return read_sites(found) | {
        "shapes": {name: _shape(life) for name, life in worst.items()},
        "of_shells": found.solution.shell_welds is not None,
        "required_cycles": _required_cycles(found.solution.life_at(found.peak)),
        "welds": [max(x.effective_stress_range for x in own) / peak for own in at_welds if own],
    }


def _required_passes(life: SiteLife) -> float:
    cycles = life.verification.cycles
    return life.loading.required_passes(cycles) or USUAL_LIFE / (float(cycles.counts.sum()) or 1)


def _required_cycles(life: SiteLife) -> float:
    return _required_passes(life) * (float(life.verification.cycles.counts.sum()) or 1)


def _level(life: SiteLife, decades: float = 0.0) -> float:
    """Return a site's level for a life that is so many `decades` above the required one."""
    used = life.verification.on_median.utilisation(_required_passes(life) * 10**decades)
    return round(math.log10(max(used, _NO_STRESS)), 9)


def _scatter(life: SiteLife, decades: float = 0.0) -> float:
    """Return the standard deviation of log₁₀ strength. With shear, it is that of both curves."""
    own = life.normal.resistance
    if len(life.verification.parts) == 1 or not life.stress_range:
        return own.curve.deviation or 0.0
    passes = _required_passes(life) * 10**decades
    on_design = life.verification.utilisation(passes) / own.partial_factor
    return max(math.log10(max(on_design, _NO_STRESS)) - _level(life, decades), 0.0) / 2


def _is_on_root_curve(life: SiteLife) -> bool:
    return life.normal.resistance.curve == life.loading.case._sn_curve_of_roots


def _shape_name(life: SiteLife) -> str:
    """Return a name that sites share if their levels grow alike with the life."""
    return " ".join(f"{x.resistance.curve.slope:g}" for x in life.verification.parts)


def _shape(life: SiteLife) -> list[tuple[float, float, float]]:
    """Return corners of a site's curve, each relative to the required life.

    A corner has its decades of life, the rise of the level, and the ratio of the scatter.
    """
    level, scatter = _level(life), _scatter(life)

    def rise(decades: float) -> float:
        return _level(life, decades) - level

    ends = [(x, rise(x)) for x in (-DECADES, 0.0, DECADES)]
    line = [ends[0], *_corners(rise, *ends[:2]), ends[1], *_corners(rise, *ends[1:]), ends[2]]
    return [(x, y, _scatter(life, x) / scatter if scatter else 1.0) for x, y in line]


def _corners(
    line: Callable[[float], float], start: tuple[float, float], end: tuple[float, float]
) -> list[tuple[float, float]]:
    """Return enough points between two on a line that bends one way, to draw it in pieces."""
    middle = (start[0] + end[0]) / 2
    point = middle, line(middle)
    if abs(point[1] - (start[1] + end[1]) / 2) < _STRAIGHT or end[0] - start[0] < _SHORTEST:
        return []
    return [*_corners(line, start, point), point, *_corners(line, point, end)]

"""Find the places of most damage, under a load whose channels are not in proportion.

The largest range may then lie at one place and the damage at another. The load is reduced to a few
constant ranges, its `Patterns`, and σ_eff of each gives the damage everywhere at once.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from gradsolve.arrays import Floats
from gradsolve.assessment.regions import SURFACE, SearchRegions
from gradsolve.assessment.site_maxima import SiteMaxima, SiteMaximum, highest_artefacts
from gradsolve.assessment.solution import Smoother, Solution
from gradsolve.fatigue.cycles import Cycles
from gradsolve.fatigue.patterns import Pattern, Patterns
from gradsolve.fatigue.service import alike, tangents
from gradsolve.geometry.model import Model

_RIVAL = 0.5  # of the peak's severity: a place below this on one mesh cannot govern on any
_MOST_TURNS, _LEAST_GAIN = 4, 2e-4  # of the search for a critical plane


@dataclass(frozen=True, eq=False)
class Point:
    """Where a site has most damage."""

    read: Callable[[Floats], float]  # its value of any σ_eff, given as (signs, nodes)
    stresses: Floats  # its value for each pattern, MPa


@dataclass(frozen=True, eq=False)
class DamageMaxima:
    """The point of most damage at each site, under a non-proportional load.

    The values in `maxima` are severities, not stresses: see `Patterns.severity`.
    """

    maxima: SiteMaxima
    patterns: Patterns
    points: dict[int, Point]  # for each site, and for a surface that rivals them
    worst: float  # damage of one pass
    fields: Floats  # σ_eff of each pattern's load range, (patterns, nodes)

    def fields_of(self, smoother: Smoother, model: Model) -> Floats:
        """The `fields` on another mesh."""
        return pattern_stresses(smoother, self.patterns)

    def found_again(
        self, regions: SearchRegions, solution: Solution, fields: Floats
    ) -> DamageMaxima:
        """The maxima on the next mesh, from its `fields`."""
        return damage_maxima(regions, solution, self.patterns, fields)


def fitted_patterns(
    regions: SearchRegions, solution: Solution, smoother: Smoother, patterns: Patterns
) -> Patterns:
    """The patterns that all meshes use, from the first mesh.

    A history gets one more pattern for each site that could govern: its cycles as counted on that
    site's critical plane.
    """
    if patterns.adds_up:
        return patterns
    for _ in range(0 if patterns.check.variable_curve.has_one_slope else 2):
        patterns = patterns.aimed(_worst(regions, patterns, pattern_stresses(smoother, patterns)))
    found = damage_maxima(regions, solution, patterns, pattern_stresses(smoother, patterns))
    maxima = found.maxima
    rivals = [key for key in found.points if maxima.value(key) >= _RIVAL * maxima.peak]
    planes = _critical_planes(found, smoother, rivals).values()
    more = (patterns.fitted(view, found.worst) for weights, view in planes if weights.any())
    return replace(patterns, each=(*patterns.each, *more))


def site_cycles(found: DamageMaxima, smoother: Smoother) -> dict[int, Cycles]:
    """The cycles of σ_eff at each site."""
    patterns, service, keys = found.patterns, found.patterns.service, list(found.maxima.by_site)
    if service.counts is None:
        planes = _critical_planes(found, smoother, keys)
        return {key: service.cycles(weights) for key, (weights, _) in planes.items()}
    if patterns.blocks:
        group, multiple = patterns.blocks
        stresses = {key: np.maximum(found.points[key].stresses, 0) for key in keys}
        return {key: Cycles(multiple * stresses[key][group], service.counts) for key in keys}
    measure = partial(_measure, smoother, {key: found.points[key] for key in keys})
    rows = service.stresses(measure, [each.load_range for each in patterns.each])
    return {key: service.worst_cycles(rows[key], patterns.check.damage) for key in keys}


def pattern_stresses(smoother: Smoother, patterns: Patterns) -> Floats:
    """σ_eff of each pattern's load range, (patterns, nodes)."""
    return smoother.envelopes([each.load_range for each in patterns.each])


def _worst(regions: SearchRegions, patterns: Patterns, fields: Floats) -> float:
    """The largest damage at the nodes that count."""
    everywhere = (
        fields[:, regions.clear],
        *(tip.along(fields)[1] for tip in regions.tips.values()),
    )
    return max(float(patterns.damage(values).max(initial=0)) for values in everywhere)


def damage_maxima(
    regions: SearchRegions, solution: Solution, patterns: Patterns, fields: Floats
) -> DamageMaxima:
    """Find the point of most damage at each site. `fields` are the `pattern_stresses`."""
    worst = _worst(regions, patterns, fields)
    severity, along = patterns.severity(worst), np.zeros(fields.shape[1])
    at_nodes = patterns.severity(worst, _RIVAL)(fields)

    readers: dict[int, Callable[[Floats], float]] = {}
    located = {}
    for notch_line, tip in regions.tips.items():
        anchors, values = tip.along(fields)
        along[anchors] = severity(values)
        best = along[anchors].argmax()
        section, field = tip.section(anchors[best]), patterns.worst_first(values[:, best])[0]
        readers[notch_line] = section.largest
        located[notch_line] = SiteMaximum.at_notch(section, fields[[field]])
    elsewhere = np.where(regions.clear, at_nodes, 0)
    least = _RIVAL * along.max() if regions.tips else -np.inf
    for key, top in regions.smooth_maxima(at_nodes[None], least).items():
        readers[key], located[key] = top.read, SiteMaximum(top.value, top.value, top.point)

    stresses = np.array([[read(field[None]) for field in fields] for read in readers.values()])
    points = dict(zip(readers, map(Point, readers.values(), stresses), strict=True))
    by_site = {
        key: replace(located[key], value=float(value), largest=readers[key](solution.signed))
        for key, value in zip(readers, severity(stresses.T), strict=True)
    }
    if max(by_site, key=lambda key: by_site[key].value) != SURFACE:
        by_site.pop(SURFACE, None)
    artefacts = highest_artefacts(regions, at_nodes, solution.effective)
    maxima = SiteMaxima(by_site, artefacts, regions.zones, along, elsewhere)
    return DamageMaxima(maxima, patterns, points, worst, fields)


def _measure(
    smoother: Smoother, points: Mapping[int, Point], load_range: Floats
) -> dict[int, float]:
    signed = smoother.signed(load_range)
    return {key: point.read(signed) for key, point in points.items()}


def _critical_planes(
    found: DamageMaxima, smoother: Smoother, keys: list[int]
) -> dict[int, tuple[Floats, Pattern]]:
    """For each site, the weights of the channels in the stress that damages it most, and that view.

    The search starts from the planes of the site's worst patterns. It then counts the cycles on the
    best plane and takes the plane of their equivalent load range, by turns, while that gains.
    """
    patterns, service = found.patterns, found.patterns.service
    count = len(service.values) + 1  # so that a second plane of nearly equal damage is seen
    starts = {key: patterns.worst_first(found.points[key].stresses)[:count] for key in keys}
    offered: dict[int, list[Floats]] = {key: [] for key in keys}
    for number in sorted(set().union(*starts.values())):
        points = {key: found.points[key] for key in keys if number in starts[key]}
        measure = partial(_measure, smoother, points)
        for key, weights in tangents(measure, patterns.each[number].load_range).items():
            if not any(alike(weights, other) for other in offered[key]):
                offered[key].append(weights)

    planes = {}
    for key in keys:
        measure = partial(_measure, smoother, {key: found.points[key]})
        views = ((*patterns.view(weights), weights) for weights in offered[key])
        most, pattern, best = max(views, key=lambda view: view[0])
        for _ in range(_MOST_TURNS if best.any() else 0):
            load_range = patterns.fitted(pattern, most[0]).load_range
            if measure(load_range)[key] <= (1 + _LEAST_GAIN) * (best @ load_range):
                break
            more, seen = patterns.view(turned := tangents(measure, load_range)[key])
            if more <= most:
                break
            most, pattern, best = more, seen, turned
        planes[key] = best, pattern
    return planes

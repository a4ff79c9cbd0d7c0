"""The criterion of the critical plane, for a load whose channels are not in proportion.

The largest range may then lie at one place and the damage at another. The load is reduced to a few
constant ranges, its `Patterns`, and σ_eff of each gives the damage everywhere at once.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Self

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.criteria.criterion import Criterion
from gradsolve.effective.maxima import (
    Reading,
    SiteMaxima,
    SiteMaximum,
    highest_artefacts,
    without_low_surface,
)
from gradsolve.effective.regions import SearchRegions
from gradsolve.effective.smoother import Smoother, Stresses
from gradsolve.fatigue.cycles import Cycles
from gradsolve.fatigue.patterns import Pattern, Patterns
from gradsolve.fatigue.service import alike, tangents
from gradsolve.geometry.model import Model

_RIVAL = 0.5  # of the peak's severity: a place below this on one mesh cannot govern on any
_STEEPEST = 5  # the slope by which a damage grows with the stress, at most
# A solid keeps a view of a history that is this near to the worst, at each place above this share
# of the peak. The first mesh may be several times too low at a root.
_NEARLY, _FAR_BELOW = 0.99, 0.25
_MOST_TURNS, _LEAST_GAIN = 4, 2e-4  # of the search for a critical plane


@dataclass(frozen=True, eq=False)
class CriticalPlane(Criterion):
    """Count the cycles on each site's plane of most damage.

    The values of its maxima are severities, not stresses: see `Patterns.severity`.
    """

    fit: Patterns | None = None

    @cached_property
    def patterns(self) -> Patterns:
        """The load as a few constant ranges."""
        return self.fit or Patterns.of(self.loading.service, self.loading.resistance)

    def fitted(self, regions: SearchRegions, stresses: Stresses, smoother: Smoother) -> Self:
        return replace(self, fit=fitted_patterns(regions, stresses, smoother, self.patterns))

    def fields(self, smoother: Smoother, model: Model) -> Floats:
        return pattern_stresses(smoother, self.patterns)

    def maxima(
        self, ranges: SiteMaxima, stresses: Stresses, fields: Floats, before: SiteMaxima | None
    ) -> SiteMaxima:
        return _damage_maxima(ranges.regions, stresses, self.patterns, fields)

    def severities(
        self, stresses: Stresses, smoother: Smoother, model: Model, nodes: Ints
    ) -> Floats:
        damage = self.patterns.damage(self.fields(smoother, model)[:, nodes])
        return damage ** (1 / _STEEPEST)

    def is_absolute(self, model: Model) -> bool:
        return self.loading.resistance.variable_curve.has_one_slope and not self.gains(model)

    def cycles(self, maxima: SiteMaxima, smoother: Callable[[], Smoother]) -> dict[int, Cycles]:
        readings = {key: maxima.readings[key] for key in maxima.by_site}
        return site_cycles(self.patterns, readings, smoother())

    def largest_range(self, maximum: SiteMaximum, cycles: Cycles) -> float:
        """Return the larger range: counting may find one just above those that were solved."""
        return max(cycles.largest, maximum.largest)


def fitted_patterns(
    regions: SearchRegions, stresses: Stresses, smoother: Smoother, patterns: Patterns
) -> Patterns:
    """Return the patterns that all meshes use, from the first mesh.

    A history gets one more pattern for each site that could govern: its cycles as counted on that
    site's critical plane. A solid then keeps only the patterns that it needs.
    """
    if patterns.adds_up:
        return patterns
    for _ in range(0 if patterns.resistance.variable_curve.has_one_slope else 2):
        patterns = patterns.aimed(_worst(regions, patterns, pattern_stresses(smoother, patterns)))
    fields = pattern_stresses(smoother, patterns)
    found = _damage_maxima(regions, stresses, patterns, fields)
    worst = _worst(regions, patterns, fields)
    rivals = {
        key: x for key, x in found.readings.items() if found.value(key) >= _RIVAL * found.peak
    }
    planes = _critical_planes(patterns, rivals, smoother).values()
    more = (patterns.fitted(view, worst) for weights, view in planes if weights.any())
    patterns = replace(patterns, each=(*patterns.each, *more))
    if regions.mesh.dimension == 2:
        return patterns
    return _needed(patterns, _where_counted(regions, pattern_stresses(smoother, patterns)))


def _needed(patterns: Patterns, stresses: Floats) -> Patterns:
    """Return few views of a history that are as severe as all, wherever that could matter."""
    curve, worst = patterns.resistance.variable_curve, float(patterns.damage(stresses).max())
    if not worst:
        return patterns
    own = stresses / np.array([[each.stress_for(curve, worst)] for each in patterns.each])
    highest = own.max(axis=0)
    serves, kept = (own >= _NEARLY * highest)[:, highest >= _FAR_BELOW * highest.max()], []
    while serves.size:
        kept.append(best := int(serves.sum(axis=1).argmax()))
        serves = serves[:, ~serves[best]]
    kept.append(int(own.max(axis=1).argmax()))
    return replace(patterns, each=tuple(patterns.each[k] for k in sorted(set(kept))))


def site_cycles(
    patterns: Patterns, readings: dict[int, Reading], smoother: Smoother
) -> dict[int, Cycles]:
    """Count the cycles of σ_eff at each of the sites that `readings` has."""
    service = patterns.service
    if service.counts is None:
        planes = _critical_planes(patterns, readings, smoother)
        return {key: service.cycles(weights) for key, (weights, _) in planes.items()}
    if patterns.blocks:
        group, multiple = patterns.blocks
        stresses = {key: np.maximum(each.stresses, 0) for key, each in readings.items()}
        return {key: Cycles(multiple * stresses[key][group], service.counts) for key in readings}
    measure = partial(_measure, smoother, readings)
    rows = service.stresses(measure, [each.load_range for each in patterns.each])
    return {key: service.worst_cycles(rows[key], patterns.resistance.damage) for key in readings}


def pattern_stresses(smoother: Smoother, patterns: Patterns) -> Floats:
    """Return σ_eff under each pattern's load range, (patterns, nodes)."""
    return smoother.envelopes([each.load_range for each in patterns.each])


def _worst(regions: SearchRegions, patterns: Patterns, fields: Floats) -> float:
    """Return the largest damage at the nodes that count."""
    return float(patterns.damage(_where_counted(regions, fields)).max(initial=0))


def _where_counted(regions: SearchRegions, fields: Floats) -> Floats:
    """Return the fields at the nodes that are clear of the notches, and along each notch."""
    along = (tip.along(fields)[1] for tip in regions.tips.values())
    return np.hstack([fields[:, regions.clear], *along])


def _damage_maxima(
    regions: SearchRegions, stresses: Stresses, patterns: Patterns, fields: Floats
) -> SiteMaxima:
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

    there = np.array([[read(field[None]) for field in fields] for read in readers.values()])
    readings = dict(zip(readers, map(Reading, readers.values(), there), strict=True))
    by_site = {
        key: replace(located[key], value=float(value), largest=readers[key](stresses.signed))
        for key, value in zip(readers, severity(there.T), strict=True)
    }
    artefacts = highest_artefacts(regions, at_nodes, stresses.effective)
    return SiteMaxima(regions, without_low_surface(by_site), artefacts, along, elsewhere, readings)


def _measure(
    smoother: Smoother, readings: dict[int, Reading], load_range: Floats
) -> dict[int, float]:
    """Return σ_eff at each site under one load range."""
    signed = smoother.signed(load_range)
    return {key: each.read(signed) for key, each in readings.items()}


def _critical_planes(
    patterns: Patterns, readings: dict[int, Reading], smoother: Smoother
) -> dict[int, tuple[Floats, Pattern]]:
    """Find each site's plane of most damage: the channels' weights on it, and its pattern.

    The search starts from the planes of the site's worst patterns. It then counts the cycles on the
    best plane and takes the plane of their equivalent load range, by turns, while that gains.
    """
    keys = list(readings)
    count = len(patterns.service.values) + 1  # so that a plane of nearly equal damage is seen
    starts = {key: patterns.worst_first(readings[key].stresses)[:count] for key in keys}
    offered: dict[int, list[Floats]] = {key: [] for key in keys}
    for number in sorted(set().union(*starts.values())):
        points = {key: readings[key] for key in keys if number in starts[key]}
        measure = partial(_measure, smoother, points)
        for key, weights in tangents(measure, patterns.each[number].load_range).items():
            if not any(alike(weights, other) for other in offered[key]):
                offered[key].append(weights)

    planes = {}
    for key in keys:
        measure = partial(_measure, smoother, {key: readings[key]})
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

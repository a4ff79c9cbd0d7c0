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
from gradsolve.assessment.places import SURFACE, Places
from gradsolve.assessment.solution import Smoother, Solution
from gradsolve.assessment.survey import Reading, Survey, highest_artefacts
from gradsolve.fatigue.cycles import Cycles
from gradsolve.fatigue.patterns import Patterns
from gradsolve.fatigue.service import alike, tangents

_RIVAL = 0.5  # of the peak's severity: a place below this on one mesh cannot govern on any
_MOST_TURNS, _LEAST_GAIN = 4, 2e-4  # of the search for a critical plane


@dataclass(frozen=True, eq=False)
class Point:
    """Where a site has most damage."""

    read: Callable[[Floats], float]  # its value of any σ_eff, given as (signs, nodes)
    stresses: Floats  # its value for each pattern, MPa


@dataclass(frozen=True, eq=False)
class DamageSurvey:
    """The values of its survey are severities, not stresses: see `Patterns.severity`."""

    survey: Survey
    patterns: Patterns
    points: dict[int, Point]  # for each reading, and for a surface that rivals them
    worst: float  # damage of one pass


def survey_damage(
    places: Places, solution: Solution, smoother: Smoother, patterns: Patterns, first: bool
) -> DamageSurvey:
    """On the `first` mesh, the views of a history are turned towards the places that matter."""
    if patterns.adds_up or not first:
        return _survey(places, solution, smoother, patterns)
    for _ in range(0 if patterns.check.variable_curve.has_one_slope else 2):
        patterns = patterns.aimed(_worst(places, patterns, pattern_stresses(smoother, patterns)))
    found = _survey(places, solution, smoother, patterns)
    survey = found.survey
    rivals = [key for key in found.points if survey.value(key) >= _RIVAL * survey.peak]
    planes = _critical_planes(found, smoother, rivals).values()
    more = (patterns.view(weights, found.worst) for weights in planes if weights.any())
    return _survey(places, solution, smoother, replace(patterns, each=(*patterns.each, *more)))


def site_cycles(found: DamageSurvey, smoother: Smoother) -> dict[int, Cycles]:
    """The cycles of σ_eff at each site."""
    patterns, service, keys = found.patterns, found.patterns.service, list(found.survey.readings)
    if service.counts is None:
        planes = _critical_planes(found, smoother, keys)
        return {key: service.cycles(weights) for key, weights in planes.items()}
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


def _worst(places: Places, patterns: Patterns, fields: Floats) -> float:
    """The largest damage at the nodes that count."""
    everywhere = (fields[:, places.clear], *(tip.along(fields)[1] for tip in places.tips.values()))
    return max(float(patterns.damage(values).max(initial=0)) for values in everywhere)


def _survey(
    places: Places, solution: Solution, smoother: Smoother, patterns: Patterns
) -> DamageSurvey:
    fields = pattern_stresses(smoother, patterns)
    worst = _worst(places, patterns, fields)
    severity, along = patterns.severity(worst), np.zeros(fields.shape[1])
    at_nodes = patterns.severity(worst, _RIVAL)(fields)

    readers: dict[int, Callable[[Floats], float]] = {}
    located = {}
    for ridge, tip in places.tips.items():
        anchors, values = tip.along(fields)
        along[anchors] = severity(values)
        best = along[anchors].argmax()
        section, field = tip.section(anchors[best]), patterns.worst_first(values[:, best])[0]
        readers[ridge], located[ridge] = section.largest, Reading.at_notch(section, fields[[field]])
    elsewhere = np.where(places.clear, at_nodes, 0)
    if places.clear.any() and elsewhere.max() >= _RIVAL * along.max():
        top = places.maximum_elsewhere(at_nodes[None])
        readers[SURFACE], located[SURFACE] = top.read, Reading(top.value, top.value, top.point)

    stresses = np.array([[read(field[None]) for field in fields] for read in readers.values()])
    points = dict(zip(readers, map(Point, readers.values(), stresses), strict=True))
    readings = {
        key: replace(located[key], value=float(value), largest=readers[key](solution.signed))
        for key, value in zip(readers, severity(stresses.T), strict=True)
    }
    if max(readings, key=lambda key: readings[key].value) != SURFACE:
        readings.pop(SURFACE, None)
    artefacts = highest_artefacts(places, at_nodes, solution.effective)
    survey = Survey(readings, artefacts, places.zones, along, elsewhere)
    return DamageSurvey(survey, patterns, points, worst)


def _measure(smoother: Smoother, points: Mapping[int, Point], chord: Floats) -> dict[int, float]:
    signed = smoother.signed(chord)
    return {key: point.read(signed) for key, point in points.items()}


def _critical_planes(found: DamageSurvey, smoother: Smoother, keys: list[int]) -> dict[int, Floats]:
    """For each site, the weights of the channels in the stress that damages it most.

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

    def harm(weights: Floats) -> tuple[float, float]:
        cycles = service.cycles(weights)
        return patterns.check.damage(cycles), cycles.largest

    planes = {}
    for key in keys:
        measure = partial(_measure, smoother, {key: found.points[key]})
        harms = [harm(weights) for weights in offered[key]]
        best, most = offered[key][harms.index(max(harms))], max(harms)
        for _ in range(_MOST_TURNS if best.any() else 0):
            chord = patterns.view(best, most[0]).load_range
            if measure(chord)[key] <= (1 + _LEAST_GAIN) * (best @ chord):
                break
            turned = tangents(measure, chord)[key]
            if (more := harm(turned)) <= most:
                break
            best, most = turned, more
        planes[key] = best
    return planes

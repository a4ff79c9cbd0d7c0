"""Read the effective stress of one solution: at each notch, and on the rest of the surface."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gradsolve.arrays import Floats
from gradsolve.assessment.places import REACH, SURFACE, Places, Tip
from gradsolve.assessment.solution import Solution
from gradsolve.fem.distance import Neighbourhood


@dataclass(frozen=True, eq=False)
class Reading:
    """A maximum of σ_eff, MPa; or in a `DamageSurvey`, of the severity."""

    value: float
    largest: float  # the largest range of σ_eff there, MPa
    position: Floats  # on the notch's tip, if there is a notch
    at_tip: bool = False  # whether the maximum itself is within c of that tip

    @classmethod
    def at_notch(cls, tip: Tip, fields: Floats) -> Reading:
        found = tip.maximum(fields)
        nearest = tip.reach.nearest(found.point)
        at_tip = np.linalg.norm(found.point - nearest) < tip.reach.radius / REACH
        return cls(found.value, found.value, nearest, bool(at_tip))


@dataclass(frozen=True, eq=False)
class Survey:
    """All maxima of one solution."""

    readings: dict[int, Reading]  # by ridge, and at SURFACE if the peak is there
    artefacts: dict[str, Reading]  # beside each idealised load or support, by its key
    zones: dict[str, Neighbourhood]  # where each of those disturbs the stress
    along_notches: Floats  # at each node of a notch: the largest σ_eff in reach of it
    elsewhere: Floats  # σ_eff at each node that is clear of notches and artefacts, or else 0

    @property
    def peak(self) -> float:
        return max(reading.value for reading in self.readings.values())

    def value(self, key: int) -> float:
        """The largest σ_eff at a ridge, or on the SURFACE even if the peak is not there."""
        return self.readings[key].value if key in self.readings else float(self.elsewhere.max())

    @property
    def highest(self) -> Reading:
        """The reading that has the peak."""
        return max(self.readings.values(), key=lambda reading: reading.value)

    def scaled(self, factor: float) -> Survey:
        def grown(readings: dict[Any, Reading]) -> dict[Any, Reading]:
            return {
                key: replace(each, value=factor * each.value, largest=factor * each.largest)
                for key, each in readings.items()
            }

        on_nodes = (factor * self.along_notches, factor * self.elsewhere)
        return Survey(grown(self.readings), grown(self.artefacts), self.zones, *on_nodes)


def survey(places: Places, solution: Solution) -> Survey:
    """Find the maxima of the largest range."""
    effective = solution.effective
    readings, along_notches = {}, np.zeros_like(effective)
    for ridge, tip in places.tips.items():
        readings[ridge] = Reading.at_notch(tip, solution.signed)
        np.maximum.at(along_notches, tip.anchors, effective[tip.nodes])
    elsewhere = np.where(places.clear, effective, 0)
    if places.clear.any() and all(elsewhere.max() > each.value for each in readings.values()):
        found = places.maximum_elsewhere(solution.signed)
        readings[SURFACE] = Reading(found.value, found.value, found.point)
    artefacts = highest_artefacts(places, effective, effective)
    return Survey(readings, artefacts, places.zones, along_notches, elsewhere)


def highest_artefacts(places: Places, values: Floats, ranges: Floats) -> dict[str, Reading]:
    """The node with the highest value beside each idealised load or support."""
    highest = {name: nodes[values[nodes].argmax()] for name, nodes in places.disturbed.items()}
    return {
        name: Reading(float(values[node]), float(ranges[node]), places.mesh.points[node])
        for name, node in highest.items()
    }

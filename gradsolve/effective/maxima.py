"""Find the maxima of the effective stress: at each notch, and on the rest of the surface."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from gradsolve.arrays import Floats
from gradsolve.effective.regions import REACH, SURFACE, SearchRegions, Tip


@dataclass(frozen=True, eq=False)
class SiteMaximum:
    """A maximum of σ_eff, MPa; or of the severity, under a criterion that has its own."""

    value: float
    largest: float  # the largest range of σ_eff there, MPa
    position: Floats  # on the notch's tip, if there is a sharp one
    at_tip: bool = False  # whether the maximum itself is within c of that tip

    @classmethod
    def at_notch(cls, tip: Tip, fields: Floats) -> SiteMaximum:
        found = tip.maximum(fields)
        if tip.rounded:
            return cls(found.value, found.value, found.point, at_tip=True)
        nearest = tip.reach.nearest(found.point)
        at_tip = np.linalg.norm(found.point - nearest) < tip.reach.radius / REACH
        return cls(found.value, found.value, nearest, bool(at_tip))


@dataclass(frozen=True, eq=False)
class Reading:
    """How to read any field at a site's worst point, and what a criterion's fields have there."""

    read: Callable[[Floats], float]  # takes σ_eff as (signs, nodes)
    stresses: Floats  # a value for each field, MPa


@dataclass(frozen=True, eq=False)
class SiteMaxima:
    """The maximum at each site of one mesh, and the maxima that are artefacts."""

    regions: SearchRegions
    by_site: dict[int, SiteMaximum]  # by notch line or rounding; and SURFACE, if it is the peak
    artefacts: dict[str, SiteMaximum]  # beside each idealised load or support, by its name
    along_notches: Floats  # at each node of a notch: the largest value in reach of it
    elsewhere: Floats  # the value at each node that is clear of notches and artefacts, or else 0
    readings: dict[int, Reading] = field(default_factory=dict)  # if several fields rank the sites
    modes: dict[int, Floats] = field(default_factory=dict)  # each site's normal and shear range

    @property
    def peak(self) -> float:
        """The highest value of any site."""
        return self.highest.value

    @property
    def highest(self) -> SiteMaximum:
        """The maximum of the site that has the peak."""
        return max(self.by_site.values(), key=lambda maximum: maximum.value)

    @property
    def worst_first(self) -> list[int]:
        """The keys of the sites, from the highest value to the lowest."""
        return sorted(self.by_site, key=self.value, reverse=True)

    def value(self, key: int) -> float:
        """Return the maximum at a notch line, or on the SURFACE even if the peak is not there."""
        return self.by_site[key].value if key in self.by_site else float(self.elsewhere.max())

    def scaled(self, factor: float) -> SiteMaxima:
        """Return the maxima under `factor` times the load."""

        def grown(by_site: dict[Any, SiteMaximum]) -> dict[Any, SiteMaximum]:
            return {
                key: replace(each, value=factor * each.value, largest=factor * each.largest)
                for key, each in by_site.items()
            }

        on_nodes = (factor * self.along_notches, factor * self.elsewhere)
        modes = {key: factor * both for key, both in self.modes.items()}
        return SiteMaxima(
            self.regions, grown(self.by_site), grown(self.artefacts), *on_nodes, {}, modes
        )


def site_maxima(regions: SearchRegions, fields: Floats) -> SiteMaxima:
    """Find each site's largest value of any of the fields, (fields, nodes)."""
    values = fields.max(axis=0)
    along_notches = np.zeros_like(values)
    for tip in regions.tips.values():
        np.maximum.at(along_notches, tip.anchors, values[tip.nodes])
    by_site = located(regions, dict.fromkeys([*regions.tips, SURFACE], fields))
    artefacts = highest_artefacts(regions, values, values)
    return SiteMaxima(
        regions, by_site, artefacts, along_notches, np.where(regions.clear, values, 0)
    )


def located(regions: SearchRegions, fields: dict[int, Floats]) -> dict[int, SiteMaximum]:
    """Find the highest point of each notch's own fields, and of the SURFACE's fields elsewhere."""
    found = {key: SiteMaximum.at_notch(tip, fields[key]) for key, tip in regions.tips.items()}
    highest = max((each.value for each in found.values()), default=-np.inf)
    for key, top in regions.smooth_maxima(fields[SURFACE], highest).items():
        found[key] = SiteMaximum(top.value, top.value, top.point)
    return found


def without_low_surface(by_site: dict[int, SiteMaximum]) -> dict[int, SiteMaximum]:
    """Drop the SURFACE from the sites, unless it is the highest."""
    highest = max(by_site, key=lambda key: by_site[key].value)
    return {key: each for key, each in by_site.items() if key != SURFACE or key == highest}


def highest_artefacts(
    regions: SearchRegions, values: Floats, ranges: Floats
) -> dict[str, SiteMaximum]:
    """Find the node with the highest value beside each idealised load or support."""
    highest = {name: nodes[values[nodes].argmax()] for name, nodes in regions.disturbed.items()}
    return {
        name: SiteMaximum(float(values[node]), float(ranges[node]), regions.mesh.points[node])
        for name, node in highest.items()
    }

"""From the sites' levels to failure, lives and the crack site.

A site fails where its level, plus log₁₀ of the load's factor, plus the rise of its curve's shape
up to the life, exceeds σ·Z. σ is its curve's scatter, and Z is standard normal. One Z serves all
sites on a curve, since that scatter is of whole specimens, each broken at its weakest place.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import log_ndtr

from gradsolve.arrays import Floats, Ints
from gradsolve.probability.readings import DECADES
from gradsolve.probability.samples import CURVES
from gradsolve.probability.surrogate import SiteRecord

_TIE = 1e-6  # of a margin, which orders the sites whose lives are all unlimited


@dataclass(frozen=True)
class Strength:
    """How the sites on one curve resist. Lives are in decades above the required one."""

    curve: int  # which of the independent strengths it takes
    scatter: float
    decades: tuple[float, ...]  # the corners of its shape
    rises: tuple[float, ...]  # of the level, at those
    widenings: tuple[float, ...]  # of the scatter there, which differs from 1 only with shear

    @classmethod
    def of(
        cls, site: SiteRecord, shapes: Mapping[str, Sequence[Sequence[float]]], scatters: bool
    ) -> "Strength":
        """Make a site's strength. Unless it `scatters`, it is that of the median curve."""
        corners = shapes.get(site.shape) or next(iter(shapes.values()))
        return cls(int(site.on_root_curve), site.scatter * scatters, *zip(*corners, strict=True))

    def rise(self, decades: Floats | float) -> Floats:
        return np.asarray(np.interp(decades, self.decades, self.rises))

    def life(self, margins: Floats) -> Floats:
        """Return the life of a site with these margins, its level less its strength."""
        rises = np.array(self.rises) + 1e-12 * np.array(self.decades)  # a cut-off is flat
        return np.asarray(np.interp(-margins, rises, self.decades, right=DECADES))

    def log_survival(self, levels: Floats, decades: Floats | float) -> Floats:
        """Return the logarithm of the chance that a site with these levels reaches these lives."""
        margins = levels + self.rise(decades)
        if not self.scatter:
            return np.where(margins > 0, -np.inf, 0.0)
        scatter = self.scatter * np.interp(decades, self.decades, self.widenings)
        return np.asarray(log_ndtr(-margins / scatter))


@dataclass(frozen=True, eq=False)
class LimitState:
    """The sites of some samples, with all that decides whether they fail."""

    strengths: list[Strength]  # of each site
    levels: Floats  # (geometries, sites)
    geometry_of: Ints  # of each sample
    log_scales: Floats  # of each sample's load
    required: Floats  # each sample's required life, in decades above that of the centre

    def shifted(self, shifts: Floats) -> "LimitState":
        """Return the state with these added to its levels."""
        return replace(self, levels=self.levels + shifts)

    def failure(self, decades: float | None = None) -> Floats:
        """Return each sample's probability to fail within a life, or else its required one."""
        lives = self.required if decades is None else decades
        logs = np.zeros((CURVES, len(self.geometry_of)))
        for strength, levels in self._highest.items():
            own = strength.log_survival(levels, lives)
            logs[strength.curve] = np.minimum(logs[strength.curve], own)
        return np.asarray(-np.expm1(logs.sum(axis=0)))

    def failures_by_site(self) -> Iterator[Floats]:
        """Yield, for each site, each sample's probability that it would fail by itself."""
        for site, strength in enumerate(self.strengths):
            yield -np.expm1(strength.log_survival(self._of_site(site), self.required))

    def margin(self, scores: Floats) -> Floats:
        """Return log₁₀ of each sample's utilisation, for strengths with these normal scores."""
        margins = (
            levels + x.rise(self.required) - x.scatter * scores[:, x.curve]
            for x, levels in self._highest.items()
        )
        return np.asarray(np.max(list(margins), axis=0))

    def cracks_by_site(self, scores: Floats, kinds: Sequence[str], blur: float) -> Iterator[Floats]:
        """Yield, for each site, its share in each sample's first crack.

        Sites of one kind and strength share it if their levels differ by less than `blur`, as a
        mesh's error makes those of mirror images do.
        """
        first, winners = np.full(len(scores), np.inf), np.zeros(len(scores), dtype=int)
        for site, strength in enumerate(self.strengths):
            margins = self._of_site(site) - strength.scatter * scores[:, strength.curve]
            order = strength.life(margins) - _TIE * margins
            winners[order < first], first = site, np.minimum(first, order)
        sorts = list(zip(kinds, self.strengths, strict=True))
        numbers = np.array([sorts.index(each) for each in sorts])
        least = self.levels[self.geometry_of, winners] - blur
        sharing = [
            (numbers[winners] == number) & (self.levels[self.geometry_of, site] >= least)
            for site, number in enumerate(numbers)
        ]
        equals = np.sum(sharing, axis=0)
        return (shares / equals for shares in sharing)

    def _of_site(self, site: int) -> Floats:
        return np.asarray(self.levels[self.geometry_of, site] + self.log_scales)

    @cached_property
    def _highest(self) -> dict[Strength, Floats]:
        """For each strength, each sample's highest level of the sites that have it."""
        return {
            each: self.levels[:, [x == each for x in self.strengths]].max(axis=1)[self.geometry_of]
            + self.log_scales
            for each in dict.fromkeys(self.strengths)
        }

"""The solution on one mesh of the refinement."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from gradsolve.arrays import Floats
from gradsolve.criteria.criterion import Criterion
from gradsolve.criteria.site_curves import Gain
from gradsolve.effective.maxima import SiteMaxima, site_maxima
from gradsolve.effective.regions import SearchRegions
from gradsolve.effective.smoother import Stresses
from gradsolve.errors import InputError
from gradsolve.mesh.grading import Grading
from gradsolve.refinement.problem import Problem
from gradsolve.refinement.surroundings import Surroundings


@dataclass(frozen=True)
class Error:
    """The parts of a site's estimated error, each relative to its value."""

    refinement: float = 1.0  # of the mesh round its maximum; 1 if nothing shows it
    rivals: float = 0.0  # by how much a coarser stretch of its line could be higher
    surroundings: float = 0.0  # of the coarser mesh around it
    cut: float = 0.0  # of the submodels that have held it
    # The level and the value of the maximum, when the first part was last seen as a change.
    measured: tuple[int, float] | None = None
    at_corner: bool = False  # whether the maximum is where its weld line turns, forks or ends

    @property
    def at_maximum(self) -> float:
        """The errors of the maximum itself, together. At a corner the first two have one sign."""
        if self.at_corner:
            return math.hypot(self.refinement + self.surroundings, self.cut)
        return math.hypot(self.refinement, self.surroundings, self.cut)

    @property
    def total(self) -> float:
        return max(self.at_maximum, self.rivals)


@dataclass(frozen=True)
class Step:
    """The peak on one mesh of the refinement."""

    unknowns: int
    effective_stress_range: float
    error_estimate: float | None


@dataclass(frozen=True, eq=False)
class Level:
    """The stresses on one mesh of the refinement, with the sites' maxima and their errors."""

    problem: Problem
    criterion: Criterion
    grading: Grading | None  # that made the mesh, unless the user's is taken as it is
    stresses: Stresses
    fields: Floats  # that the criterion judges, (fields, nodes)
    ranges: SiteMaxima  # of σ_eff
    maxima: SiteMaxima  # of the criterion, which rank the sites
    errors: dict[int, Error]  # of each site
    gains: dict[int, Gain]  # see `Criterion.gains`
    cut_errors: Floats | None = None  # at each node, of the submodels that have held it
    surroundings: dict[int, Surroundings] = field(default_factory=dict)  # of the sites that matter

    @classmethod
    def of(
        cls,
        problem: Problem,
        criterion: Criterion,
        grading: Grading | None,
        stresses: Stresses,
        fields: Floats,
        regions: SearchRegions,
        before: SiteMaxima | None = None,
    ) -> Level:
        """Find the sites' maxima. Their errors are still unknown."""
        ranges = site_maxima(regions, stresses.signed)
        if ranges.peak < 0:
            raise InputError("analysis.equivalent_stress is negative for both signs of the load")
        maxima = criterion.maxima(ranges, stresses, fields, before)
        errors, gains = dict.fromkeys(maxima.by_site, Error()), criterion.gains(problem.model)
        return cls(problem, criterion, grading, stresses, fields, ranges, maxima, errors, gains)

    def followed_by(self, grading: Grading, stresses: Stresses, fields: Floats) -> Level:
        """Return the level of the same problem on the next mesh."""
        regions = SearchRegions.of(self.problem.model, stresses.mesh, grading.length)
        return self.of(
            self.problem, self.criterion, grading, stresses, fields, regions, self.maxima
        )

    @property
    def step(self) -> Step:
        """This mesh's row in the result's table of convergence."""
        return Step(self.stresses.mesh.unknowns, self.maxima.highest.largest, known(self.error))

    @property
    def lower_rivals(self) -> list[list[int]]:
        """For each curve that may lie below another, its sites that could govern, worst first."""
        if not self.gains:  # this is asked once for each site, and a structure has many
            return []
        found = self.maxima
        gains = {key: self.gains.get(key, Gain()) for key in found.by_site}
        least = max(found.value(key) / gain.most for key, gain in gains.items())
        curves, rivals = set(gains.values()), dict[Gain, list[int]]()
        lower = {x for x in curves if any(x.least < other.most for other in curves - {x})}
        for key in sorted(gains, key=found.value, reverse=True):
            most = found.value(key) * (1 + self.errors[key].total) / gains[key].least
            if gains[key] in lower and most >= least:
                rivals.setdefault(gains[key], []).append(key)
        return list(rivals.values())

    @property
    def error(self) -> float:
        """The peak's estimated error. Another site counts if its error could make it the peak."""
        peak, by_site = self.maxima.peak, self.maxima.by_site
        highest = max(by_site[key].value * (1 + error.total) for key, error in self.errors.items())
        return float(highest / peak - 1) if peak else 0.0


def known(error: float) -> float | None:
    """Return an error as a result gives it: None if no coarser mesh has shown it."""
    return float(error) if error < 0.999 else None

"""The solution on one mesh of the refinement, and on the last."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace

from gradsolve.arrays import Floats
from gradsolve.assessment.damage_maxima import (
    DamageMaxima,
    damage_maxima,
    fitted_patterns,
    pattern_stresses,
)
from gradsolve.assessment.findings import Step
from gradsolve.assessment.loading import Loading
from gradsolve.assessment.mixed_maxima import MixedMaxima
from gradsolve.assessment.modes import Modes
from gradsolve.assessment.regions import SearchRegions
from gradsolve.assessment.site_maxima import SiteMaxima, site_maxima
from gradsolve.assessment.solution import Smoother, Solution
from gradsolve.assessment.surroundings import Surroundings
from gradsolve.errors import InputError
from gradsolve.geometry.model import Model
from gradsolve.mesh.grading import Grading
from gradsolve.messages import Message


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


@dataclass(frozen=True, eq=False)
class Level:
    """The solution on one mesh of the refinement, with its site maxima and their errors."""

    regions: SearchRegions
    solution: Solution
    ranges: SiteMaxima  # of the largest range
    damage: DamageMaxima | MixedMaxima | None  # unless the highest range has the shortest life
    errors: dict[int, Error] = field(default_factory=dict)  # for each site
    grading: Grading | None = None  # that made the mesh, unless it is the user's as it came
    cut_errors: Floats | None = None  # at each node, of the submodels that have held it
    surroundings: dict[int, Surroundings] = field(default_factory=dict)  # of the sites that matter
    gains: dict[int, float] = field(default_factory=dict)  # see `greatest_gains`
    roots: frozenset[int] = frozenset()  # the sites that a lower curve could make govern
    modes: dict[int, Floats] = field(default_factory=dict)  # each site's normal and shear range

    @classmethod
    def first(cls, loading: Loading, model: Model, solution: Solution, smoother: Smoother) -> Level:
        """Find the maxima of σ_eff on the first mesh."""
        regions = SearchRegions.of(model, solution.mesh, loading.case.material.length)
        if loading.case._mixed_mode:
            mixed = MixedMaxima.first(loading, regions, solution, smoother)
            return cls.of(regions, solution, mixed)
        if not loading.patterns:
            return cls.of(regions, solution)
        patterns = fitted_patterns(regions, solution, smoother, loading.patterns)
        fields = pattern_stresses(smoother, patterns)
        return cls.of(regions, solution, damage_maxima(regions, solution, patterns, fields))

    @classmethod
    def of(
        cls,
        regions: SearchRegions,
        solution: Solution,
        damage: DamageMaxima | MixedMaxima | None = None,
    ) -> Level:
        """Find the maxima of the largest range."""
        level = cls(regions, solution, site_maxima(regions, solution), damage)
        if level.ranges.peak < 0:
            raise InputError("analysis.equivalent_stress is negative for both signs of the load")
        return replace(level, errors=dict.fromkeys(level.maxima.by_site, Error()))

    def with_modes(self, loading: Loading) -> Level:
        """The last level, with its `modes`. Under a mixed-mode criterion, its cycles have them."""
        if self.mixed:
            return self
        modes = Modes(loading, self.regions, self.solution).at_sites(self.maxima)
        return replace(self, modes=modes)

    @property
    def mixed(self) -> MixedMaxima | None:
        """The maxima by Gough and Pollard's criterion, if the case asks for it."""
        return self.damage if isinstance(self.damage, MixedMaxima) else None

    @property
    def step(self) -> Step:
        """This mesh's row in the result's table of convergence."""
        return Step(self.solution.mesh.unknowns, self.maxima.highest.largest, known(self.error))

    @property
    def maxima(self) -> SiteMaxima:
        """The maxima that rank the sites: of damage if the load needs that, or else of σ_eff."""
        return self.damage.maxima if self.damage else self.ranges

    @property
    def lower_rivals(self) -> list[list[int]]:
        """For each curve but the highest, the sites on it that could govern, worst first."""
        if not self.gains:  # this is asked once for each site, and a structure has many
            return []
        found = self.maxima
        gains = {key: self.gains.get(key, 1.0) for key in found.by_site}
        least = max(found.value(key) / gain for key, gain in gains.items())
        highest, rivals = max(gains.values()), dict[float, list[int]]()
        for key in sorted(gains, key=found.value, reverse=True):
            most = found.value(key) * (1 + self.errors[key].total) / gains[key]
            if gains[key] < highest and most >= least:
                rivals.setdefault(gains[key], []).append(key)
        return list(rivals.values())

    @property
    def error(self) -> float:
        """The peak's estimated error. Another site counts if its error could make it the peak."""
        peak, by_site = self.maxima.peak, self.maxima.by_site
        highest = max(by_site[key].value * (1 + error.total) for key, error in self.errors.items())
        return float(highest / peak - 1) if peak else 0.0


@dataclass(frozen=True, eq=False)
class Solved:
    """The model, its last level of refinement, and the peak on each mesh before."""

    model: Model
    level: Level
    steps: tuple[Step, ...]
    # Only an imported result has the rest.
    warnings: tuple[Message, ...] = ()
    sizes: dict[int, float] | None = None  # of the elements at each site, mm
    too_coarse: bool = False  # whether they are too large at the peak
    notes: tuple[str, ...] = ()
    cause: str = ""  # why a site has not converged, unless that is a limit of size
    load_errors: dict[int, float] = field(default_factory=dict)  # at each site, of inferred loads

    def scaled(self, factor: float) -> Solved:
        """The same solution for `factor` times the load, which must be proportional."""
        solution, found = self.level.solution.scaled(factor), self.level.ranges.scaled(factor)
        steps = (
            replace(step, effective_stress_range=factor * step.effective_stress_range)
            for step in self.steps
        )
        tractions = tuple(tuple(each.scaled(factor) for each in on) for on in self.model.tractions)
        modes = {key: factor * both for key, both in self.level.modes.items()}
        level = replace(self.level, solution=solution, ranges=found, modes=modes)
        return Solved(replace(self.model, tractions=tractions), level, tuple(steps))


def known(error: float) -> float | None:
    """An error as a result gives it: None if there was no coarser mesh to estimate it from."""
    return float(error) if error < 0.999 else None

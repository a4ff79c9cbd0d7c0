"""Estimate each site's error from mesh to mesh, and choose where to refine next."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from gradsolve.arrays import Floats, Mask
from gradsolve.assessment.damage_maxima import DamageMaxima, damage_maxima
from gradsolve.assessment.findings import Step
from gradsolve.assessment.limits import why_too_large
from gradsolve.assessment.loading import Loading
from gradsolve.assessment.regions import SURFACE, SearchRegions
from gradsolve.assessment.site_maxima import SiteMaxima, site_maxima
from gradsolve.assessment.solution import Smoother, Solution
from gradsolve.errors import InputError
from gradsolve.geometry.model import Model
from gradsolve.mesh.grading import Grading
from gradsolve.mesh.mesh import NONE, Mesh

MOST_LEVELS = 8
# The error is estimated as a share of the change from the mesh before. Two meshes can agree by
# chance, so it is never less than what meshes of that level can have. Each row holds that share,
# the least error at level 1, and its factor for each further level.
_PLANE_TIP = (1 / 3, 5e-4, 1 / 8)  # the error falls about tenfold with each level
_PLANE_SURFACE = (1.0, 6e-3, 1 / 5)
_SOLID = (1.0, 0.012, 1 / 2)
_OTHER_SITES = 0.01  # their tolerance, unless the peak's is looser
_MINOR = 0.2  # a site below this share of the peak is judged against half the peak
# A solid is refined wherever the stress is within a margin of the peak. A coarse mesh underrates
# a site by much less than that, except at the corner of a weld line, which has its own.
_MARGIN, _LEAST_MARGIN, _CORNER_MARGIN = 0.12, 0.03, 0.5


@dataclass(frozen=True, eq=False)
class Level:
    """The solution on one mesh of the refinement, with its site maxima and their errors."""

    solution: Solution
    ranges: SiteMaxima  # of the largest range
    damage: DamageMaxima | None  # unless the load is in proportion, and its range tells all
    errors: dict[int, float]  # relative, for each site; 1 where the mesh before gives none
    grading: Grading | None = None  # that made the mesh, unless the user did

    @classmethod
    def of(
        cls,
        loading: Loading,
        model: Model,
        solution: Solution,
        smoother: Smoother,
        before: Level | None = None,
    ) -> Level:
        """Find the maxima of σ_eff on a mesh. `before` is the level on the last, coarser mesh."""
        regions = SearchRegions.of(model, solution.mesh, loading.case.material.length)
        patterns = before.damage.patterns if before and before.damage else loading.patterns
        damage = (
            damage_maxima(regions, solution, smoother, patterns, not before) if patterns else None
        )
        level = cls(solution, site_maxima(regions, solution), damage, {})
        if level.ranges.peak < 0:
            raise InputError("analysis.equivalent_stress is negative for both signs of the load")
        return replace(level, errors=dict.fromkeys(level.maxima.by_site, 1.0))

    def compared(self, before: Level | None, grading: Grading) -> Level:
        """This level, with each site's error estimated from its change since `before`."""
        return replace(self, errors=_errors(self.maxima, before, grading), grading=grading)

    @property
    def step(self) -> Step:
        """This mesh's row in the result's table of convergence."""
        return Step(self.solution.mesh.unknowns, self.maxima.highest.largest, known(self.error))

    @property
    def maxima(self) -> SiteMaxima:
        """The maxima that rank the sites: of damage if the load needs that, or else of σ_eff."""
        return self.damage.maxima if self.damage else self.ranges

    @property
    def error(self) -> float:
        """The peak's estimated error. Another site counts if its error could make it the peak."""
        peak, by_site = self.maxima.peak, self.maxima.by_site
        highest = max(by_site[key].value * (1 + error) for key, error in self.errors.items())
        return highest / peak - 1 if peak else 0.0

    def unsettled(self, tolerance: float) -> list[int]:
        """The notch lines of the sites whose error is still too large."""
        peak, loose = self.maxima.peak, max(tolerance, _OTHER_SITES)
        values = {key: maximum.value for key, maximum in self.maxima.by_site.items()}
        return [
            key
            for key, value in values.items()
            if value * (1 + self.errors[key]) > peak * (1 + tolerance)
            or value * self.errors[key] > loose * (value if value > _MINOR * peak else peak / 2)
        ]


@dataclass(frozen=True, eq=False)
class Solved:
    """The model, its last level of refinement, and the peak on each mesh before."""

    model: Model
    level: Level
    steps: tuple[Step, ...]
    # Only an imported result has the rest.
    warnings: tuple[str, ...] = ()
    sizes: dict[int, float] | None = None  # of the elements at each site, mm
    too_coarse: bool = False  # whether they are too large at the peak

    def scaled(self, factor: float) -> Solved:
        """The same solution for `factor` times the load, which must be proportional."""
        solution, found = self.level.solution.scaled(factor), self.level.ranges.scaled(factor)
        steps = (
            replace(step, effective_stress_range=factor * step.effective_stress_range)
            for step in self.steps
        )
        tractions = tuple(tuple(each.scaled(factor) for each in on) for on in self.model.tractions)
        level = replace(self.level, solution=solution, ranges=found)
        return Solved(replace(self.model, tractions=tractions), level, tuple(steps))


def known(error: float) -> float | None:
    """An error as a result gives it: None if there was no coarser mesh to estimate it from."""
    return error if error < 0.999 else None


def is_solvable(mesh: Mesh, level: int, max_unknowns: int) -> bool:
    """Whether a mesh is within the limits of size. The first two must be, to give an estimate."""
    reason = why_too_large(mesh.unknowns, max_unknowns)
    if reason and level < 2:
        raise InputError(reason)
    return not reason


def _errors(found: SiteMaxima, before: Level | None, grading: Grading) -> dict[int, float]:
    errors = {}
    for key, maximum in found.by_site.items():
        plane = _PLANE_TIP if maximum.at_tip else _PLANE_SURFACE
        share, least, factor = plane if grading.core.dimension == 2 else _SOLID
        if not found.peak:
            errors[key] = 0.0
        elif before is None or not (level := grading.level_at(maximum.position, key)):
            errors[key] = 1.0
        else:
            earlier = before.maxima.value(key)
            change = abs(maximum.value - earlier) / max(maximum.value, 1e-9 * found.peak)
            errors[key] = max(share * change, least * factor ** (level - 1))
            if level < grading.level:  # it was left as it was, so it has kept its error
                errors[key] = max(errors[key], before.errors.get(key, 1.0))
    return errors


def candidates(level: Level, grading: Grading, tolerance: float) -> tuple[Mask, Mask]:
    """Mark the vertices where the next mesh must be finer, since a site's maximum may be there.

    Returns two masks on the vertices of `grading.core`: all such vertices, and those of them that
    are on the smooth surface.
    """
    found, mesh = level.maxima, level.solution.mesh
    count = grading.core.vertex_count
    along = _with_neighbours(level, found.along_notches)[:count]
    margin = np.maximum(_MARGIN / 2.0**grading.vertex_levels, _LEAST_MARGIN)
    margin[grading.corners] *= _CORNER_MARGIN / _MARGIN
    hot = (mesh.notch_lines[:count] != NONE) & (along > (1 - margin) * found.peak)
    for key in level.unsettled(tolerance):
        if key != SURFACE:
            line = np.isin(np.arange(count), mesh.line_pieces(key))
            hot |= line & (along >= (1 - margin / 3) * found.by_site[key].value)
    surface = _with_neighbours(level, found.elsewhere)[:count] > (1 - _MARGIN) * found.peak
    surface &= mesh.notch_lines[:count] == NONE
    return hot | surface, surface


def _with_neighbours(level: Level, values: Floats) -> Floats:
    """At each vertex, the largest of its own value and those in the middles of its edges."""
    mesh = level.solution.mesh
    largest = values[: mesh.vertex_count].copy()
    np.maximum.at(largest, mesh.edges, values[mesh.vertex_count :, None])
    return largest

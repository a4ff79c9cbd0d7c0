"""Solve on finer and finer meshes until the peak stands still."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from gradsolve.arrays import Floats, Mask
from gradsolve.assessment.damage_survey import DamageSurvey, survey_damage
from gradsolve.assessment.limits import why_too_large
from gradsolve.assessment.loading import Loading
from gradsolve.assessment.places import SURFACE, Places
from gradsolve.assessment.solution import Smoother, Solution, solve
from gradsolve.assessment.survey import Survey, survey
from gradsolve.errors import InputError
from gradsolve.fatigue.patterns import Patterns
from gradsolve.fem.grading import Grading
from gradsolve.fem.mesh import NONE
from gradsolve.geometry.model import Model

_LOG = logging.getLogger(__name__)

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
    """What one mesh gave."""

    solution: Solution
    ranges: Survey  # of the largest range
    damage: DamageSurvey | None  # unless the load is in proportion, and its range tells all
    errors: dict[int, float]  # relative, for each reading; 1 where there is none before it
    grading: Grading | None = None  # that made the mesh, unless the user did

    @classmethod
    def of(
        cls,
        loading: Loading,
        model: Model,
        solution: Solution,
        smoother: Smoother,
        patterns: Patterns | None,
        first: bool = True,
    ) -> Level:
        """Survey a solution, whose errors are not known yet. See `survey_damage` for `first`."""
        places = Places.of(model, solution.mesh, loading.case.material.length)
        damage = survey_damage(places, solution, smoother, patterns, first) if patterns else None
        level = cls(solution, survey(places, solution), damage, {})
        return replace(level, errors=dict.fromkeys(level.survey.readings, 1.0))

    @property
    def survey(self) -> Survey:
        """The sites, by a measure that is highest where the damage is."""
        return self.damage.survey if self.damage else self.ranges

    @property
    def error(self) -> float:
        """The peak's estimated error. Another site counts if its error could make it the peak."""
        peak, readings = self.survey.peak, self.survey.readings
        highest = max(readings[key].value * (1 + error) for key, error in self.errors.items())
        return highest / peak - 1 if peak else 0.0

    def unsettled(self, tolerance: float) -> list[int]:
        """The readings that need a finer mesh."""
        peak, loose = self.survey.peak, max(tolerance, _OTHER_SITES)
        values = {key: reading.value for key, reading in self.survey.readings.items()}
        return [
            key
            for key, value in values.items()
            if value * (1 + self.errors[key]) > peak * (1 + tolerance)
            or value * self.errors[key] > loose * (value if value > _MINOR * peak else peak / 2)
        ]


def levels(loading: Loading, model: Model) -> Iterator[Level]:
    """Ends when all sites are settled, or when the next mesh would be too large."""
    case, length = loading.case, loading.case.material.length
    grading = Grading.start(model.mesh, length, model.symmetry_faces)
    level, patterns = None, loading.patterns()
    while grading.level < MOST_LEVELS:
        mesh = grading.mesh()
        if reason := why_too_large(mesh.unknowns, case.analysis.max_unknowns):
            if grading.level < 2:
                raise InputError(reason)
            return
        _LOG.info("solving mesh %d: %d unknowns", grading.level + 1, mesh.unknowns)
        solved = Level.of(loading, model, *solve(loading, model, mesh), patterns, level is None)
        level = replace(solved, errors=_errors(solved.survey, level, grading), grading=grading)
        patterns = level.damage.patterns if level.damage else None
        yield level
        if not level.unsettled(case.tolerance):
            return
        grading = grading.refined(*_candidates(level, grading, case.tolerance))


def _errors(found: Survey, before: Level | None, grading: Grading) -> dict[int, float]:
    errors = {}
    for key, reading in found.readings.items():
        plane = _PLANE_TIP if reading.at_tip else _PLANE_SURFACE
        share, least, factor = plane if grading.core.dimension == 2 else _SOLID
        if not found.peak:
            errors[key] = 0.0
        elif before is None or not (level := grading.level_at(reading.position, key)):
            errors[key] = 1.0
        else:
            earlier = before.survey.value(key)
            change = abs(reading.value - earlier) / max(reading.value, 1e-9 * found.peak)
            errors[key] = max(share * change, least * factor ** (level - 1))
            if level < grading.level:  # it was left as it was, so it has kept its error
                errors[key] = max(errors[key], before.errors.get(key, 1.0))
    return errors


def _candidates(level: Level, grading: Grading, tolerance: float) -> tuple[Mask, Mask]:
    """The vertices of the core where a site's maximum may be: on notches, and elsewhere."""
    found, mesh = level.survey, level.solution.mesh
    count = grading.core.vertex_count
    along = _with_neighbours(level, found.along_notches)[:count]
    margin = np.maximum(_MARGIN / 2.0**grading.vertex_levels, _LEAST_MARGIN)
    margin[grading.corners] *= _CORNER_MARGIN / _MARGIN
    hot = (mesh.ridges[:count] != NONE) & (along > (1 - margin) * found.peak)
    for key in level.unsettled(tolerance):
        if key != SURFACE:
            line = np.isin(np.arange(count), mesh.ridge_pieces(key))
            hot |= line & (along >= (1 - margin / 3) * found.readings[key].value)
    surface = _with_neighbours(level, found.elsewhere)[:count] > (1 - _MARGIN) * found.peak
    surface &= mesh.ridges[:count] == NONE
    return hot | surface, surface


def _with_neighbours(level: Level, values: Floats) -> Floats:
    """At each vertex, the largest of its own value and those in the middles of its edges."""
    mesh = level.solution.mesh
    largest = values[: mesh.vertex_count].copy()
    np.maximum.at(largest, mesh.edges, values[mesh.vertex_count :, None])
    return largest

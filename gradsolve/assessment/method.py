"""The implicit gradient method, from a case to its life."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from gradsolve.assessment import cautions
from gradsolve.assessment.convergence import Level, levels
from gradsolve.assessment.damage_survey import site_cycles
from gradsolve.assessment.fields import Fields
from gradsolve.assessment.findings import Findings, Site, Step
from gradsolve.assessment.loading import Loading
from gradsolve.assessment.places import SURFACE
from gradsolve.assessment.solution import Smoother, Solution
from gradsolve.fatigue.cycles import Cycles
from gradsolve.fem.mesh import Mesh
from gradsolve.fem.solvers import Solver
from gradsolve.fem.stress import mixed
from gradsolve.geometry.model import Model, build_model
from gradsolve.geometry.notches import Notch


@dataclass(frozen=True, eq=False)
class Solved:
    """The last mesh of a refinement, and the way there."""

    model: Model
    level: Level
    steps: tuple[Step, ...]

    def scaled(self, factor: float) -> "Solved":
        """For a load in proportion that is that many times as large."""
        solution, found = self.level.solution.scaled(factor), self.level.ranges.scaled(factor)
        steps = (
            replace(step, effective_stress_range=factor * step.effective_stress_range)
            for step in self.steps
        )
        tractions = tuple(tuple(each.scaled(factor) for each in on) for on in self.model.tractions)
        return Solved(
            replace(self.model, tractions=tractions),
            replace(self.level, solution=solution, ranges=found),
            tuple(steps),
        )


def converge(loading: Loading, coarse: Mesh) -> Solved:
    """Solve on finer and finer meshes, until the peak stands still."""
    model = build_model(loading.case, loading.shape(), coarse, loading.loads.values())
    steps = []
    for level in levels(loading, model):
        peak = level.survey.highest.largest
        steps.append(Step(level.solution.mesh.unknowns, peak, _known(level.error)))
    return Solved(model, level, tuple(steps))


def conclude(
    loading: Loading,
    solved: Solved,
    warnings: Iterable[str] = (),
    sizes: dict[int, float] | None = None,
) -> Findings:
    """Count the cycles at every site, and read the life of the worst off the curve."""
    case, level, check = loading.case, solved.level, loading.check
    cycles = _cycles(loading, level)
    damages = {ridge: check.damage(each) for ridge, each in cycles.items()}
    readings = level.survey.readings
    ranges = {ridge: max(each.largest, readings[ridge].largest) for ridge, each in cycles.items()}
    worst_first = sorted(cycles, key=lambda ridge: (-damages[ridge], -ranges[ridge]))
    worst = worst_first[0]
    verdict = loading.verdict(check, *(cycles[ridge] for ridge in worst_first))

    surface = Notch("surface", "surface", SURFACE, (1.0,) * level.solution.mesh.dimension)
    peak, *others = (
        Site(
            notch.name,
            notch.kind,
            tuple(((readings[ridge].position * notch.signs).round(6) + 0.0).tolist()),
            ranges[ridge],
            _known(level.errors[ridge]),
            damages[ridge] if case.load.varies else None,
            sizes[ridge] if sizes else None,
        )
        for ridge in worst_first
        for notch in (*solved.model.notches, surface)
        if notch.ridge == ridge
    )
    error = max(level.error, level.errors[worst])
    fields = Fields(
        *(solved.model, _seen_from(loading, level, worst), level.survey, level.ranges),
        *(case.analysis.equivalent_stress, worst, level.grading),
    )
    return Findings(
        **vars(verdict),
        case=case,
        sites=(replace(peak, error_estimate=_known(error)), *others),
        converged=level.error <= case.tolerance if level.grading else None,
        warnings=(
            *warnings,
            *loading.account.warnings,
            *(cautions.about_convergence(case, level) if level.grading else ()),
            *cautions.about_design(case),
            *cautions.about_life(loading, verdict, level.ranges.peak),
            *cautions.about_method(case, fields),
        ),
        notes=loading.account.notes,
        columns=loading.account.columns,
        convergence=solved.steps,
        _fields=fields,
        _loading=loading,
        _site_cycles=cycles,
    )


def _cycles(loading: Loading, level: Level) -> dict[int, Cycles]:
    """The cycles of σ_eff at each site."""
    if level.damage:
        smoother = Smoother(loading.case, Solver(level.solution.mesh), level.solution.channels)
        return site_cycles(level.damage, smoother)
    readings = level.survey.readings.items()
    return {ridge: loading.service.cycles(np.array([each.value])) for ridge, each in readings}


def _seen_from(loading: Loading, level: Level, ridge: int) -> Solution:
    """The solution, with the elastic stress of the load range that is largest at that site."""
    solution, chords = level.solution, loading.service.chords
    if not level.damage:
        return solution
    at_site = map(level.damage.points[ridge].read, np.split(solution.signed, len(chords)))
    return replace(solution, stress=mixed(solution.channels, chords[np.argmax(list(at_site))]))


def _known(error: float) -> float | None:
    return error if error < 0.999 else None

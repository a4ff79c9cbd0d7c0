"""The implicit gradient method, from a case to its life."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from gradsolve.arrays import Floats
from gradsolve.assessment import cautions
from gradsolve.assessment.convergence import Level, levels
from gradsolve.assessment.fields import Fields
from gradsolve.assessment.findings import Findings, Site, Step
from gradsolve.assessment.loading import Loading
from gradsolve.assessment.solution import Solution
from gradsolve.assessment.survey import SURFACE, survey
from gradsolve.fatigue.miner import Check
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
        """For a load that many times as large."""
        solution, found = self.level.solution.scaled(factor), self.level.survey.scaled(factor)
        steps = (
            replace(step, effective_stress_range=factor * step.effective_stress_range)
            for step in self.steps
        )
        tractions = tuple(tuple(each.scaled(factor) for each in on) for on in self.model.tractions)
        return Solved(
            replace(self.model, tractions=tractions),
            replace(self.level, solution=solution, survey=found),
            tuple(steps),
        )


def converge(loading: Loading, coarse: Mesh) -> Solved:
    """Solve on finer and finer meshes, until the peak stands still."""
    model = build_model(loading.case, loading.shape(), coarse, loading.loads.values())
    steps = []
    for level in levels(loading, model):
        steps.append(Step(level.solution.mesh.unknowns, level.survey.peak, _known(level.error)))
    return Solved(model, level, tuple(steps))


def conclude(
    loading: Loading,
    solved: Solved,
    warnings: Iterable[str] = (),
    sizes: dict[int, float] | None = None,
) -> Findings:
    """Count the cycles at every site, and read the life of the worst off the curve."""
    case, level = loading.case, solved.level
    check = Check(case.sn_curve, case.design, loading.factors())
    stresses, ranges, damages = _stresses(loading, solved), {}, {}
    for ridge, weights in stresses.items():
        cycles = loading.service.worst_cycles(weights, check.damage)
        ranges[ridge] = max(cycles.largest, level.survey.value(ridge))
        damages[ridge] = check.damage(cycles)
    worst_first = sorted(stresses, key=lambda ridge: (-damages[ridge], -ranges[ridge]))
    cycles = loading.service.worst_cycles(stresses[worst_first[0]], check.damage)
    verdict = loading.verdict(check, cycles)

    surface = Notch("surface", "surface", SURFACE, (1.0,) * level.solution.mesh.dimension)
    peak, *others = (
        Site(
            notch.name,
            notch.kind,
            tuple(((level.survey.readings[ridge].position * notch.signs).round(6) + 0.0).tolist()),
            ranges[ridge],
            _known(level.errors[ridge]),
            damages[ridge] if case.load.varies else None,
            sizes[ridge] if sizes else None,
        )
        for ridge in worst_first
        for notch in (*solved.model.notches, surface)
        if notch.ridge == ridge
    )
    error = max(level.error, level.errors[worst_first[0]])
    kind = case.analysis.equivalent_stress
    fields = Fields(solved.model, level.solution, level.survey, kind, worst_first[0], level.grading)
    return Findings(
        **vars(verdict),
        case=case,
        sites=(replace(peak, error_estimate=_known(error)), *others),
        converged=level.error <= case.tolerance if level.grading else None,
        warnings=(
            *warnings,
            *(cautions.about_convergence(case, level) if level.grading else ()),
            *cautions.about_design(case),
            *cautions.about_life(loading, verdict, cycles),
            *cautions.about_method(case, fields),
        ),
        convergence=solved.steps,
        _fields=fields,
        _loading=loading,
        _stresses=stresses,
        _cycles=cycles,
    )


def _stresses(loading: Loading, solved: Solved) -> dict[int, Floats]:
    """Each site's σ_eff in terms of the load's channels: see `Service.stresses`."""
    case, solution, found = loading.case, solved.level.solution, solved.level.survey
    if loading.service.in_proportion:
        return {ridge: np.array([[found.value(ridge)]]) for ridge in found.readings}
    smooth = Solver(solution.mesh).smoothing(case.material.length)

    def measure(chord: Floats) -> dict[int, float]:
        stress = mixed(solution.channels, chord)
        signed = smooth(stress.source(case.analysis.equivalent_stress))
        this = survey(solved.model, Solution(stress, signed), case.material.length)
        return {ridge: this.value(ridge) for ridge in found.readings}

    return loading.service.stresses(measure)


def _known(error: float) -> float | None:
    return error if error < 0.999 else None

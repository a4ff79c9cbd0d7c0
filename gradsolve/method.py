"""Tovo and Livieri's implicit gradient method: its five steps, and the loop that converges them.

1. Mesh the joint as drawn, with sharp toes and with slits for its unfused faces.
2. Solve linear elasticity for the stress range σ. It is infinite at every sharp notch.
3. Reduce σ to a local equivalent stress σ_eq, which is infinite there too.
4. Solve σ_eff − c²∇²σ_eff = σ_eq for the effective stress, which is finite everywhere.
5. The maxima of σ_eff are the sites where a crack can start. One S-N curve gives their lives.

`assess`, at the end, repeats steps 2 to 5 on finer meshes until the peak stands still. The weak
forms of steps 2 and 4 are in `fem/forms.py`.

A load is a sum of *channels*, each a set of forces that varies in time by itself. A constant range
has one channel; so has a history whose load cases keep in proportion. Units are mm, N and MPa.
"""

import logging
from collections.abc import Sequence
from functools import partial
from typing import Unpack

import numpy as np

from gradsolve.arrays import Floats
from gradsolve.assessment import imported, own_stress
from gradsolve.assessment.conclusion import conclude
from gradsolve.assessment.convergence import MOST_LEVELS, Level, Solved, candidates, is_solvable
from gradsolve.assessment.damage_maxima import site_cycles
from gradsolve.assessment.loading import Loading
from gradsolve.assessment.solution import Smoother, elasticity_of
from gradsolve.case.case import Case, Parts
from gradsolve.case.joint import Joint
from gradsolve.case.load import Load
from gradsolve.fem.invariants import principal_stresses, von_mises_stress
from gradsolve.fem.solvers import Solver
from gradsolve.fem.stress import Stress
from gradsolve.geometry.coarse import coarse_mesh
from gradsolve.geometry.model import Model, build_model
from gradsolve.io.results.reading import read_result
from gradsolve.io.service import loading_of
from gradsolve.joints.fe_result import FeResult
from gradsolve.mesh.grading import Grading
from gradsolve.mesh.mesh import Mesh
from gradsolve.report.result import Result


def mesh_joint(loading: Loading) -> Model:
    """Step 1. A coarse mesh of quadratic elements, with its notches, loads and supports."""
    case, shape = loading.case, loading.shape()
    coarse = coarse_mesh(shape, case.analysis.max_unknowns)
    return build_model(case, shape, coarse, loading.loads.values())


def elastic_stress(loading: Loading, model: Model, solver: Solver) -> list[Stress]:
    """Step 2. Solve ∇·σ = 0 with Hooke's law, for the stress under a unit of each channel."""
    solve = solver.elastic(elasticity_of(loading.case), model.restraints)
    forces = [solver.assembler.forces(load_case) for load_case in model.tractions]
    return [solve(np.einsum("k,kni->ni", mix, forces)) for mix in loading.service.mixes]


def equivalent_stress(kind: str | own_stress.Function, stress: Floats) -> Floats:
    """Step 3. From stresses (n, 6), as xx, yy, zz, xy, yz, xz, to σ_eq, (signs, n).

    A range has no sign, so +σ and −σ each give a row, unless the two rows would be equal.
    """
    if callable(kind):
        return np.array([own_stress.evaluate(kind, stress), own_stress.evaluate(kind, -stress)])
    if kind == "von_mises":
        return von_mises_stress(stress)[None]
    largest, smallest = principal_stresses(stress)
    return np.array([largest - smallest] if kind == "tresca" else [largest, -smallest])


def effective_stress(case: Case, solver: Solver, channels: Sequence[Stress]) -> Smoother:
    """Step 4. Solve σ_eff − c²∇²σ_eff = σ_eq, with zero normal gradient on every face.

    The matrix is factorised once. The smoother then gives σ_eff for any range of the channels,
    for each sign of the range. The larger of the two counts at each point.
    """
    solve = solver.smoothing(length=case.material.length)
    local = partial(equivalent_stress, case.analysis.equivalent_stress)
    return Smoother(lambda stress: solve(solver.assembler.source(stress, local)), channels)


def find_sites(loading: Loading, model: Model, smoother: Smoother, before: Level | None) -> Level:
    """Step 5, on each mesh. A site's value is the largest σ_eff within 2c of its notch.

    A point of the smooth surface is a site too, if it is higher than all notches.
    """
    solution = smoother.solution(loading.service.load_ranges)
    return Level.of(loading, model, solution, smoother, before)


def life(loading: Loading, solved: Solved) -> Result:
    """Step 5, on the last mesh. Each cycle of σ_eff uses up 1/N, with N from the S-N curve.

    For welded steel, N = 2·10⁶ (151 MPa / Δσ_eff)³. The crack starts at the site of most damage.
    """
    case, level, curve = loading.case, solved.level, loading.check
    sites = level.maxima.by_site
    if level.damage:  # the channels are out of proportion, so each site has cycles of its own
        solver = Solver(level.solution.mesh, case.analysis.assembly)
        cycles = site_cycles(level.damage, effective_stress(case, solver, level.solution.channels))
    else:
        cycles = {key: loading.service.cycles(np.maximum([sites[key].value], 0)) for key in sites}

    def harm(key: int) -> tuple[float, float]:
        return curve.damage(cycles[key]), max(cycles[key].largest, sites[key].largest)

    worst_first = {key: cycles[key] for key in sorted(cycles, key=harm, reverse=True)}
    verdict = loading.verdict(curve, *worst_first.values())
    local = partial(equivalent_stress, case.analysis.equivalent_stress)
    return Result(**vars(conclude(loading, solved, worst_first, verdict, local)))


def solve(loading: Loading, model: Model, mesh: Mesh, before: Level | None = None) -> Level:
    """Steps 2 to 5 on one mesh. `before` is what the last, coarser mesh gave."""
    solver = Solver(mesh, loading.case.analysis.assembly)
    stress = elastic_stress(loading, model, solver)
    effective = effective_stress(loading.case, solver, stress)
    return find_sites(loading, model, effective, before)


def converge(loading: Loading) -> Solved:
    """Refine the mesh towards the notches, until each site is within its tolerance.

    A site's error is estimated from its change since the mesh before. If a limit of size comes
    first, the result says that it has not converged.
    """
    case, model = loading.case, mesh_joint(loading)
    grading = Grading.start(model.mesh, case.material.length, model.symmetry_faces)
    level, steps = None, []
    for number in range(MOST_LEVELS):
        if not is_solvable(mesh := grading.mesh(), number, case.analysis.max_unknowns):
            break
        logging.getLogger(__name__).info("solving mesh %d: %d unknowns", number + 1, mesh.unknowns)
        level = solve(loading, model, mesh, level).compared(level, grading)
        steps.append(level.step)
        if not level.unsettled(case.tolerance):
            break
        grading = grading.refined(*candidates(level, grading, case.tolerance))
    assert level is not None
    return Solved(model, level, tuple(steps))


def assess(joint: Joint | Case, load: Load | None = None, **parts: Unpack[Parts]) -> Result:
    """Find where a joint cracks under a load, and how long it lasts.

    Parameters
    ----------
    joint : Joint or Case
        The joint, with its dimensions in mm. If it is a whole case, each other argument replaces
        that part of it.
    load : Load
        The load range in N and MPa, or a history or a spectrum. An `FeResult` needs none.
    **parts
        The rest of the case: `supports`, `material`, `analysis`, `curve` and `design`. See `Case`.

    Returns
    -------
    Result
        The sites, worst first, with the life, the warnings and the fields.

    Raises
    ------
    InputError
        If the case cannot be assessed as it is given.
    ComputationError
        If the mesher or a solver fails.

    Examples
    --------
    >>> joint = gs.Cruciform(thickness=13, attachment_thickness=10, weld_leg=8)
    >>> result = gs.assess(joint, gs.Load(membrane=100))
    >>> result.peak.kind, round(result.peak.effective_stress_range), round(result.life.design, -4)
    ('toe', 198, 880000.0)
    """
    case = Case.of(joint, load, parts)
    if not isinstance(case.joint, FeResult):
        loading = loading_of(case)
        return life(loading, converge(loading))

    # Another program has done steps 1 and 2, and its mesh is taken as it is.
    loading, given = read_result(case, case.joint)
    with imported.as_bad_input(given):
        model, stress = imported.given_stresses(loading, given)
        effective = effective_stress(case, Solver(model.mesh, case.analysis.assembly), stress)
    return life(loading, imported.find_sites(loading, given, model, effective))

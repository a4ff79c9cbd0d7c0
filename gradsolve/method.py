"""Tovo and Livieri's implicit gradient method: its five steps, and the loop that converges them.

1. Mesh the joint as drawn, with sharp toes and with slits for its unfused faces.
2. Solve linear elasticity for the stress range σ. It is infinite at every sharp notch.
3. Reduce σ to a local equivalent stress σ_eq, which is infinite there too.
4. Solve σ_eff − c²∇²σ_eff = σ_eq for the effective stress, which is finite everywhere.
5. The maxima of σ_eff are the sites where a crack can start. One S-N curve gives their lives.

`assess`, at the end, solves the whole body once. It then repeats steps 2 to 5 on ever finer
submodels round the places that could govern, until the peak stands still. The weak forms of
steps 2 and 4 are in `fem/forms.py`.

A load is a sum of *channels*, each a set of forces that varies in time by itself. A constant range
has one channel; so has a history whose load cases keep in proportion. Units are mm, N and MPa.
"""

import logging
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Unpack

import numpy as np

from gradsolve.arrays import Floats
from gradsolve.assessment import own_stress
from gradsolve.assessment.conclusion import conclude
from gradsolve.assessment.convergence import MOST_MESHES, finer, first_mesh, graded
from gradsolve.assessment.damage_maxima import DamageMaxima, site_cycles
from gradsolve.assessment.estimate import estimated, unsettled
from gradsolve.assessment.imported import given as imported
from gradsolve.assessment.imported.inferred_model import InferredModel
from gradsolve.assessment.imported.submodel_checks import checked, first_level
from gradsolve.assessment.level import Level, Solved
from gradsolve.assessment.loading import Loading
from gradsolve.assessment.site_checks import SiteChecks, greatest_gains, roots_of
from gradsolve.assessment.solution import Smoother, elasticity_of
from gradsolve.assessment.submodels import solve_submodels
from gradsolve.case.case import Case, Parts
from gradsolve.case.joint import Joint
from gradsolve.case.load import Load
from gradsolve.errors import ComputationError
from gradsolve.fatigue.cycles import Cycles
from gradsolve.fem.antiplane import forces_along_z
from gradsolve.fem.invariants import largest_principal_stresses, von_mises_stress
from gradsolve.fem.solvers import Solver
from gradsolve.fem.stress import Stress
from gradsolve.fem.supports import balanced, hold
from gradsolve.geometry.coarse import coarse_mesh
from gradsolve.geometry.model import Model, build_model
from gradsolve.io.results.reading import read_result
from gradsolve.io.service import loading_of
from gradsolve.joints.fe_result import FeResult
from gradsolve.mesh.grading import UNGRADED, Grading
from gradsolve.mesh.mesh import Mesh
from gradsolve.mesh.submodels import Submodel
from gradsolve.report.result import Result


def mesh_joint(loading: Loading) -> Model:
    """Step 1. A coarse mesh of quadratic elements, with its notches, loads and supports."""
    case, shape = loading.case, loading.shape()
    coarse = coarse_mesh(shape, case.analysis.max_unknowns)
    model = build_model(case, shape, coarse, loading.loads.values())
    if case.face_loads and model.mesh.dimension == 3:  # refuse a mistake before the long work
        constraints = hold(model.mesh, model.restraints)
        for forces in nodal_forces(loading, model, Solver(model.mesh)):
            balanced(model.mesh, constraints, forces)
    return model


def elastic_stress(loading: Loading, model: Model, solver: Solver) -> Sequence[Stress]:
    """Step 2. Solve ∇·σ = 0 with Hooke's law, for the stress under a unit of each channel."""
    forces = nodal_forces(loading, model, solver)
    return solver.elastic(elasticity_of(loading.case), model.restraints, forces)


def nodal_forces(loading: Loading, model: Model, solver: Solver) -> Floats:
    """The forces of a unit of each channel, (channels, nodes, dimension).

    Shear along the weld gives a plane joint a third column, along z.
    """
    forces = np.array([solver.assembler.forces(load_case) for load_case in model.tractions])
    if any(each.along_z for load_case in model.tractions for each in load_case):
        forces = np.dstack([forces, [forces_along_z(solver.mesh, x) for x in model.tractions]])
    return np.tensordot(loading.service.mixes, forces, axes=1)


def equivalent_stress(kind: str | own_stress.Function, stress: Floats) -> Floats:
    """Step 3. From stresses (n, 6), as xx, yy, zz, xy, yz, xz, to σ_eq, (signs, n).

    A range has no sign, so +σ and −σ each give a row, unless the two rows would be equal.
    """
    if callable(kind):
        return np.array([own_stress.evaluate(kind, stress), own_stress.evaluate(kind, -stress)])
    if kind == "von_mises":
        return von_mises_stress(stress)[None]
    both_signs = largest_principal_stresses(stress)  # σ₁ and −σ₃
    return both_signs.sum(axis=0)[None] if kind == "tresca" else both_signs


def effective_stress(case: Case, solver: Solver, channels: Sequence[Stress]) -> Smoother:
    """Step 4. Solve σ_eff − c²∇²σ_eff = σ_eq, with zero normal gradient on every face.

    The matrix is factorised once. The smoother then gives σ_eff for any range of the channels,
    for each sign of the range. The larger of the two counts at each point.
    """
    local = partial(equivalent_stress, case.analysis.equivalent_stress)
    return Smoother.of(solver, case.material.length, local, channels)


def find_sites(loading: Loading, model: Model, smoother: Smoother) -> Level:
    """Step 5, on the first mesh. A site's value is the largest σ_eff within 2c of its notch.

    So is each hole and rounded toe of a CAD model, and any other point that is higher than all.
    """
    solution = smoother.solution(loading.service.load_ranges)
    return Level.first(loading, model, solution, smoother)


def life(loading: Loading, solved: Solved) -> Result:
    """Step 5, on the last mesh. Each cycle of σ_eff uses up 1/N, with N from the S-N curve.

    For welded steel, N = 2·10⁶ (151 MPa / Δσ_eff)³. The crack starts at the site of most damage.
    By Gough and Pollard's criterion, the normal and the shear stress each enter their own curve.
    """
    case, level = loading.case, solved.level
    sites, in_shear = level.maxima.by_site, dict[int, Cycles]()

    def smoother() -> Smoother:  # for channels out of proportion, whose cycles differ by site
        solver = Solver(level.solution.mesh, case.analysis.assembly)
        return effective_stress(case, solver, level.solution.channels)

    if isinstance(level.damage, DamageMaxima):
        cycles = site_cycles(level.damage, smoother())
    elif level.mixed:
        cycles, in_shear = level.mixed.cycles(lambda: smoother().modes(solved.model.directions))
    else:
        cycles = {key: loading.service.cycles(np.maximum([sites[key].value], 0)) for key in sites}
    curves = SiteChecks.of(loading, solved.model, cycles)  # a treated toe or a root has its own
    ellipses = level.mixed.ellipses(curves, cycles, in_shear) if level.mixed else {}

    def harm(key: int) -> tuple[float, float]:
        damage = ellipses[key].damage if ellipses else curves.by_site[key].damage(cycles[key])
        return damage, max(cycles[key].largest, sites[key].largest)

    worst_first = {key: cycles[key] for key in sorted(cycles, key=harm, reverse=True)}
    local = partial(equivalent_stress, case.analysis.equivalent_stress)
    return Result(**vars(conclude(loading, solved, worst_first, curves, ellipses, local)))


def solve(loading: Loading, model: Model, mesh: Mesh) -> Level:
    """Steps 2 to 5 on the whole body."""
    logging.getLogger(__name__).info("solving the first mesh: %d unknowns", mesh.unknowns)
    solver = Solver(mesh, loading.case.analysis.assembly)
    stress = elastic_stress(loading, model, solver)
    effective = effective_stress(loading.case, solver, stress)
    return find_sites(loading, model, effective)


def solve_submodel(
    loading: Loading, model: Model, grading: Grading, part: Submodel, moved: Sequence[Floats]
) -> Smoother:
    """Steps 2 to 4 on a submodel, whose cut each channel has `moved` as in the solution before."""
    solver = Solver(part.mesh, loading.case.analysis.assembly)
    law, given = model.elasticity or elasticity_of(loading.case), np.array(moved)
    if model.recovered:
        origins = grading.coarse_cells(part.mesh)
        stress = model.recovered.driven(solver, origins, law, model.restraints, part.cut, given)
    else:
        forces = nodal_forces(loading, model, solver)
        stress = solver.driven(law, model.restraints, forces, part.cut, given)
    return effective_stress(loading.case, solver, stress)


def refine(loading: Loading, model: Model, first: Level, grading: Grading) -> Solved:
    """Refine wherever the peak may be, and solve submodels there, until the sites have converged.

    If a limit of size comes first, the result says that it has not converged.
    """
    gains, roots = greatest_gains(loading.case, model), roots_of(loading.case, model)
    level = estimated(loading, model, replace(first, gains=gains, roots=roots), grading)
    steps = [level.step]
    while len(steps) < MOST_MESHES and unsettled(level, loading.case):
        logging.getLogger(__name__).info("refining")
        before, grading = grading, finer(level, model, loading.case)
        solve = partial(solve_submodel, loading, model, grading)
        if not (solved := solve_submodels(loading, model, level, grading.mesh(), solve)):
            break
        if solved is level and np.array_equal(grading.levels, before.levels):
            break
        level = estimated(loading, model, solved, grading, level)
        steps.append(level.step)
    return Solved(model, level.with_modes(loading), tuple(steps))


def converge(loading: Loading) -> Solved:
    """Mesh a joint, solve it whole once, and refine it."""
    model = mesh_joint(loading)
    grading, mesh = first_mesh(model, loading.case)
    return refine(loading, model, solve(loading, model, mesh), grading)


def converge_imported(loading: Loading, given: imported.Imported) -> Solved:
    """Another program has done steps 1 and 2. Refine its result, or else take it as it is."""

    def smoothed(model: Model, stress: Sequence[Stress]) -> Smoother:
        solver = Solver(model.mesh, loading.case.analysis.assembly)
        return effective_stress(loading.case, solver, stress)

    try:
        inferred = InferredModel.of(loading, given)
        model, first = first_level(loading, inferred, smoothed(inferred.model, inferred.stresses))
        solved = refine(loading, model, first, graded(model, loading.case, UNGRADED))
        return checked(loading, given, inferred, first, solved)
    except imported.NotRefinedError as error:
        why = error
    except ComputationError as error:
        why = imported.NotRefinedError(f"a submodel could not be solved: {error}")
    model, stress = imported.as_it_is(loading, given)
    return imported.find_sites(loading, given, model, smoothed(model, stress), why)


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
        The rest of the case: `supports`, `material`, `analysis`, `curve`, `shear_curve` and
        `design`. See `Case`.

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

    loading, given = read_result(case, case.joint)
    with imported.as_bad_input(given):
        return life(loading, converge_imported(loading, given))

"""Solve a refined mesh only round the places where it has changed.

Each such submodel is driven by the displacements of the solution before. Its own solution then
takes the place of that one, so there is always one field on one mesh of the whole body.
"""

import logging
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from gradsolve.arrays import Floats
from gradsolve.effective.smoother import Smoother, Stresses
from gradsolve.fem.stress import Stress, superposed
from gradsolve.mesh.elements import quadrature
from gradsolve.mesh.grading import Grading
from gradsolve.mesh.mesh import NONE, Mesh
from gradsolve.mesh.submodels import Changes, Submodel, cells_near, submodels
from gradsolve.parallel.threads import each_on_a_core
from gradsolve.refinement import constants as fitted
from gradsolve.refinement.level import Level
from gradsolve.refinement.limits import why_too_large

# Solves a submodel, given the displacements at its nodes, (channels, nodes, components).
Solve = Callable[[Submodel, Floats], Smoother]


@dataclass(frozen=True, eq=False)
class _Patch:
    """The solution of one submodel."""

    submodel: Submodel
    stresses: Stresses
    fields: Floats  # of the criterion
    error: float  # relative: of this cut, and of earlier ones that its displacements are from


def solve_submodels(before: Level, grading: Grading, solve: Solve) -> Level | None:
    """Return the level on a refined mesh; or None if a submodel is past the limits of size.

    A submodel grows, up to the whole body, until its cut causes little error. If no cell has
    changed, the stresses are those of `before`.
    """
    problem, case, mesh = before.problem, before.problem.case, grading.mesh()
    if problem.is_refined_whole and problem.self_contained:
        return _solve_whole(before, grading, mesh, solve)
    changes = Changes.between(before.stresses.mesh, mesh)
    if not changes.new_cells.any():
        return replace(before, grading=grading)
    moved = np.array([changes.carried(each.values) for each in before.stresses.channels])
    errors = np.zeros(len(mesh.points))
    if before.cut_errors is not None:
        errors = changes.carried(before.cut_errors)
    growing = changed = np.unique(mesh.cell_vertices[changes.new_cells])
    margin = max(fitted.MARGIN * problem.model.thickness, fitted.LEAST_MARGIN * grading.length)
    chosen, solved = np.zeros(len(mesh.cells), dtype=bool), list[_Patch]()
    growth, nearly_whole = fitted.GROWTH, fitted.NEARLY_WHOLE
    if why_too_large(mesh.unknowns, case.analysis.max_unknowns):
        nearly_whole = 1.0
    elif problem.model.is_fabrication:
        growth, nearly_whole = fitted.GROWTH_IN_FRAME, fitted.NEARLY_WHOLE_FRAME
    elif len(moved) > 2:
        nearly_whole = fitted.NEARLY_WHOLE_CHANNELS
    while len(growing):
        chosen |= problem.is_refined_whole or cells_near(mesh, growing, margin)
        cells = mesh.nodes_of(chosen)[mesh.cell_vertices].any(axis=1)
        parts = submodels(mesh, cells | (cells.mean() > nearly_whole))
        if why_too_large(max(x.mesh.unknowns for x in parts), case.analysis.max_unknowns):
            break
        known = {each.submodel.cells.tobytes(): each for each in solved}
        solved = [known[key] for part in parts if (key := part.cells.tobytes()) in known]
        parts = [part for part in parts if part.cells.tobytes() not in known]
        _announce(parts)
        jobs = [partial(_solve, before, moved, errors, solve, part) for part in parts]
        solved += each_on_a_core(jobs, [part.mesh.unknowns for part in parts])
        tight = [x.submodel.nodes for x in solved if x.error > fitted.SHARE_OF_CUT * case.tolerance]
        growing = np.intersect1d(changed, np.concatenate([changed[:0], *tight]))
        margin *= growth
    return _patched(before, grading, changes, moved, errors, solved) if solved else None


def _solve_whole(before: Level, grading: Grading, mesh: Mesh, solve: Solve) -> Level | None:
    """Solve the whole refined mesh, without submodels."""
    if np.array_equal(mesh.points, before.stresses.mesh.points):
        return replace(before, grading=grading)
    if why_too_large(mesh.unknowns, before.problem.case.analysis.max_unknowns):
        return None
    _announce([part := Submodel.whole(mesh)])
    channels = before.stresses.channels
    still = np.zeros((len(channels), len(mesh.points), channels[0].values.shape[1]))
    return before.followed_by(grading, *_smoothed(before, solve(part, still)))


def _smoothed(before: Level, smoother: Smoother) -> tuple[Stresses, Floats]:
    """Return the stresses and the criterion's fields on the smoother's mesh."""
    stresses = smoother.stresses(before.problem.loading.service.load_ranges)
    return stresses, before.criterion.fields(smoother, before.problem.model)


def _announce(parts: Sequence[Submodel]) -> None:
    what = f"{len(parts)} submodel{'s' * (len(parts) != 1)}"
    what = what if any(part.cut.any() for part in parts) else "the whole body"
    unknowns = sum(part.mesh.unknowns for part in parts)
    logging.getLogger(__name__).info("solving %s: %d unknowns", what, unknowns)


def _solve(before: Level, moved: Floats, errors: Floats, solve: Solve, part: Submodel) -> _Patch:
    """Solve one submodel, and estimate the error of its cut. The arrays are of the whole mesh."""
    given, load_ranges = moved.take(part.nodes, 1), before.problem.loading.service.load_ranges
    stresses, fields = _smoothed(before, solve(part, given))
    earlier = [replace(new, values=old) for new, old in zip(stresses.channels, given, strict=True)]
    error = fitted.ERROR_PER_JUMP * _jump(part, earlier, stresses.channels, load_ranges)
    inherited = errors[part.nodes[part.cut]].max(initial=0)
    return _Patch(part, stresses, fields, math.hypot(error, inherited))


def _jump(
    part: Submodel, earlier: Sequence[Stress], now: Sequence[Stress], load_ranges: Floats
) -> float:
    """Return the change of stress at a submodel's cut, as a ratio of root mean squares."""
    rule, cells, change, size = quadrature(part.mesh.dimension, 2), part.cut_cells, 0.0, 0.0
    for load_range in load_ranges if len(cells) else ():
        (old, volumes), (new, _) = (
            superposed(each, load_range).evaluate(rule.values, rule.gradients, cells)
            for each in (earlier, now)
        )
        change += float((((new - old) ** 2).sum(axis=2) * volumes).sum())
        size += float(((new**2).sum(axis=2) * volumes).sum())
    return float(np.sqrt(change / size)) if size else 0.0


def _patched(
    before: Level,
    grading: Grading,
    changes: Changes,
    moved: Floats,
    cut_errors: Floats,
    patches: Sequence[_Patch],
) -> Level:
    """Return the level before, with each submodel's solution put in its place."""
    signed, fields = (
        changes.carried(x.T).T.copy() for x in (before.stresses.signed, before.fields)
    )
    for each in patches:
        part = each.submodel
        cut_errors[part.nodes] = each.error
        moved[:, part.nodes] = [own.values for own in each.stresses.channels]
        # The second solve takes the cut for a face. Thin layers there are far less than c thick.
        inside = ~part.near_cut(fitted.FELT_CUT * grading.length)
        inside |= changes.old_nodes[part.nodes] == NONE
        signed[:, part.nodes[inside]] = each.stresses.signed[:, inside]
        fields[:, part.nodes[inside]] = each.fields[:, inside]
    channels = [replace(patches[0].stresses.stress, mesh=changes.mesh, values=x) for x in moved]
    stresses = Stresses.of(channels, before.problem.loading.service.load_ranges, signed)
    return replace(before.followed_by(grading, stresses, fields), cut_errors=cut_errors)

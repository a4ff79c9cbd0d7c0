"""Solve a refined mesh only round the places where it has changed.

Each such submodel is driven by the displacements of the solution before. Its own solution then
takes the place of that one, so there is always one field on one mesh of the whole body.
"""

from __future__ import annotations

import logging
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from gradsolve.arrays import Floats, Mask
from gradsolve.assessment.estimate import is_refined_whole
from gradsolve.assessment.level import Level
from gradsolve.assessment.limits import why_too_large
from gradsolve.assessment.loading import Loading
from gradsolve.assessment.regions import SearchRegions
from gradsolve.assessment.solution import Smoother, Solution
from gradsolve.fem.stress import Stress, mixed
from gradsolve.geometry.model import Model
from gradsolve.mesh.elements import quadrature
from gradsolve.mesh.mesh import NONE, Mesh
from gradsolve.mesh.submodels import Changes, Submodel, cells_near, submodels
from gradsolve.parallel.threads import each_on_a_core

# Solves a submodel, given the displacement of each channel at its nodes.
Solve = Callable[[Submodel, Sequence[Floats]], Smoother]

_MARGIN = 2.0  # of a submodel round the changed cells, over the body's thickness
_LEAST_MARGIN = 10  # c: the second solve does not feel a cut that is so far away
_GROWTH = 4.0  # of the margin, while the cut's error is over the next share of the tolerance
_LEFT_TO_CUT = 0.31
_ERROR_PER_JUMP = 1.5  # fitted: see docs/method.md
_NEARLY_WHOLE = 0.8  # of the cells


@dataclass(frozen=True, eq=False)
class _Solved:
    submodel: Submodel
    solution: Solution
    patterns: Floats | None  # their σ_eff
    error: float  # relative: of this cut, and of earlier ones that its displacements are from


def solve_submodels(
    loading: Loading, model: Model, before: Level, mesh: Mesh, solve: Solve
) -> Level | None:
    """The level on a refined mesh; or None if a submodel is past the limits of size.

    A submodel grows, up to the whole body, until its cut causes little error. If no cell has
    changed, `before` itself returns.
    """
    if is_refined_whole(model) and not model.recovered:  # which may be of several bodies
        return _solve_whole(loading, model, before, mesh, solve)
    case, changes = loading.case, Changes.between(before.solution.mesh, mesh)
    if not changes.new_cells.any():
        return before
    moved = [changes.carried(each.values) for each in before.solution.channels]
    errors = np.zeros(len(mesh.points))
    if before.cut_errors is not None:
        errors = changes.carried(before.cut_errors)
    changed = np.unique(mesh.cell_vertices[changes.new_cells])
    margin = max(_MARGIN * model.thickness, _LEAST_MARGIN * case.material.length)
    chosen, solved = np.zeros(len(mesh.cells), dtype=bool), list[_Solved]()
    growing = changed
    while len(growing):
        chosen |= is_refined_whole(model) or cells_near(mesh, growing, margin)
        cells = _with_neighbours(mesh, chosen)
        parts = submodels(mesh, cells | (cells.mean() > _NEARLY_WHOLE))
        if why_too_large(max(x.mesh.unknowns for x in parts), case.analysis.max_unknowns):
            break
        known = {each.submodel.cells.tobytes(): each for each in solved}
        solved = [known[key] for part in parts if (key := part.cells.tobytes()) in known]
        parts = [part for part in parts if part.cells.tobytes() not in known]
        sizes = [part.mesh.unknowns for part in parts]
        _announce(parts)
        jobs = [partial(_solve, loading, model, before, moved, errors, solve, x) for x in parts]
        solved += each_on_a_core(jobs, sizes)
        tight = [x.submodel.nodes for x in solved if x.error > _LEFT_TO_CUT * case.tolerance]
        growing = np.intersect1d(changed, np.concatenate([changed[:0], *tight]))
        margin *= _GROWTH
    return _patched(loading, model, before, changes, moved, errors, solved) if solved else None


def _solve_whole(
    loading: Loading, model: Model, before: Level, mesh: Mesh, solve: Solve
) -> Level | None:
    """The same for a mesh that keeps nothing of the solution before."""
    if np.array_equal(mesh.points, before.solution.mesh.points):
        return before
    if why_too_large(mesh.unknowns, loading.case.analysis.max_unknowns):
        return None
    _announce([part := Submodel.whole(mesh)])
    widths = (each.values.shape[1] for each in before.solution.channels)
    smoother = solve(part, [np.zeros((len(mesh.points), width)) for width in widths])
    solution = smoother.solution(loading.service.load_ranges)
    patterns = before.damage.fields_of(smoother, model) if before.damage else None
    return _level(loading, model, before, solution, patterns)


def _level(
    loading: Loading, model: Model, before: Level, solution: Solution, patterns: Floats | None
) -> Level:
    """Find the maxima of a solution, and those of damage from the σ_eff of its `patterns`."""
    regions = SearchRegions.of(model, solution.mesh, loading.case.material.length)
    if before.damage and patterns is not None:
        return Level.of(regions, solution, before.damage.found_again(regions, solution, patterns))
    return Level.of(regions, solution)


def _announce(parts: Sequence[Submodel]) -> None:
    what = f"{len(parts)} submodel{'s' * (len(parts) != 1)}"
    what = what if any(part.cut.any() for part in parts) else "the whole body"
    unknowns = sum(part.mesh.unknowns for part in parts)
    logging.getLogger(__name__).info("solving %s: %d unknowns", what, unknowns)


def _with_neighbours(mesh: Mesh, cells: Mask) -> Mask:
    near = np.zeros(mesh.vertex_count, dtype=bool)
    near[mesh.cell_vertices[cells]] = True
    return np.asarray(near[mesh.cell_vertices].any(axis=1))


def _solve(
    loading: Loading,
    model: Model,
    before: Level,
    moved: Sequence[Floats],
    errors: Floats,
    solve: Solve,
    part: Submodel,
) -> _Solved:
    given = [each[part.nodes] for each in moved]
    smoother = solve(part, given)
    solution = smoother.solution(loading.service.load_ranges)
    patterns = before.damage.fields_of(smoother, model) if before.damage else None
    earlier = [replace(new, values=old) for new, old in zip(solution.channels, given, strict=True)]
    error = _ERROR_PER_JUMP * _jump(part, earlier, solution.channels, loading.service.load_ranges)
    inherited = errors[part.nodes[part.cut]].max(initial=0)
    return _Solved(part, solution, patterns, math.hypot(error, inherited))


def _jump(
    part: Submodel, earlier: Sequence[Stress], now: Sequence[Stress], load_ranges: Floats
) -> float:
    """How much the stress at the cut has changed: its root mean square, over that of the stress."""
    rule, cells, change, size = quadrature(part.mesh.dimension, 2), part.cut_cells, 0.0, 0.0
    for load_range in load_ranges if len(cells) else ():
        (old, volumes), (new, _) = (
            mixed(each, load_range).evaluate(rule.values, rule.gradients, cells)
            for each in (earlier, now)
        )
        change += float((((new - old) ** 2).sum(axis=2) * volumes).sum())
        size += float(((new**2).sum(axis=2) * volumes).sum())
    return float(np.sqrt(change / size)) if size else 0.0


def _patched(
    loading: Loading,
    model: Model,
    before: Level,
    changes: Changes,
    moved: Sequence[Floats],
    cut_errors: Floats,
    solved: Sequence[_Solved],
) -> Level:
    """The level before, with each submodel's solution put in its place."""
    mesh = changes.mesh
    signed = changes.carried(before.solution.signed.T).T.copy()
    patterns = changes.carried(before.damage.fields.T).T.copy() if before.damage else None
    for each in solved:
        part = each.submodel
        cut_errors[part.nodes] = each.error
        for whole, own in zip(moved, each.solution.channels, strict=True):
            whole[part.nodes] = own.values
        inside = np.ones(len(part.nodes), dtype=bool)  # the second solve takes the cut for a face
        inside[part.mesh.cells[part.cut_cells]] = False
        inside |= changes.old_nodes[part.nodes] == NONE
        signed[:, part.nodes[inside]] = each.solution.signed[:, inside]
        if patterns is not None and each.patterns is not None:
            patterns[:, part.nodes[inside]] = each.patterns[:, inside]
    kind = solved[0].solution.stress
    channels = [replace(kind, mesh=mesh, values=values) for values in moved]
    solution = Solution.of(channels, loading.service.load_ranges, signed)
    return replace(_level(loading, model, before, solution, patterns), cut_errors=cut_errors)

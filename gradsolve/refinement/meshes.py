"""Choose the first mesh, and where to refine each mesh next."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from gradsolve.arrays import Floats, Mask
from gradsolve.case.case import Case
from gradsolve.effective.regions import SURFACE, is_smooth
from gradsolve.errors import InputError
from gradsolve.geometry.model import Model
from gradsolve.mesh.grading import UNGRADED, Grading
from gradsolve.mesh.mesh import NONE, Mesh
from gradsolve.mesh.rows import lengths
from gradsolve.refinement import constants as fitted
from gradsolve.refinement.level import Level
from gradsolve.refinement.limits import why_too_large
from gradsolve.refinement.problem import Problem
from gradsolve.refinement.ranking import Ranking
from gradsolve.refinement.settling import unsettled


def graded(problem: Problem, level: int) -> Grading:
    """Return the model's mesh, with one level in all the cells in and round its region."""
    model, length = problem.model, problem.case.material.length
    levels = np.where(_near_region(model), level, UNGRADED)
    start = Grading.start(model.mesh, length, model.symmetry_faces, levels, model.thickness)
    return replace(start, arcs=tuple(model.arcs.values()))


def first_mesh(problem: Problem) -> tuple[Grading, Mesh]:
    """Return the first mesh of the whole body, with as many layers as are cheap, or none."""
    model = problem.model
    for level in range(1 if _is_small_solid(problem) else -model.is_fabrication, UNGRADED - 1, -1):
        mesh = (grading := graded(problem, level)).mesh()
        if not (reason := why_too_large(mesh.unknowns, problem.case.analysis.max_unknowns)):
            return grading, mesh
        if problem.is_refined_whole:  # no later mesh would be smaller
            break
    raise InputError(reason)


def finer(level: Level) -> Grading:
    """Return the next grading: finer wherever a maximum may be, and in its stiff surroundings."""
    grading, found = level.grading, level.maxima
    model, case = level.problem.model, level.problem.case
    assert grading
    if grading.level == UNGRADED and _is_small_solid(level.problem) and model.notches:
        return graded(level.problem, 1)
    ranking, levels = Ranking.of(level), grading.vertex_levels
    surface = ranking.on_surface(found.peak)
    if level.problem.is_refined_whole:
        return grading.refined(surface | True, surface & (levels > UNGRADED))

    hot, aims, corners = surface & (levels < 2), {}, []
    skinned = surface.copy()
    for key, ceiling in unsettled(level).items():
        maximum, error, vertices = found.by_site[key], level.errors[key], ranking.vertices(key)
        allowed = max(ceiling / maximum.value - 1, case.tolerance)
        at_maximum = grading.level_at(maximum.position, key)
        to_refinement, to_surroundings = (
            fitted.SHARES_AT_CORNER if error.at_corner else fitted.SHARES
        )
        deeper = error.at_maximum > allowed and error.refinement > to_refinement * allowed
        least = min(ceiling * (1 - case.tolerance / 2), ranking.bounds[vertices].max(initial=0))
        if not deeper:  # only its rivals or its surroundings are left
            vertices = vertices[levels[vertices] < at_maximum]
        elif key == SURFACE:
            hot |= surface
        elif is_smooth(key) or _is_wide_arc(model, key, case):
            skinned[vertices] = True
        hot[vertices] |= ranking.bounds[vertices] >= least
        if deeper and not is_smooth(key):  # the maximum may lie beside a vertex of a lower bound
            gaps = np.linalg.norm(grading.core.points[vertices] - maximum.position, axis=1)
            hot[nearest := vertices[gaps.argmin()]] = True
            if error.at_corner:
                corners.append(nearest)
        # The surroundings of a corner are dear, so they wait until the corner has nearly settled.
        if not (
            error.at_corner and error.measured and error.refinement > fitted.RESTLESS * allowed
        ):
            aims[key] = at_maximum + deeper, to_surroundings * allowed

    hot = _affordable(hot, ranking, case) if model.mesh.dimension == 3 else hot
    hot = hot | _felt_at(grading, [vertex for vertex in corners if hot[vertex]])
    return _within_limit(level, partial(_with_surroundings, level, hot, skinned & hot, aims))


def _with_surroundings(
    level: Level, hot: Mask, surface: Mask, aims: dict[int, tuple[int, float]], leeway: float
) -> Grading:
    """Refine the `hot` vertices, and as much round some sites as their `aims` need.

    An aim has the site's next level, and the error that its surroundings may leave. The `leeway`
    is a factor on that error.
    """
    assert level.grading
    stiff = np.zeros(len(level.grading.levels), dtype=bool)
    for key in aims.keys() & level.surroundings.keys():
        at_maximum, allowed = aims[key]
        beside, cells = level.surroundings[key].worst(at_maximum, leeway * allowed, hot)
        hot, stiff = hot | beside, stiff | cells
    return level.grading.refined(hot, surface, stiff)


def _within_limit(level: Level, refined: Callable[[float], Grading]) -> Grading:
    """Return the grading with no leeway; or with some, if only that keeps the body under its limit.

    The last of the surroundings' error is the dearest, and the site may converge without it.
    """
    most, usual = level.problem.case.analysis.max_unknowns, refined(1.0)
    if fitted.NEAR_LIMIT * most < level.stresses.mesh.unknowns < most < usual.mesh().unknowns:
        lenient = refined(fitted.LEEWAY)
        return lenient if lenient.mesh().unknowns <= most else usual
    return usual


def _felt_at(grading: Grading, vertices: list[int]) -> Mask:
    """Mark the notch lines' vertices that are near to some at a corner, and are no finer.

    The second solve carries their stress to the maximum, however low their own σ_eff is.
    """
    core, levels = grading.core, grading.vertex_levels
    on_lines = np.flatnonzero(core.notch_lines[: core.vertex_count] != NONE)
    felt = np.zeros(core.vertex_count, dtype=bool)
    for vertex in vertices:
        gaps = lengths(core.points[on_lines] - core.points[vertex])
        near = on_lines[gaps < fitted.FELT_AT_CORNER * grading.length]
        felt[near[levels[near] <= levels[vertex]]] = True
    return felt


def _is_wide_arc(model: Model, key: int, case: Case) -> bool:
    """Return whether a toe's arc reaches so far from its line that the layers there exceed c."""
    return key in model.arcs and bool(
        model.arcs[key].reaches.max() > fitted.WIDE_ARC * case.material.length
    )


def _affordable(hot: Mask, ranking: Ranking, case: Case) -> Mask:
    """Keep as many of the highest `hot` vertices as one submodel can hold. The rest wait.

    Of those that are nearly as high as each other, neighbours go together.
    """
    grading, core, vertices = ranking.grading, ranking.grading.core, np.flatnonzero(hot)
    if not len(vertices):
        return hot
    bounds, levels = ranking.bounds[vertices], grading.vertex_levels[vertices]
    away = lengths(core.points[vertices] - core.points[vertices[bounds.argmax()]])
    ranks = bounds - fitted.FAR_APART * bounds.max() * away / (away.max() or 1)
    costs = fitted.UNKNOWNS_PER_EDGE * fitted.COST_PER_LEVEL**levels
    costs *= np.where(core.notch_lines[vertices] == NONE, fitted.COST_OFF_LINES, 1)
    costs *= np.where(levels > 0, _stretches(grading)[vertices], 1)
    order, kept = np.argsort(-ranks, kind="stable"), np.zeros_like(hot)
    before = costs[order].cumsum() - costs[order]
    kept[vertices[order[before < fitted.BATCH * case.analysis.max_unknowns]]] = True
    return kept


def _stretches(grading: Grading) -> Floats:
    """Return a factor on each vertex's cost, for the long edges of its line that must be cut."""
    core, factors = grading.core, np.ones(grading.core.vertex_count)
    cell, local = np.nonzero(core.notch_lines[core.cells[:, 4:]] != NONE)
    edges = core.cell_edges[cell, local]
    relative = core.edge_lengths[edges] / grading.sizes[cell] / fitted.USUAL_EDGE
    np.maximum.at(factors, core.edges[edges].ravel(), relative.repeat(2))
    return factors


def _near_region(model: Model) -> Mask:
    """Mark the cells that lie in the region, or near enough to stiffen it."""
    mesh = model.mesh
    if not model.region:
        return np.ones(len(mesh.cells), dtype=bool)
    return model.region.grown(fitted.ROUND_REGION * model.thickness).meets(mesh.points[mesh.cells])


def _is_small_solid(problem: Problem) -> bool:
    """Return whether a solid is small even with the layers of level 1, so that it starts there."""
    model, mesh = problem.model, problem.model.mesh
    if mesh.dimension == 2:
        return False
    middles = mesh.vertex_count + np.unique(mesh.cell_edges[_near_region(model)])
    edges = np.count_nonzero(mesh.notch_lines[middles] != NONE)
    return bool(mesh.unknowns + fitted.UNKNOWNS_PER_EDGE * edges < problem.small_size)

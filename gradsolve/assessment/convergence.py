"""Choose the first mesh, and where to refine each mesh next."""

from dataclasses import replace

import numpy as np

from gradsolve.arrays import Mask
from gradsolve.assessment.estimate import SMALL_SOLID, is_refined_whole, unsettled
from gradsolve.assessment.level import Level
from gradsolve.assessment.limits import why_too_large
from gradsolve.assessment.ranking import Ranking
from gradsolve.assessment.regions import SURFACE, is_smooth
from gradsolve.case.case import Case
from gradsolve.errors import InputError
from gradsolve.geometry.model import Model
from gradsolve.mesh.grading import UNGRADED, Grading
from gradsolve.mesh.mesh import NONE, Mesh

MOST_MESHES = 30
# The shares of the allowed error that are left to the refinement and to the surroundings. With that
# of the cut, they make up all of it. At a corner they add plainly, and elsewhere as squares.
_SHARES, _SHARES_AT_CORNER = (0.701, 0.64), (0.5, 0.45)
# The layers of level 1 add about so many unknowns to each edge of a solid's notch lines. A model
# that is small even then starts at that level, which saves it one mesh.
_PER_EDGE = 1800
_PER_LEVEL = 3.0  # the factor on that for each further level
_OFF_LINES = 0.05  # the share of that for a vertex of a smooth surface, which gets only a skin
_BATCH = 0.3  # of the limit of unknowns, for the layers that one refinement adds
_RESTLESS = 4.0  # times the allowed error
_WIDE_ARC = 2.5  # c
_ROUND_REGION = 2.0  # thicknesses


def graded(model: Model, case: Case, level: int) -> Grading:
    """The model's mesh, with one level in all the cells in and round its region."""
    levels, length = np.where(_near_region(model), level, UNGRADED), case.material.length
    start = Grading.start(model.mesh, length, model.symmetry_faces, levels, model.thickness)
    return replace(start, arcs=tuple(model.arcs.values()))


def first_mesh(model: Model, case: Case) -> tuple[Grading, Mesh]:
    """The mesh of the whole body's one solve: with as many layers as are cheap, or with none."""
    for level in range(int(_is_small_solid(model)), UNGRADED - 1, -1):
        mesh = (grading := graded(model, case, level)).mesh()
        if not (reason := why_too_large(mesh.unknowns, case.analysis.max_unknowns)):
            return grading, mesh
        if is_refined_whole(model):  # no later mesh would be smaller
            break
    raise InputError(reason)


def finer(level: Level, model: Model, case: Case) -> Grading:
    """The next mesh: finer wherever a maximum may be, and where its surroundings are too stiff."""
    grading, found = level.grading, level.maxima
    assert grading
    if grading.level == UNGRADED and _is_small_solid(model) and model.notches:
        return graded(model, case, 1)
    ranking, levels = Ranking.of(level, model), grading.vertex_levels
    surface = ranking.on_surface(found.peak)
    if is_refined_whole(model):
        return grading.refined(surface | True, surface & (levels > UNGRADED))

    hot, aims = surface & (levels < 2), {}
    skinned = surface.copy()
    for key, ceiling in unsettled(level, case).items():
        maximum, error, vertices = found.by_site[key], level.errors[key], ranking.vertices(key)
        allowed = max(ceiling / maximum.value - 1, case.tolerance)
        at_maximum = grading.level_at(maximum.position, key)
        to_refinement, to_surroundings = _SHARES_AT_CORNER if error.at_corner else _SHARES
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
            hot[vertices[gaps.argmin()]] = True
        # The surroundings of a corner are dear, so they wait until the corner has nearly settled.
        if not (error.at_corner and error.measured and error.refinement > _RESTLESS * allowed):
            aims[key] = at_maximum + deeper, to_surroundings * allowed

    hot = _affordable(hot, ranking, case) if model.mesh.dimension == 3 else hot
    stiff, surface = np.zeros(len(grading.levels), dtype=bool), skinned & hot
    for key in aims.keys() & level.surroundings.keys():
        beside, cells = level.surroundings[key].worst(*aims[key], hot)
        hot, stiff = hot | beside, stiff | cells
    return grading.refined(hot, surface, stiff)


def _is_wide_arc(model: Model, key: int, case: Case) -> bool:
    """Whether a toe's arc reaches so far from its line that the layers there are thicker than c."""
    return key in model.arcs and bool(
        model.arcs[key].reaches.max() > _WIDE_ARC * case.material.length
    )


def _affordable(hot: Mask, ranking: Ranking, case: Case) -> Mask:
    """The highest of the `hot` vertices that one submodel could hold. The rest wait their turn."""
    vertices = np.flatnonzero(hot)
    vertices = vertices[np.argsort(-ranking.bounds[vertices], kind="stable")]
    costs = _PER_EDGE * _PER_LEVEL ** ranking.grading.vertex_levels[vertices]
    costs *= np.where(ranking.grading.core.notch_lines[vertices] == NONE, _OFF_LINES, 1)
    kept = np.zeros_like(hot)
    kept[vertices[costs.cumsum() - costs < _BATCH * case.analysis.max_unknowns]] = True
    return kept


def _near_region(model: Model) -> Mask:
    """Mark the cells that lie in the region, or near enough to stiffen it."""
    mesh = model.mesh
    if not model.region:
        return np.ones(len(mesh.cells), dtype=bool)
    return model.region.grown(_ROUND_REGION * model.thickness).meets(mesh.points[mesh.cells])


def _is_small_solid(model: Model) -> bool:
    mesh = model.mesh
    if mesh.dimension == 2:
        return False
    middles = mesh.vertex_count + np.unique(mesh.cell_edges[_near_region(model)])
    edges = np.count_nonzero(mesh.notch_lines[middles] != NONE)
    return bool(mesh.unknowns + _PER_EDGE * edges < SMALL_SOLID)

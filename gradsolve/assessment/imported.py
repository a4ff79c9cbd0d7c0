"""The second solve alone, on the mesh and the stresses of another program."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from gradsolve.arrays import Floats, Mask
from gradsolve.assessment import imported_checks as checks
from gradsolve.assessment.component_order import refuse_wrong_order
from gradsolve.assessment.convergence import Level
from gradsolve.assessment.damage_survey import pattern_stresses
from gradsolve.assessment.findings import Findings, Step
from gradsolve.assessment.limits import why_too_large
from gradsolve.assessment.loading import Loading
from gradsolve.assessment.method import Solved, conclude
from gradsolve.assessment.solution import Smoother, elasticity_of
from gradsolve.errors import InputError, InvertedError
from gradsolve.fem.axisymmetric import AxisymmetricStress
from gradsolve.fem.mesh import NONE, Mesh
from gradsolve.fem.simplices import KINDS, Block, cut
from gradsolve.fem.solvers import Solver
from gradsolve.fem.stress import ElasticStress, GivenStress, Stress, mixed
from gradsolve.fem.topology import twins
from gradsolve.geometry.model import Model, plate_thickness
from gradsolve.geometry.notches import find_notches, material_angles

_CONCAVE = np.radians(190)  # flat facets on a curved face are not notches
_MARGIN = 10  # c: this much is solved round a region, so that its cut changes nothing inside
_MOST_NOTCHES = 20


@dataclass(frozen=True, eq=False)
class Imported:
    """Another program's result, in mm and MPa."""

    points: Floats
    blocks: Sequence[Block]
    values: Sequence[Floats]  # of each load case: stresses (nodes or elements, 6), or displacements
    per_cell: bool
    axisymmetric: bool  # about y
    other_orders: dict[str, list[int]]  # of the components, that the file may have meant instead
    bounds: Floats | None  # of the region to assess, (2, dimension)
    left_out: Mask  # the nodes of elements that have no results
    rounding: str  # what is wrong, if the coordinates have too few digits for the elements
    warnings: Sequence[str]


def assess_imported(loading: Loading, given: Imported) -> Findings:
    """Smooth the stresses, and judge whether the mesh is fine enough for that."""
    try:
        return _assess(loading, given)
    except InvertedError as error:
        raise InputError(f"its {given.rounding}" if given.rounding else str(error)) from None


def _assess(loading: Loading, given: Imported) -> Findings:
    case, length = loading.case, loading.case.material.length
    logging.getLogger(__name__).info("smoothing the stresses")
    kept = _near_region(given, _MARGIN * length)
    blocks = [
        Block(block.kind, block.cells[rows], block.numbers[rows])
        for block, rows in zip(given.blocks, kept, strict=True)
        if rows.any()
    ]
    pieces = cut(given.points, blocks)
    if reason := why_too_large(len(pieces.mesh.points), case.analysis.max_unknowns, imported=True):
        raise InputError(reason)
    on_cut = pieces.at_nodes(given.left_out[:, None])[:, 0] > 0.99
    model = _model(pieces.mesh, on_cut, _inside(given.bounds) if given.bounds is not None else None)
    mesh = model.mesh

    def stress_of(values: Floats) -> Stress:
        if given.per_cell:
            return GivenStress(mesh, values[np.concatenate(kept)][pieces.parents], True)
        if values.shape[1] == 6:
            return GivenStress(mesh, pieces.at_nodes(values), False)
        if given.axisymmetric:
            law = replace(elasticity_of(case), plane_stress=False)
            return AxisymmetricStress(mesh, pieces.at_nodes(values), law)
        return ElasticStress(mesh, pieces.at_nodes(values), elasticity_of(case))

    stresses = [stress_of(values) for values in given.values]
    for stress in stresses:
        refuse_wrong_order(stress, given.other_orders)
    channels = [mixed(stresses, mix) for mix in loading.service.mixes]
    smoother = Smoother(case, Solver(mesh), channels)
    solution = smoother.solution(loading.service.chords)

    patterns, on_notches = loading.patterns(), np.flatnonzero(mesh.ridges != NONE)
    measures = [solution.effective[on_notches]]
    if patterns:
        measures.insert(0, patterns.damage(pattern_stresses(smoother, patterns)[:, on_notches]))
    model = _with_worst_notches(model, measures)
    level = Level.of(loading, model, solution, smoother, patterns)
    found = level.survey
    linear = given.per_cell or not all(KINDS[block.kind].extra for block in blocks)
    sizes = {ridge: checks.element_size(mesh, ridge, found) for ridge in found.readings}
    warnings = (
        *checks.about_units(model, given.points, solution.stress),
        *checks.about_mesh(found, sizes, length, linear),
        *[f"The file's {given.rounding}."] * bool(given.rounding),
        *given.warnings,
    )
    solved = Solved(model, level, (Step(len(mesh.points), found.highest.largest, None),))
    return conclude(loading, solved, warnings, sizes)


def _inside(bounds: Floats) -> Callable[[Floats], Mask]:
    return lambda points: ((points >= bounds[0] - 1e-9) & (points <= bounds[1] + 1e-9)).all(axis=-1)


def _near_region(given: Imported, margin: float) -> list[Mask]:
    """Which elements of each block are solved."""
    if given.bounds is None:
        return [np.ones(len(block.cells), dtype=bool) for block in given.blocks]
    inside = _inside(given.bounds)(given.points)
    if not any(inside[block.cells].any() for block in given.blocks):
        spans = zip("xyz", given.points.min(axis=0), given.points.max(axis=0), strict=False)
        extent = ", ".join(f"{axis} = [{low:g}, {high:g}]" for axis, low, high in spans)
        raise InputError(f"joint.region holds no node. The model spans {extent} mm")
    near = _inside(given.bounds + np.array([[-margin], [margin]]))(given.points)
    return [np.asarray(near[block.cells].any(axis=1)) for block in given.blocks]


def _model(mesh: Mesh, on_cut: Mask, region: Callable[[Floats], Mask] | None) -> Model:
    """All of the boundary is one face. Its re-entrant corners and edges are the notches."""
    faces = np.zeros_like(mesh.faces)
    faces.ravel()[np.concatenate(twins(mesh))] = NONE
    mesh = replace(mesh, faces=faces)
    candidates = mesh.nodes_on() & ~on_cut & (region(mesh.points) if region else True)
    concave = material_angles(replace(mesh, ridges=np.where(candidates, 0, NONE))) > _CONCAVE
    mesh, notches = find_notches(replace(mesh, ridges=np.where(concave, 0, NONE)), (), (), (), ())
    return Model(mesh, notches, (), (), (), (), {}, plate_thickness(mesh, []), region)


def _with_worst_notches(model: Model, measures: Sequence[Floats]) -> Model:
    """The measures have a value at each node of a notch. The first decides, and the next a tie."""
    ridges = model.mesh.ridges
    highest = np.zeros((ridges.max() + 2, len(measures)))
    np.maximum.at(highest, ridges[ridges != NONE], np.transpose(measures))
    ranked = sorted(model.notches, key=lambda notch: tuple(-highest[notch.ridge]))[:_MOST_NOTCHES]
    named = (replace(notch, name=f"notch {rank}") for rank, notch in enumerate(ranked, start=1))
    return replace(model, notches=tuple(named))

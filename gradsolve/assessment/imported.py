"""The second solve alone, on the mesh and the stresses of another program."""

import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from gradsolve.arrays import Floats, Mask
from gradsolve.assessment import imported_checks as checks
from gradsolve.assessment.component_order import refuse_wrong_order
from gradsolve.assessment.convergence import Level, Solved
from gradsolve.assessment.damage_maxima import pattern_stresses
from gradsolve.assessment.findings import Step
from gradsolve.assessment.limits import why_too_large
from gradsolve.assessment.loading import Loading
from gradsolve.assessment.solution import Smoother, elasticity_of
from gradsolve.errors import InputError, InvertedError
from gradsolve.fem.axisymmetric import AxisymmetricStress
from gradsolve.fem.stress import ElasticStress, GivenStress, Stress, mixed
from gradsolve.geometry.model import Model, plate_thickness
from gradsolve.geometry.notches import find_notches, material_angles
from gradsolve.mesh.mesh import NONE, Mesh
from gradsolve.mesh.simplices import KINDS, Block, cut
from gradsolve.mesh.topology import twins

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


@contextmanager
def as_bad_input(given: Imported) -> Iterator[None]:
    """An inverted element is a failure in our own mesh, but bad input in the user's."""
    try:
        yield
    except InvertedError as error:
        raise InputError(f"its {given.rounding}" if given.rounding else str(error)) from None


def given_stresses(loading: Loading, given: Imported) -> tuple[Model, list[Stress]]:
    """The user's mesh as quadratic simplices, and its stress for a unit of each channel."""
    case, length = loading.case, loading.case.material.length
    logging.getLogger(__name__).info("smoothing the stresses")
    blocks, kept = _kept(given, length)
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
    return model, [mixed(stresses, mix) for mix in loading.service.mixes]


def find_sites(loading: Loading, given: Imported, model: Model, smoother: Smoother) -> Solved:
    """Find the worst notches of the user's mesh, and judge whether it is fine enough there."""
    mesh, length = model.mesh, loading.case.material.length
    solution = smoother.solution(loading.service.load_ranges)
    patterns, on_notches = loading.patterns, np.flatnonzero(mesh.notch_lines != NONE)
    measures = [solution.effective[on_notches]]
    if patterns:
        measures.insert(0, patterns.damage(pattern_stresses(smoother, patterns)[:, on_notches]))
    model = _with_worst_notches(model, measures)
    level = Level.of(loading, model, solution, smoother)
    found = level.maxima
    linear = given.per_cell or not all(KINDS[block.kind].extra for block in _kept(given, length)[0])
    sizes = {line: checks.element_size(mesh, line, found) for line in found.by_site}
    warnings = (
        *checks.about_units(model, given.points, solution.stress),
        *checks.about_mesh(found, sizes, length, linear),
        *[f"The file's {given.rounding}."] * bool(given.rounding),
        *given.warnings,
    )
    coarse = sizes[max(sizes, key=found.value)] > checks.largest_size(
        mesh.dimension, length, linear
    )
    step = Step(len(mesh.points), found.highest.largest, None)
    return Solved(model, level, (step,), warnings, sizes, coarse)


def _kept(given: Imported, length: float) -> tuple[list[Block], list[Mask]]:
    """The elements that are solved, and which rows they are of each block that was given."""
    kept = _near_region(given, _MARGIN * length)
    blocks = [
        Block(block.kind, block.cells[rows], block.numbers[rows])
        for block, rows in zip(given.blocks, kept, strict=True)
        if rows.any()
    ]
    return blocks, kept


def _inside(bounds: Floats) -> Callable[[Floats], Mask]:
    return lambda points: ((points >= bounds[0] - 1e-9) & (points <= bounds[1] + 1e-9)).all(axis=-1)


def _near_region(given: Imported, margin: float) -> list[Mask]:
    """For each block, a mask of the elements within `margin` mm of the user's region."""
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
    """Make a model of the user's mesh, whose re-entrant corners and edges are its notches."""
    faces = np.zeros_like(mesh.faces)
    faces.ravel()[np.concatenate(twins(mesh))] = NONE
    mesh = replace(mesh, faces=faces)
    candidates = mesh.nodes_on() & ~on_cut & (region(mesh.points) if region else True)
    concave = material_angles(replace(mesh, notch_lines=np.where(candidates, 0, NONE))) > _CONCAVE
    mesh, notches = find_notches(
        replace(mesh, notch_lines=np.where(concave, 0, NONE)), (), (), (), ()
    )
    return Model(mesh, notches, (), (), (), (), {}, plate_thickness(mesh, []), region)


def _with_worst_notches(model: Model, measures: Sequence[Floats]) -> Model:
    """Keep the notches that rank highest, and number them in that order.

    Each measure has a value at each node of a notch. The first ranks them; the next breaks ties.
    """
    notch_lines = model.mesh.notch_lines
    highest = np.zeros((notch_lines.max() + 2, len(measures)))
    np.maximum.at(highest, notch_lines[notch_lines != NONE], np.transpose(measures))
    ranked = sorted(model.notches, key=lambda notch: tuple(-highest[notch.line]))[:_MOST_NOTCHES]
    named = (replace(notch, name=f"notch {rank}") for rank, notch in enumerate(ranked, start=1))
    return replace(model, notches=tuple(named))

"""The second solve alone, on the mesh and the stresses of another program."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from gradsolve.arrays import Floats, Mask
from gradsolve.assessment.damage_maxima import pattern_stresses
from gradsolve.assessment.findings import Step
from gradsolve.assessment.imported import mesh_checks as checks
from gradsolve.assessment.imported.component_order import refuse_wrong_order
from gradsolve.assessment.imported.loose_parts import about_touching
from gradsolve.assessment.imported.ties import Ties
from gradsolve.assessment.level import Level, Solved
from gradsolve.assessment.limits import why_too_large
from gradsolve.assessment.loading import Loading
from gradsolve.assessment.site_checks import roots_of, treated_lines
from gradsolve.assessment.solution import Smoother, Solution, elasticity_of
from gradsolve.case.account import Account
from gradsolve.errors import InputError, InvertedError
from gradsolve.fem.axisymmetric import AxisymmetricStress
from gradsolve.fem.stress import ElasticStress, GivenStress, Stress, mixed
from gradsolve.geometry.model import Model, plate_thickness
from gradsolve.geometry.notches import find_notches, material_angles, with_mirror_images
from gradsolve.mesh.box import Box
from gradsolve.mesh.joining import Remeshed
from gradsolve.mesh.mesh import NONE, Mesh
from gradsolve.mesh.simplices import KINDS, Block, Cut, cut
from gradsolve.mesh.topology import bodies, with_boundary
from gradsolve.messages import Message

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
    region: Box | None  # to assess
    left_out: Mask  # the nodes of elements that have no results
    rounding: str  # what is wrong, if the coordinates have too few digits for the elements
    warnings: Sequence[Message]
    displacements: Sequence[Floats] | None  # of each load case, at the nodes, if it has them
    digits: int  # significant, of its numbers
    refine: bool  # whether the user allows that

    @property
    def linear(self) -> bool:
        return not all(KINDS[block.kind].extra for block in self.blocks)

    @property
    def of_shells(self) -> bool:
        """Whether some of its solid elements stand for shells."""
        return any(each.code == "shell-model" for each in self.warnings)

    @property
    def all_warnings(self) -> list[Message]:
        rounded = Message("coordinates-rounded", f"The file's {self.rounding}.")
        return [*[rounded] * bool(self.rounding), *self.warnings]


class NotRefinedError(Exception):
    """Why a result must be taken as it is, and any warnings that stand even if its mesh is fine."""

    def __init__(self, reason: str, *warnings: Message) -> None:
        super().__init__(reason)
        self.warnings = warnings

    @classmethod
    def not_elastic(cls, where: str) -> Self:
        """Make the error for stresses that follow no one law, anywhere or else `where`."""
        doubt = Message(
            "not-linear-elastic",
            f"The stresses{where} do not follow from the displacements by Hooke's law, with one "
            "isotropic material and a smooth temperature. The method needs a linear elastic "
            "result. If it is one, mesh it finely and give --no-refine.",
        )
        return cls(f"it is not linear elastic{where}", doubt)


@contextmanager
def as_bad_input(given: Imported) -> Iterator[None]:
    """An inverted element is a failure in our own mesh, but bad input in the user's."""
    try:
        yield
    except InvertedError as error:
        raise InputError(f"its {given.rounding}" if given.rounding else str(error)) from None


def given_stresses(loading: Loading, given: Imported) -> tuple[Cut, list[Stress]]:
    """The user's mesh as quadratic simplices, and its stress for a unit of each channel."""
    case, pieces = loading.case, cut(given.points, given.blocks)
    if reason := why_too_large(len(pieces.mesh.points), case.analysis.max_unknowns, imported=True):
        raise InputError(reason)
    mesh = with_boundary(pieces.mesh)

    def stress_of(values: Floats) -> Stress:
        if given.per_cell:
            return GivenStress(mesh, values[pieces.parents], True)
        if values.shape[1] == 6:
            return GivenStress(mesh, pieces.at_nodes(values), False)
        if given.axisymmetric:
            law = replace(elasticity_of(case), plane_stress=False)
            return AxisymmetricStress(mesh, pieces.at_nodes(values), law)
        return ElasticStress(mesh, pieces.at_nodes(values), elasticity_of(case))

    stresses = [stress_of(values) for values in given.values]
    for stress in stresses:
        refuse_wrong_order(stress, given.other_orders)
    return pieces, [mixed(stresses, mix) for mix in loading.service.mixes]


def on_joined(stress: Stress, joined: Remeshed, mesh: Mesh) -> Stress:
    """Return a stress of the user's mesh on `mesh`, which is the `joined` one with its labels."""
    if isinstance(stress, GivenStress) and stress.per_cell:
        return replace(stress, mesh=mesh, values=stress.values[joined.parents])
    return replace(stress, mesh=mesh, values=joined.field(stress.values))


def as_it_is(loading: Loading, given: Imported) -> tuple[Model, list[Stress]]:
    """A model of the user's region, and its stress for a unit of each channel."""
    logging.getLogger(__name__).info("smoothing the stresses")
    given = near_region(given, loading.case.material.length)
    pieces, stresses = given_stresses(loading, given)
    ties = Ties.none(mesh := stresses[0].mesh)
    if given.displacements is not None and not given.of_shells and bodies(mesh).any():
        moved = np.stack([pieces.at_nodes(each) for each in given.displacements], axis=1)
        ties = Ties.of(mesh, moved, given.digits)
    model = model_of(ties.joined.mesh, pieces, ties.joined, given)
    loose = () if given.of_shells else about_touching(model.mesh, given.region, ties.failure)
    model = replace(model, account=Account(notes=ties.notes, warnings=tuple(loose)))
    return model, [on_joined(each, ties.joined, model.mesh) for each in stresses]


def find_sites(
    loading: Loading, given: Imported, model: Model, smoother: Smoother, why: NotRefinedError
) -> Solved:
    """Find the worst notches of the user's mesh, and judge whether it is fine enough there.

    `why` says why it was not refined.
    """
    mesh, length = model.mesh, loading.case.material.length
    solution = smoother.solution(loading.service.load_ranges)
    model = with_worst_notches(loading, model, notch_measures(loading, model, solution, smoother))
    level = Level.first(loading, model, solution, smoother).with_modes(loading)
    found, linear = level.maxima, given.per_cell or near_region(given, length).linear
    sizes = {line: checks.element_size(mesh, line, found) for line in found.by_site}
    doubts = list(checks.about_mesh(found, sizes, length, linear))
    doubts += why.warnings
    reason = [f"The result was not refined, since {why}."] * given.refine
    notes = () if doubts or given.displacements is None else tuple(reason)
    doubts += [Message("not-refined", each) for each in reason if doubts]
    warnings = (
        *checks.about_units(model, given.points, solution.stress),
        *(*doubts, *checks.about_peak(found), *given.all_warnings),
    )
    if given.of_shells:  # no finer mesh of shells would help
        warnings = tuple(given.all_warnings)
    largest = checks.largest_size(mesh.dimension, length, linear)
    step = Step(len(mesh.points), found.highest.largest, None)
    too_coarse = sizes[max(sizes, key=found.value)] > largest
    return Solved(model, level, (step,), warnings, sizes, too_coarse, notes)


def near_region(given: Imported, length: float) -> Imported:
    """The result on the elements in and round the user's region. `length` is c."""
    if not given.region:
        return given
    near = given.region.grown(_MARGIN * length).holds(given.points)
    kept = [np.asarray(near[block.cells].any(axis=1)) for block in given.blocks]
    blocks = [
        Block(block.kind, block.cells[rows], block.numbers[rows])
        for block, rows in zip(given.blocks, kept, strict=True)
        if rows.any()
    ]
    values = [x[np.concatenate(kept)] for x in given.values] if given.per_cell else given.values
    return replace(given, blocks=blocks, values=values)


def model_of(
    mesh: Mesh, pieces: Cut, joined: Remeshed, given: Imported, symmetry: tuple[int, ...] = ()
) -> Model:
    """Make a model of the user's mesh, whose re-entrant corners and edges are its notches."""
    region = given.region
    on_cut = joined.field(pieces.at_nodes(given.left_out[:, None]))[:, 0] > 0.99
    candidates = mesh.nodes_on() & ~on_cut & (region.holds(mesh.points) if region else True)
    angles = material_angles(replace(mesh, notch_lines=np.where(candidates, 0, NONE)))
    concave = with_mirror_images(mesh, angles, symmetry) > _CONCAVE
    marked = replace(mesh, notch_lines=np.where(concave, 0, NONE))
    mesh, notches = find_notches(marked, (), (), symmetry, ())
    thickness = plate_thickness(mesh, list(symmetry))
    return Model(mesh, notches, (), (), (), symmetry, {}, thickness, region)


def notch_measures(
    loading: Loading, model: Model, solution: Solution, smoother: Smoother
) -> list[Floats]:
    """What ranks the nodes of the notches: their damage if the load needs that, then σ_eff."""
    on_notches = np.flatnonzero(model.mesh.notch_lines != NONE)
    measures = [solution.effective[on_notches]]
    if loading.case._mixed_mode and len(on_notches):
        criterion, smoothers = loading.mixed_patterns, smoother.modes(model.directions)
        both = map(pattern_stresses, smoothers, criterion.modes)
        stresses = [np.maximum(each[:, on_notches], 0) for each in both]
        life = criterion.shortest_life(stresses)[0]
        measures.insert(0, criterion.utilisations(stresses, life) ** 5)  # as a damage grows
    elif patterns := loading.patterns:
        measures.insert(0, patterns.damage(pattern_stresses(smoother, patterns)[:, on_notches]))
    return measures


def with_worst_notches(
    loading: Loading, model: Model, measures: Sequence[Floats], also: Sequence[int] = ()
) -> Model:
    """Keep the notches that rank highest, and `also` these lines, and number them by their rank.

    Each measure has a value at each node of a notch. The first ranks them; the next breaks ties.
    Roots, toes and other notches may be on different curves, so the worst of each kind stay too.
    """
    notch_lines = model.mesh.notch_lines
    highest = np.zeros((notch_lines.max() + 2, len(measures)))
    np.maximum.at(highest, notch_lines[notch_lines != NONE], np.transpose(measures))
    ranked = sorted(model.notches, key=lambda notch: tuple(-highest[notch.line]))
    roots, treated = roots_of(loading.case, model), treated_lines(loading.case, model)
    kinds: dict[tuple[bool, bool], list[int]] = {}
    for notch in ranked:
        kinds.setdefault((notch.line in roots, notch.line in treated), []).append(notch.line)
    differ = treated or loading.case.design.root_curve != "band"
    kept = {x for lines in kinds.values() for x in lines[: _MOST_NOTCHES if differ else 1]}
    kept.update(also)
    ranked = ranked[:_MOST_NOTCHES] + [x for x in ranked[_MOST_NOTCHES:] if x.line in kept]
    named = (replace(notch, name=f"notch {rank}") for rank, notch in enumerate(ranked, start=1))
    return replace(model, notches=tuple(named))

"""From another program's result to the mesh and the stresses that the method takes."""

import logging
import operator
from collections.abc import Sequence
from dataclasses import replace
from importlib import import_module
from typing import TYPE_CHECKING

import numpy as np

from gradsolve.arrays import Floats, Mask
from gradsolve.case.case import DEFAULT_TOLERANCE, Case
from gradsolve.effective.loading import Loading
from gradsolve.errors import InputError, place
from gradsolve.files import about, check_readable
from gradsolve.io.results import elements
from gradsolve.io.results.contents import LARGEST_FILE, SINGLE_PRECISION, Contents
from gradsolve.io.results.formats import KINDS_READ, READERS
from gradsolve.io.results.load_cases import about_modes, load_cases_in
from gradsolve.io.results.shell_elements import shells_among
from gradsolve.io.results.step_values import StepValues
from gradsolve.joints.fe_result import FeResult
from gradsolve.joints.solid.cad import MILLIMETRES
from gradsolve.mesh.box import Box
from gradsolve.mesh.simplices import Block, chosen_elements
from gradsolve.messages import Message
from gradsolve.sources.imported.user_result import Imported

if TYPE_CHECKING:
    from gradsolve.sources.shell.model import ShellModel

_STRESS_UNITS = {"pa": "Pa", "mpa": "MPa", "psi": "psi"}


def read_result(case: Case, joint: FeResult) -> "tuple[Loading, Imported] | ShellModel":
    """Read another program's result: of solids or plane elements, or else of shells."""
    logging.getLogger(__name__).info("reading the result")
    if joint.file:
        check_readable(joint.file, LARGEST_FILE)
    with about(joint.file or "the result"):
        joint, contents = _in_its_units(joint, _contents(joint))
        shells = shells_among(contents, joint)
        if joint._has_shell_keys and not shells:
            raise InputError(
                "has no shell elements, so weld_leg, welds, thickness and deck do not apply. A "
                "solid's welds must be in its mesh"
            )
    if shells:
        from gradsolve.io.results.shell_source import shell_model

        if not isinstance(found := shell_model(case, joint, contents, shells), list):
            return found
        contents = replace(contents, warnings=(*found, *contents.warnings))
    return _with_stresses(case, joint, contents)


def _with_stresses(case: Case, joint: FeResult, contents: Contents) -> tuple[Loading, Imported]:
    """Read the solids or the plane elements of a result."""
    with about(joint.file or "the result"):
        source = _Reading(case, joint, contents)
    if source.dimension == 3 and case.analysis.state == "plane_stress":
        case = replace(case, analysis=replace(case.analysis, state="plane_strain"))
        source.notes.append("analysis.state is ignored, since the result is of a solid.")
    loading, steps = load_cases_in(case, joint, contents)
    with about(joint.file or "the result"):
        imported = source.imported(steps)
    loading = Loading.harmonic(case) if source.steps.harmonic else loading
    if source.dimension == 3 and imported.displacements is not None and joint.refine:
        tolerance = case.analysis.tolerance or DEFAULT_TOLERANCE[3]
        analysis = replace(case.analysis, tolerance=tolerance)
        loading = replace(loading, case=replace(loading.case, analysis=analysis))
    imported = replace(imported, warnings=[*about_modes(case, joint, contents), *imported.warnings])
    account = loading.account.plus(*contents.notes, *source.notes, *source.steps.notes)
    return replace(loading, account=account), imported


def _in_its_units(joint: FeResult, contents: Contents) -> tuple[FeResult, Contents]:
    """Give a joint the units that its file states, unless the user has chosen others."""
    if not contents.units:
        return joint, contents
    length, stress = contents.units
    said = f"The file's header gives its units as {length} and {_STRESS_UNITS[stress]}"
    if joint.units not in ("mm", length) or joint.stress_units not in (None, stress):
        doubt = Message("length-units", f"Check the units. {said}, but yours are used.")
        return joint, replace(contents, warnings=(*contents.warnings, doubt))
    joint = replace(joint, units=length, stress_units=stress)
    return joint, replace(contents, notes=(*contents.notes, f"{said}."))


def _contents(joint: FeResult) -> Contents:
    if not joint.file:
        from gradsolve.io.results.other_formats import from_arrays

        name = "stress" if joint.stress else "displacement"
        arrays = joint.points.data, joint.cells.data, name, getattr(joint, name).data
        return from_arrays(*arrays, joint.rotation and joint.rotation.data, joint._has_shell_keys)
    if joint.file.suffix.lower() not in READERS:
        raise InputError(f"has no known format with stresses. These are read: {KINDS_READ}")
    module, function = READERS[joint.file.suffix.lower()]
    contents: Contents = getattr(import_module(f"{__package__}.{module}"), function)(joint.file)
    return contents


class _Reading:
    """The nodes, the elements and the steps of a result, checked and in mm."""

    def __init__(self, case: Case, joint: FeResult, contents: Contents) -> None:
        self.joint, self.contents = joint, contents
        points = contents.points * MILLIMETRES[joint.units]
        for row in np.flatnonzero(~np.isfinite(points).all(axis=1))[:1]:
            raise InputError(
                f"node {contents.node_numbers[row]} has a coordinate that is no number"
            )
        self.dimension = elements.model_dimension(points, contents.blocks)
        self.points = points[:, : self.dimension]
        if not contents.steps:
            raise InputError(
                "holds no stresses of a static or dynamic step. In CalculiX, ask for *EL FILE, S"
            )
        self.blocks = [elements.in_order(points, block) for block in contents.blocks]
        self.region = Box(np.array(joint.region.corners(self.dimension))) if joint.region else None
        self.warnings = [
            *contents.warnings,
            elements.about_beams(self.points, self.blocks, self.dimension, self.region),
            *(
                Message(
                    "nodes-reordered",
                    f"The further nodes of the {new.kind} elements are not in the order of the "
                    "file's format. They are put in order by their places.",
                )
                for new, old in zip(self.blocks, contents.blocks, strict=True)
                if new is not old
            ),
        ]
        turned = [elements.oriented(self.points, block, not joint.file) for block in self.blocks]
        self.notes = [elements.TURNED] * any(map(operator.is_not, turned, self.blocks))
        self.blocks = turned
        self.steps = StepValues(case, joint, replace(contents, blocks=self.blocks), self.dimension)

    def imported(self, steps: Sequence[int | str | None]) -> Imported:
        values, per_cell = self.steps.ranges(steps), self.steps.per_cell
        used = [elements.dimension_of(block) == self.dimension for block in self.blocks]
        lacking = _by_element(~self.steps.known, self.blocks, per_cell)
        kept = [~rows & use for rows, use in zip(lacking, used, strict=True)]
        count = sum(rows.sum() for rows in kept)
        whole = sum(len(rows) for rows, use in zip(kept, used, strict=True) if use)
        if not count:
            raise InputError("has no element with results at all its nodes")
        blocks = chosen_elements(self.blocks, kept)
        left_out = np.zeros(len(self.points), dtype=bool)
        for block, rows, use in zip(self.blocks, kept, used, strict=True):
            left_out[block.cells[~rows]] |= use
        if count < whole:
            self._say_incomplete(f"Only {count} of {whole} elements have results.", kept, used)
        values = [each[np.concatenate(kept)] for each in values] if per_cell else values
        for each in values:
            self._check(each, blocks, per_cell)
        digits, unit = self.contents.digits, MILLIMETRES[self.joint.units]
        rounding = elements.about_rounding(self.points, blocks, digits, unit) if digits else ""
        if rounding:
            self.warnings.insert(0, Message("coordinates-rounded", f"The file's {rounding}."))
        if region := self.region:
            region.require_any(self.points[elements.nodes_of(len(self.points), blocks)])
        return Imported(
            displacements=self._displacements(steps, values, blocks),
            digits=digits or SINGLE_PRECISION,
            refine=self.joint.refine,
            points=self.points,
            blocks=blocks,
            values=values,
            per_cell=per_cell,
            axisymmetric=self.steps.axisymmetric,
            other_orders=self.steps.other_orders,
            region=region,
            left_out=left_out,
            rounding=rounding,
            warnings=list(dict.fromkeys(filter(None, [*self.warnings, *self.steps.warnings]))),
        )

    def _displacements(
        self, steps: Sequence[int | str | None], values: list[Floats], blocks: list[Block]
    ) -> list[Floats] | None:
        """Return the displacement of each load case, if all the elements have it."""
        moved = self.steps.displacements(steps) if values[0].shape[1] == 6 else values
        used = elements.nodes_of(len(self.points), blocks)[:, None]
        if moved is None or not all((np.abs(x) < 1e30).all(where=used) for x in moved):
            return None
        return [np.where(used, each, 0) for each in moved]

    def _say_incomplete(self, text: str, kept: list[Mask], used: list[bool]) -> None:
        """Warn of the elements that have no results, unless the user's region leaves them out."""
        blocks = zip(self.blocks, kept, used, strict=True)
        lost = (self.points[block.cells[~rows]].mean(axis=1) for block, rows, use in blocks if use)
        if self.region and not any(self.region.holds(centres).any() for centres in lost):
            self.notes.append(f"{text} The rest are outside joint.region.")
        else:
            cure = "Export all of them, or choose those that have results with joint.region."
            self.warnings.append(
                Message("results-incomplete", f"{text} The rest are not assessed. {cure}")
            )

    def _check(self, values: Floats, blocks: list[Block], per_cell: bool) -> None:
        bad = np.asarray(~(np.abs(values) < 1e30).all(axis=1))
        for block, wrong in zip(blocks, _by_element(bad, blocks, per_cell), strict=True):
            for row in np.flatnonzero(wrong)[:1]:
                nodes, what = block.cells[row], f"element {block.numbers[row]}"
                if not per_cell:
                    nodes = nodes[bad[nodes]][:1]
                    what = f"node {self.contents.node_numbers[nodes[0]]}"
                where = place(self.points[nodes].mean(axis=0))
                raise InputError(f"the result is NaN or infinite at {what}, at {where} mm")


def _by_element(marked: Mask, blocks: list[Block], per_cell: bool) -> list[Mask]:
    """Return for each block which of its elements are `marked`, or have a node that is."""
    if per_cell:
        return np.split(marked, np.cumsum([len(block.cells) for block in blocks])[:-1])
    return [np.asarray(marked[block.cells].any(axis=1)) for block in blocks]

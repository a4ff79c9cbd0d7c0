"""A joint that gradsolve has meshed itself, from a built-in shape or from the user's own."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gradsolve.arrays import Floats, Mask
from gradsolve.criteria.largest_range import LargestRange
from gradsolve.effective.loading import Loading
from gradsolve.fem.antiplane import forces_along_z
from gradsolve.fem.loads import nodal_volumes
from gradsolve.fem.reactions import reactions
from gradsolve.fem.solvers import Solver
from gradsolve.fem.stress import Stress
from gradsolve.geometry.revolution import Axis, axis_of_symmetry
from gradsolve.joints.solid.cad import Cad
from gradsolve.mesh.grading import Grading
from gradsolve.mesh.mesh import Mesh
from gradsolve.refinement.constants import FRAME, FRAME_CORNER, FRAME_ROOT_CORNER, SMALL_STRUCTURE
from gradsolve.refinement.level import Level, Step
from gradsolve.refinement.meshes import first_mesh
from gradsolve.sources.source import Solved, Source


@dataclass(frozen=True, eq=False)
class DrawnJoint(Source):
    """A model whose loads and supports are known, so that any mesh of it can be solved."""

    @property
    def is_structure(self) -> bool:
        return self.case.joint.type == Cad.type

    @property
    def small_size(self) -> int:
        only_peak = self.is_structure and not (
            self.model.is_fabrication or self.case.analysis.sites
        )
        return min(super().small_size, SMALL_STRUCTURE) if only_peak else super().small_size

    @cached_property
    def axis(self) -> Axis | None:
        analysis = self.case.analysis  # a user's own rule may depend on the direction
        ours = all(isinstance(x, str) for x in (analysis.equivalent_stress, analysis.criterion))
        return axis_of_symmetry(self.model) if ours else None

    def first_mesh(self) -> tuple[Grading, Mesh]:
        return first_mesh(self)

    def stress(self, solver: Solver) -> Sequence[Stress]:
        return solver.elastic(self.elasticity, self.model.restraints, self.forces(solver))

    def submodel_stress(
        self, solver: Solver, grading: Grading, cut: Mask, moved: Floats
    ) -> Sequence[Stress]:
        return solver.driven(
            self.elasticity, self.model.restraints, self.forces(solver), cut, moved
        )

    def reviewed(self, first: Level, solved: Solved) -> Solved:
        """Return the solution with its reactions. Those of the first mesh are in exact balance."""
        if not (supports := list(self.model.supports.values())):
            return solved
        forces = self.forces(Solver(first.stresses.mesh))
        found = [
            reactions(*pair, supports) for pair in zip(first.stresses.channels, forces, strict=True)
        ]
        return replace(solved, source=replace(self, reactions=np.array(found)))

    def added_error(self, key: int, level: Level) -> float:
        return self.model.is_fabrication * frame_error(key, level)

    def forces(self, solver: Solver) -> Floats:
        """Return the nodal forces of a unit of each channel, (channels, nodes, dimension).

        Shear along the weld gives a plane joint a third column, along z.
        """
        load_cases = self.model.tractions
        forces = np.array([solver.assembler.forces(load_case) for load_case in load_cases])
        if any(each.along_z for load_case in load_cases for each in load_case):
            forces = np.dstack([forces, [forces_along_z(solver.mesh, x) for x in load_cases]])
        if self.model.body_forces:
            forces += (
                nodal_volumes(solver.mesh)[:, None] * np.array(self.model.body_forces)[:, None]
            )
        return np.tensordot(self.loading.service.combinations, forces, axes=1)


def frame_error(key: int, level: Level) -> float:
    """Return the relative error of a site from long elements and from welds that are faceted."""
    at_corner = FRAME_ROOT_CORNER if key in level.problem.model.roots else FRAME_CORNER
    return at_corner if level.errors[key].at_corner else FRAME


def rescaled(solved: Solved, loading: Loading, factor: float) -> Solved:
    """Reuse a drawn joint's solution of the largest range for `factor` times its load.

    The new `loading` may have other curves and factors too.
    """
    level, model = solved.level, solved.source.model
    tractions = tuple(tuple(each.scaled(factor) for each in on) for on in model.tractions)
    model = replace(
        model, tractions=tractions, body_forces=tuple(factor * x for x in model.body_forces)
    )
    known = solved.source.reactions
    source = DrawnJoint(loading, model, reactions=None if known is None else factor * known)
    level = replace(
        level,
        problem=source,
        criterion=LargestRange(loading),
        stresses=level.stresses.scaled(factor),
        ranges=level.ranges.scaled(factor),
        maxima=level.maxima.scaled(factor),
    )
    steps = (
        Step(x.unknowns, factor * x.effective_stress_range, x.error_estimate) for x in solved.steps
    )
    return Solved(source, level, tuple(steps))

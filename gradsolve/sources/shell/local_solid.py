"""A welded solid round one place of a shell model, under the forces that the structure gives it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gradsolve.arrays import Floats, Ints, Mask
from gradsolve.case.shape import Shape
from gradsolve.errors import MesherError
from gradsolve.fem.solvers import Solver
from gradsolve.fem.stress import Elasticity, Stress
from gradsolve.geometry.fabrication.joints import Fill
from gradsolve.geometry.model import build_model, with_region
from gradsolve.geometry.thickened.solid import Thickened
from gradsolve.mesh.box import Balls, Box
from gradsolve.mesh.grading import Grading
from gradsolve.mesh.mesh import Mesh
from gradsolve.mesh.rows import lengths
from gradsolve.refinement import constants as fitted
from gradsolve.refinement.level import Level
from gradsolve.refinement.meshes import first_mesh
from gradsolve.shells.balance import Balance
from gradsolve.shells.patches import Patch
from gradsolve.shells.surroundings import Surroundings
from gradsolve.sources.drawn_joint import frame_error
from gradsolve.sources.shell.coupling import cut_forces
from gradsolve.sources.shell.model import ShellModel
from gradsolve.sources.shell.pressures import Pressures
from gradsolve.sources.source import Source

_SAME_NODE = 0.05  # mm
_AT_CUT = 0.6  # thicknesses from a node of the cut, within which its force is felt as a point


@dataclass(frozen=True, eq=False)
class LocalSolid(Source):
    """The solid is free, and is loaded at the nodes of its first mesh's cut."""

    law: Elasticity
    rows: Ints  # the stretches of weld that it assesses
    points: Floats  # of the cut
    cut_forces: Floats  # (channels, points, 3)
    pressures: Pressures
    misfit: float  # of our shells to the user's, round this place
    shortfall: float  # of the shells that it was solved with
    corner_factor = fitted.SURROUNDINGS_IN_PATCH

    @classmethod
    def of(cls, shells: ShellModel, patch: Patch, rows: Ints, fill: Fill) -> LocalSolid:
        """Build the solid of a patch, and find its forces."""
        balance, loading = Balance.of(shells.deformation, patch), shells.loading
        solid = Thickened.of(Patch(shells.curved, patch.inside), fill)
        model = build_model(loading.case, Shape(), solid.meshed, ())
        model = with_region(model, _round_welds(shells, rows), loading.case.material.length)
        if not model.welds:
            raise MesherError("it has left no weld there")
        elements, mesh = shells.deformation.shells, solid.meshed.mesh
        pressures = Pressures.of(elements, patch, balance.pressures, len(balance.forces))
        around = Surroundings.of(patch)
        cut, forces = cut_forces(shells, around, solid, balance.forces, pressures.on(mesh))
        weights = lengths(balance.forces[..., :3]).sum(axis=1)
        misfit = float(np.average(balance.misfits, weights=weights + 1e-300))
        loads = mesh.points[cut], forces, pressures
        return cls(loading, model, elements.law, rows, *loads, misfit, around.shortfall)

    @property
    def elasticity(self) -> Elasticity:
        return self.law

    def first_mesh(self) -> tuple[Grading, Mesh]:
        return first_mesh(self)

    def stress(self, solver: Solver) -> Sequence[Stress]:
        forces = self._forces(solver.mesh, is_whole=True)
        return solver.driven(self.law, (), forces, np.zeros(forces.shape[1], bool), 0 * forces)

    def submodel_stress(
        self, solver: Solver, grading: Grading, cut: Mask, moved: Floats
    ) -> Sequence[Stress]:
        return solver.driven(self.law, (), self._forces(solver.mesh, not cut.any()), cut, moved)

    def artefacts(self, mesh: Mesh) -> Mask:
        from scipy.spatial import KDTree

        gaps = KDTree(self.points).query(mesh.points[: mesh.vertex_count])[0]
        return np.asarray((gaps < _AT_CUT * self.model.thickness)[mesh.cell_vertices].any(axis=1))

    def added_error(self, key: int, level: Level) -> float:
        doubts = fitted.PER_MISFIT * self.misfit + fitted.PER_SHORTFALL * self.shortfall**2
        return frame_error(key, level) + fitted.SHELL + doubts

    def _forces(self, mesh: Mesh, is_whole: bool) -> Floats:
        """Return the nodal forces on a finer mesh or a submodel, which keep the cut's nodes."""
        from scipy.spatial import KDTree

        surface, forces = np.flatnonzero(mesh.nodes_on()), self.pressures.on(mesh)
        gaps, nodes = KDTree(mesh.points[surface]).query(self.points)
        is_here = (gaps < _SAME_NODE) | is_whole
        np.add.at(
            forces.swapaxes(0, 1), surface[nodes[is_here]], self.cut_forces.swapaxes(0, 1)[is_here]
        )
        return forces


def _round_welds(shells: ShellModel, rows: Ints) -> Balls:
    """Return the space that holds the toes and the roots of some stretches."""
    welds, shares = shells.welds, np.linspace(0, 1, 7)[:, None, None]
    ends, radii = (
        welds.seams.ends[rows],
        welds.reaches[rows] + welds.thickness[rows].max(axis=1) / 3,
    )
    centres = (1 - shares) * ends[:, 0] + shares * ends[:, 1]
    box = shells.region or Box(np.array([[-np.inf] * 3, [np.inf] * 3]))
    return Balls(box.corners, centres.reshape(-1, 3), np.tile(radii, len(shares)))

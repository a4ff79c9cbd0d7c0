"""Prove a rebuilt model: solve it on the user's mesh, and compare it with the user's solution."""

from __future__ import annotations

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gradsolve.arrays import Floats, Mask
from gradsolve.case.settings import Analysis
from gradsolve.fem.recovered_loads import RecoveredLoads, vertex_volumes
from gradsolve.fem.solvers import Solver
from gradsolve.fem.stress import Elasticity
from gradsolve.fem.supports import Restraint, rigid_motions
from gradsolve.mesh.mesh import Mesh
from gradsolve.mesh.rows import by_label
from gradsolve.mesh.submodels import submodels
from gradsolve.mesh.topology import bodies
from gradsolve.refinement.limits import why_too_large


@dataclass(frozen=True, eq=False)
class Structure:
    """The user's mesh as quadratic simplices, with the material and the supports inferred."""

    mesh: Mesh
    law: Elasticity
    restraints: Sequence[Restraint]
    analysis: Analysis

    @property
    def fits(self) -> bool:
        """Whether the mesh is small enough to be solved whole."""
        return not why_too_large(self.mesh.unknowns, self.analysis.max_unknowns)

    def displacements(
        self, forces: Floats, held: Mask | None = None, given: Floats | None = None
    ) -> Floats:
        """Solve each body by itself under some nodal forces, (loads, nodes, dimension).

        The axes that are `held`, (nodes, dimension), have the `given` displacements.
        """
        moved = np.zeros(forces.shape) if given is None else given.copy()
        held = np.zeros(forces.shape[1:], dtype=bool) if held is None else held
        for body in submodels(self.mesh, np.ones(len(self.mesh.cells), dtype=bool)):
            solver, nodes = Solver(body.mesh, self.analysis.assembly), body.nodes
            found = solver.driven(
                self.law, self.restraints, forces[:, nodes], held[nodes], moved[:, nodes]
            )
            moved[:, nodes] = [each.values for each in found]
        return moved

    def deformations(self, moved: Floats) -> Floats:
        """Return the root mean square of each displacement, less each body's rigid motion, mm."""
        mesh, squares = self.mesh, np.zeros(len(moved))
        weights, body = np.sqrt(vertex_volumes(mesh))[:, None], bodies(mesh)
        for own in by_label(np.arange(len(body)), body):
            fields = (moved[:, own] * weights[own]).reshape(len(moved), -1).T
            motions = (rigid_motions(mesh, own) * weights[own]).reshape(-1, len(fields))
            squares += ((fields - motions.T @ np.linalg.lstsq(motions.T, fields)[0]) ** 2).sum(0)
        return np.asarray(np.sqrt(squares / (weights**2).sum()))


@dataclass(frozen=True, eq=False)
class Proof:
    """How nearly the rebuilt loads give back the user's displacements."""

    moved: Floats  # under those loads, (channels, nodes, dimension); or the user's, if too large
    misfit: float  # the share of the deformation that the user's own elements would miss
    difference: float = 0.0  # the same share on our elements
    softer: float = 0.0  # the share by which the user's elements yield more than ours, or less

    @classmethod
    def of(
        cls,
        structure: Structure,
        loads: RecoveredLoads,
        spread: Any,
        needed: Floats,
        moved: Floats,
        ranges: Floats,
    ) -> Proof:
        """Solve for the `loads`, and for what they lack of the forces that are `needed`.

        Those hold the user's own elements as they are `moved`, and are at the vertices. So the
        second solve shows the misfit of the loads alone, however stiff those elements are.
        """
        logging.getLogger(__name__).info("proving the rebuilt model")
        mesh, count, origins = structure.mesh, len(moved), np.arange(len(structure.mesh.cells))
        forces = loads.forces(mesh, origins)
        lacking = needed - np.stack([spread.T @ each for each in forces], axis=1)
        at_vertices = moved[:, : mesh.vertex_count].swapaxes(0, 1)
        if not structure.fits:  # by reciprocity, the share of the work that is missed
            missed, work = ((x * at_vertices).sum(axis=(0, 2)) for x in (lacking, needed))
            return cls(moved, _share(np.abs(missed), np.abs(work), ranges**2))
        lack = replace(loads, faces=(), rest=lacking, body_force=0.0).forces(mesh, origins)
        heat = loads.heat.forces(mesh) if loads.heat else 0.0
        ours, missed = np.split(structure.displacements(np.vstack([forces + heat, lack])), 2)
        sizes = structure.deformations(np.vstack([moved, ours, missed, ours - moved]))
        theirs, own, misfit, difference = sizes.reshape(4, count)
        softer = theirs @ ranges / (own @ ranges or 1) - 1
        return cls(ours, _share(misfit, theirs, ranges), _share(difference, theirs, ranges), softer)


def _share(parts: Floats, wholes: Floats, weights: Floats) -> float:
    """Return the largest share in any channel. A faint channel is set against the strongest."""
    parts, wholes = parts * weights, wholes * weights
    return float((parts / np.maximum(wholes, 0.05 * wholes.max() + 1e-300)).max())

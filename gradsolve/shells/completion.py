"""Complete a shell result: find the elements that it fits best, and the turns that it lacks."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy.sparse import bsr_array

from gradsolve.arrays import Floats, Ints, Mask
from gradsolve.linalg.general import block_diagonal, solve_symmetric
from gradsolve.mesh.mesh import NONE
from gradsolve.mesh.rows import lengths
from gradsolve.shells.elements import Batch, Shells
from gradsolve.shells.expanded import bulges
from gradsolve.shells.forces import Deformation, tilting, times
from gradsolve.shells.mesh import ShellMesh
from gradsolve.shells.result import ShellResult
from gradsolve.shells.sheets import Sheets

_ONE_NORMAL = np.radians(20)  # programs give elements that kink by less one normal at a node
_PENALTY = 1e6  # times the stiffness of a node against turning
_SAMPLE = 2500  # elements round each of two places, on which the readings are tried


@dataclass(frozen=True)
class _Reading:
    """One guess at what a result does not say."""

    formulation: type[Batch]
    is_clamped: bool  # whether the nodes that do not move do not turn either
    is_of_faces: bool  # whether the shifts lack the `bulges` of CalculiX

    def of(self, result: ShellResult, directors: Floats) -> Deformation:
        """Return the result's deformation, if this guess is right."""
        mesh, is_still = result.mesh, _still(result)
        is_upright = self.is_clamped if result.turns is None else ~result.turns.any(axis=(0, 2))
        shells = Shells(mesh, directors, result.law, self.formulation, is_still & is_upright)
        used = mesh.cells != NONE
        stiffness, known = shells.stiffness(np.arange(len(mesh.cells))), result.known_turns
        if result.turns is None:
            known = np.multiply.outer(shells.clamped, np.eye(3))
        elif known is None:
            known = tilting(len(is_still), mesh.cells[used], directors[used])[0]
        found = _with_turns(shells, stiffness, result, known)
        if not self.is_of_faces:
            return found
        lacking = ~is_still
        lacking[mesh.starts(mesh.sides)] &= result.turns is not None
        shifts = result.shifts + bulges(found) * lacking[:, None]
        return _with_turns(shells, stiffness, replace(result, shifts=shifts), known)


def completed(result: ShellResult, sheets: Sheets) -> Deformation:
    """Return the deformation by the reading that leaves the nodes nearest to equilibrium."""
    result, directors = replace(result, mesh=sheets.mesh), sheets.normals_within(_ONE_NORMAL)
    lacks_turns = result.turns is None
    clamps = {lacks_turns and bool(_still(result).any()), False}
    is_expanded, may_bulge = result.known_turns is not None, bool(result.mesh.is_quadratic.any())
    faces = {may_bulge and (lacks_turns or is_expanded), may_bulge and is_expanded}
    readings = [_Reading(*x) for x in product(result.formulations, clamps, faces)]
    elements = _sample(result, sheets)
    nodes, sample = _part_of(result, elements)
    is_free = ~(_still(result) | result.mesh.nodes_of(~elements))[nodes]

    def imbalance(reading: _Reading) -> float:
        """Return the forces that are left, over the energy, so that softness is no merit."""
        found = reading.of(sample, directors[elements])
        left = lengths(found.nodal_loads[:, is_free, :3]).sum()
        return float(left / (np.vdot(found.nodal_loads, found.motions) or 1))

    return (min(readings, key=imbalance) if readings[1:] else readings[0]).of(result, directors)


def _still(result: ShellResult) -> Mask:
    return np.asarray(~result.shifts.any(axis=(0, 2)))


def _sample(result: ShellResult, sheets: Sheets) -> Mask:
    """Mark the elements round a support, and round the place where the shells move most."""
    mesh, sizes = sheets.mesh, lengths(result.shifts).sum(axis=0)
    chosen = np.zeros(len(mesh.cells), dtype=bool)
    for point in mesh.points[[sizes.argmin(), sizes.argmax()]]:
        chosen[lengths(mesh.centres - point).argsort()[:_SAMPLE]] = True
    return chosen


def _part_of(result: ShellResult, elements: Mask) -> tuple[Ints, ShellResult]:
    """Return the nodes of some elements, and their motions as a result of its own."""
    mesh, turns, known = result.mesh, result.turns, result.known_turns
    nodes, cells = np.flatnonzero(mesh.nodes_of(elements)), mesh.cells[elements]
    cells = np.where(cells == NONE, NONE, np.searchsorted(nodes, cells))
    return nodes, replace(
        result,
        mesh=ShellMesh(mesh.points[nodes], cells, mesh.thickness[elements]),
        shifts=result.shifts[:, nodes],
        turns=None if turns is None else turns[:, nodes],
        known_turns=None if known is None else known[nodes],
    )


def _with_turns(
    shells: Shells, stiffness: bsr_array, result: ShellResult, known: Floats
) -> Deformation:
    """Return the deformation whose unknown turns are those that leave no moment at a node."""
    turns = 0 * result.shifts if result.turns is None else result.turns
    motions = np.dstack([result.shifts, turns])
    turning = bsr_array((stiffness.data[:, 3:, 3:], stiffness.indices, stiffness.indptr))
    scales = _PENALTY * turning.diagonal().reshape(-1, 3).sum(axis=1)
    matrix = turning + block_diagonal(scales[:, None, None] * known)
    motions[..., 3:] -= solve_symmetric(matrix, times(stiffness, motions)[..., 3:])
    made = Deformation(shells, motions)
    vars(made)["nodal_loads"] = times(stiffness, motions)  # while the matrix is at hand
    return made

"""Complete a shell result: find the elements that it fits best, and the turns that it lacks."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.sparse import bsr_array

from gradsolve.arrays import Floats, Mask
from gradsolve.linalg.general import block_diagonal, solve_symmetric
from gradsolve.mesh.mesh import NONE
from gradsolve.mesh.rows import lengths
from gradsolve.shells.elements import Shells
from gradsolve.shells.expanded import bulges
from gradsolve.shells.forces import Deformation, tilting, times
from gradsolve.shells.result import ShellResult
from gradsolve.shells.sheets import Sheets

_ONE_NORMAL = np.radians(20)  # programs give elements that kink by less one normal at a node
_PENALTY = 1e6  # times the stiffness of a node against turning


def completed(result: ShellResult, sheets: Sheets) -> Deformation:
    """Return the deformation that leaves the least force at the nodes that are free to move."""
    directors, is_still = sheets.normals_within(_ONE_NORMAL), ~result.shifts.any(axis=(0, 2))

    def offers() -> Iterator[Deformation]:
        for formulation in result.formulations:
            shells = Shells(sheets.mesh, directors, result.law, formulation)
            stiffness = shells.stiffness(np.arange(len(sheets.mesh.cells)))
            for known in _known_turns(shells, result, is_still):
                found, shifts = _with_turns(shells, stiffness, result, known), result.shifts
                if result.is_averaged:
                    shifts = shifts - bulges(found) * ~is_still[:, None]
                    found = _with_turns(shells, stiffness, replace(result, shifts=shifts), known)
                yield found

    return min(offers(), key=lambda each: lengths(each.nodal_loads[:, ~is_still, :3]).sum())


def _known_turns(shells: Shells, result: ShellResult, is_still: Mask) -> list[Floats]:
    """Return the projectors onto each node's known turns. A still node may be hinged or clamped."""
    mesh, count = shells.mesh, len(is_still)
    if result.turns is None:
        clamped = is_still[:, None, None] * np.eye(3)
        return [clamped, 0 * clamped] if is_still.any() else [clamped]
    if result.known_turns is not None:
        return [result.known_turns]
    used = mesh.cells != NONE
    return [tilting(count, mesh.cells[used], shells.directors[used])[0]]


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

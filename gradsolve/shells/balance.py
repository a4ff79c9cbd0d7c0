"""The forces that the rest of a shell model puts on a patch, in exact balance."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import bsr_array, diags_array

from gradsolve.arrays import Floats, Ints, Mask
from gradsolve.fem.loads import rotations
from gradsolve.linalg.general import solve_symmetric
from gradsolve.mesh.mesh import NONE
from gradsolve.mesh.rows import by_label
from gradsolve.shells.forces import Deformation, times
from gradsolve.shells.patches import Patch

_EXPLAINED = 0.4  # pressures count if they leave no more than this share of the misfit
_LEAST_MISFIT = 2e-3  # a smaller one needs no explanation


@dataclass(frozen=True, eq=False)
class Balance:
    """A patch that is solved again by our elements, with its cut moved as in the user's result.

    That leaves no force at an inner node, where the user's motions in our elements leave a little.
    What is left along a seam is not passed to the cut, as far as it is in balance: it is from the
    user's joint, such as CalculiX's rigid knots, and would carry load past the solid.
    """

    forces: Floats  # on the nodes of the cut, (channels, nodes, 6)
    pressures: dict[int, Floats]  # along the normal of some sheets, by their numbers, (channels,)
    misfits: Floats  # by which the inner nodes miss the user's, over the patch's deformation

    @classmethod
    def of(cls, deformation: Deformation, patch: Patch) -> Balance:
        """Solve a patch. An even pressure on a sheet is inferred if the motions show one."""
        mesh, shells, motions = deformation.mesh, deformation.shells, deformation.motions
        nodes = np.flatnonzero(mesh.nodes_of(patch.inside))
        inner = ~mesh.nodes_of(~patch.inside)[nodes]
        stiffness, given = on_nodes(shells.stiffness(patch.elements), nodes), motions[:, nodes]
        sheets = by_label(patch.elements, numbers := patch.welds.sheets.numbers[patch.elements])
        pressed = np.array([shells.pressure(own)[nodes] for own in sheets])
        left, at_seams = times(stiffness, given), inner & _beside_seams(patch)[nodes]
        in_joints = np.zeros(left.shape)
        in_joints[:, at_seams] = _in_balance(mesh.points[nodes[at_seams]], left[:, at_seams])
        moved = solve_held(stiffness, np.concatenate([left, in_joints, pressed]), ~inner[:, None])
        misses, knots, bulges = np.split(moved, [len(given), 2 * len(given)])
        table, wanted = (x[:, :, :3].reshape(len(x), -1).T for x in (bulges, misses))
        pressures = np.linalg.lstsq(table, wanted, rcond=1e-4)[0]
        sizes = _deformations(mesh.points[nodes], given[..., :3]) + 1e-300
        before, after = (
            np.linalg.norm(x, axis=0) / sizes for x in (wanted, wanted - table @ pressures)
        )
        is_pressed = (after < _EXPLAINED * before) & (before > _LEAST_MISFIT)
        pressures *= is_pressed
        solved = given - misses + knots + np.tensordot(pressures.T, bulges, axes=1)
        forces = np.zeros(motions.shape)
        forces[:, nodes] = times(stiffness, solved) - np.tensordot(pressures.T, pressed, axes=1)
        forces[:, nodes] -= in_joints
        by_sheet = dict(zip(np.unique(numbers).tolist(), pressures, strict=True))
        return cls(
            forces, by_sheet if is_pressed.any() else {}, np.where(is_pressed, after, before)
        )


def on_nodes(matrix: bsr_array, nodes: Ints) -> bsr_array:
    """Return the part of a matrix that belongs to some nodes, if all its blocks do."""
    starts = np.append(matrix.indptr[nodes], len(matrix.indices))
    size = matrix.blocksize[0] * len(nodes)
    return bsr_array(
        (matrix.data, np.searchsorted(nodes, matrix.indices), starts), shape=(size, size)
    )


def solve_held(matrix: bsr_array, loads: Floats, held: Mask, springs: float = 0.0) -> Floats:
    """Solve for some loads, (loads, ...), with no motion where it is `held`.

    `springs` is the share of its own stiffness by which each unknown is tied to the ground.
    """
    free = ~np.broadcast_to(held, loads.shape[1:]).ravel()
    kept, own = diags_array(1.0 * free), matrix.diagonal()
    matrix = kept @ matrix @ kept + diags_array(np.where(free, springs * own, 1.0))
    return solve_symmetric(matrix, loads * free.reshape(loads.shape[1:]))


def _beside_seams(patch: Patch) -> Mask:
    """Mark the nodes of the elements that touch a seam of the patch."""
    mesh, seams = patch.mesh, patch.welds.seams.only(patch.rows)
    on_seams = np.zeros(len(mesh.points), dtype=bool)
    on_seams[seams.nodes[seams.links != NONE]] = True
    return mesh.nodes_of(mesh.touching(on_seams))


def _in_balance(points: Floats, loads: Floats) -> Floats:
    """Return the loads on some points, (channels, points, 6), less an even share of their sum."""
    if not len(points):
        return loads
    rigid = _rigid_motions(points)
    sums = loads[..., :3].reshape(len(loads), -1) @ rigid
    sums[:, 3:] += loads[..., 3:].sum(axis=1)
    shares = (sums @ np.linalg.pinv(rigid)).reshape(len(loads), -1, 3)
    return np.asarray(loads - np.dstack([shares, 0 * shares]))


def _rigid_motions(points: Floats) -> Floats:
    """Return the shifts of some points in three slides and three turns, (3 · points, 6)."""
    slides = np.eye(3)[:, None].repeat(len(points), axis=1)
    return np.concatenate([slides, rotations(points - points.mean(axis=0))]).reshape(6, -1).T


def _deformations(points: Floats, shifts: Floats) -> Floats:
    """Return the size of each channel's shifts, less the rigid motion that is nearest to them."""
    rigid, columns = _rigid_motions(points), shifts.reshape(len(shifts), -1).T
    return np.asarray(np.linalg.norm(columns - rigid @ np.linalg.lstsq(rigid, columns)[0], axis=0))

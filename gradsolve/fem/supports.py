"""Hold a body: by its supports, and against whatever rigid motion they leave free."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from gradsolve.arrays import Floats, Ints, Mask
from gradsolve.errors import InputError, place
from gradsolve.fem.loads import rotations
from gradsolve.linalg.sparse import BlockMatrix
from gradsolve.mesh.mesh import Mesh
from gradsolve.mesh.surface import nodal_normals
from gradsolve.parallel.kernels import kernel
from gradsolve.parallel.lanes import pointers

# Loads typed to four or five digits pass; a lever arm of 0.02 mm in 100 does not.
BALANCE_TOLERANCE = 2e-4


@dataclass(frozen=True)
class Restraint:
    """Faces that cannot move at all, or, if `sliding`, not along their normal."""

    faces: tuple[int, ...]
    sliding: bool


@dataclass(frozen=True, eq=False)
class Constraints:
    """The held nodes, each with the projector onto the directions that it may still move in."""

    nodes: Ints
    projectors: Floats  # (nodes, dimension, dimension)
    free_motions: Floats  # the blends of rigid motions that no support resists
    supported: bool

    def project(self, vectors: Floats) -> Floats:
        """Drop the held components of nodal vectors."""
        free = vectors.copy()
        free[self.nodes] = np.einsum("nij,nj->ni", self.projectors, vectors[self.nodes])
        return free

    def impose(self, matrix: BlockMatrix) -> None:
        """Turn K into Q K Q + k (1 − Q), which is symmetric and leaves held components zero."""
        pattern, blocks, w = matrix.pattern, matrix.blocks, matrix.width
        index = np.full(pattern.node_count, len(self.nodes), dtype=np.int32)
        index[self.nodes] = np.arange(len(self.nodes))
        projectors = np.tile(np.eye(3), (len(self.nodes) + 1, 1, 1))
        projectors[:-1, :w, :w] = self.projectors
        diagonal = pattern.starts[self.nodes]
        scale = np.einsum("nii->n", blocks[diagonal]) / w
        _project(pattern.starts, pattern.columns, blocks, index, projectors, np.zeros((2, 3, 3)))
        blocks[diagonal] += scale[:, None, None] * (np.eye(w) - self.projectors)


@kernel
def _project(
    starts: Ints, columns: Ints, blocks: Floats, index: Ints, projectors: Floats, room: Floats
) -> None:
    """Multiply each block by its two nodes' projectors, which are 3 × 3. The last is for none."""
    count, w, free = len(index), blocks.shape[1], len(projectors) - 1
    starts, columns, blocks, index, projectors, room = pointers(
        starts, columns, blocks, index, projectors, room
    )
    for row in range(count):
        for entry in range(starts[row], starts[row + 1]):
            left, right = index[row], index[columns[entry]]
            if (left == free) & (right == free):
                continue
            for k in range(9):
                if (k // 3 < w) & (k % 3 < w):
                    room[k] = blocks[(entry * w + k // 3) * w + k % 3]
            for k in range(9):
                i, j = 9 * left + k - k % 3, k % 3
                total = projectors[i] * room[j] + projectors[i + 1] * room[j + 3]
                room[9 + k] = total + projectors[i + 2] * room[j + 6]
            for k in range(9):
                if (k // 3 < w) & (k % 3 < w):
                    i, j = 9 + k - k % 3, 9 * right + k % 3
                    total = room[i] * projectors[j] + room[i + 1] * projectors[j + 3]
                    total += room[i + 2] * projectors[j + 6]
                    blocks[(entry * w + k // 3) * w + k % 3] = total


def hold(mesh: Mesh, restraints: Iterable[Restraint], cut: Mask | None = None) -> Constraints:
    """Return the constraints that make the problem solvable. A submodel's `cut` is held too.

    `cut` marks nodes, or with the shape (nodes, dimension) the axes along which each is held.
    Each rigid motion that the supports leave free is stopped at one vertex. The loads must do no
    work on such a motion, so that vertex carries nothing.
    """
    d = mesh.dimension
    held = np.zeros((len(mesh.points), d, d))  # Σ n nᵀ over the held directions
    if cut is not None:
        held += cut.reshape(len(cut), -1, 1) * np.eye(d)
    for restraint in restraints:
        if restraint.sliding:
            nodes, normals = nodal_normals(mesh, restraint.faces)
            held[nodes] += normals[:, :, None] * normals[:, None, :]
        else:
            held[mesh.nodes_on(restraint.faces)] += np.eye(d)

    supported = np.flatnonzero(np.einsum("nii->n", held))
    moved = rigid_motions(mesh, supported).transpose(1, 2, 0)
    resisted = held[supported] @ moved
    resistance, blends = np.linalg.eigh(np.einsum("nir,nis->rs", moved, resisted))
    free = blends[:, resistance <= 1e-7 * resistance.max()].T

    # Stop each free motion where it is largest, then go on with those that leave that point still.
    vertices = np.arange(mesh.vertex_count)
    remaining = np.tensordot(free, rigid_motions(mesh, vertices), axes=1)
    remaining = remaining.reshape(len(free), len(vertices) * d)
    while len(remaining):
        motion, unknown = np.unravel_index(np.abs(remaining).argmax(), remaining.shape)
        vertex = unknown // d
        moves = remaining[:, vertex * d : vertex * d + d]
        direction = moves[motion] / np.linalg.norm(moves[motion])
        held[vertex] += np.outer(direction, direction)
        along = moves @ direction
        remaining = remaining - np.outer(along / along[motion], remaining[motion])
        remaining = np.delete(remaining, motion, axis=0)

    nodes = np.flatnonzero(np.einsum("nii->n", held))
    strength, directions = np.linalg.eigh(held[nodes])
    # Normals within about 3° of each other are one: faces that meet smoothly hold one direction.
    directions = directions * (strength < 1e-3)[:, None, :]
    return Constraints(nodes, directions @ directions.transpose(0, 2, 1), free, len(supported) > 0)


def balanced(mesh: Mesh, constraints: Constraints, forces: Floats, checked: bool = False) -> Floats:
    """Refuse forces that would move the body, unless they have been `checked` on another mesh.

    What rounding has left is taken off them.
    """
    loaded, free = np.unique(np.flatnonzero(forces) // mesh.dimension), constraints.free_motions
    if not (len(free) and len(loaded)):
        return forces
    moved = np.tensordot(free, rigid_motions(mesh, loaded), axes=1)
    work = np.tensordot(moved, forces[loaded], axes=2)
    shares = np.linalg.norm(forces[loaded], axis=1)
    if not checked and np.linalg.norm(work) > BALANCE_TOLERANCE * shares.sum():
        raise InputError(_imbalance(work @ free, *mesh.bounding_ball, constraints.supported))
    relief = moved * shares[:, None]
    factors = np.linalg.lstsq(np.tensordot(moved, relief, axes=([1, 2], [1, 2])), work)[0]
    forces = forces.copy()
    forces[loaded] -= np.tensordot(factors, relief, axes=1)
    return forces


def rigid_motions(mesh: Mesh, nodes: Ints) -> Floats:
    """Return unit shifts at some nodes, then the turns that move the furthest node as much."""
    centre, radius = mesh.bounding_ball
    shifts = np.repeat(np.eye(mesh.dimension)[:, None], len(nodes), axis=1)
    return np.concatenate([shifts, rotations((mesh.points[nodes] - centre) / radius)])


def _imbalance(residual: Floats, centre: Floats, radius: float, supported: bool) -> str:
    d = len(centre)
    residual = np.where(np.abs(residual) < 1e-7 * np.abs(residual).max(), 0.0, residual)
    force_unit, moment_unit = ("N", "N·mm") if d == 3 else ("N/mm", "N·mm/mm")
    cause = "the supports do not hold the body that way" if supported else "there is no support"
    return (
        f"the loads are out of balance, and {cause}: a force of {place(residual[:d])} {force_unit} "
        f"and a moment of {place(residual[d:] * radius)} {moment_unit} about "
        f"{place(centre)} are left. Balance the loads, or add [[supports]]"
    )

"""Shear along the weld in a plane joint: one scalar problem, for the displacement w along z.

Nothing changes along z, so μ∇²w = 0, with τ_xz = μ ∂w/∂x and τ_yz = μ ∂w/∂y. It is independent of
the problem in the plane.
"""

from collections.abc import Iterable

import numpy as np

from gradsolve.arrays import Floats, Mask
from gradsolve.errors import InputError
from gradsolve.fem.loads import Traction
from gradsolve.fem.supports import BALANCE_TOLERANCE, Constraints, Restraint
from gradsolve.mesh.elements import quadrature
from gradsolve.mesh.mesh import Mesh
from gradsolve.mesh.surface import Surface


def forces_along_z(mesh: Mesh, tractions: Iterable[Traction]) -> Floats:
    """Return the force along z on each node of a plane mesh, (nodes, 1)."""
    forces = np.zeros((len(mesh.points), 1))
    for load in (load for load in tractions if load.along_z):
        edges = Surface.of(mesh, load.faces)
        np.add.at(forces[:, 0], edges.nodes, load.along_z * edges.areas @ quadrature(1).values)
    return forces


def hold_along_z(
    mesh: Mesh, restraints: Iterable[Restraint], cut: Mask | None = None
) -> Constraints:
    """Hold w on fixed faces and on a submodel's `cut`; or, if there are none, at one vertex.

    A sliding face and a plane of symmetry leave w free.
    """
    held = mesh.nodes_on(tuple(face for x in restraints if not x.sliding for face in x.faces))
    held = held if cut is None else held | cut
    nodes = np.flatnonzero(held) if held.any() else np.zeros(1, dtype=int)
    free_motions = np.ones((int(not held.any()), 1))
    return Constraints(nodes, np.zeros((len(nodes), 1, 1)), free_motions, bool(held.any()))


def balanced_along_z(constraints: Constraints, forces: Floats) -> Floats:
    """Refuse forces that would move the body along z. What rounding has left is taken off them."""
    left, shares = forces.sum(), np.abs(forces)
    if constraints.supported or not left:
        return forces
    if abs(left) > BALANCE_TOLERANCE * shares.sum():
        raise InputError(
            f"the loads along the weld are out of balance: {left:.4g} N/mm along z are left. "
            'Balance them, or add [[supports]] of the type "fixed", the only one that holds z'
        )
    return np.asarray(forces - left * shares / shares.sum())

"""The forces in a shell model, from the motions of its nodes."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import bsr_array

from gradsolve.arrays import Floats, Ints
from gradsolve.mesh.rows import dots, units
from gradsolve.mesh.simplices import KINDS
from gradsolve.shells.elements import RULES, Batch, Shells
from gradsolve.shells.mesh import ShellMesh

_TILTING = 0.03  # of the largest: a turn with less weight at a node is one about its normal


class SectionForces(NamedTuple):
    """The forces per unit length at some places of a shell, in the model's own axes.

    At a height z along the normal, the stress is N / t + 12 M z / t³.
    """

    membrane: Floats  # N, N/mm, (channels, places, 3, 3)
    bending: Floats  # M, N
    shear: Floats  # Q, N/mm, (channels, places, 3)

    def on_faces(self, thickness: Floats) -> Floats:
        """Return the stress on the upper and the lower face, MPa, (channels, places, 2, 3, 3)."""
        t = thickness[:, None, None]
        return np.stack([self.membrane / t + way * 6 * self.bending / t**2 for way in (1, -1)], 2)


@dataclass(frozen=True, eq=False)
class Deformation:
    """Some shells, with the three shifts and three turns of each node, (channels, nodes, 6)."""

    shells: Shells
    motions: Floats

    @property
    def mesh(self) -> ShellMesh:
        return self.shells.mesh

    @cached_property
    def nodal_loads(self) -> Floats:
        """The forces and moments that the elements leave at the nodes: loads, and some error."""
        return times(self.shells.stiffness(np.arange(len(self.mesh.cells))), self.motions)

    @cached_property
    def at_centres(self) -> SectionForces:
        """The section forces in the middle of each element."""
        return self.at(np.arange(len(self.mesh.cells)), self.mesh.centres)

    def at(self, elements: Ints, points: Floats) -> SectionForces:
        """Return the section forces of some elements, each at a point in it or on its border."""
        shape = len(self.motions), len(elements)
        found = SectionForces(
            np.zeros((*shape, 3, 3)), np.zeros((*shape, 3, 3)), np.zeros((*shape, 3))
        )
        for batch in self.shells.batches(elements):
            for whole, own in zip(found, self._fitted(batch, points[batch.rows]), strict=True):
                whole[:, batch.rows] = own
        return found

    def _fitted(self, batch: Batch, points: Floats) -> SectionForces:
        """Return the section forces at a point of each element, linear through its quadrature's."""
        strains, axes, _ = batch.strains()
        motions = self.motions[:, batch.nodes].reshape(len(self.motions), len(points), -1)
        forces = (
            batch.moduli_at(RULES[batch.kind][0]) @ strains @ motions.transpose(1, 2, 0)[:, None]
        )
        values = KINDS[batch.kind].shape_functions(RULES[batch.kind][0])
        places = values @ self.mesh.points[batch.nodes]
        centres, axes = places.mean(axis=1), units(axes.mean(axis=1))
        steps = np.einsum("eai,ei->ea", axes, points - centres)
        slopes = np.linalg.pinv((places - centres[:, None]) @ axes.mT)
        weights = 1 / len(values) + np.einsum("ea,eap->ep", steps, slopes)
        own, shear = np.einsum("ep,epkc->cek", weights, forces[:, :, :6]), forces[:, :, 6:].mean(1)
        shear = shear.transpose(2, 0, 1)
        membrane, bending = (own[..., [[k, k + 2], [k + 2, k + 1]]] for k in (0, 3))
        if not KINDS[batch.kind].extra:  # its moment is constant, but must follow the shear
            way = units(steps)
            bending = bending + dots(shear, steps)[..., None, None] * way[:, :, None] * way[:, None]
        membrane, bending = (axes.mT @ each @ axes for each in (membrane, bending))
        return SectionForces(membrane, bending, np.einsum("cea,eai->cei", shear, axes))


def times(matrix: bsr_array, motions: Floats) -> Floats:
    """Return the product of a matrix with the motions of each channel, in their shape."""
    return np.asarray((matrix @ motions.reshape(len(motions), -1).T).T.reshape(motions.shape))


def tilting(count: int, nodes: Ints, normals: Floats) -> tuple[Floats, Floats]:
    """Return each node's projector onto the turns that tilt any of its normals.

    The pseudo-inverse of the sum of the normals' own projectors follows.
    """
    sums = np.zeros((count, 3, 3))
    np.add.at(sums, nodes, np.eye(3) - normals[:, :, None] * normals[:, None])
    inverses = np.linalg.pinv(sums, rcond=_TILTING, hermitian=True)
    return inverses @ sums, inverses

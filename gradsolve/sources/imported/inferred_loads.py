"""Explain the forces that a result's elements leave at their nodes: body forces, and noise."""

from typing import Any

import numpy as np

from gradsolve.arrays import Floats, Ints, Mask
from gradsolve.fem.recovered_loads import RecoveredLoads
from gradsolve.fem.supports import rigid_motions
from gradsolve.fem.thermal import monomials
from gradsolve.mesh.mesh import Mesh
from gradsolve.mesh.rows import by_label
from gradsolve.mesh.topology import components
from gradsolve.sources.imported.force_scale import ForceScale
from gradsolve.sources.imported.inferred_faces import InferredFaces
from gradsolve.sources.imported.robust_fit import least_errors

_SAMPLE = 20_000  # vertices in the fit
_BETTER = 0.5  # a body force must cut the usual unexplained force to this share
_VERTICES_PER_TERM = 5
_NEGLIGIBLE = 1e-8  # of the largest stress: the pressure of a force that only arithmetic has made


class BodyForce:
    """A force on the volume that is linear in x, as that of gravity or of spin is."""

    def __init__(self, mesh: Mesh, spread: Any, forces: Floats, scale: ForceScale) -> None:
        """Fit it to the forces on a mesh's vertices, (vertices, channels, dimension).

        `spread` is as for `RecoveredLoads.of`.
        """
        self._centre, self._radius = mesh.bounding_ball
        terms, zero = self._terms(mesh), np.zeros((mesh.vertex_count, mesh.dimension + 1, 1))
        unit = RecoveredLoads(mesh, (), zero, zero, terms[..., None])
        basis = spread.T @ unit.forces(mesh, np.arange(len(mesh.cells)))[..., 0].T
        self._factors = np.zeros((terms.shape[1], *forces.shape[1:]))
        inside = ~mesh.nodes_on()[: mesh.vertex_count]
        least = _NEGLIGIBLE * scale.stress.max()
        for channel, axis in np.ndindex(forces.shape[1:]):
            moves = scale.moves[:, 0, axis]
            # A pressure may cover all the surface, so the vertices inside tell best.
            enough = (inside & moves).sum() > 4 * _VERTICES_PER_TERM * len(self._factors)
            rows = np.flatnonzero(moves & inside if enough else moves)
            if len(rows := rows[:: 1 + len(rows) // _SAMPLE]) < _VERTICES_PER_TERM * len(basis.T):
                continue
            own, wanted = (
                x / scale.areas[rows, None] for x in (basis[rows], forces[rows, channel])
            )
            factors = least_errors(own[:, None], wanted[:, axis, None])[0]
            before, after = (np.median(np.abs(wanted[:, axis] - x)) for x in (0, own @ factors))
            if after < _BETTER * before and before * scale.ranges[channel, 0] > least:
                self._factors[:, channel, axis] = factors
        self.forces = np.tensordot(basis, self._factors, axes=1)  # its share of those given

    def __bool__(self) -> bool:
        return bool(self._factors.any())

    def on(self, mesh: Mesh) -> Floats:
        """Return the body force at a mesh's vertices, (vertices, channels, dimension), N/mm³."""
        return np.tensordot(self._terms(mesh), self._factors, axes=1)

    def _terms(self, mesh: Mesh) -> Floats:
        return monomials((mesh.points[: mesh.vertex_count] - self._centre) / self._radius, 1)


def without_seams(faces: InferredFaces, forces: Floats, seams: Mask) -> Floats:
    """Return the forces, less those that the two sides of each tie exert on each other.

    What does not balance over a tie stays, unless a support on that tie can take it.
    """
    mesh, forces, free = faces.mesh, forces.copy(), _projectors(faces)
    for own in _patches(mesh, seams, np.zeros(len(seams))):
        motions = rigid_motions(mesh, own)
        held = (motions - np.einsum("rni,nij->rnj", motions, free[own])).reshape(len(motions), -1)
        resistance, blends = np.linalg.eigh(held @ held.T)
        motions = np.tensordot(blends[:, resistance < 1e-7 * len(own)].T, motions, axes=1)
        forces[own] = _spread_evenly(forces[own], motions)
    return forces


def without_noise(faces: InferredFaces, forces: Floats, noisy: Mask, reach: float) -> Floats:
    """Return the forces, less what balances itself among the `noisy` vertices within `reach`."""
    mesh, forces, free = faces.mesh, forces.copy(), _projectors(faces)
    cubes = np.unique(mesh.points[: len(noisy)] // reach, axis=0, return_inverse=True)[1].ravel()
    for own in _patches(mesh, noisy, cubes):
        motions = np.einsum("rni,nij->rnj", rigid_motions(mesh, own), free[own])
        forces[own] = _spread_evenly(forces[own], motions)
    return forces


def _projectors(faces: InferredFaces) -> Floats:
    """Return, for each vertex, the projector onto the directions that no support holds."""
    return faces.free(np.tile(np.eye(faces.mesh.dimension), (faces.mesh.vertex_count, 1, 1)))


def _patches(mesh: Mesh, chosen: Mask, kinds: Floats | Ints) -> list[Ints]:
    """Return the groups of chosen vertices of one kind that edges join."""
    ends = mesh.edges[chosen[mesh.edges].all(axis=1)]
    groups = components(len(chosen), *ends[kinds[ends[:, 0]] == kinds[ends[:, 1]]].T)
    return by_label(np.flatnonzero(chosen), groups[chosen])


def _spread_evenly(forces: Floats, motions: Floats) -> Floats:
    """Return the least forces that do the same work as these on some motions of their vertices."""
    basis = motions.reshape(len(motions), motions.shape[1] * motions.shape[2]).T
    columns = forces.swapaxes(1, 2).reshape(len(basis), -1)
    even = basis @ np.linalg.lstsq(basis, columns, 1e-7)[0]
    return np.asarray(even.reshape(len(forces), -1, forces.shape[1]).swapaxes(1, 2))

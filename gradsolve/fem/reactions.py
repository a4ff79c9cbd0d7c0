"""The forces that the supports put on a solid."""

from collections.abc import Sequence

import numpy as np

from gradsolve.arrays import Floats
from gradsolve.fem.invariants import tensors
from gradsolve.fem.stress import Stress
from gradsolve.fem.supports import Restraint
from gradsolve.mesh.elements import quadrature
from gradsolve.mesh.surface import Surface, nodal_normals


def reactions(stress: Stress, forces: Floats, supports: Sequence[Restraint]) -> Floats:
    """Return each support's force, N, and its moment about its own centroid, N·mm, (supports, 6).

    `forces` are the loads on the nodes. Where supports share a node, a fixed one takes its force.
    """
    mesh, found = stress.mesh, np.zeros((len(supports), 6))
    held = mesh.nodes_on(tuple(face for support in supports for face in support.faces))
    left = _inner_forces(stress, np.flatnonzero(held[mesh.cells].any(axis=1))) - forces
    for row in sorted(range(len(supports)), key=lambda row: supports[row].sliding):
        nodes, normals = nodal_normals(mesh, supports[row].faces)
        own = left[nodes]
        if supports[row].sliding:
            own = normals * (own * normals).sum(axis=1, keepdims=True)
        left[nodes] -= own
        arms = mesh.points[nodes] - Surface.of(mesh, supports[row].faces).centroid
        found[row] = np.hstack([own, np.cross(arms, own)]).sum(axis=0)
    return found


def _inner_forces(stress: Stress, cells: np.ndarray) -> Floats:
    """Return ∫ σ·∇N over some cells, for the shape function N of each node, (nodes, 3)."""
    mesh, rule, total = stress.mesh, quadrature(3), np.zeros(stress.mesh.points.shape)
    values, sizes = stress.evaluate(rule.values, rule.gradients, cells)
    for point, place in enumerate(rule.places):
        slopes = rule.gradients[point] @ np.linalg.inv(mesh.jacobians(place, cells))
        weights = rule.weights[point] * sizes[:, point, None, None]
        np.add.at(total, mesh.cells[cells], weights * slopes @ tensors(values[:, point]))
    return total

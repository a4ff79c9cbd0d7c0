"""Zienkiewicz and Zhu's estimate of the error in energy, from the jumps of the stress."""

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.fem.stress import Stress
from gradsolve.mesh.elements import quadrature

_POISSON_RATIO = 0.3  # an estimate needs no other


def energy_errors(stress: Stress, cells: Ints) -> tuple[Floats, Floats]:
    """Return, for each of the cells, the strain energy of its error and of its stress, in one unit.

    The error is the difference from the stress that is averaged at the nodes of those cells.
    """
    shape, rule = stress.mesh.element, quadrature(stress.mesh.dimension, 2)
    own, volumes = stress.evaluate(shape.values(shape.nodes), shape.gradients(shape.nodes), cells)
    nodes, volumes = stress.mesh.cells[cells], np.abs(volumes.mean(axis=1))
    weights = np.bincount(nodes.ravel(), volumes.repeat(nodes.shape[1])) + 1e-300
    jumps = np.empty_like(own)
    for k in range(6):
        mean = np.bincount(nodes.ravel(), (own[..., k] * volumes[:, None]).ravel()) / weights
        jumps[..., k] = own[..., k] - mean[nodes]
    return _energy(rule.values @ jumps) * volumes, _energy(rule.values @ own) * volumes


def _energy(stress: Floats) -> Floats:
    """Return σ:ε times E, summed over the points of each cell, from (cells, points, 6)."""
    squares = np.einsum("cpk,cpk,k->c", stress, stress, [1.0, 1, 1, 2, 2, 2])
    traces = (stress[..., :3].sum(axis=2) ** 2).sum(axis=1)
    return np.asarray((1 + _POISSON_RATIO) * squares - _POISSON_RATIO * traces)

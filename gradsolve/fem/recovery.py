"""Zienkiewicz and Zhu's estimate of the error in energy, from the jumps of the stress."""

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.fem.stress import Stress
from gradsolve.mesh.elements import quadrature
from gradsolve.parallel.kernels import helper, kernel, size
from gradsolve.parallel.lanes import Pointer, in_lanes, pointers

_POISSON_RATIO = 0.3  # an estimate needs no other
_ROW = 8  # numbers for each node: the six of its stress, and a weight
_LANES = size(_ROW)


def energy_errors(stress: Stress, cells: Ints) -> tuple[Floats, Floats]:
    """Return, for each of the cells, the strain energy of its error and of its stress, in one unit.

    The error is the difference from the stress that is averaged at the nodes of those cells.
    """
    shape, rule = stress.mesh.element, quadrature(stress.mesh.dimension, 2)
    own, volumes = stress.evaluate(shape.values(shape.nodes), shape.gradients(shape.nodes), cells)
    nodes = np.ascontiguousarray(stress.mesh.cells[cells], np.int32)
    errors, energies = np.empty((2, len(nodes)))
    _integrate(
        *(np.ascontiguousarray(np.moveaxis(own, 2, 0)), np.abs(volumes.mean(axis=1)), nodes),
        *(np.ascontiguousarray(rule.values), np.zeros((len(stress.mesh.points), _ROW))),
        *(np.zeros((2, nodes.shape[1], _ROW)), np.zeros(2 * _ROW), errors, energies),
    )
    return errors, energies


@kernel
def _integrate(
    stress: Floats,
    volumes: Floats,
    nodes: Ints,
    shapes: Floats,
    sums: Floats,
    local: Floats,
    room: Floats,
    errors: Floats,
    energies: Floats,
) -> None:
    """Fill `errors` and `energies`, from the stress at each cell's nodes, (6, cells, nodes).

    `shapes` has the shape functions at a rule's points. The other three arrays are room.
    """
    (count, n), places = nodes.shape, len(shapes)
    stress, volumes, nodes, shapes, sums = pointers(stress, volumes, nodes, shapes, sums)
    local, room, errors, energies = pointers(local, room, errors, energies)
    for at in range(count * n):
        volume, row = volumes[at // n], nodes[at] * _ROW
        for k in range(6):
            sums[row + k] += volume * stress[k * count * n + at]
        sums[row + 6] += volume
    rows, totals = in_lanes(local, _LANES), in_lanes(room, _LANES)
    for cell in range(count):
        for a in range(n):
            row = nodes[cell * n + a] * _ROW
            for k in range(6):
                local[a * _ROW + k] = value = stress[(k * count + cell) * n + a]
                local[(n + a) * _ROW + k] = value - sums[row + k] / (sums[row + 6] + 1e-300)
        error = energy = 0.0
        for q in range(places):
            own = jump = 0.0
            for a in range(n):
                own += shapes[q * n + a] * rows[a]
                jump += shapes[q * n + a] * rows[n + a]
            totals[0], totals[1] = own, jump
            energy, error = energy + _energy(room, 0), error + _energy(room, _ROW)
        errors[cell], energies[cell] = error * volumes[cell], energy * volumes[cell]


@helper
def _energy(stress: Pointer, at: int) -> float:
    """Return σ:ε times E, for the stress that starts `at` some place."""
    xx, yy, zz = stress[at], stress[at + 1], stress[at + 2]
    xy, yz, xz = stress[at + 3], stress[at + 4], stress[at + 5]
    squares = xx * xx + yy * yy + zz * zz + 2 * (xy * xy + yz * yz + xz * xz)
    trace = xx + yy + zz
    return float((1 + _POISSON_RATIO) * squares - _POISSON_RATIO * trace * trace)

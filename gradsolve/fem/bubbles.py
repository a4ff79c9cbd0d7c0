"""The basis that the matrices are in: a linear field, plus a quadratic bubble on each edge.

It spans the same fields as the nodal basis, and its rows for the vertices are the linear problem.
"""

import numpy as np

from gradsolve.arrays import Floats
from gradsolve.mesh.elements import Element
from gradsolve.mesh.mesh import Mesh


def at_nodes(shape: Element) -> Floats:
    """Return each function of the basis at each node of an element, (nodes, functions)."""
    values = np.eye(len(shape.nodes))
    values[:, : shape.dimension + 1] = shape.nodes
    return values


def loads_on_basis(mesh: Mesh, loads: Floats) -> Floats:
    """Turn nodal loads, (nodes, ...), into the right-hand side in this basis."""
    count, ends = mesh.vertex_count, mesh.edges.ravel().astype(int)
    shared = loads.reshape(len(loads), -1).copy()
    for column in shared.T:
        column[:count] += np.bincount(ends, column[count:].repeat(2)) / 2
    return shared.reshape(loads.shape)


def nodal_values(mesh: Mesh, weights: Floats) -> Floats:
    """Turn a solution in this basis, (nodes, ...), into values at the nodes."""
    values = weights.copy()
    first, last = (weights.take(end, axis=0) for end in mesh.edges.T)
    values[mesh.vertex_count :] += (first + last) / 2
    return values


def weights_of(mesh: Mesh, values: Floats) -> Floats:
    """Turn values at the nodes, (nodes, ...), into a vector in this basis."""
    weights = values.copy()
    first, last = (values.take(end, axis=0) for end in mesh.edges.T)
    weights[mesh.vertex_count :] -= (first + last) / 2
    return weights

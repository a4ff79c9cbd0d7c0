"""The stiffness matrix and the smoothing matrix, assembled straight into sparse storage."""

import numpy as np

from gradsolve.arrays import Floats, Ints, Size, size
from gradsolve.errors import InvertedError, place
from gradsolve.fem.bubbles import at_nodes
from gradsolve.fem.elements import rule
from gradsolve.fem.mapping import gather, invert_jacobian
from gradsolve.fem.mesh import Mesh
from gradsolve.fem.sparse import BlockMatrix, Pattern, connect
from gradsolve.jit import helper, kernel
from gradsolve.threads import in_shares


class Assembler:
    """Assembles matrices on one mesh, in the basis of `bubbles`."""

    def __init__(self, mesh: Mesh) -> None:
        self.mesh = mesh
        self.pattern: Pattern
        self.pattern, self._entries = connect(mesh)

    def stiffness(self, lame: float, shear: float) -> BlockMatrix:
        """∫ λ div u div v + 2μ ε(u):ε(v)."""
        return self._assemble(self.mesh.dimension, lame, shear)

    def smoothing(self, length: float) -> BlockMatrix:
        """∫ u v + c² ∇u·∇v."""
        return self._assemble(1, 1.0, length**2)

    def _assemble(self, width: int, first: float, second: float) -> BlockMatrix:
        mesh = self.mesh
        exact, fine = rule(mesh.dimension, 2), rule(mesh.dimension)
        values = fine.values @ at_nodes(mesh.element)
        mass = np.einsum("q,qa,qb->ab", fine.weights, values, values)
        short, long = (at_nodes(mesh.element).T @ each.gradients for each in (exact, fine))
        blocks = np.zeros((len(self.pattern.columns), width, width))
        inverted = in_shares(
            _assemble,
            len(mesh.points),
            *(mesh.points, mesh.cells, mesh.element.edges, self._entries),
            *(exact.weights, short, fine.weights, long, values, mass),
            *(float(first), float(second), blocks.ravel(), size(mesh.dimension), size(width)),
        )
        if max(inverted) >= 0:
            where = place(mesh.points[mesh.cells[max(inverted), 0]])
            raise InvertedError(f"the mesh has an inverted element at {where}")
        return BlockMatrix(self.pattern, blocks)


@kernel
def _assemble(
    start: int,
    stop: int,
    points: Floats,
    cells: Ints,
    edges: Ints,
    entries: Ints,
    exact_weights: Floats,
    exact_gradients: Floats,
    fine_weights: Floats,
    fine_gradients: Floats,
    fine_values: Floats,
    mass: Floats,
    first: float,
    second: float,
    blocks: Floats,
    dims: Size,
    width: Size,
) -> int:
    """Fill the rows `start` to `stop`. Returns an inverted cell, or -1.

    Each thread owns its rows and takes the cells in order, so the sums do not depend on how many
    threads there are. A straight cell needs only the short rule, which is exact for it.
    """
    d, w = len(dims), len(width)
    n = (d + 1) * (d + 2) // 2
    x, inverse = np.empty((n, d)), np.empty((3, 3))
    slopes = np.empty((len(fine_weights), d * n))
    volumes = np.empty(len(fine_weights))
    products = np.empty((d, d * n))
    for cell in range(len(cells)):
        mine = False
        for a in range(n):
            mine |= start <= cells[cell, a] < stop
        if not mine:
            continue
        curved = gather(points, cells, cell, edges, x, dims)
        for edge in range(n - d - 1):  # the cell's own shape, in the same basis
            for i in range(d):
                x[d + 1 + edge, i] -= (x[edges[edge, 0], i] + x[edges[edge, 1], i]) / 2
        weights = fine_weights if curved else exact_weights
        gradients = fine_gradients if curved else exact_gradients
        determinant = 0.0
        for q in range(len(weights)):
            if curved or q == 0:
                determinant = invert_jacobian(x, gradients, q, inverse, dims)
                if not determinant > 0:
                    return cell
            volumes[q] = weights[q] * determinant
            for a in range(n):
                for i in range(d):
                    slope = 0.0
                    for k in range(d):
                        slope += gradients[q, a, k] * inverse[k, i]
                    slopes[q, i * n + a] = slope

        for a in range(n):
            if not start <= cells[cell, a] < stop:
                continue
            _integrate_products(slopes, volumes, len(weights), a, products, dims)
            for b in range(n):
                block = np.uint64(entries[cell, a, b] * w * w)
                trace = 0.0
                for i in range(d):
                    trace += products[i, i * n + b]
                if w == 1:
                    overlap = determinant * mass[a, b]
                    if curved:
                        overlap = 0.0
                        for q in range(len(weights)):
                            overlap += volumes[q] * fine_values[q, a] * fine_values[q, b]
                    blocks[block] += first * overlap + second * trace
                    continue
                for i in range(w):
                    for j in range(w):
                        shear = products[j, i * n + b] + (trace if i == j else 0.0)
                        value = first * products[i, j * n + b] + second * shear
                        blocks[block + np.uint64(i * w + j)] += value
    return -1


@helper
def _integrate_products(
    slopes: Floats, volumes: Floats, count: int, a: int, products: Floats, dims: Size
) -> None:
    """products[i, j·n + b] = ∫ ∂N_a/∂x_i ∂N_b/∂x_j."""
    d = len(dims)
    n = (d + 1) * (d + 2) // 2
    for i in range(d):
        for k in range(d * n):
            products[i, k] = 0.0
        for q in range(count):
            factor = volumes[q] * slopes[q, i * n + a]
            for k in range(d * n):
                products[i, k] += factor * slopes[q, k]

"""The equations of a solid on two levels: the coarse nodes exactly, and the rest by Gauss–Seidel.

The *coarse* nodes are the vertices, and any edges that they need to bend. They are eliminated by a
sparse factor. The Schur complement S of the other edges is preconditioned by symmetric Gauss–Seidel
on their bundles. In the form of Eisenstat, SIAM J. Sci. Stat. Comput. 2 (1981), its two sweeps
also multiply by S. See `gauss_seidel` for L, D, U and C.
"""

from collections.abc import Callable

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.linalg.cholesky import Cholesky
from gradsolve.linalg.elimination import Plan, plan
from gradsolve.linalg.gauss_seidel import Sweeps
from gradsolve.linalg.ordering import for_solid, minimum_degree
from gradsolve.linalg.pattern import Graph, Pattern, grouped
from gradsolve.linalg.sparse import BlockMatrix
from gradsolve.linalg.sweep_order import COARSE, SweepOrder
from gradsolve.linalg.vectors import dot, zeros
from gradsolve.parallel.threads import cached_apart, together


class TwoLevel:
    """The analysis of one mesh, which serves every matrix on its pattern."""

    def __init__(self, pattern: Pattern, points: Floats, bundles: Ints) -> None:
        """Plan the levels. `bundles` has each node's, from 0 and with no gaps, or else `COARSE`."""

        def coarse() -> Plan:
            graph = pattern.graph(np.where(bundles == COARSE, np.cumsum(bundles == COARSE) - 1, -1))
            return plan(graph, for_solid(graph), branches=2)  # so one thread rounds as two do

        def fine() -> tuple[SweepOrder, Graph, Plan]:
            order = SweepOrder.of(pattern, points, bundles)
            within = pattern.graph(order.numbers - order.coarse_count, bundles)
            turns = _bundle_by_bundle(minimum_degree(within), order.bundles)
            return order, pattern.across(order.numbers, bundles), plan(within, turns, padding=0)

        self.coarse, (self.order, self.links, self.bundles) = together([coarse, fine])


def _bundle_by_bundle(nodes: Ints, bundles: Ints) -> Ints:
    """Sort some nodes by their bundles, and keep their order within each."""
    count = len(bundles) - 1
    return np.asarray(nodes[grouped(np.arange(count).repeat(np.diff(bundles))[nodes], count)[1]])


class Condensed:
    """One matrix, as Ŝ = Cᵀ (D + L)⁻¹ S (D + U)⁻¹ C in a `precision`, which all its vectors have.

    A *whole* vector has all nodes in the order of the sweeps. One of Ŝ lacks the coarse nodes.
    """

    def __init__(self, matrix: BlockMatrix, levels: TwoLevel, precision: type) -> None:
        self._matrix, self._levels, self.precision = matrix, levels, precision
        self.split = levels.order.coarse_count * matrix.width  # the number of coarse unknowns
        self.coarse = Cholesky(matrix, levels.coarse, single=precision is np.float32)

    @cached_apart
    def sweeps(self) -> Sweeps:
        """The sweeps over the bundles."""
        levels = self._levels
        return Sweeps(self._matrix, levels.order, levels.links, levels.bundles, self.precision)

    def ordered(self, vector: Floats) -> Floats:
        """Return a vector of the matrix as a whole vector."""
        nodes = self._levels.order.nodes
        by_node: Floats = vector.astype(self.precision).reshape(len(nodes), -1)
        return np.asarray(by_node.take(nodes, 0).reshape(vector.shape))

    def add(self, whole: Floats, vector: Floats) -> None:
        """Add a whole vector to a vector of the matrix."""
        numbers = self._levels.order.numbers
        vector += whole.reshape(len(numbers), -1).take(numbers, 0).reshape(vector.shape)

    def round_off(self, coarse: Floats) -> Floats:
        """Return the squared energy norm by which rounding changes values of the coarse nodes."""
        nodes, width = (
            self._levels.order.nodes[: self._levels.order.coarse_count],
            self._matrix.width,
        )
        diagonal = self._matrix.diagonal.reshape(-1, width)[nodes].reshape(-1, 1)
        weighted = diagonal.astype(self.precision) * coarse
        return np.asarray(dot(coarse, weighted) * float(np.finfo(self.precision).epsneg) ** 2)

    def reduced(self, load: Floats) -> tuple[Floats, Floats]:
        """Return the coarse nodes' own solution for a whole load, and the load of Ŝ."""
        vector, split = zeros(load.shape, self.precision), self.split
        image, given = (zeros(load[split:].shape, self.precision) for _ in range(2))
        vector[:] = load
        self.coarse.solve_in_place(vector[:split])
        self.sweeps.sweep(True, given, image, vector, keep=-1)
        return vector[:split].copy(), image

    def multiplier(self, lanes: int) -> Callable[[Floats], tuple[Floats, Floats, Floats]]:
        """Return a function that multiplies by Ŝ. Each call overwrites the results of the last.

        Beside the product it returns the whole vector that the given one stands for: the negative
        of its coarse part, and the rest.
        """
        count, split = len(self._levels.order.nodes) * self._matrix.width, self.split
        back, forth = (zeros((count, lanes), self.precision) for _ in range(2))
        product = zeros((count - split, lanes), self.precision)

        def multiply(vector: Floats) -> tuple[Floats, Floats, Floats]:
            self.sweeps.sweep(False, vector, product, back)
            self.sweeps.to_coarse(back, forth)
            self.coarse.solve_in_place(forth[:split])
            self.sweeps.sweep(True, vector, product, forth)
            return product, forth[:split], back[split:]

        return multiply

"""Choose the two levels on which the equations of a solid are solved."""

from collections.abc import Callable
from functools import partial

import numpy as np

from gradsolve.arrays import Floats, Ints, Mask
from gradsolve.fem.assembly import Assembler
from gradsolve.fem.edge_groups import bundles, locking_lengths
from gradsolve.fem.stress import Elasticity
from gradsolve.linalg.iterative import Iterative
from gradsolve.linalg.right_hand_sides import solve_each
from gradsolve.linalg.sparse import BlockMatrix
from gradsolve.linalg.sweep_order import COARSE
from gradsolve.linalg.two_level import TwoLevel
from gradsolve.parallel.threads import cached_apart, together

# The constants are measured on the models of `benchmarks/`.
_BENDING = 0.05  # see `Iterative.left_to_edges`: a pull leaves a tenth of this, and bending more
# Bundles join the coarse level from this locking length on, but no more than this share of the
# edges. Past those, its factor takes longer than the steps that it saves.
_FEW_LOADS, _MANY_LOADS = (0.8, 0.38), (0.35, 0.5)  # for up to four loads, and for more
_SMALL, _IF_SMALL = 120_000, 0.7  # unknowns, under which any factor is quick; and the share there
_SEVERE = 0.8  # a locking length. If any past this must be left out, the rest save few steps
_LARGEST = 1_000_000  # unknowns: beyond them, that factor would take too much memory


class SolidSolver:
    """Solves the matrices of one solid mesh, for loads (loads, nodes, ...)."""

    def __init__(self, assembler: Assembler) -> None:
        def beside() -> tuple[Ints, object]:  # the pattern takes as long, on one thread
            return bundles(self._mesh), assembler.turns

        self._mesh = assembler.mesh
        (self._bundles, _), self._pattern = together([beside, lambda: assembler.pattern])

    def inverse(self, matrix: BlockMatrix, law: Elasticity | None = None) -> Callable[..., Floats]:
        """Return a function that solves a matrix. With its `law`, that is a stiffness."""
        if law:
            return partial(self._displacements, matrix, law)
        return partial(_solve, Iterative(matrix, self._linear))

    def _displacements(self, stiffness: BlockMatrix, law: Elasticity, *given: Floats) -> Floats:
        """Solve for some loads, and any guesses that are `given` after them.

        If the loads bend the walls, the coarse level gets the edges that lock.
        """
        mesh, loads, solver = self._mesh, given[0], Iterative(stiffness, self._linear)
        total = sum(each / (np.abs(each).max() or 1) for each in loads)
        if mesh.unknowns < _LARGEST and solver.left_to_edges(np.ravel(total)) > _BENDING:
            least, share = _MANY_LOADS if len(loads) > 4 else _FEW_LOADS
            share = _IF_SMALL if mesh.unknowns < _SMALL else share
            locking = locking_lengths(mesh, stiffness, law, self._bundles)
            least = max(least, float(np.quantile(locking[self._bundles], 1 - share)))
            if least <= _SEVERE and locking.max() > least:
                del solver  # its factor is not needed beside the next
                solver = Iterative(stiffness, self._levels(locking > least))
        return _solve(solver, *given)

    @cached_apart
    def _linear(self) -> TwoLevel:
        return self._levels(np.zeros(self._bundles.max() + 1, bool))

    def _levels(self, coarse: Mask) -> TwoLevel:
        """Return the levels in which the `coarse` bundles join the vertices."""
        numbers = np.where(coarse, COARSE, np.cumsum(~coarse) - 1)[self._bundles]
        labels = np.append(np.full(self._mesh.vertex_count, COARSE), numbers)
        return TwoLevel(self._pattern, self._mesh.points, labels)


def _solve(solver: Iterative, *given: Floats) -> Floats:
    solver.prepare()  # once, on all threads, and not in each thread for its own loads
    return solve_each(solver.solve, *given, single=True)

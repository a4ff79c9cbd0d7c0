"""The two problems of the method, on one mesh."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from gradsolve.arrays import Floats, Mask
from gradsolve.fem.antiplane import balanced_along_z, hold_along_z
from gradsolve.fem.assembly import Assembler
from gradsolve.fem.bubbles import loads_on_basis, nodal_values, weights_of
from gradsolve.fem.form_assembly import FormAssembler
from gradsolve.fem.solid_solver import SolidSolver
from gradsolve.fem.stress import Elasticity, ElasticStress
from gradsolve.fem.supports import Constraints, Restraint, balanced, hold
from gradsolve.linalg.cholesky import Cholesky, RoundedCholesky
from gradsolve.linalg.elimination import Plan, plan
from gradsolve.linalg.ordering import minimum_degree, with_edges
from gradsolve.linalg.right_hand_sides import solve_each
from gradsolve.linalg.sparse import BlockMatrix
from gradsolve.mesh.mesh import Mesh
from gradsolve.parallel.threads import cached_apart

# A plane mesh's factor grows faster than the mesh. Past this many unknowns it is kept in single
# precision.
_LARGE = 200_000


class Solver:
    """Solves on one mesh: directly if it is plane, and by conjugate gradients if it is solid."""

    def __init__(self, mesh: Mesh, assembly: str = "numba") -> None:
        self.mesh = mesh
        self.assembler = (Assembler if assembly == "numba" else FormAssembler)(mesh)

    def elastic(
        self, elasticity: Elasticity, restraints: Sequence[Restraint], forces: Floats
    ) -> list[ElasticStress]:
        """Solve linear elasticity for each set of nodal forces, (loads, nodes, dimension).

        On a plane mesh they may have a third column, of forces along the weld.
        """
        return self.driven(elasticity, restraints, forces, None, np.zeros(forces.shape))

    def driven(
        self,
        elasticity: Elasticity,
        restraints: Sequence[Restraint],
        forces: Floats,
        cut: Mask | None,
        given: Floats,
    ) -> list[ElasticStress]:
        """Solve a submodel, whose `cut` has the `given` displacements under each load.

        The other nodes have those of an earlier solution, or zero. In a solid they save steps.
        """
        mesh, d, held = self.mesh, self.mesh.dimension, hold(self.mesh, restraints, cut)
        own = [balanced(mesh, held, each[:, :d], checked=cut is not None) for each in forces]
        inverse = partial(self._solid.inverse, law=elasticity) if self._solid else self._direct
        stiffness = self.assembler.stiffness(elasticity)
        moved = self._moved(stiffness, inverse, held, own, cut, given[..., :d])
        if forces.shape[2] > d:
            held = hold_along_z(mesh, restraints, cut)
            own = [balanced_along_z(held, each[:, d:]) for each in forces]
            stiffness = self.assembler.antiplane_stiffness(elasticity)
            along = self._moved(stiffness, inverse, held, own, cut, given[..., d:])
            moved = np.dstack([moved, along])
        return [self.assembler.stress(mesh, each, elasticity) for each in moved]

    def smoothing(self, length: float) -> Callable[[Floats], Floats]:
        """Return a solver of u − c²∇²u = f with zero normal gradient, for rows of ∫ f v."""
        mesh, solid, matrix = self.mesh, self._solid, self.assembler.smoothing(length)
        inverse = solid.inverse(matrix) if solid else self._direct(matrix)

        def solve(sources: Floats) -> Floats:
            loads = np.array([loads_on_basis(mesh, row) for row in sources])
            return np.array([nodal_values(mesh, row) for row in inverse(loads)])

        return solve

    def _moved(
        self,
        stiffness: BlockMatrix,
        inverse: Callable[[BlockMatrix], Callable[..., Floats]],
        held: Constraints,
        forces: Sequence[Floats],
        cut: Mask | None,
        given: Floats,
    ) -> Floats:
        """Solve for the displacements under each set of forces, with those `given` at the `cut`."""
        mesh, lifted = self.mesh, np.zeros(given.shape)
        loads = np.array([loads_on_basis(mesh, each) for each in forces])
        if cut is not None and cut.any():
            lifted = np.array(
                [weights_of(mesh, each) * cut.reshape(len(cut), -1) for each in given]
            )
            loads -= solve_each(stiffness.__matmul__, lifted)
        held.impose(stiffness)
        vectors = [loads]
        if mesh.dimension == 3 and given.any():
            vectors.append(np.array([_known_bubbles(mesh, each) for each in given]))
        free = [np.array([held.project(vector) for vector in each]) for each in vectors]
        lifted += inverse(stiffness)(*free)
        return np.array([nodal_values(mesh, each) for each in lifted])

    def _direct(self, matrix: BlockMatrix) -> Callable[..., Floats]:
        """Return a function that solves a plane mesh's equations, for loads (loads, nodes, ...)."""
        kind = RoundedCholesky if self.mesh.unknowns > _LARGE else Cholesky
        return partial(solve_each, kind(matrix, self._plan).solve)

    @cached_apart
    def _solid(self) -> SolidSolver | None:
        return SolidSolver(self.assembler) if self.mesh.dimension == 3 else None

    @cached_apart
    def _plan(self) -> Plan:
        """The order of elimination of a plane mesh."""
        mesh, pattern, nodes = self.mesh, self.assembler.pattern, np.arange(len(self.mesh.points))
        vertices = pattern.graph(np.where(nodes < mesh.vertex_count, nodes, -1))
        return plan(pattern.graph(), with_edges(minimum_degree(vertices), mesh.edges))


def _known_bubbles(mesh: Mesh, moved: Floats) -> Floats:
    """Return the weights of the edges whose three nodes have all moved, and zero for the rest."""
    has_moved = np.asarray(moved.any(axis=1))
    known = has_moved[mesh.vertex_count :] & has_moved[mesh.edges].all(axis=1)
    return weights_of(mesh, moved) * np.append(np.zeros(mesh.vertex_count), known)[:, None]

"""The two problems of the method, on one mesh."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from gradsolve.arrays import Floats, Ints, Mask
from gradsolve.errors import ComputationError
from gradsolve.fem.antiplane import balanced_along_z, hold_along_z
from gradsolve.fem.assembly import Assembler
from gradsolve.fem.bubbles import loads_on_basis, nodal_values, weights_of
from gradsolve.fem.form_assembly import FormAssembler
from gradsolve.fem.stress import Elasticity, ElasticStress
from gradsolve.fem.supports import Constraints, Restraint, balanced, hold
from gradsolve.linalg.cholesky import Cholesky
from gradsolve.linalg.conjugate_gradients import conjugate_gradients
from gradsolve.linalg.elimination import Plan, plan
from gradsolve.linalg.ordering import minimum_degree
from gradsolve.linalg.pattern import grouped
from gradsolve.linalg.right_hand_sides import solve_each
from gradsolve.linalg.sparse import BlockMatrix
from gradsolve.linalg.two_level import TwoLevel
from gradsolve.mesh.mesh import Mesh
from gradsolve.mesh.topology import components

# A plane mesh's factor grows faster than the mesh. Past this many unknowns it is kept in single
# precision, and two or three steps of conjugate gradients win the digits back.
_LARGE, _TIGHTER = 200_000, 1000.0
# Two edges of a triangle are bundled if the third is shorter than this share of each.
_NARROW = 0.55
_TRIANGLES = ((0, 1, 2), (0, 4, 3), (1, 5, 4), (2, 5, 3))  # of a tetrahedron, by their edges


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
        moved = self._moved(self.assembler.stiffness(elasticity), held, own, cut, given[..., :d])
        if forces.shape[2] > d:
            held = hold_along_z(mesh, restraints, cut)
            own = [balanced_along_z(held, each[:, d:]) for each in forces]
            stiffness = self.assembler.antiplane_stiffness(elasticity)
            moved = np.dstack([moved, self._moved(stiffness, held, own, cut, given[..., d:])])
        return [self.assembler.stress(mesh, each, elasticity) for each in moved]

    def smoothing(self, length: float) -> Callable[[Floats], Floats]:
        """Return a solver of u − c²∇²u = f with zero normal gradient, for rows of ∫ f v."""
        mesh, inverse = self.mesh, self._inverse(self.assembler.smoothing(length))

        def solve(sources: Floats) -> Floats:
            loads = np.array([loads_on_basis(mesh, row) for row in sources])
            return np.array([nodal_values(mesh, row) for row in solve_each(inverse, loads)])

        return solve

    def _moved(
        self,
        stiffness: BlockMatrix,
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
        lifted += solve_each(self._inverse(stiffness), *free)
        return np.array([nodal_values(mesh, each) for each in lifted])

    def _inverse(self, matrix: BlockMatrix) -> Callable[..., Floats]:
        """Return a function that solves the matrix's equations, for a load (unknowns, lanes)."""
        if self.mesh.dimension == 3:
            return self._levels.inverse(matrix)
        if self.mesh.unknowns <= _LARGE:
            return Cholesky(matrix, self._plan).solve
        rough = Cholesky(matrix, self._plan, single=True).solve

        def solve(load: Floats) -> Floats:
            try:
                return conjugate_gradients(matrix, rough, load, np.zeros(load.shape), _TIGHTER)
            except ComputationError:  # a very slender body needs all the digits
                return Cholesky(matrix, self._plan).solve(load)

        return solve

    @cached_property
    def _levels(self) -> TwoLevel:
        return TwoLevel(self.assembler.pattern, _bundles(self.mesh))

    @cached_property
    def _plan(self) -> Plan:
        """The order of elimination. Only the vertices are ordered, which is quick.

        The node of an edge goes just before the earlier of its two ends.
        """
        mesh, pattern = self.mesh, self.assembler.pattern
        vertices = pattern.graph(0, np.zeros(mesh.vertex_count, int))
        turn = 2 * np.argsort(minimum_degree(vertices))
        turns = np.append(turn + 1, np.minimum(turn[mesh.edges[:, 0]], turn[mesh.edges[:, 1]]))
        return plan(pattern.graph(), grouped(turns, 2 * len(turn))[1])


def _known_bubbles(mesh: Mesh, moved: Floats) -> Floats:
    """Return the weights of the edges whose three nodes have all moved, and zero for the rest."""
    has_moved = np.asarray(moved.any(axis=1))
    known = has_moved[mesh.vertex_count :] & has_moved[mesh.edges].all(axis=1)
    return weights_of(mesh, moved) * np.append(np.zeros(mesh.vertex_count), known)[:, None]


def _bundles(mesh: Mesh) -> Ints:
    first, second = [], []
    edges = np.ascontiguousarray(mesh.cell_edges.T)
    lengths = mesh.edge_lengths[edges]
    for triangle in _TRIANGLES:
        for a, b, c in (np.roll(triangle, k) for k in range(3)):
            narrow = lengths[c] < _NARROW * np.minimum(lengths[a], lengths[b])
            first.append(edges[a, narrow])
            second.append(edges[b, narrow])
    return components(len(mesh.edges), np.concatenate(first), np.concatenate(second))

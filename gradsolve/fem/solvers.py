"""The two problems of the method, on one mesh."""

from collections.abc import Callable, Iterable
from functools import cached_property, partial

import numpy as np

from gradsolve.arrays import Floats
from gradsolve.errors import ComputationError
from gradsolve.fem.assembly import Assembler
from gradsolve.fem.bubbles import loads_on_basis, nodal_values
from gradsolve.fem.cholesky import Cholesky
from gradsolve.fem.conjugate_gradients import conjugate_gradients
from gradsolve.fem.elements import element
from gradsolve.fem.elimination import Plan, plan
from gradsolve.fem.mesh import Mesh
from gradsolve.fem.ordering import minimum_degree
from gradsolve.fem.sparse import BlockMatrix
from gradsolve.fem.stress import Elasticity, ElasticStress
from gradsolve.fem.supports import Restraint, balanced, hold
from gradsolve.fem.two_level import TwoLevel
from gradsolve.threads import together

# A plane mesh's factor grows faster than the mesh. Past this many unknowns it is kept in single
# precision, and two or three steps of conjugate gradients win the digits back.
_LARGE, _TIGHTER = 200_000, 1000.0


class Solver:
    """Solves on one mesh: directly if it is plane, and by conjugate gradients if it is solid."""

    def __init__(self, mesh: Mesh) -> None:
        self.mesh = mesh
        self.assembler = Assembler(mesh)

    def elastic(
        self, elasticity: Elasticity, restraints: Iterable[Restraint] = ()
    ) -> Callable[[Floats], ElasticStress]:
        """A function that solves linear elasticity for nodal forces, (nodes, dimension)."""
        mesh, constraints = self.mesh, hold(self.mesh, restraints)
        stiffness = self.assembler.stiffness(elasticity.lame, elasticity.shear)
        constraints.impose(stiffness)
        inverse = self._inverse(stiffness)

        def solve(forces: Floats) -> ElasticStress:
            load = constraints.project(loads_on_basis(mesh, balanced(mesh, constraints, forces)))
            return ElasticStress(mesh, nodal_values(mesh, inverse(load)), elasticity)

        return solve

    def smoothing(self, length: float) -> Callable[[Floats], Floats]:
        """A function that solves u − c²∇²u = f with zero normal gradient, for rows of ∫ f v."""
        inverse = self._inverse(self.assembler.smoothing(length))

        def solve(source: Floats) -> Floats:
            return nodal_values(self.mesh, inverse(loads_on_basis(self.mesh, source)))

        return lambda sources: np.array(together([partial(solve, row) for row in sources]))

    def _inverse(self, matrix: BlockMatrix) -> Callable[[Floats], Floats]:
        if self.mesh.dimension == 3:
            return self._levels.inverse(matrix)
        if self.mesh.unknowns <= _LARGE:
            return Cholesky(matrix, self._plan).solve
        rough = Cholesky(matrix, self._plan, np.float32).solve

        def solve(load: Floats) -> Floats:
            try:
                return conjugate_gradients(matrix, rough, load, np.zeros(load.size), _TIGHTER)
            except ComputationError:  # a very slender body needs all the digits
                return Cholesky(matrix, self._plan).solve(load)

        return solve

    @cached_property
    def _levels(self) -> TwoLevel:
        return TwoLevel(self.mesh, self.assembler.pattern)

    @cached_property
    def _plan(self) -> Plan:
        """Order the vertices alone, which is quick. An edge goes just before its earlier end."""
        mesh, pattern = self.mesh, self.assembler.pattern
        vertices, _ = pattern.part(
            0, mesh.vertex_count, np.arange(len(mesh.points)) < mesh.vertex_count
        )
        turn = 2 * np.argsort(minimum_degree(vertices))
        turns = np.append(turn + 1, np.minimum(turn[mesh.edges[:, 0]], turn[mesh.edges[:, 1]]))
        return plan(pattern, np.argsort(turns, kind="stable"))


def load_kernels() -> None:
    """Solve one tetrahedron, so that the next solid finds its kernels loaded or compiled."""
    mesh = Mesh.from_cells(element(3).nodes[:, 1:], np.arange(10)[None])
    solver = Solver(mesh)
    stress = solver.elastic(Elasticity(1, 0))(np.zeros_like(mesh.points))
    solver.smoothing(1)(stress.source("principal"))

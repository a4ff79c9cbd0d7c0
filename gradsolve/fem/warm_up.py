"""Work on one tetrahedron, so that the real work finds its kernels loaded or compiled."""

from functools import cache

import numpy as np

from gradsolve.fem.invariants import largest_principal_stresses
from gradsolve.fem.recovery import energy_errors
from gradsolve.fem.solvers import Solver
from gradsolve.fem.stress import Elasticity, ElasticStress
from gradsolve.mesh.distance import Neighbourhood
from gradsolve.mesh.elements import element
from gradsolve.mesh.maxima import maximum
from gradsolve.mesh.mesh import Mesh


@cache
def load_solvers() -> None:
    """Load the kernels of both solves of a solid."""
    solver = Solver(mesh := _tetrahedron())
    (stress,) = solver.elastic(Elasticity(1, 0), (), np.zeros_like(mesh.points)[None])
    solver.smoothing(1)(solver.assembler.source(stress, largest_principal_stresses))


def load_the_rest() -> None:
    """Load the kernels that are needed last: for the stress, its maxima and a solid's smoothing."""
    mesh = _tetrahedron()
    stress = ElasticStress(mesh, mesh.points, Elasticity(1, 0))
    largest_principal_stresses(stress.at_nodes())
    near = Neighbourhood(mesh.points[:2], np.arange(2), 1.0)
    maximum(mesh, np.arange(10.0)[None], np.arange(10), near.holds)
    energy_errors(stress, np.arange(1))
    Solver(mesh).smoothing(1)(np.eye(len(mesh.points))[:2])


def _tetrahedron() -> Mesh:
    return Mesh.from_cells(element(3).nodes[:, 1:], np.arange(10)[None])

"""Small meshes of the unit square and cube, and a solve on them."""

import math
from dataclasses import replace

import numpy as np
import scipy.sparse
import skfem

from gradsolve.fem.invariants import largest_principal_stresses
from gradsolve.fem.loads import Traction
from gradsolve.fem.solvers import Solver
from gradsolve.fem.stress import Elasticity
from gradsolve.fem.supports import Restraint
from gradsolve.mesh.mesh import NONE, Mesh, number_nodes

STEEL = Elasticity(206_000, 0.3)


def stock(dimension, divisions):
    """scikit-fem's own mesh, whose cells run either way round."""
    kind = skfem.MeshTri if dimension == 2 else skfem.MeshTet
    return kind.init_tensor(*[np.linspace(0, 1, divisions + 1)] * dimension)


def box(dimension, divisions, curved=False):
    """The face at the low end of axis k has the label 2k, and the one at its high end 2k + 1."""
    linear = stock(dimension, divisions)
    cells, edges = number_nodes(linear.t.T)
    mesh = Mesh.from_cells(np.vstack([linear.p.T, linear.p.T[edges].mean(axis=1)]), cells)
    faces = np.full(mesh.faces.shape, NONE, dtype=np.int32)
    corners = mesh.points[mesh.cells[:, mesh.element.facet_nodes]]
    for axis in range(dimension):
        for end in (0, 1):
            faces[np.isclose(corners[..., axis], end).all(axis=2)] = 2 * axis + end
    points = mesh.points
    if curved:  # the inside moves, and the faces stay
        bump = np.prod(np.sin(np.pi * points), axis=1, keepdims=True)
        points = points + 0.06 * bump * np.sin(3 * points[:, ::-1] + 1)
    return replace(mesh, points=points, faces=faces)


def assert_fills_the_box(mesh):
    """The cells are right way out, have a volume of 1, and meet facet to facet inside."""
    d = mesh.dimension
    corners = mesh.points[mesh.cell_vertices]
    volumes = np.linalg.det(corners[:, 1:] - corners[:, :1]) / math.factorial(d)
    assert volumes.min() > 0
    assert abs(volumes.sum() - 1) < 1e-9
    facets = np.sort(mesh.cells[:, mesh.element.facet_nodes[:, :d]], axis=2).reshape(-1, d)
    _, which, counts = np.unique(facets, axis=0, return_inverse=True, return_counts=True)
    labels = mesh.faces.ravel()
    assert (counts[which] == np.where(labels == NONE, 2, 1)).all()
    for label in range(2 * d):
        assert np.allclose(mesh.points[facets[labels == label]][..., label // 2], label % 2)


def whole(matrix):
    """Both halves of one of our matrices, as SciPy's."""
    pattern, halved = matrix.pattern, matrix.blocks.copy()
    halved[pattern.starts[:-1]] /= 2
    upper = scipy.sparse.bsr_array((halved, pattern.columns.copy(), pattern.starts)).tocsc()
    return upper + upper.T


def pulled(mesh):
    """The stress of a box that is clamped at one end, and pulled by 100 MPa at the other."""
    d, solver = mesh.dimension, Solver(mesh)
    pull = Traction((1,), 100 * np.eye(d)[0], np.zeros((d, d)))
    return solver.elastic(STEEL, [Restraint((0,), False)], solver.assembler.forces([pull])[None])[0]


def smoothed(stress):
    """σ_eff of the largest principal stress, with c = 0.2."""
    solver = Solver(stress.mesh)
    return solver.smoothing(0.2)(solver.assembler.source(stress, largest_principal_stresses))[0]

"""The sparse Cholesky factorisation against SciPy's solver."""

import numpy as np
import pytest
import scipy.sparse
import scipy.sparse.linalg
from hypothesis import given
from hypothesis import strategies as st

from gradsolve.errors import ComputationError
from gradsolve.fem.assembly import Assembler
from gradsolve.fem.stress import Elasticity
from gradsolve.fem.supports import Restraint, hold
from gradsolve.linalg import cholesky, elimination
from gradsolve.linalg.ordering import minimum_degree
from gradsolve.linalg.sparse import BlockMatrix, Pattern
from tests.meshes import box


@pytest.mark.parametrize("threads", ["1", "2", "5"])
@pytest.mark.parametrize(("dimension", "divisions", "lapack"), [(2, 40, 0), (3, 5, 0), (3, 5, 1)])
def test_cholesky_against_superlu(monkeypatch, threads, dimension, divisions, lapack):
    monkeypatch.setenv("GRADSOLVE_THREADS", threads)
    monkeypatch.setattr(cholesky, "_SMALL_FACTOR", 0 if lapack else np.inf)
    mesh = box(dimension, divisions, curved=True)
    assembler = Assembler(mesh)
    stiffness, pattern = assembler.stiffness(Elasticity(2.6, 0.3)), assembler.pattern
    hold(mesh, [Restraint((0,), False)]).impose(stiffness)
    plan = elimination.plan(pattern, minimum_degree(pattern))
    for matrix in (stiffness, assembler.smoothing(0.2)):
        theirs = scipy.sparse.bsr_array((matrix.blocks, pattern.columns, pattern.starts)).tocsc()
        load = np.random.default_rng(0).normal(size=theirs.shape[0])
        exact = scipy.sparse.linalg.spsolve(theirs, load)
        ours = cholesky.Cholesky(matrix, plan).solve(load)
        assert np.abs(ours - exact).max() < 1e-9 * np.abs(exact).max()
        assert matrix @ exact == pytest.approx(load, abs=1e-8)


def test_a_matrix_that_is_not_positive_is_an_error():
    assembler = Assembler(box(2, 3))
    plan = elimination.plan(assembler.pattern, minimum_degree(assembler.pattern))
    with pytest.raises(ComputationError, match="singular"):
        cholesky.Cholesky(assembler.stiffness(Elasticity(-1, 0.3)), plan)


@given(st.integers(1, 150), st.integers(1, 3), st.floats(0, 0.3), st.integers(0, 10**6))
def test_any_pattern_in_any_order_against_superlu(nodes, width, density, seed):
    chance = np.random.default_rng(seed)
    links = np.kron(chance.random((nodes, nodes)) < density, np.ones((width, width)))
    dense = links * chance.normal(size=links.shape)
    dense = dense + dense.T
    dense += np.diag(1 + np.abs(dense).sum(axis=1))
    theirs = scipy.sparse.bsr_array(dense, blocksize=(width, width))
    theirs.sort_indices()
    pattern, load = Pattern(theirs.indptr, theirs.indices), chance.normal(size=len(dense))
    plan = elimination.plan(pattern, chance.permutation(nodes))
    ours = cholesky.Cholesky(BlockMatrix(pattern, theirs.data), plan).solve(load)
    assert ours == pytest.approx(scipy.sparse.linalg.spsolve(theirs.tocsc(), load), abs=1e-12)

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
from gradsolve.linalg.pattern import Pattern
from gradsolve.linalg.sparse import BlockMatrix
from tests.meshes import box, whole


def planned(pattern):
    graph = pattern.graph()
    return elimination.plan(graph, minimum_degree(graph))


@pytest.mark.parametrize("threads", ["1", "2", "5"])
@pytest.mark.parametrize(("dimension", "divisions"), [(2, 40), (3, 5)])
def test_cholesky_against_superlu(monkeypatch, threads, dimension, divisions):
    monkeypatch.setenv("GRADSOLVE_THREADS", threads)
    mesh = box(dimension, divisions, curved=True)
    assembler = Assembler(mesh)
    stiffness, plan = assembler.stiffness(Elasticity(2.6, 0.3)), planned(assembler.pattern)
    hold(mesh, [Restraint((0,), False)]).impose(stiffness)
    for matrix, lanes in ((stiffness, 1), (stiffness, 4), (assembler.smoothing(0.2), 2)):
        theirs = whole(matrix)
        load = np.random.default_rng(0).normal(size=(theirs.shape[0], lanes))
        exact = scipy.sparse.linalg.splu(theirs).solve(load).copy(order="C")
        ours = cholesky.Cholesky(matrix, plan).solve(load)
        assert np.abs(ours - exact).max() < 1e-9 * np.abs(exact).max()
        assert np.abs(matrix @ exact - load).max() < 1e-8


def test_a_matrix_that_is_not_positive_is_an_error():
    assembler = Assembler(box(2, 3))
    with pytest.raises(ComputationError, match="singular"):
        cholesky.Cholesky(assembler.stiffness(Elasticity(-1, 0.3)), planned(assembler.pattern))


@given(st.integers(1, 150), st.integers(1, 3), st.floats(0, 0.3), st.integers(0, 10**6))
def test_any_pattern_in_any_order_against_lapack(nodes, width, density, seed):
    chance = np.random.default_rng(seed)
    links = np.kron(chance.random((nodes, nodes)) < density, np.ones((width, width)))
    dense = links * chance.normal(size=links.shape)
    dense = dense + dense.T
    dense += np.diag(1 + np.abs(dense).sum(axis=1))
    upper = np.kron(np.triu(np.ones((nodes, nodes))), np.ones((width, width)))
    half = scipy.sparse.bsr_array(dense * upper, blocksize=(width, width))
    half.sort_indices()
    matrix = BlockMatrix(Pattern(half.indptr, half.indices), half.data)
    load = chance.normal(size=(len(dense), 2 if width == 1 else 1))
    plan = elimination.plan(matrix.pattern.graph(), chance.permutation(nodes))
    ours = cholesky.Cholesky(matrix, plan).solve(load)
    assert ours == pytest.approx(np.linalg.solve(dense, load), abs=1e-12)
    assert matrix @ load == pytest.approx(dense @ load, abs=1e-11)

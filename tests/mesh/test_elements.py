"""The tabulated elements are scikit-fem's, and points are found in a mesh."""

from itertools import product
from math import factorial, prod

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gradsolve.mesh.elements import QUADRATIC, element, quadrature
from gradsolve.mesh.probes import Probes
from gradsolve.mesh.scikit import basis_on
from tests.meshes import box


@given(st.integers(1, 3), st.integers(0, 10**6))
def test_the_shape_functions_are_scikit_fems(dimension, seed):
    places = np.random.default_rng(seed).dirichlet(np.ones(dimension + 1), 5)
    ours, theirs = element(dimension), QUADRATIC[dimension]()
    for node in range(len(theirs.doflocs)):
        values, gradients = theirs.lbasis(places[:, 1:].T, node)
        assert ours.values(places)[:, node] == pytest.approx(values, abs=1e-13)
        assert ours.gradients(places)[:, node] == pytest.approx(gradients.T, abs=1e-13)


@pytest.mark.parametrize(("dimension", "degree"), list(product((1, 2, 3), (2, 4))))
def test_each_quadrature_is_exact_and_positive(dimension, degree):
    rule = quadrature(dimension, degree)
    assert rule.weights.min() > 0
    for powers in product(range(degree + 1), repeat=dimension + 1):
        if sum(powers) == degree:
            exact = prod(map(factorial, powers)) / factorial(degree + dimension)
            assert rule.weights @ np.prod(rule.places**powers, axis=1) == pytest.approx(exact)


@pytest.mark.parametrize("dimension", [2, 3])
def test_nodes_are_numbered_as_in_scikit_fem(dimension):
    mesh = box(dimension, 3, curved=True)
    basis = basis_on(mesh, quadrature(dimension))
    assert (mesh.cells == basis.element_dofs.T).all()
    assert pytest.approx(mesh.points) == basis.doflocs.T


@pytest.mark.parametrize("dimension", [2, 3])
def test_scattered_points_are_found_in_curved_cells(dimension):
    mesh = box(dimension, 5, curved=True)
    points = np.random.default_rng(0).uniform(-0.2, 1.2, (3000, dimension))
    found, outside = Probes.at(mesh, points).values(mesh.points), np.abs(points - 0.5).max(1) - 0.5
    assert found[outside < 0] == pytest.approx(points[outside < 0], abs=1e-8)
    assert np.isnan(found[outside > 0.02]).all()

"""The second solve alone, on a basis of the user's own."""

import numpy as np
import pytest
import skfem
from hypothesis import given
from hypothesis import strategies as st

import gradsolve as gs
from tests.meshes import stock

C = 0.2
SQUARE = skfem.Basis(stock(2, 4), skfem.ElementTriP2())
ONES = np.ones(SQUARE.dx.shape)


def cosine_error(mesh, element, **options):
    """The L² distance from cos πx, which solves the equation for (1 + c²π²) cos πx."""
    basis, fine = skfem.Basis(mesh, element, **options), skfem.Basis(mesh, element, intorder=6)
    local = (1 + C**2 * np.pi**2) * np.cos(np.pi * basis.global_coordinates()[0])
    effective = fine.interpolate(gs.effective_stress(basis, local, length=C))
    squared = skfem.Functional(lambda w: (w.effective - np.cos(np.pi * w.x[0])) ** 2)
    return np.sqrt(squared.assemble(fine, effective=effective))


@pytest.mark.parametrize(
    ("dimension", "element", "divisions", "rate"),
    [
        (2, skfem.ElementTriP1, 16, 2),
        (2, skfem.ElementTriP2, 16, 3),
        (3, skfem.ElementTetP1, 8, 2),
        (3, skfem.ElementTetP2, 6, 3),
    ],
)
def test_it_converges_at_the_elements_rate(dimension, element, divisions, rate):
    coarse, fine = (cosine_error(stock(dimension, n * divisions), element()) for n in (1, 2))
    assert np.log2(coarse / fine) == pytest.approx(rate, abs=0.1)


def test_other_continuous_elements_serve_too():
    assert cosine_error(skfem.MeshQuad().refined(4), skfem.ElementQuad2()) < 1e-4
    assert cosine_error(skfem.MeshLine().refined(5), skfem.ElementLineP2()) < 1e-5
    assert cosine_error(stock(2, 8), skfem.ElementTriP3()) < 1e-4


@given(st.integers(0, 10**6), st.floats(0.01, 10), st.sampled_from([2, 3]))
def test_any_numbering_keeps_the_integral(seed, length, dimension):
    chance, mesh = np.random.default_rng(seed), stock(dimension, 3)
    mesh = type(mesh)(mesh.p, chance.permuted(mesh.t, axis=0))
    basis = skfem.Basis(mesh, (skfem.ElementTriP2, skfem.ElementTetP2)[dimension - 2]())
    local = chance.uniform(0, 100, basis.dx.shape)
    effective = np.asarray(basis.interpolate(gs.effective_stress(basis, local, length)))
    assert (effective * basis.dx).sum() == pytest.approx((local * basis.dx).sum())


def test_a_basis_on_a_part_of_the_mesh_is_a_body_of_its_own():
    part = SQUARE.with_elements(lambda x: x[0] < 0.5)
    effective = gs.effective_stress(part, np.full(part.dx.shape, 7.0))
    assert effective == pytest.approx(np.where(SQUARE.doflocs[0] <= 0.5, 7, 0))


@pytest.mark.parametrize(
    ("basis", "local", "length", "expected"),
    [
        (SQUARE.mesh, ONES, C, "basis must be a scalar scikit-fem basis"),
        (SQUARE.boundary(), ONES, C, "not FacetBasis"),
        (SQUARE.with_element(skfem.ElementVector(SQUARE.elem)), ONES, C, "with ElementVector"),
        (SQUARE.with_element(skfem.ElementTriP0()), ONES, C, "continuous elements"),
        (SQUARE.with_element(skfem.ElementTriP1DG()), ONES, C, "continuous elements"),
        (SQUARE, SQUARE.ones(), C, r"shape \(32, 6\).*quadrature points.*\(81,\)"),
        (SQUARE, ONES.T, C, r"shape \(32, 6\)"),
        (SQUARE, ONES * np.nan, C, "local .*finite"),
        (SQUARE, ONES * 1j, C, "local .*real"),
        (SQUARE, "100", C, "local must"),
        (SQUARE, ONES, 0, "length must be a number"),
        (SQUARE, ONES, np.nan, "length must be a number"),
    ],
)
def test_bad_input_says_what_was_expected(basis, local, length, expected):
    with pytest.raises(gs.InputError, match=expected):
        gs.effective_stress(basis, local, length)

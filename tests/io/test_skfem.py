"""The user's own scikit-fem elasticity."""

import runpy

import meshio
import numpy as np
import pytest
import skfem
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.special import kv, kvp

import gradsolve as gs
from tests.helpers import ROOT, peak
from tests.meshes import stock

ELEMENTS = {
    2: (skfem.ElementTriP1, skfem.ElementTriP2),
    3: (skfem.ElementTetP1, skfem.ElementTetP2),
}
SQUARE = skfem.Basis(stock(2, 2), skfem.ElementVector(skfem.ElementTriP2()))
PERIODIC = skfem.MeshTri1DG.init_tensor(*[np.linspace(0, 1, 5)] * 2, periodic=[0])


def stretched(basis):
    """The displacement of a uniform σ_xx = 100 MPa in steel, in plane strain if it is plane."""
    strains = (0.91, -0.39) if basis.mesh.dim() == 2 else (1, -0.3, -0.3)
    displacement = basis.zeros()
    for axis, unknowns in enumerate(basis.split_indices()):
        displacement[unknowns] = 100 / 206_000 * strains[axis] * basis.doflocs[axis, unknowns]
    return displacement


def smoothed_kirsch(radius, c):
    """σ_eff on the flank of a hole, from Kirsch's hoop stress and the equation's Green function."""

    def harmonic(n, stress):
        weighted = quad(lambda r: kv(n, r / c) * stress(r) * r, radius, radius + 40 * c, epsabs=0)
        return weighted[0] / (-c * radius * kvp(n, radius / c))

    even = harmonic(0, lambda r: 50 * (1 + (radius / r) ** 2))
    return even + harmonic(2, lambda r: 50 * (1 + 3 * (radius / r) ** 4))


def test_the_example_of_a_plate_with_a_hole():
    result = runpy.run_path(str(ROOT / "examples" / "plate_with_hole.py"))["result"]
    assert result.peak.position == pytest.approx((0, 10), abs=0.05)
    assert peak(result) == pytest.approx(exact := smoothed_kirsch(10, 0.2), rel=0.002)
    assert result.life.design == pytest.approx(2e6 * (151 / exact) ** 3, rel=0.006)
    assert "TOO COARSE" not in str(result)


@given(
    st.sampled_from([2, 3]),
    st.sampled_from([0, 1]),
    st.sampled_from(["straight", "quadratic", "curved"]),
    st.booleans(),
    st.integers(0, 10**6),
)
def test_any_mesh_and_any_vector_basis_pass_the_patch_test(dimension, order, shape, joined, seed):
    mesh, chance = stock(dimension, 2).scaled([10.0] * dimension), np.random.default_rng(seed)
    mesh = type(mesh)(mesh.p, chance.permuted(mesh.t, axis=0), sort_t=False)
    if shape != "straight":
        mesh = (skfem.MeshTri2, skfem.MeshTet2)[dimension - 2].from_mesh(mesh)
        if shape == "curved" and order:
            # More on the surface could kink it by 10°, and a real notch has no uniform stress.
            reach = np.where((mesh.doflocs % 10 == 0).any(axis=0), 0.03, 0.1)
            mesh.doflocs[:] += reach * chance.uniform(-1, 1, mesh.doflocs.shape)
    parts = [ELEMENTS[dimension][order]() for _ in range(dimension)]
    element = skfem.ElementComposite(*parts) if joined else skfem.ElementVector(parts[0])
    basis = skfem.Basis(mesh, element, intorder=4)
    result = gs.assess(gs.FeResult.from_skfem(basis, stretched(basis)))
    assert result.fields.effective_stress_range == pytest.approx(100, rel=1e-5)


@pytest.mark.parametrize("dimension", [2, 3])
def test_a_stock_mesh_is_taken_as_arrays_and_as_a_file(tmp_path, dimension):
    mesh, name = (
        stock(dimension, 3).scaled([10.0] * dimension),
        ("triangle", "tetra")[dimension - 2],
    )
    stress, cells = np.tile([100.0, 0, 0, 0, 0, 0], (mesh.nvertices, 1)), {name: mesh.t.T}
    points = np.pad(mesh.p.T, ((0, 0), (0, 3 - dimension)))
    meshio.write_points_cells(tmp_path / "a.vtu", points, cells, point_data={"stress": stress})
    for keys in (
        {"points": mesh.p.T, "cells": cells, "stress": stress},
        {"file": tmp_path / "a.vtu"},
    ):
        result = gs.assess(gs.FeResult(**keys))
        assert peak(result) == pytest.approx(100)
        assert any("either way round" in note for note in result.notes)


def test_the_keys_of_a_result_apply():
    in_metres = gs.FeResult.from_skfem(SQUARE, stretched(SQUARE), units="m", scale=0.5)
    result = gs.assess(in_metres, material=gs.Material(youngs_modulus=103_000))
    assert peak(result) == pytest.approx(25)
    assert result.fields.basis.doflocs.max() == 1000
    assert any("E = 103000 MPa" in warning for warning in result.warnings)


def test_a_basis_on_a_part_of_the_mesh_is_that_part():
    half = SQUARE.with_elements(lambda x: x[0] < 0.5)
    fields = gs.assess(gs.FeResult.from_skfem(half, stretched(SQUARE))).fields
    assert fields.at([[0.2, 0.5], [0.8, 0.5]]) == pytest.approx([100, np.nan], nan_ok=True)


def test_a_mesh_that_folds_over_itself_is_refused():
    mesh = stock(2, 2)
    mesh.p[:, 4] = 1.2, 0.5
    basis = skfem.Basis(mesh, SQUARE.elem)
    with pytest.raises(gs.InputError, match="inverted"):
        gs.assess(gs.FeResult.from_skfem(basis, stretched(basis)))


@pytest.mark.parametrize(
    ("basis", "displacement", "expected"),
    [
        (SQUARE.mesh, SQUARE.zeros(), "basis must be a scikit-fem vector basis"),
        (None, SQUARE.zeros(), "not NoneType"),
        (skfem.Basis(PERIODIC, SQUARE.elem), [], "not periodic"),
        (SQUARE.boundary(), SQUARE.zeros(), "not FacetBasis"),
        (SQUARE.with_element(skfem.ElementTriP2()), SQUARE.zeros(), "with ElementTriP2"),
        (SQUARE.with_element(skfem.ElementVector(skfem.ElementTriP3())), [], "linear or quadratic"),
        (skfem.Basis(skfem.MeshQuad(), skfem.ElementVector(skfem.ElementQuad1())), [], "triangles"),
        (SQUARE, SQUARE.zeros().reshape(-1, 2), r"displacement must .* shape \(50,\)"),
        (SQUARE, SQUARE.zeros() * np.nan, "displacement .*finite"),
        (SQUARE, SQUARE.ones() * 1j, "displacement .*real"),
    ],
)
def test_bad_input_says_what_was_expected(basis, displacement, expected):
    with pytest.raises(gs.InputError, match=expected):
        gs.FeResult.from_skfem(basis, displacement)

"""Principal stresses against LAPACK's eigenvalues."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gradsolve.fem.invariants import as_rows, largest_principal_stresses


@given(st.integers(0, 10**6), st.sampled_from([1e-60, 1.0, 1e60]), st.integers(1, 40))
def test_principal_stresses_in_any_frame(seed, size, count):
    chance = np.random.default_rng(seed)
    matrices = chance.normal(size=(count, 3, 3))
    matrices += matrices.swapaxes(1, 2)
    matrices[::3, :2, 2] = matrices[::3, 2, :2] = 0
    expected = np.linalg.eigvalsh([matrices, -matrices])[..., 2]
    found = largest_principal_stresses(size * as_rows(matrices))
    assert found / size == pytest.approx(expected, abs=1e-11)


@pytest.mark.parametrize("values", [(0, 0, 0), (5, 5, 5), (3, 0, 0), (0, 0, -3), (2, 0, -2)])
def test_principal_stresses_that_coincide(values):
    frames = np.linalg.qr(np.random.default_rng(0).normal(size=(200, 3, 3)))[0]
    stress = as_rows(frames * values @ frames.swapaxes(1, 2))
    assert np.abs(largest_principal_stresses(stress).T - [values[0], -values[2]]).max() < 1e-6

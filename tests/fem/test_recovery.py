"""The estimate of the error in energy, against closed forms."""

import numpy as np
import pytest

from gradsolve.fem.recovery import energy_errors
from gradsolve.fem.stress import GivenStress
from tests.meshes import box


@pytest.mark.parametrize("dimension", [2, 3])
def test_a_smooth_stress_has_no_error_and_a_jump_has(dimension):
    mesh = box(dimension, 2)
    cells, stress = np.arange(len(mesh.cells)), np.array([3.0, -1, 2, 0.5, 4, -2])
    smooth = GivenStress(mesh, mesh.points[:, :1] * stress, per_cell=False)
    errors, energies = energy_errors(smooth, cells)
    # The unit is the rule's points, times the reference cell's share of a unit box.
    density, unit = 1.3 * (14 + 2 * 20.25) - 0.3 * 16, {2: 3 * 2, 3: 4 * 6}[dimension]
    assert energies.sum() == pytest.approx(unit * density / 3)
    assert errors.max() < 1e-20
    middles = mesh.points[mesh.cell_vertices].mean(axis=1)
    stepped = GivenStress(mesh, (middles[:, :1] > 0.5) * stress, per_cell=True)
    errors, energies = energy_errors(stepped, cells)
    assert 0.01 < errors.sum() / energies.sum() < 0.5
    assert energy_errors(stepped, cells[middles[:, 0] > 0.5])[0].max() < 1e-20

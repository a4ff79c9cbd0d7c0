"""The fields of a result, checked with scikit-fem's own tools."""

import pickle

import numpy as np
import pytest
import skfem
from skfem.helpers import sym_grad

import gradsolve as gs
from gradsolve.fem.invariants import tensors
from tests.helpers import GEOMETRIES, peak, plane_result


@pytest.fixture(scope="module", params=["plane", "solid"])
def result(request):
    if request.param == "plane":
        return plane_result("cruciform")
    with pytest.MonkeyPatch.context() as patch:  # as exact as a direct solve
        patch.setattr("gradsolve.linalg.iterative.TOLERANCE", 1e-9)
        return gs.assess(gs.read_case(GEOMETRIES / "round_stiffener.toml", {"analysis.sites": 1}))


def test_the_second_solve_alone_repeats_the_effective_stress(result):
    fields = result.fields
    principal = np.linalg.eigvalsh(tensors(fields.stress_at_quadrature_points))
    signs = [gs.effective_stress(fields.basis, x) for x in (principal[..., 2], -principal[..., 0])]
    assert np.abs(np.max(signs, axis=0) - fields.effective_stress_range).max() < 1e-6 * peak(result)
    assert fields.effective_stress_range.max() == pytest.approx(peak(result), rel=0.002)


def test_the_stress_is_hookes_law_of_the_displacement(result):
    fields, d = result.fields, len(result.peak.position)
    gradient = np.array([fields.basis.interpolate(u).grad for u in fields.displacement.T])
    strain = sym_grad(skfem.DiscreteField(gradient[0], gradient))
    expected = 206_000 / 1.3 * (strain[0, 0] + 0.3 / 0.4 * np.trace(strain))
    assert fields.displacement.shape == (fields.basis.N, d)
    assert np.abs(fields.stress_at_quadrature_points[..., 0] - expected).max() < 1e-6 * peak(result)


def test_the_loaded_end_has_the_nominal_stress(result):
    fields, nominal = result.fields, result.case.load.membrane
    end = fields.basis.doflocs[0] > fields.basis.doflocs[0].max() - 1e-6
    for values in (fields.stress[:, 0], fields.equivalent_stress_range):
        assert values[end] == pytest.approx(nominal, rel=0.01)


def test_points_are_found_in_every_mirror_image(result):
    fields, chance = result.fields, np.random.default_rng(0)
    nodes = chance.choice(fields.basis.N, 2000)
    points = fields.basis.doflocs.T[nodes]
    points[:, fields.mirrors] *= chance.choice([-1, 1], (len(nodes), len(fields.mirrors)))
    off = np.abs(fields.at(points) - fields.effective_stress_range[nodes]) > 1e-6 * peak(result)
    slit = result.case.joint.thickness / 2  # each of its points has a node on either face
    assert np.abs(points[off, -1]) == pytest.approx(slit)
    assert np.isnan(fields.at(points + 1000)).all()
    assert fields.at(points[:0]).shape == (0,)


@pytest.mark.parametrize("points", [[13, 6.5], [[1, 2, 3]], [[np.nan, 0]], "here", [[1], [1, 2]]])
def test_bad_points_are_refused(points):
    with pytest.raises(gs.InputError, match="points must"):
        plane_result("cruciform").fields.at(points)


def test_changing_an_array_leaves_the_result_as_it_was():
    result = gs.assess(plane_result("cruciform").case)
    before = result.fields.at([[13, 6.5]]), result.solution.stresses.effective.copy()
    for name in ("effective_stress_range", "displacement", "stress"):
        getattr(result.fields, name)[:] = 0
    assert result.fields.at([[13, 6.5]]) == before[0]
    assert (result.solution.stresses.effective == before[1]).all()


def test_under_a_history_it_is_the_largest_range():
    case = plane_result("cruciform").case
    fields = gs.assess(case, gs.Load(history={"membrane": [0, 150, 20, 90, -50]})).fields
    at_100 = plane_result("cruciform").fields.at([[13, 6.5]])[0]
    assert fields.at([[13, 6.5], [40, 0]]) == pytest.approx([2 * at_100, 200], rel=0.002)


def test_given_stresses_have_no_displacement():
    result = gs.assess(gs.FeResult(file=GEOMETRIES / "cruciform.frd", refine=False))
    assert result.fields.displacement is None
    near = result.peak.position + np.mgrid[-0.05:0.05:101j, -0.05:0.05:101j].reshape(2, -1).T
    assert np.nanmax(result.fields.at(near)) == pytest.approx(peak(result), rel=5e-4)


def test_a_result_whose_fields_were_used_can_still_be_sent_to_another_process():
    result = plane_result("cruciform")
    count = result.fields.basis.N
    assert count == pickle.loads(pickle.dumps(result)).fields.basis.N

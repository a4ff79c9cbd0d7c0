"""The weak forms themselves give what the numba kernels give."""

import pytest
import skfem

import gradsolve as gs
from gradsolve.fem import forms
from tests.helpers import GEOMETRIES, REFERENCE, in_validation, peak, plane_case, plane_result

FORMS = {"analysis.assembly": "scikit-fem"}


@pytest.mark.parametrize(
    "path",
    [
        REFERENCE / "plane" / "unequal-plates-2.toml",
        REFERENCE / "plane" / "cruciform-tresca-plane-stress.toml",
        GEOMETRIES / "butt.toml",
        GEOMETRIES / "outline.toml",
        GEOMETRIES / "fe_result.toml",
        *in_validation(GEOMETRIES / "examples" / "service.toml"),
        REFERENCE / "solid" / "longitudinal-stiffener.toml",
        *in_validation(REFERENCE / "solid" / "round-stiffener.toml"),
    ],
    ids=lambda path: path.stem,
)
def test_both_give_the_same_peak_on_the_same_meshes(path):
    worst = {"analysis.sites": 1} | ({"analysis.tolerance": 0.1} if "solid" in path.parts else {})
    kernels, plain = (gs.assess(gs.read_case(path, worst | changes)) for changes in ({}, FORMS))
    assert plain.unknowns == kernels.unknowns
    assert peak(plain) == pytest.approx(peak(kernels), rel=1e-6)


def test_a_changed_form_takes_effect(monkeypatch):
    monkeypatch.setattr(forms, "source", skfem.LinearForm(lambda v, w: 2 * w.local * v))
    doubled = gs.assess(plane_case("cruciform", analysis__assembly="scikit-fem"))
    assert peak(doubled) == pytest.approx(2 * peak(plane_result("cruciform")), rel=1e-6)

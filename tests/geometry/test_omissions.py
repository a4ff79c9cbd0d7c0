"""What a CAD model has that is not assessed is said, and so is a root that could govern."""

import pytest

import gradsolve as gs
from benchmarks.validation.random_solids import random_solid
from gradsolve.io.service import loading_of
from gradsolve.method import mesh_joint
from tests import cad_models
from tests.cad_models import pulled, saved
from tests.helpers import contact_warnings, peak


def codes_of(case):
    """The warnings that are known before anything is solved."""
    model = mesh_joint(loading_of(case)).model
    return [
        each.code for each in (*model.account.warnings, *contact_warnings(case, model.assembly))
    ]


def bar(occ):
    return occ.addBox(-30, -10, -8, 60, 20, 8)


def small_bar(occ):
    return occ.addBox(-6, -2, -2, 12, 4, 4)


def test_faces_that_belong_to_no_solid_void_the_result(tmp_path):
    def with_a_sheet(occ):
        small_bar(occ)
        occ.remove([(3, occ.addBox(-1, -1, 2, 2, 2, 3))])

    result = gs.assess(pulled(saved(tmp_path / "a.step", with_a_sheet), 6))
    assert (result.conclusive, result.warning_codes[0]) == (False, "surfaces-dropped")
    assert "6 faces" in result.warnings[0]


def test_a_model_with_no_weld_cannot_pass_on_the_band_for_welds(tmp_path):
    case = pulled(saved(tmp_path / "a.step", small_bar), 6)
    result = gs.assess(case)
    assert (result.conclusive, result.warning_codes[0]) == (False, "no-weld-found")
    assert gs.assess(case, curve=gs.Curve(design_range=160)).conclusive


@pytest.mark.parametrize(("width", "flush"), [(20, True), (8, False)])
def test_a_weld_all_round_names_the_flush_edges_that_it_skips(tmp_path, width, flush):
    def tee(occ):
        return bar(occ), occ.addBox(-4, -width / 2, 0, 8, width, 12)

    case = pulled(saved(tmp_path / "a.step", tee), 30, fillets=[{"bodies": [1, 2], "leg": 4}])
    assert ("flush-edges-unwelded" in codes_of(case)) is flush


def test_closing_a_wide_gap_restores_a_throat(tmp_path):
    file = saved(tmp_path / "a.step", cad_models.gusset, 0.5)
    assert "gap-restores-throat" in codes_of(pulled(file, 150, welds=[3, 4], fit_tolerance=0.6))


def test_a_root_below_the_toe_is_warned_of_if_it_would_govern_on_its_curve(tmp_path):
    def joint(occ):
        cad_models.prism(occ, [(0, 0), (7, 0), (7, 50), (0, 50)], 4)
        cad_models.prism(occ, [(7, 0), (60, 0), (60, 7), (7, 7)], 4)
        cad_models.prism(occ, [(7, 7), (25, 7), (7, 25)], 4)

    held = [{"at": at, "type": "symmetry"} for at in ({"x": 0}, {"y": 0}, {"z": 0}, {"z": 4})]
    result = gs.assess(
        gs.Cad(file=saved(tmp_path / "a.step", joint), welds=[3]),
        gs.Load(faces={"at": {"x": 60}, "pressure": -100}),
        supports=held,
    )
    assert result.peak.feature == "toe"
    assert result.warnings[0].startswith("A root may crack first")


def test_the_peak_at_a_beads_corner_is_within_its_estimate(tmp_path):
    """A quarter of `post.toml`. Its value is the limit of ever finer solutions."""
    result = gs.assess(cad_models.quarter_of_post(tmp_path))
    assert peak(result) == pytest.approx(165.85, rel=result.peak.error_estimate)
    assert (result.conclusive, result.warning_codes) == (True, ("root-tests-below-band",))


def test_the_peak_where_a_root_ends_is_within_its_estimate(tmp_path):
    """Three coarse meshes lead to this value. With coarse weld lines beside it, one gives 226."""
    result = gs.assess(random_solid(63, tmp_path)[1])
    assert peak(result) == pytest.approx(230.5, rel=result.peak.error_estimate)
    assert result.warnings[0].startswith("The crack starts at a root")

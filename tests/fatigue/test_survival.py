"""Curves with a scatter, the survival of a design, and the curves that are fitted to the tests."""

import math
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import gradsolve as gs
from tests.helpers import GEOMETRIES, fingerprint, peak, plane_case, plane_result, worst

CARRYING = GEOMETRIES / "load_carrying_cruciform.toml"


def strength(line, median, survival):
    return median * (line / median) ** (stats.norm.ppf(survival) / 2)


@given(st.floats(0.001, 0.999999), st.floats(0.01, 0.4), st.floats(1e3, 1e9))
def test_a_curve_has_the_quantiles_of_a_log_normal_strength(survival, scatter, cycles):
    curve = gs.Curve(design_range=100, scatter=scatter, knee_cycles=1e7, slope_after_knee=5)
    median = curve.design_range_at(cycles) * 100**scatter
    expected = stats.lognorm(scatter * math.log(10), scale=median).isf(survival)
    assert curve.range_at(cycles, survival) == pytest.approx(expected, rel=0.005)
    same = replace(curve, scatter=None, median_range=100 * 100**scatter)
    assert same.range_at(cycles, survival) == pytest.approx(curve.range_at(cycles, survival))


@pytest.mark.parametrize("survival", [0.5, 0.95, 0.999])
def test_the_survival_moves_the_design_life_and_not_the_median(survival):
    usual = plane_result("cruciform")
    result = gs.assess(plane_case("cruciform", design__survival=survival, load__cycles=2e6))
    assert result.utilisation == pytest.approx(peak(usual) / strength(151, 221, survival))
    assert result.life.median == pytest.approx(usual.life.median)
    assert f"{100 * survival:g} % survival" in str(result)
    assert ("survival-on-band" in result.warning_codes) == (survival > 0.5)


def test_the_usual_survival_changes_nothing():
    case = plane_case("cruciform", design__survival=0.977, design__curve="band")
    assert gs.assess(case).life == plane_result("cruciform").life
    vary = {"joint.weld_leg": [6]}
    assert fingerprint(case, vary) == fingerprint(plane_case("cruciform"), vary)


@pytest.mark.parametrize("keys", [{"load__shear": 120}, {"design__toe_treatment": "hfmi"}])
def test_half_survive_the_median_life(keys):
    keys = keys | {"analysis__criterion": "gough_pollard"}
    median = gs.assess(plane_case("cruciform", **keys)).life.median
    life = gs.assess(plane_case("cruciform", design__survival=0.5, **keys)).life
    assert (life.design, life.median) == pytest.approx((median, median), rel=1e-3)


@pytest.mark.parametrize(
    ("membrane", "survival", "kind"), [(50, 0.99, "root"), (400, 0.5, "toe"), (20, 0.5, "root")]
)
def test_on_the_fitted_curves_the_shorter_life_governs(membrane, survival, kind):
    """The slopes differ, so at a high load a toe cracks before a root that has more stress."""
    case = gs.read_case(CARRYING, {"load.membrane": membrane, "analysis.sites": 1})
    design = gs.Design(curve="public_tests", survival=survival)
    on_band = gs.assess(case, analysis=gs.Analysis(tolerance=5e-4))
    lives = {
        "toe": 2e6 * (strength(117, 252, survival) / worst(on_band, "toe")) ** 3.66,
        "root": 2e6 * (strength(86, 238, survival) / worst(on_band, "root")) ** 3.01,
    }
    result = gs.assess(case, design=design)
    assert (result.peak.kind, result.converged) == (kind, True)
    assert result.life.design == pytest.approx(min(lives.values()), rel=0.01)
    assert not [code for code in result.warning_codes if "tests-below" in code]
    (row,) = gs.sweep(case, rows=[{"design.curve": design.curve, "design.survival": survival}]).rows
    assert row["design_life"] == pytest.approx(result.life.design, rel=1e-6)


def test_each_report_says_what_the_tests_show_and_names_the_other_curve(tmp_path):
    for curve, other in (("band", "public_tests"), ("public_tests", "band")):
        gs.assess(plane_case("cruciform", design__curve=curve)).write_report(tmp_path / "a.html")
        assumptions = (tmp_path / "a.html").read_text(encoding="utf-8").partition("Assumptions")[2]
        line = next(x for x in assumptions.split("<li>") if x.startswith("In public tests"))
        assert f"design.curve = &quot;{other}&quot;" in line


def test_the_classical_methods_say_that_they_keep_their_survival():
    case = plane_case("cruciform", design__survival=0.999)
    found = gs.compare(case, methods=["implicit_gradient", "nominal"])
    rows = {row.method: row for row in reversed(found.rows) if row.life}
    assert rows["implicit_gradient"].curve.startswith(f"{strength(151, 221, 0.999):.4g}")
    assert rows["nominal"].warning_codes == ("survival-not-applied",)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"design__survival": 95}, "0.5 to 0.999999 .0.95 is 95 %"),
        ({"design__survival": 0.99, "curve": {"design_range": 150}}, "curve.scatter"),
        ({"design__survival": 0.99, "design__root_curve": "steel_roots"}, "public_tests"),
        (
            {"design__curve": "public_tests", "design__root_curve": "steel_roots"},
            "its own for roots",
        ),
        ({"design__curve": "public_tests", "curve": {"design_range": 150}}, "your own curve"),
        ({"curve": {"design_range": 150, "median_range": 200, "scatter": 0.1}}, "Keep one"),
    ],
)
def test_keys_that_do_not_go_together(changes, words):
    with pytest.raises(gs.InputError, match=words):
        plane_case("cruciform", **changes)


def test_a_weld_group_refuses_a_survival():
    group = {
        "welds": [{"radius": 50, "throat": 4}],
        "loads": [{"force": [0, 0, 1000]}],
        "fatigue": {"fat_class": 36, "design": {"survival": 0.999}},
    }
    with pytest.raises(gs.InputError, match="survival does not apply"):
        gs.size_welds(group)


@pytest.mark.parametrize(
    ("keys", "curve", "codes"),
    [
        ({"thickness": 6.9, "cross_thickness": 20}, "band", ["thin-tests-below-band"]),
        ({"thickness": 7, "cross_thickness": 5}, "band", []),
        ({"thickness": 5, "cross_thickness": 5}, "public_tests", ["thin-tests-below-curve"]),
        ({"thickness": 5, "cross_thickness": 5, "penetration": "full"}, "public_tests", []),
    ],
)
def test_thin_plates_warn_where_the_tests_fall_below(keys, curve, codes):
    joint = gs.LoadCarryingCruciform(weld_leg=4, **keys)
    result = gs.assess(joint, gs.Load(membrane=80), design=gs.Design(curve=curve))
    assert [code for code in result.warning_codes if code.startswith("thin-")] == codes


@pytest.mark.parametrize("plate", [6, 8])
def test_the_plate_of_your_own_geometry_is_measured_at_the_toe(plate):
    """The block on the plate makes the body's mean thickness far larger."""
    top = [
        (120, plate),
        (86, plate),
        (80, plate + 6),
        (80, 90),
        (40, 90),
        (40, plate + 6),
        (34, plate),
    ]
    result = gs.assess(
        gs.Outline(points=[(0, 0), (120, 0), *top, (0, plate)]),
        gs.Load(edges=[{"at": {"x": 120}, "force": [1000, 0]}]),
        supports=[{"at": {"x": 0}, "type": "sliding"}],
    )
    assert any(f"The plate is {plate} mm" in text for text in result.warnings) == (plate < 7)


def test_a_thin_tee_names_the_weld_site_that_comes_next():
    """By beam theory the back has up to 4/3 of the nominal stress. A slight kink moves the peak."""
    joint = gs.Tee(thickness=4, attachment_thickness=4, weld_leg=4.4)
    result = gs.assess(joint, gs.Load(membrane=100))
    assert result.peak.position == pytest.approx((0, -2), abs=0.1)
    assert 120 < peak(result) < 400 / 3
    assert result.next_weld_site.name.startswith("plate toe")
    assert result.to_dict()["next_weld_site"]["effective_stress_range"] == worst(result, "toe")
    assert "Next weld site          plate toe" in str(result)
    assert "peak-on-back" in result.warning_codes
    kinked = gs.assess(
        replace(joint, angular_misalignment=0.1, free_length=200), gs.Load(membrane=100)
    )
    assert (kinked.peak.kind, kinked.next_weld_site) == ("toe", None)
    assert "peak-on-back" not in kinked.warning_codes

"""Treated toes: the factors, their caps and their limits."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import gradsolve as gs
from gradsolve.fatigue.treatment import TREATMENTS, Treatment
from tests.helpers import GEOMETRIES, REFERENCE, plane_case, plane_result


def treated(how, name="cruciform", **changes):
    return gs.assess(plane_case(name, design__toe_treatment=how, **changes))


def gain(found):
    return next((each.value for each in found.factors if each.name == "toe_treatment"), None)


@pytest.mark.parametrize(
    ("how", "strength", "ratio", "fat_class"),
    [
        ("grinding", 355, 0.5, 80 * 1.3),
        ("tig_dressing", 690, 0, 80 * 1.3),
        ("hammer_peening", 235, 0, 80 * 1.3),
        ("needle_peening", 355, 0.1, 80 * 1.5),
        ("hammer_peening", 355, 0.45, 80),
        ("hfmi", 355, 0.1, 125),  # four classes
        ("hfmi", 460, 0.1, 140),
        ("hfmi", 690, 0.1, 160),
        ("hfmi", 690, 0.5, 112),
        ("hfmi", 690, 0.6, 80),
    ],
)
def test_what_a_detail_of_fat_80_becomes(how, strength, ratio, fat_class):
    factor = Treatment(how, "steel", strength, ratio, False).factor(80)
    assert 80 * factor == pytest.approx(fat_class, rel=0.02)


@given(
    st.sampled_from(TREATMENTS[1:]), st.floats(200, 1200), st.floats(-1, 0.9), st.floats(30, 200)
)
def test_a_factor_never_harms_and_never_passes_its_cap(how, strength, ratio, fat_class):
    factor = Treatment(how, "steel", strength, ratio, False).factor(fat_class)
    cap = {"grinding": 112, "tig_dressing": 112, "hfmi": 180}.get(how, 125)
    assert fat_class <= factor * fat_class <= max(cap, fat_class) * (1 + 1e-12)


def test_grinding_lengthens_the_life_and_leaves_the_stress():
    ground, welded = treated("grinding"), plane_result("cruciform")
    assert ground.life.design == pytest.approx(1.3**3 * welded.life.design)
    assert ground.life.median == pytest.approx(1.3**3 * welded.life.median)
    assert ground.peak.effective_stress_range == welded.peak.effective_stress_range
    assert ground.warnings == ()


def test_a_root_comes_to_govern_and_gains_nothing():
    case = gs.read_case(GEOMETRIES / "load_carrying_cruciform.toml", {"joint.weld_leg": 15})
    welded, ground = gs.assess(case), gs.assess(case, design=gs.Design(toe_treatment="grinding"))
    assert (welded.peak.kind, ground.peak.kind, gain(ground)) == ("toe", "root", None)
    assert ground.life.design == pytest.approx(
        2e6 * (151 / ground.peak.effective_stress_range) ** 3
    )
    rows = gs.sweep(case, {"design.toe_treatment": ["none", "grinding"]}, workers=1).rows
    assert rows[1]["toe_life"] == pytest.approx(1.3**3 * rows[0]["toe_life"], rel=1e-3)
    assert rows[1]["root_life"] == pytest.approx(rows[0]["root_life"], rel=1e-3)


def test_the_search_for_the_change_of_site_counts_the_gain():
    changes = {"design.toe_treatment": "grinding", "joint.weld_leg": 12}
    case = gs.read_case(GEOMETRIES / "load_carrying_cruciform.toml", changes)
    result = gs.search(case, "joint.penetration", (0, 6.5)).result
    toe, root = (next(x for x in result.sites if x.kind == kind) for kind in ("toe", "root"))
    assert toe.effective_stress_range / root.effective_stress_range == pytest.approx(1.3, rel=0.01)


def test_a_good_butt_weld_is_capped_at_fat_112():
    joint = gs.Butt(thickness=12, cap_width=16, cap_height=2)
    result = gs.assess(joint, gs.Load(membrane=112), design=gs.Design(toe_treatment="grinding"))
    assert result.life.design == pytest.approx(2e6)
    assert "capped" in " ".join(result.notes)


def test_hfmi_has_the_slope_five_and_is_never_worse_than_no_treatment():
    low, high, severe = (treated("hfmi", load__membrane=x) for x in (100, 200, 400))
    assert low.life.design / high.life.design == pytest.approx(2**5)
    assert severe.life.design == pytest.approx(
        plane_result("cruciform").life.design / 4**3, rel=1e-3
    )
    assert "lasts as long without it" in " ".join(severe.warnings)


def test_the_margin_is_that_of_the_site_with_the_least():
    """The toe has the shorter life, but its flatter curve leaves it more margin at 10⁸ cycles."""
    changes = {"joint.weld_leg": 12, "joint.penetration": 5, "design.toe_treatment": "hfmi"}
    changes |= {"load.membrane": 130, "load.cycles": 1e8}
    result = gs.assess(gs.read_case(GEOMETRIES / "load_carrying_cruciform.toml", changes))
    root = next(site for site in result.sites if site.kind == "root")
    assert result.peak.kind == "toe"
    assert result.utilisation == pytest.approx(root.effective_stress_range / 151 * 50 ** (1 / 3))


def test_a_history_out_of_proportion_gains_too():
    load = gs.Load(history={"membrane": [0, 60, 20, 45, 0], "bending": [3, 0, 10, -5, 0]})
    joint, design = plane_case("cruciform").joint, gs.Design(toe_treatment="tig_dressing")
    welded, dressed = gs.assess(joint, load), gs.assess(joint, load, design=design)
    assert dressed.damage.per_pass == pytest.approx(welded.damage.per_pass / 1.3**3, rel=1e-3)


@pytest.mark.parametrize(
    ("how", "changes", "warning", "factor"),
    [
        ("tig_dressing", {"joint__thickness": 8}, "joint.thickness is 8 mm, outside 10", 1.3),
        ("grinding", {"material__yield_stress": 1100}, "yield stress is 1100 MPa", 1.3),
        ("hammer_peening", {"design__stress_ratio": 0.5}, "stress ratio is above 0.4", None),
        ("grinding", {"load__membrane": 300}, "below 10⁵ cycles", 1.3),
        ("hammer_peening", {}, "design.stress_ratio", 1.3),
        ("needle_peening", {"design__stress_ratio": -1}, "compression", 1.3),
        ("grinding", {"design__corrosion": "marine"}, "corrosion", None),
        ("hfmi", {"material__youngs_modulus": 70_000}, "no factor for aluminium", None),
    ],
)
def test_a_treatment_outside_its_limits_warns(how, changes, warning, factor):
    result = treated(how, **changes)
    assert warning in " ".join(result.warnings)
    assert gain(result) == factor


@pytest.mark.parametrize(
    ("kind", "changes"),
    [
        ("cruciform", {"joint.toe_radius": 1}),
        ("round_stiffener", {"joint.toe_radius": 1}),
        ("butt", {"joint.undercut_depth": 0.2, "joint.undercut_radius": 1}),
        ("scanned", {}),
    ],
)
def test_a_radius_and_a_factor_are_refused_together(kind, changes):
    with pytest.raises(gs.InputError, match="count twice"):
        gs.read_case(GEOMETRIES / f"{kind}.toml", changes | {"design.toe_treatment": "hfmi"})


def test_compare_applies_the_factor_at_toes_only():
    case = plane_case("unequal-plates-1", design__toe_treatment="grinding")
    rows = gs.compare(case, compare={"fat_class": 100, "root_fat_class": 36}).rows
    gains = {(row.method, row.kind): gain(row) for row in rows if row.life}
    assert {value for (_, kind), value in gains.items() if kind == "root"} == {None}
    assert gains["nominal", "toe"] == pytest.approx(1.12)
    assert gains["hot_spot_linear", "toe"] == pytest.approx(112 / 90)
    assert gains["notch_stress", "toe"] == gains["implicit_gradient", "toe"] == 1.3


def test_an_outlines_open_corners_are_its_toes():
    design = {"design.toe_treatment": "grinding"}
    result = gs.assess(gs.read_case(GEOMETRIES / "outline.toml", design))
    assert gain(result) == 1.3
    assert "not capped" in " ".join(result.warnings)
    assert " ".join(result.notes).count("notch") == 2  # and not the slit's two tips

    holed = design | {"joint.holes": [{"centre": [105, 5], "diameter": 0.3}]}
    result = gs.assess(gs.read_case(GEOMETRIES / "outline.toml", holed))
    assert "is not treated" in " ".join(result.warnings)

    notched = gs.assess(gs.read_case(GEOMETRIES / "v_notch.toml", design))
    assert (gain(notched), "no sharp toe" in " ".join(notched.warnings)) == (None, True)


def test_a_solids_root_is_converged_once_its_toes_are_treated():
    changes = {"joint.penetration": 0, "analysis.sites": 1, "design.toe_treatment": "hfmi"}
    changes |= {"material.yield_stress": 960, "load.membrane": 50}
    result = gs.assess(gs.read_case(REFERENCE / "solid" / "round-stiffener.toml", changes))
    assert (result.peak.kind, result.peak.converged, result.converged) == ("root", True, True)
    assert result.peak.error_estimate <= 0.01


@pytest.mark.parametrize(
    ("how", "ratio", "classes"), [("hfmi", 0.5, 3), ("hammer_peening", 0.3, 2)]
)
def test_the_cap_falls_with_the_stress_ratio(how, ratio, classes):
    joint = gs.Butt(thickness=12, cap_width=16, cap_height=2)
    low, high = (
        gs.assess(
            joint,
            gs.Load(membrane=130),
            material=gs.Material(yield_stress=900),
            design=gs.Design(toe_treatment=how, stress_ratio=each),
        )
        for each in (0.1, ratio)
    )
    assert (gain(high) or 1) == pytest.approx(max(gain(low) / 1.125**classes, 1), rel=0.01)
    assert high.life.design < 0.6 * low.life.design


def test_titanium_gets_no_factor_of_aluminiums():
    result = treated("grinding", material__youngs_modulus=110_000)
    assert (result.case.material.metal, gain(result)) == ("other", None)

"""What a result says of its roots: the tests, the codes' check of the throat, and their curve."""

import numpy as np
import pytest

import gradsolve as gs
from tests.helpers import fingerprint, in_validation, plane_case, plane_result, worst

ON_ROOTS = gs.Design(root_curve="steel_roots")
TURNS = np.linspace(0, 40, 400)
HISTORY = {"membrane": 20 * np.sin(TURNS), "bending": 25 * np.sin(1.7 * TURNS) ** 3}


def said(result, words):
    return any(words in each for each in result.warnings)


def test_a_root_has_the_tests_and_the_throat_beside_its_life():
    result = gs.assess(plane_case("unequal-plates-1"), gs.Load(membrane=40, cycles=1e6))
    throat, stress = result.throat_check, 40 * 14 / (2 * 6 / 2**0.5)
    assert result.life.design == pytest.approx(2e6 * (151 / (0.4 * 438.8)) ** 3, rel=0.003)
    assert (throat.stress_range, throat.life) == pytest.approx((stress, 2e6 * (36 / stress) ** 3))
    assert (result.passed, throat.passed) == (True, False)
    assert said(result, "20 % of the root failures")
    assert said(result, "its throat fails the check on FAT 36")
    assert "Throat, by the codes    325,000 cycles: 66.0 MPa on FAT 36" in str(result)
    assert result.to_dict()["throat_check"]["fat_class"] == 36


@pytest.mark.parametrize(
    ("name", "load", "parts"),
    [
        ("unequal-plates-2", {"membrane": 40, "bending": -10}, {"design": {"load_factor": 1.2}}),
        ("double-lap", {"membrane": 40, "shear": 20}, {"compare": {"root_fat_class": 45}}),
        ("unequal-plates-3", {"history": HISTORY, "passes": 1e4}, {"design": {"knee": "iiw"}}),
    ],
)
def test_the_throat_is_checked_as_in_a_comparison(name, load, parts):
    found = gs.compare(plane_case(name), gs.Load(**load), methods=["nominal"], **parts)
    row = min((row for row in found.rows if row.kind == "root"), key=lambda row: row.life)
    throat = found.result.throat_check
    assert (throat.stress_range, throat.life) == pytest.approx((row.value, row.life))
    assert throat.passed == row.passed


def test_a_solids_throat():
    joint = gs.TubeFlange(
        thickness=8, diameter=40, flange_thickness=12, flange_diameter=70, weld_leg=4
    )
    result = gs.assess(joint, gs.Load(membrane=20, bending=30), analysis={"tolerance": 0.1})
    assert result.throat_check.stress_range == pytest.approx(50 * 8 / (4 / 2**0.5))


def test_a_root_just_below_the_toe_is_warned_of_and_governs_on_its_curve():
    case = plane_case("unequal-plates-1", joint__penetration=3)
    band, lower = gs.assess(case), gs.assess(case, design=ON_ROOTS)
    assert (band.peak.kind, lower.peak.kind) == ("toe", "root")
    assert said(band, "A root may crack first")
    assert band.throat_check == lower.throat_check is not None
    assert lower.life.design == pytest.approx(2e6 * (95 / worst(band, "root")) ** 3, rel=0.005)
    assert (lower.life.median, said(lower, "public tests")) == (None, False)
    rows = gs.compare(case, design=ON_ROOTS, methods=["implicit_gradient"]).rows
    assert {(row.kind, row.curve) for row in rows} == {
        ("root", "95, steel roots"),
        ("toe", "151, steel band"),
    }
    assert all(np.diff([row.life for row in rows]) >= 0)


def test_a_low_root_changes_nothing():
    band = plane_result("cruciform")
    lower = gs.assess(band.case, design=ON_ROOTS)
    assert (band.throat_check, band.warnings) == (None, ())
    assert vars(lower.life) == pytest.approx(vars(band.life), rel=1e-3)


@pytest.mark.parametrize(
    ("knee", "criterion"),
    [
        ("eurocode", "equivalent_stress"),
        ("none", "gough_pollard"),
        *in_validation(("none", "equivalent_stress"), ("eurocode", "gough_pollard")),
    ],
)
def test_under_a_history_a_root_lasts_as_on_a_curve_of_95_mpa(knee, criterion):
    case = plane_case("unequal-plates-1", joint__penetration=3, analysis__criterion=criterion)
    load = gs.Load(history=HISTORY)
    lower = gs.assess(case, load, design=gs.Design(knee=knee, root_curve="steel_roots"))
    own = gs.assess(case, load, design=gs.Design(knee=knee), curve=gs.Curve(design_range=95))
    damage = max(site.damage_per_pass for site in own.sites if site.kind == "root")
    assert lower.peak.kind == "root"
    assert lower.damage.per_pass == pytest.approx(damage, rel=0.02)


def test_a_lower_root_is_converged_when_only_the_worst_site_is_asked_for():
    joint = gs.TubeFlange(
        thickness=8, diameter=40, flange_thickness=12, flange_diameter=70, weld_leg=6
    )
    analysis = gs.Analysis(sites=1, tolerance=0.03)
    result = gs.assess(joint, gs.Load(bending=50), analysis=analysis, design=ON_ROOTS)
    assert worst(result, "root") < 0.95 * worst(result, "toe")
    assert (result.peak.kind, result.converged) == ("root", True)
    assert result.peak.error_estimate <= 0.03


def test_the_tip_of_a_slit_in_an_outline_is_a_root():
    case = gs.Case(
        joint=gs.Outline(
            points=[(0, 0), (60, 0), (60, 20), (0, 20)], slits=[{"points": [(30, 7), (30, 13)]}]
        ),
        load={"edges": [{"at": {"x": 60}, "force": (1000, 0)}]},
        supports=[{"at": {"x": 0}, "type": "sliding"}],
    )
    band, lower = gs.assess(case), gs.assess(case, design=ON_ROOTS)
    assert (said(band, "The crack starts at a root"), band.throat_check) == (True, None)
    assert lower.life.design == pytest.approx(band.life.design * (95 / 151) ** 3)


def test_the_tests_say_nothing_of_your_own_curve():
    case, curve = plane_case("unequal-plates-1"), gs.Curve(design_range=120)
    result = gs.assess(case, curve=curve)
    assert (said(result, "public tests"), result.throat_check.fat_class) == (False, 36)
    with pytest.raises(gs.InputError, match=r"design\.root_curve goes with the steel band"):
        gs.assess(case, curve=curve, design=ON_ROOTS)


def test_a_butt_weld_is_warned_of_until_it_is_misaligned():
    joint, load = gs.Butt(thickness=12, cap_width=16, cap_height=2), gs.Load(membrane=100)
    assert said(gs.assess(joint, load), "19 % of butt welds")
    assert not gs.assess(joint, load, design=gs.Design(misalignment=0.6)).warnings


def test_a_sweep_and_a_search_rank_by_life():
    case = plane_case("unequal-plates-1", joint__penetration=3)
    vary = {"design.root_curve": ["band", "steel_roots"]}
    band, lower = gs.sweep(case, vary).rows
    assert (band["kind"], lower["kind"]) == ("toe", "root")
    assert lower["root_life"] == pytest.approx(band["root_life"] * (95 / 151) ** 3, rel=0.005)
    on_roots = plane_case("unequal-plates-1", design__root_curve="steel_roots")
    assert fingerprint(on_roots, vary) != fingerprint(plane_case("unequal-plates-1"), vary)
    found = gs.search(on_roots, "joint.penetration", (1, 6.9)).result
    assert worst(found, "root") / worst(found, "toe") == pytest.approx(95 / 151, rel=0.02)


def test_a_token_misalignment_does_not_silence_the_butt_welds_warning():
    joint, load = gs.Butt(thickness=10, cap_width=16, cap_height=2), gs.Load(membrane=100)
    for offset, warned in ((0.01, True), (0.5, False)):
        result = gs.assess(joint, load, design=gs.Design(misalignment=offset))
        assert ("butt-tests-below-band" in result.warning_codes) is warned


def test_a_codes_class_as_the_curve_is_warned_of():
    for strength, warned in ((80, True), (140, False)):
        result = gs.assess(plane_case("cruciform", curve={"design_range": strength}))
        assert ("curve-below-band" in result.warning_codes) is warned

"""Gough and Pollard's criterion, against the review's equation 8 solved by hand."""

import json
import math
import pickle
from functools import cache

import numpy as np
import pytest
import rainflow
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq

import gradsolve as gs
from gradsolve.fatigue.curve import STEEL_BAND, STEEL_IN_SHEAR
from gradsolve.fatigue.gough_pollard import Ellipse
from gradsolve.fatigue.miner import Resistance, Verification
from gradsolve.fatigue.mixed_patterns import MixedPatterns
from gradsolve.fatigue.patterns import Patterns
from gradsolve.fatigue.service import ServiceLoad
from tests.helpers import GEOMETRIES, plane_case

MIXED = gs.Analysis(criterion="gough_pollard")
CRUCIFORM = gs.Cruciform(thickness=13, attachment_thickness=10, weld_leg=8)
NORMAL, SHEAR = 1.984, 1.508  # at its toe, over the nominal stresses: the independent values
PHASES = np.radians(np.arange(0, 360, 15))
WANDERING = np.random.default_rng(3).normal(size=(3, 300)).cumsum(axis=1) * 8


def superposed(joint=CRUCIFORM, parts=None, **load):
    return gs.assess(joint, gs.Load(**load), analysis=MIXED, **parts or {})


def life_by_hand(normal, shear, limit=1.0, strengths=(151, 140)):
    """Cycles, from the constant or the equivalent ranges."""

    def total(log):
        scale = 10**log / 2e6
        terms = normal / strengths[0] * scale ** (1 / 3), shear / strengths[1] * scale ** (1 / 5)
        return math.hypot(*terms) ** 2 - limit

    return 10 ** brentq(total, -5, 30)


def equivalent(cycles, slope, total, knee=0.0):
    """The review's equivalent range of `total` cycles. Below the `knee` the slope is 2m − 1."""
    past = 2 * slope - 1
    sums = (n * x**slope if x >= knee else n * knee ** (slope - past) * x**past for x, n in cycles)
    return (sum(sums) / total) ** (1 / slope)


@cache
def both():
    return superposed(membrane=80, shear=60, cycles=2e6)


def test_the_life_is_where_the_sum_reaches_one():
    result, life = both(), life_by_hand(80 * NORMAL, 60 * SHEAR)
    assert result.life.design == pytest.approx(life, rel=0.003)
    assert result.life.median == pytest.approx(result.life.design * (221 / 151) ** 3)
    used = math.hypot(80 * NORMAL / 151, 60 * SHEAR / 140)
    assert (result.utilisation, result.passed) == (pytest.approx(used, rel=0.001), False)
    share = (60 * SHEAR / 140 * (life / 2e6) ** 0.2) ** 2
    assert result.gough_pollard.shear_share == pytest.approx(share, rel=0.003)
    assert (result.converged, result.warnings) == (True, ())


def test_the_result_says_that_the_shear_curve_is_derived(tmp_path):
    result = both()
    assert json.loads(json.dumps(result.to_dict()))["gough_pollard"] == {
        "comparison_value": 1,
        "shear_share": result.gough_pollard.shear_share,
        "shear_curve": {"design_range": 140, "slope": 5, "reference_cycles": 2e6},
        "shear_curve_derived": True,
    }
    assert "It is not measured" in " ".join(result.notes)
    assert "on the derived curve" in str(result)
    labels = [line.get_label() for axes in result.plot().axes for line in axes.lines]
    assert "Shear: design curve (derived)" in labels


def test_the_shear_curve_is_a_table_of_the_case():
    result = superposed(parts={"shear_curve": {"design_range": 200}}, shear=100)
    assert result.life.design == pytest.approx(2e6 * (200 / 150.8) ** 5, rel=0.005)
    assert not result.gough_pollard.shear_curve_derived
    assert not any("derived" in note for note in result.notes)
    unused = gs.assess(CRUCIFORM, gs.Load(membrane=100), shear_curve={"design_range": 200})
    assert any("[shear_curve] is not used" in warning for warning in unused.warnings)
    knee = {"design_range": 200, "knee_cycles": 1e8, "slope_after_knee": 9}
    with pytest.raises(gs.InputError, match="a curve that has its own"):
        superposed(parts={"shear_curve": knee, "design": gs.Design(knee="iiw")}, shear=100)


def test_the_site_is_that_of_the_shortest_life_and_not_of_the_highest_stress():
    joint = gs.LoadCarryingCruciform(thickness=10, cross_thickness=10, weld_leg=11)
    case = gs.Case(joint=joint, load={"membrane": 1, "shear": 1}, analysis=MIXED)
    rows = [{"load.membrane": x, "load.shear": x} for x in (5, 400)]
    low, high = gs.sweep(case, rows=rows, workers=1).rows
    for row, size in ((low, 5), (high, 400)):
        sites = superposed(joint, membrane=size, shear=size).sites
        lives = [life_by_hand(x.effective_normal_range, x.effective_shear_range) for x in sites]
        assert lives == pytest.approx(sorted(lives), rel=1e-6)
        assert row["design_life"] == pytest.approx(lives[0], rel=1e-6)
        assert row["design_life"] == min(row["toe_life"], row["root_life"])
    assert (low["kind"], high["kind"]) == ("toe", "root")


def test_in_a_solid_the_point_of_shortest_life_is_found_and_refined():
    """The highest stress is where the tube bends most. Most shear is a quarter turn from there."""
    joint = gs.TubeFlange(
        thickness=4, diameter=20, flange_thickness=6, flange_diameter=36, weld_leg=2.7
    )
    analysis = gs.Analysis(criterion="gough_pollard", sites=1)
    result = gs.assess(joint, gs.Load(torsion=300, bending=60, cycles=1e7), analysis=analysis)
    assert (result.peak.name, result.converged) == ("tube toe", True)
    assert abs(result.peak.position[1]) < 3
    drawn = {axes.get_ylabel(): axes.lines for axes in result.plot().axes}
    normal, shear = (drawn[f"Effective {x} range, MPa"][0].get_ydata() for x in ("normal", "shear"))
    assert result.life.design == pytest.approx(min(map(life_by_hand, normal, shear)), rel=0.02)
    assert shear.mean() == pytest.approx(result.peak.effective_shear_range, rel=0.05)
    # At the life required, the normal stress weighs more, so another point has the least margin.
    used = np.hypot(normal / 151 * 5 ** (1 / 3), shear / 140 * 5 ** (1 / 5))
    assert result.utilisation == pytest.approx(used.max(), rel=0.005)
    assert normal[used.argmax()] > 100 > result.peak.effective_normal_range


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"load": {"membrane": 0}},
        {"load": {"membrane": 20, "cycles": 1e8}, "design": {"knee": "iiw", "misalignment": 1}},
        {"load": {"membrane": 10}, "design__knee": "eurocode"},
        {"analysis__equivalent_stress": "von_mises"},
        {"load": {"membrane": 60, "cycles": 1e6}, "design__toe_treatment": "hfmi"},
        {"load": {"history": {"membrane": WANDERING[0]}, "passes": 1e5}, "design__knee": "iiw"},
        {"load": {"history": {"membrane": WANDERING[0] / 99}}, "design__knee": "eurocode"},
        {
            "load": {"history": {"membrane": WANDERING[0], "bending": WANDERING[1]}, "cycles": 1e7},
            "design": {"knee": "eurocode", "allowed_damage": 0.5, "load_factor": 1.2},
        },
        {"load": {"spectrum": [{"range": 90, "cycles": 5}, {"bending_range": 70, "cycles": 50}]}},
    ],
)
def test_with_no_shear_both_criteria_agree(changes):
    usual = gs.assess(plane_case("cruciform", **changes))
    found = gs.assess(plane_case("cruciform", **changes, analysis__criterion="gough_pollard"))
    ours, theirs = (
        {**vars(x.life), **vars(x.damage or x.life), "utilisation": x.utilisation or 0}
        for x in (found, usual)
    )
    same_mesh = found.unknowns == usual.unknowns
    assert ours == pytest.approx(theirs, rel=1e-5 if same_mesh else 1e-3)
    assert (found.peak.kind, found.warnings) == (usual.peak.kind, usual.warnings)
    assert found.gough_pollard.comparison_value == 1


@pytest.mark.parametrize(("modulus", "limit"), [(206_000, 0.5), (70_000, 1)])
def test_out_of_phase_steel_has_half_the_comparison_value(modulus, limit):
    history = {"membrane": 40 * np.sin(PHASES), "shear": 30 * np.cos(PHASES)}
    material = gs.Material(youngs_modulus=modulus)
    result = superposed(parts={"material": material}, history=history, repeating=True)
    assert result.gough_pollard.comparison_value == limit
    life = life_by_hand(80 * NORMAL, 60 * SHEAR, limit)
    assert result.life.design == pytest.approx(life, rel=0.003)
    assert any("140 MPa curve" in each for each in result.warnings) == (modulus == 70_000)


@settings(max_examples=4)
@given(st.integers(0, 120), st.integers(1, 120), st.integers(1, 23))
def test_out_of_phase_never_lasts_longer(membrane, shear, lag):
    histories = (
        {"membrane": membrane / 2 * np.sin(PHASES), "shear": shear / 2 * np.roll(np.sin(PHASES), k)}
        for k in (0, lag)
    )
    in_phase, lagging = (superposed(history=each, repeating=True).life.design for each in histories)
    assert lagging <= in_phase * (1 + 1e-9)


@pytest.mark.parametrize("knee", ["none", "iiw"])
def test_a_history_counts_by_its_equivalent_ranges(knee):
    history = {"membrane": WANDERING[0], "shear": WANDERING[2]}
    design = gs.Design(knee=knee, allowed_damage=0.5)
    result = superposed(parts={"design": design}, history=history, passes=1000)
    normal, shear = (
        [(unit * size, count) for size, count in rainflow.count_cycles(history[name])]
        for name, unit in (("membrane", NORMAL), ("shear", SHEAR))
    )
    knees = (151 * 0.2 ** (1 / 3), 140 * 0.02 ** (1 / 5)) if knee == "iiw" else (0, 0)

    def passes(scale):
        ranges = (
            equivalent([(scale * x, n) for x, n in cycles], slope, 0.5, at)
            for cycles, slope, at in zip((normal, shear), (3, 5), knees, strict=True)
        )
        return life_by_hand(*ranges, limit=0.5)

    assert result.damage.passes_to_failure == pytest.approx(passes(1), rel=0.003)
    assert result.peak.damage_per_pass == pytest.approx(0.5 / passes(1), rel=0.003)
    assert passes(result.safety_factor) == pytest.approx(1000, rel=0.003)
    assert [axes.get_title("left") for axes in result.plot().axes][-1] == "Shear spectrum"


def test_the_blocks_of_a_spectrum_are_each_in_phase():
    blocks = [{"range": 90, "shear_range": 20, "cycles": 10}, {"shear_range": 80, "cycles": 90}]
    result = superposed(spectrum=blocks)
    normal = equivalent([(90 * NORMAL, 10)], 3, 100)
    shear = equivalent([(20 * SHEAR, 10), (80 * SHEAR, 90)], 5, 100)
    assert result.life.design == pytest.approx(life_by_hand(normal, shear), rel=0.003)
    assert any("taken as in phase" in note for note in result.notes)
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()


def test_factors_act_on_both_stresses_and_a_treatment_on_the_normal_one():
    design = gs.Design(load_factor=1.2, toe_treatment="grinding")
    result = superposed(parts={"design": design}, membrane=80, shear=60)
    life = life_by_hand(96 * NORMAL, 72 * SHEAR, strengths=(151 * 1.3, 140))
    assert result.life.design == pytest.approx(life, rel=0.003)


@given(st.integers(0, 2**32 - 1), st.sampled_from(["none", "iiw", "eurocode"]), st.integers(1, 4))
def test_many_places_at_once_have_the_lives_of_each_by_itself(seed, knee, blocks):
    chance, design = np.random.default_rng(seed), gs.Design(knee=knee)
    service = ServiceLoad.of(0.5 ** np.arange(blocks)[None], 10 ** chance.uniform(0, 3, blocks))
    checks = Resistance(STEEL_BAND, design, ()), Resistance(STEEL_IN_SHEAR, design, (), shear=True)
    stresses = chance.uniform(60, 200, size=(2, 1, 6))
    ellipses = [
        Ellipse(
            *(Verification(x, service.cycles(s)) for x, s in zip(checks, place, strict=True)), 1
        )
        for place in stresses.transpose(2, 0, 1)
    ]
    criterion = MixedPatterns(tuple(Patterns.of(service, x) for x in checks), 1)
    passes, place = criterion.shortest_life(stresses)
    assert passes == pytest.approx(ellipses[place].passes) == min(x.passes for x in ellipses)
    one_by_one = [each.utilisation(passes) for each in ellipses]
    assert criterion.utilisations(stresses, passes) == pytest.approx(one_by_one, rel=2e-4)


def test_compare_has_both_stresses_or_gives_no_life():
    classes = {"fat_class": 80, "shear_fat_class": 100}
    found = gs.compare(CRUCIFORM, gs.Load(membrane=80, shear=60), analysis=MIXED, compare=classes)
    rows = {row.method: row for row in reversed(found.rows) if row.site == found.result.peak.name}
    assert rows["implicit_gradient"].life == pytest.approx(both().life.design)
    assert rows["nominal"].life == pytest.approx(life_by_hand(80, 60, strengths=(80, 100)))
    nominal = np.linalg.eigvalsh([[80, 60], [60, 24]])[-1]  # the principal stress in the plate
    assert nominal < rows["hot_spot_linear"].value < 1.03 * nominal
    assert rows["notch_stress"].value > 1.1 * 0.8 * 261.4  # the reference's, with no shear
    for method in ("linearised", "dong", "one_millimetre", "haibach", "nsif"):
        assert rows[method].life is None
        assert "do not see the shear" in rows[method].warning
    # The singular field's mean energy is K₃² R^(2λ−2) / (4π μ λ).
    k3, exponent = (rows["nsif"].details[key] for key in ("k3", "lambda3"))
    energy = k3**2 * 0.28 ** (2 * exponent - 2) / (4 * math.pi * 206_000 / 2.6 * exponent)
    assert exponent == pytest.approx(0.8)
    assert rows["sed"].details["mode3_share"] * rows["sed"].value == pytest.approx(energy, rel=0.01)
    assert "K₃ = " in str(found)


def test_the_throat_carries_the_shear_of_a_load_carrying_weld():
    classes = {"root_fat_class": 36, "shear_fat_class": 80}
    case = plane_case("unequal-plates-2", load={"shear": 50}, compare=classes)
    row = next(x for x in gs.compare(case, methods=["nominal"]).rows if x.kind == "root")
    throat = 50 * case.joint.thickness / (2 * case.joint.weld_leg / math.sqrt(2))
    assert row.life == pytest.approx(2e6 * (80 / throat) ** 5)


def test_tests_in_shear_calibrate_the_shear_curve():
    case = gs.Case(joint=CRUCIFORM, load={"shear": 1}, analysis=MIXED)
    rows = [
        {"case": case, "load_range": x, "cycles": 2e6 * (250 / SHEAR / x) ** 6 * scatter}
        for x in (150, 200, 250)
        for scatter in (0.5, 2)
    ]
    fit = gs.calibrate(rows)
    assert (fit.table, fit.length) == ("shear_curve", 0.2)
    assert (fit.curve.median_range, fit.curve.slope) == pytest.approx((250, 6), rel=0.002)
    assert "[shear_curve]" in str(fit)
    result = superposed(parts={"shear_curve": fit.curve}, shear=200)
    assert result.life.median == pytest.approx(rows[2]["cycles"] * 2, rel=0.002)
    with pytest.raises(gs.InputError, match="each curve is fitted by itself"):
        gs.calibrate([row | {"load.membrane": 1} for row in rows])


def test_another_programs_result_is_judged_too():
    case = gs.read_case(GEOMETRIES / "fe_result.toml")
    usual, found = gs.assess(case), gs.assess(case, analysis=MIXED)
    assert found.life.design == pytest.approx(usual.life.design, rel=1e-4)

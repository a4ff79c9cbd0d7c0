"""Plane joints against independent values and closed forms."""

import json
import math

import numpy as np
import pytest

import gradsolve as gs
from tests.helpers import REFERENCE, in_validation, peak, plane_case, plane_result, worst

EXPECTED = json.loads((REFERENCE / "plane" / "expected.json").read_text())
PULL = gs.Load(membrane=100)


@pytest.mark.parametrize("name", EXPECTED)
def test_reference(name):
    result, expected = plane_result(name), EXPECTED[name]
    governing = max(expected, key=expected.get)
    assert result.converged
    assert result.peak.kind == governing
    assert {site.kind for site in result.sites} == set(expected)
    for kind, value in expected.items():
        assert worst(result, kind) == pytest.approx(value, rel=0.005 if kind == governing else 0.02)
    error = abs(peak(result) / expected[governing] - 1)
    assert error <= max(2 * result.peak.error_estimate, 0.001)


def test_the_peak_is_placed_and_enters_the_band():
    result = gs.assess(plane_case("cruciform", load__cycles=1e5))
    assert result.peak.position == (13, 6.5)
    assert len(result.sites) == 12
    assert result.life.design == pytest.approx(2e6 * (151 / 198.39) ** 3, rel=0.005)
    assert result.life.median == pytest.approx(2e6 * (221 / 198.39) ** 3, rel=0.005)
    assert result.safety_factor == pytest.approx(151 * 20 ** (1 / 3) / 198.39, rel=0.002)
    assert not result.warnings


def test_an_edge_crack_against_its_stress_intensity():
    """σ_eff = 0.41666 K/√c, with K from Gross and Brown's fit for a/t = 0.3."""
    result = gs.assess(gs.VNotch(thickness=2000, depth=600, opening_angle=0), PULL)
    intensity = 1.660 * 100 * math.sqrt(math.pi * 600)
    assert peak(result) == pytest.approx(0.41666 * intensity / math.sqrt(0.2), rel=0.005)


def test_a_hole_in_a_wide_plate_against_kirsch():
    corners = [(-4000, -4000), (4000, -4000), (4000, 4000), (-4000, 4000)]
    plate = gs.Outline(points=corners, holes=[{"centre": (0, 0), "diameter": 200}])
    load = gs.Load(edges=[{"at": {"x": x}, "pressure": -100} for x in (4000, -4000)])
    result = gs.assess(plate, load)
    assert result.peak.kind == "surface"
    assert np.abs(result.peak.position) == pytest.approx([0, 100], abs=3)
    assert peak(result) == pytest.approx(300 * (1 - 0.2 * 7 / 300), rel=0.005)  # less c·∂σ/∂n


def test_an_outline_gives_what_the_built_in_joint_gives():
    quarter = [(0, 0), (55, 0), (55, 7), (13, 7), (7, 13), (7, 55), (0, 55)]
    half = quarter[2:6] + [(-x, y) for x, y in quarter[5:1:-1]] + [(-55, 0), (55, 0)]
    joint = gs.Outline(points=half, slits=[{"points": [(x, 0), (x, 7)]} for x in (7, -7)])
    load = gs.Load(edges=[{"near": (x * 55, 3), "force": (x * 700, 0)} for x in (1, -1)])
    result = gs.assess(joint, load, supports=[{"at": {"y": 0}, "type": "symmetry"}])
    assert [site.kind for site in result.sites] == ["notch"] * 6
    assert np.abs(result.peak.position) == pytest.approx([7, 7])
    assert peak(result) == pytest.approx(438.61, rel=0.005)
    assert result.sites[2].effective_stress_range == pytest.approx(428.42, rel=0.005)


def test_an_offset_acts_as_the_moment_that_it_makes():
    """Half the offset, times the force, is the moment in each plate."""
    joint = gs.Butt(thickness=12, cap_width=16, cap_height=2, offset=1.2)
    fields = gs.assess(joint, PULL).solution
    local, _ = fields.sample(np.array([[30, 0.6 - 6 + 1e-6], [-30, 6 - 0.6 - 1e-6]]))
    assert local == pytest.approx(100 * (1 + 3 * 1.2 / 12), rel=0.002)


@pytest.mark.parametrize(
    "joint",
    [
        gs.Lap(thickness=8, overlap=40, weld_leg=8),
        gs.DoubleLap(thickness=16, cover_thickness=10, overlap=60, weld_leg=10),
        gs.LoadCarryingCruciform(thickness=14, cross_thickness=14, weld_leg=6, penetration=0.01),
        gs.LoadCarryingCruciform(thickness=14, cross_thickness=14, weld_leg=6, offset=2),
        gs.LoadCarryingTee(thickness=10, cross_thickness=20, span=100, weld_leg=8),
        gs.Cruciform(thickness=200, attachment_thickness=200, weld_leg=20),
        gs.Butt(thickness=12, cap_width=16, cap_height=2, sides=1, penetration=9, offset=1),
        gs.VNotch(thickness=20, depth=2, opening_angle=175, sides=2),
        *in_validation(gs.Lap(thickness=0.6, overlap=10, weld_leg=0.6)),
    ],
    ids=lambda joint: joint.type,
)
def test_edge_cases_converge_with_an_honest_estimate(joint):
    load = gs.Load(membrane=100, bending=-40)
    result = gs.assess(joint, load)
    finer = gs.assess(joint, load, analysis=gs.Analysis(tolerance=1e-4))
    assert result.converged
    assert finer.unknowns > result.unknowns
    assert abs(peak(result) / peak(finer) - 1) <= max(2 * result.peak.error_estimate, 0.001)


def test_a_zero_load_has_an_unlimited_life():
    result = gs.assess(plane_case("cruciform", load__membrane=0, load__cycles=1e6))
    assert result.life.design == result.safety_factor == math.inf
    assert result.to_dict()["life"] == {"design": None, "median": None}
    assert "unlimited" in str(result)


def test_a_run_that_cannot_converge_says_so():
    result = gs.assess(plane_case("lap", analysis__tolerance=1e-5, analysis__max_unknowns=40_000))
    assert not result.converged
    assert "has not converged" in result.warnings[0]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"load__membrane": 500}, "below 10⁴"),
        ({"load__membrane": 20}, "above 5·10⁶"),
        ({"joint__thickness": 2}, "3 to 100 mm"),
        ({"joint__attachment_thickness": 120}, "3 to 100 mm"),
        ({"material__length": 0.15}, "not calibrated for c = 0.15"),
        ({"analysis__equivalent_stress": "tresca"}, "not calibrated"),
    ],
)
def test_warnings(changes, words):
    *thin, warning = gs.assess(plane_case("cruciform", **changes)).warnings
    assert len(thin) == ("joint__thickness" in changes)
    assert words in warning


def test_the_users_own_curve():
    curve = gs.Curve(design_range=80, slope=4, reference_cycles=5e6)
    result = gs.assess(plane_case("cruciform", material__length=0.15), curve=curve)
    assert result.life.design == pytest.approx(5e6 * (80 / peak(result)) ** 4)
    assert result.life.median is None
    assert not result.warnings

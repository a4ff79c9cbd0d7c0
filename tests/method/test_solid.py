"""Solid joints and CAD models against independent values, and against each other."""

import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import gradsolve as gs
from tests import cad_models
from tests.cad_models import written_to
from tests.helpers import GEOMETRIES, REFERENCE, in_validation, peak


def pulled_apart(half_length, force):
    ends = [{"at": {"x": x * half_length}, "force": (x * force, 0, 0)} for x in (1, -1)]
    return gs.Load(faces=ends)


@pytest.mark.parametrize(
    ("name", "value", "place"),
    [("longitudinal-stiffener", 248.8, (55, 0, 3)), ("round-stiffener", 217.5, (21, 0, 4))],
)
@pytest.mark.usefixtures("shared_solids")
def test_reference(name, value, place):
    result = gs.assess(gs.read_case(REFERENCE / "solid" / f"{name}.toml"))
    assert result.converged
    assert result.peak.kind == "toe"
    assert np.abs(result.peak.position) == pytest.approx(place, abs=1.5)
    assert peak(result) == pytest.approx(value, rel=min(0.01, result.peak.error_estimate))
    assert result.warning_codes == ("thin-tests-below-band",) * (result.case.joint.thickness < 7)


@pytest.mark.parametrize("turned", [False, True])
def test_the_round_stiffener_as_a_cad_model_anywhere_in_space(tmp_path, turned):
    turn, shift = Rotation.from_rotvec(np.array([0.3, -0.8, 0.5]) * turned), [70, -400, 15]
    with written_to(tmp_path / "boss.step") as occ:
        body = cad_models.eighth_of_round_stiffener(occ)
        if turned:
            occ.rotate(body, 0, 0, 0, *turn.as_rotvec(), turn.magnitude())
        occ.translate(body, *shift)

    def moved(*point):
        return turn.apply(point) + shift

    result = gs.assess(
        gs.Cad(file=tmp_path / "boss.step"),
        gs.Load(faces={"near": moved(100, 20, 2), "force": turn.apply([16_000, 0, 0])}),
        supports=[
            {"near": moved(*point), "type": "symmetry"}
            for point in ((0, 30, 2), (50, 0, 2), (50, 20, 0))
        ],
    )
    assert peak(result) == pytest.approx(217.5, rel=0.01)
    assert result.peak.position == pytest.approx(moved(21, 0, 4), abs=2)
    assert [site.kind for site in result.sites] == ["notch"] * 2


def test_an_extruded_joint_matches_its_plane_result(tmp_path):
    with written_to(tmp_path / "joint.brep") as occ:
        cad_models.extruded_cruciform(occ)
    planes = [{"x": 0}, {"y": 0}, {"z": 0}, {"z": 6}]
    result = gs.assess(
        gs.Cad(file=tmp_path / "joint.brep", unfused=[{"bodies": (1, 2)}]),
        gs.Load(faces={"at": {"x": 60}, "pressure": -100}),
        supports=[{"at": plane, "type": "symmetry"} for plane in planes],
    )
    root, toe, _ = result.sites
    assert (root.position[:2], toe.position[:2]) == ((7, 7), (13, 7))
    assert root.effective_stress_range == pytest.approx(438.61, rel=0.01)
    assert toe.effective_stress_range == pytest.approx(428.42, rel=0.01)


def test_a_site_that_the_coarse_mesh_underrates_is_not_dropped(tmp_path):
    """Two ribs, a few per cent apart. The higher peak is at the one with the larger elements."""
    ribs = [(-30, 0), (-29, 6), (-21, 6), (-20, 0)], [(10, 0), (20, 7), (40, 7), (50, 0)]
    outline = [(-70, -10), (90, -10), (90, 0), *ribs[1][::-1], *ribs[0][::-1], (-70, 0)]
    plane = gs.assess(
        gs.Outline(points=outline),
        gs.Load(edges=[{"at": {"x": x}, "pressure": -100} for x in (90, -70)]),
    )
    first, second = (
        max(s.effective_stress_range for s in plane.sites if s.position[0] * side > 0)
        for side in (1, -1)
    )
    assert 0.01 < abs(first / second - 1) < 0.06
    with written_to(tmp_path / "ribs.step") as occ:
        cad_models.prism(occ, outline, 8)
    solid = gs.assess(
        gs.Cad(file=tmp_path / "ribs.step"),
        gs.Load(faces=[{"at": {"x": x}, "pressure": -100} for x in (90, -70)]),
        supports=[{"at": {"z": z}, "type": "symmetry"} for z in (0, 8)],
    )
    assert np.sign(solid.peak.position[0]) == np.sign(plane.peak.position[0])
    assert peak(solid) == pytest.approx(peak(plane), rel=0.01)


def test_a_clamped_end_is_flagged_and_does_not_hide_the_weld(tmp_path):
    with written_to(tmp_path / "arm.step") as occ:
        rib = [(140, 8), (134, 14), (126, 14), (120, 8)]
        cad_models.prism(occ, [(0, 0), (160, 0), (160, 8), *rib, (0, 8)], 10)
    load = gs.Load(faces={"at": {"x": 160}, "force": (0, 100, 0)})
    result = gs.assess(gs.Cad(file=tmp_path / "arm.step"), load, supports=[{"at": {"x": 0}}])
    assert any("artefact" in warning and "supports[1]" in warning for warning in result.warnings)
    assert (120, 8) in [site.position[:2] for site in result.sites]
    # Beam theory at the reported place, less c·∂σ/∂n.
    bending = 100 * (160 - result.peak.position[0]) * 6 / (10 * 8**2)
    assert result.peak.position[0] > 2
    assert peak(result) == pytest.approx(bending * (1 - 0.2 / 4), rel=0.06)


@pytest.mark.parametrize(
    ("name", "changes", "site", "value", "place"),
    [
        *in_validation(
            ("plate_attachment", {"load": {"in_plane_bending": 80}}, "plate toe", 220.2, (30, 8))
        ),
        (
            "hollow_section_tee",
            {"load": {"membrane": 5, "in_plane_bending": 20}},
            "brace toe",
            190.4,
            (37.3, 67),
        ),
        ("tube_flange", {"load": {"membrane": 100}}, "tube toe", 423.5, (30, 8)),
        ("cad", {}, "notch", 100.7, (12, 5)),
    ],
)
@pytest.mark.usefixtures("shared_solids")
def test_the_examples_converge(name, changes, site, value, place):
    """The values are of solutions with a tolerance of 0.4 %. A place is a distance and a z."""
    result = gs.assess(gs.read_case(GEOMETRIES / f"{name}.toml", changes))
    x, y, z = result.peak.position
    assert result.converged
    assert (result.peak.name.rstrip(" 0123456789"), result.peak.feature) == (site, "toe")
    assert peak(result) == pytest.approx(value, rel=result.peak.error_estimate)
    assert (abs(x) if name == "cad" else math.hypot(x, y), z) == pytest.approx(place, abs=0.2)
    assert sorted({each.feature for each in result.sites}) == ["root", "toe"]
    assert len(result.sites) >= 3


@pytest.mark.validation
@pytest.mark.usefixtures("shared_solids")
def test_halving_the_tolerance_moves_the_peak_by_less_than_its_estimate():
    first = gs.assess(gs.read_case(GEOMETRIES / "round_stiffener.toml"))
    second = gs.assess(first.case, analysis=gs.Analysis(tolerance=0.005))
    assert second.unknowns > first.unknowns
    assert abs(peak(second) / peak(first) - 1) < first.peak.error_estimate


def test_torsion_gives_the_nominal_shear_and_warns_of_mode_three():
    joint = gs.TubeFlange(
        thickness=6, diameter=20, flange_thickness=8, flange_diameter=40, weld_leg=5
    )
    result = gs.assess(joint, gs.Load(torsion=100), analysis=gs.Analysis(tolerance=0.05, sites=1))
    local, _ = result.solution.sample(np.array([[9 / math.sqrt(2), 9 / math.sqrt(2), 30]]))
    assert local == pytest.approx(90, rel=0.04)  # the cells are large this far from the weld
    assert any("mode III" in warning for warning in result.warnings)

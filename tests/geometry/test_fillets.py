"""Fillet welds that are added to a model."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gradsolve as gs
from tests import cad_models
from tests.cad_models import faces_of, pulled, saved
from tests.helpers import GEOMETRIES, peak

POST = GEOMETRIES / "examples" / "post.step"  # a bar of 40 × 10 mm on a base of 90 × 60


def welded(file, **keys):
    return faces_of(file, fillets=[{"bodies": [1, 2], "leg": 5} | keys])


def areas(found):
    return {(*each.bodies, each.state): each.area for each in found.assembly.contacts}


def base(occ):
    occ.addBox(-70, -60, -10, 140, 120, 10)


@pytest.mark.validation
def test_bosses_with_added_welds_agree_with_another_solver(tmp_path):
    def bosses(occ):
        occ.addBox(-100, -40, -4, 200, 80, 8)
        for side in (1, -1):
            occ.addCylinder(0, 0, 4 * side, 0, 0, 30 * side, 15)

    fillets = [{"bodies": [1, k], "leg": 6, "penetration": "full"} for k in (2, 3)]
    result = gs.assess(pulled(saved(tmp_path / "a.step", bosses), 100, fillets=fillets))
    assert peak(result) == pytest.approx(217.5, rel=0.015)  # the reference `round-stiffener`
    assert {site.feature for site in result.sites} == {"toe"}
    assert not result.warnings


@pytest.mark.validation
def test_a_stiffener_agrees_with_the_built_in_one_at_toe_and_root(tmp_path):
    weld = {"flank_angle": 35, "penetration": 1}
    joint = gs.LongitudinalStiffener(
        thickness=6,
        width=40,
        attachment_length=40,
        attachment_thickness=8,
        attachment_height=20,
        weld_leg=5,
        sides=1,
        **weld,
    )
    half_length = joint.shape(gs.Load(), 0.2).bars[0].profile.length / 2

    def stiffener(occ):
        occ.addBox(-half_length, -20, -3, 2 * half_length, 40, 6)
        ends = [(3, occ.addCylinder(x, 0, 3, 0, 0, 20, 4)) for x in (16, -16)]
        occ.fuse([(3, occ.addBox(-16, -4, 3, 32, 8, 20))], ends)

    file, every = saved(tmp_path / "a.step", stiffener), gs.Analysis(sites=2)
    case = pulled(file, half_length, every, fillets=[{"bodies": [1, 2], "leg": 5} | weld])
    ours, built_in = (
        [next(x for x in result.sites if x.feature == kind) for kind in ("toe", "root")]
        for result in (gs.assess(case), gs.assess(joint, gs.Load(membrane=100), analysis=every))
    )
    for one, other in zip(ours, built_in, strict=True):
        assert one.converged
        assert one.effective_stress_range == pytest.approx(other.effective_stress_range, rel=0.02)


@settings(max_examples=4)
@given(st.floats(2, 12), st.floats(25, 60), st.floats(0, 4))
def test_the_bead_has_its_legs_and_its_penetration(leg, angle, depth):
    depth = round(depth, 1)
    found = areas(welded(POST, leg=leg, flank_angle=angle, penetration=depth))
    assert found[1, 3, "fused"] == pytest.approx(100 * leg + math.pi * leg**2, rel=0.002)
    assert found[2, 3, "fused"] == pytest.approx(
        100 * leg * math.tan(math.radians(angle)), rel=1e-3
    )
    assert found[1, 2, "slit"] == pytest.approx((40 - 2 * depth) * (10 - 2 * depth), rel=1e-3)


def test_only_the_chosen_edges_are_welded():
    found = areas(welded(POST, edges=[[3, 6, 1], [-10, -5, 0]]))
    assert found == pytest.approx({(1, 2, "slit"): 400, (1, 3, "fused"): 400, (2, 3, "fused"): 400})


def test_the_bead_turns_a_concave_corner(tmp_path):
    def angle_iron(occ):
        base(occ)
        cad_models.prism(occ, [(0, 0), (40, 0), (40, 8), (8, 8), (8, 40), (0, 40)], 30)

    found = areas(welded(saved(tmp_path / "a.step", angle_iron)))
    assert found[1, 3, "fused"] == pytest.approx(160 * 5 + 5 * math.pi * 25 / 4 - 25, rel=0.002)


def test_a_tube_is_welded_outside_only_and_the_result_says_so(tmp_path):
    def standing(occ):
        base(occ)
        cad_models.tube(occ, 25, 5, 0, 0, 0.04, 0, 0, 40)

    found = welded(saved(tmp_path / "a.step", standing))
    assert areas(found)[1, 3, "fused"] == pytest.approx(math.pi * (30**2 - 25**2), rel=0.002)
    assert "leaves the inner rim between 1 and 2 unwelded" in found.notes[0]


@pytest.mark.validation
def test_the_bead_follows_a_saddle(tmp_path):
    def tubes(occ):
        cad_models.tube(occ, 50, 8, -90, 0, 0, 180, 0, 0)
        brace = cad_models.tube(occ, 22, 5, -45, 0, 0, 110, 0, 130)
        occ.cut(brace, [(3, occ.addCylinder(-90, 0, 0, 180, 0, 0, 50))])

    found = welded(saved(tmp_path / "a.step", tubes))
    weld_face = tuple(face.number - 1 for face in found.faces if face.bodies == (3,))
    mesh, axis = found.mesh, np.array([110, 0, 130]) / math.hypot(110, 130)
    toes = mesh.points[np.unique(mesh.rim(weld_face))]
    on_chord = np.isclose(np.linalg.norm(toes[:, 1:], axis=1), 50, atol=0.01)
    off_axis = np.linalg.norm(np.cross(toes - [-45, 0, 0], axis), axis=1)
    assert (on_chord | np.isclose(off_axis, 22, atol=0.01)).all()
    # The rim, from the brace's generators, and the distance of each toe from it.
    turn = np.linspace(0, 2 * np.pi, 4000)[:, None]
    feet = [-45, 0, 0] + 22 * (np.cos(turn) * np.cross([0, 1, 0], axis) + np.sin(turn) * [0, 1, 0])
    rim = feet + np.outer((np.sqrt(50**2 - feet[:, 1] ** 2) - feet[:, 2]) / axis[2], axis)
    assert np.linalg.norm(toes[:, None] - rim, axis=2).min(axis=1) == pytest.approx(5, rel=0.02)


def test_a_face_keeps_its_number_when_a_weld_is_added():
    drawn, after = ({x.number: x.plane for x in y.faces} for y in (faces_of(POST), welded(POST)))
    assert drawn.items() <= after.items()


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"leg": 30}, r"fillets\[1\] does not fit at \(.*\): its leg of 30 mm runs off the face"),
        ({"leg": 12, "flank_angle": 80}, "does not fit at .* its leg of 68.06 mm"),
        ({"edges": [[0, 0, 45]]}, r"edges\[1\] is 45.3 mm from any edge to weld"),
        ({"bodies": ["base", "rib"]}, "has 'rib', which is no part"),
        ({"bodies": [1, 1]}, "must be two different parts"),
    ],
)
def test_a_weld_that_cannot_be_made_is_refused(keys, words):
    with pytest.raises(gs.InputError, match=words):
        welded(POST, **keys)


@pytest.mark.validation
def test_a_sweep_varies_the_leg(tmp_path):
    case = cad_models.quarter_of_post(tmp_path, gs.Analysis(tolerance=0.05))
    small, large = gs.sweep(case, {"joint.fillets[1].leg": [3, 9]}, workers=1).rows
    assert small["worst_root"] > 1.5 * large["worst_root"] > 0

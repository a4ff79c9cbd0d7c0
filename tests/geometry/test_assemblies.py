"""Models of several parts: which are beads, what is fused, and gaps that are closed."""

import json

import pytest

import gradsolve as gs
from gradsolve.geometry.coarse import coarse_mesh
from gradsolve.geometry.model import build_model
from tests import cad_models
from tests.cad_models import faces_of, pulled, saved
from tests.helpers import GEOMETRIES, STORED, contact_warnings, fingerprint, in_validation, peak

NAMES = ("Base plate", "PL 1/2 'gusset'", "Weld left", "Weld right")
JOINED = {(1, 2): "slit", (1, 3): "fused", (1, 4): "fused", (2, 3): "fused", (2, 4): "fused"}
QUICK = gs.Analysis(tolerance=0.1)


@pytest.fixture(scope="module")
def gussets(tmp_path_factory):
    folder = tmp_path_factory.mktemp("gussets")
    return {
        lift: saved(folder / f"{lift}.step", cad_models.gusset, lift, names=NAMES)
        for lift in (0, 0.05, -0.05)
    }


def states(assembly):
    return {contact.bodies: contact.state for contact in assembly.contacts}


def model_of(case):
    return build_model(case, case.shape(), coarse_mesh(case.shape(), 2_000_000), [case.load])


@pytest.mark.parametrize("tolerance", [0.05, *in_validation(0.01)])
def test_a_gusset_that_is_drawn_with_a_gap_cracks_at_its_root(gussets, tolerance):
    result = gs.assess(pulled(gussets[0.05], 150, gs.Analysis(tolerance=tolerance), welds="auto"))
    assert peak(result) == pytest.approx(274.7, rel=0.02)  # its foot unfused, in the first release
    assert (result.peak.kind, result.peak.feature) == ("notch", "root")
    assert len({site.position for site in result.sites}) == len(result.sites)
    assert not any("fused" in warning or "gap" in warning for warning in result.warnings)
    assert 'a gap of 0.05 mm between 1 "Base plate" and 3 "Weld left"' in " ".join(result.notes)
    stored = json.loads(json.dumps(result.to_dict()))["assembly"]
    assert [(part["name"], part["bead"]) for part in stored["parts"]] == [
        (name, "Weld" in name) for name in NAMES
    ]
    assert stored["contacts"][0] == {"bodies": [1, 2], "state": "slit", "area": 1000}
    assert [(gap["width"], gap["closed"]) for gap in stored["gaps"]] == [(0.05, True)] * 2


@pytest.mark.parametrize(("lift", "welds"), [(0, [3, 4]), (0.05, "weld *"), (-0.05, "auto")])
def test_gaps_and_overlaps_are_closed_at_no_cost(gussets, lift, welds):
    found, exact = faces_of(gussets[lift], welds=welds), faces_of(gussets[0], welds=[3, 4])
    assert states(found.assembly) == JOINED
    assert [gap.width for gap in found.assembly.gaps] == [lift] * (2 * bool(lift))
    assert found.mesh.unknowns == pytest.approx(exact.mesh.unknowns, rel=0.15)


def test_a_bead_that_is_drawn_deep_into_a_part_is_fused_to_it(tmp_path):
    file = saved(tmp_path / "a.step", cad_models.gusset, -1.0)
    found = faces_of(file, welds=[3, 4])
    assert states(found.assembly) == JOINED
    assert not list(contact_warnings(pulled(file, 150, welds=[3, 4]), found.assembly))


def test_a_bore_that_no_shift_can_fit_is_closed_too(tmp_path):
    def sleeve(occ):
        occ.addCylinder(0, 0, 0, 0, 0, 60, 15)
        cad_models.tube(occ, 25, 9.96, 0, 0, 20, 0, 0, 20)

    found = faces_of(saved(tmp_path / "a.step", sleeve), welds=[])
    assert states(found.assembly) == {(1, 2): "slit"}
    assert found.assembly.contacts[0].area == pytest.approx(30 * 3.1416 * 20, rel=0.01)


def test_without_welds_all_is_fused_and_the_result_warns(gussets):
    result = gs.assess(pulled(gussets[0], 150, QUICK))
    assert set(states(result.assembly).values()) == {"fused"}
    assert peak(result) < 220
    (warning,) = (each for each in result.warnings if "fused" in each)
    assert f'1 "{NAMES[0]}" and 2 "{NAMES[1]}"' in warning


@pytest.mark.parametrize("keys", [{}, {"welds": [3, 4], "fit_tolerance": 0.01}])
def test_a_gap_that_stays_open_is_named(gussets, keys):
    case = pulled(gussets[0.05], 150, **keys)
    warnings = " ".join(map(str, contact_warnings(case, faces_of(gussets[0.05], **keys).assembly)))
    assert warnings.count("a gap of 0.05 mm between") == 2
    assert ("Raise joint.fit_tolerance" in warnings) == bool(keys)


def test_a_stored_case_keeps_its_result_and_its_unfinished_sweeps():
    """Both values are those of the first release."""
    case = gs.read_case(STORED / "format-1" / "cad.toml")
    assert peak(gs.assess(case)) == pytest.approx(100.75, rel=0.01)
    assert fingerprint(case, {"load.faces[1].force[1]": [1, 2]}).startswith("0bc1c91240c6")


def test_a_face_keeps_its_number_when_a_gap_is_closed(gussets):
    drawn, closed = (
        {face.number: face for face in faces_of(gussets[0.05], **keys).faces}
        for keys in ({}, {"welds": "auto"})
    )
    free = [number for number, face in closed.items() if face.state == "free"]
    assert len(free) == 17
    for number in free:
        assert closed[number].centroid == pytest.approx(drawn[number].centroid, abs=0.2)


def test_a_seam_between_fused_solids_is_no_notch(tmp_path):
    def in_pieces(occ):
        for x in (-60, 0):
            for z in (0, 5):
                occ.addBox(x, -15, z, 60, 30, 5)

    model = model_of(pulled(saved(tmp_path / "a.step", in_pieces), 60))
    assert not model.sites
    assert (model.mesh.notch_lines < 0).all()


def test_toes_and_roots_are_told_apart():
    model = model_of(gs.read_case(GEOMETRIES / "cad.toml"))
    heights = {"toe": set(), "root": set()}
    for notch in model.notches:
        x, _, z = model.mesh.points[model.mesh.line_pieces(notch.line)[0, 1]]
        heights[notch.feature].add((round(abs(x)), round(z)))
    assert heights == {"toe": {(12, 5), (5, 12)}, "root": {(5, 5)}}


@pytest.mark.usefixtures("shared_solids")
def test_the_toe_of_a_structure_in_one_piece_is_no_root():
    model = gs.assess(gs.read_case(GEOMETRIES / "examples" / "beam.toml")).solution.model
    assert {notch.feature for notch in model.notches} == {"toe", None}


def test_auto_asks_where_it_cannot_tell(tmp_path, command):
    with pytest.raises(gs.InputError, match="no body looks like a weld bead"):
        faces_of(GEOMETRIES / "examples" / "post.step", welds="auto")

    def with_a_square_strip(occ):
        cad_models.post(occ)
        occ.addBox(-20, 5, 0, 40, 5, 5)

    file = saved(tmp_path / "a.step", with_a_square_strip)
    with pytest.raises(gs.InputError, match=r"whether these are beads: 3. .* welds = \[3\]"):
        faces_of(file, welds="auto")
    status, output, _ = command("faces", file)
    assert status == 0
    assert "as drawn, and all that touch are fused" in output


@pytest.mark.parametrize(
    ("welds", "words"),
    [
        ([3, 9], "joint.welds has 9, which is no part"),
        ("seam*", 'They are: 1 "Base plate", 2'),
        ([], 'loose parts: body 2 "PL 1/2'),
    ],
)
def test_bad_welds(gussets, welds, words):
    with pytest.raises(gs.InputError, match=words):
        gs.assess(pulled(gussets[0], 150, welds=welds))


def test_parts_that_overlap_deeply_are_refused(tmp_path):
    def sunk(occ):
        occ.addBox(-45, -30, -15, 90, 60, 15)
        occ.addBox(-20, -5, -2, 40, 10, 50)

    with pytest.raises(gs.InputError, match=r"bodies 1 and 2 overlap around \(0, 0, -1\)"):
        faces_of(saved(tmp_path / "a.step", sunk), fillets=[{"bodies": [1, 2], "leg": 5}])

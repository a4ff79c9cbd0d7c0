"""Choosing the faces of a CAD model."""

import json

import pytest

import gradsolve as gs
from gradsolve.case.faces import Faces
from gradsolve.geometry.coarse import coarse_mesh
from gradsolve.geometry.selection import choose
from tests import cad_models
from tests.cad_models import faces_of, saved
from tests.helpers import GEOMETRIES


def drilled(occ):
    """A plate with two holes of 10 mm and one of 16, with a shallow step; and a tube on it."""
    plate = [(3, occ.addBox(-60, -30, -10, 120, 60, 10))]
    tools = [occ.addCylinder(x, y, -10, 0, 0, 10, r) for x, y, r in ((40, 15, 5), (40, -15, 5))]
    tools += [occ.addCylinder(-40, 0, -10, 0, 0, 10, 8), occ.addBox(55, -30, -0.3, 5, 60, 1)]
    occ.cut(plate, [(3, tool) for tool in tools])
    cad_models.tube(occ, 18, 3, 0, 0, 0, 0, 0, 40)


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    return saved(tmp_path_factory.mktemp("faces") / "a.step", drilled, names=("plate", "Tube 1"))


@pytest.fixture(scope="module")
def faces(file):
    return faces_of(file).faces


@pytest.fixture(scope="module")
def chosen(file):
    meshed = coarse_mesh(gs.Cad(file=file).shape(gs.Load(), 0.2), 2_000_000)
    return lambda **keys: sorted(label + 1 for label in choose(meshed, Faces(**keys)))


def test_the_point_that_is_printed_chooses_its_face(faces, chosen, file):
    free = [face for face in faces if face.state == "free"]
    assert len(free) == 15
    assert [chosen(near=face.near) for face in free] == [[face.number] for face in free]
    (contact,) = (face for face in faces if face.state != "free")
    (slit,) = faces_of(file, unfused=[{"near": contact.near}]).assembly.contacts
    assert slit.state == "slit"


def test_faces_are_chosen_by_lists_parts_and_diameters(faces, chosen):
    def numbers(test):
        return [face.number for face in faces if test(face)]

    assert chosen(diameter=10) == numbers(
        lambda face: face.centroid[0] == pytest.approx(40, abs=0.1)
    )
    assert len(chosen(diameter=10)) == 2
    assert chosen(part="tube*") == chosen(part=2) == numbers(lambda face: face.bodies == (2,))
    assert chosen(part="plate", at={"z": 0}) == chosen(at={"z": 0})
    assert chosen(number=[4, 1]) == [1, 4]
    ends = sorted(chosen(at={"x": 60}) + chosen(at={"x": -60}))
    assert chosen(near=[[60, 0, -5], [-60, 0, -5]]) == ends


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"diameter": 12}, "The holes have diameters of 10, 16, 30 mm"),
        ({"part": "flange"}, 'They are: 1 "plate", 2 "Tube 1"'),
        ({"part": "plate", "at": {"z": 40}}, "no face of that part lies in the plane z = 40"),
        ({"number": [1, 99]}, "no face has the number 99"),
        ({"number": 1, "diameter": 10}, "exactly one of"),
    ],
)
def test_a_choice_that_matches_nothing_is_refused(chosen, keys, words):
    with pytest.raises(gs.InputError, match=words):
        chosen(**keys)


def test_the_command_shows_the_welds_of_a_case(command, refused):
    status, output, _ = command("faces", GEOMETRIES / "examples" / "post.toml")
    assert status == 0
    assert '3 "fillet 1"  weld bead' in output
    found = json.loads(command("faces", GEOMETRIES / "bracket.step", "--json")[1])
    assert [part["bead"] for part in found["assembly"]["parts"]] == [False, False, True, True]
    assert [face["bodies"] for face in found["faces"] if face["state"] == "slit"] == [[1, 2]]
    assert "has no CAD model" in refused("faces", GEOMETRIES / "cruciform.toml")
    assert "has no CAD model" in refused("faces", GEOMETRIES / "fe_result.toml")

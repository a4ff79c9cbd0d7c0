"""Reading the user's models."""

import json
import re
import signal
import subprocess
import time

import gmsh
import psutil
import pytest

import gradsolve as gs
from gradsolve.geometry.meshing import mesher
from tests import cad_models
from tests.cad_models import written_to
from tests.helpers import GEOMETRIES, GRADSOLVE, plane_case

BRACKET = GEOMETRIES / "bracket.step"


@pytest.fixture
def areas(command):
    def listed(*words):
        status, output, _ = command("faces", *words, "--json")
        assert status == 0
        return sorted(face["area"] for face in json.loads(output)["faces"])

    return listed


def test_a_file_in_metres_or_inches_is_read_in_millimetres(tmp_path, areas):
    inch = (
        "( CONVERSION_BASED_UNIT('INCH',#9001) LENGTH_UNIT() NAMED_UNIT(#9003) );\n"
        "#9001 = LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(25.4),#9002);\n"
        "#9003 = DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.);\n"
        r"#9002 = \g<0>"
    )
    metre = "( LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT($,.METRE.) )"
    expected = pytest.approx([200, 200, 400, 400, 800, 800])
    for name, unit, scale in (("inch", inch, 25.4), ("m", metre, 1000)):
        for suffix in (".step", ".brep"):
            with written_to((tmp_path / name).with_suffix(suffix)) as occ:
                occ.addBox(0, 0, 0, 40 / scale, 20 / scale, 10 / scale)
        step = tmp_path / f"{name}.step"
        millimetre = r"\( LENGTH_UNIT\(\) NAMED_UNIT\(\*\) SI_UNIT\(.MILLI.,.METRE.\) \)"
        step.write_text(re.sub(millimetre, unit, step.read_text()))
        assert areas(step) == expected
        assert areas(tmp_path / f"{name}.brep", "--units", name) == expected


def test_faces_are_listed_and_drawn(tmp_path, command):
    status, output, _ = command("faces", BRACKET, "--plot", tmp_path / "faces.png")
    assert status == 0
    assert re.search(r"1 and 2 touch +300.0 +\(0, 0, 5\) +at = \{ z = 5 \}", output)
    assert (tmp_path / "faces.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("contents", "words"),
    [
        (None, "cannot be read"),
        ("", "is empty"),
        ("solid cube\nendsolid\n", "is not a STEP file"),
        (BRACKET.read_text()[:20_000], "is cut short"),
        ("ISO-10303-21;\nrubbish\nEND-ISO-10303-21;\n", "is damaged"),
    ],
    ids=range(5),
)
def test_bad_files(tmp_path, refused, contents, words):
    if contents is not None:
        (tmp_path / "model.step").write_text(contents)
    assert f"model.step: {words}" in refused("faces", tmp_path / "model.step")


def test_surfaces_only(tmp_path, refused):
    with written_to(tmp_path / "sheet.step") as occ:
        occ.addRectangle(0, 0, 0, 10, 10)
    assert "surfaces only" in refused("faces", tmp_path / "sheet.step")


def test_a_loose_body_is_named(tmp_path):
    with written_to(tmp_path / "model.step") as occ:
        cad_models.bracket(occ)
        occ.addBox(30, -5, 6, 10, 10, 10)
    case = gs.read_case(GEOMETRIES / "cad.toml", {"joint.file": str(tmp_path / "model.step")})
    with pytest.raises(gs.InputError, match=r"loose parts: body 5 around \(35, 0, 11\)"):
        gs.assess(case)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("load.faces[1].at.x=61", r"plane x = 61. The nearest are number \d+ around \(60, 0, 0\)"),
        ("supports=[]", r"out of balance.*a force of \(20000, 0, 0\) N"),
        ("joint.unfused[1].bodies=[3, 4]", r"share no face. These bodies do: \[1, 2\]"),
        ("analysis.max_unknowns=2000", "analysis.max_unknowns is 2000"),
    ],
)
def test_bad_cases(refused, change, words):
    assert re.search(words, refused("run", GEOMETRIES / "cad.toml", "--set", change))


def test_a_mesher_that_hangs_is_stopped(command, monkeypatch):
    monkeypatch.setattr(mesher, "LONGEST_MESHING", 0.01)
    status, _, message = command("run", GEOMETRIES / "cad.toml")
    assert status == 1
    assert "cad.toml: the mesher failed: it took over" in message


def test_ctrl_c_ends_a_run_and_its_mesher(tmp_path):
    with subprocess.Popen(
        [*GRADSOLVE, "run", GEOMETRIES / "tube_flange.toml"],
        env={"TMPDIR": str(tmp_path)},
        stderr=subprocess.PIPE,
        text=True,
    ) as run:
        while not (list(tmp_path.iterdir()) and (meshers := psutil.Process(run.pid).children())):
            assert run.poll() is None
            time.sleep(0.01)
        time.sleep(0.05)
        run.send_signal(signal.SIGINT)
        assert run.communicate()[1] == "gradsolve: interrupted\n"
    assert run.returncode == 130
    assert not list(tmp_path.iterdir())
    assert not any(mesher.is_running() for mesher in meshers)


def test_the_users_own_gmsh_session_and_ours_leave_each_other_alone():
    alone = gs.assess(plane_case("cruciform"))
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        gmsh.model.add("mine")
        gmsh.model.occ.addBox(0, 0, 0, 1, 1, 1)
        options = {"Mesh.ElementOrder": 3, "Geometry.ScalingFactor": 10, "Geometry.Tolerance": 0.3}
        for name, value in options.items():
            gmsh.option.setNumber(name, value)
        assert gs.assess(plane_case("cruciform")).sites == alone.sites
        assert gmsh.model.getCurrent() == "mine"
        assert gmsh.model.occ.getEntities(3) == [(3, 1)]
        assert gmsh.option.getNumber("Mesh.ElementOrder") == 3
    finally:
        gmsh.finalize()

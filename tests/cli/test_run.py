"""gradsolve run and gradsolve new."""

import json
import sys

import meshio
import numpy as np
import pytest

import gradsolve as gs
from gradsolve.case.joint import Joint
from tests.helpers import GEOMETRIES, REFERENCE, STORED, plane_result, process

CASE = REFERENCE / "plane" / "cruciform.toml"
TEXT = "# Épaisseur 13 mm, flank 45°\n" + CASE.read_text()


def test_the_table(command):
    status, output, errors = command("run", CASE)
    assert (status, errors) == (0, "")
    assert "plate toe +x +y at (13, 6.5) mm" in output
    assert "198.4 MPa" in output
    assert "882,000 cycles" in output


def test_json_and_set(command):
    case = REFERENCE / "plane" / "unequal-plates-1.toml"
    _, output, _ = command("run", case, "--json", "--set", "joint.weld_leg=14")
    document = json.loads(output, parse_constant=pytest.fail)
    assert document["format"] == 1
    assert document["peak"]["kind"] == "toe"
    assert document["peak"]["effective_stress_range"] == pytest.approx(253.8, rel=0.005)
    ranges = [site["effective_stress_range"] for site in document["sites"]]
    assert ranges == sorted(ranges, reverse=True)


def assert_holds(now, then):
    """Everything stored is still there, under the same keys."""
    if isinstance(then, dict):
        for key in then.keys() - {"version", "convergence", "unknowns", "error_estimate"}:
            assert_holds(now[key], then[key])
    elif isinstance(then, list):
        for one, other in zip(now, then, strict=True):
            assert_holds(one, other)
    else:
        assert now == (pytest.approx(then, rel=0.01) if isinstance(then, float) else then)


@pytest.mark.parametrize("case", sorted(STORED.glob("format-1/run-*.toml")), ids=lambda p: p.stem)
def test_stored_cases_and_results(command, case):
    stored = json.loads(case.with_suffix(".json").read_text())
    now = json.loads(command("run", case, "--json")[1])
    assert now.keys() >= stored.keys()
    assert_holds(now, {key: stored[key] for key in stored.keys() - {"case", "warnings"}})
    assert [each for each in now["warnings"] if "corrosive" not in each] == stored["warnings"]
    assert gs.Case.from_table(stored["case"]).joint.type == now["case"]["joint"]["type"]


@pytest.mark.parametrize(
    ("suffix", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_plots(tmp_path, command, suffix, start):
    assert command("run", CASE, "--plot", tmp_path / f"a.{suffix}")[0] == 0
    assert [path.read_bytes()[: len(start)] for path in tmp_path.iterdir()] == [start]


def test_a_solid_is_drawn_and_written_whole(tmp_path, command):
    case = REFERENCE / "solid" / "longitudinal-stiffener.toml"
    outputs = ("--plot", tmp_path / "a.svg", "--vtu", tmp_path / "a.vtu")
    assert command("run", case, *outputs, "--set", "analysis.tolerance=0.05")[0] == 0
    assert "Along the weld lines" in (tmp_path / "a.svg").read_text()
    grid = meshio.read(tmp_path / "a.vtu")
    assert grid.points.min(axis=0) == pytest.approx(-grid.points.max(axis=0))
    assert grid.point_data["effective_stress_range"].max() == pytest.approx(248.8, rel=0.02)


def test_the_vtu_holds_the_whole_joint(tmp_path):
    plane_result("cruciform").write_vtu(tmp_path / "a.vtu")
    grid = meshio.read(tmp_path / "a.vtu")
    far = np.abs(grid.points[:, 0]) > 45
    assert set(np.sign(grid.points[far, 0])) == {-1, 1}
    assert np.abs(grid.point_data["stress"][far] - [100, 0, 30, 0, 0, 0]).max() < 0.05
    assert grid.point_data["effective_stress_range"].max() == pytest.approx(198.39, rel=0.005)


def test_a_notebook_shows_the_result_and_its_picture():
    result = plane_result("cruciform")
    assert ">198.4</td>" in result._repr_html_()
    assert result.plot()._repr_png_().startswith(b"\x89PNG")


@pytest.mark.parametrize("kind", Joint.types)
def test_each_joint_has_its_commented_case(command, kind):
    path = GEOMETRIES / f"{kind}.toml"
    assert command("new", kind)[1] == path.read_text(encoding="utf-8")
    case = gs.read_case(path)
    assert case.joint.type == kind
    assert gs.Case.from_table(case.to_table()) == case
    if case.joint.dimension == 2:
        assert gs.assess(case).converged is True


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(tmp_path, encoding, line_end):
    (tmp_path / "a.toml").write_bytes(TEXT.replace("\n", line_end).encode(encoding))
    assert gs.read_case(tmp_path / "a.toml") == gs.read_case(CASE)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("weld_leg", "weld_lag", "joint.weld_lag is not a known key. Did you mean 'weld_leg'?"),
        ('"cruciform"', '"crusiform"', "Did you mean 'cruciform'?"),
        ("leg = 8", "leg = 8,5", "Line 6 is 'weld_leg = 8,5'. Write decimals with a point."),
        ("leg = 8", "leg = -8", "joint.weld_leg must be a number from 0.001 to 10000 mm, not -8"),
        ("leg = 8", "leg = nan", "joint.weld_leg must be a number"),
        ("leg = 8", "leg = 1e12", "joint.weld_leg must be a number"),
        ("leg = 8", "leg = true", "joint.weld_leg must be a number"),
        ("leg = 8", "leg = 8\nflank_angle = 95", "joint.flank_angle must be a number from 1 to 89"),
        ("leg = 8", "leg = 8\npenetration = 6", "joint.penetration does not fit"),
        ("leg = 8", 'leg = "8"', "not '8'. Quotes make it text"),
        ("leg = 8", "leg = 8\npenetration = '2.5'", "not '2.5'. Quotes make it text"),
        ("[load]", '[load]\nrepeating = "true"', "not 'true'. Quotes make it text"),
        ("[joint]", 'format = "1"\n[joint]', "Quotes make it text"),
        ("weld_leg = 8", "", "joint.weld_leg is missing"),
        ("membrane", "torsion", "load.torsion does not apply"),
        ("[joint]", "format = 2\n[joint]", "has format 2"),
    ],
)
def test_bad_cases(tmp_path, refused, old, new, words):
    (tmp_path / "bad.toml").write_text(TEXT.replace(old, new), encoding="utf-8")
    message = refused("run", tmp_path / "bad.toml", "--plot", tmp_path / "a.png")
    assert "bad.toml: " in message
    assert words in message
    assert [path.name for path in tmp_path.iterdir()] == ["bad.toml"]


def test_bad_options(tmp_path, refused):
    assert "does not fit" in refused("run", GEOMETRIES / "lap.toml", "--set", "joint.weld_leg=9")
    assert "KEY=VALUE" in refused("run", CASE, "--set", "weld_leg")
    assert "must end in .png" in refused("run", CASE, "--plot", "a.bmp")
    assert "there is no folder" in refused("run", CASE, "--vtu", tmp_path / "no" / "a.vtu")
    assert "cannot be read" in refused("run", tmp_path / "missing.toml")
    assert "Did you mean 'tee'?" in refused("new", "te")
    slender = ("--set", "joint.thickness=0.001", "--set", "joint.overlap=9000")
    assert "slender" in refused(
        "run", GEOMETRIES / "lap.toml", *slender, "--set", "joint.weld_leg=0.001"
    )


@pytest.mark.parametrize(
    "words", [["--help"], ["new", "tee"], ["run", str(CASE), "--set", "joint.weld_leg=-1"]]
)
def test_light_commands_import_nothing_heavy(words):
    lines = process(sys.executable, "-X", "importtime", "-m", "gradsolve", *words).stderr
    imported = {line.rpartition("|")[2].strip().split(".")[0] for line in lines.splitlines()}
    assert "gradsolve" in imported
    assert not imported & {"numba", "gmsh", "skfem", "matplotlib", "scipy", "numpy"}

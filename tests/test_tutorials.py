"""The tutorials run, their pages show what they print, and their decisions follow from it."""

import re
import runpy
from dataclasses import replace
from pathlib import Path

import jupytext
import pytest

import gradsolve as gs
from scripts.tutorials import PAGES, SCRIPTS, page_of
from tests.helpers import ROOT, peak

OUTPUT = re.compile(r"(?s)```text\n(.*?)```")
NUMBER = re.compile(r"\d+(?:\.\d+)?(?:e[-+]\d+)?")


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Run a tutorial, and hold its page to it. Returns its variables."""
    monkeypatch.chdir(tmp_path)

    def variables_of(name):
        page, variables = page_of(next(each for each in SCRIPTS if each.stem == name))
        stored = (PAGES / f"{name}.md").read_text(encoding="utf-8")
        assert OUTPUT.sub("", page) == OUTPUT.sub("", stored), "run make tutorials"
        assert not re.search(r'\.plot\(".*\n(?!```)', page), "a notebook shows a cell's last line"
        # Another release of gmsh gives another mesh, so the figures may differ a little.
        now, shown = (OUTPUT.findall(each)[-1] for each in (page, stored))
        assert NUMBER.sub("", now) == NUMBER.sub("", shown)
        figures = [list(map(float, NUMBER.findall(each))) for each in (now, shown)]
        assert figures[0] == pytest.approx(figures[1], rel=0.03)
        return variables

    return variables_of


@pytest.mark.parametrize("script", SCRIPTS, ids=lambda script: script.stem)
def test_a_page_has_the_code_of_its_script(script):
    stored = (PAGES / f"{script.stem}.md").read_text(encoding="utf-8")
    cells = [x.source.strip() for x in jupytext.read(script).cells if x.cell_type == "code"]
    assert re.findall(r"(?s)```py\n(.*?)\n```", stored) == cells, "run make tutorials"


def test_the_cruciform_joint(run):
    found = run("cruciform")
    assert peak(found["result"]) == pytest.approx(0.4 * 438.61, rel=0.002)  # unequal-plates-1
    assert (found["result"].peak.kind, found["result"].passed) == ("root", False)
    assert 13 < found["crossing"].value < 14 < found["lasting"].value
    assert (found["through"].peak.kind, found["through"].passed) == ("toe", True)


@pytest.mark.validation
def test_from_cad_to_a_report(run):
    found = run("cad_to_report")
    plain, through = found["plain"], found["through"]
    assert [site.feature for site in plain.sites[:2]] == ["toe", "root"]
    assert not plain.passed
    assert 1.15 < through.safety_factor < 1.35
    assert "PASS" in Path("arm.html").read_text(encoding="utf-8")


def test_a_result_under_a_history(run):
    """CalculiX's coarse result has the life of the same joint, meshed and solved by gradsolve."""
    found = run("own_result")
    tee = gs.Tee(thickness=12, attachment_thickness=10, weld_leg=7, penetration="full")
    columns = {"membrane": "Axial", "bending": "Bending"}
    load = replace(found["load"], columns=columns, scales=dict.fromkeys(columns, 0.206))
    ours = gs.assess(tee, load, design=found["design"])
    assert found["result"].life.design == pytest.approx(ours.life.design, rel=0.01)
    assert found["result"].warning_codes == ("out-of-phase", "life-above-band")
    assert 4400 * 60 < found["result"].damage.passes_to_failure < load.passes


@pytest.mark.validation
def test_from_a_shell_deck_to_the_leg(run):
    found = run("shell_model")
    assert (found["drawn"].conclusive, found["drawn"].passed) == (True, False)
    assert "thin-tests-below-band" not in found["drawn"].warning_codes  # its peak is at a corner
    assert [row["passed"] for row in found["legs"].rows] == [False, True, True, True]


def test_a_model_and_an_equivalent_stress(run):
    found = run("own_model")
    by_stress, by_strain = found["by_stress"], found["by_strain"]
    assert peak(by_stress) == pytest.approx(0.4 * 438.61, rel=0.005)  # unequal-plates-1
    assert by_strain.peak.position == by_stress.peak.position == (7, 7)
    assert found["unfitted"].life.design > 1.5 * by_strain.life.design


@pytest.mark.validation
def test_which_tolerance_to_tighten(run):
    found = run("tolerances")
    assert found["shapes"].sobol_indices[0].keys == ("joint.offset",)
    gains = found["gains"]
    assert gains["joint.offset"] > 2 * max(gains["joint.weld_leg"], gains["joint.flank_angle"])
    assert (found["whole"].passed, found["aligned"].passed) == (False, True)


def test_the_theorys_plot(tmp_path, monkeypatch):
    """Williams' exponent at 135°, and the independent value of cruciform-full-penetration."""
    monkeypatch.chdir(tmp_path)
    found = runpy.run_path(str(ROOT / "examples" / "refinement.py"))
    assert found["elastic"][-1] / found["elastic"][-2] == pytest.approx(2**0.3264, rel=0.002)
    assert found["effective"][4:] == pytest.approx(198.64, rel=0.005)

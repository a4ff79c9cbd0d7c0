"""Each warning has a code, in every kind of result, and an entry in the manual."""

import json
import re
import shutil
from dataclasses import replace
from typing import get_args

import pytest

import gradsolve as gs
from gradsolve.messages import Code, severity
from tests.helpers import GEOMETRIES, ROOT, STORED, plane_case, plane_result

CODES = list(get_args(Code))
ROOT_FIRST = GEOMETRIES / "load_carrying_cruciform.toml"


def test_the_manual_has_an_entry_for_each_code_and_for_no_other():
    text = (ROOT / "docs" / "messages.md").read_text(encoding="utf-8")
    assert sorted(re.findall(r"(?m)^### (.*)\n\n[^#]", text)) == sorted(CODES)
    voiding = re.findall(r"(?m)^### (.*)\n\n\*\*Inconclusive", text)
    assert voiding == [code for code in CODES if severity(code) == "inconclusive"]


def test_each_code_is_used():
    files = (path for path in (ROOT / "gradsolve").rglob("*.py") if path.name != "messages.py")
    source = "".join(path.read_text(encoding="utf-8") for path in files)
    assert [code for code in CODES if f'"{code}",' not in source] == []


@pytest.mark.parametrize(
    ("changes", "code", "words"),
    [
        ({"load__membrane": 0}, "zero-load", "is zero"),
        ({"load__membrane": 10}, "life-above-band", "above 5·10⁶"),
        ({"load__membrane": 900}, "life-below-band", "below 10⁴"),
        ({"load__cycles": 1e8}, "required-life-outside-band", "load.cycles"),
        ({"load__shear": 120}, "shear-along-weld", "mode III"),
        ({"joint__thickness": 2}, "thickness-outside-band", "3 to 100 mm"),
        ({"joint__toe_radius": 1}, "toe-radius-gain", "with a radius"),
        ({"material__length": 0.3}, "curve-not-calibrated", "c = 0.3"),
        ({"design__toe_treatment": "hfmi"}, "treatment-stress-ratio", "R ≤ 0.15"),
        ({"analysis__tolerance": 1e-5, "analysis__max_unknowns": 9000}, "not-converged", "has not"),
    ],
)
def test_a_code_stands_beside_its_own_text(changes, code, words):
    result = gs.assess(plane_case("cruciform", **changes))
    assert words in dict(zip(result.warning_codes, result.warnings, strict=True))[code]


@pytest.mark.parametrize(
    ("words", "code"),
    [
        (("run", ROOT_FIRST), "root-tests-below-band"),
        (("run", GEOMETRIES / "cruciform.frd", "--units", "cm", "--no-refine"), "mesh-too-coarse"),
        (("compare", GEOMETRIES / "lap.toml", "--methods", "nominal"), "bending-not-seen"),
        (("calibrate", "few.csv", "--length", "0.2"), "few-failures"),
        (("weld-group", "thin.toml"), "weld-too-thin"),
    ],
)
def test_json_text_and_report_have_the_code(words, code, command, in_clone):
    tests = "".join(f"geometries/lap.toml,{x},{3e10 / x**3 + 1e5}\n" for x in (20, 30, 40, 50))
    (in_clone / "few.csv").write_text(f"case,load_range,cycles\n{tests}")
    (in_clone / "thin.toml").write_text(
        "welds = [{ radius = 50, throat = 2 }]\nloads = [{ force = [0, 0, 1000] }]\n"
        "design = { ultimate_strength = 360 }"
    )
    found = json.loads(command(*words, "--json", "--report", "a.html")[1])
    text = dict(zip(found["warning_codes"], found["warnings"], strict=True))[code]
    assert code not in text
    assert f"Warning: {text} [{code}]" in " ".join(command(*words)[1].split())
    assert f"[{code}]</p>" in (in_clone / "a.html").read_text(encoding="utf-8")


def test_the_rows_of_a_comparison_and_of_a_sweep_have_codes():
    case = gs.read_case(GEOMETRIES / "lap.toml", {"joint.thickness": 30})
    row = next(x for x in gs.compare(case, methods=["nominal"]).rows if x.kind == "toe")
    assert row.warning_codes == ("bending-not-seen", "thickness-factor-missing")
    swept = gs.sweep(gs.read_case(ROOT_FIRST), {"load.membrane": [10, 1e9]})
    codes = [row["warning_codes"] for row in swept.rows]
    assert codes == ["root-tests-below-band life-above-band", ""]
    assert f"[{codes[0]}]" in " ".join(str(swept).split())


def test_rows_that_were_stored_without_codes_have_none(tmp_path):
    for path in (STORED / "format-1").glob("sweep*"):
        shutil.copy(path, tmp_path)
    case = gs.read_case(tmp_path / "sweep.toml")
    swept = gs.sweep(case, {"joint.weld_leg": [12, 14]}, out=tmp_path / "sweep.csv")
    assert [row["warning_codes"] for row in swept.rows] == [None, "root-tests-below-band"]
    assert "None" not in str(swept)


def test_warnings_stay_plain_text_for_programs_that_know_no_codes():
    result = plane_result("unequal-plates-1")
    assert {type(each) for each in result.warnings} == {str}
    assert "Warning: Mine." in str(replace(result, warnings=(*result.warnings, "Mine.")))

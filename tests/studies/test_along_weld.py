"""Many profiles along one weld."""

import csv
import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import gradsolve as gs
from gradsolve.studies.study import Study
from gradsolve.studies.sweep import points_of
from tests.helpers import peak
from tests.scan_models import scan_of

DEPTHS = (0.1, 0.4, 0.2)
JOINTS = [
    gs.Butt(thickness=10, cap_width=16, cap_height=2, sides=1, undercut_depth=x, toe_radius=0.5)
    for x in DEPTHS
]
PROFILES = [scan_of(joint, step=0.05) for joint in JOINTS]


@cache
def truths():
    return [peak(gs.assess(joint, gs.Load(membrane=100))) for joint in JOINTS]


def case_file(folder, top, more=""):
    text = (
        f'[joint]\ntype = "scanned"\nthickness = 10\ntop = "{top}"\n{more}[load]\nmembrane = 100\n'
    )
    (folder / "case.toml").write_text(text, encoding="utf-8")
    return folder / "case.toml"


def in_a_folder(tmp_path, profiles=PROFILES):
    (tmp_path / "top").mkdir(exist_ok=True)
    for number, points in zip((2, 10, 11), profiles, strict=True):
        np.savetxt(tmp_path / "top" / f"scan {number}.txt", points)
    return gs.read_case(case_file(tmp_path, "top"))


def test_run_gives_the_worst_profile_and_the_distribution(tmp_path, command):
    rows = np.vstack([np.c_[x, np.full(len(x), 2.5 * k)] for k, x in enumerate(PROFILES)])
    np.savetxt(tmp_path / "top.csv", rows, delimiter=",", header="x,y,z")
    report = tmp_path / "weld.html"
    status, output, _ = command("run", case_file(tmp_path, "top.csv"), "--json", "--report", report)
    found = json.loads(output)
    assert (status, found["worst_profile"]) == (0, 2)
    assert [row["along_weld"] for row in found["rows"]] == [0, 2.5, 5]
    assert [x["effective_stress_range"] for x in found["rows"]] == pytest.approx(
        truths(), rel=0.004
    )
    assert found["peak"]["effective_stress_range"] == pytest.approx(
        found["distribution"]["maximum"]
    )
    assert found["distribution"]["median"] == pytest.approx(truths()[2], rel=0.004)
    assert "2 of 3, at 2.5 along the weld" in report.read_text(encoding="utf-8")


def test_a_folder_is_sent_to_any_executor_and_a_bad_profile_is_not_lost(tmp_path):
    case = in_a_folder(tmp_path, [*PROFILES[:2], PROFILES[2] + 50])
    with ThreadPoolExecutor(1) as executor:
        found = gs.sweep(case, executor=executor, out=tmp_path / "weld.csv")
    rows = list(
        csv.DictReader((tmp_path / "weld.csv").read_text(encoding="utf-8-sig").splitlines())
    )
    assert [row["along_weld"] for row in rows] == ["scan 2.txt", "scan 10.txt", "scan 11.txt"]
    assert [row["status"] for row in rows] == ["ok", "ok", "failed"]
    assert peak(found.worst) == pytest.approx(truths()[1], rel=0.004)
    assert "1 of 3 profiles have no result" in str(found)


def test_one_profile_must_be_chosen_for_assess(tmp_path):
    case = in_a_folder(tmp_path)
    with pytest.raises(gs.InputError, match=r"3 profiles\. Choose one with joint\.profile"):
        gs.assess(case)
    chosen = gs.read_case(tmp_path / "case.toml", {"joint.profile": 3})
    result = gs.assess(chosen)
    assert peak(result) == pytest.approx(truths()[2], rel=0.004)
    first = gs.assess(replace(result.case.joint, profile=1), chosen.load)
    assert peak(first) == pytest.approx(truths()[0], rel=0.004)
    with pytest.raises(gs.InputError, match="must be at most 3"):
        gs.assess(gs.read_case(tmp_path / "case.toml", {"joint.profile": 4}))


def test_another_key_is_varied_at_every_profile(tmp_path):
    points = points_of(in_a_folder(tmp_path), {"load.bending": [0, 50]}, None, None, 0)
    assert (points.count, points[5]) == (6, {"load.bending": 50, "joint.profile": 3})


def test_a_changed_profile_makes_it_another_study(tmp_path):
    def fingerprint(case):
        return Study(case, points_of(case, None, None, None, 0), (), tmp_path).fingerprint()

    before = fingerprint(in_a_folder(tmp_path))
    assert fingerprint(in_a_folder(tmp_path)) == before
    assert fingerprint(in_a_folder(tmp_path, PROFILES[::-1])) != before


def test_the_two_faces_must_have_the_same_profiles():
    top, bottom = (
        np.vstack([np.c_[PROFILES[0] * [1, side], np.full(len(PROFILES[0]), z)] for z in places])
        for side, places in ((1, (0, 1, 2)), (-1, (0, 1)))
    )
    joint = gs.Scanned(thickness=10, top=top, bottom=bottom, profile=1)
    with pytest.raises(gs.InputError, match=r"3 profiles and joint\.bottom has 2"):
        gs.assess(joint, gs.Load(membrane=100))


def test_a_row_does_not_depend_on_the_rows_that_its_worker_solved_before(tmp_path):
    found = gs.sweep(in_a_folder(tmp_path), workers=1)
    assert found.rows[1]["effective_stress_range"] == pytest.approx(peak(found.worst), rel=1e-7)

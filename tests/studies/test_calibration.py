"""Calibration from seeded, synthetic tests."""

import json
import shutil

import numpy as np
import pytest

import gradsolve as gs
from tests.helpers import GEOMETRIES, peak, plane_case

LENGTH, MEDIAN, SLOPE, SCATTER = 0.12, 90, 3.5, 0.08
SERIES = [
    ("cruciform", 4, 3),
    ("cruciform", 80, 60),
    ("load_carrying_cruciform", 60, 12),
    ("load_carrying_cruciform", 5, 2),
]


@pytest.fixture
def folder(tmp_path):
    for name in ("cruciform", "load_carrying_cruciform"):
        shutil.copy(GEOMETRIES / f"{name}.toml", tmp_path)
    return tmp_path


def test_a_known_length_and_curve_are_recovered(folder, command):
    chance, lines = (
        np.random.default_rng(0),
        ["Case;joint.thickness;joint.weld_leg;Load range;Cycles;Run-out"],
    )
    for name, thickness, leg in SERIES:
        keys = {"joint.thickness": thickness, "joint.weld_leg": leg, "load.membrane": 1}
        unit = peak(
            gs.assess(gs.read_case(folder / f"{name}.toml", keys | {"material.length": LENGTH}))
        )
        for effective in np.geomspace(55, 200, 20):
            life = 2e6 * (MEDIAN / effective) ** SLOPE * 10 ** chance.normal(0, SCATTER)
            size, ran_out = f"{effective / unit:.4f}".replace(".", ","), "yes" * bool(life > 5e6)
            lines.append(f"{name}.toml;{thickness};{leg};{size};{min(life, 5e6):.0f};{ran_out}")
    (folder / "tests.csv").write_text("\n".join(lines))
    outputs = ("--plot", folder / "a.svg", "--report", folder / "a.html")
    found = json.loads(command("calibrate", folder / "tests.csv", "--json", *outputs)[1])

    low, high = found["length_interval"]
    assert LENGTH / 1.6 < low < LENGTH < high < LENGTH * 1.6
    assert {(test["kind"], test["run_out"]) for test in found["tests"]} == {
        (kind, x) for kind in ("toe", "root") for x in (True, False)
    }
    assert found["curve"]["slope"] == pytest.approx(SLOPE, rel=0.05)
    assert found["scatter_index"] == pytest.approx(10 ** (4 * SCATTER / SLOPE), rel=0.05)
    assert "run-out" in (folder / "a.svg").read_text()

    # With c known, the curve is the true one; and what is printed goes into a case as it is.
    text = command("calibrate", folder / "tests.csv", "--length", LENGTH, "--slope", SLOPE)[1]
    joint = (folder / "cruciform.toml").read_text().partition("[material]")[0]
    (folder / "fitted.toml").write_text(joint + text[text.index("[material]") :])
    case = gs.read_case(folder / "fitted.toml")
    assert case.curve.median_range == pytest.approx(MEDIAN, rel=0.015)
    assert case.curve.design_range == pytest.approx(MEDIAN / 10 ** (2 * SCATTER / SLOPE), rel=0.025)
    assert not gs.assess(case).warnings


def test_one_joint_cannot_identify_the_length():
    points = [(100, 3e6), (120, 1.4e6), (150, 9e5), (200, 3e5), (250, 2e5)]
    rows = [
        {"case": plane_case("cruciform"), "load_range": size, "cycles": life}
        for size, life in points
    ]
    found = gs.calibrate(rows)
    assert (found.identified, found.length, found.length_interval) == (False, 0.2, None)
    assert "cannot identify c" in found.warnings[0]
    slope, _ = np.polyfit(*np.log10(points).T, 1)
    assert found.curve.slope == pytest.approx(-slope)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("cruciform.toml,abc,1e6,no,", "line 3, column 'load_range': must be a number"),
        ("cruciform.toml,100,-5,no,", "line 3, column 'cycles': must be a number from"),
        ("cruciform.toml,100,1e6,maybe,", "line 3, column 'run_out': must be yes or no"),
        ("missing.toml,100,1e6,no,", "line 3, column 'case':"),
        ("cruciform.toml,100,1e6,no,-1", "line 3, column 'joint.thickness': must be a number"),
        ("cruciform.toml,100,1e6,no,", "at least 5 tests that broke, not 2"),
    ],
)
def test_a_bad_table_names_its_row_and_column(folder, refused, row, words):
    (folder / "t.csv").write_text(
        f"case,load_range,cycles,run_out,joint.thickness\ncruciform.toml,90,2e6,no,\n{row}\n"
    )
    assert words in refused("calibrate", folder / "t.csv")


def with_column(folder, heading, value, cycles="cycles", unit=1):
    points = [(100, 3e6), (120, 1.4e6), (150, 9e5), (200, 3e5)]
    rows = (f"cruciform.toml,{size},{life / unit},{value}\n" for size, life in points)
    (folder / "t.csv").write_text(f"case,load_range,{cycles},{heading}\n" + "".join(rows))
    return "calibrate", folder / "t.csv", "--length", 0.2


@pytest.mark.parametrize(
    ("heading", "value", "words"),
    [
        ("thickness", 25, "Did you mean joint.thickness?"),
        ("jiont.thickness", 25, "Did you mean joint.thickness?"),
        ("Penetration", "full", "Did you mean joint.penetration?"),
        ("Blechdicke", 25, "'Blechdicke' of numbers is not used"),
        ("Censored", "no", "Did you mean run_out?"),
    ],
)
def test_a_column_that_could_matter_is_refused(folder, command, refused, heading, value, words):
    call = with_column(folder, heading, value)
    assert words in refused(*call)
    found = json.loads(command(*call, "--ignore-column", heading, "--json")[1])
    assert found["columns"] == {"used": ["case", "load_range", "cycles"], "ignored": [heading]}


def test_the_headings_of_tests_are_honoured_or_refused(folder, command, refused):
    plain = json.loads(command(*with_column(folder, "Specimen no.", 7), "--json")[1])
    call = with_column(folder, "Note", "", "cycles [millions]", 1e6)
    (folder / "t.csv").write_text((folder / "t.csv").read_text() + "Mean,142.5,1.4\n")
    assert json.loads(command(*call, "--json")[1])["curve"] == pytest.approx(plain["curve"])
    assert "not applied to a key" in refused(*with_column(folder, "joint.thickness [in]", 1))
    assert "not understood" in refused(*with_column(folder, "Note", "", "cycles (log)"))

"""Sweeps: their values, their failures, and their ways to run."""

import csv
import json
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import cache

import numpy as np
import pytest

import gradsolve as gs
from gradsolve.studies import row as one_point
from gradsolve.studies.points import hypercube
from tests import cad_models
from tests.helpers import GRADSOLVE, REFERENCE, STORED, peak, plane_case, process

CASE = REFERENCE / "plane" / "unequal-plates-2.toml"
LEGS = ("--vary", "joint.weld_leg=6:9.9:40")


def table(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="module")
def legs(tmp_path_factory):
    path = tmp_path_factory.mktemp("sweep") / "s.csv"
    done = process(*GRADSOLVE, "sweep", CASE, *LEGS, "--out", path, check=True)
    assert not done.stderr
    assert list(path.parent.iterdir()) == [path]
    return table(path)


def test_the_reference_sweep_is_right_and_smooth(legs):
    assert list(legs[0])[:3] == ["joint.weld_leg", "effective_stress_range", "kind"]
    assert [row["joint.weld_leg"] for row in legs] == [f"{6 + k / 10:.1f}" for k in range(40)]
    values = np.array([float(row["effective_stress_range"]) for row in legs])
    assert values[[0, -1]] == pytest.approx([463.5, 341.8], rel=0.002)
    assert (legs[-1]["kind"], {row["status"] for row in legs}) == ("root", {"ok"})
    assert np.abs(np.diff(values, 2)).max() < 0.2 * -np.diff(values).max()


@pytest.mark.usefixtures("shared_solids")
def test_a_solids_row_does_not_depend_on_what_its_worker_meshed_before():
    case = gs.read_case(REFERENCE / "solid" / "longitudinal-stiffener.toml")
    first, _, again = gs.sweep(case, {"joint.weld_leg": [5, 6, 5]}, workers=1).rows
    assert first == again
    alone = gs.assess(case).peak.effective_stress_range
    assert first["effective_stress_range"] == pytest.approx(alone, rel=1e-6)


def test_a_killed_sweep_goes_on_and_keeps_other_studies_out(tmp_path, legs, command):
    words = ("sweep", CASE, *LEGS, "--out", tmp_path / "s.csv")
    with subprocess.Popen([*GRADSOLVE, *map(str, words)]) as run:
        while sum(len(path.read_bytes().splitlines()) for path in tmp_path.iterdir()) < 6:
            assert run.poll() is None
            time.sleep(0.02)
        run.kill()
    (journal,) = tmp_path.iterdir()
    # A marked row shows that it is not solved again. The last line is torn.
    journal.write_bytes(
        journal.read_bytes().replace(b'"reason": ""', b'"reason": "kept"', 1) + b'{"poi'
    )

    assert (
        command(
            *words[:2], "--vary", "joint.weld_leg=6:9.9:2", *words[4:], "--set", "load.membrane=50"
        )[0]
        == 0
    )
    assert float(table(tmp_path / "s.csv")[0]["worst_root"]) == pytest.approx(463.48 / 2, rel=0.002)
    assert command(*words)[0] == 0
    rows = table(tmp_path / "s.csv")
    assert [row["reason"] for row in rows].count("kept") == 1
    assert [row | {"reason": ""} for row in rows] == legs
    assert not journal.exists()


def test_a_terminal_shows_progress_and_ctrl_c_keeps_the_rows(tmp_path):
    (ours, theirs), shown = os.openpty(), b""
    words = ("sweep", CASE, "--vary", "joint.weld_leg=6:9:5000", "--out", tmp_path / "s.csv")
    with subprocess.Popen([*GRADSOLVE, *words], stderr=theirs, start_new_session=True) as run:
        os.close(theirs)
        while not re.search(rb"\[[#-]+\] \d+ of 5000, \d+:\d\d left", shown):
            shown += os.read(ours, 1000)
        os.killpg(run.pid, signal.SIGINT)
    os.close(ours)
    (journal,) = tmp_path.iterdir()
    assert run.returncode == 130
    assert {json.loads(line)["row"]["status"] for line in journal.read_text().splitlines()[1:]} == {
        "ok"
    }


def test_a_stored_unfinished_sweep_goes_on(tmp_path, command):
    for path in STORED.glob("format-1/sweep.*"):
        shutil.copy(path, tmp_path)
    words = ("--vary", "joint.weld_leg=12,14", "--out", tmp_path / "sweep.csv")
    assert command("sweep", tmp_path / "sweep.toml", *words)[0] == 0
    assert not list(tmp_path.glob("*.unfinished"))
    found = [
        float(row[name])
        for row in table(tmp_path / "sweep.csv")
        for name in ("worst_toe", "worst_root")
    ]
    assert found == pytest.approx([273.3, 280.5, 253.8, 251.6], rel=0.002)


def test_dask_gives_the_same_rows_and_needs_no_shared_disk(tmp_path, legs, command):
    from distributed import Client

    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    address, local = (
        f"tcp://127.0.0.1:{port}",
        ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"),
    )
    programs = [
        ("scheduler", "--port", str(port)),
        *[("worker", address, "--nthreads", "1", "--no-nanny")] * 2,
    ]
    with ExitStack() as stack:
        started = []
        for words in programs:
            quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
            started.append(
                stack.enter_context(
                    subprocess.Popen(
                        [sys.executable, "-m", "dask", *words, *local], cwd=tmp_path, **quiet
                    )
                )
            )
            stack.callback(started[-1].kill)
        client = stack.enter_context(Client(address, timeout=120, set_as_default=False))
        client.wait_for_workers(2, timeout=120)
        out = tmp_path / "s.csv"
        with subprocess.Popen(
            [*GRADSOLVE, "sweep", CASE, *LEGS, "--out", out, "--scheduler", address]
        ) as run:
            while (
                run.poll() is None
                and sum(path.stat().st_size for path in tmp_path.glob("*.unfinished")) < 2000
            ):
                time.sleep(0.02)
            started[-1].kill()  # a lost worker
        assert run.returncode == 0
        assert table(out) == legs

        # The model is gone from the disk by the time that a worker gets its point.
        with cad_models.written_to(tmp_path / "joint.brep") as occ:
            cad_models.extruded_cruciform(occ)

        class Apart:
            def submit(self, *call):
                (tmp_path / "joint.brep").unlink()
                return client.get_executor(pure=False).submit(*call)

        case = gs.Case(
            joint=gs.Cad(file=tmp_path / "joint.brep", unfused=[{"bodies": (1, 2)}]),
            load=gs.Load(faces={"at": {"x": 60}, "pressure": -100}),
            supports=[
                {"at": at, "type": "symmetry"} for at in ({"x": 0}, {"y": 0}, {"z": 0}, {"z": 6})
            ],
        )
        rows = gs.sweep(case, {"load.faces[1].pressure": [-100, -50]}, executor=Apart()).rows
        assert [row["effective_stress_range"] for row in rows] == pytest.approx(
            [438.61, 219.3], rel=0.01
        )


def test_a_grid_with_an_invalid_point_and_classical_methods(tmp_path, command):
    vary = (
        "--vary",
        "joint.penetration=2,3,-1",
        "--vary",
        "load.membrane=100,50",
        "--methods",
        "nsif",
    )
    case = REFERENCE / "plane" / "unequal-plates-1.toml"
    status, output, _ = command("sweep", case, *vary, "--json", "--plot", tmp_path / "a.svg")
    rows = json.loads(output)["rows"]
    assert status == 1
    assert [row["status"] for row in rows] == ["ok"] * 4 + ["failed"] * 2
    assert "joint.penetration must be a number" in rows[-1]["reason"]
    assert [(row["worst_toe"], row["worst_root"]) for row in rows[:4:2]] == [
        pytest.approx(pair, rel=0.002) for pair in ((315.1, 316.6), (272.4, 269.9))
    ]
    assert rows[1]["nsif"] == pytest.approx(rows[0]["nsif"] / 2)
    assert rows[0]["nsif"] == pytest.approx(315.1 * 0.2**0.3264 / 0.43856, rel=0.03)
    assert "The root governs" in (tmp_path / "a.svg").read_text()


def test_points_that_differ_in_load_size_share_one_solution(monkeypatch):
    monkeypatch.setattr(one_point, "_solved", cache(one_point._solved.__wrapped__))
    cases = [
        plane_case("lap", load={"membrane": 3 * x, "bending": x, "cycles": x}) for x in (7, 11, 30)
    ]
    rows = [one_point.row_of(case, ()) for case in cases]
    assert one_point._solved.cache_info().misses == 1
    direct = gs.assess(cases[1])
    assert (rows[1]["effective_stress_range"], rows[1]["utilisation"]) == pytest.approx(
        (peak(direct), direct.utilisation)
    )


@pytest.mark.parametrize("heading", ["Weld leg", "jiont.weld_leg", "joint_weld_leg", "Leg [mm]"])
def test_a_column_that_is_nearly_a_key_is_refused(tmp_path, refused, heading):
    (tmp_path / "c.csv").write_text(f"joint.thickness,{heading}\n14,9\n")
    assert "Did you mean joint.weld_leg?" in refused("sweep", CASE, "--cases", tmp_path / "c.csv")


def test_a_sweep_lists_the_columns_of_its_tables(tmp_path, command):
    (tmp_path / "c.csv").write_text("No.,load.history,Leg\n1,h.csv,9\n")
    (tmp_path / "h.csv").write_text("time,membrane\n0,0\n1,100\n")
    (tmp_path / "a.toml").write_text(CASE.read_text().partition("[load]")[0] + "[load]")
    words = ("--cases", tmp_path / "c.csv", "--ignore-column", "Leg", "--json")
    found = json.loads(command("sweep", tmp_path / "a.toml", *words)[1])
    assert found["columns"] == {"used": ["load.history"], "ignored": ["No.", "Leg"]}
    assert found["rows"][0]["input_notes"] == "Columns used: membrane. Ignored: time."


def test_rows_of_a_table_keep_their_text_as_text(tmp_path, command):
    (tmp_path / "c.csv").write_text("Name;Joint.Weld_Leg;joint.penetration\n=1+1;9,9;\nB;6;full\n")
    words = ("--cases", tmp_path / "c.csv", "--out", tmp_path / "s.csv", "--set", "load.cycles=1e5")
    assert command("sweep", CASE, *words, "--check", "--plot", tmp_path / "a.png")[0] == 0
    first, second = table(tmp_path / "s.csv")
    assert (first["name"], first["passed"], second["worst_root"]) == ("'=1+1", "true", "")
    assert float(first["worst_root"]) == pytest.approx(341.8, rel=0.002)
    assert command("sweep", CASE, "--vary", "load.cycles=1e3,1e6", "--check")[0] == 3


def test_a_hypercube_is_seeded_and_uses_each_part_once():
    ranges = {"joint.weld_leg": (6, 10), "joint.flank_angle": (30, 50)}
    first, same, other = (
        np.array([*map(hypercube(ranges, 20, x).at, range(20))]) for x in (1, 1, 2)
    )
    assert (first == same).all()
    assert (first != other).all()
    assert (np.arange(20) == np.sort((first - [6, 30]) // [0.2, 1], axis=0).T).all()
    with ThreadPoolExecutor(1) as executor:
        found = gs.sweep(plane_case("cruciform"), ranges, samples=3, executor=executor)
    assert [row["status"] for row in found.rows] == ["ok"] * 3
    assert len(found.plot().axes) == 4


def test_a_crash_and_a_hang_cost_only_their_own_points():
    parent = os.getpid()

    class Unlucky(gs.Cruciform):
        def shape(self, load, length):
            if os.getpid() != parent:
                {7: os.abort, 8: lambda: time.sleep(1000)}.get(self.weld_leg, int)()
            return super().shape(load, length)

    case = gs.Case(joint=Unlucky(**vars(plane_case("cruciform").joint)), load={"membrane": 100})
    gs.assess(case)  # so that no worker spends its time on compiling
    rows = gs.sweep(case, {"joint.weld_leg": [6, 7, 8, 9]}, timeout=15).rows
    assert [row["status"] for row in rows] == ["ok", "failed", "failed", "ok"]
    assert "crashed" in rows[1]["reason"]
    assert "timeout of 15 s" in rows[2]["reason"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["joint.weld_lag=6:9:3"], "Did you mean 'weld_leg'?"),
        (["joint.weld_leg=6:9"], "takes 3 numbers"),
        (["joint.weld_leg=6:nan:3"], "takes 3 numbers"),
        (["joint.weld_leg=6:9:0"], "whole count"),
        (["joint.weld_leg=6,5:9:3"], "decimal points"),
        (["joint.weld_leg=a,b"], "no point of the sweep is valid"),
        (["joint.weld_leg=6:9:1e12"], "the limit is 1,000,000"),
        (["joint.weld_leg=6:9:2000", "--vary", "joint.thickness=9:20:2000"], "the limit is"),
        (["joint.weld_leg=6,7", "--vary", "joint.weld_leg=8"], "varied twice"),
        (["joint.weld_leg=6,7", "--methods", "hotspot_linear"], "Did you mean 'hot_spot_linear'?"),
    ],
)
def test_bad_sweeps_are_refused_before_any_work(tmp_path, refused, words, message):
    assert message in refused("sweep", CASE, "--out", tmp_path / "s.csv", "--vary", *words)
    assert not list(tmp_path.iterdir())


def test_the_search_for_the_crossover_and_for_a_life(command):
    case = plane_case("unequal-plates-1")
    found = gs.search(case, "joint.weld_leg", (8, 18))
    assert found.value == pytest.approx(13.5, abs=0.15)
    assert found.solves <= 8
    assert "The toe governs, not the root, above" in str(found)
    assert 2 < gs.search(case, "joint.penetration", (1, 4)).value < 3

    life = 2e6 * (151 / 280.5) ** 3
    found = gs.search(case, "joint.weld_leg", (6, 20), life=life)
    assert found.value == pytest.approx(12, abs=0.06)
    assert found.result.life.design >= life
    status, output, _ = command("search", CASE, "--vary", "joint.weld_leg=6:8")
    assert status == 1
    assert "no answer" in output

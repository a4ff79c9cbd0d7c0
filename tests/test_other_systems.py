"""What Windows and macOS do otherwise, as far as it can be shown on Linux."""

import os
import pickle
import sys
import tomllib
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numpy as np
import pytest
from packaging.requirements import Requirement

import gradsolve as gs
from gradsolve.linalg import ordering
from gradsolve.refinement import limits
from gradsolve.studies.pool import WorkerPool
from tests.helpers import GEOMETRIES, ROOT, peak, process
from tests.meshes import box, pulled


@pytest.mark.parametrize(
    ("system", "python", "expected"),
    [
        ("win32", "3.11", {"cvxopt", "psutil"}),
        ("darwin", "3.13", {"pymetis"}),
        ("linux", "3.13", {"cvxopt", "pymetis"}),
    ],
)
def test_each_system_needs_only_what_has_a_wheel_there(system, python, expected):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    needed = {
        each.name
        for each in map(Requirement, project["dependencies"])
        if not each.marker
        or each.marker.evaluate({"sys_platform": system, "python_version": python})
    }
    assert needed & {"cvxopt", "pymetis", "psutil"} == expected


def test_a_large_solid_is_solved_without_pymetis(monkeypatch):
    monkeypatch.setattr(ordering, "_MANY_NODES", 0)
    mesh = box(3, 5, curved=True)
    expected = pulled(mesh).values
    monkeypatch.setitem(sys.modules, "pymetis", None)
    assert np.abs(pulled(mesh).values - expected).max() < 1e-5 * np.abs(expected).max()


@pytest.mark.usefixtures("shared_solids")
def test_a_plane_joint_and_a_solid_are_solved_without_cvxopt():
    program = """
import sys
sys.modules["cvxopt"] = None
import gradsolve as gs
for path in sys.argv[1:]:
    print(gs.assess(gs.read_case(path)).sites[0].effective_stress_range)"""
    cases = [GEOMETRIES / f"{name}.toml" for name in ("cruciform", "longitudinal_stiffener")]
    expected = [peak(gs.assess(gs.read_case(case))) for case in cases]
    found = process(sys.executable, "-c", program, *cases).stdout.split()
    assert list(map(float, found)) == pytest.approx(expected, rel=1e-4)


def test_the_memory_guard_needs_no_sysconf(monkeypatch):
    pytest.importorskip("psutil")  # which needs it on Linux, as it loads
    expected = limits.memory()
    monkeypatch.delattr(os, "sysconf")
    assert limits.memory() == pytest.approx(expected, rel=0.05)
    assert "this machine has" in limits.why_too_large(10**10, 10**10)


def test_no_path_is_pickled_to_another_machine(tmp_path):
    class Remote:
        def submit(self, function, batch):
            sent = pickle.dumps(batch)
            assert b"pathlib" not in sent
            return threads.submit(pool.solve, pickle.loads(sent))

    case = gs.read_case(GEOMETRIES / "examples" / "service.toml")
    (tmp_path / "bad.csv").write_text("membrane\n1\nNaN\n2\n")
    with ThreadPoolExecutor(1) as threads, closing(WorkerPool()) as pool:
        files = {"load.history": [case.load.history, tmp_path / "bad.csv"]}
        good, bad = gs.sweep(case, files, executor=Remote()).rows
    assert good["damage_per_pass"] == pytest.approx(gs.assess(case).damage.per_pass)
    assert bad["reason"].startswith(f"{tmp_path / 'bad.csv'}: line 3")

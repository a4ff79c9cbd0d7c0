"""Places and small tools that many tests use."""

import os
import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import pytest

import gradsolve as gs
from gradsolve.diagnostics.cad import about_joints
from gradsolve.studies.points import grid
from gradsolve.studies.study import Study

ROOT = Path(__file__).parents[1]
REFERENCE = ROOT / "tests" / "reference"
STORED = ROOT / "tests" / "stored"
GEOMETRIES = ROOT / "geometries"
GRADSOLVE = (sys.executable, "-m", "gradsolve")


def plane_case(name, **changes):
    """A reference case. A change such as joint__weld_leg=10 sets joint.weld_leg."""
    changes = {key.replace("__", "."): value for key, value in changes.items()}
    return gs.read_case(REFERENCE / "plane" / f"{name}.toml", changes)


@cache
def plane_result(name):
    return gs.assess(plane_case(name))


def worst(result, kind):
    return max(site.effective_stress_range for site in result.sites if site.kind == kind)


def peak(result):
    return result.peak.effective_stress_range


def fingerprint(case, vary):
    """What the saved rows of an unfinished sweep are known by."""
    return Study(case, grid(vary), (), ROOT).fingerprint()


def process(*words, **options):
    """Run a program to its end."""
    words = [str(word) for word in words]
    return subprocess.run(words, capture_output=True, text=True, timeout=500, **options)


@cache
def program(*names):
    """The path of a program that `make test` installs. Only CI cannot do without it."""
    for found in filter(None, map(shutil.which, names)):
        if "snap install" not in process(found, "-v" if "ccx" in names else "--version").stderr:
            return found  # Ubuntu's Chromium can be a stub that only asks for its snap
    (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{names[0]} is not installed")


def contact_warnings(case, assembly):
    """The warnings on how a CAD model's parts are joined, which need no solve."""
    return list(
        about_joints(
            SimpleNamespace(
                case=case, model=SimpleNamespace(assembly=assembly, is_fabrication=False)
            )
        )
    )


def in_validation(*values):
    """Parameters of a test that only `make validate` runs, since it repeats them at length."""
    rows = (value if isinstance(value, tuple) else (value,) for value in values)
    return [pytest.param(*row, marks=pytest.mark.validation) for row in rows]

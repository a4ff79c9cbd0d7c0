"""The package works as users install it, outside the checkout."""

import json
import os
import shutil
import sys

import pytest

from tests.helpers import ROOT, process, program


def test_a_wheel_built_from_a_git_url_runs_the_main_job(tmp_path):
    source, git = tmp_path / "source", program("git")
    shutil.copytree(ROOT / "gradsolve", source / "gradsolve")
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, source)
    author = ("-c", "user.name=test", "-c", "user.email=test@example.invalid")
    for words in (("init",), ("add", "."), (*author, "commit", "--message", "Test")):
        process(git, *words, cwd=source, check=True)
    pip, target = (sys.executable, "-m", "pip"), tmp_path / "installed"
    wheel = ("wheel", "--no-deps", "--no-build-isolation", f"git+{source.as_uri()}")
    process(*pip, *wheel, cwd=tmp_path, check=True)
    process(*pip, "install", "--no-deps", "--target", target, *tmp_path.glob("*.whl"), check=True)

    for path in (ROOT / "gradsolve").rglob("*.nb?"):  # the compiled kernels, to save their time
        relative = path.relative_to(ROOT)
        (target / relative).parent.mkdir(exist_ok=True)
        shutil.copy(path, target / relative)
    for path in (target / "gradsolve").rglob("*.py"):  # numba knows their sources by their dates
        shutil.copystat(ROOT / path.relative_to(target), path)

    apart = {"cwd": tmp_path, "env": {**os.environ, "PYTHONPATH": str(target)}, "check": True}
    where = process(sys.executable, "-c", "import gradsolve; print(gradsolve.__file__)", **apart)
    assert where.stdout.startswith(str(target))
    gradsolve = target / "bin" / "gradsolve"
    (tmp_path / "a.toml").write_text(process(gradsolve, "new", "cruciform", **apart).stdout)
    result = json.loads(process(gradsolve, "run", "a.toml", "--json", **apart).stdout)
    assert result["peak"]["effective_stress_range"] == pytest.approx(198.39, rel=0.005)

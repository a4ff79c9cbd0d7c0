"""The last release, taken from git, and whole processes of it or of this tree."""

import compileall
import io
import os
import subprocess
import sys
import tarfile
import tempfile
from contextlib import contextmanager
from pathlib import Path

from benchmarks.timing import ROOT

RELEASE = "61835dab9ebe894cab400d948bb73e48e30d1824"  # 0.2.0


@contextmanager
def checked_out():
    """A folder with the release in it. Both packages are compiled to bytecode, as pip does."""
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, check=True, capture_output=True)
    with tempfile.TemporaryDirectory() as name:
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(name, filter="data")
        for source in (ROOT, Path(name)):
            compileall.compile_dir(source / "gradsolve", quiet=1)
        yield Path(name)


def python_of(source, *arguments, **environment):
    """What Python prints when it runs with the package in `source`."""
    words = [str(word) for word in (sys.executable, *arguments)]
    environment = {**os.environ, "PYTHONPATH": str(source), **environment}
    return subprocess.run(
        words, cwd=source, env=environment, check=True, capture_output=True, text=True
    ).stdout


def command_of(source, *arguments, **environment):
    """What the command of the package in `source` prints."""
    return python_of(source, "-m", "gradsolve", *arguments, **environment)

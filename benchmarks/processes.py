"""Whole process against whole process: the command beside the NGSolve script."""

import compileall
import csv
import json
import sys
import tempfile
from functools import partial
from pathlib import Path

import gradsolve as gs
from benchmarks.timing import (
    GRADSOLVE,
    REFERENCE,
    ROOT,
    agree,
    in_pairs,
    output_of,
    report,
    seconds,
)

PEER = (sys.executable, ROOT / "benchmarks" / "peer.py")


def run(name, case, job, pairs, target):
    own, other = in_pairs(
        lambda: output_of(*GRADSOLVE, "run", REFERENCE / case, "--json"),
        lambda: output_of(*PEER, job),
        pairs,
    )
    agree(json.loads(own[0][0])["peak"]["effective_stress_range"], float(other[0][0]), 0.01)
    report(name, seconds(own), seconds(other), f"Target: {target} of the time")


def sweep():
    with tempfile.TemporaryDirectory() as folder:
        case, out = REFERENCE / "plane" / "unequal-plates-2.toml", Path(folder, "s.csv")
        own, other = in_pairs(
            lambda: output_of(
                *GRADSOLVE, "sweep", case, "--vary", "joint.weld_leg=6:9.9:40", "--out", out
            ),
            lambda: output_of(*PEER, "sweep"),
            5,
        )
        rows = csv.DictReader(out.read_text(encoding="utf-8").splitlines())
    for row, theirs in zip(rows, other[0][0].split(), strict=True):
        agree(float(row["effective_stress_range"]), float(theirs), 0.02)
    report("  sweep of 40 legs", seconds(own), seconds(other), "Target: 0.5 of the time")


def scan():
    paths = REFERENCE / "scan" / "butt.toml", ROOT / "geometries" / "butt.toml"
    own, other = in_pairs(*(partial(output_of, *GRADSOLVE, "run", path) for path in paths), 11)
    print("A scan of 4000 points, against the built-in butt joint")
    report("  run scan/butt", seconds(own), seconds(other), "Target: 3 times the time")
    scanned, built_in = map(gs.read_case, paths)
    own, other = in_pairs(lambda: gs.assess(scanned), lambda: gs.assess(built_in), 11)
    report("  the same, without the start of the process", seconds(own), seconds(other))


def light_loading():
    """What the hook into numba's cache saves: see `parallel/kernel_cache.py`."""

    def run_after(change):
        lines = "import gc; gc.disable(); from gradsolve.parallel import kernel_cache"
        lines += f"; {change}; from gradsolve.cli.main import start; start()"
        case = REFERENCE / "plane" / "unequal-plates-2.toml"
        return lambda: output_of(sys.executable, "-c", lines, "run", case)

    own, other = in_pairs(run_after("pass"), run_after("kernel_cache.load_lightly = id"), 11)
    print("A plane run, against itself with numba's own loading of cached kernels")
    report("  run unequal-plates-2", seconds(own), seconds(other))


def main():
    compileall.compile_dir(ROOT / "gradsolve", quiet=1)  # as pip does when it installs
    print("Whole processes, against the NGSolve script")
    run("  run unequal-plates-2", "plane/unequal-plates-2.toml", "plane", 11, 1.5)
    run("  run longitudinal-stiffener", "solid/longitudinal-stiffener.toml", "solid", 5, 0.7)
    sweep()
    scan()
    light_loading()

"""Whole structures beside the release, and the cost of ten times the length of weld."""

import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from benchmarks import structure_models as models
from benchmarks.release import checked_out
from benchmarks.timing import GRADSOLVE, ROOT, agree
from tests.cad_models import written_to

FLANGE = """[joint]
type = "tube_flange"
thickness = 10
weld_leg = 10
diameter = 500
flange_thickness = 30
flange_diameter = 680

[load]
bending = 60
"""
BUILT_IN = (
    *("round_stiffener", "longitudinal_stiffener", "plate_attachment"),
    *("hollow_section_tee", "tube_flange"),
)


@contextmanager
def quiet():
    """Hide what OpenCASCADE prints while it writes a file."""
    sys.stdout.flush()
    kept = os.dup(1)
    with open(os.devnull, "wb") as nothing:
        os.dup2(nothing.fileno(), 1)
    try:
        yield
    finally:
        os.dup2(kept, 1)
        os.close(kept)


def write_case(folder, name, draw, *arguments):
    """Draw a model into a STEP file, and write its case file beside that."""
    with quiet(), written_to(folder / f"{name}.step") as occ:
        loads = draw(occ, *arguments)
    joint = f'# {draw.__doc__}\n[joint]\ntype = "cad"\nfile = "{name}.step"\n'
    (folder / f"{name}.toml").write_text(f"{joint}\n{loads}", encoding="utf-8")
    return folder / f"{name}.toml"


def run(source, case, *options):
    """A whole process of the package in `source`: its result or None, its seconds and its GB."""
    words, start = [*GRADSOLVE, "run", case, "--json", *options], time.perf_counter()
    with subprocess.Popen(
        words, cwd=source, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as job:
        output = job.stdout.read()
        usage = os.wait4(job.pid, 0)[2]
    return output and json.loads(output), time.perf_counter() - start, usage.ru_maxrss / 1e6


def peak(result):
    return result["peak"]["effective_stress_range"]


def beside_release(release, case, target, pairs):
    turns = [(run(ROOT, case), run(release, case)) for _ in range(pairs)]
    turns.sort(key=lambda turn: turn[0][1] / turn[1][1])
    (ours, seconds, memory), (theirs, their_seconds, their_memory) = turns[pairs // 2]
    agree(peak(ours), peak(theirs), 0.015)
    tighter, estimate = (
        run(ROOT, case, "--set", "analysis.tolerance=0.005")[0],
        ours["peak"]["error_estimate"],
    )
    least, most = (turn[0][1] / turn[1][1] for turn in (turns[0], turns[-1]))
    print(
        f"  {case.stem:<23}{peak(ours):6.1f} MPa ± {estimate:.2%}, and "
        f"{peak(tighter) / peak(ours) - 1:+.2%} at half the tolerance. {seconds:4.1f} s and "
        f"{memory:.2f} GB against {their_seconds:4.1f} s and {their_memory:.2f} GB: "
        f"{seconds / their_seconds:.2f} of the time "
        f"({least:.2f} to {most:.2f}). Target: {target}",
        flush=True,
    )


def longer_weld(folder):
    short, long = (
        run(ROOT, write_case(folder, f"girder-{k}", models.girder, 1000 * k)) for k in (1, 10)
    )
    agree(peak(long[0]), peak(short[0]), 0.015)
    print(
        f"A girder with 20 m of weld, {peak(long[0]):.1f} MPa: {long[1]:.1f} s and "
        f"{long[2]:.2f} GB. That is {long[1] / short[1]:.1f} times the time and "
        f"{long[2] / short[2]:.1f} times the memory of 2 m. Target: 10 and 10"
    )


def main(pairs=3):
    with tempfile.TemporaryDirectory() as name, checked_out() as release:
        folder = Path(name)
        flange = folder / "large-flange.toml"
        flange.write_text(FLANGE)
        boss = write_case(folder, "boss", models.boss)
        for source in (ROOT, release):  # compiles the kernels
            run(source, boss)
        print("Whole processes, against the release")
        targets = {
            boss: "0.6",
            write_case(folder, "stiffener", models.stiffener): "0.6",
            write_case(folder, "beam", models.beam): "1",
            write_case(folder, "tubular-tee", models.tubular_tee): "1",
            flange: "1",
            **{ROOT / "geometries" / f"{kind}.toml": "1" for kind in BUILT_IN},
        }
        for case, target in targets.items():
            beside_release(release, case, target, pairs)
        longer_weld(folder)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

"""Six load cases on one solid beside the release, and twelve beside each of them alone."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np

import gradsolve as gs
from benchmarks import structure_models as models
from benchmarks.release import checked_out
from benchmarks.structures import quiet, run
from benchmarks.timing import ROOT, agree, in_pairs, report, seconds, timed
from gradsolve.method import solve, source_of
from tests.cad_models import written_to

# Three forces and three moments on the plate's free end and on the top of a boss, N and N·mm.
# Each alone gives a peak of about 200 MPa.
SIZES = {
    "x = 100": (58_000, 16_500, 600, 98_000, 69_000, 2_600_000),
    "z = 34": (2000, 2800, 3900, 104_000, 71_000, 680_000),
}
LOADS = [(face, load.tolist()) for face, sizes in SIZES.items() for load in np.diag(sizes)]


def case_of(folder, chosen):
    """The boss as a cantilever, with a block of cycles for each of the chosen load cases."""
    blocks = ", ".join(f"{{ case{k}_range = 1, cycles = 1000 }}" for k in chosen)
    faces = ", ".join(
        f'{{ at = {{ {face} }}, force = {load[:3]}, moment = {load[3:]}, case = "case{k}" }}'
        for k, (face, load) in enumerate(LOADS)
        if k in chosen
    )
    (folder / "case.toml").write_text(
        f'[joint]\ntype = "cad"\nfile = "boss.step"\n'
        f"[load]\nfaces = [{faces}]\nspectrum = [{blocks}]\n"
        '[[supports]]\nat = { x = -100 }\ntype = "fixed"\n'
    )
    return gs.read_case(folder / "case.toml")


def first_solve(case):
    """A function that solves the first mesh, which no load changes, and finds its sites."""
    source = source_of(case)
    return partial(solve, source, *source.first_mesh())


def beside_each_alone(name, together, alone, turns, target=""):
    times = [[timed(job)[1] for job in (together, *alone)] for _ in range(turns)]
    means = [np.mean(turn[1:]) for turn in times]
    report(name, [turn[0] for turn in times], means, target)


def beside_release(case):
    with checked_out() as release:
        own, other = in_pairs(*(partial(run, source, case) for source in (ROOT, release)), 2)
    agree(*(turns[0][0][0]["life"]["design"] for turns in (own, other)), 0.03)
    print("Six load cases on the boss, against the release")
    report("  the whole command", seconds(own), seconds(other), "Target: 0.5 of the time")


def main():
    with tempfile.TemporaryDirectory() as name:
        folder, numbers = Path(name), range(len(LOADS))
        with quiet(), written_to(folder / "boss.step") as occ:
            models.boss(occ)
        cases = [case_of(folder, chosen) for chosen in (numbers, *([k] for k in numbers))]
        together, *alone = map(first_solve, cases)
        together(), alone[0]()  # compiles the kernels
        print("Twelve load cases on the boss, against the mean of each alone")
        beside_each_alone("  on the same mesh", together, alone, 3)
        together, *alone = (partial(gs.assess, case) for case in cases)
        beside_each_alone("  assess, each with its own refinement", together, alone, 1, "Target: 4")
        case_of(folder, range(6))
        beside_release(folder / "case.toml")

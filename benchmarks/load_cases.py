"""Twelve load cases on one solid, beside one of them."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np

import gradsolve as gs
from benchmarks import structure_models as models
from benchmarks.structures import quiet
from benchmarks.timing import GRADSOLVE, in_pairs, output_of, report, seconds
from tests.cad_models import written_to

# Three forces and three moments on the plate's free end and on the top of a boss, N and N·mm.
# Each alone gives a peak of about 200 MPa.
SIZES = {
    "x = 100": (58_000, 16_500, 600, 98_000, 69_000, 2_600_000),
    "z = 34": (2000, 2800, 3900, 104_000, 71_000, 680_000),
}


def write_cases(folder):
    """The boss as a cantilever: under its first load case, and under a block of each."""
    with quiet(), written_to(folder / "boss.step") as occ:
        models.boss(occ)
    loads = [(face, load.tolist()) for face, sizes in SIZES.items() for load in np.diag(sizes)]
    for count in (1, len(loads)):
        blocks = ", ".join(f"{{ case{k}_range = 1, cycles = 1000 }}" for k in range(count))
        faces = ", ".join(
            f'{{ at = {{ {face} }}, force = {load[:3]}, moment = {load[3:]}, case = "case{k}" }}'
            for k, (face, load) in enumerate(loads[:count])
        )
        (folder / f"{count}.toml").write_text(
            f'[joint]\ntype = "cad"\nfile = "boss.step"\n'
            f"[load]\nfaces = [{faces}]\nspectrum = [{blocks}]\n"
            '[[supports]]\nat = { x = -100 }\ntype = "fixed"\n'
        )
    return folder / f"{len(loads)}.toml", folder / "1.toml"


def main(pairs=3):
    with tempfile.TemporaryDirectory() as name:
        paths = write_cases(Path(name))
        own, other = in_pairs(*(partial(gs.assess, gs.read_case(x)) for x in paths), pairs)
        print("Twelve load cases on the boss, against the first of them")
        report("  assess", seconds(own), seconds(other), "Target: 3 times the time")
        own, other = in_pairs(*(partial(output_of, *GRADSOLVE, "run", x) for x in paths), pairs)
        report("  the whole process", seconds(own), seconds(other))

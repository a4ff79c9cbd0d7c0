"""Welds that are equally stressed all along, beside their twins with a single peak."""

import tempfile
from pathlib import Path

from benchmarks import structure_models as models
from benchmarks.structures import peak, run, write_case
from benchmarks.timing import ROOT

# Each has the arguments of its drawing, and then those of its twin.
PAIRS = {
    "Girder of 1 m in tension": (models.girder, (1000, False), (1000, True)),
    "Girder of 10 m in tension": (models.girder, (10_000, False), (10_000, True)),
    "Girth weld of 200 mm in tension": (models.girth_weld, (100,), (100, 0, 100)),
    "Girth weld of 600 mm in tension": (models.girth_weld, (300,), (300, 0, 100)),
    "The same, with 1 % of bending": (models.girth_weld, (300, 100, 1), (300, 0, 100)),
}


def main():
    print("Whole processes, against the girder with a boss, or the pipe in bending")
    with tempfile.TemporaryDirectory() as name:
        run(ROOT, write_case(Path(name), "boss", models.boss))  # compiles the kernels
        for title, (draw, *both) in PAIRS.items():
            (even, taken, memory), (_, unit, _) = (
                run(ROOT, write_case(Path(name), "case", draw, *each)) for each in both
            )
            state = "converged" if even["converged"] else "NOT CONVERGED"
            print(
                f"  {title:<33}{peak(even):6.1f} MPa, {state}. {taken:4.1f} s and {memory:.2f} GB "
                f"against {unit:4.1f} s: {taken / unit:.2f} times the time. Target: 2",
                flush=True,
            )

"""A girder of 10⁵ shells with 100 m of weld and six load cases, beside CalculiX's own solve."""

import os
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.structures import peak, run
from benchmarks.timing import ROOT, timed
from tests.shell_models import runway, solved

CASE = """[joint]
type = "fe_result"
file = "job.frd"
weld_leg = 6

[load]
history = "travel.csv"
passes = 100000
"""


def written(folder, bays):
    """The deck, and a case in which the load moves from lug to lug."""
    structure, steps = runway(bays)
    rows = [",".join(map(str, row)) for row in np.eye(8, 6, -1, dtype=int)]
    header = ",".join(f"step_{k + 1}" for k in range(6))
    (folder / "travel.csv").write_text("\n".join([header, *rows]) + "\n")
    (folder / "girder.toml").write_text(CASE)
    return structure.deck(steps=steps)


def main(bays=22):
    os.environ["OMP_NUM_THREADS"] = str(len(os.sched_getaffinity(0)))  # CalculiX gets all cores too
    with tempfile.TemporaryDirectory() as name:
        deck = written(folder := Path(name), int(bays))
        run(ROOT, ROOT / "examples/tutorials/hanger.frd", "--weld-leg", "5")  # compiles kernels
        _, theirs = timed(lambda: solved(folder, deck))
        result, ours, memory = run(ROOT, folder / "girder.toml")
    count = sum(line.count(",") == 4 for line in deck.splitlines())
    length = sum(weld["length"] for weld in result["welds"]) / 1000
    state = "conclusive" if result["conclusive"] else "INCONCLUSIVE"
    print(
        f"{count} shells, {len(result['welds'])} welds with {length:.0f} m of fillet, six load "
        f"cases: {peak(result):.1f} MPa, {state}.\n{ours:.0f} s and {memory:.2f} GB against "
        f"CalculiX's {theirs:.0f} s: {ours / theirs:.2f} times the time. Target: 3, and 4 GB"
    )


if __name__ == "__main__":
    main(*sys.argv[1:])

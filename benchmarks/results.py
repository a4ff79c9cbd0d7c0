"""Results of CalculiX: how their error grows with the element size, and how fast they are read."""

import json
import shutil
import sys
import tempfile
import tracemalloc
from pathlib import Path

import numpy as np

import gradsolve as gs
from benchmarks.timing import apart, timed
from gradsolve.io.results.reading import read_result

SIZES = (0.02, 0.05, 0.1, 0.2, 0.4, 1, 2)  # mm


def errors(folder):
    from tests import calculix

    print("Error of the peak from CalculiX's nodal stresses, at element sizes of", *SIZES, "mm")
    for name, mesher, exact in (
        ("toe", calculix.cruciform, 198.64),
        ("root", calculix.load_carrying, 438.61),
    ):
        for order in (2, 1):
            row = []
            for size in SIZES:
                result = gs.assess(
                    gs.FeResult(file=calculix.solved(folder, *mesher(size, order)), refine=False)
                )
                site = min(
                    result.sites,
                    key=lambda site: np.hypot(
                        *np.subtract(site.position, {"toe": (13, 6.5), "root": (7, 7)}[name])
                    ),
                )
                row.append(f"{site.effective_stress_range / exact - 1:+7.1%}")
            print(f"  {name}, triangles of order {order}:".ljust(32), *row)


def write_cube(path, side):
    """A text .frd of hexahedra, with random stresses."""
    numbers = 1 + np.arange(side**3).reshape(side, side, side)
    corners = [
        (0, 0, 0),
        (1, 0, 0),
        (1, 1, 0),
        (0, 1, 0),
        (0, 0, 1),
        (1, 0, 1),
        (1, 1, 1),
        (0, 1, 1),
    ]
    cells = np.stack(
        [
            numbers[x : side - 1 + x, y : side - 1 + y, z : side - 1 + z].ravel()
            for x, y, z in corners
        ],
        1,
    )
    stress = np.random.default_rng(0).normal(size=(side**3, 6))
    with path.open("w") as file:
        file.write(f"    1C\n    2C{side**3:30d}{1:38d}\n")
        np.savetxt(
            file, np.column_stack([numbers.ravel(), np.argwhere(numbers)]), " -1%10d" + "%12.5E" * 3
        )
        file.write(f" -3\n    3C{len(cells):30d}{1:38d}\n")
        np.savetxt(
            file,
            np.column_stack([1 + np.arange(len(cells)), cells]),
            " -1%10d    1    0    1\n -2" + "%10d" * 8,
        )
        file.write(
            f" -3\n  100CL  101 1.000000000{side**3:12d}{0:22d}{1:5d}{1:12d}\n -4  STRESS    "
            "  6    1\n"
        )
        file.writelines(f" -5  S{name}\n" for name in ("XX", "YY", "ZZ", "XY", "YZ", "ZX"))
        np.savetxt(file, np.column_stack([numbers.ravel(), stress]), " -1%10d" + "%12.5E" * 6)
        file.write(" -3\n 9999\n")


def measure(path):
    """For a process of its own."""
    case = gs.Case(joint=gs.FeResult(file=path), load=gs.Load())
    taken = min(timed(lambda: read_result(case, case.joint))[1] for _ in range(2))
    tracemalloc.start()
    read_result(case, case.joint)
    return {"seconds": taken, "bytes": tracemalloc.get_traced_memory()[1]}


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if shutil.which("ccx"):
            errors(folder)
        else:
            print("CalculiX is not installed, so its errors are not measured. Run make test first")
        for side in (46, 100):
            write_cube(folder / "cube.frd", side)
            found = apart(__name__, folder / "cube.frd")
            print(
                f"Reading {side**3} nodes: {found['seconds']:.2f} s, which is "
                f"{1e6 * found['seconds'] / side**3:.1f} µs "
                f"and {found['bytes'] / side**3:.0f} bytes for each"
            )


if __name__ == "__main__":
    print(json.dumps(measure(sys.argv[1])))

"""Time and memory of both solves against the number of unknowns, on gradsolve's own meshes."""

import json
import sys
import tracemalloc

import numpy as np

from benchmarks.timing import IMAGES, REFERENCE, apart, memory, timed

CASES = {
    "Plane": ("plane/unequal-plates-2.toml", (1, 2, 3, 4)),
    "Solid": ("solid/longitudinal-stiffener.toml", (1, 2, 3, 4)),
}


def measure(name, level):
    """Solve one level of the sequence, refined all along the notches. For a process of its own."""
    import gradsolve as gs
    from gradsolve.mesh.grading import Grading
    from gradsolve.method import solve, source_of

    case = gs.read_case(REFERENCE / CASES[name][0])
    model = (source := source_of(case)).model
    grading = Grading.start(model.mesh, case.material.length, model.symmetry_faces)
    solve(source, grading, model.mesh)  # loads the kernels
    for _ in range(level):
        hot = grading.core.notch_lines[: grading.core.vertex_count] >= 0
        grading = grading.refined(hot, hot & False)
    mesh = grading.mesh()
    times = [timed(lambda: solve(source, grading, mesh))[1] for _ in range(3)]
    peak = memory("VmHWM")
    tracemalloc.start()
    solve(source, grading, mesh)
    used = tracemalloc.get_traced_memory()[1]
    return {"unknowns": mesh.unknowns, "seconds": min(times), "bytes": used, "peak": peak}


def per_tenfold(rows, key):
    """The factor for ten times the unknowns, from a line through the logarithms."""
    unknowns, values = (np.log10([row[name] for row in rows]) for name in ("unknowns", key))
    return 10 ** np.polyfit(unknowns, values, 1)[0]


def main():
    from gradsolve.report.plots.style import picture

    with picture(9, 3.4) as figure:
        in_time, in_memory = figure.subplots(1, 2)
        for name, (_, levels) in CASES.items():
            rows = [apart(__name__, name, level) for level in levels]
            unknowns = [row["unknowns"] for row in rows]
            print(
                f"{name}, {unknowns[0]} to {unknowns[-1]} unknowns: ten times as many take "
                f"{per_tenfold(rows, 'seconds'):.1f} times the time (target: 15) and "
                f"{per_tenfold(rows, 'bytes'):.1f} times the memory (target: 12). Largest: "
                f"{rows[-1]['seconds']:.1f} s, and the whole process "
                f"{rows[-1]['peak'] / unknowns[-1] / 1e3:.2f} kB per unknown (target: 3)"
            )
            in_time.loglog(unknowns, [row["seconds"] for row in rows], "o-", label=name)
            in_memory.loglog(unknowns, [row["bytes"] / 1e6 for row in rows], "o-", label=name)
        for axes, label in ((in_time, "Both solves, s"), (in_memory, "Memory for them, MB")):
            axes.set(xlabel="Unknowns", ylabel=label)
            axes.grid(which="both")
            axes.legend()
    figure.write(IMAGES / "scaling.png")


if __name__ == "__main__":
    print(json.dumps(measure(sys.argv[1], int(sys.argv[2]))))

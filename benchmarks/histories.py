"""Count ten million samples beside pyLife, and read and assess long histories."""

import json

import numpy as np

from benchmarks.release import checked_out, python_of
from benchmarks.timing import REFERENCE, ROOT, agree, in_pairs, report, seconds

SAMPLES = 10_000_000


def counting():
    from pylife.stress.rainflow import FourPointDetector, LoopValueRecorder

    from gradsolve.classical.formulas import count_cycles

    def theirs():
        return FourPointDetector(recorder=LoopValueRecorder()).process(history)

    noise = np.random.default_rng(0).normal(size=SAMPLES)
    for name, history in (
        ("white noise", noise),
        ("a smooth signal", np.convolve(noise, np.hanning(30))),
    ):
        own, other = in_pairs(lambda: count_cycles(history), theirs, 3)  # noqa: B023
        (ranges, counts), detector = own[0][0], other[0][0]
        closed = np.asarray(detector.recorder.values_from) - np.asarray(detector.recorder.values_to)
        residue = np.diff(detector.residuals)
        agree(
            ranges**3 @ counts, (np.abs(closed) ** 3).sum() + (np.abs(residue) ** 3).sum() / 2, 1e-9
        )
        report(f"Counting {name}, against pyLife", seconds(own), seconds(other), "Target: 1 time")


# For a process of its own, of this tree or of the release.
MEASURE = """
import json, sys, time
import gradsolve as gs

case = gs.read_case(sys.argv[1])
gs.assess(case, gs.Load(history=[0, 1]))  # loads the solver
start = time.perf_counter()
life = gs.assess(case, gs.Load(history=sys.argv[2])).life.design
taken, status = time.perf_counter() - start, open("/proc/self/status").read()
print(json.dumps([life, taken, int(status.split("VmHWM:")[1].split()[0]) * 1024e-9]))
"""


def measure(source, path):
    """The life, the seconds and the gigabytes."""
    case = REFERENCE / "plane" / "unequal-plates-1.toml"
    return json.loads(python_of(source, "-c", MEASURE, case, path))


def long_files(release, channels):
    values = 20 * np.random.default_rng(1).normal(size=(SAMPLES // 10, len(channels)))
    rows = enumerate(values.tolist())
    lines = "".join(f"{k}," + ",".join(f"{x:.3f}" for x in row) + "\n" for k, row in rows)
    short, long = release / "short.csv", release / "long.csv"
    for path, copies in ((short, 1), (long, 10)):
        path.write_text(f"time,{','.join(channels)}\n" + lines * copies)
    measure(release, short)  # compiles the kernels
    measure(ROOT, long)
    turns = [(measure(ROOT, long), measure(release, long)) for _ in range(3)]
    (lives, times, memories), (their_lives, their_times, _) = np.transpose(turns, (1, 2, 0))
    agree(lives[0], their_lives[0], 0.002)
    print(f"Reading and assessing {' and '.join(channels)}, against the release")
    report("  10⁷ samples", times, their_times, "Target: no slower")
    print(f"  in {memories.max():.2f} GB (target: 1)")
    print(f"  10⁶ samples take {measure(ROOT, short)[1]:.2f} s (target: linear)")


def main():
    counting()
    with checked_out() as release:
        long_files(release, ["membrane"])
        long_files(release, ["membrane", "bending"])

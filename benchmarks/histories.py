"""Count ten million samples beside pyLife, and read and assess long histories."""

import json
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.timing import REFERENCE, agree, apart, in_pairs, memory, report, seconds, timed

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


def measure(path):
    """For a process of its own."""
    import gradsolve as gs

    case = gs.read_case(REFERENCE / "plane" / "unequal-plates-1.toml")
    gs.assess(case, gs.Load(history=[0, 1]))  # loads the kernels
    _, taken = timed(lambda: gs.assess(case, gs.Load(history=path)))
    return {"seconds": taken, "peak": memory("VmHWM")}


def main():
    counting()
    values = 20 * np.random.default_rng(1).normal(size=(SAMPLES // 10, 2))
    for channels in (["membrane"], ["membrane", "bending"]):
        lines = "".join(
            f"{k}," + ",".join(f"{x:.3f}" for x in row) + "\n"
            for k, row in enumerate(values[:, : len(channels)].tolist())
        )
        with tempfile.TemporaryDirectory() as folder:
            path, found = Path(folder, "h.csv"), []
            for copies in (1, 10):
                path.write_text(f"time,{','.join(channels)}\n" + lines * copies)
                found.append(apart(__name__, path))
        short, long = found
        print(
            f"Reading and assessing {' and '.join(channels)}: {short['seconds']:.2f} s for 10⁶ "
            f"samples, {long['seconds']:.2f} s for 10⁷ (target: linear), in "
            f"{long['peak'] / 1e9:.2f} GB (target: 1)"
        )


if __name__ == "__main__":
    print(json.dumps(measure(sys.argv[1])))

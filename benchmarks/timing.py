"""Time two things in alternating pairs, and print their ratio with its spread."""

import json
import statistics
import subprocess
import sys
import time
from pathlib import Path

ROOT = Path(__file__).parents[1]
REFERENCE = ROOT / "tests" / "reference"
IMAGES = ROOT / "docs" / "images"
GRADSOLVE = (sys.executable, "-m", "gradsolve")


def timed(job):
    """The job's result, and its seconds."""
    start = time.perf_counter()
    return job(), time.perf_counter() - start


def in_pairs(ours, theirs, pairs, warm=True):
    """The results and seconds of both, turn by turn, after one turn to `warm` the caches."""
    turns = [(timed(ours), timed(theirs)) for _ in range(pairs + warm)][warm:]
    return [turn[0] for turn in turns], [turn[1] for turn in turns]


def report(name, ours, theirs, target=""):
    """One line, from the seconds of each turn."""
    ratios = [other / own for own, other in zip(ours, theirs, strict=True)]
    middle = statistics.median(ratios)
    print(
        f"{name:<44}{statistics.median(ours):8.3f} s against {statistics.median(theirs):7.3f} s: "
        f"{middle:5.2f} times the speed ({min(ratios):.2f} to {max(ratios):.2f}), "
        f"{1 / middle:.2f} times the time. {target}",
        flush=True,
    )


def seconds(turns):
    return [turn[1] for turn in turns]


def agree(ours, theirs, tolerance):
    if not abs(ours / theirs - 1) <= tolerance:
        raise SystemExit(f"the results differ: {ours} against {theirs}")


def output_of(*command):
    words = [str(word) for word in command]
    return subprocess.run(words, cwd=ROOT, check=True, capture_output=True, text=True).stdout


def apart(module, *arguments):
    """What a benchmark module prints as JSON from a process of its own."""
    return json.loads(output_of(sys.executable, "-m", module, *arguments))


def memory(which):
    """Bytes of this process: "VmRSS" now, or "VmHWM" at its peak."""
    lines = Path("/proc/self/status").read_text().splitlines()
    return 1024 * next(int(line.split()[1]) for line in lines if line.startswith(which))

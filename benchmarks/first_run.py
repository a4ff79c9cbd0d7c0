"""The very first run of a plane joint and then of a solid, beside the release."""

import json
import tempfile
from functools import partial

from benchmarks.release import checked_out, command_of
from benchmarks.sweeps import PLANE, SOLID
from benchmarks.timing import ROOT, agree, in_pairs, report, seconds, timed


def first_runs(source):
    """The peak and the seconds of each, with no kernel compiled before."""
    with tempfile.TemporaryDirectory() as cache:
        run = partial(command_of, source, "run", "--json", NUMBA_CACHE_DIR=cache)
        runs = [timed(partial(run, case)) for case in (PLANE, SOLID)]
    return [(json.loads(text)["peak"]["effective_stress_range"], taken) for text, taken in runs]


def main(pairs=3):
    with checked_out() as release:
        own, other = in_pairs(*(partial(first_runs, x) for x in (ROOT, release)), pairs, warm=False)
    print("The very first run, against the release")
    for k, name in enumerate(("  a plane joint", "  then a solid")):
        agree(own[0][0][k][0], other[0][0][k][0], 0.015)
        report(name, *([turn[0][k][1] for turn in turns] for turns in (own, other)))
    report("  both", seconds(own), seconds(other), "Target: no slower")

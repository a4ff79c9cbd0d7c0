"""Whole sweeps of plane and of solid joints, beside the release."""

import csv
from functools import partial

from benchmarks.release import checked_out, command_of
from benchmarks.timing import REFERENCE, ROOT, agree, in_pairs, report, seconds

PLANE = REFERENCE / "plane" / "unequal-plates-2.toml"
SOLID = REFERENCE / "solid" / "longitudinal-stiffener.toml"


def beside_release(release, name, case, ranges, tolerance, pairs):
    def sweep(source):
        out, varied = release / "sweep.csv", (word for each in ranges for word in ("--vary", each))
        command_of(source, "sweep", case, *varied, "--out", out)
        rows = csv.DictReader(out.read_text(encoding="utf-8").splitlines())
        return [float(row["effective_stress_range"]) for row in rows]

    for source in (ROOT, release):  # compiles the kernels
        command_of(source, "run", case)
    own, other = in_pairs(partial(sweep, ROOT), partial(sweep, release), pairs, warm=False)
    for ours, theirs in zip(own[0][0], other[0][0], strict=True):
        agree(ours, theirs, tolerance)
    report(name, seconds(own), seconds(other), "Target: no slower")


def main(pairs=3):
    print("Sweeps on all cores, against the release")
    with checked_out() as release:
        ranges = "joint.weld_leg=6:9.8:20", "joint.second_thickness=8:11.8:20"
        beside_release(release, "  400 plane joints", PLANE, ranges, 0.001, pairs)
        ranges = ("joint.weld_leg=4:7.3:12",)
        beside_release(release, "  12 solid joints", SOLID, ranges, 0.015, pairs)

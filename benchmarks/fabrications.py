"""Frames with no welds drawn, beside release 0.2.0 on the ladder; and how their cost grows.

`python -m benchmarks.fabrications CASE.toml ...` adds cases of your own.
"""

import sys
import tempfile
from pathlib import Path

from benchmarks.release import checked_out
from benchmarks.structures import peak, quiet, run
from benchmarks.timing import ROOT, agree
from gradsolve.io.toml import format_tables
from tests.frame_models import ladder_case, mitre_case, tee_case


def written(folder, name, make, **keys):
    with quiet():
        case = make(folder, **keys)
    tables = {key: case.to_table()[key] for key in ("joint", "load", "supports")}
    (folder / f"{name}.toml").write_text(format_tables(tables), encoding="utf-8")
    return folder / f"{name}.toml"


def timed(case, unit, what, target):
    """Run a case, and print its time over `unit` seconds. Returns its result and its seconds."""
    result, seconds, memory = run(ROOT, case)
    state = "conclusive" if result["conclusive"] else "INCONCLUSIVE"
    print(
        f"  {case.stem:<20}{len(result['welds']):3} welds, {peak(result):6.1f} MPa, {state}. "
        f"{seconds:5.1f} s and {memory:.2f} GB: {seconds / unit:.2f} of {what}. Target: {target}",
        flush=True,
    )
    return result, seconds


def main(*more):
    with tempfile.TemporaryDirectory() as name, checked_out() as release:
        folder, what = Path(name), "the release's ladder"
        ladder = written(folder, "ladder", ladder_case)
        run(release, ROOT / "geometries" / "round_stiffener.toml")  # these compile the kernels
        run(ROOT, mitre := written(folder, "mitre", mitre_case))
        theirs, unit, memory = run(release, ladder)
        print(f"Release 0.2.0 on the ladder: {peak(theirs):.1f} MPa, {unit:.1f} s, {memory:.2f} GB")
        ours, seconds = timed(ladder, unit, what, "0.33, and 1 GB")
        agree(peak(ours), peak(theirs), 0.03)
        for case in (
            written(folder, "equal-tee", tee_case),
            mitre,
            ROOT / "geometries/examples/jib.toml",
        ):
            timed(case, unit, what, "2, and 2 GB")
        timed(
            written(folder, "ten times as long", ladder_case, pitch=2400, span=2500),
            seconds,
            "our ladder",
            "2",
        )
        timed(
            written(folder, "ten times the joints", ladder_case, rungs=20),
            seconds,
            "our ladder",
            "10",
        )
        for case in more:
            timed(Path(case).absolute(), unit, what, "2, and 2 GB; with 19 parts 5, and 4 GB")


if __name__ == "__main__":
    main(*sys.argv[1:])

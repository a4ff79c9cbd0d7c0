"""python -m benchmarks.evidence WORKBOOK: test the band, and rewrite docs/evidence.md."""

import sys

from benchmarks.evidence.workbook import WHERE, read_entries
from benchmarks.timing import ROOT


def study(entries):
    """Solve the tests and write the page. The solver is imported only once the workbook is read."""
    from benchmarks.evidence.labels import read_labels
    from benchmarks.evidence.page import write
    from benchmarks.evidence.selection import select
    from benchmarks.evidence.study import Study

    write(Study(*select(entries, read_labels())), entries, ROOT / "docs")


if len(sys.argv) != 2 or not sys.argv[1]:
    raise SystemExit(f"Use: make evidence DATABASE=path. {WHERE}")
study(read_entries(sys.argv[1]))

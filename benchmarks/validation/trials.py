"""Two random trials of the error estimate: on drawn solids, and on results of CalculiX."""

import tempfile
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import gradsolve as gs
from benchmarks.validation.markdown import section, table
from benchmarks.validation.random_solids import FAMILIES, random_solid
from tests.decks import CONNECTIONS, LOADS, SOLIDS, Deck

SOLID_SEEDS = range(100, 200)  # the estimate was fitted to the seeds from 0 and from 1000
DECK_SEEDS = range(3000, 3200)  # and here to those below
FINER = {"tolerance": 0.002, "max_unknowns": 1_200_000}


class Run(NamedTuple):
    """One result, against the right value."""

    groups: tuple[str, ...]
    conclusive: bool
    error: float  # of the peak, as a share of the right value
    estimate: float
    doubt: float = 0.0  # the right value's own estimate

    @classmethod
    def of(cls, groups, result, right, doubt=0.0):
        error = result.peak.effective_stress_range / right - 1
        return cls(groups, result.conclusive, error, result.peak.error_estimate or 0.0, doubt)


def solid_run(seed):
    with tempfile.TemporaryDirectory() as folder:
        family, case = random_solid(seed, Path(folder))
        result = gs.assess(case)
        finer = gs.assess(case, analysis=replace(case.analysis, **FINER)).peak
    return Run.of((family,), result, finer.effective_stress_range, finer.error_estimate)


def deck_run(seed):
    deck = Deck.random(seed)
    with tempfile.TemporaryDirectory() as folder:
        result = gs.assess(gs.FeResult(file=deck.solved(Path(folder))))
        right = deck.right_peak(Path(folder))
    groups = deck.element, deck.load, deck.connection, "binary" if deck.binary else "text"
    return Run.of(groups, result, right)


def solids():
    runs = [solid_run(seed) for seed in SOLID_SEEDS]
    doubts = sorted(run.doubt for run in runs)
    return section(
        "The estimate on random solids",
        f"""Each of {len(runs)} welded solids, of random sizes and loads, is solved with the default
        settings, and again to a tolerance of {100 * FINER["tolerance"]:g} %. The error is
        the difference. The finer solutions' own estimates have a median of
        {100 * doubts[len(doubts) // 2]:.2f} %, and reach {100 * doubts[-1]:.2f} % where the limit
        of size stops them. The estimate was not fitted to any of these solids. In the first four
        families the weld has corners or ends.""",
        _counts("Family", FAMILIES, runs),
    )


def decks():
    runs = [deck_run(seed) for seed in DECK_SEEDS]
    return section(
        "The estimate on results of CalculiX",
        f"""CalculiX solves {len(runs)} slabs of a cruciform joint in plane strain, of random sizes,
        with two to four elements through half the plate. gradsolve rebuilds and refines each
        from its result alone. The right value is that of the same joint drawn, under a force or a
        pressure. The other loads cannot be drawn, so there it is that of a plane model in CalculiX,
        with elements of 0.02 mm at the toes. `tests/decks.py` writes the decks.""",
        _counts("Decks", (*SOLIDS, *LOADS, *CONNECTIONS, "text", "binary"), runs),
    )


def _counts(head, groups, runs):
    """The table of counts. The last three columns are of the conclusive runs."""
    rows = []
    for group in (*groups, "**All**"):
        own = [run for run in runs if group in (*run.groups, "**All**")]
        sure = [run for run in own if run.conclusive]
        within = (sum(abs(run.error) <= k * run.estimate for run in sure) for k in (1, 2))
        errors = sorted(round(100 * run.error, 1) + 0 for run in sure)
        span = f"{errors[0]:+.1f} to {errors[-1]:+.1f} %" if errors else ""
        rows.append((group, len(own), len(sure), *within, span))
    heads = head, "Runs", "Conclusive", "Within the estimate", "Within twice", "Errors"
    return table(heads, rows)

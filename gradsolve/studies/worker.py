"""Solve the points of a sweep, in a process that may be ended at any moment."""

import gc
import os
import pickle
import queue
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any

from gradsolve.assessment.findings import Findings
from gradsolve.assessment.loading import Loading
from gradsolve.assessment.method import Solved, conclude, converge
from gradsolve.case.case import Case
from gradsolve.errors import ComputationError, InputError
from gradsolve.geometry.coarse import coarse_mesh
from gradsolve.geometry.session import keep_open
from gradsolve.io.service import loading_of
from gradsolve.joints.fe_result import FeResult
from gradsolve.methods.own import own_rows
from gradsolve.processes import pipes_to_parent
from gradsolve.report.summary import input_notes
from gradsolve.result import assess
from gradsolve.studies.crew import failed
from gradsolve.studies.study import at_unit_load

_IDLE = 60  # seconds without work, after which a worker frees its memory


def row_of(case: Case, methods: Sequence[str]) -> dict[str, Any]:
    """The columns of one point, less its keys."""
    try:
        found = _assess(case)
        row = _columns(found)
        warnings = list(found.warnings)
        if methods:
            from gradsolve.methods.table import tabulate

            for each in sorted(tabulate(found, methods)[0], key=lambda each: each.value):
                lives = (each.life, row.get(f"{each.method}_life"))
                row[each.method] = each.value
                row[f"{each.method}_life"] = min((x for x in lives if x is not None), default=None)
                warnings += [each.warning] if each.warning else []
    except (InputError, ComputationError) as error:
        return failed(str(error))
    except Exception as error:
        return failed(f"the computation failed: {error!r}")
    # The last digits differ between processors.
    row = {key: float(f"{x:.8g}") if isinstance(x, float) else x for key, x in row.items()}
    row |= {"warnings": " ".join(dict.fromkeys(warnings)), "status": "ok", "reason": ""}
    return row | {"input_notes": " ".join(input_notes(found.columns, found.notes))}


def _assess(case: Case) -> Findings:
    if isinstance(case.joint, FeResult):
        return assess(case)
    loading = loading_of(case)
    if not loading.service.in_proportion:  # where it is refined depends on the curve too
        return conclude(loading, _converged(loading))
    size, unit = at_unit_load(case)
    return conclude(loading, _solved(unit).scaled(size))


@lru_cache(maxsize=1)
def _solved(case: Case) -> Solved:
    return _converged(loading_of(case))


def _converged(loading: Loading) -> Solved:
    return converge(loading, coarse_mesh(loading.shape(), loading.case.analysis.max_unknowns))


def _columns(found: Findings) -> dict[str, Any]:
    peak = found.peak
    row: dict[str, Any] = {
        "effective_stress_range": peak.effective_stress_range,
        "kind": peak.kind,
        "site": peak.name,
        **dict(zip("xyz", peak.position, strict=False)),
        "design_life": found.life.design,
        "median_life": found.life.median,
        "damage_per_pass": peak.damage_per_pass,
        "utilisation": found.utilisation,
        "passed": found.passed,
        "error_estimate": peak.error_estimate and float(f"{peak.error_estimate:.2g}"),
    }
    worst = {site.kind: site for site in reversed(found.sites) if site.kind in ("toe", "root")}
    for each in own_rows(found, worst.values()):
        row[f"worst_{each.kind}"], row[f"{each.kind}_life"] = each.value, each.life
    return row


def serve(solve: Callable[..., dict[str, Any]] = row_of) -> None:
    """Answer the parent, which alone writes these pickles, until it closes the pipe or dies."""
    (requests, answers), jobs = pipes_to_parent(), queue.SimpleQueue[Any]()
    with suppress(ComputationError):  # then each point says what gmsh lacks
        keep_open()
    gc.freeze()
    gc.set_threshold(50_000)
    gc.enable()

    def listen() -> None:
        try:
            while True:
                jobs.put(pickle.load(requests))
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        try:
            job = jobs.get(timeout=_IDLE)
        except queue.Empty:
            os._exit(0)
        pickle.dump(solve(*job), answers)
        answers.flush()

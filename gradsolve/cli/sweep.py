"""Solve a case at many values of its keys."""

import re
from argparse import ArgumentParser, Namespace
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from gradsolve.cli import options as shared
from gradsolve.errors import InputError
from gradsolve.io.tables.headings import Heading
from gradsolve.io.toml import parse_value
from gradsolve.keys.rules import show
from gradsolve.studies.points import MOST_POINTS, check_count, evenly
from gradsolve.studies.sweep import TIMEOUT, classical, output_of, points_of, result_of
from gradsolve.studies.sweep_summary import summarise_sweep

_EXAMPLE = "joint.weld_leg=6:9.9:40"


def add_arguments(parser: ArgumentParser) -> None:
    shared.add_joint_case(parser)
    parser.add_argument(
        "--vary",
        action="append",
        default=[],
        metavar="KEY=VALUES",
        help="FIRST:LAST:COUNT, or a list such as 6,8,10. Repeat it for a grid",
    )
    parser.add_argument("--cases", type=Path, metavar="TABLE", help="take the points from its rows")
    shared.add_ignored_columns(parser)
    parser.add_argument(
        "--samples",
        type=int,
        help="this many points of a Latin hypercube, with --vary KEY=LOW:HIGH or a distribution",
    )
    parser.add_argument("--seed", type=int, default=0, help="of the hypercube")
    parser.add_argument("--methods", help="add these classical methods, or all")
    add_workers(parser)
    shared.add_outputs(parser, "out", "plot", "report")
    shared.add_check(parser)


def add_workers(parser: ArgumentParser) -> None:
    parser.add_argument("--workers", type=int, help="processes; one for each core by default")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler")
    parser.add_argument("--timeout", type=float, default=TIMEOUT, help="seconds for one point")


def distributions(options: Namespace) -> dict[str, Any]:
    """Return the distribution of each varied key: its two ends, or its text as it was given."""
    from gradsolve.studies.distributions import files_named

    vary: dict[str, Any] = _varied(options)
    for name, text in vary.items():
        if ":" in text and "(" not in text and not files_named({name: text}):
            vary[name] = shared.numbers(
                "for the ends of a range, --vary", text, 2, "joint.weld_leg=6:10"
            )
    return vary


def _varied(options: Namespace) -> dict[str, str]:
    vary: dict[str, str] = {}
    for name, text in (shared.split_pair("--vary", pair, _EXAMPLE) for pair in options.vary):
        if name in vary:
            raise InputError(f"{name} is varied twice")
        vary[name] = text
    return vary


def execute(options: Namespace) -> shared.Outcome:
    from gradsolve.studies.dispatch import completed, on_dask
    from gradsolve.studies.study import Study

    case, rows = shared.case_of(options), None
    if options.samples is None:
        vary = {name: _values(text) for name, text in _varied(options).items()}
    else:
        vary = distributions(options)
    account = None
    if options.cases:
        from gradsolve.io.case_rows import read_rows

        rows, account = read_rows(options.cases, MOST_POINTS + 1)
    ignored = [Heading.of(each).name for each in options.ignore_column]
    points = points_of(case, vary, rows, options.samples, options.seed, ignored, account)
    methods = classical(options.methods.split(",") if options.methods else ())
    study = Study(case, points, methods, options.case.absolute().parent)
    out = output_of(options.out, case, vary)
    with (
        on_dask(options.scheduler) if options.scheduler else nullcontext() as executor,
        completed(study, out, executor, options.workers, options.timeout) as finished,
    ):
        if options.plot or options.report or options.json or not (vary or rows):
            text, _ = shared.finish(options, result_of(case, points, finished()))
        else:  # which needs no row in memory
            text = summarise_sweep(points.keys, finished(), points.account).text()
        outcomes = {(row["status"], row["passed"], row["conclusive"]) for row in finished()}
    statuses, verdicts, conclusive = zip(*outcomes, strict=True)
    if "failed" in statuses:
        return text, shared.FAILED
    return text, shared.status_of(options, False not in verdicts, False not in conclusive)


def _values(text: str) -> Any:
    if isinstance(listed := parse_value(text), list):
        return listed
    if re.fullmatch(r"\s*[\w-]+\s*\([^()]*,[^()]*\)\s*", text):
        raise InputError(f"--vary takes a distribution only with --samples, not {show(text)} alone")
    if ":" in text and "," not in text:
        first, last, count = shared.numbers("--vary", text, 3, _EXAMPLE)
        if count % 1 or count < 1 + (first != last):
            raise InputError(
                f"--vary needs a whole count of 2 or more, as in {_EXAMPLE}, not {show(text)}"
            )
        check_count(count)
        return evenly(first, last, int(count))
    if ":" in text or not all(part.strip() for part in text.split(",")):
        raise InputError(
            "--vary takes FIRST:LAST:COUNT with decimal points, or a list such as 6,8,10, "
            f"not {show(text)}"
        )
    return [parse_value(part) for part in text.split(",")]

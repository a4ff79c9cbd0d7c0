"""Fit c and the S-N band to your own fatigue tests; or find c from ΔK_th and the fatigue limit."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from gradsolve.case.settings import Analysis
from gradsolve.classical.formulas import material_length
from gradsolve.cli import options as shared
from gradsolve.errors import InputError
from gradsolve.files import about
from gradsolve.io.json import document, dumps
from gradsolve.studies.calibration import calibrate


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "case",
        nargs="?",
        type=Path,
        metavar="TESTS",
        help="a table with case, load_range, cycles and run_out",
    )
    parser.add_argument("--slope", type=float, help="fix the slope")
    parser.add_argument("--length", type=float, metavar="MM", help="fix c")
    shared.add_ignored_columns(parser)
    shared.add_outputs(parser, "plot", "report")
    group = parser.add_argument_group("instead of tests")
    group.add_argument("--threshold-range", type=float, help="ΔK_th, in MPa·√mm")
    group.add_argument("--fatigue-limit-range", type=float, help="Δσ₀ of a smooth specimen, in MPa")
    group.add_argument("--equivalent-stress", help="principal by default")
    group.add_argument("--state", help="plane_strain by default")


def execute(options: Namespace) -> shared.Outcome:
    limits = options.threshold_range, options.fatigue_limit_range
    keys = {
        name: value for name in ("equivalent_stress", "state") if (value := getattr(options, name))
    }
    for_tests = options.slope or options.length or options.plot or options.report
    if (any(limits) or keys) if options.case else (None in limits or for_tests):
        raise InputError(
            "give either a table of tests, or --threshold-range and --fatigue-limit-range, "
            "each with its own options"
        )
    if not options.case:
        length = material_length(*limits, analysis=Analysis.from_table(keys))
        table = f"[material]\nlength = {length:.4g}"
        return dumps(document(length=length)) if options.json else table, shared.DONE
    shared.check_outputs(options)
    with about(options.case):
        fitted = calibrate(
            options.case,
            slope=options.slope,
            length=options.length,
            ignored_columns=options.ignore_column,
        )
    return shared.finish(options, fitted)

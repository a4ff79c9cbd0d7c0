"""Assess a joint: the crack site, its effective stress range and the life."""

from argparse import ArgumentParser, Namespace

from gradsolve.cli import options as shared
from gradsolve.geometry.coarse import meshing_ahead
from gradsolve.io.case_file import about


def add_arguments(parser: ArgumentParser) -> None:
    shared.add_case(parser, "a case file, or the result of a finite-element program")
    shared.add_outputs(parser, "plot", "vtu", "report")
    shared.add_check(parser)
    shared.add_result_keys(parser)


def execute(options: Namespace) -> shared.Outcome:
    case = shared.case_of(options)
    with about(options.case), meshing_ahead(case):
        from gradsolve.method import assess

        result = assess(case)
    if options.vtu:
        result.write_vtu(options.vtu)
    return shared.finish(options, result, result.passed)

"""Size a group of fillet welds for static load."""

from argparse import ArgumentParser, Namespace

from gradsolve.cli import options as shared
from gradsolve.errors import FileError
from gradsolve.weld_group.result import size_welds


def add_arguments(parser: ArgumentParser) -> None:
    shared.add_case(parser, "the welds and their loads", "FILE")
    shared.add_outputs(parser, "plot", "report")
    shared.add_check(parser)


def execute(options: Namespace) -> shared.Outcome:
    shared.check_outputs(options)
    sizes = size_welds(options.case, shared.changes(options))
    verdicts = {sizes.passed, sizes.fatigue.passed if sizes.fatigue else None} - {None}
    if options.check and not verdicts:
        raise FileError(
            options.case, "--check needs throats and a [design] table, or fatigue.cycles"
        )
    return shared.finish(options, sizes, all(verdicts))

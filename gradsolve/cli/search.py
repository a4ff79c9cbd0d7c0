"""Find the value of a key where the crack moves between root and toe, or a life is reached."""

from argparse import ArgumentParser, Namespace

from gradsolve.cli import options as shared
from gradsolve.files import about
from gradsolve.studies.search import search

_EXAMPLE = "joint.weld_leg=6:16"


def add_arguments(parser: ArgumentParser) -> None:
    shared.add_joint_case(parser)
    parser.add_argument("--vary", required=True, metavar="KEY=LOW:HIGH", help=f"as in {_EXAMPLE}")
    parser.add_argument("--life", type=float, metavar="CYCLES", help="the design life to reach")
    shared.add_outputs(parser)


def execute(options: Namespace) -> shared.Outcome:
    key, text = shared.split_pair("--vary", options.vary, _EXAMPLE)
    (low, high), case = shared.numbers("--vary", text, 2, _EXAMPLE), shared.case_of(options)
    with about(options.case):
        found = search(case, key, (low, high), life=options.life)
    return shared.finish(options, found)[0], shared.FAILED if found.value is None else shared.DONE

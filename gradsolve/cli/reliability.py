"""Find the probability of failure of a joint whose dimensions, load and strength scatter."""

from argparse import ArgumentParser, Namespace
from contextlib import nullcontext
from typing import Any

from gradsolve.cli import options as shared
from gradsolve.cli.sweep import add_workers, distributions
from gradsolve.io.toml import parse_value


def add_arguments(parser: ArgumentParser) -> None:
    shared.add_joint_case(parser)
    parser.add_argument(
        "--vary",
        action="append",
        default=[],
        metavar="KEY=DISTRIBUTION",
        help="normal(MEAN,DEVIATION), lognormal(MEAN,DEVIATION), uniform(LOW,HIGH), "
        "weibull(SHAPE,SCALE), or FILE:HEADING. The key load scales the whole load",
    )
    parser.add_argument(
        "--solves", type=int, help="20 by default, and 30 for each key that needs them"
    )
    parser.add_argument("--seed", type=int, default=0, help="of all random numbers")
    parser.add_argument("--survival", help="list the lives at these shares, as in 0.5,0.95")
    parser.add_argument(
        "--no-curve-scatter", action="store_true", help="give every joint the median strength"
    )
    add_workers(parser)
    shared.add_result_keys(parser)
    shared.add_outputs(parser, "out", "plot", "report")
    shared.add_check(parser)


def execute(options: Namespace) -> shared.Outcome:
    from gradsolve.probability.reliability import reliability
    from gradsolve.studies.dispatch import on_dask

    case, vary, more = shared.case_of(options), distributions(options), dict[str, Any]()
    if options.survival is not None:
        more["survival"] = [parse_value(part) for part in options.survival.split(",")]
    with on_dask(options.scheduler) if options.scheduler else nullcontext() as executor:
        found = reliability(
            case,
            vary,
            solves=options.solves,
            seed=options.seed,
            curve_scatter=not options.no_curve_scatter,
            out=options.out,
            executor=executor,
            workers=options.workers,
            timeout=options.timeout,
            **more,
        )
    text, _ = shared.finish(options, found)
    return text, shared.status_of(options, found.passed, found.passed is not None)

"""The options that several commands share."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from gradsolve.case.case import Case
from gradsolve.case.shape import BREP_SUFFIXES, STEP_SUFFIXES
from gradsolve.errors import FileError, InputError
from gradsolve.files import PAGES, PICTURES, about, check_writable, refuse_overwriting
from gradsolve.io.case_file import changed, files_of, read_case
from gradsolve.io.json import dumps
from gradsolve.io.results.formats import OTHER_SUFFIXES, READERS
from gradsolve.io.toml import parse_value
from gradsolve.keys.rules import show

Outcome = tuple[str, int]  # what to print, and the exit status

DONE, FAILED, BAD_INPUT, NOT_PASSED, INCONCLUSIVE, INTERRUPTED = 0, 1, 2, 3, 4, 130
_OUTPUTS = {
    "plot": (PICTURES, "draw a picture: PNG, SVG or PDF"),
    "vtu": ((".vtu",), "write the fields for ParaView"),
    "report": (PAGES, "write a self-contained HTML report"),
    "welds": ((".csv",), "write the table of a CAD or a shell model's welds as CSV"),
    "out": ((".csv",), "write the rows as CSV. A stopped sweep goes on from where it was"),
}
_RESULT_KEYS = {
    "field": "the stress or displacement field",
    "components": 'the order of its components, as in "xx yy zz xy yz xz"',
    "step": "one end of the range; the last step by default",
    "from-step": "its other end; zero by default",
    "increment": "of that step, or which of its frequencies; the last by default",
    "scale": "multiplies the stresses",
    "units": "mm, cm, m or inch",
    "stress-units": "MPa by default; but Pa with m, and psi with inch",
    "thickness": "of shells, mm, if the result lacks it",
    "deck": "the CalculiX input of a shell result; the one beside it by default",
    "region": "assess only this box of a CAD model or a result, in mm, as in x=10:20,y=0:5",
}


def add_case(parser: ArgumentParser, meaning: str = "a case file", name: str = "CASE") -> None:
    parser.add_argument("case", type=Path, metavar=name, help=meaning)
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="change a key, as in joint.weld_leg=10; may be repeated",
    )


def add_joint_case(parser: ArgumentParser, *words: str) -> None:
    """Add a case that has a joint. `words` are those of `add_case`."""
    add_case(parser, *words)
    meaning = "set joint.weld_leg. In a CAD or a shell model it welds every joint"
    parser.add_argument("--weld-leg", metavar="MM", help=meaning)


def add_result_keys(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("for the result of a finite-element program")
    for name, meaning in _RESULT_KEYS.items():
        (parser if name == "region" else group).add_argument(f"--{name}", help=meaning)
    group.add_argument("--no-refine", action="store_true", help="take its mesh as it is")


def add_outputs(parser: ArgumentParser, *names: str) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON instead of a table")
    for name in names:
        parser.add_argument(f"--{name}", type=Path, metavar="FILE", help=_OUTPUTS[name][1])


def add_ignored_columns(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--ignore-column",
        action="append",
        default=[],
        metavar="HEADING",
        help="a column of the table that does not matter; may be repeated",
    )


def add_check(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--check", action="store_true", help="exit with 3 on a fail, and with 4 if inconclusive"
    )


def check_outputs(options: Namespace) -> None:
    """Refuse a bad name before the work, not after it."""
    inputs = [path for name in ("case", "cases") if (path := getattr(options, name, None))]
    for name, (suffixes, _) in _OUTPUTS.items():
        if path := getattr(options, name, None):
            check_writable(path, suffixes)
            refuse_overwriting(path, inputs)


def split_pair(option: str, pair: str, example: str) -> tuple[str, str]:
    name, equals, value = pair.partition("=")
    if not (name and equals):
        raise InputError(f"{option} takes KEY=VALUE, as in {example}, not {show(pair)}")
    return name.strip(), value


def numbers(option: str, text: str, count: int, example: str) -> list[float]:
    """Parse `count` numbers with colons between them, as in 6:9.9:40."""
    values = [parse_value(part) for part in text.split(":")]
    if len(values) != count or not all(
        type(each) in (int, float) and abs(each) < 1e15 for each in values
    ):
        raise InputError(f"{option} takes {count} numbers, as in {example}, not {show(text)}")
    return values


def changes(options: Namespace) -> dict[str, Any]:
    pairs = (split_pair("--set", pair, "joint.weld_leg=10") for pair in options.set)
    keys = {name: parse_value(value) for name, value in pairs}
    for name in (name.replace("-", "_") for name in _RESULT_KEYS):
        if (value := getattr(options, name, None)) is not None:
            keys[f"joint.{name}"] = value if name in ("field", "components") else parse_value(value)
            if name == "deck":  # as all paths on the command line, it is from the working folder
                keys["joint.deck"] = Path(value).absolute()
            if name == "region":
                spans = (split_pair("--region", part, "x=10:20") for part in value.split(","))
                keys["joint.region"] = {
                    x: numbers("--region", span, 2, "x=10:20") for x, span in spans
                }
    if getattr(options, "weld_leg", None) is not None:
        keys["joint.weld_leg"] = parse_value(options.weld_leg)
    if getattr(options, "no_refine", False):
        keys["joint.refine"] = False
    if getattr(options, "sites", None) is not None:
        keys["analysis.sites"] = parse_value(options.sites)
    return keys


def case_of(options: Namespace) -> Case:
    """Return the case that the command line names: a case file, or another program's result."""
    check_outputs(options)
    path = options.case
    if path.suffix.lower() in STEP_SUFFIXES + BREP_SUFFIXES:
        raise FileError(path, "needs a case file for its loads. Start with: gradsolve new cad")
    if path.suffix.lower() in (*READERS, *OTHER_SUFFIXES):
        with about(path):
            case = changed({"joint": {"type": "fe_result", "file": path}}, changes(options), Path())
    else:
        case = read_case(path, changes(options))
    for name in _OUTPUTS:
        if output := getattr(options, name, None):
            refuse_overwriting(output, files_of(case))
    varied = any(
        word in each for each in getattr(options, "vary", ()) for word in ("cycles", "passes")
    )
    if getattr(options, "check", False) and not (case.load.cycles or case.load.passes or varied):
        raise FileError(path, "--check needs the required life: set load.cycles or load.passes")
    return case


def finish(options: Namespace, result: Any, passed: bool | None = None) -> Outcome:
    """Write the files that were asked for. Returns the text to print, and the exit status."""
    if getattr(options, "plot", None):
        result.plot(options.plot)
    if getattr(options, "report", None):
        result.write_report(options.report)
    status = status_of(options, passed, getattr(result, "conclusive", True))
    return dumps(result.to_dict()) if options.json else str(result), status


def status_of(options: Namespace, passed: bool | None, conclusive: bool) -> int:
    """Return the exit status of a verdict. It counts only with --check, and a fail counts first."""
    if not getattr(options, "check", False):
        return DONE
    return NOT_PASSED if passed is False else DONE if conclusive else INCONCLUSIVE

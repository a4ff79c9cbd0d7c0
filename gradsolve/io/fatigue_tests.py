"""A table of fatigue tests."""

import os
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import Any

from gradsolve.case.account import Account
from gradsolve.case.case import Case
from gradsolve.case.load import NOMINAL_STRESSES
from gradsolve.case.near_keys import nearest_key
from gradsolve.errors import InputError
from gradsolve.files import PathLike
from gradsolve.io.case_file import changed, read_case, tables_of
from gradsolve.io.case_rows import is_key, key_columns, values_of
from gradsolve.io.tables import unused
from gradsolve.io.tables.arrays import ArrayTable
from gradsolve.io.tables.headings import Heading, Meaning
from gradsolve.io.tables.layout import Wanted
from gradsolve.io.tables.source import Source
from gradsolve.io.tables.table import TableFile
from gradsolve.keys.record import Arrays
from gradsolve.keys.rules import BadKeyError, checked, fold, number, show

MOST_TESTS, MOST_CASES = 100_000, 500
_COLUMNS = ("case", "load_range", "cycles")
_RUN_OUT = ("run_out", "runout")
_ANSWERS = {
    **dict.fromkeys(("yes", "y", "true", "1", "1.0", "x", *_RUN_OUT), True),
    **dict.fromkeys(("no", "n", "false", "0", "0.0", "none", ""), False),
}


@dataclass(frozen=True)
class FatigueTest:
    """One specimen. `load_range` multiplies the case's load, whose nominal stress is 1 MPa."""

    name: str
    case: Case
    load_range: float
    cycles: float
    run_out: bool


def read_tests(
    source: PathLike | Iterable[Mapping[str, Any]], ignored: Iterable[str | int] = ()
) -> tuple[list[FatigueTest], Account]:
    """Read tests from a file or from rows. A column such as joint.thickness changes that key."""
    table: Source
    if isinstance(source, str | os.PathLike):
        table = TableFile(Path(source), Wanted(lambda heading: heading.name in _COLUMNS))
        folder, rows = Path(source).absolute().parent, _file_rows(table)
    else:
        given = list(islice(source, MOST_TESTS + 1))
        names = dict.fromkeys(name for row in given for name in row)
        table = ArrayTable("the tests", Arrays({x: [row.get(x) for row in given] for x in names}))
        folder, rows = Path.cwd(), ((f"row {k}", row) for k, row in enumerate(given, start=1))
    tests, known = [], dict[Any, Case]()
    for where, row in islice(rows, MOST_TESTS + 1):
        try:
            tests.append(_test({Heading.of(name).name: row[name] for name in row}, folder, known))
        except BadKeyError as error:
            raise InputError(f"{where}, column {show(error.key)}: {error.problem}") from None
    cases = {test.case for test in tests}
    if len(tests) > MOST_TESTS or len(cases) > MOST_CASES:
        raise InputError(f"the limits are {MOST_TESTS} tests, of {MOST_CASES} different cases")
    if len({(case.analysis.equivalent_stress, case.material.metal) for case in cases}) > 1:
        raise InputError(
            "the cases differ in their equivalent stress or their metal, so they cannot share one c"
        )
    used = _used(table)
    _refuse_unused(table, {*used, *unused.listed(table, ignored)}, cases)
    return _as_headed(table, tests) if tests else [], unused.account_of(table, used)


def _used(table: Source) -> list[int]:
    named = [each.name for each in table.headings if each.name in (*_COLUMNS, *_RUN_OUT)]
    return [*map(table.column, named), *key_columns(table)]


def _file_rows(table: TableFile) -> Iterator[tuple[str, Mapping[str, Any]]]:
    _, *required = map(table.column, _COLUMNS)
    used = _used(table)
    for row in table.rows(required, required):
        yield f"{table.title}: line {row[0]}", values_of(table, row, used, required)


def _refuse_unused(table: Source, settled: Collection[int], cases: Collection[Case]) -> None:
    """Refuse a column that is not used but could be a dimension, a load or the run-outs."""
    numeric = unused.could_matter(table, settled)
    for column, heading in enumerate(table.headings):
        meant = nearest_key(heading.name, cases, column in numeric)
        meant = _RUN_OUT[0] if heading.name.startswith(("run", "censor")) else meant
        if column not in settled and (meant or column in numeric):
            problem = f"is not used. Did you mean {meant}?" if meant else "of numbers is not used."
            raise table.refusal(
                f"the column {show(table.label(column))} {problem} If it does not matter, list it "
                "with --ignore-column, or ignored_columns from Python"
            )


def _as_headed(table: Source, tests: list[FatigueTest]) -> list[FatigueTest]:
    """Apply the units and multipliers in the headings of the load and the cycles."""
    columns = [table.column(name) for name in _COLUMNS[1:]]
    load, cycles = (table.headings[column].meaning() for column in columns)
    if not load.unit:
        load = replace(load, unit=Meaning.of([table.headings[columns[0]].general_unit]).unit)
    nominal = any(test.case.joint._takes_nominal_stress for test in tests)
    plain_load = load.megapascals or not load.unit or (load.is_understood and not nominal)
    plain = (plain_load and load.kind != "amplitude", cycles.unit.lower() in ("", "n", "cycles"))
    for column, meaning, is_plain in zip(columns, (load, cycles), plain, strict=True):
        if not is_plain or meaning.cumulative or meaning.per or meaning.is_strain:
            raise table.refusal(
                f"the heading {show(table.label(column))} has a unit or a qualifier that is not "
                "understood. Give stress ranges, and the cycles of each test"
            )
    to_megapascals = load.megapascals or 1.0
    factors = (load.multiplier * (to_megapascals if nominal else 1), cycles.multiplier)
    for column, factor in zip(columns, factors, strict=True):
        if factor != 1:
            table.note_factor(column, factor)
    return [
        replace(
            test,
            load_range=test.load_range
            * load.multiplier
            * (to_megapascals if test.case.joint._takes_nominal_stress else 1),
            cycles=test.cycles * cycles.multiplier,
        )
        for test in tests
    ]


def _test(row: dict[str, Any], folder: Path, known: dict[Any, Case]) -> FatigueTest:
    load_range, cycles = (checked(x, number(1e-6, 1e15), row.get(x)) for x in _COLUMNS[1:])
    name = next((name for name in _RUN_OUT if name in row), _RUN_OUT[0])
    if (run_out := _ANSWERS.get(fold(str(row.get(name))))) is None:
        raise BadKeyError(f"must be yes or no, not {show(row[name])}", name)

    given = row.get("case")
    changes = {name: value for name, value in row.items() if is_key(name) and value is not None}
    if not isinstance(given, Case | str | os.PathLike):
        raise BadKeyError(f"must name a case file, not {show(given)}", "case")
    if (label := (given, repr(changes))) not in known:
        try:
            case = given if isinstance(given, Case) else read_case(folder / given)
        except InputError as error:
            raise BadKeyError(str(error), "case") from None
        known[label] = _at_unit_stress(changed(tables_of(case), changes, folder))
    title = known[label].joint.type if isinstance(given, Case) else Path(given).stem
    return FatigueTest(title, known[label], load_range, cycles, run_out)


def _at_unit_stress(case: Case) -> Case:
    if case.load.varies:
        raise BadKeyError("must have a constant load range, not a history or a spectrum", "case")
    if not case.joint._takes_nominal_stress:
        return case
    stresses = {name: getattr(case.load, name) for name in NOMINAL_STRESSES}
    if not (size := sum(map(abs, stresses.values()))):
        raise BadKeyError("has no load, so the kind of load is unknown", "case")
    return replace(
        case, load=case.load.from_table({name: stresses[name] / size for name in stresses})
    )

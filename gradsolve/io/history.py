"""Read a history: a column for each load case, with a row for each sample."""

import difflib
from collections.abc import Collection, Iterator
from pathlib import Path

from gradsolve.arrays import Floats
from gradsolve.case.load import Load
from gradsolve.files import check_readable
from gradsolve.io.load_units import factor_of, table_of
from gradsolve.io.tables import unused
from gradsolve.io.tables.arrays import ArrayTable
from gradsolve.io.tables.headings import Heading
from gradsolve.io.tables.source import Source
from gradsolve.io.tables.table import LARGEST_FILE
from gradsolve.io.tables.tdms import TDMS_TAG, TdmsFile
from gradsolve.keys.rules import Named, show


def read_history(
    load: Load, cases: list[str], nominal: Collection[str]
) -> tuple[Source, dict[str, int], Floats]:
    """Return the table, the column of each load case that it has, and their scaled values.

    `nominal` are the names that stand for a stress in MPa.
    """
    chosen = load.columns or Named()
    table = _opened(load, cases)
    ignored = unused.listed(table, load.ignored_columns)
    columns = {name: table.column(wanted) for name, wanted in chosen.items()}
    for name in (name for name in cases if name not in chosen):
        found = [k for k, heading in enumerate(table.headings) if _names(heading, name)]
        if len(found := [k for k in found if k not in {*ignored, *columns.values()}]) > 1:
            raise table.refusal(f"has more than one column {show(name)}")
        if found:
            columns[name] = found[0]
    if not chosen and [heading.text for heading in table.headings] == [""]:
        columns = {cases[0]: 0}
    if not columns:
        has = ", ".join(show(heading.name) for heading in table.headings[:12] if heading.name)
        raise table.refusal(
            f"has no column {' or '.join(cases[:12])}; it has "
            f"{has or f'{len(table.headings)} columns and no header'}. Name the columns, or choose "
            f'by heading or by number: load.columns = {{ {cases[0]} = "..." }}'
        )
    columns = {name: columns[name] for name in cases if name in columns}
    settled = {*columns.values(), *ignored}
    missing = [name for name in cases if name not in columns]
    for name, doubt in _near_misses(table, missing, settled, nominal):
        if not chosen and not (name == "shear" and name in nominal):  # stored cases have those
            raise table.refusal(doubt)
        table.warn("heading-near-miss", f"In the history, {doubt}.")
    for heading in (each for k, each in enumerate(table.headings) if k not in settled):
        if heading.name in set(nominal) - set(cases):
            raise table.refusal(f"has a column {heading.name}, but this joint takes no such load")
    if not chosen and (others := unused.could_matter(table, settled)):
        table.warn(
            "columns-unused",
            "The history has columns of numbers that are not used: "
            f"{', '.join(show(table.label(k)) for k in others[:12])}. If one is a load, the life "
            "is too long. Choose the columns with load.columns, or list these in "
            "load.ignored_columns.",
        )
    factors = []
    for name, column in columns.items():
        if kind := table.headings[column].meaning().kind:
            raise table.refusal(
                f"column {show(table.label(column))} holds a {kind}: is it a spectrum?"
            )
        scale = (load.scales or Named()).get(name)
        factors.append(factor_of(table, column, name, scale, name in nominal))
    values = table.numbers(list(columns.values()))
    for row, factor in zip(values, factors, strict=True):
        row *= factor
    return table, columns, values


def _opened(load: Load, cases: list[str]) -> Source:
    if not isinstance(load.history, Path):
        return ArrayTable("load.history", load.history, lone=cases[0])
    check_readable(load.history, LARGEST_FILE)
    with load.history.open("rb") as file:
        if file.read(4) == TDMS_TAG:
            return TdmsFile(load.history)
    others = [name for name in cases if name not in (load.columns or ())]
    return table_of(load, load.history, lambda each: any(_names(each, name) for name in others))


def _names(heading: Heading, load_case: str) -> bool:
    return load_case in (heading.name, "_".join(heading.words))


def _near_misses(
    table: Source, missing: list[str], settled: Collection[int], nominal: Collection[str]
) -> Iterator[tuple[str, str]]:
    """Yield each missing load case whose name a heading nearly has, with a question."""
    others = [each.name for k, each in enumerate(table.headings) if k not in settled]
    for name in missing:
        near = [each for each in others if name in each.split("_") and each not in nominal]
        near += difflib.get_close_matches(name, others, 1, 0.8) * (name in nominal)
        if near:
            question = f"is the column {show(near[0])} meant as {name}? If so, rename it or set"
            cure = f'load.columns = {{ {name} = "{near[0]}" }}'
            yield name, f"{question} {cure}; if not, list it in load.ignored_columns"

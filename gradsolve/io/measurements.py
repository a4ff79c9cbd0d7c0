"""Read columns of measurements, such as the legs and the radii of some real welds."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from gradsolve.arrays import Floats
from gradsolve.case.account import Account
from gradsolve.io.case_rows import check_unit
from gradsolve.io.tables.headings import Heading
from gradsolve.io.tables.layout import Wanted
from gradsolve.io.tables.source import Source
from gradsolve.io.tables.table import TableFile
from gradsolve.io.tables.unused import account_of

_FOREIGN_UNITS = ("in", "inch", "inches", "m", "cm", "um", "µm", "μm", "rad", "kn", "knm", "nm")


def read_measurements(path: Path, headings: Mapping[str, str | None]) -> tuple[Floats, Account]:
    """Return a column for each key, (keys, rows). Without a heading, the key's name is sought."""
    choices = {key: [x] if x else [key, key.rpartition(".")[2]] for key, x in headings.items()}
    sought = {Heading.of(name).name for names in choices.values() for name in names}
    width = max((int(name) for name in sought if name.isdecimal()), default=1)
    table = TableFile(path, Wanted(lambda heading: heading.name in sought, width=width))
    if not any(key.startswith(("load", "material.")) for key in headings):
        table.expect_no_thousands()
    columns = [_column(table, names) for names in choices.values()]
    for column in columns:
        heading = table.headings[column]
        meaning, words = heading.meaning(), heading.words
        if "amplitude" in words:
            meaning = replace(meaning, kind="amplitude")
        elif len(words) > 1 and words[-1] in _FOREIGN_UNITS:
            meaning = replace(meaning, unit=words[-1])
        check_unit(table, column, meaning)
    return table.numbers(columns), account_of(table, columns)


def _column(table: Source, names: list[str]) -> int:
    """Return the column with the first of these names that the table has."""
    return table.column(next((name for name in names if table.matching(name)), names[-1]))

"""A table whose rows each set some keys of a case."""

import re
from collections.abc import Collection, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

from gradsolve.case.account import Account
from gradsolve.case.case import Case
from gradsolve.io.tables.decimals import is_number
from gradsolve.io.tables.headings import Meaning
from gradsolve.io.tables.layout import Wanted
from gradsolve.io.tables.sieve import Row
from gradsolve.io.tables.source import Source
from gradsolve.io.tables.table import TableFile
from gradsolve.io.tables.unused import account_of
from gradsolve.io.toml import parse_value
from gradsolve.keys.rules import show

_OUR_UNITS = re.compile(r"|mm|N([ ·*./]?mm)?|°C?|deg(rees?)?|cycles|passes", re.IGNORECASE)


def is_key(name: str) -> bool:
    """Return whether a heading is a key of a case, such as joint.weld_leg."""
    table, *rest = re.split(r"[.\[]", name, maxsplit=1)
    return bool(rest) and table in (field.name for field in Case.fields())


def key_columns(table: Source) -> list[int]:
    """The columns whose headings are keys. One with a foreign unit or a multiplier is refused."""
    columns = [table.column(each.name) for each in table.headings if is_key(each.name)]
    for column in columns:
        check_unit(table, column, table.headings[column].meaning(in_name=False))
    return columns


def check_unit(table: Source, column: int, meaning: Meaning) -> None:
    """Refuse a column of a key's values if its heading means a foreign unit or a multiplier."""
    ours = meaning.megapascals == 1 or _OUR_UNITS.fullmatch(meaning.unit)
    if not ours or meaning not in (Meaning(unit=meaning.unit, kind=x) for x in ("", "range")):
        raise table.refusal(
            f"column {show(table.label(column))} has a unit or a multiplier that is not "
            "applied to a key. Give plain values in mm, N and MPa, and loads as ranges"
        )


def values_of(
    table: TableFile, row: Row, columns: Sequence[int], required: Collection[int] = ()
) -> dict[str, Any]:
    """The values of a row, by heading. An empty cell is None, unless its column is `required`."""
    values: dict[str, Any] = {}
    for column in columns:
        name, cell = table.headings[column].name, row[1][column]
        if column in required or (is_key(name) and is_number(cell)):
            values[name] = table.number(row, column)
        elif is_key(name) and isinstance(cell, str) and cell:
            values[name] = parse_value(cell.lower() if cell.lower() in ("true", "false") else cell)
        else:
            values[name] = (
                None if cell == "" else f"{cell:.15g}" if isinstance(cell, float) else cell
            )
    return values


def read_rows(path: Path, most: int) -> tuple[list[dict[str, Any]], Account]:
    """Read up to `most` rows of cases. Columns that are no keys are kept as text."""
    table = TableFile(path, Wanted(lambda heading: is_key(heading.name)))
    keys = key_columns(table)
    columns = [table.column(each.name) for each in table.headings if each.name]
    rows = [values_of(table, row, columns) for row in islice(table.rows(keys), most)]
    return rows, account_of(table, keys)

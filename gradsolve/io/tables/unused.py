"""The columns of a table that are not used, and which of them could matter."""

import re
from collections.abc import Collection, Iterable, Sequence

from gradsolve.case.account import Account, Columns
from gradsolve.io.tables.cells import is_time
from gradsolve.io.tables.decimals import Cell, is_number, parse
from gradsolve.io.tables.source import Source

# Words that say which row it is, or when. The mean stress is not modelled: it is in the S-N band.
_LABELS = {"block", "id", "index", "specimen", "sample", "record", "row", "scan", "comment", "note"}
_TIMES = {"time", "timestamp", "date", "zeit", "tempo", "elapsed", "seconds"}
_HARMLESS = _LABELS | _TIMES | {"mean", "notes", "comments", "remark", "remarks", "name", "label"}
_FILLERS = {"no", "nr", "number", "of", "the", "test", "stress", "nominal", "value", "s", "ms"}
_FIRST_COLUMN = {"t", "x"}  # time or distance, but only there
_COUNTERS = {
    "no",
    "nr",
    "number",
    "i",
    "n",
    "step",
    "level",
    "class",
    "bin",
    "test",
    "unnamed",
    "0",
}
_WITH_UNIT = re.compile(r"[-+−<>~≈]? ?[.,]?\d[\d.,]* ?(%|[kMG]?Pa|[kM]?Nm*|[kp]si|mm|x|×)?", re.I)


def account_of(table: Source, used: Collection[int]) -> Account:
    """Return which columns of a table were used and ignored, with the notes from reading it."""
    every = range(len(table.headings))
    ignored = (k for k in every if k not in used and (table.headings[k].text or table.sample(k)))
    labels = tuple(table.label(k) for k in every if k in used), tuple(map(table.label, ignored))
    return Account(Columns(*labels), tuple(table.notes), tuple(table.warnings))


def listed(table: Source, names: Iterable[str | int]) -> set[int]:
    """Return the columns that the user says are to be ignored."""
    return {column for name in names for column in table.matching(name)}


def could_matter(table: Source, settled: Collection[int], loads: Iterable[str] = ()) -> list[int]:
    """The other columns of numbers, less the plainly harmless. `loads` are the load cases."""
    of_loads = {word for name in loads for word in name.split("_")}
    return [
        column
        for column in range(len(table.headings))
        if column not in settled
        and _holds_numbers(cells := table.sample(column))
        and not _is_harmless(set(table.headings[column].words), column, cells or (), of_loads)
    ]


def is_time_column(table: Source, column: int) -> bool:
    return bool(_TIMES & set(table.headings[column].words))


def _holds_numbers(cells: Sequence[Cell] | None) -> bool:
    return cells is None or any(
        isinstance(cell, float)
        or is_number(cell)
        or (_WITH_UNIT.fullmatch(cell) and not is_time(cell))
        for cell in cells
    )


def _is_harmless(words: set[str], column: int, cells: Sequence[Cell], loads: set[str]) -> bool:
    telling = words - _FILLERS - (loads if "mean" in words else set())
    if telling and telling <= _HARMLESS | (_FIRST_COLUMN if column == 0 else set()):
        return True
    # Whatever only numbers the rows, under a heading that says no more than that.
    numbers = [parse(cell, ".") for cell in cells if is_number(cell)]
    counts = numbers in (list(range(len(numbers))), list(range(1, len(numbers) + 1)))
    return bool(numbers) and counts and words <= _COUNTERS

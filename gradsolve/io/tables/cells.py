"""Split a line into cells, and tell what sort of text a cell holds."""

import csv
import re
from collections.abc import Sequence

from gradsolve.io.tables.decimals import Cell, is_number

_TIME = re.compile(r"(\d{1,4}([-./])\w{1,3}\2\d{1,4}|\d+:\d\d)[-+\d:.,T Z]*([AP]M|UTC)?", re.I)
_MISSING = re.compile(
    r"[-+]?(nan|inf|infinity|n\.?/?a\.?|null|none|err(or)?|over(flow|load|range)?|ovl|missing)"
    r"|[-–?*#]+|#[A-Z][A-Z/0]*[!?A]|#NV",
    re.IGNORECASE,
)
_NEARLY_A_NUMBER = re.compile(r"[-+−<>~≈]? ?[.,]?\d[\d.,]* ?(?!.*(Hz|ms)$)\S{0,8}")
_SETTING = re.compile(
    r"[:=]|rate|freq|sampl|gain|offset|scal|factor|calib|unit|channel|serial|delta|sensitiv|zero",
    re.IGNORECASE,
)
_COMMENT = re.compile(r"#|%|//|!|\*\*")


def split(line: str, separator: str) -> list[Cell]:
    """Return the cells of a line, less any empty ones at its end."""
    if separator == " ":
        line = " ".join(line.split())
    try:
        cells = next(
            csv.reader([line], delimiter=separator, skipinitialspace=separator != "\t"), []
        )
    except csv.Error:
        cells = [line]
    return trimmed([cell.strip() for cell in cells])


def trimmed(cells: Sequence[Cell]) -> list[Cell]:
    kept = list(cells)
    while kept and kept[-1] == "":
        kept.pop()
    return kept


def at(row: Sequence[Cell], column: int) -> Cell:
    """Return a cell, which is empty past the end of its row."""
    return row[column] if column < len(row) else ""


def is_time(cell: Cell) -> bool:
    """Return whether it is a date or a time of day."""
    return isinstance(cell, str) and bool(_TIME.fullmatch(cell))


def is_value(cell: Cell) -> bool:
    """Return whether it is a number or a time."""
    return is_number(cell) or is_time(cell)


def is_spoilt(cell: Cell) -> bool:
    """Return whether it stands where a number should, as NaN, #DIV/0! or 12x do."""
    if not isinstance(cell, str) or is_value(cell):
        return False
    return bool(_MISSING.fullmatch(cell) or _NEARLY_A_NUMBER.fullmatch(cell))


def is_missing(cell: Cell) -> bool:
    """Return whether it is empty, or says that there is no value, as NaN does."""
    return cell == "" or bool(_MISSING.fullmatch(str(cell)))


def is_prose(cell: Cell) -> bool:
    """Return whether it is text that does not stand for a number."""
    return cell != "" and not is_value(cell) and not is_spoilt(cell)


def is_comment(row: Sequence[Cell]) -> bool:
    first = str(at(row, 0))
    return bool(_COMMENT.match(first)) and not (first[1:] and _MISSING.fullmatch(first))


def names_setting(cell: Cell) -> bool:
    """Return whether it is the label of one of a logger's usual settings."""
    return bool(_SETTING.search(str(cell)))


def label_of(cell: Cell) -> str:
    """Return a cell with its numbers left out, so that "Run 2" is known from "Run 1"."""
    return " ".join(re.findall(r"[^\W\d]+", str(cell).lower()))

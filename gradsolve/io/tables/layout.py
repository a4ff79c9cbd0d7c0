"""Find the separator, the header and the start of the data in the first lines of a table."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from gradsolve.errors import InputError
from gradsolve.io.tables.cells import (
    at,
    is_prose,
    is_spoilt,
    is_time,
    is_value,
    names_setting,
    split,
)
from gradsolve.io.tables.decimals import Cell, is_number
from gradsolve.io.tables.headings import Heading, is_remark
from gradsolve.io.tables.stated_units import labels_units, with_stated_units
from gradsolve.keys.rules import show

Rows = Sequence[Sequence[Cell]]
SEPARATORS = ("\t", ";", ",", "|", " ")
_MARK = re.compile(r"#+|%+|//|!")  # that starts a comment


@dataclass(frozen=True)
class Wanted:
    """What the reader of a table looks for."""

    heading: Callable[[Heading], bool]
    logged: bool = False  # whether a logger may have written it, with rows of its settings
    width: int = 1  # the highest number by which a column is chosen


@dataclass(frozen=True)
class Layout:
    """How a table is laid out."""

    separator: str  # empty in a workbook
    headings: tuple[Heading, ...]
    preamble: Rows  # all lines before the data
    header: int | None  # its place among those
    sample: Rows  # the first lines of the data
    lead: int  # the first column that is not empty
    timed: bool  # whether every row of a logger's data starts with a number or a time


def of_text(lines: Sequence[str], wanted: Wanted, comma_is_decimal: bool) -> Layout:
    """Find the layout of a text table.

    Of the separators that show a wanted heading, it takes the one that fits the data best.
    """
    readings = {
        separator: [cells_of(line, separator) for line in lines] for separator in SEPARATORS
    }
    found = [
        (
            _fit(layout.sample, len(layout.headings)),
            sum(map(wanted.heading, layout.headings)),
            len(layout.headings) * (separator != " "),
            -turn,
            layout,
        )
        for turn, (separator, rows) in enumerate(readings.items())
        if (layout := of_rows(rows, wanted, separator))
    ]
    if found:
        return max(found, key=lambda each: each[:-1])[-1]

    def merit(layout: Layout) -> tuple[bool, int, bool, int]:
        rows = [row for row in layout.sample if any(map(is_number, row))]
        whole = sum(all(is_value(cell) or cell == "" for cell in row) for row in rows)
        width = _common_width(rows)
        headed = layout.header is not None and len(layout.headings) == width > 1
        return width >= wanted.width, whole, headed, 0 if whole else len(rows)

    offered = (each for each in SEPARATORS if each != "," or not comma_is_decimal)
    layout = max((without_header(readings[each], wanted, each) for each in offered), key=merit)
    if len(layout.headings) == 1 and not comma_is_decimal:
        _refuse_pairs([str(row[0]) for row in layout.sample if row and is_number(row[0])])
    return layout


def cells_of(line: str, separator: str) -> list[Cell]:
    """Split a line into cells. Between spaces, a unit in brackets stays with its heading."""
    if separator != " " or not ("(" in line or "[" in line):
        return split(line, separator)
    glued = re.sub(
        r"((?<=[\w.]) +)?(\[[^\[\]]*\]|\([^()]*\))", lambda each: each[0].replace(" ", "\x01"), line
    )
    return [str(cell).replace("\x01", " ") for cell in split(glued, separator)]


def of_rows(rows: Rows, wanted: Wanted, separator: str = "") -> Layout | None:
    """Find the header: the last row before the data that has most of the wanted headings."""
    top, used, timed = None, list[int](), wanted.logged and _is_timed(rows)
    for number, row in enumerate(rows):
        here = [k for k, x in enumerate(row) if _has_letter(x) and wanted.heading(Heading.of(x))]
        if len(here) > len(used) or (
            here and len(here) == len(used) and not all(map(is_remark, row))
        ):
            top, used = number, here
        elif used and any(map(is_number, row)) and not (timed and _starts_with_prose(row)):
            break
    if top is None:
        return None
    header = without_mark(rows[top], _common_width(rows[top + 1 :]))
    used = [column - len(rows[top]) + len(header) for column in used]
    lead, first = _lead(rows[top:]), top + 1
    timed = wanted.logged and _is_timed(rows[first:])
    for number in range(top + 1, len(rows)):
        if row := without_mark(rows[number], len(header)):
            if not (_is_remarks(row, used) or (timed and _is_setting(row, used, lead))):
                break
            first = number + 1
    return _layout(rows, separator, top, first, len(header), timed)


def without_header(rows: Rows, wanted: Wanted, separator: str = "") -> Layout:
    """Return the layout of a table that lacks the wanted headings, and has others or none."""
    timed = wanted.logged and _is_timed(rows)
    data = [
        number
        for number, row in enumerate(rows)
        if any(map(is_number, row)) and not (timed and _starts_with_prose(row))
    ]
    width = _common_width([rows[number] for number in data])
    # A logger may put a lone number in its preamble, such as that of its channels.
    first = next((n for n in data if len(rows[n]) > 1 or width == 1), len(rows))
    while first and _is_damaged_data(rows[first - 1], width):
        first -= 1
    top = _header_above(rows[:first], width)
    if top is not None:
        width = len(without_mark(rows[top], width))
    return _layout(rows, separator, top, first, width, timed)


def without_mark(row: Sequence[Cell], width: int) -> Sequence[Cell]:
    """Return a row of headings or units, less a # that has no column of data under it."""
    return row[1:] if len(row) > width > 0 and _MARK.fullmatch(str(row[0])) else row


def _layout(
    rows: Rows, separator: str, top: int | None, first: int, width: int, timed: bool
) -> Layout:
    preamble = [without_mark(row, width) for row in rows[:first]]
    headings = with_stated_units(preamble, top, width)
    lead = _lead(rows[first if top is None else top :])
    return Layout(separator, headings, preamble, top, rows[first:], lead, timed)


def _header_above(rows: Rows, width: int) -> int | None:
    """Return the index of the header among the rows above the data, or None.

    It is as wide as the data: the row over the units, or else the last. Over a lone column every
    title is that wide, so there a blank line ends the search.
    """
    header, units_seen = None, False
    for number in reversed(range(len(rows))):
        row = without_mark(rows[number], width)
        if not row and width > 1:
            continue
        if row and len(row) <= width and (all(map(is_remark, row)) or labels_units(row[0])):
            header, units_seen = None, True
        elif len(row) < width or (len(row) > width and header is not None):
            break
        elif header is None and not any(map(is_number, row)):
            header = number
            if units_seen or width == 1 or len(row) > width:
                break
    return header


def _is_remarks(row: Sequence[Cell], used: Sequence[int]) -> bool:
    """Whether it is a row of units. A lone dash is a missing value, but a row of them is none."""
    cells = [at(row, column) for column in used]
    if any(map(is_value, row)) or not all(map(is_remark, cells)):
        return False
    dashes = [cell for cell in row if cell in ("-", "–")]
    named = any(str(cell).strip("-–") and is_remark(cell) for cell in row)
    return named or len(dashes) == sum(cell != "" for cell in row) > 1


def _is_setting(row: Sequence[Cell], used: Sequence[int], lead: int) -> bool:
    """Return whether a row between a logger's header and its data is about the channels."""
    cells = [at(row, column) for column in used]
    if is_prose(at(row, lead)):
        # A sample whose time is mistyped has a digit there, and names no setting.
        mistyped = re.search(r"\d", str(row[lead])) and not names_setting(row[lead])
        return not (any(map(is_number, cells)) and (lead in used or mistyped))
    return not any(map(is_number, row)) and all(is_prose(x) or is_time(x) for x in cells)


def _is_damaged_data(row: Sequence[Cell], width: int) -> bool:
    return len(row) == width and any(map(is_spoilt, row)) and not any(map(is_prose, row))


def _starts_with_prose(row: Sequence[Cell]) -> bool:
    return is_prose(next((cell for cell in row if cell != ""), "")) or row[0] == "#"


def _is_timed(rows: Rows) -> bool:
    plain = [not _starts_with_prose(row) for row in rows if any(map(is_number, row))]
    return plain == [True] or any(one and other for one, other in pairwise(plain))


def _has_letter(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(re.search(r"[^\W\d]", cell)) and not is_number(cell)


def _lead(rows: Rows) -> int:
    starts = (next(k for k, cell in enumerate(row) if cell != "") for row in rows if row)
    return min(starts, default=0)


def _common_width(rows: Rows) -> int:
    widths = Counter(len(row) for row in rows if any(map(is_number, row)))
    return max(widths, key=lambda width: (widths[width], width), default=0)


def _fit(rows: Rows, width: int) -> float:
    data = [row for row in rows if row]
    fitting = sum(len(row) <= width and any(map(is_number, row)) for row in data)
    return round(fitting / len(data), 1) if data else 0.0


def _refuse_pairs(cells: Sequence[str]) -> None:
    pairs = (re.fullmatch(r"[-+]?(?!0\d)(?<!-(?=0))\d+,(0|[1-9]\d*)", cell) for cell in cells)
    if cells and all(pairs):
        raise InputError(
            f"is ambiguous: it has no header, and {show(cells[0])} can be two columns, or one with "
            'a decimal comma. Add a header, or set load.decimal_mark = "comma"'
        )

"""The one reader of tables: text with any usual separator and encoding, or an Excel workbook."""

import io
import math
import re
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

import numpy as np

from gradsolve.arrays import Floats
from gradsolve.errors import FileError, InputError
from gradsolve.files import check_readable, encoding_of
from gradsolve.io.tables import layout as layouts
from gradsolve.io.tables.cells import at, is_missing
from gradsolve.io.tables.decimals import Cell, is_ambiguous, is_number, mark_shown, parse
from gradsolve.io.tables.layout import Layout, Wanted, cells_of
from gradsolve.io.tables.sieve import Row, Sieve
from gradsolve.io.tables.source import Source
from gradsolve.io.tables.stated_units import mentioned_unit
from gradsolve.io.tables.workbook import read_workbook
from gradsolve.keys.rules import show

Lines = Sequence[str] | Sequence[list[Cell]]

LARGEST_FILE = 4_000_000_000  # bytes of text
MOST_ROWS = 100_000_000
_FIRST_LINES, _LONGEST_LINE, _BYTES_AT_ONCE = 300, 100_000, 1 << 21
_FEWEST_AT_ONCE = 32  # lines that numpy's reader is worth starting for
_LONG_FILE = 5_000_000  # bytes that our own reader is worth compiling for


class TableFile(Source):
    """A table in a text file or a workbook. Its header is the row with the wanted headings."""

    def __init__(self, path: Path, wanted: Wanted, mark: str | None = None) -> None:
        check_readable(path, LARGEST_FILE)
        self.path, self._mark = path, mark
        self._sheet: list[list[Cell]] | None = None
        with path.open("rb") as file:
            start = file.read(1 << 20)
        self._encoding = encoding_of(start)
        self._restart()
        try:
            self.layout = self._find_layout(start, wanted)
        except InputError as error:
            raise FileError(path, str(error)) from None
        super().__init__(str(path), self.layout.headings)
        if not self.headings:
            raise self.refusal("holds no table")

    def _restart(self) -> None:
        self._parts: list[Floats | list[list[float]]] = []  # the used values so far, by rows
        self._count = 0  # of those rows
        self._width = 0  # the cells of the last
        self._gap = 0  # the line of a missing value in a lone column, unless no data follow
        self._begun = 0, ""  # the number and the text of a line whose quote is still open

    def sample(self, column: int) -> Sequence[Cell] | None:
        rows = [row for row in self.layout.sample if any(map(is_number, row))]
        cells = [at(row, column) for row in rows or self.layout.sample if at(row, column) != ""]
        is_whole = len(self.layout.preamble) + len(self.layout.sample) < _FIRST_LINES
        return cells if cells or is_whole or not self.headings[column].text else None

    def unit_in_title(self) -> str:
        return mentioned_unit(self.layout.preamble[: self.layout.header])

    def expect_no_thousands(self) -> None:
        """Take a lone mark, as in 5,000, as decimal, since the numbers cannot be that large."""
        cells = [cell for row in self.layout.sample for cell in row]
        marks = (mark for cell in cells if is_ambiguous(cell) for mark in ".," if mark in str(cell))
        self._mark = self._mark or mark_shown(cells) or next(marks, None)

    def rows(self, used: Sequence[int], required: Sequence[int] = ()) -> Iterator[Row]:
        """The rows of data, with a cell for each column. `required` columns hold only numbers."""
        for row in self._data(used, required, quickly=False):
            assert isinstance(row, tuple)
            yield row

    def numbers(self, columns: Sequence[int]) -> Floats:
        for _ in self._data(columns, columns, quickly=True):
            if self._count > MOST_ROWS:
                raise self.refusal(f"has more than {MOST_ROWS} rows, which is the limit")
        if not self._count:
            raise self.refusal("has no rows of numbers")
        parts, self._parts = [np.transpose(part) for part in self._parts], []
        return np.concatenate(parts, axis=1, out=np.empty((len(columns), self._count)))

    def number(self, row: Row, column: int) -> float:
        """Return the number in a cell, or an error that says where it is missing."""
        cell = at(row[1], column)
        if self._gaps and is_missing(cell):
            return math.nan
        plain_point = "." in str(cell) and self.layout.separator != ";"
        if self._mark is None and is_ambiguous(cell) and not plain_point:
            raise self.error(
                row,
                column,
                f"is ambiguous: the mark in {show(cell)} can be decimal, or stand between "
                "thousands. Save the numbers without thousands marks and with other than three "
                "decimals; or, for a load, set load.decimal_mark",
            )
        if (value := parse(cell, self._mark or ".")) is None:
            raise self.error(
                row, column, f"must be a number, not {show(cell)}" if cell != "" else "is empty"
            )
        return value

    def error(self, row: Row, column: int, problem: str) -> InputError:
        name = self.headings[column].name
        return self.refusal(
            f"line {row[0]}, column {show(name) if name else column + 1}: {problem}"
        )

    def _find_layout(self, start: bytes, wanted: Wanted) -> Layout:
        if start.startswith(b"PK\x03\x04"):
            sheets = read_workbook(self.path)
            found = [layouts.of_rows(sheet[:_FIRST_LINES], wanted) for sheet in sheets]
            chosen = [number for number, layout in enumerate(found) if layout]
            if len(chosen or sheets) > 1:
                raise InputError("is ambiguous: several sheets could be the table. Keep one")
            self._sheet = sheets[(chosen or [0])[0]] if sheets else []
            return next(filter(None, found), None) or layouts.without_header(
                self._sheet[:_FIRST_LINES], wanted
            )
        with self.path.open(encoding=self._encoding, errors="replace") as file:
            lines = list(islice(iter(lambda: file.readline(_LONGEST_LINE), ""), _FIRST_LINES))
        if any("\0" in line or len(line) >= _LONGEST_LINE for line in lines):
            raise InputError("is not a table. Save it as CSV or .xlsx")
        return layouts.of_text([_clean(line) for line in lines], wanted, self._mark == ",")

    def _data(
        self, used: Sequence[int], required: Sequence[int], quickly: bool
    ) -> Iterator[Row | None]:
        """One pass over the data, which gathers the used values. None stands for many rows."""
        self._restart()

        def values_of(row: Row) -> list[float]:
            return [
                self.number(row, k) if k in required or is_number(at(row[1], k)) else math.nan
                for k in used
            ]

        def data_so_far() -> Floats:
            return np.concatenate([np.empty((0, len(used))), *self._parts])

        def kept(rows: Iterator[Row]) -> Iterator[Row]:
            for row in rows:
                row = self._whole(row)
                if self._parts and isinstance(last := self._parts[-1], list):
                    last.append(values_of(row))
                else:
                    self._parts.append([values_of(row)])
                self._count += 1
                yield row

        def read_text(first: int) -> Iterator[Row | None]:
            is_long = self.path.stat().st_size > _LONG_FILE
            for text in self._batches():
                if quickly and is_long and (values := self._plain(sieve, text, used)) is not None:
                    self._parts.append(values)
                    self._count, first = self._count + len(values), first + len(values)
                    yield None
                else:
                    yield from read(first, lines := io.StringIO(text).readlines())
                    first += len(lines)

        def read(first: int, lines: Lines) -> Iterator[Row | None]:
            """Lines that need a closer look are narrowed down, so that the rest stay quick."""
            if not (quickly and self._count and len(lines) >= _FEWEST_AT_ONCE):
                yield from kept(self._sifted(sieve, first, lines))
            elif (values := self._quickly(sieve, lines, used)) is not None:
                self._parts.append(values)
                self._count += len(values)
                yield None
            else:
                step = len(lines) // 8 + 1
                for start in range(0, len(lines), step):
                    yield from read(first + start, lines[start : start + step])

        sieve: Sieve = Sieve(self.layout, required, values_of, data_so_far)
        try:
            first, sheet = len(self.layout.preamble) + 1, self._sheet
            yield from read_text(first) if sheet is None else read(first, sheet[first - 1 :])
            if self._begun[1]:
                raise InputError(f"line {self._begun[0]} opens a quote that is not closed")
            self._gap = 0
            yield from kept(sieve.close())
        except InputError as error:
            raise error if isinstance(error, FileError) else self.refusal(str(error)) from None
        self._report(sieve)

    def _report(self, sieve: Sieve) -> None:
        if skipped := [line for line in sieve.skipped if line > len(self.layout.preamble)]:
            self.notes.append(
                f"{self.path.name}: text among or after the data is passed over, in "
                f"{_lines([str(line) for line in sorted(skipped)])}."
            )
        lead = self.layout.lead
        if dropped := [
            f"{line} ({show(at(cells, lead))})" for line, cells in sorted(sieve.dropped)
        ]:
            self.warn(
                "rows-left-out",
                f"{self.path.name}: numbers that are taken as a summary or a remark, not as data, "
                f"are left out in {_lines(dropped)}.",
            )

    def _batches(self) -> Iterator[str]:
        """The text of the data, in runs of whole lines."""
        with self.path.open(encoding=self._encoding, errors="replace") as file:
            for _ in self.layout.preamble:
                file.readline()
            size = _BYTES_AT_ONCE // 64  # the first batch is read cell by cell
            while text := file.read(size) + file.readline():
                yield text
                size = _BYTES_AT_ONCE

    def _sifted(self, sieve: Sieve, first: int, lines: Lines) -> Iterator[Row]:
        numbered = list(self._cells(first, lines))
        self._mark = self._mark or mark_shown(cell for _, cells in numbered for cell in cells)
        sample = self.layout.sample
        double_spaced = len(sample) > 5 and not (any(sample[::2]) and any(sample[1::2]))
        for row in numbered:
            if row[1]:
                yield from sieve.sift(row)
                self._gap = 0
            # In a lone column, an empty line between two values is a missing one.
            elif len(self.headings) == 1 and self._count and not double_spaced:
                self._gap = 0 if sieve.is_between_data else self._gap or row[0]

    def _whole(self, row: Row) -> Row:
        """Pad a row to a cell for each column, or refuse it if its cells cannot be placed."""
        (number, cells), separator, width = row, self.layout.separator, len(self.headings)
        if self._gap:
            raise self.error((self._gap, []), 0, "is empty")
        if len(cells) > width or (separator == " " and len(cells) < width):
            hint = " Is a comma both separator and decimal mark?" * (separator == ",")
            has = "first rows have" if self.layout.header is None else "header has"
            raise self.refusal(
                f"line {number} has {len(cells)} values, but the {has} {width}.{hint}"
            )
        self._width = len(cells)
        return number, [*cells, *[""] * (width - len(cells))]

    def _cells(self, first: int, lines: Lines) -> Iterator[Row]:
        """Split lines into numbered rows. A cell in quotes may go on in the next line."""
        separator = self.layout.separator
        unclosed = re.compile(rf'(^|{re.escape(separator)}) *"([^"]|"")*$')
        for number, line in enumerate(lines, start=first):
            if not isinstance(line, str):
                yield number, list(line)
                continue
            start, begun = self._begun if self._begun[1] else (number, "")
            text = begun + _clean(line)
            self._begun = start, f"{text} " if text.count('"') % 2 and unclosed.search(text) else ""
            if len(self._begun[1]) > _LONGEST_LINE:
                raise InputError(f"line {start} opens a quote that is not closed")
            if not self._begun[1]:
                yield start, cells_of(text, separator)

    def _plain(self, sieve: Sieve, text: str, columns: Sequence[int]) -> Floats | None:
        """Parse lines that hold only numbers. None if they hold more, or may not all be data."""
        from gradsolve.io.tables.plain_numbers import plain_numbers

        separator = self.layout.separator
        if not self._count or self._gap or self._begun[1] or not sieve.lets_pass(""):
            return None
        mark = self._mark or ("" if separator == ";" else ".")
        return plain_numbers(text, separator, mark, self._width, columns)

    def _quickly(self, sieve: Sieve, lines: Lines, columns: Sequence[int]) -> Floats | None:
        """Parse lines with numpy's fast reader. None if anything in them needs a closer look."""
        separator = self.layout.separator
        text = "".join(lines)  # type: ignore[arg-type]
        if separator == " ":
            cells = len(text.split())
        else:
            cells = text.count(separator) + len(lines) - text.count(separator + "\n")
        if cells not in (self._width * len(lines), len(self.headings) * len(lines)):
            return None
        unsettled = self._gap or self._begun[1] or text.count('"') % 2
        unmarked = self._mark is None and separator == ";" and "." in text
        if unsettled or unmarked or not text.strip() or not sieve.lets_pass(text):
            return None
        if self._mark == ",":
            text = text.replace(".", "?").replace(",", ".")
        try:
            values = np.loadtxt(
                text.split("\n"),
                delimiter=separator.strip(" ") or None,
                usecols=columns,
                comments=None,
                quotechar='"',
                ndmin=2,
            )
        except ValueError:
            return None
        return (
            values
            if len(values) == len(lines) and (self._gaps or np.isfinite(values).all())
            else None
        )


def _clean(line: str) -> str:
    return line.rstrip("\n\x1a").replace("\ufeff", "")


def _lines(names: Sequence[str]) -> str:
    more = f" and {len(names) - 6} more" * (len(names) > 6)
    return f"line{'s' * (len(names) > 1)} {', '.join(names[:6])}{more}"

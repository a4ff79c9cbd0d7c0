"""Tell the rows of data from the lines among and after them.

Those are repeated headers, a logger's settings, comments, summaries and closing lines. A row that
might be damaged data is passed on as data, so that reading its numbers fails and names it.
"""

import re
from collections.abc import Callable, Iterator, Sequence

from gradsolve.arrays import Floats
from gradsolve.errors import InputError
from gradsolve.io.tables.cells import (
    at,
    is_comment,
    is_prose,
    is_spoilt,
    is_value,
    label_of,
    names_setting,
)
from gradsolve.io.tables.decimals import Cell, is_number
from gradsolve.io.tables.headings import Heading, is_remark
from gradsolve.io.tables.layout import Layout, without_mark
from gradsolve.io.tables.stated_units import with_stated_units
from gradsolve.io.tables.summaries import mentions_summary, summary_hinted, summary_named, sums_up
from gradsolve.keys.rules import show

Row = tuple[int, list[Cell]]  # the line's number, and its cells

_LONGEST_INTERLUDE = 500  # lines
_STARTS_WITH_TEXT = re.compile(r'\n[\s",;|]*[^-+\d\s".,;|]')


class Sieve:
    """Sorts the lines of a table, in one pass, into data, summaries and text between them."""

    def __init__(
        self,
        layout: Layout,
        required: Sequence[int],
        values_of: Callable[[Row], Sequence[float]],
        data_so_far: Callable[[], Floats],
    ) -> None:
        """`required` are the columns that must hold numbers.

        `values_of` gives a row's numbers, and `data_so_far` those of all rows that have passed.
        Summaries are checked against them.
        """
        self._layout, self._required = layout, required
        self._values_of, self._data_so_far = values_of, data_so_far
        self._labels = {label_of(at(row, layout.lead)) for row in layout.preamble} - {""}
        self._names = {each.name for each in layout.headings} - {""}
        self._waiting: list[Row] = []  # lines since the last row of data
        # Rows of numbers that are named like summaries: of which kind, and whether plainly so.
        self._named: list[tuple[str, bool, Row]] = []
        self._in_data: set[str] = set()  # such names that have turned out to be those of data
        self._last_total = 0
        self.skipped: list[int] = []  # lines that hold no data
        self.dropped: list[Row] = []  # lines with numbers, that were not taken as data
        for number, row in enumerate(layout.preamble, start=1):
            if layout.header is not None and number > layout.header + 1 and row:
                self._skip((number, list(row)))

    def lets_pass(self, text: str) -> bool:
        """Return whether these lines are all data, provided that their numbers can be read."""
        if self._waiting or self._named:
            return False
        if self._layout.timed:
            return not _STARTS_WITH_TEXT.search(f"\n{text}")
        return not mentions_summary(text)

    def sift(self, row: Row) -> Iterator[Row]:
        """Take a line that is not empty. Yields the rows that are now known to be data."""
        cells, layout = row[1], self._layout
        lead = at(cells, layout.lead)
        complete = all(is_number(at(cells, column)) for column in self._required)
        kind = summary_named(lead) or self._total_beside(cells)
        if kind and kind not in self._in_data:
            if self._is_header(cells):
                self._waiting.append(row)
            elif complete and not layout.timed:
                yield from self._hold(kind, row)
            else:
                self.dropped.append(row)
        elif self._is_data(cells, complete):
            hint = None if kind or layout.timed or not complete else summary_hinted(lead)
            if hint is None or self._waiting:
                yield from self._before_data()
            yield from [row] if hint is None else self._hold(hint, row, plainly=False)
        else:
            self._waiting.append(row)
            if len(self._waiting) > _LONGEST_INTERLUDE:
                yield from self._before_data()

    def close(self) -> Iterator[Row]:
        """Judge the lines that are still held at the end of the table, and yield any data."""
        yield from self._after_data()
        for row in self._waiting:
            self._skip(row)

    @property
    def is_between_data(self) -> bool:
        """Whether lines have come since the last row of data."""
        return bool(self._waiting)

    def _is_data(self, cells: Sequence[Cell], complete: bool) -> bool:
        layout = self._layout
        lead, needed = at(cells, layout.lead), [at(cells, k) for k in self._required]
        if is_comment(cells) and (layout.timed or not complete):
            return False
        if complete and needed:
            return not (layout.timed and is_prose(lead))
        if self._is_header(cells) or not needed:
            is_rule = not any(re.search(r"\w", str(cell)) for cell in cells)
            return not (needed or is_rule or self._is_header(cells))
        if layout.separator == " " and sum(map(is_prose, cells)) > 1:
            return any(map(is_number, needed)) and len(cells) == len(layout.headings)
        if is_prose(lead) and layout.lead not in self._required:
            if layout.timed or not any(needed):
                return False
            if not any(map(is_remark, needed)):  # a row with its label, but words for its numbers
                return True
        if self._waiting and all(map(is_remark, needed)) and not is_value(lead):  # a row of units
            return False
        return is_value(lead) or any(is_number(cell) or is_spoilt(cell) for cell in needed)

    def _total_beside(self, cells: Sequence[Cell]) -> str | None:
        named = () if self._layout.timed else map(summary_named, cells)
        return "total" if "total" in named else None

    def _is_header(self, cells: Sequence[Cell]) -> bool:
        names = {Heading.of(cell).name for cell in cells} - {""}
        return bool(names) and names == self._names

    def _hold(self, kind: str, row: Row, plainly: bool = True) -> Iterator[Row]:
        """Hold back a row that is named like a summary.

        A total is judged at once. The other kinds are summaries only at the end of the data.
        """
        self._named.append((kind, plainly, row))
        if kind == "total":
            yield from self._after_data()
            self._last_total = len(self._data_so_far())
        elif len(self._named) > _LONGEST_INTERLUDE:
            yield self._as_data(*self._named.pop(0))

    def _as_data(self, kind: str, plainly: bool, row: Row) -> Row:
        """Pass a held row as data, and from now on accept its label in the data."""
        self._in_data.add(kind if plainly else "")
        return row

    def _after_data(self) -> Iterator[Row]:
        """Judge the rows that are named like summaries, now that no more data follow."""
        summed_up = False
        while self._named:
            kind, plainly, row = self._named.pop(0)
            verdict = sums_up(kind, self._values_of(row), self._data_so_far(), self._last_total)
            if kind in self._in_data - {""} or not (plainly or verdict):
                verdict = False
            elif summed_up and kind != "total":
                verdict = True
            if verdict is None:
                raise InputError(
                    f"line {row[0]} is named like a summary, but does not sum up the rows above "
                    "it. Remove it; or, if it is data, give it another name"
                )
            if verdict:
                summed_up = True
                self.dropped.append(row)
            else:
                yield self._as_data(kind, plainly, row)

    def _before_data(self) -> Iterator[Row]:
        """Judge the lines since the last row of data, now that another has come."""
        waiting, self._waiting = self._waiting, []
        headers = [k for k, (_, cells) in enumerate(waiting) if self._is_header(cells)]
        if headers:
            self._check_header(waiting, headers[-1])
            yield from self._after_data()
        while self._named:
            yield self._as_data(*self._named.pop(0))
        for row in waiting:
            known = label_of(at(row[1], self._layout.lead)) in self._labels
            title = self._layout.timed and len(row[1]) == 1 and 0 not in self._required
            if headers or known or title or is_comment(row[1]):
                self._skip(row)
            else:
                yield row

    def _check_header(self, rows: Sequence[Row], top: int) -> None:
        """A later segment must have its columns where the first has them, in the same units."""
        first = self._layout.headings
        lines = [without_mark(cells, len(first)) for _, cells in rows]
        later = with_stated_units(lines, top, len(first))
        for column in self._required or range(len(first)):
            one, other = first[column], later[column]
            restated = other.meaning() not in (one.meaning(), Heading(one.text).meaning())
            if (
                one.name != other.name
                or restated
                or other.general_unit not in ("", one.general_unit)
            ):
                raise InputError(
                    f"line {rows[top][0]} repeats the header, but there the column "
                    f"{show(one.text)} has another place or unit. Save the parts as separate files"
                )

    def _skip(self, row: Row) -> None:
        """Record a line as left out. One with numbers gets its own note, unless it is a setting."""
        lead = at(row[1], self._layout.lead)
        after_preamble = row[0] > len(self._layout.preamble)
        known = names_setting(lead) or (after_preamble and label_of(lead) in self._labels)
        numbers = any(is_number(at(row[1], column)) for column in self._required)
        if numbers and not known and len(row[1]) <= len(self._layout.headings):
            self.dropped.append(row)
        else:
            self.skipped.append(row[0])

"""What every kind of table offers: text, a workbook, a TDMS file, or arrays from Python."""

from collections.abc import Iterable, Sequence

from gradsolve.arrays import Floats
from gradsolve.errors import FileError, InputError
from gradsolve.io.tables.headings import Heading
from gradsolve.keys.rules import show, suggestion
from gradsolve.messages import Code, Message


class Source:
    """A table with headings. Columns count from 0 here, and from 1 for the user."""

    def __init__(self, title: str, headings: Iterable[Heading]) -> None:
        self.title, self.headings = title, tuple(headings)
        # What the result must say about how the table was read.
        self.notes: list[str] = []
        self.warnings: list[Message] = []
        self._gaps = False

    def warn(self, code: Code, text: str) -> None:
        self.warnings.append(Message(code, text))

    def allow_gaps(self) -> None:
        """Let `numbers` give NaN for a missing value, in place of an error."""
        self._gaps = True

    def numbers(self, columns: Sequence[int]) -> Floats:
        """Return the values of these columns, (columns, rows)."""
        raise NotImplementedError

    def sample(self, column: int) -> Sequence[float | str] | None:
        """The first cells of a column that are not empty. None if only later ones may be filled."""
        raise NotImplementedError

    def unit_in_title(self) -> str:
        """A unit other than MPa that the table speaks of, without saying what it belongs to."""
        return ""

    def label(self, column: int) -> str:
        """Return a column's name in a result: its heading, or "column 2"."""
        return self.headings[column].text or f"column {column + 1}"

    def matching(self, wanted: str | int) -> list[int]:
        """Return the columns with that heading; or else with that name; or else that number."""
        heading = Heading.of(str(wanted))
        by_text = [k for k, x in enumerate(self.headings) if x.text.lower() == heading.text.lower()]
        by_name = [k for k, x in enumerate(self.headings) if x.name == heading.name != ""]
        number = int(heading.text) if heading.text.isdecimal() else 0
        by_number = [number - 1] if 0 < number <= len(self.headings) else []
        if isinstance(wanted, int):
            return by_number
        has_remark = Heading(heading.name).text != heading.text.lower().replace(" ", "_")
        return (by_text if has_remark else []) or by_name or by_number

    def column(self, wanted: str | int) -> int:
        """Return the one column with that heading or number."""
        found = self.matching(wanted)
        if len(found) > 1:
            raise self.refusal(f"has more than one column {show(wanted)}")
        if not found:
            known = [each.name for each in self.headings[:50] if each.name]
            hint = f"It has {len(self.headings)} columns{'' if known else ' and no header'}."
            if known and isinstance(wanted, str):
                hint = suggestion(Heading.of(wanted).name, known)
            raise self.refusal(f"has no column {show(wanted)}. {hint}")
        return found[0]

    def note_factor(self, column: int, factor: float) -> None:
        """Say that a unit or a multiplier in the file has been applied."""
        label = show(self.label(column))
        self.notes.append(f"The column {label} is multiplied by {factor:g}, as the file says.")

    def refusal(self, problem: str) -> InputError:
        return FileError(self.title, problem)

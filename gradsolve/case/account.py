"""What became of the input that the user gave."""

from dataclasses import dataclass

from gradsolve.messages import Message, Remark


@dataclass(frozen=True)
class Columns:
    """The headings of a table, as written. A column without one is called "column 2" and so on."""

    used: tuple[str, ...]
    ignored: tuple[str, ...]


@dataclass(frozen=True)
class Account:
    """What a result must say about how its input was read."""

    columns: Columns | None = None  # if there was a table
    notes: tuple[str, ...] = ()  # on what was assumed or repaired, and needs no action
    warnings: tuple[Message, ...] = ()

    def plus(self, *remarks: Remark) -> "Account":
        """Return the account with more notes and warnings after its own."""
        notes = (each for each in remarks if isinstance(each, str))
        warnings = (each for each in remarks if isinstance(each, Message))
        return Account(self.columns, (*self.notes, *notes), (*self.warnings, *warnings))

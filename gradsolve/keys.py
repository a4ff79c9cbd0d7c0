"""Frozen tables of validated keys: the one definition behind case files, classes and templates."""

from __future__ import annotations

import dataclasses
import difflib
import inspect
import math
import numbers
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Self, dataclass_transform

from gradsolve.errors import InputError

# A rule returns a value in its plain form, or raises BadKeyError.
Rule = Callable[[Any], Any]


class BadKeyError(InputError):
    """A key is wrong. Each enclosing table adds its name on the way out."""

    def __init__(self, problem: str, key: str = "") -> None:
        super().__init__(problem, key)
        self.problem, self.key = problem, key

    def __str__(self) -> str:
        return f"{self.key} {self.problem}".strip()


@contextmanager
def under(name: str) -> Iterator[None]:
    """Report bad keys as parts of `name`."""
    try:
        yield
    except BadKeyError as error:
        dot = "." if error.key and not error.key.startswith("[") else ""
        raise BadKeyError(error.problem, f"{name}{dot}{error.key}") from None


def key(rule: Rule, meaning: str, *, default: Any = dataclasses.MISSING) -> Any:
    """Declare a key of a table. It is required unless it has a default."""
    return dataclasses.field(default=default, metadata={"rule": rule, "meaning": meaning})


class _Signature:
    """Shows a table's keys to help() and to editors."""

    def __get__(self, table: object, kind: type[Table]) -> inspect.Signature:
        def parameter(field: dataclasses.Field[Any]) -> inspect.Parameter:
            default = (
                inspect.Parameter.empty if field.default is dataclasses.MISSING else field.default
            )
            return inspect.Parameter(field.name, inspect.Parameter.KEYWORD_ONLY, default=default)

        fields = () if kind is Table else kind.fields()
        return inspect.Signature([parameter(field) for field in fields])


@dataclass_transform(frozen_default=True, kw_only_default=True, field_specifiers=(key,))
class Table:
    """Subclasses are frozen dataclasses whose keys are checked when they are made.

    They share these methods. Generating a set for each would slow the start of every command.
    """

    __signature__ = _Signature()

    def __init_subclass__(cls) -> None:
        cls.__doc__ = cls.__doc__ or cls.__name__
        dataclasses.dataclass(init=False, repr=False, eq=False, kw_only=True)(cls)

    def __init__(self, /, **values: Any) -> None:
        fields = {field.name: field for field in self.fields()}
        for name in values:
            if name not in fields:
                raise BadKeyError(f"is not a known key. {suggestion(name, fields)}", name)
        for name, field in fields.items():
            if field.default is dataclasses.MISSING and name not in values:
                raise BadKeyError(f"is missing: {field.metadata['meaning']}", name)
        for name, field in fields.items():
            if (value := values.get(name, field.default)) is not field.default:
                with under(name):
                    value = field.metadata["rule"](value)
            vars(self)[name] = value
        self._check()

    def __setattr__(self, name: str, value: object) -> None:
        raise dataclasses.FrozenInstanceError(f"{name} cannot be set: use dataclasses.replace")

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and vars(other) == vars(self)

    def __hash__(self) -> int:
        return hash(tuple(vars(self).values()))

    def __repr__(self) -> str:
        keys = ", ".join(f"{name}={value!r}" for name, value in vars(self).items())
        return f"{type(self).__name__}({keys})"

    def _check(self) -> None:
        """Refuse keys that are right one by one but not together."""

    @classmethod
    def fields(cls) -> tuple[dataclasses.Field[Any], ...]:
        return dataclasses.fields(cls)  # type: ignore[arg-type]

    @classmethod
    def from_table(cls, given: Any) -> Self:
        """Make one from a dictionary, as a case file holds it."""
        return given if isinstance(given, cls) else cls(**folded(given))

    def to_table(self) -> dict[str, Any]:
        """The keys that have a value, as a case file would hold them."""
        values = {field.name: getattr(self, field.name) for field in self.fields()}
        return {name: _plain(value) for name, value in values.items() if value not in (None, ())}


class Named(dict[str, Any]):
    """A table whose keys the user names. Like any table, it is not changed once it is made."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Arrays:
    """Numbers given from Python. Unlike a key, they are neither compared nor printed."""

    data: Any

    @classmethod
    def of(cls, value: Any) -> Arrays:
        if not isinstance(value, Arrays | Iterable) or isinstance(value, str):
            raise BadKeyError(f"must be an array, not {show(value)}")
        return value if isinstance(value, Arrays) else cls(value)

    def by_name(self) -> dict[str, Any]:
        """The columns of a dictionary or a data frame. A lone array has the name ""."""
        if hasattr(self.data, "keys") and getattr(self.data, "ndim", 2) > 1:
            return {str(name): self.data[name] for name in self.data}
        return {"": self.data}

    def __repr__(self) -> str:
        return "(arrays)"


def _plain(value: Any) -> Any:
    if isinstance(value, Table):
        return value.to_table()
    if isinstance(value, Named):
        return {name: _plain(item) for name, item in value.items()}
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    return str(value) if isinstance(value, Path) else value


def fold(word: str) -> str:
    """Letter case, spaces and hyphens do not matter in a key or a choice."""
    return word.strip().lower().replace("-", "_").replace(" ", "_")


def folded(given: Any) -> dict[str, Any]:
    """A table with its keys folded."""
    if not isinstance(given, Mapping):
        raise BadKeyError(f"must be a table of keys, not {show(given)}")
    values: dict[str, Any] = {}
    for name, value in given.items():
        if fold(str(name)) in values:
            raise BadKeyError("is given twice", fold(str(name)))
        values[fold(str(name))] = value
    return values


def suggestion(word: str, known: Iterable[str]) -> str:
    """The nearest known word, or all of them."""
    known = list(known)
    nearest = difflib.get_close_matches(word, known, n=1) or [k for k in known if k in word]
    return f"Did you mean {nearest[0]!r}?" if nearest else f"Choose from: {', '.join(known)}."


def show(value: Any) -> str:
    """A user's value, short enough for a message."""
    text = f"{value:g}" if isinstance(value, float) else repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def quoted(value: Any) -> str:
    """The end of a message about a number, a flag or a list that was given as text."""
    bare = r"\s*([-+]?(\d[\d_]*\.?\d*|\.\d+)([eE][-+]?\d+)?|true|false|\[.*\])\s*"
    in_quotes = isinstance(value, str) and re.fullmatch(bare, value)
    return ". Quotes make it text: write it without them" if in_quotes else ""


def number(low: float, high: float, unit: str = "") -> Rule:
    """A real number from `low` to `high`."""

    def rule(value: Any) -> float:
        real = isinstance(value, numbers.Real) and not isinstance(value, bool)
        if not (real and low <= value <= high):
            limits = f"from {low:g} to {high:g} {unit}".strip()
            raise BadKeyError(f"must be a number {limits}, not {show(value)}{quoted(value)}")
        return float(value)

    return rule


def whole(low: int, high: int) -> Rule:
    """A whole number from `low` to `high`."""

    def rule(value: Any) -> int:
        if not math.isclose(number(low, high)(value) % 1, 0):
            raise BadKeyError(f"must be a whole number, not {show(value)}")
        return int(value)

    return rule


def choice(*words: str) -> Rule:
    """One of these words."""

    def rule(value: Any) -> str:
        if not isinstance(value, str) or fold(value) not in words:
            raise BadKeyError(f"cannot be {show(value)}. {suggestion(fold(str(value)), words)}")
        return fold(value)

    return rule


def word_or(words: Rule, other: Rule) -> Rule:
    """A word, or something else."""

    def rule(value: Any) -> Any:
        try:
            return words(value) if isinstance(value, str) else other(value)
        except BadKeyError:
            if quoted(value):
                other(value)  # which says what is wrong with a number in quotes
            raise

    return rule


def flag(value: Any) -> bool:
    """True or false."""
    if not isinstance(value, bool):
        raise BadKeyError(f"must be true or false, not {show(value)}{quoted(value)}")
    return value


def text(value: Any) -> str:
    """Any text."""
    if not isinstance(value, str) or not value.strip():
        raise BadKeyError(f"must be text in quotes, not {show(value)}")
    return value


def path(value: Any) -> Path:
    """The name of a file."""
    name = os.fspath(value) if isinstance(value, os.PathLike) else text(value)
    if "\0" in name:
        raise BadKeyError(f"must be the name of a file, not {show(value)}")
    return Path(name)


def several(item: Rule, fewest: int = 0, most: int = 1000) -> Rule:
    """A list. Its items are counted from 1 in messages."""

    def rule(value: Any) -> tuple[Any, ...]:
        if isinstance(value, str | Mapping) or not isinstance(value, Iterable):
            raise BadKeyError(f"must be a list, not {show(value)}{quoted(value)}")
        items = list(value)
        if not fewest <= len(items) <= most:
            count = str(most) if fewest == most else f"{fewest} to {most}"
            raise BadKeyError(f"must have {count} entries, not {len(items)}")
        checked = []
        for position, entry in enumerate(items, start=1):
            with under(f"[{position}]"):
                checked.append(item(entry))
        return tuple(checked)

    return rule


def named(item: Rule) -> Rule:
    """A table with any keys."""

    def rule(value: Any) -> Named:
        checked = Named()
        for name, entry in folded(value).items():
            with under(name):
                checked[name] = item(entry)
        return checked

    return rule


def tables(kind: type[Table], fewest: int = 0, most: int = 1000) -> Rule:
    """A list of tables, of which a single one may stand alone."""
    rule = several(kind.from_table, fewest, most)
    return lambda value: rule([value] if isinstance(value, Mapping | Table) else value)


SMALLEST, LARGEST = 1e-3, 1e4  # mm, for any dimension of a joint
LENGTH = number(SMALLEST, LARGEST, "mm")
COORDINATE = number(-100 * LARGEST, 100 * LARGEST, "mm")
POINT = several(COORDINATE, 2, 2)
STRESS = number(-1e6, 1e6, "MPa")


def length_or_zero(value: Any) -> float:
    """A length that may be absent altogether."""
    length: float = number(0, LARGEST, "mm")(value)
    if 0 < length < SMALLEST:
        raise BadKeyError(f"must be 0, or at least {SMALLEST:g} mm, not {show(value)}")
    return length

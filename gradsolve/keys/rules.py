"""The rules that check the value of a key, and the errors that they raise."""

import difflib
import math
import numbers
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from gradsolve.errors import InputError

# A rule returns a value in its plain form, or raises BadKeyError.
Rule = Callable[[Any], Any]

_MOST_LISTED = 12


class BadKeyError(InputError):
    """A key is wrong. Each enclosing table adds its name on the way out."""

    def __init__(self, problem: str, key: str = "") -> None:
        super().__init__(problem, key)
        self.problem, self.key = problem, key

    def __str__(self) -> str:
        return f"{self.key} {self.problem}".strip()


class UnknownKeyError(BadKeyError):
    """A key that the record does not have, whatever its value."""


@contextmanager
def under(name: str) -> Iterator[None]:
    """Put `name` before the key of any BadKeyError in the block, as in joint.weld_leg."""
    try:
        yield
    except BadKeyError as error:
        dot = "." if error.key and not error.key.startswith("[") else ""
        raise type(error)(error.problem, f"{name}{dot}{error.key}") from None


def checked(name: str, rule: Rule, value: Any) -> Any:
    """Apply a rule to the value of the key or the argument that has this name."""
    with under(name):
        return rule(value)


class Named(dict[str, Any]):
    """A table whose keys the user names. Like any table, it is not changed once it is made."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))


def fold(word: str) -> str:
    """Return a key or a choice in plain form, so that case, spaces and hyphens do not matter."""
    return word.strip().lower().replace("-", "_").replace(" ", "_")


def folded(given: Any) -> dict[str, Any]:
    """Return a table with its keys folded."""
    if not isinstance(given, Mapping):
        raise BadKeyError(f"must be a table of keys, not {show(given)}")
    values: dict[str, Any] = {}
    for name, value in given.items():
        if fold(str(name)) in values:
            raise BadKeyError("is given twice", fold(str(name)))
        values[fold(str(name))] = value
    return values


def suggestion(word: str, known: Iterable[str]) -> str:
    """Return the nearest known word, or all of them."""
    known = list(known)
    nearest = difflib.get_close_matches(word, known, n=1) or [k for k in known if k in word]
    return f"Did you mean {nearest[0]!r}?" if nearest else f"Choose from: {', '.join(known)}."


def show(value: Any) -> str:
    """Return a user's value, short enough for a message."""
    text = f"{value:g}" if isinstance(value, float) else repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def listed(items: Iterable[object], separator: str = ", ") -> str:
    """Return some items for a message. A long list is cut short, and says so."""
    texts = list(map(str, items))
    more = len(texts) - _MOST_LISTED
    return separator.join([*texts[:_MOST_LISTED], f"and {more} more"] if more > 0 else texts)


def is_called(name: str, wanted: str) -> bool:
    """Return whether a name is the wanted one, in any letter case. That may have * and ?."""
    pattern = re.sub(r"(\\\*)+", ".*", re.escape(wanted.strip())).replace(r"\?", ".")
    return bool(re.fullmatch(pattern, name.strip(), re.IGNORECASE))


def quoted(value: Any) -> str:
    """Return the end of a message about a number, a flag or a list that was given as text."""
    bare = r"\s*([-+]?(\d[\d_]*\.?\d*|\.\d+)([eE][-+]?\d+)?|true|false|\[.*\])\s*"
    in_quotes = isinstance(value, str) and re.fullmatch(bare, value)
    return ". Quotes make it text: write it without them" if in_quotes else ""


def allowed(rule: Rule) -> str:
    """Return the values that a rule lets through, in words; or nothing, if it has not said."""
    return str(getattr(rule, "allowed", ""))


def _allowing(rule: Rule, values: str) -> Rule:
    vars(rule)["allowed"] = values
    return rule


def number(low: float, high: float, unit: str = "") -> Rule:
    """Return the rule for a real number from `low` to `high`."""
    limits = f"{low:g} to {high:{'.9g' if high < 1 else 'g'}} {unit}".strip()

    def rule(value: Any) -> float:
        real = isinstance(value, numbers.Real) and not isinstance(value, bool)
        if not (real and low <= value <= high):
            raise BadKeyError(f"must be a number from {limits}, not {show(value)}{quoted(value)}")
        return float(value)

    return _allowing(rule, limits)


def whole(low: int, high: int) -> Rule:
    """Return the rule for a whole number from `low` to `high`."""

    def rule(value: Any) -> int:
        if not math.isclose(number(low, high)(value) % 1, 0):
            raise BadKeyError(f"must be a whole number, not {show(value)}")
        return int(value)

    return _allowing(rule, f"{low:g} to {high:g}, whole")


def choice(*words: str) -> Rule:
    """Make the rule for one of these words, in any letter case.

    It returns the word as spelt here.
    """
    spelt = {fold(word): word for word in words}

    def rule(value: Any) -> str:
        if not isinstance(value, str) or fold(value) not in spelt:
            raise BadKeyError(f"cannot be {show(value)}. {suggestion(fold(str(value)), words)}")
        return spelt[fold(value)]

    return _allowing(rule, ", ".join(f'"{word}"' for word in words))


def word_or(words: Rule, other: Rule) -> Rule:
    """Return a rule that checks text by the rule `words`, and any other value by `other`."""

    def rule(value: Any) -> Any:
        try:
            return words(value) if isinstance(value, str) else other(value)
        except BadKeyError:
            if quoted(value):
                other(value)  # which says what is wrong with a number in quotes
            raise

    both = allowed(other), allowed(words)
    return _allowing(rule, "; or ".join(both) if all(both) else "")


def flag(value: Any) -> bool:
    """Check that a value is true or false."""
    if not isinstance(value, bool):
        raise BadKeyError(f"must be true or false, not {show(value)}{quoted(value)}")
    return value


def text(value: Any) -> str:
    """Check that a value is text, and not blank."""
    if not isinstance(value, str) or not value.strip():
        raise BadKeyError(f"must be text in quotes, not {show(value)}")
    return value


def path(value: Any) -> Path:
    """Check that a value is the name of a file."""
    name = os.fspath(value) if isinstance(value, os.PathLike) else text(value)
    if "\0" in name:
        raise BadKeyError(f"must be the name of a file, not {show(value)}")
    return Path(name)


def path_or(other: Rule) -> Rule:
    """Return a rule that takes the name of a file, and checks any other value by `other`."""
    return lambda value: (path if isinstance(value, str | os.PathLike) else other)(value)


def several(item: Rule, fewest: int = 0, most: int = 1000, lone: Any = ()) -> Rule:
    """Return the rule for a list whose items follow the rule `item`. Messages count them from 1.

    A value of the type `lone` stands for a list that holds only it.
    """

    def rule(value: Any) -> tuple[Any, ...]:
        value = [value] if isinstance(value, lone) else value
        if isinstance(value, str | Mapping) or not isinstance(value, Iterable):
            raise BadKeyError(f"must be a list, not {show(value)}{quoted(value)}")
        items = list(value)
        if not fewest <= len(items) <= most:
            count = str(most) if fewest == most else f"{fewest} to {most}"
            raise BadKeyError(f"must have {count} entries, not {len(items)}")
        return tuple(checked(f"[{k}]", item, entry) for k, entry in enumerate(items, start=1))

    return rule


def named(item: Rule) -> Rule:
    """Return the rule for a table with any keys, whose values follow the rule `item`."""
    return lambda value: Named({k: checked(k, item, entry) for k, entry in folded(value).items()})


SMALLEST, LARGEST = 1e-3, 1e4  # mm, for any dimension of a joint
LENGTH = number(SMALLEST, LARGEST, "mm")
COORDINATE = number(-100 * LARGEST, 100 * LARGEST, "mm")
POINT = several(COORDINATE, 2, 2)
STRESS = number(-1e6, 1e6, "MPa")


def length_or_zero(value: Any) -> float:
    """Check that a value is a length, or 0 where there is none."""
    length: float = number(0, LARGEST, "mm")(value)
    if 0 < length < SMALLEST:
        raise BadKeyError(f"must be 0, or at least {SMALLEST:g} mm, not {show(value)}")
    return length


def as_text(value: Any) -> str:
    """Return a value as a file or a message holds it. A function is known by its name."""
    name = getattr(value, "__name__", type(value).__name__)
    return f"(function {name})" if callable(value) else str(value)


def frozen(value: Any) -> Any:
    """Return a value with its lists and arrays as tuples, so that it can be compared and hashed."""
    value = value.tolist() if hasattr(value, "tolist") else value
    return tuple(map(frozen, value)) if isinstance(value, list | tuple) else value

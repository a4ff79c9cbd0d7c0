"""The distributions of keys: by a formula in text, from SciPy, or as measurements."""

import math
import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from gradsolve.arrays import Floats, real_array
from gradsolve.case.account import Account, Columns
from gradsolve.errors import InputError
from gradsolve.keys.rules import BadKeyError, checked, fold, number, several, show, under

MOST_ROWS, FEWEST_ROWS = 1_000_000, 3
_ANY, _POSITIVE = number(-1e15, 1e15), number(1e-15, 1e15)
_PARAMETERS = {
    "normal": {"mean": _ANY, "deviation": _POSITIVE},
    "lognormal": {"mean": _POSITIVE, "deviation": _POSITIVE},
    "uniform": {"low": _ANY, "high": _ANY},
    "weibull": {"shape": number(0.1, 1000), "scale": _POSITIVE},
}
_FORMS = ", ".join(f"{name}({', '.join(keys)})" for name, keys in _PARAMETERS.items())
_FORMULA = re.compile(r"\s*([\w -]+?)\s*\((.*)\)\s*")
_COLUMN = re.compile(r"\s*(.+?\.[a-zA-Z]\w{1,4})\s*(?::(?![\\/])\s*(.+?))?\s*")
_LEAST_KEPT = 1e-3  # of a distribution, between its bounds


@dataclass(frozen=True, eq=False)
class Distribution:
    """The distribution of one key; or of several, whose measurements are the rows of one table."""

    keys: tuple[str, ...]
    text: str  # what a result calls it
    quantiles: Callable[[Floats], Any]
    rows: int | None = None  # the number of measurements
    ends: tuple[float, ...] = ()  # if only the two ends of a range were given

    def at(self, shares: Sequence[float] | Floats) -> Floats:
        """Return the values that these shares of all values lie below, (keys, shares)."""
        values = np.asarray(self.quantiles(np.asarray(shares)), dtype=float)
        if values.size != len(self.keys) * len(shares) or not np.isfinite(values).all():
            raise BadKeyError(f"gets no finite values from {self.text}", self.keys[0])
        return values.reshape(len(self.keys), len(shares))


def distributions_of(vary: Mapping[str, Any]) -> tuple[list[Distribution], Account]:
    """Return the distributions in the order of their keys, and how any tables were read."""
    found: list[Distribution] = []
    files: dict[Path, dict[str, str | None]] = {}
    columns: dict[str, Floats] = {}
    for key, given in vary.items():
        given = os.fspath(given) if isinstance(given, os.PathLike) else given
        with under(key):
            if isinstance(given, str) and (formula := _FORMULA.fullmatch(given)):
                found.append(_by_formula(key, *formula.groups()))
            elif isinstance(given, str) and (column := _COLUMN.fullmatch(given)):
                files.setdefault(Path(column[1]).resolve(), {})[key] = column[2]
            elif quantiles := getattr(given, "ppf", None) or getattr(given, "icdf", None):
                found.append(_from_scipy(key, given, quantiles))
            elif isinstance(given, str) or not isinstance(given, Iterable):
                problem = f"needs two ends, {_FORMS}, or FILE:HEADING; not {show(given)}"
                raise BadKeyError(problem)
            elif len(values := list(islice(given, MOST_ROWS + 1))) < FEWEST_ROWS:
                found.append(_between(key, *several(_ANY, 2, 2)(values)))
            else:
                columns[key] = real_array(key, values, (len(values),), "a column of numbers")
    account = Account()
    for path, headings in files.items():
        from gradsolve.io.measurements import read_measurements

        table, read = read_measurements(path, headings)
        found.append(_measured(tuple(headings), table, f"of {path.name}"))
        account = _joined(account, read)
    for count in dict.fromkeys(map(len, columns.values())):
        same = {key: column for key, column in columns.items() if len(column) == count}
        found.append(_measured(tuple(same), np.array(list(same.values())), "of measurements"))
    order = {key: place for place, key in enumerate(vary)}
    found.sort(key=lambda each: order[each.keys[0]])
    together = (" and ".join(each.keys) for each in found if len(each.keys) > 1)
    return found, account.plus(*(f"{keys} are drawn together, row by row." for keys in together))


def files_named(vary: Mapping[str, Any]) -> list[Path]:
    """Return the tables of measurements that some distributions name."""
    texts = (os.fspath(x) for x in vary.values() if isinstance(x, str | os.PathLike))
    columns = (_COLUMN.fullmatch(text) for text in texts if not _FORMULA.fullmatch(text))
    return [Path(column[1]) for column in columns if column]


def _by_formula(key: str, name: str, arguments: str) -> Distribution:
    """Read a formula such as lognormal(1, 0.4), or normal(1, 0.4, low=0)."""
    from scipy import stats

    if (kind := fold(name).replace("_", "")) not in _PARAMETERS:
        raise BadKeyError(f"cannot be drawn from {show(name)}. Choose from: {_FORMS}")
    given = _arguments(kind, arguments)
    first, second = (given[each] for each in _PARAMETERS[kind])
    low, high = given.get("low", -math.inf), given.get("high", math.inf)
    if low >= high:
        raise BadKeyError(f"needs a low end under its high one, not {low:g} and {high:g}")
    if kind == "lognormal":
        variance = math.log1p((second / first) ** 2)
        whole = stats.lognorm(math.sqrt(variance), scale=first * math.exp(-variance / 2))
    elif kind == "weibull":
        whole = stats.weibull_min(first, scale=second)
    else:
        whole = stats.norm(first, second) if kind == "normal" else stats.uniform(low, high - low)
    start, end = whole.cdf([low, high])
    if end - start < _LEAST_KEPT:
        raise BadKeyError(f"has hardly any values from {low:g} to {high:g}")
    bounds = (f"{x}={value:g}" for x, value in given.items() if x not in _PARAMETERS[kind])
    text = f"{kind}({', '.join([f'{first:g}', f'{second:g}', *bounds])})"
    return Distribution((key,), text, lambda shares: whole.ppf(start + (end - start) * shares))


def _arguments(kind: str, text: str) -> dict[str, float]:
    """Return the numbers of a formula by their names. Only the bounds need theirs written."""
    own, given = _PARAMETERS[kind], dict[str, float]()
    rules, unnamed = {"low": _ANY, "high": _ANY} | own, list(own)
    usage = f"takes {kind}({', '.join(own)}) with decimal points, not {show(f'{kind}({text})')}"
    for part in text.split(","):
        name, _, value = part.rpartition("=")
        name = fold(name) or (unnamed.pop(0) if unnamed else "")
        if name not in rules or name in given:
            raise BadKeyError(usage)
        try:
            given[name] = checked(f"{kind}.{name}", rules[name], float(value))
        except InputError as error:
            raise BadKeyError(f"cannot be drawn: {error}") from None
        except ValueError:
            raise BadKeyError(usage) from None
    if not own.keys() <= given.keys():
        raise BadKeyError(usage)
    return given


def _from_scipy(key: str, given: Any, quantiles: Callable[[Floats], Any]) -> Distribution:
    """Take one of SciPy's distributions, of the frozen kind or of the newer classes."""
    if hasattr(given, "freeze") and given.numargs:
        raise BadKeyError("needs a distribution with its parameters, as in scipy.stats.gamma(2)")
    text = " ".join(str(given).split()) if hasattr(given, "icdf") else type(given).__name__
    if name := getattr(getattr(given, "dist", None), "name", None):
        values = [*map(show, given.args), *(f"{k}={show(x)}" for k, x in given.kwds.items())]
        text = f"scipy.stats.{name}({', '.join(values)})"
    return Distribution((key,), text, quantiles)


def _between(key: str, low: float, high: float) -> Distribution:
    text = f"uniform({low:g}, {high:g})"
    return Distribution((key,), text, lambda shares: low + (high - low) * shares, ends=(low, high))


def _measured(keys: tuple[str, ...], table: Floats, origin: str) -> Distribution:
    """Make each row of a table, (keys, rows), equally likely."""
    if not FEWEST_ROWS <= (count := table.shape[1]) <= MOST_ROWS:
        has = f"over {MOST_ROWS:,}" if count > MOST_ROWS else count
        raise BadKeyError(f"needs {FEWEST_ROWS} to {MOST_ROWS:,} measurements, not {has}", keys[0])
    table = table[:, np.lexsort(table[::-1])]
    return Distribution(
        keys,
        f"{count:,} rows {origin}",
        lambda shares: table[:, np.minimum((shares * count).astype(int), count - 1)],
        rows=count,
    )


def _joined(one: Account, other: Account) -> Account:
    """Return the account of two tables."""
    first, second = (each.columns or Columns((), ()) for each in (one, other))
    columns = Columns(first.used + second.used, first.ignored + second.ignored)
    return Account(columns, one.notes + other.notes, one.warnings + other.warnings)

"""The points of a sweep. Each sets some keys of a case."""

import math
import random
from array import array
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from gradsolve.case.account import Account, Columns
from gradsolve.case.near_keys import is_key
from gradsolve.errors import InputError
from gradsolve.keys.rules import BadKeyError, as_text, checked, fold, show, whole

MOST_POINTS = 1_000_000


@dataclass(frozen=True)
class Points:
    """The points of a sweep. Each is made when it is asked for, so their number costs no memory."""

    keys: tuple[str, ...]
    count: int
    at: Callable[[int], Sequence[Any]]  # None leaves a key as it is
    labels: tuple[str, ...] = ()  # those of the keys that are only carried along
    ignored: tuple[str, ...] = ()  # labels that the user says are not meant as keys
    account: Account = field(default_factory=Account)  # of the table, if the points are its rows

    def __post_init__(self) -> None:
        if not self.keys or not self.count:
            raise InputError("the sweep has no points: vary at least one key")
        check_count(self.count)

    def __getitem__(self, index: int) -> dict[str, Any]:
        return dict(zip(self.keys, self.at(index), strict=True))

    def shown(self, index: int) -> dict[str, Any]:
        """Return a point's values as its row holds them, with a function by its name."""
        return {key: as_text(x) if callable(x) else x for key, x in self[index].items()}


def check_count(count: float) -> None:
    if count > MOST_POINTS:
        raise InputError(f"the sweep has {count:,.0f} points or more; the limit is {MOST_POINTS:,}")


def grid(vary: Mapping[str, Iterable[Any]]) -> Points:
    """Make a point of every combination. The last key changes fastest."""
    axes = []
    for key, values in vary.items():
        if isinstance(values, str) or not isinstance(values, Iterable):
            raise BadKeyError("needs a list of values to sweep", key)
        axes.append([_plain(each) for each in islice(values, MOST_POINTS + 1)])
        check_count(math.prod(map(len, axes)))
    strides = [math.prod(map(len, axes[k + 1 :])) for k in range(len(axes))]

    def at(index: int) -> list[Any]:
        return [
            axis[index // stride % len(axis)] for axis, stride in zip(axes, strides, strict=True)
        ]

    return Points(tuple(vary), math.prod(map(len, axes)), at)


def listed(
    rows: Iterable[Mapping[str, Any]], ignored: Iterable[str] = (), account: Account | None = None
) -> Points:
    """Return one point for each row. The `account` is of the file that they were read from."""
    table = list(islice(rows, MOST_POINTS + 1))
    if not all(isinstance(row, Mapping) for row in table):
        raise InputError('each row must set keys, as in {"joint.weld_leg": 8}')
    keys = tuple(dict.fromkeys(key for row in table for key in row))
    labels = tuple(key for key in keys if not is_key(key))
    if table and len(labels) == len(keys):
        has = ", ".join(map(show, keys[:12]))
        raise InputError(
            f"the rows set no key: they have {has}. A column needs a name such as joint.weld_leg"
        )
    used = tuple(key for key in keys if key not in labels)
    return Points(
        keys,
        len(table),
        lambda index: [_plain(table[index].get(key)) for key in keys],
        labels,
        tuple(map(fold, ignored)),
        account or Account(Columns(used, labels)),
    )


def hypercube(vary: Mapping[str, Any], count: int, seed: int) -> Points:
    """Draw a Latin hypercube: each key has `count` equally likely parts, and each is used once."""
    from gradsolve.studies.distributions import distributions_of

    count = checked("the number of samples", whole(1, MOST_POINTS), count)
    distributions, account = distributions_of(vary)
    # Python promises that random() repeats in later versions, so an unfinished sweep stays valid.
    chance, columns = random.Random(seed).random, {}
    for each in distributions:
        places = [k + chance() for k in sorted(range(count), key=lambda _: chance())]
        if each.ends:  # stored sweeps know their points to the last digit
            low, high = each.ends
            values = [[low + (high - low) * place / count for place in places]]
        else:
            values = each.at([place / count for place in places]).tolist()
        for key, column in zip(each.keys, values, strict=True):
            columns[key] = array("d", map(_round, column))
    return Points(
        tuple(vary), count, lambda index: [columns[key][index] for key in vary], account=account
    )


def evenly(first: float, last: float, count: int) -> Iterator[float]:
    """Yield evenly spaced values, both ends included."""
    for share in (index / max(count - 1, 1) for index in range(count)):
        yield _round(first * (1 - share) + last * share)


def _round(value: float) -> float:
    return float(f"{value:.12g}")


def _plain(value: Any) -> Any:
    """Return a value with numpy's types and Path turned into Python's plain ones."""
    if hasattr(value, "__fspath__"):
        return str(value)
    return value.tolist() if hasattr(value, "tolist") else value

"""One table of a laser scan: x and y, and perhaps a column that tells its profiles apart."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from gradsolve.arrays import Complexes, Floats
from gradsolve.case.account import Account
from gradsolve.io.tables.arrays import ArrayTable
from gradsolve.io.tables.headings import Heading
from gradsolve.io.tables.layout import Wanted
from gradsolve.io.tables.source import Source
from gradsolve.io.tables.table import TableFile
from gradsolve.io.tables.unused import account_of, could_matter
from gradsolve.joints.plane.scanned import MOST_POINTS, MOST_PROFILES
from gradsolve.keys.record import Arrays
from gradsolve.keys.rules import BadKeyError, show

_MILLIMETRES = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4, "inch": 25.4}
_MILLIMETRES |= dict.fromkeys(("µm", "μm", "um", "micron", "microns"), 1e-3)
_FILLERS = {"coordinate", "coord", "value", "axis", "no", "nr", "number", "id"}
_ALONG = {"profile", "scan", "slice", "section", "frame", "station"}
_ALONG |= {"along", "the", "weld", "seam", "position", "pos", "place", "distance", "s"}
_STATED = re.compile(r"(?:\bin |[\[(]|units?\W+)([µμu]m|microns?|cm|inch|m)(?![\w/])", re.I)
_FARTHEST = 1e7  # mm


@dataclass(frozen=True, eq=False)
class ScanTable:
    """The profiles of a table, in their order along the weld. A point is x + iy, mm, or NaN."""

    profiles: tuple[Complexes, ...]
    places: tuple[float, ...]  # of each along the weld: mm, or its number in the table
    account: Account


def read_scan(path: Path) -> ScanTable:
    table = TableFile(path, Wanted(lambda heading: _role(heading) in ("x", "y", "z"), width=2))
    table.allow_gaps()
    title = table.layout.preamble[: table.layout.header]
    stated = _STATED.search("\n".join(" ".join(map(str, row)) for row in title))
    return _scan(table, stated[1].lower() if stated else "mm")


def scan_of_arrays(arrays: Arrays, name: str) -> ScanTable:
    """From a dictionary or a data frame, or from an array with a row for each point."""
    if list(arrays.by_name()) == [""]:
        try:
            points = np.array(arrays.data, dtype=float)
        except (TypeError, ValueError):
            points = np.empty(0)
        if points.ndim != 2 or points.shape[1] not in (2, 3):
            raise BadKeyError("must be a file, a folder, or an array of the shape (n, 2)", name)
        arrays = Arrays(dict(zip("xyz", points.T, strict=False)))
    table = ArrayTable(name, arrays)
    table.allow_gaps()
    return _scan(table, "mm")


def _scan(table: Source, usual_unit: str) -> ScanTable:
    columns = _columns(table)
    factors = [_factor(table, column, usual_unit) for column in columns]
    if isinstance(table, TableFile) and min(factors[:2]) >= 1:
        table.expect_no_thousands()
    values = table.numbers(columns) * np.array(factors)[:, None]
    values[np.abs(values) > _FARTHEST] = np.nan
    x, y, along = values if len(values) == 3 else (*values, np.zeros(values.shape[1]))
    third = show(table.label(columns[-1]))
    # Many scanners call the height z, and count y along the weld.
    if _changes(y) < _changes(along) / 4 and _role(table.headings[columns[2]]) != "along":
        y, along, height, third = along, y, third, show(table.label(columns[1]))
        table.notes.append(
            f"The column {height} is taken as the height, and {third} as along the weld."
        )
    points = x + 1j * y
    if np.isnan(along[np.isfinite(points)]).any():
        raise table.refusal(f"has a point with no value in the column {third}")
    order = np.argsort(along, kind="stable")[: np.isfinite(along).sum()]
    places, firsts, counts = np.unique(along[order], return_index=True, return_counts=True)
    if len(places) > 1 and np.median(counts) < 4:
        raise table.refusal(
            f"is ambiguous: the column {third} must be the same for all points of a profile. "
            "If it is not their place along the weld, give it another heading"
        )
    if not 0 < counts.max(initial=0) <= MOST_POINTS or len(places) > MOST_PROFILES:
        raise table.refusal(
            f"has {len(places)} profile{'s' * (len(places) != 1)} of up to {counts.max(initial=0)} "
            f"points; the limits are {MOST_PROFILES} profiles and {MOST_POINTS} points to each"
        )
    profiles = tuple(np.split(points[order], firsts[1:]))
    return ScanTable(profiles, tuple(places.tolist()), account_of(table, columns))


def _changes(values: Floats) -> int:
    """Return how often a column changes from one row to the next."""
    return int(np.count_nonzero(np.diff(values[np.isfinite(values)])))


def _role(heading: Heading) -> str:
    """The axis that a heading names, as "x"; or "along", for a profile's number; or nothing."""
    words = set(heading.words) - _FILLERS - _MILLIMETRES.keys()
    if len(axes := words - {"position", "pos"}) == 1 and axes < {"x", "y", "z", "height"}:
        return axes.pop().replace("height", "z")
    return "along" if words and words <= _ALONG else ""


def _columns(table: Source) -> list[int]:
    """Those of x and y, and of the place along the weld if there is one."""
    roles = [_role(heading) for heading in table.headings]
    for role in (role for role in "xyz" if roles.count(role) > 1):
        raise table.refusal(f"has more than one column {role!r}. Give each face a file of its own")
    named = [roles.index(role) for role in ("x", "y", "z", "along") if role in roles][:3]
    if "x" in roles and {"y", "z"} & set(roles):
        return named
    filled = [k for k in range(len(roles)) if table.sample(k)]
    if len(filled) == 2 and roles[filled[0]] not in ("y", "z") and roles[filled[1]] != "x":
        first, second = (show(table.label(column)) for column in filled)
        table.notes.append(f"In a scan, {first} is taken as x and {second} as y.")
        return filled
    if len(filled) == 3 == len(could_matter(table, ())) and not any(x.text for x in table.headings):
        table.notes.append("The columns of a scan are taken as x, y and the place along the weld.")
        return filled
    raise table.refusal("needs the columns x and y, and z if it holds several profiles")


def _factor(table: Source, column: int, usual_unit: str) -> float:
    """Return the number of mm in a column's unit."""
    heading = table.headings[column]
    if _role(heading) == "along":
        return 1.0
    meaning, in_name = heading.meaning(), [x for x in heading.words[1:] if x in _MILLIMETRES]
    unit = (meaning.unit or "".join(in_name[-1:]) or usual_unit).lower()
    if unit not in _MILLIMETRES:
        raise table.refusal(
            f"the column {show(table.label(column))} has the unit {show(unit)}. "
            "Use mm, µm, cm, m or in"
        )
    if (factor := _MILLIMETRES[unit] * meaning.multiplier) != 1:
        table.note_factor(column, factor)
    return factor

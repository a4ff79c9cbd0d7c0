"""Rows of totals and summaries, which are not data. A block may be called "max" too."""

import re
from collections.abc import Sequence

import numpy as np

from gradsolve.arrays import Floats
from gradsolve.io.tables.decimals import Cell

_WORDS = {
    "total": r"total[es]?|sum|summe|somma|gesamt|overall|σ|∑",
    "max": r"max|maximum|massimo",
    "min": r"min|minimum|minimo",
    "mean": r"mean|average|avg|mittel|mittelwert|media",
    "other": r"median|std\.? ?(?:dev|deviation)?|stdev|standard deviation|rms|count|range",
}
ANY_SUMMARY = re.compile(rf"\b(?:{'|'.join(_WORDS.values())})\b", re.IGNORECASE)
_SUMMARIES = {
    kind: re.compile(
        rf"(?:grand |sub[- ]?)?(?:{words})(?:(?: of)? (?:cycles|values?|all|blocks))?[ .:=]*",
        re.IGNORECASE,
    )
    for kind, words in _WORDS.items()
}


def summary_named(cell: Cell) -> str | None:
    """What a label calls its row: "total", "max", "min", "mean" or "other"."""
    if not isinstance(cell, str) or (not cell[:1].isalpha() and cell[:1] != "∑"):
        return None
    return next((kind for kind, words in _SUMMARIES.items() if words.fullmatch(cell)), None)


def sums_up(kind: str, values: Sequence[float], above: Floats, since: int) -> bool | None:
    """Whether a row with such a label summarises the data `above`, (rows, columns).

    None if its numbers neither show that nor rule it out. A subtotal is of the rows from `since`.
    An unlabelled row, of the kind "", is a total only if all its numbers are sums.
    """
    row = np.array(values)
    known = np.isfinite(row) & np.isfinite(above).all(axis=0)
    row, above = row[known], above[:, known]
    if not above.size:
        return None if kind == "total" else False
    summed = np.isclose(row, above.sum(axis=0), 1e-4) | np.isclose(row, above[since:].sum(0), 1e-4)
    if kind in ("", "total"):
        return bool(summed.all() and len(above) > 1) if not kind else bool(summed.any()) or None
    if len(above) < 2:
        return False
    statistics = {"max": above.max(axis=0), "min": above.min(axis=0), "mean": above.mean(axis=0)}
    if kind in statistics and np.allclose(row, statistics[kind], 0.01):
        return True
    beyond = (row < statistics["min"]) | (row > statistics["max"])
    return False if kind in statistics and beyond.any() and not summed.any() else None

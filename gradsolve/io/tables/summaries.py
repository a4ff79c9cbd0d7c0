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
_NO_LETTERS = str.maketrans(dict.fromkeys('0123456789.,;|"+-:', " "))
_ANY_SUMMARY = re.compile(rf"\b(?:sub)?(?:all|{'|'.join(_WORDS.values())})\b", re.IGNORECASE)
_SUMMARIES = {
    kind: re.compile(
        rf"(?:grand |sub[- ]?)?(?:{words})(?:(?: of)? (?:cycles|values?|all|blocks))?[ .:=]*",
        re.IGNORECASE,
    )
    for kind, words in _WORDS.items()
}


def mentions_summary(text: str) -> bool:
    """Return whether a long text may hold such a label. Each distinct word is looked at once."""
    return bool(_ANY_SUMMARY.search(" ".join(set(text.translate(_NO_LETTERS).split()))))


def summary_named(cell: Cell) -> str | None:
    """The kind of summary that a label names: "total", "max", "min", "mean", "other" or None."""
    if not isinstance(cell, str) or (not cell[:1].isalpha() and cell[:1] != "∑"):
        return None
    return next((kind for kind, words in _SUMMARIES.items() if words.fullmatch(cell)), None)


def summary_hinted(cell: Cell) -> str | None:
    """The kind of summary that a label starts with, as "Max range" and "Max braking" both do.

    It is "" for no label, or for "all".
    """
    first = re.match(r"[^\W\d_]*", str(cell))
    word = first[0] if first else ""
    if cell == "" or word.lower() == "all":
        return ""
    return {"total": "", "other": None}.get(kind := summary_named(word) or "other", kind)


def sums_up(kind: str, values: Sequence[float], above: Floats, since: int) -> bool | None:
    """Return whether a row with such a label summarises the data `above`, (rows, columns).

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
        return bool((row == above).all())
    statistics = {"max": above.max(axis=0), "min": above.min(axis=0), "mean": above.mean(axis=0)}
    if kind in statistics and np.allclose(row, statistics[kind], 0.01):
        return True
    beyond = (row < statistics["min"]) | (row > statistics["max"])
    return False if kind in statistics and beyond.any() and not summed.any() else None

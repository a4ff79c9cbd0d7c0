"""Numbers as people write them: with a decimal point or a comma, and perhaps in groups of three."""

import math
import re
from collections.abc import Iterable

Cell = str | float  # a spreadsheet's numbers are numbers already

_GROUPING = str.maketrans({"−": "-", "'": "", "’": "", "\xa0": " ", "\u202f": " ", "\u2009": " "})
_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)  # 1,234 or 1.234


def parse(cell: Cell, mark: str) -> float | None:
    """Return the finite number in a cell, if that is its decimal mark."""
    if isinstance(cell, str):
        text, grouping = cell.translate(_GROUPING).strip(), " ," if mark == "." else " ."
        if grouped := re.match(rf"[-+]?[1-9]\d{{0,2}}([{grouping}]\d{{3}})+(?!\d)", text):
            text = re.sub(f"[{grouping}]", "", grouped[0]) + text[grouped.end() :]
        if grouping[1] in text or not _PLAIN.fullmatch(text := text.replace(mark, ".")):
            return None
        cell = float(text)
    return cell if math.isfinite(cell) else None


def is_number(cell: Cell) -> bool:
    return parse(cell, ".") is not None or parse(cell, ",") is not None


def mark_shown(cells: Iterable[Cell]) -> str | None:
    """Return the decimal mark that most of those cells have that can be read in one way only."""
    votes = [
        mark
        for cell in cells
        if isinstance(cell, str) and ("." in cell or "," in cell)
        for mark, other in (".,", ",.")
        if parse(cell, mark) is not None and parse(cell, other) is None
    ]
    return max(".,", key=votes.count) if votes else None


def is_ambiguous(cell: Cell) -> bool:
    """Return whether its one mark could be decimal, or stand between thousands."""
    return isinstance(cell, str) and bool(_EITHER.fullmatch(cell.strip()))

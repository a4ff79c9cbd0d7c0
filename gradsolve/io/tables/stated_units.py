"""The units that a table states in the rows round its header."""

import re
from collections.abc import Sequence

from gradsolve.io.tables.cells import at, is_value
from gradsolve.io.tables.decimals import Cell
from gradsolve.io.tables.headings import STRAIN_UNIT, STRESS_UNIT, Heading, Meaning, is_remark

Rows = Sequence[Sequence[Cell]]

_LABEL = r"[#%\s]*(?:(?:y|engineering|eng\.?|physical|data|stress)[ _])?(?:units?|einheit(?:en)?)"
_OF_EACH = re.compile(rf"{_LABEL}(?:[ _]label)?\s*[:=]?", re.IGNORECASE)
_OF_ALL = re.compile(rf"{_LABEL}\s*[:=]\s*(.+)", re.IGNORECASE)
_MENTIONED = re.compile(
    rf"(?:\bin |[\[(])({STRESS_UNIT}|{STRAIN_UNIT}|thousands|millions)(?![\w/])", re.IGNORECASE
)


def with_stated_units(preamble: Rows, top: int | None, width: int) -> tuple[Heading, ...]:
    """Return the headings of a table, whose header is row `top` of the lines before its data."""
    stated: list[list[str]] = [[] for _ in range(width)]
    general, has_units = "", False
    for number, row in enumerate(preamble):
        cells = [str(cell).strip("[]() ") for cell in row]
        below = number > top if top is not None else len(row) == width
        if number == top or not row:
            continue
        if labels_units(cells[0]) and len(cells) > 2:
            cells = cells[1:] if len(cells) > width else ["", *cells[1:]]
        elif labels_units(cells[0]) or _OF_ALL.fullmatch(" ".join(cells)):
            general = _general_unit(cells) or general
            continue
        elif not below or any(map(is_value, row)):
            continue
        elif has_units or not any(cell and is_remark(cell) for cell in row):
            cells = [cell if _matters(cell) else "" for cell in cells]
        has_units |= any(cells)
        for column, remarks in enumerate(stated):
            remarks += filter(None, [str(at(cells, column))])
    header = [] if top is None else preamble[top]
    return tuple(
        Heading(Heading.of(at(header, column)).text, tuple(remarks), general)
        for column, remarks in enumerate(stated)
    )


def labels_units(cell: Cell) -> bool:
    """Return whether it says that the rest of its row is units."""
    return bool(_OF_EACH.fullmatch(str(cell)))


def mentioned_unit(title: Rows) -> str:
    """Return a unit other than MPa, or a multiplier, that the lines above a header speak of."""
    found = _MENTIONED.findall("\n".join(" ".join(map(str, row)) for row in title))
    return next((unit for unit in found if Meaning.of([unit]).megapascals != 1), "")


def _general_unit(cells: Sequence[str]) -> str:
    """Return the unit of stress in a list such as "mm, N, MPa"."""
    found = _OF_ALL.fullmatch(" ".join(cells))
    text = found[1] if found else " ".join(cells[1:])
    words = re.split(r"[\s,;]+", text)
    return next(filter(_matters, words), text if len(words) == 1 else "")


def _matters(cell: str) -> bool:
    """Return whether it is a unit of stress or strain, a multiplier or a qualifier."""
    meaning = Meaning.of([cell])
    qualified = meaning.multiplier != 1 or meaning.cumulative or bool(meaning.kind)
    return meaning.is_understood and bool(qualified or meaning.megapascals or meaning.is_strain)

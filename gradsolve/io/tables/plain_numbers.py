"""Parse long runs of lines that hold nothing but plain numbers, exactly as `float` would."""

from collections.abc import Sequence

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.parallel.kernels import helper, kernel
from gradsolve.parallel.lanes import Pointer, pointers

# A whole number and a power of ten that are both exact give a rightly rounded quotient or product
# (Clinger, "How to read floating point numbers accurately", 1990).
_POWERS = np.array([float(10**k) for k in range(23)])
_MOST_DIGITS = 15
_END, _SPACE, _TAB, _PLUS, _MINUS, _ZERO, _NINE, _COLON, _E = b"\n \t+-09:e"


def plain_numbers(
    text: str, separator: str, mark: str, width: int, columns: Sequence[int]
) -> Floats | None:
    """Some `columns` of lines with `width` cells, (lines, columns); or None if any is not plain.

    `mark` is the decimal mark, or "" if there may be none. Other columns may be times or dates too.
    """
    if not (text.isascii() and text.endswith("\n") and max(columns) < width):
        return None
    wanted, rows = np.unique(columns, return_inverse=True)
    slots, data = np.full(width, -1), np.frombuffer(text.encode(), np.uint8)
    slots[wanted] = np.arange(len(wanted))
    values = np.empty((np.count_nonzero(data == _END), len(wanted)))
    sound = _parse(data, ord(separator), ord(mark) if mark else -1, slots, _POWERS, values)
    return values[:, rows] if sound else None


@kernel
def _parse(
    text: Ints, separator: int, mark: int, slots: Ints, powers: Floats, values: Floats
) -> bool:
    """Fill `values`. Each loop stops at the end of a line, and the text ends with one."""
    (lines, used), width, at = values.shape, len(slots), 0
    text, slots, powers, values = pointers(text, slots, powers, values)
    for line in range(lines):
        for cell in range(width):
            start = at = _after_blanks(text, at, separator)
            if slots[cell] >= 0:
                at, values[line * used + slots[cell]] = _number(text, at, mark, powers)
            elif _ZERO <= text[at + (text[at] == _MINUS)] <= _NINE:
                while (_PLUS <= text[at] <= _COLON) & (text[at] != separator):
                    at += 1
                if text[at] | 32 == _E:
                    at = _digits(text, _after_sign(text, at + 1), 0)[0]
            if at <= start:
                return False
            start, at = at, _after_blanks(text, at, separator)
            if text[at] == separator:
                at += 1
            elif cell < width - 1 and not (separator == _SPACE and at > start):
                return False
        if text[at] != _END:
            return False
        at += 1
    return True


@helper
def _number(text: Pointer, start: int, mark: int, powers: Pointer) -> tuple[int, float]:
    """Return where a number ends, and its value; or -1 if there is none, or it could be inexact."""
    first = _after_sign(text, start)
    at, whole = _digits(text, first, 0)
    count, exponent = at - first, 0
    if text[at] == mark:
        end, whole = _digits(text, at + 1, whole)
        count, exponent, at = count + end - at - 1, at + 1 - end, end
    if text[at] | 32 == _E:
        first = _after_sign(text, at + 1)
        end, power = _digits(text, first, 0)
        count *= 0 < end - first < 4
        exponent, at = exponent + (-power if text[at + 1] == _MINUS else power), end
    if not (0 < count <= _MOST_DIGITS and -22 <= exponent <= 22):
        return -1, 0.0
    whole *= 1 - 2 * (text[start] == _MINUS)
    return at, whole / powers[-exponent] if exponent < 0 else whole * powers[exponent]


@helper
def _digits(text: Pointer, at: int, whole: int) -> tuple[int, int]:
    while _ZERO <= text[at] <= _NINE:
        at, whole = at + 1, 10 * whole + text[at] - _ZERO
    return at, whole


@helper
def _after_sign(text: Pointer, at: int) -> int:
    return at + int((text[at] == _MINUS) | (text[at] == _PLUS))


@helper
def _after_blanks(text: Pointer, at: int, separator: int) -> int:
    while (text[at] == _SPACE) | (text[at] == _TAB) & (separator == _SPACE):
        at += 1
    return at

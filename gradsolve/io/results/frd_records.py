"""The records of a .frd block, as arrays. Text has fixed columns, so its numbers may touch."""

import mmap
from collections.abc import Iterator
from io import BytesIO
from typing import Any

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.errors import InputError
from gradsolve.keys.rules import show

Data = mmap.mmap | bytes
Elements = dict[int, tuple[Ints, Ints]]  # by type: their numbers and their nodes

_BYTES_AT_ONCE = 1 << 22
_SPACE, _NEW_LINE = ord(" "), ord("\n")


def binary(width: int, form: int) -> np.dtype[Any]:
    return np.dtype([("number", "<i4"), ("values", "<f4" if form == 2 else "<f8", (width,))])


def values(
    data: Data, start: int, end: int, count: int, width: int, form: int
) -> tuple[Ints, Floats]:
    """Read nodal records. Returns the nodes' numbers and their values, (nodes, width)."""
    if form >= 2:
        table = np.frombuffer(data[start:end], binary(width, form), count)
        return table["number"].astype(int), table["values"].astype(float)
    parts = [np.empty((0, width + 2))]
    for offset, text, lines in _pieces(data, start, end):
        # An exponent has a third digit, unless that is the first digit of the next number.
        after = np.flatnonzero((text | 32) == ord("e")) + 4
        padded = np.append(text, np.full(8, _SPACE, np.uint8))
        after += (padded[after] - ord("0") < 10) & (padded[after + 1] != ord("."))
        gaps = np.concatenate([after, lines + 3, lines + (13 if form else 8)])
        spaced = np.insert(text, np.minimum(gaps, len(text) - 1), _SPACE).tobytes()
        try:
            parts.append(
                np.loadtxt(BytesIO(spaced), comments=None, ndmin=2).reshape(len(lines), width + 2)
            )
        except ValueError:
            raise _bad_line(data, offset, text.tobytes(), spaced, width + 2) from None
    table = np.concatenate(parts)
    if len(table) < count:
        line = data[:end].count(b"\n")
        raise InputError(
            f"has only {len(table)} of {count} records in the block before line {line + 1}"
        )
    return table[:, 1].astype(int), table[:, 2:]


def text_elements(data: Data, start: int, end: int, widths: dict[int, int], form: int) -> Elements:
    """Read the element records of a text file.

    A record is -1, its number, its type and two more numbers; then lines of -2 and nodes.
    """
    parts, size = [np.empty(0, int)], 10 if form else 5
    for _, text, lines in _pieces(data, start, end):
        gaps = lines[:, None] + np.arange(3, 80 if size == 5 else 100, size)
        gaps = gaps[gaps < np.append(lines[1:], len(text))[:, None]]
        words = np.fromstring(np.insert(text, gaps, _SPACE).tobytes(), dtype=int, sep=" ")
        parts.append(words[words != -2])
    words = np.concatenate(parts)
    firsts = np.flatnonzero(words == -1)
    types, lengths, found = words[firsts + 2], np.diff(firsts, append=len(words)), {}
    for key in np.unique(types).tolist():
        chosen = firsts[types == key]
        for first in chosen[lengths[types == key] != 5 + widths.get(key, -9)][:1]:
            raise InputError(f"element {words[first + 1]} has an unknown type, or the wrong nodes")
        found[key] = words[chosen + 1], words[chosen[:, None] + np.arange(5, 5 + widths[key])]
    return found


def binary_elements(
    data: Data, start: int, count: int, widths: dict[int, int]
) -> tuple[Elements, int]:
    """Read the element records of a binary file, and return also where they end.

    A record is its number, its type, two more numbers and its nodes.
    """
    # A copy, since a mapped file cannot be closed while an array refers to it.
    part = data[start : start + 4 * count * (4 + max(widths.values()))]
    words = np.frombuffer(part, "<i4", len(part) // 4)
    runs: dict[int, list[Ints]] = {}
    position = run = 0
    while count:
        key = int(words[position + 1]) if position + 1 < len(words) else 0
        size = 4 + widths.get(key, len(words))
        if not (most := min(count, 2 * run + 8, (len(words) - position) // size)):
            raise InputError("is cut short or damaged in its elements. Has the job finished?")
        table = words[position : position + most * size].reshape(most, size)
        run = int(np.append(table[:, 1] != key, True).argmax())
        runs.setdefault(key, []).append(table[:run])
        position, count = position + run * size, count - run
    tables = {key: np.concatenate(parts) for key, parts in runs.items()}
    return {key: (table[:, 0], table[:, 4:]) for key, table in tables.items()}, start + 4 * position


def _pieces(data: Data, start: int, end: int) -> Iterator[tuple[int, Ints, Ints]]:
    """Whole lines, a few megabytes at a time: their offset, their bytes, and where each starts."""
    while start < end:
        stop = data.find(b"\n", min(start + _BYTES_AT_ONCE, end) - 1) + 1
        text = np.frombuffer(data[start:stop].replace(b"\r", b" "), np.uint8)
        yield start, text, np.append(0, np.flatnonzero(text == _NEW_LINE)[:-1] + 1)
        start = stop


def _bad_line(data: Data, offset: int, text: bytes, spaced: bytes, width: int) -> InputError:
    def sound(line: bytes) -> bool:
        try:
            return len([float(word) for word in line.split()]) == width
        except ValueError:
            return False

    row = next((row for row, line in enumerate(spaced.split(b"\n")) if not sound(line)), 0)
    line, number = text.split(b"\n")[row].decode("latin-1"), data[:offset].count(b"\n") + row + 1
    return InputError(f"line {number} must hold a node and {width - 2} numbers: {show(line)}")

"""The blocks of a CalculiX .frd file, text or binary."""

import mmap
import re
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import cast

import numpy as np

from gradsolve.arrays import Floats, Ints, Mask
from gradsolve.errors import InputError
from gradsolve.files import encoding_of, read_text
from gradsolve.io.results import frd_records as records
from gradsolve.io.results.contents import LARGEST_FILE, SINGLE_PRECISION, Contents, Field, Step
from gradsolve.io.results.frd_records import Data
from gradsolve.io.results.frd_shells import about_shells, expanded
from gradsolve.mesh.simplices import KINDS, Block

# For each type: its name, and where the file has each of its nodes.
_TYPES = {
    1: ("hexahedron", [*range(8)]),
    2: ("wedge", [*range(6)]),
    3: ("tetra", [*range(4)]),
    4: ("hexahedron20", [*range(12), *range(16, 20), *range(12, 16)]),
    5: ("wedge15", [*range(9), *range(12, 15), *range(9, 12)]),
    6: ("tetra10", [*range(10)]),
    7: ("triangle", [*range(3)]),
    8: ("triangle6", [*range(6)]),
    9: ("quad", [*range(4)]),
    10: ("quad8", [*range(8)]),
    11: ("line", [0, 1]),
    12: ("line3", [0, 1, 2]),
}
_DIGITS = {0: 6, 1: 6, 2: SINGLE_PRECISION}  # of a coordinate, in each form but double precision
_MODES = (b"2", b"4")  # the kinds of step, frequency and buckling, whose stresses have no scale


class _Reader:
    def __init__(self, data: Data, path: Path) -> None:
        self.data, self.path, self.position, self.form = data, path, 0, 1
        self.numbers, self.points = np.empty(0, int), np.empty((0, 3))
        self.blocks: list[Block] = []
        self.increments: dict[int, list[tuple[float, Step]]] = {}  # of each step, with their times

    def read(self) -> None:
        step = 0
        while (line := self.line()).strip() != b"9999":
            words = line.split() or [b""]
            if words[0] == b"2C":
                span = self.span(line, 3, "nodes")
                numbers, points = records.values(self.data, *span, int(words[1]), 3, _form(line))
                order, self.form = numbers.argsort(), _form(line)
                self.numbers, self.points = numbers[order], points[order]
                for number in self.numbers[1:][np.diff(self.numbers) == 0][:1]:
                    raise InputError(f"has node {number} twice")
            elif words[0] == b"3C":
                self.elements(line)
            elif words[0] == b"1PSTEP":
                step = int(words[-1])
            elif words[0].startswith(b"100C"):
                self.result(line, step or int(line[58:63]))
                step = 0

    def line(self) -> bytes:
        if self.position >= len(self.data):
            raise InputError("is cut short: it lacks the last line, 9999. Has the job finished?")
        end = self.data.find(b"\n", self.position) + 1 or len(self.data)
        line, self.position = self.data[self.position : min(end, self.position + 200)], end
        return line.rstrip()

    def span(self, header: bytes, width: int, what: str) -> tuple[int, int]:
        """Return where the records of a block start and end. The reader goes on from there."""
        start, form = self.position, _form(header)
        if form < 2:
            end = self.data.find(b"\n -3", start - 1) + 1
        else:
            end = start + int(header[24:36]) * records.binary(width, form).itemsize
        if not start <= end <= len(self.data):
            raise InputError(f"is cut short in its {what}. Has the job finished?")
        self.position = end
        return start, end

    def elements(self, header: bytes) -> None:
        count, widths = int(header.split()[1]), {key: len(_TYPES[key][1]) for key in _TYPES}
        if _form(header) < 2:
            span = self.span(header, 0, "elements")
            found = records.text_elements(self.data, *span, widths, _form(header))
        else:
            found, self.position = records.binary_elements(self.data, self.position, count, widths)
        for key, (numbers, nodes) in found.items():
            kind, order = _TYPES[key]
            self.blocks.append(Block(kind, self.rows(nodes, "an element")[:, order], numbers))

    def result(self, header: bytes, step: int) -> None:
        title = self.line()
        entities = [self.line() for _ in range(int(title[13:18]))]
        stored = tuple(
            each[5:13].decode().strip() for each in entities if each[33:38].strip() != b"1"
        )
        name = title[5:13].decode().strip()
        span = self.span(header, len(stored), f"{name} of step {step}")
        if header[56:58].strip() not in _MODES:
            read = partial(self.field, span, int(header[24:36]), len(stored), _form(header))
            time, increments = float(header[12:24]), self.increments.setdefault(step, [])
            if not increments or increments[-1][0] != time or name in increments[-1][1]:
                increments.append((time, {}))
            fields, field = increments[-1][1], Field(len(stored), read, components=stored)
            if name.endswith("I") and name[:-1] in fields:
                fields[name[:-1]] = replace(fields[name[:-1]], imaginary=field)
            else:
                fields[name] = field

    def field(
        self, span: tuple[int, int], count: int, width: int, form: int
    ) -> tuple[Floats, Mask]:
        with (
            _mapped(self.path)
            if isinstance(self.data, mmap.mmap)
            else nullcontext(self.data) as data
        ):
            numbers, values = records.values(data, *span, count, width, form)
        rows = self.rows(numbers, "a result")
        spread, known = np.zeros((len(self.numbers), width)), np.zeros(len(self.numbers), bool)
        spread[rows], known[rows] = values, True
        return spread, known

    def rows(self, numbers: Ints, user: str) -> Ints:
        rows = np.searchsorted(self.numbers, numbers)
        for number in numbers[np.append(self.numbers, -1)[rows] != numbers][:1]:
            raise InputError(f"has {user} at node {number}, but no such node")
        return rows.astype(np.int32)


def _form(header: bytes) -> int:
    """A block's format: 0 and 1 are short and long text; 2 and 3 single and double binary."""
    return int(header[73:75].strip() or 0)


def read_frd(path: Path) -> Contents:
    """Read a CalculiX result. A field is read when it is needed."""
    with _mapped(path) as mapped:
        data, start = cast(Data, mapped), mapped[:100]
        wide = encoding_of(start).startswith(("utf-16", "utf-32"))
        if wide or (b"\r" in start and b"\n" not in start):
            data = read_text(path, LARGEST_FILE).encode()  # an editor has saved it
        reader = _Reader(data, path)
        if not re.search(rb"^\W*[12]C\b", data[:4000], re.MULTILINE):
            raise InputError("is not a CalculiX result: it does not start as one")
        try:
            reader.read()
        except InputError:
            raise
        except (ValueError, IndexError):
            line = data[: reader.position].count(b"\n")
            raise InputError(f"is damaged or cut short, near line {line}") from None
    # Fields may be written at different increments, so a step has the last of each.
    steps = {
        step: {name: field for _, fields in every for name, field in fields.items()}
        for step, every in reader.increments.items()
    }
    blocks = _with_beams_as_lines(reader.blocks, reader.numbers)
    contents = Contents(
        *(reader.points, reader.numbers, blocks, steps, None),
        increments={step: every for step, every in reader.increments.items() if len(every) > 1},
        digits=_DIGITS.get(reader.form),
        axisymmetric=_is_axisymmetric(reader.points),
        of_calculix=True,
    )
    return replace(contents, warnings=tuple(about_shells(contents)))


def _mapped(path: Path) -> mmap.mmap:
    """Map a file into memory for a `with` block only: Windows cannot overwrite a mapped file."""
    with path.open("rb") as file:
        return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)


def _with_beams_as_lines(blocks: list[Block], numbers: Ints) -> list[Block]:
    """Replace by lines the rows of hexahedra that CalculiX writes for beams.

    No node of such a row is in more than two elements, and all come after those of the solids.
    """
    holders = sum(np.bincount(block.cells.ravel(), minlength=len(numbers)) for block in blocks)
    solids = [block for block in blocks if block.kind in KINDS]
    in_rows = {
        block: (np.take(holders, block.cells) <= 2).all(axis=1)
        & ("hexahedron" in block.kind)
        & ~expanded(block, numbers)
        for block in solids
    }
    last = max((block.cells[~rows].max(initial=-1) for block, rows in in_rows.items()), default=-1)
    kept = [block for block in blocks if block not in in_rows]
    for block, rows in in_rows.items():
        beams = rows & (block.cells.min(axis=1) > last) & (last >= 0)
        kept.append(block.only(~beams))
        kept.append(Block("line", block.cells[beams, :2], block.numbers[beams]))
    return [block for block in kept if len(block.cells)]


def _is_axisymmetric(points: Floats) -> bool:
    """Return whether a plane model is the section of a body of revolution.

    The file does not say so. But CalculiX turns such a section into place, which leaves each node
    the rounding error x·cos 90° for its z, where plane elements have 0.
    """
    x, _, z = points[points[:, 0] > 0].T
    return bool(len(x) and np.mean(np.isclose(z / x, np.cos(np.pi / 2), 1e-3, 0)) > 0.5)

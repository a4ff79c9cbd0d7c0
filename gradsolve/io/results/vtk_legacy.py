"""VTK's legacy files, text or binary, with the names of their components."""

from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.errors import InputError
from gradsolve.files import read_bytes, read_text
from gradsolve.io.results.contents import LARGEST_FILE, Contents, parsing
from gradsolve.io.results.grid import Grid
from gradsolve.io.results.pieces import joined
from gradsolve.io.results.vtk_cells import blocks_of
from gradsolve.keys.rules import show
from gradsolve.mesh.simplices import KINDS, Block

_TYPES = {
    **{"char": "i1", "signed_char": "i1", "short": "i2", "int": "i4", "long": "i8"},
    **{"unsigned_char": "u1", "unsigned_short": "u2", "unsigned_int": "u4", "unsigned_long": "u8"},
    **{"float": "f4", "double": "f8", "vtkidtype": "i4"},
}
_WIDTHS = {
    **{"VECTORS": 3, "NORMALS": 3, "TENSORS": 9, "TENSORS6": 6},
    **dict.fromkeys(("GLOBAL_IDS", "PEDIGREE_IDS", "EDGE_FLAGS"), 1),
}
_STRUCTURED = ("STRUCTURED_GRID", "STRUCTURED_POINTS", "RECTILINEAR_GRID")


def read_vtk(path: Path) -> Contents:
    """Read a legacy VTK file of an unstructured or a structured grid, as one step."""
    data = read_bytes(path, LARGEST_FILE)
    if not data.startswith(b"#") or b"\n" not in data[:100]:  # an editor may have saved it
        data = read_text(path, LARGEST_FILE).encode()
    with parsing(path):
        grid = _Reader(data).grid()
    return joined([grid])


class _Reader:
    def __init__(self, data: bytes) -> None:
        self._data, self._position = data, 0
        if not self._line().lower().startswith("# vtk datafile"):
            raise ValueError("it does not start as one")
        self._line()
        self._binary = self._words()[0].upper() == "BINARY"
        self._parts: dict[str, Any] = {}  # of the mesh, by their keywords
        self._final: dict[str, dict[str, Any]] = {"": {}, "POINT_DATA": {}, "CELL_DATA": {}}
        self._components: dict[str, tuple[str, ...]] = {}

    def grid(self) -> Grid:
        _, dataset = (word.upper() for word in self._words())
        if dataset not in ("UNSTRUCTURED_GRID", *_STRUCTURED):
            raise InputError(f"holds {show(dataset)}. Save it as an unstructured grid")
        section, rows = "", 0
        while words := self._words():
            keyword = words[0].upper()
            if keyword in self._final:
                section, rows = keyword, int(words[1])
            elif keyword == "FIELD":
                for _ in range(int(words[2])):
                    name, *shape = self._words()
                    if name != "NULL_ARRAY":
                        self._field(section, name, shape[2], int(shape[1]), int(shape[0]))
            elif section:
                self._attribute(section, rows, keyword, words[1:])
            else:
                self._parts[keyword] = self._part(keyword, words[1:])
        points, blocks = self._structured() if dataset in _STRUCTURED else self._unstructured()
        fields = self._final["POINT_DATA"], self._final["CELL_DATA"]
        return Grid(points, blocks, *fields, self._components)

    def _part(self, keyword: str, words: list[str]) -> Any:
        if keyword == "POINTS" or keyword.endswith("_COORDINATES"):
            return self._array(words[1], int(words[0]), 3 if keyword == "POINTS" else 1)[0]
        if keyword == "CELL_TYPES":
            return self._array("int", int(words[0]))[0].ravel()
        if keyword != "CELLS":
            return np.array(words, dtype=float)
        count, size = map(int, words)
        if not self._comes("OFFSETS"):  # before version 5, each cell starts with its size
            return _parted(self._array("int", size)[0].ravel(), count)
        starts = self._array(self._words()[1], count)[0].ravel()
        return starts[1:], self._array(self._words()[1], size)[0].ravel()

    def _attribute(self, section: str, rows: int, keyword: str, words: list[str]) -> None:
        colours = "unsigned_char" if self._binary else "float"
        if keyword == "SCALARS":
            if self._comes("LOOKUP_TABLE"):
                self._words()
            self._field(section, words[0], words[1], rows, int(words[2]) if words[2:] else 1)
        elif keyword == "COLOR_SCALARS":
            self._array(colours, rows, int(words[1]))
        elif keyword == "LOOKUP_TABLE":
            self._array(colours, int(words[1]), 4)
        elif keyword == "TEXTURE_COORDINATES":
            self._array(words[2], rows, int(words[1]))
        else:
            self._field(section, words[0], words[1], rows, _WIDTHS[keyword])

    def _field(self, section: str, name: str, kind: str, rows: int, width: int) -> None:
        values, components = self._array(kind, rows, width)
        if section and (name := unquote(name)) in self._final[section]:
            raise InputError(f"has the field {show(name)} twice. Save each step by itself")
        if section and values is not None:
            self._final[section][name], self._components[name] = values, components

    def _array(self, kind: str, rows: int, width: int = 1) -> tuple[Any, tuple[str, ...]]:
        """Read an array: its numbers, (rows, width), or None; and the names of its components."""
        kind, count, values = kind.lower(), rows * width, None
        if kind.endswith("string"):
            for _ in range(count):
                self._string()
        elif kind == "bit":
            self._numbers(np.dtype("u1"), (count + 7) // 8 if self._binary else count)
        else:
            code = _TYPES.get(kind) or kind.removeprefix("vtktype")
            values = self._numbers(np.dtype(code), count).reshape(rows, width)
        components: tuple[str, ...] = ()
        if self._comes("METADATA"):
            self._words()
            while line := self._line():
                if line.upper() == "COMPONENT_NAMES":
                    components = tuple(unquote(self._line()) for _ in range(width))
        return values, components

    def _numbers(self, kind: np.dtype[Any], count: int) -> Any:
        if self._binary:
            values = np.frombuffer(self._data, kind.newbyteorder(">"), count, self._position)
            self._position += values.nbytes
            return values.astype(kind)
        parts, words = [], list[str]()
        while len(words) < count:
            if self._position >= len(self._data):
                raise ValueError("it ends among its numbers")
            words += self._line().split()
            if len(words) > 100_000:
                parts.append(np.array(words, dtype=kind))
                count, words = count - len(words), []
        return np.concatenate([*parts, np.array(words, dtype=kind)])

    def _string(self) -> None:
        """Skip a string. In binary, its first two bits say how many bytes give its length."""
        if not self._binary:
            self._line()
            return
        size = 8 >> (self._data[self._position] >> 6)
        length = int.from_bytes(self._data[self._position : self._position + size], "big")
        self._position += size + length % (1 << (8 * size - 2))

    def _line(self) -> str:
        end = self._data.find(b"\n", self._position) + 1 or len(self._data)
        line, self._position = self._data[self._position : end], end
        return line.decode("utf-8", "replace").strip()

    def _words(self) -> list[str]:
        """Return the words of the next line that is not empty, or none at the end of the file."""
        while self._position < len(self._data):
            if words := self._line().split():
                return words
        return []

    def _comes(self, keyword: str) -> bool:
        ahead = self._data[self._position : self._position + 200]
        return ahead.lstrip().upper().startswith(keyword.encode())

    def _unstructured(self) -> tuple[Floats, list[Block]]:
        return self._parts["POINTS"], blocks_of(self._parts["CELL_TYPES"], *self._parts["CELLS"])

    def _structured(self) -> tuple[Floats, list[Block]]:
        """The nodes and cells of a structured grid, which counts through x, then y, then z."""
        parts, counts = self._parts, self._parts["DIMENSIONS"].astype(int)
        if counts.prod() > len(self._data):
            raise ValueError("it has too few numbers for its dimensions")
        if (points := parts.get("POINTS")) is None:
            steps = parts.get("SPACING", parts.get("ASPECT_RATIO"))
            axes = [
                parts[f"{axis}_COORDINATES"].ravel()
                if steps is None
                else parts["ORIGIN"][k] + steps[k] * np.arange(counts[k])
                for k, axis in enumerate("XYZ")
            ]
            points = np.stack(np.meshgrid(*axes[::-1], indexing="ij")[::-1], -1).reshape(-1, 3)
        numbers = np.arange(counts.prod()).reshape(counts[::-1]).squeeze()
        kind = {2: "quad", 3: "hexahedron"}[numbers.ndim]
        first = numbers[(slice(-1),) * numbers.ndim].ravel()
        strides = np.cumprod([1, *numbers.shape[:0:-1]])
        cells = first[:, None] + KINDS[kind].nodes.astype(int) @ strides
        return points, [Block(kind, cells, np.arange(len(cells)))]


def _parted(words: Ints, count: int) -> tuple[Ints, Ints]:
    """Where each cell ends, and all their nodes, from lists that each start with their length."""
    firsts, position, sizes = np.empty(min(count, len(words)), int), 0, words.tolist()
    for cell in range(count):
        firsts[cell] = position
        position += sizes[position] + 1
    return words[firsts].cumsum(), np.delete(words, firsts)

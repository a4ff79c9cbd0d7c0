"""VTK's XML files of unstructured grids, VTU and PVTU, with all their pieces."""

import base64
import lzma
import re
import zlib
from bisect import bisect_right
from pathlib import Path
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np

from gradsolve.errors import InputError
from gradsolve.files import about, read_bytes
from gradsolve.io.results.contents import LARGEST_FILE, Contents, parsing
from gradsolve.io.results.formats import pieces_of
from gradsolve.io.results.grid import Grid
from gradsolve.io.results.pieces import joined
from gradsolve.io.results.vtk_cells import blocks_of
from gradsolve.keys.rules import show


def read_vtu(path: Path) -> Contents:
    """Read a VTU file as one step, and join its pieces."""
    return joined(_pieces(path))


def read_pvtu(path: Path) -> Contents:
    """Read a PVTU file, whose pieces are in files of their own, and join them."""
    with parsing(path):
        sources = pieces_of(path)
    grids = []
    for source in sources:
        with about(source):
            grids += _pieces(source)
    return joined(grids)


def _pieces(path: Path) -> list[Grid]:
    data = read_bytes(path, LARGEST_FILE)
    with parsing(path):
        file = _File(data)
        return [file.grid(piece) for piece in file.root.iterfind("UnstructuredGrid/Piece")]


class _File:
    def __init__(self, data: bytes) -> None:
        # Raw appended data are not valid XML, so the parser gets only what comes before them.
        self._appended, self._is_raw = memoryview(b""), False
        if found := re.search(rb"<AppendedData([^>]*)>\s*_?", data):
            self._appended = memoryview(data)[found.end() : data.rindex(b"</AppendedData>")]
            self._is_raw, data = b"raw" in found[1], data[: found.start()] + b"</VTKFile>"
        self.root = root = ElementTree.fromstring(data.lstrip())
        if root.get("type") != "UnstructuredGrid":
            raise InputError(f"holds {show(root.get('type'))}. Save it as an unstructured grid")
        self._ends = "><"[root.get("byte_order") != "BigEndian"]
        self._count = self._type(root.get("header_type", "UInt32"))
        offsets = (int(each.get("offset", 0)) for each in root.iter("DataArray"))
        self._offsets = sorted({*offsets, len(self._appended)})

    def grid(self, piece: Element) -> Grid:
        nodes, cells = (int(piece.attrib[f"NumberOf{what}"]) for what in ("Points", "Cells"))
        if not nodes * cells:
            return Grid(np.empty((0, 3)), [], {}, {})
        lists = {each.get("Name"): each for each in piece.iterfind("Cells/DataArray")}
        types, ends = (self._array(lists[name], cells)[:, 0] for name in ("types", "offsets"))
        blocks = blocks_of(types, ends, self._array(lists["connectivity"]).ravel())
        fields: list[dict[str, Any]] = [{}, {}]
        components = {}
        for found, part, rows in zip(fields, ("Point", "Cell"), (nodes, cells), strict=True):
            for array in piece.iterfind(f"{part}Data/DataArray"):
                name = array.get("Name", "")
                if name in found:
                    raise InputError(f"has the field {show(name)} twice. Save each step by itself")
                if array.attrib["type"].startswith(("Int", "UInt", "Float")):
                    found[name] = self._array(array, rows)
                    keys = (f"ComponentName{k}" for k in range(found[name].shape[1]))
                    components[name] = tuple(array.attrib[k] for k in keys if k in array.attrib)
        (points,) = piece.iterfind("Points/DataArray")
        return Grid(self._array(points, nodes), blocks, fields[0], fields[1], components)

    def _type(self, name: str) -> np.dtype[Any]:
        return np.dtype(name.lower()).newbyteorder(self._ends)  # type: ignore[arg-type]

    def _array(self, array: Element, rows: int = -1) -> Any:
        """Decode a DataArray, (rows, components)."""
        kind, form = self._type(array.attrib["type"]), array.get("format", "ascii")
        text = " ".join([array.text or "", *(child.tail or "" for child in array)])
        if form == "ascii":
            values = np.array(text.split(), dtype=kind.newbyteorder("="))
        elif form == "binary":
            values = np.frombuffer(self._unpacked(_decoded(text.encode())), kind)
        else:
            start = int(array.attrib["offset"])
            stored = self._appended[start : self._offsets[bisect_right(self._offsets, start)]]
            values = np.frombuffer(
                self._unpacked(stored if self._is_raw else _decoded(bytes(stored))), kind
            )
        return values.reshape(rows, int(array.get("NumberOfComponents") or 1))

    def _unpacked(self, stored: bytes | memoryview) -> bytes | memoryview:
        """The bytes of an array, from behind their header. They may be compressed in blocks."""
        compressor, size = self.root.get("compressor"), self._count.itemsize
        first = int(np.frombuffer(stored, self._count, 1)[0])
        if not compressor:
            return stored[size : size + first]
        _, whole, last, *lengths = np.frombuffer(stored, self._count, 3 + first).tolist()
        if whole * first > LARGEST_FILE:
            raise InputError(f"is larger than the limit, {LARGEST_FILE / 1e6:g} MB, once unpacked")
        blocks, start = [], (3 + first) * size
        for number, length in enumerate(lengths, start=1):
            block, start = stored[start : start + length], start + length
            blocks.append(_expanded(compressor, block, (number == first and last) or whole))
        return b"".join(blocks)


def _decoded(text: bytes) -> bytes:
    """Decode base64, in which a header and its data may each have their own padding."""
    text = text.translate(None, b" \t\r\n")
    cut = text.find(b"=") // 4 * 4 + 4
    return base64.b64decode(text[:cut]) + base64.b64decode(text[cut:])


def _expanded(compressor: str, block: bytes | memoryview, size: int) -> bytes:
    if compressor == "vtkZLibDataCompressor":
        return zlib.decompressobj().decompress(block, size)
    if compressor == "vtkLZMADataCompressor":
        return lzma.LZMADecompressor().decompress(block, size)
    if compressor == "vtkLZ4DataCompressor":
        import lz4.block

        return bytes(lz4.block.decompress(block, size))
    raise InputError(f"is compressed by {show(compressor)}. Use zlib, LZMA or LZ4")

"""XDMF results on one mesh: a single grid, or time series of fields as dolfinx writes them."""

import re
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import h5py
import numpy as np

from gradsolve.errors import InputError
from gradsolve.files import check_readable, read_text
from gradsolve.io.results.contents import LARGEST_FILE, XDMF_ORDER, Contents, parsing
from gradsolve.io.results.grid import Grid, contents_of
from gradsolve.keys.rules import show
from gradsolve.mesh.simplices import KINDS, Block

# Parts of XDMF that are not read.
_UNREAD = {
    r"Format=.Binary": "raw binary data",
    r"BaseOffset=.[1-9]": "nodes that do not count from 0",
    r"<Topology[^>]*\sOrder=": "its own order of nodes",
    r"CollectionType=.Spatial|GridType=.(Tree|Subset)": "several grids",
    r"ItemType=.(HyperSlab|Function|Coordinates|FiniteElement)": "derived data",
    r"<DataItem[^>]*\sReference=": "data by reference",
}
# Each type of element: its number in a mixed topology, and its names.
_TYPES = {
    "vertex": (1, "polyvertex"),
    "line": (2, "polyline"),
    "line3": (34, "edge_3"),
    "triangle": (4, "triangle"),
    "quad": (5, "quadrilateral"),
    "tetra": (6, "tetrahedron"),
    "wedge": (8, "wedge"),
    "hexahedron": (9, "hexahedron"),
    "quad9": (35, "quadrilateral_9 quad_9"),
    "triangle6": (36, "triangle_6 tri_6"),
    "quad8": (37, "quadrilateral_8 quad_8"),
    "tetra10": (38, "tetrahedron_10 tet_10"),
    "wedge15": (40, "wedge_15"),
    "wedge18": (41, "wedge_18"),
    "hexahedron20": (48, "hexahedron_20 hex_20"),
    "hexahedron27": (50, "hexahedron_27 hex_27"),
}
_BY_NAME = {name: kind for kind, (_, names) in _TYPES.items() for name in names.split()}
_BY_NUMBER = {number: kind for kind, (number, _) in _TYPES.items()}
_WIDTHS = {"vertex": 1, "line": 2, "line3": 3} | {name: len(x.nodes) for name, x in KINDS.items()}


def read_xdmf(path: Path) -> Contents:
    """Read an XDMF file. Each time is a step, which has the fields of all grids at that time."""
    text = read_text(path, LARGEST_FILE).lstrip()
    for pattern, what in _UNREAD.items():
        if re.search(pattern, text):
            raise InputError(f"has {what}, which cannot be read rightly. Export it as VTU")
    with parsing(path), ExitStack() as stack:
        file = _File(path, stack)
        root = ElementTree.fromstring(re.sub(r"^<\?xml[^>]*>", "", text))
        grids = [x for x in root.iter("Grid") if x.find("Grid") is None]
        first = next(x for x in grids if x.find("Topology") is not None)
        points, blocks = file.mesh(first)
        steps: dict[float, tuple[dict[str, Any], dict[str, Any]]] = {}
        for grid in (x for x in grids if x.find("Attribute") is not None):
            if grid is not first and not file.has_mesh(grid, points, blocks):
                if all(
                    x.get("AttributeType", "Scalar") == "Scalar" for x in grid.iter("Attribute")
                ):
                    continue  # such as the tags of facets
                raise InputError("has steps with different meshes. Export the one step")
            time = grid.find("Time")
            fields = steps.setdefault(
                float(time.get("Value", 0)) if time is not None else 0, ({}, {})
            )
            for name, per_cell, values in file.attributes(grid):
                if name in fields[per_cell]:
                    raise InputError(f"has the field {show(name)} twice. Save each step by itself")
                fields[per_cell][name] = values
        every = [Grid(points, blocks, *fields) for fields in steps.values()]
        return contents_of(every or [Grid(points, blocks, {}, {})], XDMF_ORDER)


class _File:
    """Reads the numbers of an XDMF file, and keeps its HDF5 files open meanwhile."""

    def __init__(self, path: Path, stack: ExitStack) -> None:
        self._folder, self._stack, self._open = path.parent, stack, dict[str, Any]()

    def mesh(self, grid: Element) -> tuple[Any, list[Block]]:
        (geometry,), (topology,) = grid.findall("Geometry"), grid.findall("Topology")
        form = _type(geometry, "GeometryType") or "xyz"
        if form not in ("xy", "xyz"):
            raise InputError(f"has a geometry of the type {show(form)}. Export it as VTU")
        points, cells = self._numbers(geometry).reshape(-1, len(form)), self._numbers(topology)
        if (name := _type(topology, "TopologyType")) == "mixed":
            return points, _mixed(cells.ravel().astype(int).tolist())
        if name not in _BY_NAME:
            raise InputError(f"has {name} elements. These are read: {', '.join(KINDS)}")
        cells = cells.reshape(-1, _WIDTHS[_BY_NAME[name]]).astype(int)
        return points, [Block(_BY_NAME[name], cells, np.arange(len(cells)))]

    def has_mesh(self, grid: Element, points: Any, blocks: list[Block]) -> bool:
        """Return whether a grid is on this mesh. One that includes its mesh is taken to be."""
        if grid.find("Topology") is None:
            return True
        if grid.find("Geometry") is None:
            return False
        own_points, own = self.mesh(grid)
        cells = (np.array_equal(x.cells, y.cells) for x, y in zip(own, blocks, strict=True))
        return len(own) == len(blocks) and all(cells) and np.array_equal(own_points, points)

    def attributes(self, grid: Element) -> Iterator[tuple[str, bool, Any]]:
        """Yield each field of a grid: its name, whether it is in the cells, and its values."""
        for each in grid.iterfind("Attribute"):
            if (centre := each.get("Center", "Node").lower()) in ("node", "cell"):
                yield each.attrib["Name"], centre == "cell", self._numbers(each)

    def _numbers(self, parent: Element) -> Any:
        (item,) = parent.findall("DataItem")
        shape, text = [int(x) for x in item.attrib["Dimensions"].split()], (item.text or "").strip()
        if item.get("Format", "XML").upper() != "HDF":
            return np.array(text.split(), dtype=float).reshape(shape)
        name, _, inside = text.rpartition(":")
        if name not in self._open:
            check_readable(self._folder / name, 10**12)
            self._open[name] = self._stack.enter_context(h5py.File(self._folder / name, "r"))
        return self._open[name][inside][()].reshape(shape)


def _type(element: Element, key: str) -> str:
    """Return the type of a topology or a geometry, which has either of two keys."""
    attributes: Mapping[str, str] = element.attrib
    return attributes.get(key, attributes.get("Type", "")).lower()


def _mixed(numbers: list[int]) -> list[Block]:
    """Sort a mixed topology into blocks. Each element is its type, and then its nodes."""
    found, start, count = dict[str, tuple[list[list[int]], list[int]]](), 0, 0
    while start < len(numbers):
        if numbers[start] not in _BY_NUMBER:
            raise InputError(f"has elements of XDMF's type {numbers[start]}, which are not read")
        kind = _BY_NUMBER[numbers[start]]
        counted = kind in ("vertex", "line")  # these say how many nodes they have
        width, start = numbers[start + 1] if counted else _WIDTHS[kind], start + 1 + counted
        cells, rows = found.setdefault(kind, ([], []))
        cells.append(numbers[start : start + _WIDTHS[kind]])
        rows.append(count)
        start, count = start + width, count + 1
    return [Block(kind, np.array(cells), np.array(rows)) for kind, (cells, rows) in found.items()]

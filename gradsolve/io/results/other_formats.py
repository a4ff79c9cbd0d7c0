"""Results in those formats that meshio reads rightly, or as arrays."""

import re
from collections.abc import Mapping
from contextlib import redirect_stderr, redirect_stdout, suppress
from io import StringIO
from pathlib import Path
from typing import Any

import meshio
import numpy as np

from gradsolve.errors import InputError
from gradsolve.io.results.contents import VTK_ORDER, XDMF_ORDER, Contents, parsing
from gradsolve.io.results.formats import KINDS_READ
from gradsolve.io.results.grid import Grid, contents_of
from gradsolve.mesh.simplices import KINDS, Block

# Parts of XDMF that meshio passes over or misreads.
_UNREAD_XDMF = {
    r"Format=.Binary": "raw binary data",
    r"BaseOffset=.[1-9]": "nodes that do not count from 0",
    r"<Topology[^>]*\sOrder=": "its own order of nodes",
    r"CollectionType=.Spatial|GridType=.(Tree|Subset)": "several grids",
    r"(?s)GridType=.Collection.*GridType=.Collection": "several collections of grids",
    r"ItemType=.(HyperSlab|Function|Coordinates|FiniteElement)": "derived data",
}


def read_with_meshio(path: Path) -> Contents:
    """Read a result through meshio. A time series of XDMF has steps; any other file has one."""
    (name,) = meshio.extension_to_filetypes[path.suffix.lower()]
    # meshio has the nodes of this wedge in some of its tables only.
    with suppress(AttributeError):
        meshio._mesh.topological_dimension.setdefault("wedge15", 3)
    chatter = StringIO()
    with parsing(path), redirect_stdout(chatter), redirect_stderr(chatter):
        try:
            steps = _read(path, name)
        except ImportError as error:
            raise InputError(f"needs a package to be read: pip install {error.name}") from None
        except SystemExit:  # meshio ends the process on a bad file
            raise ValueError(" ".join(chatter.getvalue().split())) from None
        return contents_of(steps, XDMF_ORDER if name == "xdmf" else None)


def from_arrays(points: Any, cells: Any, name: str, values: Any) -> Contents:
    """Make a result from arrays, with one field of that `name`.

    `cells` maps meshio's names of elements to their nodes. One kind may be a plain array.
    """
    try:
        points = np.asarray(points, dtype=float)
        if not isinstance(cells, Mapping):
            shape = (3 if np.ptp(points[:, 2:], axis=0).any() else 2, np.shape(cells)[1])
            cells = {word: cells for word, kind in KINDS.items() if kind.nodes.shape[::-1] == shape}
        blocks, fields = _blocks(cells.items()), {name: np.asarray(values, dtype=float)}
        if len(values) not in (len(points), sum(len(block.cells) for block in blocks)):
            raise ValueError(f"the {name} needs a row for each node, or for each cell")
        at_nodes, in_cells = (fields, {}) if len(values) == len(points) else ({}, fields)
        return contents_of([Grid(points, blocks, at_nodes, in_cells)], VTK_ORDER)
    except (ValueError, TypeError, IndexError, KeyError) as error:
        raise InputError(f"the points, cells and {name} do not fit together: {error}") from None


def _read(path: Path, name: str) -> list[Grid]:
    if name == "tecplot":
        zones = len(re.findall(rb"(?im)^\s*ZONE\b", path.read_bytes()))
        if zones > 1:
            raise InputError(f"has {zones} zones, which cannot be read rightly. Export it as VTU")
        if not zones:
            raise InputError(f"is not a Tecplot file. These results are read: {KINDS_READ}")
    if name == "xdmf":
        text = path.read_text("utf-8", "replace")
        for pattern, what in _UNREAD_XDMF.items():
            if re.search(pattern, text):
                raise InputError(f"has {what}, which cannot be read rightly. Export it as VTU")
        if re.search(r"CollectionType=.Temporal", text):
            return _time_series(path)
    mesh = meshio.read(path, name)
    names = _med_components(path) if name == "med" else {}
    return [_grid(mesh.points, mesh.cells, mesh.point_data, mesh.cell_data, names)]


def _time_series(path: Path) -> list[Grid]:
    """Read the steps of an XDMF series, and check that they all have the first one's mesh."""
    with meshio.xdmf.TimeSeriesReader(path) as series:
        points, cells = series.read_points_cells()
        steps = []
        for number, step in enumerate(series.collection):
            if step.find("Topology") is not None:
                series.mesh_grid = step
                own_points, own = series.read_points_cells()
                alike = all(np.array_equal(x.data, y.data) for x, y in zip(own, cells, strict=True))
                if not (alike and np.array_equal(points, own_points)):
                    raise InputError("has steps with different meshes. Export the one step")
            _, at_nodes, by_block = series.read_data(number)
            steps.append(_grid(points, cells, at_nodes, by_block, {}))
        return steps


def _med_components(path: Path) -> dict[str, tuple[str, ...]]:
    """The names of each field's components in a MED file, where each has 16 letters."""
    import h5py

    names: dict[str, tuple[str, ...]] = {}
    with h5py.File(path, "r") as file:
        for name, field in file.get("CHA", {}).items():
            text = bytes(field.attrs.get("NOM", b"")).decode("latin-1")
            own = tuple(text[k : k + 16].strip() for k in range(0, len(text.rstrip()), 16))
            times = (field[key].attrs["PDT"] for key in sorted(field))
            labels = [name, *(f"{name}[{k}] - {time:g}" for k, time in enumerate(times))]
            names |= dict.fromkeys(labels, own)
    return names


def _grid(
    points: Any, cells: Any, at_nodes: Any, by_block: Any, names: dict[str, tuple[str, ...]]
) -> Grid:
    blocks = _blocks((block.type, block.data) for block in cells)
    count = sum(len(block.cells) for block in blocks)
    in_cells = {
        name: np.concatenate(parts)
        for name, parts in by_block.items()
        if len({np.shape(part)[1:] for part in parts}) == 1
        and all(part is not None for part in parts)
        and sum(map(len, parts)) == count
    }
    return Grid(np.asarray(points), blocks, at_nodes, in_cells, names)


def _blocks(kinds: Any) -> list[Block]:
    """Make blocks from pairs of a name and the nodes of its elements, numbered from 0."""
    blocks, first = [], 0
    for kind, nodes in kinds:
        blocks.append(Block(kind, np.asarray(nodes), first + np.arange(len(nodes))))
        first += len(nodes)
    return blocks

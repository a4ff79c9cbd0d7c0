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
from gradsolve.io.results.contents import VTK_ORDER, Contents, parsing
from gradsolve.io.results.formats import KINDS_READ
from gradsolve.io.results.grid import Grid, contents_of
from gradsolve.mesh.simplices import KINDS, Block


def read_with_meshio(path: Path) -> Contents:
    """Read a result through meshio, as one step."""
    (name,) = meshio.extension_to_filetypes[path.suffix.lower()]
    # meshio has the nodes of this wedge in some of its tables only.
    with suppress(AttributeError):
        meshio._mesh.topological_dimension.setdefault("wedge15", 3)
    chatter = StringIO()
    with parsing(path), redirect_stdout(chatter), redirect_stderr(chatter):
        try:
            grid = _read(path, name)
        except ImportError as error:
            raise InputError(f"needs a package to be read: pip install {error.name}") from None
        except SystemExit:  # meshio ends the process on a bad file
            raise ValueError(" ".join(chatter.getvalue().split())) from None
        return contents_of([grid], None)


def from_arrays(
    points: Any, cells: Any, name: str, values: Any, rotation: Any = None, of_shells: bool = False
) -> Contents:
    """Make a result from arrays, with one field of that `name`, and for shells their `rotation`.

    `cells` maps meshio's names of elements to their nodes. One kind may be a plain array.
    """
    try:
        points = np.asarray(points, dtype=float)
        if not isinstance(cells, Mapping):
            is_solid = np.ptp(points[:, 2:], axis=0).any() and not of_shells
            shape = (3 if is_solid else 2, np.shape(cells)[1])
            cells = {word: cells for word, kind in KINDS.items() if kind.nodes.shape[::-1] == shape}
        blocks, fields = _blocks(cells.items()), {name: np.asarray(values, dtype=float)}
        if len(values) not in (len(points), sum(len(block.cells) for block in blocks)):
            raise ValueError(f"the {name} needs a row for each node, or for each cell")
        at_nodes, in_cells = (fields, {}) if len(values) == len(points) else ({}, fields)
        if rotation is not None:
            at_nodes = at_nodes | {"rotation": np.asarray(rotation, float).reshape(len(points), 3)}
        return contents_of([Grid(points, blocks, at_nodes, in_cells)], VTK_ORDER)
    except (ValueError, TypeError, IndexError, KeyError) as error:
        raise InputError(f"the points, cells and {name} do not fit together: {error}") from None


def _read(path: Path, name: str) -> Grid:
    if name == "tecplot":
        zones = len(re.findall(rb"(?im)^\s*ZONE\b", path.read_bytes()))
        if zones > 1:
            raise InputError(f"has {zones} zones, which cannot be read rightly. Export it as VTU")
        if not zones:
            raise InputError(f"is not a Tecplot file. These results are read: {KINDS_READ}")
    mesh = meshio.read(path, name)
    blocks = _blocks((block.type, block.data) for block in mesh.cells)
    count = sum(len(block.cells) for block in blocks)
    in_cells = {
        name: np.concatenate(parts)
        for name, parts in mesh.cell_data.items()
        if len({np.shape(part)[1:] for part in parts}) == 1
        and all(part is not None for part in parts)
        and sum(map(len, parts)) == count
    }
    return Grid(np.asarray(mesh.points), blocks, mesh.point_data, in_cells)


def _blocks(kinds: Any) -> list[Block]:
    """Make blocks from pairs of a name and the nodes of its elements, numbered from 0."""
    blocks, first = [], 0
    for kind, nodes in kinds:
        blocks.append(Block(kind, np.asarray(nodes), first + np.arange(len(nodes))))
        first += len(nodes)
    return blocks

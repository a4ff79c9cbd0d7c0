"""gmsh's files, with all the steps of their views. gmsh itself reads them."""

import shutil
from collections import Counter
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np

from gradsolve.arrays import Floats, Ints, Mask
from gradsolve.errors import InputError, MesherError
from gradsolve.files import private_folder, read_text
from gradsolve.geometry.meshing import msh_file
from gradsolve.geometry.meshing.msh_file import Data, Elements
from gradsolve.geometry.session import apart, import_gmsh
from gradsolve.io.results.contents import LARGEST_FILE, Contents, Field, Step
from gradsolve.io.results.pieces import once
from gradsolve.mesh.rows import means
from gradsolve.mesh.simplices import KINDS, Block
from gradsolve.messages import Message

_FAMILIES = {
    **{"Point": "vertex", "Line": "line", "Triangle": "triangle", "Quadrilateral": "quad"},
    **{"Tetrahedron": "tetra", "Prism": "wedge", "Hexahedron": "hexahedron"},
}
_AVERAGED = Message(
    "stress-averaged",
    "The file has stresses at each element's own nodes. They are averaged at the nodes.",
)


def read_msh(path: Path) -> Contents:
    """Read a gmsh file. Its steps count from 1, and views with the same name are steps too."""
    import_gmsh()  # so that a missing library is not taken for a damaged file
    with private_folder() as folder:
        _copy_checked(path, copy := folder / "result.msh")
        try:
            with apart(60 + copy.stat().st_size / 1e6, msh_file.read, copy) as wait:
                tags, points, elements, views = wait()
        except MesherError as error:
            cause = error.args[0].replace(str(copy), path.name)
            raise InputError(f"is damaged or cut short: gmsh cannot read it: {cause}") from None
    order = tags.argsort()
    tags, points = tags[order].astype(int), points[order]
    # Version 2 repeats an element for each physical group that it is in.
    every = [_block(each, tags) for each in elements]
    blocks, steps, seen = list(map(once, every)), dict[tuple[int, int], Step](), Counter[object]()
    for view in views:
        seen[view.name, view.step] += 1
        step = steps.setdefault((seen[view.name, view.step], view.step), {})
        if view.kind == "ElementNodeData":
            read = partial(_averaged, view, elements, tags)
            step[view.name] = Field(view.width, read, warning=_AVERAGED)
        else:
            per_cell = view.kind == "ElementData"
            wanted = np.concatenate([block.numbers for block in blocks]) if per_cell else tags
            step[view.name] = Field(view.width, partial(_rows, view, wanted), per_cell)
    numbered = {number: steps[key] for number, key in enumerate(sorted(steps), start=1)}
    return Contents(points, tags, blocks, numbered, None)


def _copy_checked(path: Path, copy: Path) -> None:
    with path.open("rb") as file:
        binary = file.read(40).split()[0:3:2] == [b"$MeshFormat", b"1"]
    if binary:
        shutil.copyfile(path, copy)
    else:  # gmsh takes no other encoding, and passes over sections with mixed line ends
        copy.write_bytes(read_text(path, LARGEST_FILE).lstrip().encode())
    with copy.open("rb") as file:
        if file.readline(20).rstrip() != b"$MeshFormat":
            raise InputError("is not a gmsh file: it does not start with $MeshFormat")
        file.seek(max(copy.stat().st_size - 500, 0))
        if not file.read().split()[-1].startswith(b"$End"):
            raise InputError("is damaged or cut short: its last section does not end")


def _block(elements: Elements, tags: Ints) -> Block:
    """Make a block of gmsh's elements, ordering their nodes by the reference element."""
    family, count = elements.name.split()[0], elements.nodes.shape[1]
    kind = _FAMILIES.get(family, family.lower())
    cells = tags.searchsorted(elements.nodes.astype(int))
    if kind not in ("vertex", "line") and not (kind in KINDS and len(KINDS[kind].nodes) == count):
        kind += str(count)
    if kind in KINDS:
        places = elements.places - elements.places.min(axis=0)
        gaps = KINDS[kind].nodes[:, None] - places / places.max(axis=0)
        cells = cells[:, np.abs(gaps).sum(axis=2).argmin(axis=1)]
    return Block(kind, cells.astype(np.int32), elements.tags.astype(int))


def _rows(view: Data, wanted: Ints) -> tuple[Floats, Mask]:
    """Return the view's values for these tags, and which of them it has."""
    tags = view.tags.astype(int)
    order = tags.argsort()
    rows = order[np.minimum(tags.searchsorted(wanted, sorter=order), len(tags) - 1)]
    known = tags[rows] == wanted
    return np.where(known[:, None], view.values[rows], 0), known


def _averaged(view: Data, elements: Sequence[Elements], tags: Ints) -> tuple[Floats, Mask]:
    """Average element-node data at the nodes, over the elements of the highest dimension."""
    dimension, parts = max(each.places.shape[1] for each in elements), []
    for each in (each for each in elements if each.places.shape[1] == dimension):
        values, known = _rows(view, each.tags.astype(int))
        values = values[known].reshape(known.sum(), view.values.shape[1] // view.width, view.width)
        values = values[:, : each.nodes.shape[1]]
        nodes = tags.searchsorted(each.nodes[known, : values.shape[1]].astype(int))
        parts.append((nodes, values))
    return means(len(tags), (view.width,), parts)

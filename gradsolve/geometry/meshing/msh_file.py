"""Have gmsh read one of its own files, in a process of its own."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.geometry.session import new_model


@dataclass(frozen=True, eq=False)
class Elements:
    """The elements of one type in a gmsh file, with their nodes in gmsh's order."""

    name: str  # such as "Tetrahedron 10"
    places: Floats  # of its nodes in the reference element
    tags: Ints
    nodes: Ints  # their tags


@dataclass(frozen=True, eq=False)
class Data:
    """One step of a view. An element's values at its nodes follow each other in its row."""

    name: str
    step: int
    kind: str  # "NodeData", "ElementData" or "ElementNodeData"
    tags: Ints
    values: Floats  # (tags, ·), padded with NaN
    width: int


def read(path: Path) -> tuple[Ints, Floats, list[Elements], list[Data]]:
    """Return the tags and the places of the nodes, the elements, and the views.

    gmsh runs as a script any file that it does not recognise, and any `.opt` file beside it. So
    the file must start as a mesh, and be alone in its folder.
    """
    with new_model() as gmsh:
        gmsh.merge(str(path))
        tags, coordinates, _ = gmsh.model.mesh.getNodes()
        elements = []
        for code, numbers, nodes in zip(*gmsh.model.mesh.getElements(), strict=True):
            name, _, _, count, places, _ = gmsh.model.mesh.getElementProperties(code)
            elements.append(
                Elements(name, places.reshape(count, -1), numbers, nodes.reshape(-1, count))
            )
        data = [each for view in gmsh.view.getTags() for each in _steps(gmsh, view)]
        return tags, coordinates.reshape(-1, 3), elements, data


def _steps(gmsh: Any, view: int) -> list[Data]:
    name, steps = gmsh.view.option.getString(view, "Name"), []
    for step in range(int(gmsh.view.option.getNumber(view, "NbTimeStep"))):
        kind, tags, values, _, width = gmsh.view.getHomogeneousModelData(view, step)
        if len(tags) and kind == "ElementNodeData":  # whose rows may differ in length
            rows = gmsh.view.getModelData(view, step)[2]
            values = np.full((len(rows), max(map(len, rows))), np.nan)
            for padded, row in zip(values, rows, strict=True):
                padded[: len(row)] = row
        if len(tags):
            steps.append(Data(name, step, kind, tags, values.reshape(len(tags), -1), width))
    return steps

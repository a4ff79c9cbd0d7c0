"""The nodes and the elements of gmsh's present mesh, as arrays."""

from typing import Any

import numpy as np

from gradsolve.arrays import Floats, Ints

LINE, TRIANGLE, TETRAHEDRON = (1, 8), (2, 9), (4, 11)  # gmsh's linear and quadratic types


def points_of(gmsh: Any) -> Floats:
    """Return the coordinates, by gmsh's node tag."""
    tags, coordinates, _ = gmsh.model.mesh.getNodes(returnParametricCoord=False)
    points = np.zeros((int(tags.max()) + 1, 3))
    points[tags] = coordinates.reshape(-1, 3)
    return points


def elements_of(gmsh: Any, kind: int, nodes: int, tag: int = -1) -> Ints:
    """Return the node tags of the elements of one type, (elements, nodes), in one entity or all."""
    return np.asarray(gmsh.model.mesh.getElementsByType(kind, tag)[1], int).reshape(-1, nodes)

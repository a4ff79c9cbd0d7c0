"""VTK's types of cell, which its XML and its legacy files share."""

import numpy as np

from gradsolve.arrays import Ints
from gradsolve.errors import InputError
from gradsolve.mesh.simplices import Block

_KINDS = {
    **{1: "vertex", 2: "vertex", 3: "line", 4: "line", 21: "line3", 35: "line4", 68: "line"},
    **{5: "triangle", 22: "triangle6", 9: "quad", 23: "quad8", 28: "quad9", 8: "quad"},
    **{10: "tetra", 24: "tetra10", 13: "wedge", 26: "wedge15", 32: "wedge18"},
    **{12: "hexahedron", 25: "hexahedron20", 29: "hexahedron27", 11: "hexahedron"},
    **{14: "pyramid", 27: "pyramid13", 42: "polyhedron"},
}
# Polygons and Lagrange cells, by their number of nodes, as far as they are usual elements.
_BY_WIDTH = {
    7: {3: "triangle", 4: "quad"},
    69: {3: "triangle", 6: "triangle6"},
    70: {4: "quad", 9: "quad9"},
    71: {4: "tetra", 10: "tetra10"},
    72: {8: "hexahedron", 27: "hexahedron27"},
    73: {6: "wedge", 18: "wedge18"},
}
# A pixel and a voxel number their corners row by row.
_ORDERS = {8: [0, 1, 3, 2], 11: [0, 1, 3, 2, 4, 5, 7, 6]}
_EMPTY = 0


def blocks_of(types: Ints, ends: Ints, nodes: Ints) -> list[Block]:
    """Sort VTK's cells into blocks, from their types and where each one's nodes end."""
    ends, types = ends.astype(np.int64), types.astype(np.int64)
    widths, blocks = np.diff(ends, prepend=0), []
    if len(types) != len(ends) or widths.min(initial=0) < 0 or ends.max(initial=0) > len(nodes):
        raise InputError("is damaged or cut short: its lists of cells do not fit together")
    for code in np.setdiff1d(types, [_EMPTY]).tolist():
        for width in np.unique(widths[types == code]).tolist():
            rows = np.flatnonzero((types == code) & (widths == width))
            kind = _KINDS.get(code) or _BY_WIDTH.get(code, {}).get(width)
            cells = nodes[(ends[rows] - width)[:, None] + _ORDERS.get(code, np.arange(width))]
            blocks.append(Block(kind or f"{width}-node VTK type {code}", cells, rows))
    return blocks

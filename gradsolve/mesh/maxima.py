"""The largest value of a quadratic field, found between the nodes too."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np

from gradsolve.arrays import Floats, Ints, Mask
from gradsolve.mesh.mesh import Mesh
from gradsolve.parallel.kernels import kernel

_MOST_CELLS = 60  # a field with more cells that could hold the maximum is flat there
_BEST_CELLS = 6
_ZOOMS = 3
_NEGLIGIBLE = 1e-6


@cache
def lattice(dimension: int, divisions: int) -> Floats:
    """Evenly spread places in a cell."""
    steps = np.array(list(product(range(divisions + 1), repeat=dimension)))
    steps = steps[steps.sum(axis=1) <= divisions]
    return np.asarray(np.column_stack([divisions - steps.sum(axis=1), steps]) / divisions)


@dataclass(frozen=True, eq=False)
class Maximum:
    """A value, and its point as a weighted sum of nodes, which holds on a slit's face too."""

    value: float
    point: Floats
    nodes: Ints
    weights: Floats

    def read(self, fields: Floats) -> float:
        """The largest value that any of some other fields, (fields, nodes), has at the point."""
        return float((fields[:, self.nodes] @ self.weights).max())


def maximum(mesh: Mesh, fields: Floats, nodes: Ints, allowed: Callable[[Floats], Mask]) -> Maximum:
    """The largest value of any of the `fields`, (fields, nodes), and where it lies.

    The search covers the points that are `allowed`. `nodes` are the nodes among them.
    """
    at_nodes = fields.take(nodes, axis=1).max(axis=0)
    best, holders, weights = float(at_nodes.max()), nodes[[at_nodes.argmax()]], np.ones(1)

    inside = np.zeros(len(mesh.points), dtype=bool)
    inside[nodes] = True
    bounds = np.full((len(fields), len(mesh.cells)), -np.inf)
    _bound(np.ascontiguousarray(fields), mesh.cells, mesh.element.edges, inside, bounds)
    hopeful = np.flatnonzero(bounds > best + _NEGLIGIBLE * abs(best))
    hopeful = hopeful[np.argsort(-bounds.take(hopeful))[:_MOST_CELLS]]
    field, cell = np.divmod(hopeful, len(mesh.cells))
    # Each node's coordinates, then its value.
    nodal = np.dstack([mesh.points[mesh.cells[cell]], fields[field[:, None], mesh.cells[cell]]])

    spread = lattice(mesh.dimension, 6)
    middle = np.full(mesh.dimension + 1, 1 / (mesh.dimension + 1))
    centres = np.tile(middle, (len(nodal), 1))
    for zoom in range(_ZOOMS if len(nodal) else 0):
        places = np.maximum(centres[:, None] + (spread - middle) / 2.5**zoom, 0)
        places /= places.sum(axis=2, keepdims=True)
        shapes = mesh.element.values(places.reshape(-1, len(middle))).reshape(*places.shape[:2], -1)
        tried = shapes @ nodal
        found = np.where(allowed(tried[..., :-1]), tried[..., -1], -np.inf)
        kept = np.argsort(-found.max(axis=1))[:_BEST_CELLS]
        top = found[kept].argmax(axis=1)
        if found[kept[0], top[0]] > best:
            best, holders = float(found[kept[0], top[0]]), mesh.cells[cell[kept[0]]]
            weights = shapes[kept[0], top[0]]
        cell, nodal, centres = cell[kept], nodal[kept], places[kept, top]
    return Maximum(best, weights @ mesh.points[holders], holders, weights)


@kernel
def _bound(fields: Floats, cells: Ints, edges: Ints, inside: Mask, bounds: Floats) -> None:
    """Fill `bounds` with an upper bound of each field, in each cell that has a node `inside`.

    A quadratic lies below its largest Bernstein coefficient.
    """
    corners = cells.shape[1] - len(edges)
    for cell in range(len(cells)):
        touches = False
        for node in range(cells.shape[1]):
            touches |= inside[cells[cell, node]]
        for field in range(len(fields) * touches):
            for edge in range(len(edges)):
                one = fields[field, cells[cell, edges[edge, 0]]]
                other = fields[field, cells[cell, edges[edge, 1]]]
                bulge = 2 * fields[field, cells[cell, corners + edge]] - (one + other) / 2
                bounds[field, cell] = max(bounds[field, cell], one, other, bulge)

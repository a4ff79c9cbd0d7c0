"""The largest value of a quadratic field, found between the nodes too."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np

from gradsolve.arrays import Floats, Ints, Mask
from gradsolve.mesh.mesh import Mesh
from gradsolve.parallel.kernels import kernel
from gradsolve.parallel.lanes import pointers

_MOST_CELLS = 60  # a field with more cells that could hold the maximum is flat there
_BEST_CELLS = 6
_ZOOMS = 3
_NEGLIGIBLE = 1e-6


@cache
def lattice(dimension: int, divisions: int) -> Floats:
    """Return evenly spread places in a cell."""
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
        """Return the largest value that any of some fields, (fields, nodes), has at the point."""
        return float((fields[:, self.nodes] @ self.weights).max())


def maximum(mesh: Mesh, fields: Floats, nodes: Ints, allowed: Callable[[Floats], Mask]) -> Maximum:
    """Return the largest value of any of the `fields`, (fields, nodes), and where it lies.

    The search covers the points that are `allowed`. `nodes` are the nodes among them.
    """
    at_nodes = fields.take(nodes, axis=1).max(axis=0)
    best, holders, place = float(at_nodes.max()), nodes[[at_nodes.argmax()]], None

    d, (fields, points) = mesh.dimension, (np.ascontiguousarray(x) for x in (fields, mesh.points))
    cells, inside = np.ascontiguousarray(mesh.cells, np.int32), np.zeros(len(points), np.int8)
    inside[nodes] = 1
    room = len(fields) * len(cells)
    pairs, bounds = np.empty((room, 2), int), np.empty(room)
    least, edges = best + _NEGLIGIBLE * abs(best), mesh.element.edges
    count = _bound(fields, cells, edges, inside, least, pairs, bounds)
    pairs = pairs[(-bounds[:count]).argsort()[:_MOST_CELLS]]

    centres = np.full((len(pairs), d + 1), 1 / (d + 1))
    for steps in _steps(d) if count else ():
        places, tried = np.empty((2, len(pairs), *steps.shape))
        _try(points, fields, cells, edges, pairs, centres, steps, places, tried)
        found = np.where(allowed(tried[..., :-1]), tried[..., -1], -np.inf)
        highest = found.max(axis=1)
        kept = (-highest).argsort()[:_BEST_CELLS]
        pairs, centres = pairs[kept], places[kept, found[kept].argmax(axis=1)]
        if highest[kept[0]] > best:
            best, holders, place = float(highest[kept[0]]), cells[pairs[0, 1]], centres[:1]
    weights = np.ones(1) if place is None else mesh.element.values(place)[0]
    return Maximum(best, weights @ points[holders], holders, weights)


@cache
def _steps(dimension: int) -> Floats:
    """Return, for each zoom, the steps from a place to those that are tried round it."""
    spread = lattice(dimension, 6) - 1 / (dimension + 1)
    return np.array([spread / 2.5**zoom for zoom in range(_ZOOMS)])


@kernel
def _bound(
    fields: Floats,
    cells: Ints,
    edges: Ints,
    inside: Ints,
    least: float,
    pairs: Ints,
    bounds: Floats,
) -> int:
    """List each field and cell that has a node `inside` and may exceed `least`. Returns how many.

    The `bounds` are the largest Bernstein coefficients, below which a quadratic lies.
    """
    (rows, nodes), (count, n), sides, found = fields.shape, cells.shape, len(edges), 0
    fields, cells, edges, inside, pairs, bounds = pointers(
        fields, cells, edges, inside, pairs, bounds
    )
    for cell in range(count):
        at, touches = cell * n, 0
        for node in range(n):
            touches |= inside[cells[at + node]]
        for field in range(rows * touches):
            row, bound = field * nodes, least
            for edge in range(sides):
                one = fields[row + cells[at + edges[2 * edge]]]
                other = fields[row + cells[at + edges[2 * edge + 1]]]
                bulge = 2 * fields[row + cells[at + n - sides + edge]] - (one + other) / 2
                bound = max(max(bound, bulge), max(one, other))
            pairs[2 * found], pairs[2 * found + 1], bounds[found] = field, cell, bound
            found += bound > least
    return found


@kernel
def _try(
    points: Floats,
    fields: Floats,
    cells: Ints,
    edges: Ints,
    pairs: Ints,
    centres: Floats,
    steps: Floats,
    places: Floats,
    tried: Floats,
) -> None:
    """Fill the `places` round each pair's centre, and `tried` with their coordinates and value."""
    (count, spread, corners), n, nodes = places.shape, cells.shape[1], len(points)
    points, fields, cells, edges, pairs = pointers(points, fields, cells, edges, pairs)
    centres, steps, places, tried = pointers(centres, steps, places, tried)
    for point in range(count * spread):
        pair, at, d = point // spread, point * corners, corners - 1
        total = x = y = z = value = 0.0
        for k in range(corners):
            step = steps[(point - pair * spread) * corners + k]
            places[at + k] = max(centres[pair * corners + k] + step, 0.0)
            total += places[at + k]
        for k in range(n):
            if k < corners:
                places[at + k] /= total
                weight = places[at + k] * (2 * places[at + k] - 1)
            else:
                edge = 2 * (k - corners)
                weight = 4 * places[at + edges[edge]] * places[at + edges[edge + 1]]
            node = cells[pairs[2 * pair + 1] * n + k]
            x, y = x + weight * points[node * d], y + weight * points[node * d + 1]
            z += weight * points[node * d + d - 1]
            value += weight * fields[pairs[2 * pair] * nodes + node]
        tried[at + d - 1], tried[at], tried[at + 1], tried[at + d] = z, x, y, value

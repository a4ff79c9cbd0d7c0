"""Change a mesh so that tied faces become one body, and carry its fields and forces along."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import csr_array, eye_array

from gradsolve.arrays import Floats, Ints, Mask
from gradsolve.mesh.mesh import NONE, Mesh
from gradsolve.mesh.probes import Probes, places_of_origin
from gradsolve.mesh.rows import numbered
from gradsolve.mesh.subdivision import split_edges
from gradsolve.mesh.submodels import Submodel
from gradsolve.mesh.topology import components, with_boundary


@dataclass(frozen=True, eq=False)
class Remeshed:
    """A mesh, and the sparse matrices that take values to it from an earlier mesh of the body."""

    mesh: Mesh
    values: Any  # (nodes, earlier nodes): interpolates a field
    shares: Any  # (vertices, earlier vertices): moves forces, and keeps their sum and moment
    parents: Ints  # for each cell, the earlier one that holds its centre
    kept: Mask  # the nodes that the earlier mesh has too

    @classmethod
    def unchanged(cls, mesh: Mesh) -> Remeshed:
        nodes, vertices = (
            eye_array(x, format="csr") for x in (len(mesh.points), mesh.vertex_count)
        )
        return cls(mesh, nodes, vertices, np.arange(len(mesh.cells)), np.ones(nodes.shape[0], bool))

    def field(self, values: Floats) -> Floats:
        """Interpolate values at the earlier nodes, (nodes, ...), to this mesh."""
        return _times(self.values, values)

    def forces(self, forces: Floats) -> Floats:
        """Move forces on the earlier vertices, (vertices, ...), to this mesh."""
        return _times(self.shares, forces)

    def then(self, later: Remeshed) -> Remeshed:
        """Return this change and a later one, as one."""
        return Remeshed(
            *(later.mesh, later.values @ self.values, later.shares @ self.shares),
            *(self.parents[later.parents], later.kept & (later.field(1.0 * self.kept) > 0.999)),
        )


def pinched(mesh: Mesh, one: Ints, other: Ints) -> Mask:
    """Mark the edges that span a slit from tip to tip, which merging these nodes would close."""
    groups = components(len(mesh.points), one, other)
    ends, middles = np.sort(groups[mesh.edges], axis=1), groups[mesh.vertex_count :]
    pairs = numbered(ends[:, 0].astype(np.int64) * len(groups) + ends[:, 1])[1]
    last = np.empty(pairs.max() + 1, dtype=int)
    last[pairs] = middles
    return np.isin(pairs, pairs[last[pairs] != middles])


def halved(mesh: Mesh, marked: Mask) -> Remeshed:
    """Halve some edges of a mesh."""
    new, parents = split_edges(mesh, marked, mesh.edge_lengths)
    holders = np.empty(len(new.points), dtype=int)
    holders[new.cells] = parents[:, None]
    nodes, old = mesh.cells[holders], np.arange(mesh.vertex_count)
    weights = mesh.element.values(places_of_origin(mesh, mesh.points[nodes] - new.points[:, None]))
    rows, weights = np.arange(len(nodes))[:, None], weights.round(9)
    values = _matrix(rows, nodes, weights, len(nodes), len(mesh.points))
    shares = _matrix(old, old, 1.0, new.vertex_count, len(old))
    kept = (weights.max(axis=1) == 1) & ~np.isin(rows[:, 0], np.arange(len(old), new.vertex_count))
    return Remeshed(new, values, shares, parents, kept)


def merged(mesh: Mesh, one: Ints, other: Ints) -> Remeshed:
    """Make each of some nodes one with its partner, which coincides with it."""
    groups = components(len(mesh.points), one, other)
    first = np.unique(groups, return_index=True)[1]
    new, order = _numbered(mesh.points[first], groups[mesh.cells])
    members = _matrix(
        np.argsort(order)[groups], np.arange(len(groups)), 1.0, len(order), len(groups)
    )
    values = csr_array(members / members.sum(axis=1)[:, None])
    shares = members[: new.vertex_count, : mesh.vertex_count]
    return Remeshed(new, values, shares, np.arange(len(new.cells)), np.ones(len(order), bool))


def refilled(mesh: Mesh, fillings: Sequence[tuple[Submodel, Mesh, Ints]]) -> Remeshed:
    """Put other cells in some cavities of a mesh.

    Each filling is a cavity, its new mesh, and for each new node that of the cavity, or NONE.
    """
    count, outside = len(mesh.points), np.ones(len(mesh.cells), dtype=bool)
    for cavity, _, _ in fillings:
        outside[cavity.cells] = False
    points, cells, parents = [mesh.points], [mesh.cells[outside]], [np.flatnonzero(outside)]
    values, shares = [(np.arange(count), np.arange(count), np.ones(count))], []
    for cavity, new, sources in fillings:
        old, fresh = cavity.mesh, np.flatnonzero(sources == NONE)
        numbers = cavity.nodes[sources]
        numbers[fresh] = sum(map(len, points)) + np.arange(len(fresh))
        points.append(new.points[fresh])
        cells.append(numbers[new.cells])
        parents.append(cavity.cells[_located(old, new.points[new.cell_vertices].mean(axis=1))[0]])
        cell, places = _located(old, new.points[fresh])
        holders = cavity.nodes[old.cells[cell]]
        values.append((numbers[fresh, None], holders, old.element.values(places)))
        lost = np.setdiff1d(np.arange(old.vertex_count), sources)
        cell, places = _located(new, old.points[lost])
        shares.append((numbers[new.cell_vertices[cell]], cavity.nodes[lost, None], places))
    new, order = _numbered(np.vstack(points), np.vstack(cells))
    shape, old_vertices = (sum(map(len, points)), count), np.arange(mesh.vertex_count)
    interpolation = sum(_matrix(*each, *shape) for each in values)
    moved = _matrix(old_vertices, old_vertices, 1.0, *shape)
    moved += sum(_matrix(*each, *shape) for each in shares)
    return Remeshed(
        new,
        csr_array(interpolation)[order],
        csr_array(moved)[order[: new.vertex_count]][:, : mesh.vertex_count],
        np.concatenate(parents),
        order < count,
    )


def _numbered(points: Floats, cells: Ints) -> tuple[Mesh, Ints]:
    """Return the mesh of positively oriented cells, and the row of `points` of each node."""
    mesh = Mesh.from_cells(points, cells)
    order = np.empty(len(mesh.points), dtype=int)
    order[mesh.cells] = cells
    return with_boundary(mesh), order


def _located(mesh: Mesh, points: Floats) -> tuple[Ints, Floats]:
    """Return the cell and the place of each point. One that lies outside takes the nearest node."""
    probes = Probes.at(mesh, points)
    cells, places = probes.cells.copy(), probes.places.copy()
    for row in np.flatnonzero(places.min(axis=1) < -0.3):
        node = np.linalg.norm(mesh.points - points[row], axis=1).argmin()
        cells[row], local = np.argwhere(mesh.cells == node)[0]
        places[row] = mesh.element.nodes[local]
    return cells, places


def _matrix(rows: Ints, columns: Ints, weights: Floats | float, *shape: int) -> Any:
    rows, columns, entries = (x.ravel() for x in np.broadcast_arrays(rows, columns, weights))
    return csr_array((entries, (rows, columns)), shape=shape)


def _times(matrix: Any, values: Floats) -> Floats:
    return np.asarray(matrix @ values.reshape(len(values), -1)).reshape(-1, *values.shape[1:])

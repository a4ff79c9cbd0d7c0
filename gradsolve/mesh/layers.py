"""Grade a mesh towards chosen vertices with layers that get thinner geometrically.

Along a line of such vertices the layers are long, thin cells, fine across the line and coarse
along it, as the stress is. A whole weld toe is so resolved for the price of its cross-sections.

A *spoke* is an edge from a *hub*, one of the chosen vertices, to any other vertex. New vertices,
the *rungs*, are placed on the spokes. In each cell a front starts at the spokes' outer ends and
moves to the hubs, one rung at a time, and each step sweeps out new cells. All cells take the
steps in one order, so the new mesh is conforming.
"""

from functools import cache
from itertools import combinations

import numpy as np

from gradsolve.arrays import Floats, Ints, Mask
from gradsolve.mesh.mesh import Mesh
from gradsolve.mesh.rows import by_row, runs, sorted_with_order
from gradsolve.mesh.subdivision import subdivide


def spokes_of(mesh: Mesh, hub: Mask) -> tuple[Ints, Ints, Ints]:
    """Return the edge, the hub and the outer end of each spoke."""
    spokes = np.flatnonzero(by_row(np.not_equal, hub.take(mesh.edges)))
    ends = mesh.edges[spokes]
    inner, outer = np.where(hub[ends[:, :1]], ends, ends[:, ::-1]).T
    return spokes, inner, outer


def add_layers(mesh: Mesh, hub: Mask, depth: Floats, growth: Floats, reach: Floats) -> Mesh:
    """Cut every spoke into rungs. All arguments hold one value per vertex.

    At a hub, `depth` is the thickness wanted of the innermost layer and `growth` the ratio of
    one rung's distance to the next. At other vertices, `reach` is the distance from the hubs.
    """
    spokes, inner, outer = spokes_of(mesh, hub)
    if not len(spokes):
        return mesh
    span = np.log(np.maximum(reach[outer] / depth[inner], growth[inner]))
    rungs = np.rint(span / np.log(growth[inner])).astype(int)

    # A spoke has one step more than it has rungs: the last one arrives at the hub.
    spoke, step = runs(rungs + 1)
    last = step == rungs[spoke]
    stride = (span / rungs)[spoke]
    fraction = np.where(last, 0.0, np.exp(-(step + 1) * stride))
    arrival = np.where(last, inner[spoke], mesh.vertex_count + np.cumsum(~last) - 1)
    # The front moves from the outside in. But first steps come before all others and last steps
    # after, each in the order of the staircases, or flat cells would be swept out.
    distance = np.log(reach[outer])[spoke] - (step + 0.5) * stride
    rank = np.where(step == 0, outer[spoke], np.where(last, -inner[spoke], -distance))
    turn = np.empty(len(rank), dtype=int)
    turn[np.lexsort((rank, np.minimum(step, 1) + last))] = np.arange(len(rank))

    first_step = np.zeros(len(mesh.edges), dtype=int)
    step_count = np.zeros(len(mesh.edges), dtype=int)
    first_step[spokes], step_count[spokes] = np.flatnonzero(step == 0), rungs + 1

    corners = mesh.dimension + 1
    hubs = by_row(np.add, hub.astype(int).take(mesh.cell_vertices))
    whole = np.flatnonzero(hubs % corners == 0)
    parents, vertices = [whole], [mesh.cell_vertices[whole]]
    places, place = [np.eye(corners)], [np.tile(np.arange(corners), (len(whole), 1))]
    edge_between = np.zeros((corners, corners), dtype=int)
    edge_between[tuple(mesh.element.edges.T)] = np.arange(len(mesh.element.edges))
    edge_between += edge_between.T

    for count in range(1, corners):
        if not len(cells := np.flatnonzero(hubs == count)):
            continue
        numbers = mesh.cell_vertices[cells]
        local = np.lexsort((numbers, ~hub[numbers]), axis=1)
        near = np.repeat(local[:, :count], corners - count, axis=1)
        far = np.tile(local[:, count:], count)
        edges = mesh.cell_edges[cells[:, None], edge_between[near, far]]

        # Every step of every spoke of every cell, cell by cell and in turn.
        owner, nth = runs(step_count[edges].ravel())
        steps = first_step[edges].ravel()[owner] + nth
        order = sorted_with_order(owner // edges.shape[1] * len(turn) + turn[steps])[1]
        (row, moved), steps = np.divmod(owner[order], edges.shape[1]), steps[order]

        offset = sum(map(len, places))
        here = np.arange(len(steps))
        reached = np.zeros((len(steps), corners))
        start, end = far.take(owner[order]), near.take(owner[order])
        reached[here, start], reached[here, end] = fraction[steps], 1 - fraction[steps]
        places.append(reached)
        new_place = np.where(last[steps], end, offset + here)

        # Where the front stands on each spoke before the step.
        latest = np.full((len(steps) + 1, edges.shape[1]), -1)
        latest[here + 1, moved] = here
        latest = np.maximum.accumulate(latest, axis=0)[:-1]
        started = (latest >= 0) & (row[latest] == row[:, None])
        front = np.where(
            started, arrival[steps][latest], np.take_along_axis(numbers, far, 1).take(row, 0)
        )
        front_place = np.where(started, new_place[latest], far.take(row, 0))

        for facet in _front_facets(count, corners - count):
            swept = np.column_stack([front[:, facet], arrival[steps]])
            keep = np.bincount(facet, minlength=edges.shape[1]).astype(bool)[moved]
            for one, other in combinations(range(corners), 2):
                keep &= swept[:, one] != swept[:, other]
            parents.append(cells[row[keep]])
            vertices.append(swept.compress(keep, 0))
            place.append(np.column_stack([front_place[:, facet], new_place]).compress(keep, 0))

    parent, pieces, table, where = map(np.concatenate, (parents, vertices, places, place))
    arms = table.take(where.T, axis=0).T[1:]  # (dimension, pieces, corners)
    arms = (arms[..., 1:] - arms[..., :1]).transpose(1, 2, 0)
    if corners == 3:
        inverted = arms[:, 0, 0] * arms[:, 1, 1] < arms[:, 0, 1] * arms[:, 1, 0]
    else:
        inverted = (np.cross(arms[:, 0], arms[:, 1]) * arms[:, 2]).sum(axis=1) < 0
    for array in (pieces, where):
        array.T[:2] = np.where(inverted, array.T[1::-1], array.T[:2])
    return subdivide(mesh, parent, pieces, table, where)


@cache
def _front_facets(hubs: int, others: int) -> list[list[int]]:
    """Return the front's facets, as lists of spokes: the staircases through the grid of spokes."""
    moves = hubs + others - 2
    return [
        np.cumsum([0, *(others if move in down else 1 for move in range(moves))]).tolist()
        for down in combinations(range(moves), hubs - 1)
    ]

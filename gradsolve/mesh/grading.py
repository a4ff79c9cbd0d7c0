"""A sequence of ever finer meshes, graded towards the notch lines, from one coarse mesh.

A mesh of the sequence is made in three steps. The *core* is the coarse mesh, bisected. The cells
that fan out from a notch line are then made narrow, and last they are cut into layers. All three
get finer from one level to the next, so the change in a result shows the error of each.

Each cell of the core has a level of its own. Where none changes, the next mesh has the same cells.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gradsolve.arrays import Floats, Ints, Mask
from gradsolve.mesh.layers import add_layers, spokes_of
from gradsolve.mesh.mesh import NONE, Mesh
from gradsolve.mesh.notch_lines import across, angle_between, line_corners
from gradsolve.mesh.rows import by_row, lengths
from gradsolve.mesh.subdivision import split_edges, with_longest_edges
from gradsolve.mesh.surface import nodal_normals
from gradsolve.mesh.toe_arcs import ToeArc, with_arcs

UNGRADED = -1  # the level of a cell that is left as it is, with no layers

# Each is (its value at fineness 0, its factor for each step of fineness).
_FAN_ANGLE = (np.radians(100), 0.72)  # the widest cell, seen from a notch line
_LOG_GROWTH = (1.2, 0.76)  # ln of the ratio between one layer's distance and the next
_DEPTH = (0.6, 0.42)  # of the innermost layer at a notch line, over c
_SKIN_DEPTH = (1.6, 0.7)  # the same at a smooth surface
# Rounds of halving the wide cells. Half as many serve, except at an edge that meets the tangent of
# a curved notch line: seen along that tangent, its halves would stay wide for ever.
_MOST_FANNINGS = 16
_ON_TANGENT = 1e-3  # radians: a spoke this near to a notch line's tangent lies on it
# These follow the level, in a solid.
_HOT_SIZE = (1.3, 0.72)  # the longest edge from level 2 on, over the coarse mesh's mean
_CORNER_SIZE = (3.0, 0.4)  # the length of a notch line's edges at its corners, over c
_SIZE_GROWTH, _RINGS = 0.5, 4  # of that longest edge with the distance; and over how many cells


def _at(schedule: tuple[float, float], fineness: Floats | Ints | float) -> Floats:
    return np.asarray(schedule[0] * schedule[1] ** fineness)


@dataclass(frozen=True, eq=False)
class Grading:
    """One mesh of the sequence. `sizes`, `levels` and `skin` are by the cells of the core."""

    core: Mesh
    length: float  # c
    mirrors: tuple[int, ...]  # the faces that are planes of symmetry
    corners: Ints  # the vertices where the stress changes sharply along a notch line too
    sizes: Floats  # the mean edge of the coarse cell that it came from, or the thickness if less
    levels: Ints  # from UNGRADED
    skin: Mask  # whether its free faces get layers too
    arcs: tuple[ToeArc, ...] = ()  # of a solid's rounded toes. The core keeps them sharp

    @classmethod
    def start(
        cls,
        coarse: Mesh,
        length: float,
        mirrors: tuple[int, ...] = (),
        levels: Ints | int = 0,
        thickness: float = np.inf,
    ) -> Grading:
        """Return the first mesh, with these levels in the coarse mesh's cells.

        `length` is c, and `mirrors` are the faces of symmetry. Cells that are larger than the
        body's `thickness` are refined as if they were not.
        """
        sizes = np.minimum(coarse.edge_lengths[coarse.cell_edges].mean(axis=1), thickness)
        corners = np.flatnonzero(line_corners(coarse, mirrors))
        core = replace(coarse, origins=np.arange(len(sizes)))
        levels = np.broadcast_to(levels, sizes.shape)
        return cls(core, length, mirrors, corners, sizes, levels, sizes < 0)._bisected()

    @property
    def level(self) -> int:
        """The highest level of any cell."""
        return int(self.levels.max())

    def refined(self, hot: Mask, hot_surface: Mask, stiff: Mask | None = None) -> Grading:
        """Return one level finer round the `hot` vertices of the core.

        Round those of them that are on the `hot_surface`, free faces get layers. The core's cells
        that are too `stiff` are halved, at whatever level they are.
        """
        core, corners = self.core, self.core.cell_vertices
        wanted = by_row(np.maximum, np.where(hot, self.vertex_levels + 1, UNGRADED).take(corners))
        skin = self.skin | by_row(np.logical_or, hot_surface.take(corners))
        finer = replace(self, levels=np.maximum(self.levels, wanted), skin=skin)
        marked, divisible = np.zeros(len(core.edges), dtype=bool), self._divisible()
        if core.dimension == 2:
            marked[core.cell_edges[finer.levels > np.maximum(self.levels, 0)]] = True
        if stiff is not None and stiff.any():
            sizes = core.edge_lengths[edges := core.cell_edges[stiff]]
            marked[edges[sizes >= sizes.mean(axis=1, keepdims=True)]] = True
            marked = with_longest_edges(core, marked & divisible, divisible)
        marked &= divisible
        return (finer._split(marked) if marked.any() else finer)._bisected()

    def halved(self, too_long: Callable[[Mesh], Mask]) -> Grading:
        """Return the same level, with the core's edges halved until none of them is `too_long`."""
        finer = self
        while (marked := too_long(finer.core)).any():
            finer = finer._split(with_longest_edges(finer.core, marked, marked | True))
        return finer

    def mesh(self) -> Mesh:
        """Make the mesh to solve on.

        Its first vertices are the core's, and so are its `origins`.
        """
        fan = replace(self, core=replace(self.core, origins=np.arange(len(self.core.cells))))
        for _ in range(_MOST_FANNINGS):
            if not (marked := fan._too_wide()).any():
                break
            fan = fan._split(marked)

        # Until it has its layers, the skin of a face is a face of its own.
        count, skin = self.core.faces.max() + 1, fan.skin[:, None] & (fan.core.faces != NONE)
        for face in self.mirrors:
            skin &= fan.core.faces != face
        mesh = replace(fan.core, faces=fan.core.faces + count * skin)
        hub = fan._hubs[: mesh.vertex_count]
        mesh = _layer_notch_lines(mesh, hub, self.length, fan._fineness(fan.vertex_levels))
        # Face by face, so that the layers of two faces cross at the edge between them.
        for face in np.unique(fan.core.faces[skin]):
            fineness = float(self._fineness(self.levels[self.skin].max()))
            mesh = _layer_face(mesh, face + count, self.length, fineness)
        mesh = replace(mesh, faces=mesh.faces - count * (mesh.faces >= count))
        return with_arcs(mesh, self.arcs, self.mirrors)

    def coarse_cells(self, part: Mesh) -> Ints:
        """Return the coarse cell that each cell of the mesh, or of a part of it, was cut from."""
        assert self.core.origins is not None
        return np.asarray(self.core.origins[part.origins])

    @cached_property
    def vertex_levels(self) -> Ints:
        """The lowest level of the cells at each vertex of the core."""
        levels = np.full(self.core.vertex_count, self.level)
        if (lower := np.flatnonzero(self.levels < self.level)).size:
            corners = self.core.cell_vertices[lower]
            np.minimum.at(levels, corners.ravel(), self.levels[lower].repeat(corners.shape[1]))
        return levels

    def level_at(self, point: Floats, notch_line: int) -> int:
        """Return the level of the nearest vertex on a notch line; below 0, on the surface."""
        core, levels = self.core, self.vertex_levels
        if notch_line <= NONE:
            vertices = np.arange(core.vertex_count)
            levels = np.where(
                np.isin(vertices, core.cell_vertices[self.skin]), levels, np.minimum(levels, 0)
            )
        else:
            vertices = core.line_pieces(notch_line)[:, [0, -1]].ravel()
        return int(levels[vertices[lengths(core.points[vertices] - point).argmin()]])

    @cached_property
    def _hubs(self) -> Mask:
        """The nodes of the core's notch lines that get layers."""
        graded = self.vertex_levels > UNGRADED
        graded = np.concatenate([graded, by_row(np.logical_and, graded.take(self.core.edges))])
        return np.asarray((self.core.notch_lines != NONE) & graded)

    def _bridges(self) -> Mask:
        return _bridges(self.core, self._hubs)

    def _divisible(self) -> Mask:
        """Mark all edges but those that lead away from a notch line, which the layers refine.

        Halving one would leave the cells beyond it as large as their distance from the line.
        """
        return np.asarray(by_row(np.equal, self.core.notch_lines.take(self.core.edges) != NONE))

    def _bisected(self) -> Grading:
        """Return the same levels, on a core whose edges are short enough for them."""
        finer = self
        while (marked := finer._bridges() | finer._too_long()).any():
            finer = finer._split(marked)
        return finer

    def _split(self, marked: Mask) -> Grading:
        core, parent = split_edges(self.core, marked, self.core.edge_lengths)
        inherited = {name: getattr(self, name)[parent] for name in ("sizes", "levels", "skin")}
        return replace(self, core=core, **inherited)

    def _fineness(self, levels: Ints | int) -> Floats:
        """Return how fine the layers are at these levels.

        A plane mesh starts finer, and steps further.
        """
        if self.core.dimension == 2:
            return np.asarray(2 * levels + 2)
        return np.asarray(1.25 * np.subtract(levels, 1) + 0.25 * np.less(levels, 1))

    def _too_long(self) -> Mask:
        """Mark the edges of a solid that are long for the levels of the hot vertices near them."""
        mesh, levels = self.core, self.vertex_levels
        if mesh.dimension == 2:
            return np.zeros(len(mesh.edges), dtype=bool)
        hot = mesh.notch_lines[: mesh.vertex_count] != NONE
        hot[mesh.cell_vertices[self.skin]] = True
        sizes = np.full(mesh.vertex_count, np.inf)
        np.minimum.at(sizes, mesh.cell_vertices.ravel(), self.sizes.repeat(4))
        sizes = np.where(hot & (levels > 1), sizes * _at(_HOT_SIZE, levels), np.inf)
        for _ in range(_RINGS):
            grown = sizes.take(mesh.edges[:, ::-1]) + _SIZE_GROWTH * mesh.edge_lengths[:, None]
            np.minimum.at(sizes, mesh.edges.ravel(), grown.ravel())
        marked = mesh.edge_lengths > by_row(np.add, sizes.take(mesh.edges)) / 2
        marked = with_longest_edges(mesh, marked, marked | True)

        levels, at_corner = self.vertex_levels[self.corners], np.full(mesh.vertex_count, np.inf)
        at_corner[self.corners] = np.where(
            levels > 0, self.length * _at(_CORNER_SIZE, levels), np.inf
        )
        on_line = mesh.notch_lines[mesh.vertex_count :] != NONE
        longest = by_row(np.minimum, at_corner.take(mesh.edges))
        return np.asarray(marked | on_line & (mesh.edge_lengths > longest))

    def _too_wide(self) -> Mask:
        """Mark the edges that join two notch lines, or else those that span a wide angle at one."""
        mesh = self.core
        if (marked := self._bridges()).any():
            return marked
        on_line = mesh.notch_lines != NONE
        cell, local = np.nonzero(self._hubs.take(mesh.cell_vertices))
        edges = mesh.cell_edges[cell]
        row, column = np.nonzero(~by_row(np.logical_or, on_line.take(mesh.edges))[edges])
        edge, hub = edges[row, column], mesh.cells[cell, local][row]
        spokes = [mesh.points[end] - mesh.points[hub] for end in mesh.edges[edge].T]
        one, other = (across(mesh, hub, spoke) for spoke in spokes)
        # An edge that passes close to the notch line's tangent, but far along it, is not wide.
        shortest = np.minimum(*map(lengths, spokes))
        levels = self.vertex_levels[hub]
        solid = np.where(levels > 0, 0.5 + 0.75 * levels, 0)
        widest = _at(_FAN_ANGLE, self._fineness(levels) if mesh.dimension == 2 else solid)
        wide = lengths(one - other) > widest * shortest / 3
        marked[edge[wide & (angle_between(one, other) > widest)]] = True
        return marked


def _bridges(mesh: Mesh, hub: Mask) -> Mask:
    """Mark the edges that join two `hub` vertices, and do not run along hubs."""
    return np.asarray(by_row(np.logical_and, hub.take(mesh.edges)) & ~hub[mesh.vertex_count :])


def _layer_notch_lines(mesh: Mesh, hub: Mask, length: float, fineness: Floats) -> Mesh:
    _, inner, outer = spokes_of(mesh, hub)
    spokes = mesh.points[outer] - mesh.points[inner]
    # Where the layers end on a line that goes on, they thin along the line too.
    spokes = np.where(mesh.notch_lines[outer, None] == NONE, across(mesh, inner, spokes), spokes)
    reach, nearest = np.zeros(len(hub)), np.full(len(hub), np.inf)
    np.maximum.at(reach, outer, lengths(spokes) + 1e-6 * length)
    # A notch whose surroundings are smaller than c still needs its layers.
    # A spoke that goes straight on from the end of the line tells nothing of those.
    beside = reach[outer] > _ON_TANGENT * lengths(mesh.points[outer] - mesh.points[inner])
    np.minimum.at(nearest, inner[beside], reach[outer[beside]])
    depth = np.minimum(length, nearest / 2) * _at(_DEPTH, fineness)
    return add_layers(mesh, hub, depth, np.exp(_at(_LOG_GROWTH, fineness)), reach)


def _layer_face(mesh: Mesh, face: int, length: float, fineness: float) -> Mesh:
    """Add thin layers under a free face, where σ_eff has a boundary layer about c thick."""
    while (marked := _bridges(mesh, mesh.nodes_on((face,)))).any():
        mesh, _ = split_edges(mesh, marked, mesh.edge_lengths)
    nodes, normals = nodal_normals(mesh, (face,))
    hub = np.isin(np.arange(mesh.vertex_count), nodes)
    _, inner, outer = spokes_of(mesh, hub)
    spokes = mesh.points[outer] - mesh.points[inner]
    reach, deepest = np.full(len(hub), 1e-6 * length), np.zeros(len(hub))
    np.maximum.at(reach, outer, np.abs((spokes * normals[np.searchsorted(nodes, inner)]).sum(1)))
    np.maximum.at(deepest, inner, reach[outer])
    depth = np.full(len(hub), length * _at(_SKIN_DEPTH, fineness))
    growth = np.full(len(hub), np.exp(_at(_LOG_GROWTH, fineness / 2)))
    return add_layers(mesh, hub & (deepest > 1.3 * depth), depth, growth, reach)

"""A sequence of ever finer meshes, graded towards the notch lines, from one coarse mesh.

A mesh of the sequence is made in three steps. The *core* is the coarse mesh, bisected. The cells
that fan out from a notch line are then made narrow, and last they are cut into layers. All three
get finer from one level to the next, so the change in a result shows the error of each.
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
from gradsolve.mesh.subdivision import split_edges, with_longest_edges
from gradsolve.mesh.surface import nodal_normals

# Each is (its value at fineness 0, its factor for each step of fineness).
_FAN_ANGLE = (np.radians(100), 0.72)  # the widest cell, seen from a notch line
_LOG_GROWTH = (1.2, 0.76)  # ln of the ratio between one layer's distance and the next
_DEPTH = (0.6, 0.42)  # of the innermost layer at a notch line, over c
_SKIN_DEPTH = (1.6, 0.7)  # the same at a smooth surface
# These follow the level.
_HOT_SIZE = (1.7, 0.72)  # the longest edge where the peak may be, over the coarse mesh's mean
_FAR_SIZE = (1.7, 0.87)  # the same elsewhere
_CORNER_SIZE = (3.0, 0.4)  # the length of a notch line's edges at its corners, over c


def _at(schedule: tuple[float, float], fineness: Floats | float) -> Floats:
    return np.asarray(schedule[0] * schedule[1] ** fineness)


@dataclass(frozen=True, eq=False)
class Grading:
    """One level of the sequence. The last three arrays hold a value for each cell of the core."""

    core: Mesh
    length: float  # c
    mirrors: tuple[int, ...]  # the faces that are planes of symmetry
    corners: Ints  # the vertices where the stress changes sharply along a notch line too
    level: int
    sizes: Floats  # the mean edge of the coarse cell that it came from
    levels: Ints  # the last level at which it was hot
    skin: Mask  # whether its free faces get layers too

    @classmethod
    def start(cls, coarse: Mesh, length: float, mirrors: tuple[int, ...] = ()) -> Grading:
        """The first, coarsest level. `length` is c, and `mirrors` are the faces of symmetry."""
        sizes = coarse.edge_lengths[coarse.cell_edges].mean(axis=1)
        corners = np.flatnonzero(line_corners(coarse, mirrors))
        levels = np.zeros(len(sizes), dtype=int)
        first = cls(coarse, length, mirrors, corners, 0, sizes, levels, levels > 0)
        return first._split(_bridges(coarse))

    def refined(self, hot: Mask, hot_surface: Mask) -> Grading:
        """The next level. The masks mark the core's vertices where a maximum may be.

        A plane mesh is halved everywhere. A solid one is refined most around the `hot` vertices.
        """
        level, skin = self.level + 1, self.skin | self._around(hot_surface)
        levels = np.where(self._around(hot) | (self.core.dimension == 2), level, self.levels)
        finer = replace(self, level=level, levels=levels, skin=skin)
        if self.core.dimension == 2:
            return finer._split(_divisible(self.core))
        while (marked := finer._too_long()).any():
            finer = finer._split(marked)
        return finer

    def halved(self, too_long: Callable[[Mesh], Mask]) -> Grading:
        """The same level, with the core's edges halved until none of them is `too_long`."""
        finer = self
        while (marked := too_long(finer.core)).any():
            finer = finer._split(with_longest_edges(finer.core, marked, marked | True))
        return finer

    def mesh(self) -> Mesh:
        """The mesh to solve on. Its first vertices are the core's."""
        fan = self
        while (marked := fan._too_wide()).any():
            fan = fan._split(marked)

        # Until it has its layers, the skin of a face is a face of its own.
        count = self.core.faces.max() + 1
        skin = fan.skin[:, None] & ~np.isin(fan.core.faces, (NONE, *self.mirrors))
        mesh = replace(fan.core, faces=fan.core.faces + count * skin)
        mesh = _layer_notch_lines(mesh, self.length, fan._fineness(fan.vertex_levels))
        # Face by face, so that the layers of two faces cross at the edge between them.
        for face in np.unique(fan.core.faces[skin]):
            mesh = _layer_face(mesh, face + count, self.length, float(self._fineness(self.level)))
        return replace(mesh, faces=mesh.faces - count * (mesh.faces >= count))

    @cached_property
    def vertex_levels(self) -> Ints:
        """The lowest level of the cells at each vertex of the core."""
        levels = np.full(self.core.vertex_count, self.level)
        np.minimum.at(levels, self.core.cell_vertices, self.levels[:, None])
        return levels

    def level_at(self, point: Floats, notch_line: int) -> int:
        """The level of the nearest vertex on a notch line, or on the surface for the line NONE."""
        core, levels = self.core, self.vertex_levels
        if notch_line == NONE:
            vertices = np.arange(core.vertex_count)
            levels = levels * np.isin(vertices, core.cell_vertices[self.skin])
        else:
            vertices = core.line_pieces(notch_line)[:, [0, -1]].ravel()
        return int(levels[vertices[np.linalg.norm(core.points[vertices] - point, axis=1).argmin()]])

    def _around(self, vertices: Mask) -> Mask:
        """The cells at these vertices, and their neighbours."""
        near = np.zeros(len(vertices), dtype=bool)
        corners = self.core.cell_vertices
        near[corners[vertices[corners].any(axis=1)]] = True
        return np.asarray(near[corners].any(axis=1))

    def _split(self, marked: Mask) -> Grading:
        core, parent = split_edges(self.core, marked, self.core.edge_lengths)
        inherited = {name: getattr(self, name)[parent] for name in ("sizes", "levels", "skin")}
        return replace(self, core=core, **inherited)

    def _fineness(self, levels: Ints | int) -> Floats:
        """How fine the layers are at these levels. A plane mesh starts finer, with longer steps."""
        return np.asarray(2 * levels + 2 if self.core.dimension == 2 else 1.25 * levels)

    def _too_long(self) -> Mask:
        mesh, divisible = self.core, _divisible(self.core)
        longest = self.sizes * np.minimum(_at(_HOT_SIZE, self.levels), _at(_FAR_SIZE, self.level))
        marked = np.zeros(len(mesh.edges), dtype=bool)
        marked[mesh.cell_edges[mesh.edge_lengths[mesh.cell_edges] > longest[:, None]]] = True
        marked = with_longest_edges(mesh, marked & divisible, divisible)

        levels, at_corner = self.vertex_levels[self.corners], np.full(mesh.vertex_count, np.inf)
        at_corner[self.corners] = np.where(levels, self.length * _at(_CORNER_SIZE, levels), np.inf)
        on_line = mesh.notch_lines[mesh.vertex_count :] != NONE
        return np.asarray(marked | on_line & (mesh.edge_lengths > at_corner[mesh.edges].min(1)))

    def _too_wide(self) -> Mask:
        """Mark the edges that join two notch lines, or else those that span a wide angle at one."""
        mesh = self.core
        if (marked := _bridges(mesh)).any():
            return marked
        on_line = mesh.notch_lines != NONE
        cell, local = np.nonzero(on_line[mesh.cell_vertices])
        edges = mesh.cell_edges[cell]
        row, column = np.nonzero(~on_line[mesh.edges[edges]].any(axis=2))
        edge, hub = edges[row, column], mesh.cells[cell, local][row]
        spokes = [mesh.points[end] - mesh.points[hub] for end in mesh.edges[edge].T]
        one, other = (across(mesh, hub, spoke) for spoke in spokes)
        # An edge that passes close to the notch line's tangent, but far along it, is not wide.
        shortest = np.minimum(*(np.linalg.norm(spoke, axis=1) for spoke in spokes))
        widest = _at(_FAN_ANGLE, self._fineness(self.vertex_levels[hub]))
        wide = np.linalg.norm(one - other, axis=1) > widest * shortest / 3
        marked[edge[wide & (angle_between(one, other) > widest)]] = True
        return marked


def _divisible(mesh: Mesh) -> Mask:
    """Mark all edges but those that lead away from a notch line, which the layers refine.

    Halving one would leave the cells beyond it as large as their distance from the line.
    """
    return np.asarray((mesh.notch_lines[mesh.edges] != NONE).sum(axis=1) != 1)


def _bridges(mesh: Mesh, hub: Mask | None = None) -> Mask:
    """Mark the edges that cross from one notch line, or `hub` vertex, to another."""
    hub = mesh.notch_lines != NONE if hub is None else hub
    return np.asarray(hub[mesh.edges[:, 0]] & hub[mesh.edges[:, 1]] & ~hub[mesh.vertex_count :])


def _layer_notch_lines(mesh: Mesh, length: float, fineness: Floats) -> Mesh:
    hub = mesh.notch_lines[: mesh.vertex_count] != NONE
    _, inner, outer = spokes_of(mesh, hub)
    spokes = across(mesh, inner, mesh.points[outer] - mesh.points[inner])
    reach, nearest = np.zeros(len(hub)), np.full(len(hub), np.inf)
    np.maximum.at(reach, outer, np.linalg.norm(spokes, axis=1) + 1e-6 * length)
    # A notch whose surroundings are smaller than c still needs its layers.
    np.minimum.at(nearest, inner, reach[outer])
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

"""The parts of a fabrication as skins, with the questions that welding asks of them."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from gradsolve.arrays import Floats, Ints, Mask
from gradsolve.mesh.rows import dots, lengths, runs, shares_along, units
from gradsolve.skins.skin import Skin, largest
from gradsolve.skins.tree import Tree, nearest, ray_lengths, tree_of

ALONG_AXIS = 2e-3  # radians: a facet that leans less to a body's axis runs along it
_ON_EDGE = 0.1  # mm
_SHARP = np.cos(np.radians(25))  # between the normals at a sharp edge


@dataclass(frozen=True, eq=False)
class Body:
    """One part. Its `number` counts from 1, in the order of the file."""

    number: int
    skin: Skin
    uncut: Skin | None = None  # as it was drawn, if it has been cut clear of its neighbours
    cutters: tuple[Skin, ...] = ()  # those of its neighbours that it overlapped
    _shrunk: dict[float, Body] = field(default_factory=dict, init=False)

    @cached_property
    def frame(self) -> Floats:
        """Three directions, as rows. The first is the axis that most of the surface runs along."""
        normals, weights = self.skin.normals, self.skin.areas
        frames = [np.linalg.eigh((normals.T * weights) @ normals)[1].T]
        for lean in (0.3, 0.05, ALONG_AXIS):  # slanted ends tilt the first guess
            along = weights * (np.abs(normals @ frames[-1][0]) < lean)
            spread, directions = np.linalg.eigh((normals.T * along) @ normals)
            frames += [directions.T] if spread[1] > 1e-6 * spread[2] else []
        return np.asarray(frames[-1] * np.sign(np.linalg.det(frames[-1])))

    @cached_property
    def box(self) -> Floats:
        """The lowest and the highest coordinates in the body's own frame, (2, 3)."""
        local = self.skin.points @ self.frame.T
        return np.array([local.min(axis=0), local.max(axis=0)])

    @property
    def width(self) -> float:
        """The larger extent across the axis, mm."""
        return float(np.ptp(self.box, axis=0)[1:].max())

    @cached_property
    def thickness(self) -> float:
        """The wall's thickness over most of the surface, mm."""
        skin, size = self.skin, float(lengths(self.box[1] - self.box[0]))
        depths = 1e-6 + self.rays(skin.centres - 1e-6 * skin.normals, -skin.normals, size)
        order = depths.argsort()
        return float(
            depths[order[np.searchsorted(skin.areas[order].cumsum(), skin.areas.sum() / 3)]]
        )

    @cached_property
    def edges(self) -> Floats:
        """The starts and the ends of the segments of the sharp edges, (2, segments, 3)."""
        skin = self.skin
        sharp = dots(skin.normals.repeat(3, axis=0), skin.normals[skin.twins // 3]) < _SHARP
        sides = skin.sides[sharp & skin.borders & (skin.twins > np.arange(len(sharp)))]
        start, end = ends = skin.points[sides.T]
        return np.asarray(ends[:, lengths(end - start) > 0.05])

    def is_on_edge_across(self, point: Floats, direction: Floats) -> bool:
        """Return whether a point lies on a sharp edge that crosses a direction."""
        arms, chords = point - self.edges[0], self.edges[1] - self.edges[0]
        near = chords[lengths(arms - shares_along(arms, chords)[:, None] * chords) < _ON_EDGE]
        return bool((np.abs(units(near) @ direction) < 0.8).any())

    @cached_property
    def edge_points(self) -> Floats:
        """Points on the sharp edges, one for every two millimetres."""
        start, end = self.edges
        along = np.append(0, lengths(end - start).cumsum())
        side, _ = runs(np.diff(np.ceil(along / 2).astype(int)))
        shares = (2 * np.arange(len(side)) - along[side]) / np.diff(along)[side]
        return np.asarray(start[side] + shares[:, None] * (end - start)[side])

    def nearest(self, points: Floats) -> Floats:
        """Return the point of the surface that is nearest to each of some points."""
        return np.asarray(nearest(self._tree, points @ self.frame.T)[0] @ self.frame)

    def shrunk(self, depth: float) -> Body:
        """Return the body less a thin layer all over, mm.

        Cutting leaves slivers, whose normals are no guide. So the layer is taken off first.
        """
        if depth not in self._shrunk:
            skin = (self.uncut or self.skin).grown(-depth)
            for cutter in self.cutters:
                skin = Skin.of(largest(skin.solid - cutter.grown(depth).solid))
            self._shrunk[depth] = Body(self.number, skin)
        return self._shrunk[depth]

    def distances(self, points: Floats) -> Floats:
        """Return each point's distance from the surface, on whichever side it lies."""
        return lengths(self.nearest(points) - points)

    def holds(self, points: Floats) -> Mask:
        """Mark the points that lie inside the body."""
        return np.array(self.skin.solid.winding_number(points)).astype(bool)

    def faces_at(self, points: Floats) -> Ints:
        """Return the label of the face that is nearest to each of some points."""
        return self.skin.labels[nearest(self._tree, points @ self.frame.T)[1]]

    def rays(self, starts: Floats, directions: Floats, reach: float) -> Floats:
        """Return how far each ray goes, up to `reach`, before it meets the surface."""
        return ray_lengths(self._tree, starts @ self.frame.T, directions @ self.frame.T, reach)

    def is_near(self, points: Floats, margin: float) -> bool:
        """Return whether the box round some points comes within a margin of the body's box."""
        local = points @ self.frame.T
        apart = np.maximum(local.min(axis=0) - self.box[1], self.box[0] - local.max(axis=0))
        return bool(apart.max() <= margin)

    @cached_property
    def _tree(self) -> Tree:
        """The triangles in the body's own frame, where the boxes round the long ones are tight."""
        return tree_of(self.skin.corners @ self.frame.T)

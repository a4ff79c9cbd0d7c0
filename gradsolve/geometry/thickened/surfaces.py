"""The faces of the thickened sheets, on which beads are laid."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gradsolve.arrays import Floats, Mask
from gradsolve.geometry.thickened.bodies import Bodies
from gradsolve.mesh.rows import dots, lengths, units
from gradsolve.skins.skin import Skin, side_by_side
from gradsolve.skins.tree import Tree, nearest, tree_of

SUNK = 0.02  # mm by which a bead stays inside a face that it must not show on
_BEYOND = 0.15  # mm by which its own face goes on past a toe
_SHORT = 0.1  # of the way to a toe: if that misses its face by more, the face ends before it


@dataclass(frozen=True, eq=False)
class Toes:
    """Points on a face that a bead runs out at."""

    points: Floats
    normals: Floats
    is_short: Mask  # whether the face ends before the bead would

    def buried(self, along_bead: Floats, roots: Floats) -> Floats:
        """Return the points just past the toes. Where a face ends, they stay just inside it."""
        inside = self.points - SUNK * (self.normals + units(self.points - roots))
        return np.where(self.is_short[:, None], inside, self.points + _BEYOND * units(along_bead))


@dataclass(frozen=True, eq=False)
class Surfaces:
    """The whole faces of some bodies, before any is cut by another."""

    bodies: Bodies

    @cached_property
    def _skin(self) -> Skin:
        return side_by_side(list(self.bodies.skins.values()))

    @cached_property
    def _tree(self) -> Tree:
        return tree_of(self._skin.corners, self._skin.labels, self._skin.labels.max() + 1)

    def on(self, labels: Sequence[int], points: Floats) -> tuple[Floats, Floats]:
        """Return the nearest point of some faces to each of some points, and the normal there."""
        feet, triangles = map(
            np.array, zip(*(nearest(self._tree, points, x) for x in labels), strict=True)
        )
        chosen = lengths(feet - points).argmin(axis=0), np.arange(len(points))
        return feet[chosen], self._skin.normals[triangles[chosen]]

    def toes(self, labels: Sequence[int], roots: Floats, steps: Floats) -> Toes:
        """Return the toes that lie a step from each root, on some faces."""
        feet, normals = self.on(labels, roots + steps)
        misses = roots + steps - feet
        aside = lengths(misses - dots(misses, normals)[:, None] * normals)
        return Toes(
            feet, normals, (aside > _SHORT * lengths(steps)) | (dots(misses, units(steps)) > 0.3)
        )

    def are_cut(self, toes: Sequence[Toes]) -> Mask:
        """Mark the sections in which a toe falls short since it meets the patch's cut."""
        cut = np.zeros(len(toes[0].points), dtype=bool)
        for each in toes if self.bodies.faces.cuts else ():
            if len(rows := np.flatnonzero(each.is_short)):
                feet = self.on(sorted(self.bodies.faces.cuts), each.points[rows])[0]
                cut[rows] |= lengths(feet - each.points[rows]) < 0.5
        return cut

"""Choose the elements round a place of a weld that a solid will stand in for."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gradsolve.arrays import Floats, Ints, Mask
from gradsolve.mesh.mesh import NONE
from gradsolve.mesh.topology import components
from gradsolve.shells.mesh import ShellMesh
from gradsolve.shells.welds import Welds


@dataclass(frozen=True, eq=False)
class Patch:
    """Some elements that hang together. The sides that they share with the rest are the *cut*."""

    welds: Welds
    inside: Mask

    @classmethod
    def of(cls, welds: Welds, seed: int, wanted: Mask, barred: Mask) -> Patch:
        """Return the `wanted` elements that hang together with a `seed`, but none that is `barred`.

        It has all the arms of a joint or none of them, and no two elements that only touch.
        """
        sheets, mesh, barred = welds.sheets, welds.sheets.mesh, barred.copy()
        links = sheets.links
        at_joints = np.append(links.pairs[sheets.is_fold | sheets.is_step, 0], links.standing)
        joint_sides = mesh.sides[np.isin(mesh.edges[mesh.sides], mesh.edges[at_joints])]
        edges, arms = mesh.edges[joint_sides], joint_sides // 4
        corners = sheets.shared_nodes(links.pairs)[:, :4].ravel()
        inside = wanted & ~barred
        while True:
            before = inside.copy(), barred.copy()
            barred[arms[np.bincount(edges, barred[arms])[edges] > 0]] = True
            inside[arms[np.bincount(edges, inside[arms])[edges] > 0]] = True
            inside &= ~barred
            rim = cls(welds, inside)._rim
            pinched = rim[np.bincount(corners[rim])[corners[rim]] > 1]
            for corner in np.unique(corners[pinched]):
                around = np.flatnonzero(corners == corner) // 4
                barred[around] |= barred[around].any()
                inside[around] = ~barred[around]
            if np.array_equal(before, (inside, barred)):
                return cls(welds, connected(mesh, inside, seed))

    @property
    def mesh(self) -> ShellMesh:
        return self.welds.sheets.mesh

    @cached_property
    def elements(self) -> Ints:
        return np.flatnonzero(self.inside)

    @cached_property
    def _sides(self) -> Ints:
        return np.asarray(self.mesh.sides[self.inside[self.mesh.sides // 4]])

    @cached_property
    def _rim(self) -> Ints:
        """The sides at which the patch's surfaces end."""
        pairs = self.welds.sheets.links.pairs
        return np.setdiff1d(self._sides, pairs[self.inside[pairs // 4].all(axis=1)])

    @cached_property
    def cut(self) -> Ints:
        """The sides that the patch shares with other elements."""
        mesh = self.mesh
        outer = mesh.edges[mesh.sides[~self.inside[mesh.sides // 4]]]
        return np.asarray(self._sides[np.isin(mesh.edges[self._sides], outer)])

    @cached_property
    def cut_points(self) -> Floats:
        """Points along the cut, several to a side."""
        ends = self.mesh.points[self.mesh.ends(self.cut)]
        shares = np.linspace(0, 1, 9)[:, None, None]
        return np.asarray((1 - shares) * ends[:, 0] + shares * ends[:, 1]).reshape(-1, 3)

    def clearance(self, points: Floats) -> Floats:
        """Return the distance of some points from the cut, mm."""
        from scipy.spatial import KDTree

        return np.asarray(KDTree(self.cut_points).query(points)[0])

    @cached_property
    def rows(self) -> Ints:
        """The stretches of weld that lie in the patch."""
        arms = self.welds.seams.arms
        return np.flatnonzero((self.inside[arms] | (arms == NONE)).all(axis=1))


def connected(mesh: ShellMesh, chosen: Mask, seed: int) -> Mask:
    """Mark those of some elements that their sides join to a seed. It need not be one of them."""
    sides, count = mesh.sides[chosen[mesh.sides // 4]], len(mesh.cells)
    groups = components(count + mesh.edges.max() + 1, sides // 4, count + mesh.edges[sides])[:count]
    return np.asarray(chosen & (groups == groups[seed]))

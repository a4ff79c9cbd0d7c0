"""The lines along which the sheets of a shell model are welded, in short, straight stretches."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from gradsolve.arrays import Floats, Ints, Mask
from gradsolve.mesh.mesh import NONE
from gradsolve.mesh.rows import dots, lengths, numbered, units
from gradsolve.mesh.topology import components
from gradsolve.shells.sheets import Sheets
from gradsolve.skins.tree import nearest

STANDING = 2  # the arm of a T that stands on the other two


@dataclass(frozen=True, eq=False)
class Seams:
    """Stretches of welds, each along one edge of the mesh or along a piece of a user's line.

    The *arms* of a stretch are the elements that meet there. The first two go on in each other. At
    a T the third stands on them, and at a cross the fourth stands opposite it. A stretch's first
    *side* is the gap from the first arm to the third, or if there is none to the second.
    """

    ends: Floats  # (stretches, 2, 3)
    nodes: Ints  # at those ends; along a line, numbers past the mesh's
    links: Ints  # of the first two arms, or NONE along a line
    arms: Ints  # (stretches, 4), with NONE for those that it lacks
    inward: Floats  # the direction of each arm, (stretches, 4, 3)
    upward: Floats  # square to the first arm, towards the first side

    @classmethod
    def on_links(cls, sheets: Sheets, links: Ints) -> Seams:
        """Return the stretches where two arms meet, the thicker first."""
        mesh, pairs = sheets.mesh, sheets.links.pairs[links]
        ranks = mesh.thickness[pairs // 4].round(1) - 1e-9 * sheets.numbers[pairs // 4]
        pairs = np.where(ranks[:, :1] < ranks[:, 1:], pairs[:, ::-1], pairs)
        sides = np.pad(pairs, ((0, 0), (0, 2)), constant_values=NONE)
        return cls._of_sides(sheets, links, sides, mesh.side_normals(pairs[:, 0]))

    @classmethod
    def on_tees(cls, sheets: Sheets) -> Seams:
        """Return a stretch for each side that stands on a sheet, with its upper face first."""
        mesh, links = sheets.mesh, sheets.links
        pairs, inward = links.pairs[links.bases], mesh.inward(links.standing)
        leaning = dots(mesh.inward(pairs), mesh.side_normals(links.standing)[:, None])
        pairs = np.where(leaning[:, :1] < leaning[:, 1:], pairs[:, ::-1], pairs)
        upward = mesh.side_normals(pairs[:, 0])
        upward *= np.where(dots(upward, inward) < 0, -1, 1)[:, None]
        opposite = np.full(len(pairs), NONE)
        for shift in (-1, 1):
            other = np.roll(np.arange(len(pairs)), shift)
            crosses = (links.bases[other] == links.bases) & (dots(inward[other], upward) < -0.3)
            opposite[crosses] = links.standing[other[crosses]]
        sides = np.column_stack([pairs, links.standing, opposite])
        return cls._of_sides(sheets, links.bases, sides, upward)

    @classmethod
    def _of_sides(cls, sheets: Sheets, links: Ints, sides: Ints, upward: Floats) -> Seams:
        mesh, known = sheets.mesh, np.where(sides == NONE, sides[:, :1], sides)
        nodes = mesh.ends(sides[:, 0])
        return cls(mesh.points[nodes], nodes, links, sides // 4, mesh.inward(known), upward)

    @classmethod
    def along(cls, sheets: Sheets, line: Floats, first_node: int) -> tuple[Seams, float]:
        """Return the stretches under a line of points, and how far that strays from the shells."""
        mesh, places = sheets.mesh, np.append(0, lengths(np.diff(line, axis=0)).cumsum())
        owners = mesh.triangles[1]
        step = mesh.thickness[owners[nearest(mesh.tree, line)[1]]].min()
        wanted = np.linspace(0, places[-1], 2 + int(places[-1] / step))
        points = nearest(mesh.tree, np.array([np.interp(wanted, places, x) for x in line.T]).T)[0]
        points = points[np.append(True, lengths(np.diff(points, axis=0)) > step / 100)]
        ends = np.stack([points[:-1], points[1:]], axis=1)
        elements = owners[nearest(mesh.tree, ends.mean(axis=1))[1]]
        upward = units(mesh.area_vectors[elements])
        inward = units(np.cross(upward, ends[:, 1] - ends[:, 0]))[:, None] * [[1], [-1], [1], [1]]
        nodes = np.arange(len(ends))[:, None] + [0, 1]
        nodes %= len(ends) + (lengths(points[0] - points[-1]) > step / 100)
        arms = np.where([1, 1, 0, 0], elements[:, None], NONE)
        strays = lengths(nearest(mesh.tree, line)[0] - line).max()
        return cls(ends, first_node + nodes, 0 * elements + NONE, arms, inward, upward), strays

    @classmethod
    def joined(cls, some: Sequence[Seams]) -> Seams:
        return cls(*(np.concatenate([getattr(x, f.name) for x in some]) for f in fields(cls)))

    def only(self, chosen: Mask | Ints) -> Seams:
        return Seams(*(getattr(self, field.name)[chosen] for field in fields(self)))

    def __len__(self) -> int:
        return len(self.links)

    @cached_property
    def is_tee(self) -> Mask:
        return np.asarray(self.arms[:, STANDING] != NONE)

    @cached_property
    def middles(self) -> Floats:
        return np.asarray(self.ends.mean(axis=1))

    @cached_property
    def lengths(self) -> Floats:
        return lengths(self.ends[:, 1] - self.ends[:, 0])

    @cached_property
    def joined_elements(self) -> Ints:
        """An element of each of the two sheets that the weld joins, (stretches, 2)."""
        return np.where(self.is_tee[:, None], self.arms[:, [0, STANDING]], self.arms[:, :2])

    @cached_property
    def axes(self) -> Floats:
        """The axes of each cross-section, as rows: the first arm, upward, and along the weld."""
        first = self.inward[:, 0]
        along = units(np.cross(first, self.upward))
        return np.stack([first, np.cross(along, first), along], axis=1)

    @cached_property
    def angles(self) -> Floats:
        """The angle of each arm in its cross-section, from 0 to 2π, (stretches, 4)."""
        x, y, _ = (self.axes @ self.inward.mT).swapaxes(0, 1)
        return np.asarray((np.arctan2(y, x) + 1e-9) % (2 * np.pi) - 1e-9)

    @cached_property
    def openings(self) -> Floats:
        """The direction of the middle of each of the two sides, (stretches, 2, 3)."""
        _, second, standing, _ = self.angles.T
        middles = np.where(self.is_tee, [standing, standing + second], [second, second + 2 * np.pi])
        return np.asarray(
            np.stack([np.cos(middles.T / 2), np.sin(middles.T / 2)], 2) @ self.axes[:, :2]
        )

    def chains(self, groups: Ints) -> Ints:
        """Number the unbroken rows of stretches, within each of some groups."""
        _, vertices = numbered(groups[:, None] * (self.nodes.max(initial=0) + 1) + self.nodes)
        return components(vertices.max(initial=0) + 1, *vertices.T)[vertices[:, 0]]

"""Thicken the sheets of a patch into closed bodies."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from gradsolve.arrays import Floats, Ints, Mask
from gradsolve.geometry.fabrication.faces import FaceKind, FaceTable
from gradsolve.mesh.elements import along_edge
from gradsolve.mesh.mesh import NONE
from gradsolve.mesh.rows import by_label, dots, lengths, means, units
from gradsolve.mesh.simplices import KINDS
from gradsolve.mesh.topology import components
from gradsolve.shells.mesh import COLUMNS
from gradsolve.shells.patches import Patch
from gradsolve.shells.seams import Seams
from gradsolve.skins.skin import Skin, of_faces

_FACET, _MOST_FACETS = np.radians(3), 12  # the bend of a facet; and their number along an element
_SMOOTH_WALL = np.cos(np.radians(10))
_INTO_STEP, _INTO_FOLD = 0.3, 0.02  # mm by which a body reaches into another that it is fused to
_HALVES = np.array([[(0, 0), (1, 0), (0, 1)], [(1, 0), (1, 1), (0, 1)]])  # of a square
_CLEAR = 0.02  # mm by which a body that stands on another stays inside that one's cut


@dataclass
class Faces(FaceTable):
    """The faces of a thickened patch, with the sheets that they belong to."""

    of_sheets: dict[tuple[int, int], int] = field(default_factory=dict)  # by sheet, and 0 if upper
    sheets: dict[int, int] = field(default_factory=dict)  # of each face and each wall
    cuts: set[int] = field(default_factory=set)  # the walls along the cut


@dataclass(frozen=True, eq=False)
class Bodies:
    """The bodies of a patch. Folds join sheets into one, unless that would then stand on itself.

    A body that stands on another reaches to its mid-surface.
    """

    patch: Patch
    faces: Faces = field(default_factory=Faces)

    @cached_property
    def tees(self) -> Seams:
        """Where the patch's sheets stand on each other, whether or not they are welded there."""
        tees = Seams.on_tees(self.patch.welds.sheets)
        return tees.only(np.flatnonzero(self.patch.inside[tees.arms[:, :3]].all(axis=1)))

    @cached_property
    def _links(self) -> tuple[Mask, Mask]:
        """Which links join the elements of one body, and which join two bodies."""
        sheets = self.patch.welds.sheets
        within = self.patch.inside[sheets.links.pairs // 4].all(axis=1)
        joins = within & ~sheets.is_step
        groups = self._groups(joins)
        pairs = set(map(tuple, groups[self.tees.joined_elements].tolist()))
        tangled = [a for a, b in pairs if (b, a) in pairs]
        joins &= ~(sheets.is_fold & np.isin(groups[sheets.links.pairs[:, 0] // 4], tangled))
        return joins, within & ~joins

    def _groups(self, joins: Mask) -> Ints:
        pairs = self.patch.welds.sheets.links.pairs[joins]
        return components(len(self.patch.inside), *pairs.T // 4)

    @cached_property
    def numbers(self) -> Ints:
        """The body of each element."""
        return self._groups(self._links[0])

    @cached_property
    def skins(self) -> dict[int, Skin]:
        """The skin of each body, by its number."""
        groups = by_label(self.patch.elements, self.numbers[self.patch.elements])
        return {int(self.numbers[own[0]]): self._skin(own) for own in groups}

    @cached_property
    def _offsets(self) -> Floats:
        """From each node of each element to the upper face. At a fold, that is a mitre."""
        sheets = self.patch.welds.sheets
        slots = sheets.shared_nodes(sheets.links.pairs[~sheets.is_step])
        wanted = np.isin(slots, slots[self.patch.inside]) & (sheets.mesh.cells != NONE)
        _, own = np.unique(slots[wanted], return_inverse=True)
        normals, halves = sheets.directors[wanted], sheets.mesh.thickness[np.nonzero(wanted)[0]] / 2
        count, offsets = own.max() + 1, np.zeros(sheets.directors.shape)
        matrices = means(count, (3, 3), [(own, normals[:, :, None] * normals[:, None])])[0]
        sums = means(count, (3,), [(own, halves[:, None] * normals)])[0]
        offsets[wanted] = (np.linalg.pinv(matrices, rcond=0.01) @ sums[..., None])[own, :, 0]
        return offsets

    @cached_property
    def _nodes(self) -> Floats:
        """Each element's nodes on its upper and its lower face, (elements, 2, 8, 3)."""
        sheets, mesh = self.patch.welds.sheets, self.patch.mesh
        slots = sheets.shared_nodes(sheets.links.pairs[self._links[0]])[:, :4].ravel()
        moves = np.zeros((slots.max() + 1, 2, 3))
        for corners, own in (self._onto_bases(), self._into_neighbours(), self._from_the_cut()):
            moves += means(len(moves), (2, 3), [(slots[corners], own)])[0]
        sides, shifts = mesh.sides, np.zeros((len(mesh.cells), 8, 2, 3))
        shifts[sides // 4, sides % 4] = moves[slots[sides]]
        shifts[sides // 4, 4 + sides % 4] = (
            moves[slots[sides]] + moves[slots[mesh.after(sides)]]
        ) / 2
        shifts += self._offsets[:, :, None] * [[1], [-1]]
        return np.asarray((mesh.points[mesh.cells][:, :, None] + shifts).swapaxes(1, 2))

    @cached_property
    def _standing(self) -> Ints:
        """The side that stands at each of the `tees`."""
        links = self.patch.welds.sheets.links
        arms = np.column_stack([links.pairs[links.bases], links.standing]) // 4
        return np.asarray(links.standing[self.patch.inside[arms].all(axis=1)])

    def _corners(self, sides: Ints) -> Ints:
        """Return the two corners of each of some sides, by the sides that start at them."""
        return np.append(sides, self.patch.mesh.after(sides))

    def _onto_bases(self) -> tuple[Ints, Floats]:
        """Return some corners, and the moves that slant their ends into the mid-surface below."""
        corners = self._corners(self._standing)
        inward, upward = np.tile(self.tees.inward[:, 2], (2, 1)), np.tile(self.tees.upward, (2, 1))
        rise = dots(self._offsets[corners // 4, corners % 4], upward) / dots(inward, upward).clip(
            0.3
        )
        return corners, (rise[:, None] * inward)[:, None] * [[-1], [1]]

    def _into_neighbours(self) -> tuple[Ints, Floats]:
        """Return some corners, and the moves by which bodies overlap where they are fused."""
        sheets, mesh = self.patch.welds.sheets, self.patch.mesh
        pairs, is_step = sheets.links.pairs[self._links[1]], sheets.is_step[self._links[1], None]
        ranks = mesh.thickness[pairs // 4] + 1e-9 * sheets.numbers[pairs // 4]
        is_thinner = ranks < ranks[:, ::-1]
        depths = np.where(is_step, _INTO_STEP * is_thinner, _INTO_FOLD).reshape(-1, 1)
        moves = np.tile(-depths * mesh.inward(pairs.ravel()), (2, 1))
        return self._corners(pairs.ravel()), moves[:, None].repeat(2, axis=1)

    def _from_the_cut(self) -> tuple[Ints, Floats]:
        """Return some corners, and the moves that keep a body off the edge of the cut below it."""
        mesh, cut, corners = self.patch.mesh, self.patch.cut, self._corners(self._standing)
        chords = np.vstack([mesh.chords(self._standing), -mesh.chords(self._standing)])
        nodes, moves = mesh.starts(corners), np.zeros((len(corners), 3))
        for row in np.flatnonzero(np.isin(nodes, mesh.ends(cut))):
            at_node = (mesh.ends(cut) == nodes[row]).any(axis=1)
            ends = mesh.ends(
                cut[at_node & (self.numbers[cut // 4] != self.numbers[corners[row] // 4])]
            )
            ways = units(mesh.points[ends].sum(axis=1) - 2 * mesh.points[nodes[row]])
            cosine = min(float((ways @ units(chords[row])).max(initial=0)), 0.9)
            back = _CLEAR + 0.8 * mesh.thickness[corners[row] // 4] * cosine / np.sqrt(
                1 - cosine**2
            )
            moves[row] = chords[row] * min(back / lengths(chords[row]), 0.4)
        moved = np.asarray(moves.any(axis=1))
        return corners[moved], moves[moved, None].repeat(2, axis=1)

    def _skin(self, elements: Ints) -> Skin:
        sheets, mesh = self.patch.welds.sheets, self.patch.mesh
        bends, triangles = self._bends(elements), dict[int, list[Floats]]()
        count = int(np.clip(np.ceil(bends.max() / _FACET - 0.2), 1, _MOST_FACETS))
        for rows in by_label(np.arange(len(elements)), sheets.numbers[elements]):
            own, sheet = elements[rows], int(sheets.numbers[elements[rows[0]]])
            radius = float((mesh.sizes[own] / np.maximum(bends[rows], 1e-9)).min())
            for face in (0, 1):
                if (sheet, face) not in self.faces.of_sheets:
                    self.faces.of_sheets[sheet, face] = self._face(own[0], radius)
                for kind, some in mesh.kinds(own):
                    nodes = self._nodes[own[some], face][:, COLUMNS[kind]]
                    corners = (_facets(kind, count) @ nodes).reshape(-1, 3, 3)
                    label = self.faces.of_sheets[sheet, face]
                    triangles.setdefault(label, []).append(corners[:, :: 1 - 2 * face])
        sides = np.setdiff1d(
            mesh.sides[np.isin(mesh.sides // 4, elements)], sheets.links.pairs[self._links[0]]
        )
        lines = self._lines(sides)
        for rows in by_label(np.arange(len(sides)), self._walls(sides, lines)):
            label = self._face(sides[rows[0]] // 4)
            self.faces.cuts |= {label} if sides[rows[0]] in self.patch.cut else set()
            triangles[label] = [_strip(lines[rows], count)]
        return of_faces({label: np.vstack(own) for label, own in triangles.items()})

    def _face(self, element: int, radius: float = np.inf) -> int:
        sheets = self.patch.welds.sheets
        radius = radius if radius < 1e5 else np.inf
        label = self.faces.add(FaceKind("part", int(sheets.parts[element]) + 1, radius))
        self.faces.sheets[label] = int(sheets.numbers[element])
        return label

    def _lines(self, sides: Ints) -> Floats:
        """Return the start, the middle and the end of some sides on each face, (sides, 2, 3, 3)."""
        columns = np.column_stack([sides % 4, 4 + sides % 4, self.patch.mesh.after(sides) % 4])
        return np.asarray(self._nodes[sides[:, None] // 4, :, columns].swapaxes(1, 2))

    def _bends(self, elements: Ints) -> Floats:
        """Return the largest angle through which each of some elements or its sides turn."""
        mesh, normals = self.patch.mesh, self.patch.welds.sheets.directors[elements]
        sides = 4 * elements[:, None] + np.arange(4) % (3 + mesh.is_quad[elements, None])
        start, middle, end = self._lines(sides.ravel()).mean(axis=1).swapaxes(0, 1)
        sags = lengths(np.cross(middle - start, units(end - start))) / lengths(end - start)
        corners = np.take_along_axis(normals, sides[..., None] % 4, axis=1)
        turns = lengths(corners - np.roll(corners, 1, axis=1))
        return np.asarray(np.maximum(8 * sags.reshape(-1, 4), turns).max(axis=1))

    def _walls(self, sides: Ints, lines: Floats) -> Ints:
        """Number the smooth walls that the sides round a body make."""
        mesh, sheets = self.patch.mesh, self.patch.welds.sheets
        order = np.argsort(mesh.starts(sides))
        onward = order[
            np.searchsorted(mesh.starts(sides)[order], mesh.ends(sides)[:, 1]) % len(sides)
        ]
        start, middle, end = lines.mean(axis=1).swapaxes(0, 1)
        leaving, arriving = units(4 * middle - 3 * start - end), units(3 * end + start - 4 * middle)
        kinds = (
            4 * sheets.numbers[sides // 4]
            + 2 * np.isin(sides, self.patch.cut)
            + np.isin(sides, self._standing)
        )
        goes_on = (dots(arriving, leaving[onward]) > _SMOOTH_WALL) & (kinds == kinds[onward])
        return components(len(sides), np.flatnonzero(goes_on), onward[goes_on])


def _facets(kind: str, count: int) -> Floats:
    """Return the shape functions at the corners of the triangles that cover an element."""
    cells = np.array(list(np.ndindex(count, count)))[:, None, None]
    corners = (cells + _HALVES).reshape(-1, 3, 2)
    if kind.startswith("triangle"):
        corners = corners[corners.sum(axis=2).max(axis=1) <= count]
    return KINDS[kind].shape_functions(corners.reshape(-1, 2) / count)


def _strip(lines: Floats, count: int) -> Floats:
    """Return the triangles between the upper and the lower line of some sides."""
    upper, lower = (along_edge(np.linspace(0, 1, count + 1)) @ lines).swapaxes(0, 1)
    first = np.stack([upper[:, :-1], lower[:, :-1], lower[:, 1:]], axis=2)
    second = np.stack([upper[:, :-1], lower[:, 1:], upper[:, 1:]], axis=2)
    return np.vstack([first, second]).reshape(-1, 3, 3)

"""Find how the elements of a shell model meet, and so its sheets and its parts.

A *sheet* is a smooth surface of one thickness. It goes on under any other that stands on it. A
*part* is the sheets that rolled corners join, as the four walls of a hollow section.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from gradsolve.arrays import Floats, Ints, Mask
from gradsolve.mesh.mesh import NONE
from gradsolve.mesh.rows import by_label, dots, lengths, units
from gradsolve.mesh.topology import components
from gradsolve.shells.mesh import ShellMesh

_SMOOTH, _IN_BEND, _BENT = np.radians([31, 50, 10])  # kinks between two elements
_SAME_THICKNESS = 0.02  # relative
_PARALLEL = 0.999  # a cosine
_WIDEST_TUBE, _WIDEST_WALL = 500.0, 60.0  # of a hollow section: mm, and thicknesses


@dataclass(frozen=True, eq=False)
class Links:
    """The pairs of sides at which one surface goes on, and the other sides that stand on them."""

    pairs: Ints  # (links, 2)
    kinks: Floats  # the angle by which the surface turns at each, radians
    standing: Ints  # sides
    bases: Ints  # the link that each of those stands on
    # If only their sizes show which of two sheets goes through: the lesser over the greater; or 0.
    doubts: Floats

    @classmethod
    def of(cls, mesh: ShellMesh, labels: Ints, through: Mask) -> Links:
        """Link the straightest two sides at each edge.

        Of two sheets that cross, that one goes on which is marked as `through`; or else goes round
        the other's end; or else has one of the `labels` on both sides; or else is the larger.
        """
        sides = mesh.sides[mesh.edges[mesh.sides].argsort(kind="stable")]
        counts = np.bincount(mesh.edges[sides])[mesh.edges[sides]]
        plain = sides[counts == 2].reshape(-1, 2)
        forks = [sides[counts == k].reshape(-1, k) for k in np.unique(counts[counts > 2])]
        offers = [_two_straightest(mesh, rows) for rows in forks]
        sure = np.vstack(
            [plain, *(x[0] for x, rows in zip(offers, forks, strict=True) if rows.shape[1] == 3)]
        )
        panels = _joined(mesh, sure[_is_one_sheet(mesh, sure)])
        every = np.vstack([plain, *(each.reshape(-1, 2) for each in offers)])
        extents = _joined(mesh, every[_is_one_sheet(mesh, every)])
        volumes = np.bincount(extents, lengths(mesh.area_vectors) * mesh.thickness)[extents]

        def ranks(pairs: Ints) -> Floats:
            one, other = pairs.T // 4
            shown = through[one] * 4 + (panels[one] == panels[other]) * 2
            shown += labels[one] == labels[other]
            size = (volumes[one] + volumes[other]) / (2.1 * volumes.max())
            return np.asarray(8 * (_kinks(mesh, pairs) < _SMOOTH) + shown + size)

        pairs, standing, bases = [plain], [plain[:0, 0]], [plain[:0, 0]]
        doubts = [np.zeros(len(plain))]
        for rows, (first, second) in zip(forks, offers, strict=True):
            one, other = ranks(first), ranks(second)
            chosen = np.where((other > one + 1e-6)[:, None], second, first)
            stands = (rows != chosen[:, :1]) & (rows != chosen[:, 1:])
            standing.append(rows[stands])
            bases.append(sum(map(len, pairs)) + np.nonzero(stands)[0])
            is_guess = (rows.shape[1] > 3) & (one // 1 == other // 1) & np.isin(one // 1, (8, 9))
            doubts.append(
                is_guess * np.minimum(one % 1, other % 1) / np.maximum(one % 1, other % 1)
            )
            pairs.append(chosen)
        linked = np.vstack(pairs)
        return cls(linked, _kinks(mesh, linked), *map(np.concatenate, (standing, bases, doubts)))


def _kinks(mesh: ShellMesh, pairs: Ints) -> Floats:
    return np.asarray(np.arccos(np.clip(-dots(*map(mesh.inward, pairs.T)), -1, 1)))


def _is_as_thick(mesh: ShellMesh, pairs: Ints) -> Mask:
    one, other = mesh.thickness[pairs.T // 4]
    return np.asarray(np.abs(one - other) <= _SAME_THICKNESS * one)


def _is_one_sheet(mesh: ShellMesh, pairs: Ints) -> Mask:
    return np.asarray((_kinks(mesh, pairs) < _SMOOTH) & _is_as_thick(mesh, pairs))


def _joined(mesh: ShellMesh, pairs: Ints) -> Ints:
    """Number the groups of elements that some pairs of sides join."""
    return components(len(mesh.cells), *pairs.T // 4)


def _two_straightest(mesh: ShellMesh, forks: Ints) -> Ints:
    """Return the straightest pair of each row of sides, and that of the rest, (2, rows, 2).

    With no two sides left, the second is the first again.
    """
    pairs = forks[:, list(combinations(range(forks.shape[1]), 2))]
    flat, rows = pairs.reshape(-1, 2), np.arange(len(forks))
    costs = (_kinks(mesh, flat) + _BENT * ~_is_as_thick(mesh, flat)).reshape(len(forks), -1)
    first = pairs[rows, costs.argmin(axis=1)]
    is_taken = (pairs[..., None] == first[:, None, None]).any(axis=(2, 3))
    return np.array([first, pairs[rows, (costs + 10 * is_taken).argmin(axis=1)]])


@dataclass(frozen=True, eq=False)
class Sheets:
    """A mesh whose linked elements all face the same way, with its sheets and its parts."""

    mesh: ShellMesh
    links: Links
    labels: Ints  # the set that each element is named by, or NONE
    turned: Ints  # −1 for each element that has been turned over, and 1 for the rest

    @classmethod
    def of(cls, mesh: ShellMesh, labels: Ints, through: Mask) -> Sheets:
        """Link the elements of a mesh, and turn them over where that is needed."""
        links, count = Links.of(mesh, labels, through), len(mesh.cells)
        one, other = links.pairs.T
        opposed = count * (mesh.starts(one) == mesh.starts(other))
        faces = components(
            2 * count,
            np.append(one // 4, one // 4 + count),
            np.append(other // 4 + opposed, other // 4 + count - opposed),
        )
        if (backward := faces[:count] > faces[count:]).any():
            links = Links.of(mesh := mesh.flipped(backward), labels, through)
        return cls(mesh, links, labels, np.where(backward, -1, 1))

    @cached_property
    def is_fold(self) -> Mask:
        """Which links are sharp. A kink that has another beside it is a part of a bend."""
        mesh, pairs, kinks = self.mesh, self.links.pairs, self.links.kinks
        doubtful = np.flatnonzero((kinks >= _SMOOTH) & (kinks < _IN_BEND))
        bent = pairs[kinks > _BENT, 0]
        ways = np.zeros((len(mesh.points), 3, 3))
        along = units(mesh.chords(bent))
        np.add.at(ways, mesh.ends(bent), (along[:, :, None] * along[:, None])[:, None])
        sides, along = pairs[doubtful], units(mesh.chords(pairs[doubtful, 0]))
        beyond = ways[mesh.starts(mesh.after(mesh.after(sides)))]
        in_bend = (np.einsum("li,lkij,lj->lk", along, beyond, along) > 0.9).any(axis=1)
        folds = kinks >= _SMOOTH
        folds[doubtful[in_bend]] = False
        return np.asarray(folds)

    @cached_property
    def is_step(self) -> Mask:
        """Which links are smooth, but join two sheets.

        Those differ in thickness; or one is flush with the other's fold, and is of another set.
        """
        links, is_flush = self.links, np.zeros(len(self.links.pairs), dtype=bool)
        alike = self.labels[links.pairs[links.bases] // 4] == self.labels[links.standing // 4, None]
        is_flush[links.bases] = alike.sum(axis=1) == 1
        return np.asarray(~self.is_fold & (is_flush | ~_is_as_thick(self.mesh, links.pairs)))

    @cached_property
    def numbers(self) -> Ints:
        """The sheet of each element."""
        return _joined(self.mesh, self.links.pairs[~self.is_fold & ~self.is_step])

    @cached_property
    def thickness(self) -> Floats:
        """The mean thickness of each sheet, mm."""
        return np.asarray(
            np.bincount(self.numbers, self.mesh.thickness) / np.bincount(self.numbers)
        )

    @cached_property
    def is_rolled(self) -> Mask:
        """Which links are the sharp corners of a hollow section.

        Those are straight and parallel, and join walls of one thickness and one set into a ring.
        """
        mesh, pairs = self.mesh, self.links.pairs
        alike = self.is_fold & _is_as_thick(mesh, pairs) & np.equal(*self.labels[pairs.T // 4])
        left, rolled = np.flatnonzero(alike), np.zeros(len(pairs), dtype=bool)
        parts = _joined(mesh, pairs[alike | (~self.is_fold & ~self.is_step)])
        for own in by_label(left, parts[pairs[left, 0] // 4]):
            along = units(mesh.chords(pairs[own, 0]))
            while len(own) > 2:
                parallel = np.abs(along @ along[0]) > _PARALLEL
                rolled[self._in_rings(own[parallel], along[0])] = True
                own, along = own[~parallel], along[~parallel]
        return rolled

    def _in_rings(self, links: Ints, axis: Floats) -> Ints:
        """Return those of some parallel folds that lie round a tube."""
        mesh, pairs = self.mesh, self.links.pairs[links]
        walls, first, folds = np.unique(
            np.sort(self.numbers[pairs // 4]), axis=0, return_index=True, return_inverse=True
        )
        places = mesh.points[mesh.starts(pairs[first, 0])]
        places -= np.outer(places @ axis, axis)
        spans = np.bincount(folds.ravel(), lengths(mesh.chords(pairs[:, 0])))
        widest = np.minimum(_WIDEST_TUBE, _WIDEST_WALL * mesh.thickness[pairs[first, 0] // 4])
        # Two folds of one wall are neighbours. A fold is in a ring if it has one on either wall.
        widths = lengths(places[:, None] - places)
        is_near = (widths <= np.minimum(widest, 2 * spans)[:, None]) & (widths > 0.5)
        beside = [is_near & (walls[:, k, None, None] == walls).any(axis=2) for k in (0, 1)]
        kept = np.ones(len(walls), dtype=bool)
        while (kept != (still := kept & (beside[0] @ kept) & (beside[1] @ kept))).any():
            kept = still
        return np.asarray(links[kept[folds.ravel()]])

    @cached_property
    def parts(self) -> Ints:
        """The part of each element, from 0."""
        joins = self.is_rolled | (~self.is_fold & ~self.is_step)
        return _joined(self.mesh, self.links.pairs[joins])

    @cached_property
    def directors(self) -> Floats:
        """The normal of its smooth sheet at each node of each element, (elements, 8, 3)."""
        return self.normals_within(np.pi)

    def normals_within(self, angle: float) -> Floats:
        """Return the elements' normals at their nodes, averaged over the kinks below an angle."""
        mesh = self.mesh
        slots = self.shared_nodes(self.links.pairs[~self.is_fold & (self.links.kinks < angle)])
        sums = np.zeros((slots.max() + 1, 3))
        np.add.at(sums, slots, mesh.normals * self._weights[..., None])
        return units(sums[slots])

    @property
    def _weights(self) -> Floats:
        """The weight of each element's normal at its nodes, which is exact on a sphere.

        It is that of Max, "Weights for computing vertex normals from facet normals" (1999).
        """
        mesh, weights = self.mesh, np.ones(self.mesh.cells.shape)
        before, sides = mesh.sides, mesh.after(mesh.sides)
        one, other = mesh.chords(before), mesh.chords(sides)
        sines = lengths(np.cross(one, other)) + 1e-6 * lengths(one) * lengths(other)
        weights[sides // 4, sides % 4] = sines / (dots(one, one) * dots(other, other))
        return weights

    def shared_nodes(self, pairs: Ints) -> Ints:
        """Number the nodes of each element, (elements, 8), so that only some links share them."""
        mesh, (one, other) = self.mesh, pairs.T

        def slots(sides: Ints) -> Ints:
            return np.asarray(8 * (sides // 4) + sides % 4)

        first = slots(one), slots(mesh.after(one)), slots(one) + 4
        second = slots(mesh.after(other)), slots(other), slots(other) + 4
        return components(mesh.cells.size, *map(np.concatenate, (first, second))).reshape(-1, 8)

    @cached_property
    def names(self) -> Ints:
        """For each part, the set that most of its elements are named by, or NONE."""
        groups = by_label(self.labels - NONE, self.parts)
        return np.array([np.bincount(labels).argmax() + NONE for labels in groups])

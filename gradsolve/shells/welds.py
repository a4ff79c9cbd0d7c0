"""The welds of a shell model: those where its sheets meet, as the case sizes and changes them."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gradsolve.arrays import Floats, Ints, Mask
from gradsolve.case.fillets import cap_of
from gradsolve.case.shell_welds import ShellWeld
from gradsolve.errors import place
from gradsolve.keys.rules import BadKeyError, listed, under
from gradsolve.mesh.mesh import NONE
from gradsolve.mesh.rows import by_label, dots, lengths, numbered, shares_along
from gradsolve.shells.access import openness, reachable
from gradsolve.shells.names import sets_called
from gradsolve.shells.seams import STANDING, Seams
from gradsolve.shells.sheets import Sheets

LEAST_SLIT = 0.3  # mm: a narrower one counts as fused
_NEAR = 5.0  # thicknesses: a point that is further from every weld, or from the shells, is wrong


@dataclass(frozen=True)
class Weld:
    """All the stretches between two parts that are made alike. Sizes are in mm."""

    parts: tuple[int, int]  # from 0. At a T, the second stands on the first
    joint: str  # "T", "cross", "corner", "step" or "butt"
    leg: float | None  # unless the case gives none
    penetration: float  # from each welded side; infinite if it is full
    cap: tuple[float, float]  # its width and its height

    @property
    def is_tee(self) -> bool:
        return self.joint in ("T", "cross")

    @property
    def needs_leg(self) -> bool:
        return self.is_tee or self.joint == "corner"


@dataclass(frozen=True, eq=False)
class Welds:
    """The welds of a model, and their stretches."""

    sheets: Sheets
    seams: Seams
    each: tuple[Weld, ...]
    numbers: Ints  # the weld of each stretch
    sides: Mask  # which of each stretch's two sides are welded
    left_out: Seams  # where the case says that parts are one piece
    set_names: tuple[str, ...]

    @classmethod
    def of(
        cls,
        sheets: Sheets,
        sets: Mapping[str, Mask],
        leg: float | None,
        entries: Sequence[ShellWeld],
    ) -> Welds:
        """Find the welds. `entries` are those of `joint.welds`, of which a later one wins."""
        offer = _Offer(sheets, sets, entries)
        chosen = offer.entries()
        is_left_out = np.array([x.welded is False for x in entries] + [False])[chosen]
        kept = (offer.is_weld | (chosen != NONE)) & ~is_left_out
        seams, joints, chosen = offer.seams.only(kept), offer.joints[kept], chosen[kept]
        parts = sheets.parts[seams.joined_elements]
        groups = np.column_stack(
            [parts, np.isin(joints, ("T", "cross")), joints == "corner", chosen]
        )
        numbers = np.unique(groups, axis=0, return_inverse=True)[1].ravel()
        chains, each = seams.chains(numbers), []
        shares = openness(sheets.mesh, seams, chains)
        sides = reachable(shares)
        for own in by_label(np.arange(len(seams)), numbers):
            entry = entries[chosen[own[0]]] if chosen[own[0]] != NONE else _USUAL
            wall = float(sheets.mesh.thickness[seams.joined_elements[own]].min())
            depth = math.inf if entry.penetration == "full" else float(entry.penetration)
            with under(f"joint.welds[{chosen[own[0]] + 1}]"):
                cap = cap_of(wall, entry.cap_width, entry.cap_height)
            joint = "cross" if "cross" in joints[own] else str(joints[own[0]])
            each.append(Weld(tuple(parts[own[0]].tolist()), joint, entry.leg or leg, depth, cap))
            if entry.sides:
                sides[own] = entry.sides == 2 or _one_side(seams.only(own), shares[own], entry.near)
        left_out = offer.seams.only(offer.is_weld & is_left_out)
        return cls(sheets, seams, tuple(each), numbers, sides, left_out, tuple(sets))

    @cached_property
    def rows(self) -> list[Ints]:
        """The stretches of each weld."""
        return by_label(np.arange(len(self.seams)), self.numbers)

    @cached_property
    def paths(self) -> list[Ints]:
        """The stretches of each weld, in order along each of its unbroken lengths."""
        return [rows[_in_order(self.seams.nodes[rows])] for rows in self.rows]

    @cached_property
    def chains(self) -> Ints:
        """For each stretch, the number of the unbroken length of weld that it is in."""
        return self.seams.chains(self.numbers)

    @cached_property
    def thickness(self) -> Floats:
        """That of each stretch's arms, mm, (stretches, 4). It is 0 for those that it lacks."""
        return np.append(self.sheets.mesh.thickness, 0)[self.seams.arms]

    @cached_property
    def has_slit(self) -> Mask:
        """Which stretches are a T that is not fused through."""
        depths = np.array([x.penetration for x in self.each])[self.numbers] * self.sides.sum(axis=1)
        widths = self.thickness[:, STANDING] / np.sin(self.seams.angles[:, STANDING]).clip(0.2)
        return np.asarray(self.seams.is_tee & (depths < widths - LEAST_SLIT))

    @cached_property
    def above_seams(self) -> Floats:
        """The ends of each stretch; at a T, on the face that its third arm stands on."""
        heights = self.thickness[:, :1] / 2 * self.seams.is_tee[:, None]
        return np.asarray(self.seams.ends + (heights * self.seams.upward)[:, None])

    @cached_property
    def reaches(self) -> Floats:
        """How far each stretch's toes may lie from the line where the mid-surfaces meet, mm."""
        legs = np.array([max(x.leg or 0, 0 if x.is_tee else x.cap[0] / 2) for x in self.each])
        _, second, standing, _ = self.seams.angles.T
        sines = np.abs(np.sin(np.where(self.seams.is_tee, standing, np.minimum(second, np.pi / 2))))
        return np.asarray(legs[self.numbers] + 0.6 * self.thickness.max(1) / sines.clip(0.3) ** 2)


_USUAL = ShellWeld(near=(0, 0, 0))


def _in_order(nodes: Ints) -> Ints:
    """Return the rows of some segments, walking along them from any free end."""
    at_node: dict[int, list[int]] = {}
    for row, pair in enumerate(nodes.tolist()):
        for node in pair:
            at_node.setdefault(node, []).append(row)
    order = []
    for node in sorted(at_node, key=lambda each: len(at_node[each])):
        while at_node[node]:
            order.append(row := at_node[node].pop())
            at_node[node := int(nodes[row].sum()) - node].remove(row)
    return np.array(order)


def _one_side(seams: Seams, shares: Floats, near: Sequence[float] | None) -> Mask:
    """Mark the side on which a point lies, or else the more open."""
    leanings = shares.mean(axis=0).round(2)
    if near:
        row = _distances(seams, np.array(near)).argmin()
        towards = dots(seams.openings[row], near - seams.middles[row])
        leanings = towards if np.ptp(towards) > 0.01 else leanings
    return np.asarray(np.arange(2) == leanings.argmax())


def _distances(seams: Seams, point: Floats) -> Floats:
    arms, chords = point - seams.ends[:, 0], seams.ends[:, 1] - seams.ends[:, 0]
    return lengths(arms - shares_along(arms, chords)[:, None] * chords)


class _Offer:
    """All the stretches that are welds, or that an entry of the case could make one."""

    def __init__(self, sheets: Sheets, sets: Mapping[str, Mask], entries: Sequence[ShellWeld]):
        self._sheets, self._sets, self._entries = sheets, sets, entries
        tees, links = Seams.on_tees(sheets), sheets.links
        # Where a tube stands on one of its own width, the chord's corner goes on under the weld.
        folded = np.sort(sheets.numbers[links.pairs[sheets.is_rolled] // 4]) @ [2**31, 1]
        pairs = (np.sort(sheets.numbers[tees.arms[:, [k, 2]]]) @ [2**31, 1] for k in (0, 1))
        is_flush = np.any([np.isin(pair, folded) for pair in pairs], axis=0)
        is_butt = sheets.is_step | np.isin(np.arange(len(links.pairs)), tees.links[is_flush])
        is_weld = is_butt | (sheets.is_fold & ~sheets.is_rolled)
        one, other = links.pairs.T // 4
        is_border = np.any([one < 0, *(own[one] != own[other] for own in sets.values())], axis=0)
        is_border[links.bases] = False
        offered = np.flatnonzero(is_weld | sheets.is_fold | is_border)
        tees, self._lines = tees.only(~is_flush), dict[int, Seams]()
        for number, entry in enumerate(entries):
            with under(f"joint.welds[{number + 1}].line"):
                self._lines |= {number: self._line(entry.line, number)} if entry.line else {}
        self.seams = Seams.joined([tees, Seams.on_links(sheets, offered), *self._lines.values()])
        added = sum(map(len, self._lines.values()))
        self.is_weld = np.concatenate([tees.is_tee, is_weld[offered], np.ones(added, dtype=bool)])
        flat = np.where(sheets.is_fold, "corner", np.where(sheets.is_step, "step", "butt"))
        crossing = np.where(tees.arms[:, 3] == NONE, "T", "cross")
        self.joints = np.concatenate([crossing, flat[offered], np.full(added, "butt")])

    def entries(self) -> Ints:
        """Return the entry that chooses each stretch, or NONE."""
        chosen = np.full(len(self.seams), NONE)
        first = len(self.seams) - sum(map(len, self._lines.values()))
        for number, entry in enumerate(self._entries):
            if number in self._lines:
                chosen[first : (first := first + len(self._lines[number]))] = number
            elif entry.parts or entry.near:
                with under(f"joint.welds[{number + 1}]"):
                    chosen[self._meant(entry)] = number
        return chosen

    def _line(self, points: Sequence[Sequence[float]], number: int) -> Seams:
        mesh = self._sheets.mesh
        seams, strays = Seams.along(
            self._sheets, np.array(points), len(mesh.points) + (number << 20)
        )
        if not len(seams) or strays > _NEAR * mesh.thickness[seams.arms[:, 0]].max():
            raise BadKeyError(
                f"does not run along the shells: a point is {strays:.3g} mm from them"
            )
        return seams

    def _meant(self, entry: ShellWeld) -> Mask:
        seams, meant = self.seams, self.seams.links != NONE
        if entry.parts:
            with under("parts"):
                one, other = (self._elements(x)[seams.joined_elements] for x in entry.parts)
                meant &= (one & other[:, ::-1]).any(axis=1)
                meant &= (
                    self.is_weld if (meant & self.is_weld).any() else (one != other).any(axis=1)
                )
                if not meant.any():
                    raise BadKeyError("do not meet. Leave the entry out to have the welds listed")
        if not entry.near:
            return np.asarray(meant)
        gaps = np.where(meant, _distances(seams, np.array(entry.near)), np.inf)
        if gaps.min(initial=np.inf) > _NEAR * self._sheets.mesh.thickness.max():
            raise BadKeyError(f"is {place(entry.near)}, which is near no weld or fold", "near")
        parts = self._sheets.parts[seams.joined_elements]
        kinds = 4 * (parts @ [len(self._sheets.names), 1]) + 2 * self.is_weld + seams.is_tee
        chains = seams.chains(numbered(kinds)[1])
        # The two welds of a cross have one line, so the point shows which is meant by its side.
        above = dots(seams.upward, entry.near - seams.middles) * seams.is_tee
        return np.asarray(meant & (chains == chains[(gaps - 1e-3 * above).argmin()]))

    def _elements(self, name: str | int) -> Mask:
        parts = self._sheets.parts
        if isinstance(name, str):
            return sets_called(self._sets, name)
        if name > parts.max() + 1:
            raise BadKeyError(
                f"has {name}, which is no part. They are: {listed(np.unique(parts) + 1)}"
            )
        return np.asarray(parts == name - 1)

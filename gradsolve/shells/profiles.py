"""The cross-section of a welded joint of sheets, in the axes of its seam."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gradsolve.arrays import Floats
from gradsolve.mesh.rows import lengths, shares_along, units
from gradsolve.shells.welds import LEAST_SLIT, Weld

_FLAT, _FLAT_AT_TEE = math.radians(30), math.radians(8)  # two faces that turn less make no corner
_CAP = np.linspace(0, 1, 13)  # the points of a cap, as shares of its width


class Arm(NamedTuple):
    """A sheet that leaves the origin."""

    angle: float  # radians
    thickness: float  # mm

    @property
    def along(self) -> Floats:
        return np.array([math.cos(self.angle), math.sin(self.angle)])

    @property
    def left(self) -> Floats:
        return np.array([-math.sin(self.angle), math.cos(self.angle)])


@dataclass(frozen=True)
class Gap:
    """The space from one arm anticlockwise to the next, and the weld in it if there is one."""

    first: Arm
    second: Arm
    weld: Weld | None

    @property
    def opening(self) -> float:
        return (self.second.angle - self.first.angle) % (2 * math.pi)

    @property
    def is_fillet(self) -> bool:
        """Whether its faces make a hollow corner."""
        return self.opening < math.pi - self._flat

    @property
    def _flat(self) -> float:
        return _FLAT_AT_TEE if self.weld and self.weld.is_tee else _FLAT

    @cached_property
    def normals(self) -> Floats:
        """The outward normals of its two faces."""
        return np.array([self.first.left, -self.second.left])

    @cached_property
    def corners(self) -> Floats:
        """The point at which each face starts. They differ only at a step."""
        halves = np.array([self.first.thickness, self.second.thickness]) / 2
        if abs(self.opening - math.pi) <= self._flat:
            return np.asarray(halves[:, None] * units(self.normals.sum(axis=0)))
        return np.tile(np.linalg.solve(self.normals, halves), (2, 1))

    @property
    def higher(self) -> int:
        """Which of the two corners stands further out."""
        return int(self.second.thickness > self.first.thickness)

    @property
    def reach(self) -> float:
        """The distance of the toes from the corners, mm."""
        assert self.weld
        return (self.weld.leg or 0.0) if self.is_fillet else self.weld.cap[0] / 2

    @cached_property
    def face(self) -> Floats:
        """The surface from the first arm to the second. If it is welded, its ends are the toes."""
        if not self.weld:
            return self.corners[: 1 + (math.dist(*self.corners) > 0.01)]
        toes = self.corners + self.reach * np.array([self.first.along, self.second.along])
        if self.is_fillet:
            return np.asarray(toes)
        return cap(toes, self.corners[self.higher], self.normals, self.weld.cap[1])


def cap(toes: Floats, corner: Floats, normals: Floats, height: float) -> Floats:
    """Return the points of a cap between two toes, which goes over the corner if that stands out.

    `normals` are those of the two faces. The points may be in a plane or in space.
    """
    arm, chord = corner - toes[0], toes[1] - toes[0]
    stands_out = (arm - shares_along(arm, chord) * chord) @ normals.sum(axis=0) > 0
    string = np.array([toes[0], corner, toes[1]]) if stands_out else toes
    places = np.append(0, lengths(np.diff(string, axis=0)).cumsum())
    base = np.column_stack([np.interp(_CAP * places[-1], places, axis) for axis in string.T])
    upward = units(np.column_stack([1 - _CAP, _CAP]) @ normals)
    return np.asarray(base + (4 * height * _CAP * (1 - _CAP))[:, None] * upward)


class Spot(NamedTuple):
    """A toe or a root of a cross-section."""

    point: Floats
    is_root: bool
    arm: int  # that it lies on, in the order of a seam's arms


@dataclass(frozen=True)
class Profile:
    """A joint's arms in the order of a seam's, with its weld and the sides that have it."""

    arms: tuple[Arm, ...]
    weld: Weld
    sides: tuple[bool, ...]

    @cached_property
    def order(self) -> list[int]:
        """The arms, anticlockwise from the first."""
        return [0, 2, 1, 3][: len(self.arms)] if len(self.arms) > 2 else [0, 1]

    @cached_property
    def gaps(self) -> list[Gap]:
        """The gap after each arm in that order. The first two are the seam's sides."""
        arms = [self.arms[k] for k in self.order]
        welded = [*self.sides, *(self.sides[::-1] if len(arms) == 4 else [False])]
        return [
            Gap(arm, arms[(k + 1) % len(arms)], self.weld if welded[k] else None)
            for k, arm in enumerate(arms)
        ]

    @property
    def slits(self) -> list[Floats]:
        """The ends of the unfused face under each arm that stands."""
        pairs = (self.gaps[k : k + 2] for k in range(0, 2 * (len(self.arms) - 2), 2))
        return [slit for pair in pairs if (slit := self._slit(pair)) is not None]

    def _slit(self, gaps: Sequence[Gap]) -> Floats | None:
        ends = np.array([gaps[0].corners[1], gaps[1].corners[0]])
        depths = np.array([self.weld.penetration if gap.weld else 0.0 for gap in gaps])
        if depths.sum() > math.dist(*ends) - LEAST_SLIT:
            return None
        return np.asarray(ends + depths[:, None] * units(ends[::-1] - ends))

    @property
    def spots(self) -> list[Spot]:
        """The toes and the roots of the seam's own weld."""
        spots, slits = [], self.slits
        for k, gap in enumerate(self.gaps[:2]):
            arms = self.order[k], self.order[(k + 1) % len(self.order)]
            if gap.weld:
                spots += [Spot(gap.face[end], False, arms[end]) for end in (0, -1)]
                spots += [Spot(slit[k], True, min(arms)) for slit in slits[:1]]
            elif not slits and (gap.is_fillet or len(gap.face) > 1):
                spots.append(Spot(gap.face[lengths(gap.face).argmin()], True, min(arms)))
        return spots

    @property
    def arm_length(self) -> float:
        """How far the arms must reach for the load on their ends not to disturb the weld, mm."""
        faces = np.vstack([gap.face for gap in self.gaps])
        return float(lengths(faces).max() + 2.5 * max(arm.thickness for arm in self.arms))

    @property
    def outline(self) -> Floats:
        """The points round the cross-section, anticlockwise."""
        length, points = self.arm_length, []
        for gap in self.gaps:
            half = gap.first.thickness / 2 * gap.first.left
            points += [length * gap.first.along - half, length * gap.first.along + half, *gap.face]
        return np.array(points)

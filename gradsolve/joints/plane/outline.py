"""The user's own plane geometry."""

import math
from typing import Any

from gradsolve.case.joint import Joint
from gradsolve.case.load import Load
from gradsolve.case.shape import Loop, Point, Section
from gradsolve.keys.record import Record, key, tables
from gradsolve.keys.rules import LENGTH, POINT, BadKeyError, several

MOST_POINTS = 2000


def _polygon(value: Any) -> tuple[Point, ...]:
    points: tuple[Point, ...] = several(POINT, 3, MOST_POINTS)(value)
    return points[:-1] if len(points) > 3 and points[0] == points[-1] else points


class Hole(Record):
    """A polygon or a circle."""

    points: tuple[Point, ...] | None = key(_polygon, "the corners of a polygon, mm", default=None)
    centre: Point | None = key(POINT, "the centre of a circle, mm", default=None)
    diameter: float | None = key(LENGTH, "the diameter of a circle, mm", default=None)

    def _check(self) -> None:
        if set(self.to_table()) not in ({"points"}, {"centre", "diameter"}):
            raise BadKeyError("needs either points, or a centre and a diameter")

    def loop(self) -> Loop:
        if self.centre and self.diameter:
            x, y = self.centre
            ends = tuple((x + side * self.diameter / 2, y) for side in (1, -1))
            return Loop(ends, (math.pi, math.pi))
        return Loop(self.points or ())


class Slit(Record):
    """An unfused face or a crack."""

    points: tuple[Point, ...] = key(several(POINT, 2, MOST_POINTS), "the slit's path, mm")


class Outline(Joint):
    """Your own polygon, with holes and slits. Re-entrant corners and slit tips become sites.

    Examples
    --------
    >>> joint = gs.Outline(
    ...     points=[[0, 0], [120, 0], [120, 10], [86, 10], [80, 16], [40, 16], [34, 10], [0, 10]],
    ...     slits=[{"points": [[40, 10], [80, 10]]}],
    ... )
    >>> load = gs.Load(edges=[{"at": {"x": 120}, "force": [1000, 0]}])
    >>> peak = gs.assess(joint, load, supports=[{"at": {"x": 0}, "type": "sliding"}]).peak
    >>> peak.kind, round(peak.effective_stress_range)
    ('notch', 152)
    """

    type = "outline"
    loads = ("edges",)
    example = {
        "joint": {
            "points": [
                [0, 0],
                [120, 0],
                [120, 10],
                [86, 10],
                [80, 16],
                [40, 16],
                [34, 10],
                [0, 10],
            ],
            "slits": [{"points": [[40, 10], [80, 10]]}],
        },
        "load": {"edges": [{"at": {"x": 120}, "force": [1000, 0]}]},
        "supports": [{"at": {"x": 0}, "type": "sliding"}],
    }

    points: tuple[Point, ...] = key(_polygon, "the corners in order; edge 1 leaves the first, mm")
    holes: tuple[Hole, ...] = key(
        tables(Hole, most=200), "each has points, or a centre and a diameter", default=()
    )
    slits: tuple[Slit, ...] = key(
        tables(Slit, most=200), "unfused faces: each has the points of its path", default=()
    )

    def _check(self) -> None:
        count = len(self.points) + sum(len(part.points or ()) for part in self.holes + self.slits)
        if count > MOST_POINTS:
            problem = f"number {count} with the holes and slits; the limit is {MOST_POINTS}"
            raise BadKeyError(problem, "points")

    def shape(self, load: Load, length: float) -> Section:
        return Section(
            outline=Loop(self.points),
            holes=tuple(hole.loop() for hole in self.holes),
            slits=tuple(slit.points for slit in self.slits),
        )

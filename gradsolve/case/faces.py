"""Faces of the user's own geometry, and the loads and supports on them.

In a plane outline a face is an edge.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from gradsolve.keys.record import Record, key
from gradsolve.keys.rules import (
    COORDINATE,
    LENGTH,
    STRESS,
    BadKeyError,
    Rule,
    choice,
    flag,
    fold,
    number,
    several,
    text,
    whole,
    word_or,
)

_RESULTANT = number(-1e15, 1e15)
_MOMENT = several(_RESULTANT, 1, 3, lone=int | float)


class Plane(Record):
    """A plane normal to an axis."""

    x: float | None = key(COORDINATE, "the plane x = this, mm", default=None)
    y: float | None = key(COORDINATE, "the plane y = this, mm", default=None)
    z: float | None = key(COORDINATE, "the plane z = this, mm", default=None)

    def _check(self) -> None:
        if len(self.to_table()) != 1:
            raise BadKeyError("must give exactly one of x, y and z, as in { x = 100 }")

    @property
    def axis(self) -> int:
        return "xyz".index(next(iter(self.to_table())))

    @property
    def level(self) -> float:
        return float(*self.to_table().values())


_NUMBER, _POINT = whole(1, 10**6), several(COORDINATE, 2, 3)
BODY = word_or(text, _NUMBER)  # a part's name, with * and ? as wildcards; or its number


def _is_list(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | Mapping)


def _one_or_several(item: Rule) -> Rule:
    return lambda value: (several(item, 1) if _is_list(value) else item)(value)


def _points(value: Any) -> Any:
    """Check that a value is a point, or a list of points."""
    value = list(value) if _is_list(value) else value
    nested = isinstance(value, list) and any(map(_is_list, value))
    return (several(_POINT, 1) if nested else _POINT)(value)


def as_tuple(value: Any) -> tuple[Any, ...]:
    """Return the entries of a key that holds a list, one value, or none."""
    return value if isinstance(value, tuple) else () if value is None else (value,)


class Faces(Record):
    """A choice of faces: by their plane, by points near them, by number, or by a hole's size.

    A part narrows that choice, or by itself chooses all its free faces.
    """

    at: Plane | None = key(Plane.from_table, "all faces in a plane: { x = 100 }", default=None)
    near: tuple[Any, ...] | None = key(
        _points, "the face nearest to this point, or to each of a list, mm", default=None
    )
    number: int | tuple[int, ...] | None = key(
        _one_or_several(_NUMBER), "the face with this number, or a list of them", default=None
    )
    diameter: float | None = key(LENGTH, "all holes of this diameter, mm", default=None)
    part: str | int | tuple[str | int, ...] | None = key(
        _one_or_several(BODY), "only faces of this part: its name or number", default=None
    )

    def _check(self) -> None:
        ways = sum(way is not None for way in (self.at, self.near, self.number, self.diameter))
        if ways > 1 or not (ways or self.part):
            raise BadKeyError(
                "must choose its face by exactly one of at, near, number and diameter, or by part"
            )

    @property
    def points(self) -> tuple[tuple[float, ...], ...]:
        """The points of `near`, however many it has."""
        near = self.near or ()
        return (near,) if near and not isinstance(near[0], tuple) else near


class FaceLoad(Faces):
    """Load ranges on faces. In a plane outline they are per mm of depth."""

    force: tuple[float, ...] | None = key(
        several(_RESULTANT, 2, 3), "the total force, spread evenly, N", default=None
    )
    moment: tuple[float, ...] | None = key(
        _MOMENT, "the total moment about the faces' centroid, N·mm", default=None
    )
    pressure: float | None = key(STRESS, "pushes on the faces if positive, MPa", default=None)
    case: str = key(
        lambda value: fold(text(value)),
        "the name of its load case, which a column of a history scales",
        default="load",
    )
    pin: bool | None = key(flag, "whether the force bears on half of each hole", default=None)
    force_z: float | None = key(
        _RESULTANT, "on an outline: the total force along the weld, N per mm", default=None
    )
    point: tuple[float, ...] | None = key(
        _POINT, "where the force acts, mm, if not at the faces' centroid", default=None
    )

    def _check(self) -> None:
        super()._check()
        if (self.force, self.moment, self.pressure, self.force_z) == (None,) * 4:
            raise BadKeyError("needs a force, a moment or a pressure")
        if self.pin and (self.force is None or self.moment or self.pressure):
            raise BadKeyError("takes a force, and no moment or pressure", "pin")
        if self.point and (self.force is None or self.pin):
            raise BadKeyError("needs a force that is not a pin's", "point")

    @property
    def size(self) -> float:
        single = self.pressure or 0.0, self.force_z or 0.0
        return max(map(abs, (*(self.force or ()), *(self.moment or ()), *single)))

    def over(self, size: float) -> "FaceLoad":
        force, moment = (
            each and tuple(share_of(x, size) for x in each) for each in (self.force, self.moment)
        )
        pressure, force_z = (x and share_of(x, size) for x in (self.pressure, self.force_z))
        return replace(self, force=force, moment=moment, pressure=pressure, force_z=force_z)


def share_of(value: float, size: float) -> float:
    """Return value / size, rounded so that loads in proportion give equal shares."""
    return float(f"{value / size:.12g}")


class Mass(Faces):
    """A rigid mass that some faces carry. It acts under gravity and every acceleration."""

    mass: float = key(number(1e-6, 1e9, "kg"), "the mass, kg")
    point: tuple[float, ...] | None = key(
        _POINT, "its centre of gravity, mm, if not the faces' centroid", default=None
    )


class Support(Faces):
    """A support on the chosen faces."""

    type: str = key(
        choice("fixed", "sliding", "symmetry"),
        '"fixed"; "sliding", held along the normal only; or "symmetry", a mirror plane',
        default="fixed",
    )


class Contact(Faces):
    """Faces where bodies touch."""

    bodies: tuple[str | int, ...] | None = key(
        several(BODY, 2, 2), "all faces that these two bodies share", default=None
    )

    def _check(self) -> None:
        if len(self.to_table()) != 1 or self.part or self.diameter:
            raise BadKeyError("must choose a contact by exactly one of bodies, at, near and number")
        if any(len(point) != 3 for point in self.points):
            raise BadKeyError("must be a list of 3 numbers", "near")

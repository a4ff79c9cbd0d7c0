"""Faces of the user's own geometry, and the loads and supports on them.

In a plane outline a face is an edge.
"""

from dataclasses import replace

from gradsolve.keys.record import Record, key
from gradsolve.keys.rules import (
    COORDINATE,
    STRESS,
    BadKeyError,
    choice,
    fold,
    number,
    several,
    text,
    whole,
)

_RESULTANT = number(-1e15, 1e15)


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


class Faces(Record):
    """A choice of faces: by their plane, by a point near one, or by number."""

    at: Plane | None = key(Plane.from_table, "all faces in a plane: { x = 100 }", default=None)
    near: tuple[float, ...] | None = key(
        several(COORDINATE, 2, 3), "the face nearest to this point, mm", default=None
    )
    number: int | None = key(whole(1, 10**6), "the face with this number", default=None)

    def _check(self) -> None:
        if sum(way is not None for way in (self.at, self.near, self.number)) != 1:
            raise BadKeyError("must choose its face by exactly one of at, near and number")


def _moment(value: object) -> tuple[float, ...]:
    moment: tuple[float, ...] = several(_RESULTANT, 1, 3)(
        [value] if isinstance(value, int | float) else value
    )
    return moment


class FaceLoad(Faces):
    """Load ranges on faces. In a plane outline they are per mm of depth."""

    force: tuple[float, ...] | None = key(
        several(_RESULTANT, 2, 3), "the total force, spread evenly, N", default=None
    )
    moment: tuple[float, ...] | None = key(
        _moment, "the total moment about the faces' centroid, N·mm", default=None
    )
    pressure: float | None = key(STRESS, "pushes on the faces if positive, MPa", default=None)
    case: str = key(
        lambda value: fold(text(value)), "the load case, which a history scales", default="load"
    )

    def _check(self) -> None:
        super()._check()
        if self.force is None and self.moment is None and self.pressure is None:
            raise BadKeyError("needs a force, a moment or a pressure")

    @property
    def size(self) -> float:
        return max(map(abs, (*(self.force or ()), *(self.moment or ()), self.pressure or 0.0)))

    def over(self, size: float) -> "FaceLoad":
        force, moment = (
            each and tuple(share_of(x, size) for x in each) for each in (self.force, self.moment)
        )
        pressure = self.pressure and share_of(self.pressure, size)
        return replace(self, force=force, moment=moment, pressure=pressure)


def share_of(value: float, size: float) -> float:
    """value / size, rounded so that loads in proportion give equal shares."""
    return float(f"{value / size:.12g}")


class Support(Faces):
    """A support on the chosen faces."""

    type: str = key(
        choice("fixed", "sliding", "symmetry"),
        '"fixed"; "sliding", held along the normal only; or "symmetry", a mirror plane',
        default="fixed",
    )


class Contact(Faces):
    """Faces where bodies touch."""

    bodies: tuple[int, ...] | None = key(
        several(whole(1, 10**6), 2, 2), "all faces that these two bodies share", default=None
    )

    def _check(self) -> None:
        if len(self.to_table()) != 1:
            raise BadKeyError("must choose a contact by exactly one of bodies, at, near and number")
        if self.near and len(self.near) != 3:
            raise BadKeyError("must be a list of 3 numbers", "near")

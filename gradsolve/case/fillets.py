"""The welds of a CAD model: the bodies that are beads, and the fillets that are added."""

import math
from typing import Any

from gradsolve.case.faces import BODY
from gradsolve.keys.record import Record, key
from gradsolve.keys.rules import (
    COORDINATE,
    LENGTH,
    BadKeyError,
    choice,
    flag,
    fold,
    length_or_zero,
    number,
    several,
    word_or,
)

AUTO = "auto"
PENETRATION = word_or(choice("full"), length_or_zero)
_CAP_WIDTH, _CAP_HEIGHT = 5.0, 0.12  # over √t, √mm; and over the cap's width


def beads(value: Any) -> Any:
    """Check a value that is "auto", or a list of bodies. A single body may stand alone."""
    if isinstance(value, str) and fold(value) == AUTO:
        return AUTO
    return several(BODY, 0, 10_000, lone=str | int)(value)


def cap_of(wall: float, width: float | None, height: float | None) -> tuple[float, float]:
    """Return the width and the height of a butt weld's cap on a wall, mm, where not given."""
    width = width or _CAP_WIDTH * math.sqrt(wall)
    height = height or _CAP_HEIGHT * width
    if height > width / 2:
        raise BadKeyError(
            f"gives a cap that is {width:.3g} mm wide and over half as high. Lower cap_height"
        )
    return width, height


class Fillet(Record):
    """The weld along the rim of the contact between two parts. In a corner it is a flat fillet."""

    bodies: tuple[str | int, ...] = key(several(BODY, 2, 2), "the two parts, by name or number")
    leg: float | None = key(
        LENGTH,
        "the leg on the face that the other part stands on, mm; joint.weld_leg by default",
        default=None,
    )
    flank_angle: float = key(
        number(10, 80, "degrees"), "between the weld face and that face, degrees", default=45.0
    )
    penetration: float | str = key(
        PENETRATION, 'the fused depth from each welded edge, mm, or "full"', default=0.0
    )
    edges: tuple[tuple[float, ...], ...] | None = key(
        several(several(COORDINATE, 3, 3), 1),
        "a point near each edge to weld, mm, if not all round",
        default=None,
    )
    cap_width: float | None = key(LENGTH, "of its butt weld, mm", default=None)
    cap_height: float | None = key(LENGTH, "of its butt weld, mm", default=None)
    stitch: float | None = key(LENGTH, "the length of each stitch, mm", default=None)
    pitch: float | None = key(LENGTH, "from the start of a stitch to the next, mm", default=None)
    welded: bool | None = key(flag, "false leaves the two parts unwelded", default=None)

    def _check(self) -> None:
        if self.bodies[0] == self.bodies[1]:
            raise BadKeyError("must be two different parts", "bodies")
        if (self.stitch is None) != (self.pitch is None):
            raise BadKeyError("must give both stitch and pitch, or neither")
        if self.stitch and self.pitch and self.stitch >= self.pitch:
            raise BadKeyError("must be longer than the stitch, which it includes", "pitch")

    @property
    def legs(self) -> tuple[float, float]:
        """The leg on the face that the other part stands on, and the other leg, mm."""
        assert self.leg is not None
        return self.leg, self.leg * math.tan(math.radians(self.flank_angle))

    @property
    def height(self) -> float:
        """The weld's other leg, mm."""
        return self.legs[1]

    @property
    def is_plain(self) -> bool:
        """Whether it asks for no more than one unbroken fillet."""
        return self.welded is not False and not (self.stitch or self.cap_width or self.cap_height)

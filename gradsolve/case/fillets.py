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
    fold,
    length_or_zero,
    number,
    several,
    word_or,
)

AUTO = "auto"
PENETRATION = word_or(choice("full"), length_or_zero)


def beads(value: Any) -> Any:
    """Check a value that is "auto", or a list of bodies. A single body may stand alone."""
    if isinstance(value, str) and fold(value) == AUTO:
        return AUTO
    return several(BODY, 0, 10_000, lone=str | int)(value)


class Fillet(Record):
    """A flat-faced fillet weld along the rim of the contact between two parts."""

    bodies: tuple[str | int, ...] = key(several(BODY, 2, 2), "the two parts, by name or number")
    leg: float = key(LENGTH, "the weld's leg on the face that the other part stands on, mm")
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

    def _check(self) -> None:
        if self.bodies[0] == self.bodies[1]:
            raise BadKeyError("must be two different parts", "bodies")

    @property
    def height(self) -> float:
        """The weld's other leg, mm."""
        return self.leg * math.tan(math.radians(self.flank_angle))

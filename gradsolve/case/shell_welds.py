"""What a case says of one weld of a shell model."""

from gradsolve.case.faces import BODY
from gradsolve.case.fillets import PENETRATION
from gradsolve.keys.record import Record, key
from gradsolve.keys.rules import COORDINATE, LENGTH, BadKeyError, flag, several, text, whole

_POINT = several(COORDINATE, 3, 3)


class ShellWeld(Record):
    """A weld of a shell model, chosen by its `parts`, by a point `near` it, or along a `line`."""

    parts: tuple[str | int, ...] | None = key(
        several(BODY, 2, 2), "the two that meet: names of sets, or numbers of parts", default=None
    )
    near: tuple[float, ...] | None = key(_POINT, "a point near the weld, mm", default=None)
    line: tuple[tuple[float, ...], ...] | None = key(
        several(_POINT, 2), "points along a butt weld that is added, mm", default=None
    )
    leg: float | None = key(LENGTH, "mm; joint.weld_leg by default", default=None)
    sides: int | None = key(
        whole(1, 2), "2 for both; 1 for that of near, or else the more open", default=None
    )
    penetration: float | str = key(
        PENETRATION, 'the fused depth from each welded side, mm, or "full"', default=0.0
    )
    through: str | None = key(text, "at a cross, the set that is not cut", default=None)
    cap_width: float | None = key(LENGTH, "of a butt weld, mm; 5√t by default", default=None)
    cap_height: float | None = key(
        LENGTH, "of a butt weld, mm; 0.12 of the width by default", default=None
    )
    welded: bool | None = key(flag, "false leaves it out: the parts are one piece", default=None)

    def _check(self) -> None:
        if not (self.parts or self.near or self.line or self.through):
            raise BadKeyError("must choose its weld: give parts, near or line")
        if self.line and (self.parts or self.through or self.welded is False):
            raise BadKeyError(
                "adds a butt weld, so cannot go with parts, through or welded", "line"
            )

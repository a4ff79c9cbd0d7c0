"""A weld as a laser scanner has measured it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gradsolve.case.account import Account
from gradsolve.case.joint import Joint
from gradsolve.case.load import Load
from gradsolve.case.shape import Section
from gradsolve.errors import InputError
from gradsolve.joints.plates import run_on
from gradsolve.keys.record import Arrays, key
from gradsolve.keys.rules import LENGTH, BadKeyError, flag, path_or, whole

if TYPE_CHECKING:
    from gradsolve.scans.sides import Side

MOST_POINTS, MOST_PROFILES = 100_000, 10_000
_TABLE = path_or(Arrays.of)
SIDES = {"top": 1, "bottom": -1}  # the keys, and the sign of their y


@dataclass(frozen=True, eq=False, repr=False)
class ReadProfile(Arrays):
    """One profile that has been read: its points as x + iy, mm, and what its key was."""

    given: Path | Arrays
    name: str  # for messages
    account: Account
    profile: int | None  # the key's value when it was read


class Scanned(Joint):
    """A butt weld or an attachment's fillet welds, from the points of a laser scan.

    From Python, `top` and `bottom` may also be arrays of the shape (points, 2), or (points, 3)
    with each point's place along the weld. A scan of many profiles goes to `sweep`.

    Examples
    --------
    >>> joint = gs.Scanned(thickness=10, top="geometries/scan.csv")
    >>> peak = gs.assess(joint, gs.Load(membrane=100)).peak
    >>> round(peak.effective_stress_range), round(peak.undercut_depth, 1)
    (166, 0.2)
    """

    type = "scanned"
    example = {"joint": {"thickness": 10, "top": "scan.csv"}, "load": {"membrane": 100}}

    thickness: float = key(LENGTH, "the thickness of the plate, mm")
    top: Any = key(_TABLE, "a table of x and y on the +y face, or a folder of them", default=None)
    bottom: Any = key(_TABLE, "the same for the −y face. A missing side is flat", default=None)
    level: bool = key(
        flag, "whether to turn and move each scan from the scanner's own frame", default=False
    )
    attachment_thickness: float | None = key(
        LENGTH, "if the scan ends on an attachment's wall, mm", default=None
    )
    profile: int | None = key(
        whole(1, MOST_PROFILES), "which one of many along the weld, from 1", default=None
    )

    def _check(self) -> None:
        if self.top is None and self.bottom is None:
            raise BadKeyError("is missing: a table of x and y, mm. Or give bottom", "top")

    @property
    def _shaped_by(self) -> tuple[str, ...]:
        return tuple(name for name in SIDES if getattr(self, name) is not None)

    def shape(self, load: Load, length: float) -> Section:
        from gradsolve.scans.section import section_of

        top, bottom = (_side(self, name, length) for name in SIDES)
        return section_of(top, bottom, self.thickness, run_on(self.thickness, length), load)

    def to_table(self) -> dict[str, Any]:
        """Return the keys. A profile that has been read is given by its file again."""
        table = super().to_table()
        given = {k: x.given for k, x in table.items() if isinstance(x, ReadProfile)}
        return table | {k: str(x) if isinstance(x, Path) else x for k, x in given.items()}


@lru_cache(maxsize=2)  # a joint is drawn once for each load case
def _side(joint: Scanned, name: str, length: float) -> Side | None:
    from gradsolve.scans.sides import scanned_side

    if (profile := getattr(joint, name)) is None:
        return None
    if not isinstance(profile, ReadProfile):
        raise InputError("a scan has a shape only once it is read: use result.case.joint")
    return scanned_side(
        profile.data,
        profile.name,
        SIDES[name],
        thickness=joint.thickness,
        attachment=joint.attachment_thickness,
        level=joint.level,
        length=length,
    )

"""A joint's detail in a code, which gives the FAT class of its nominal stress.

The built-in classes are the detail categories of EN 1993-1-9:2005, tables 8.1 to 8.5, for steel.
"""

import math
from dataclasses import dataclass, field
from typing import Any

from gradsolve.keys.rules import number, under
from gradsolve.messages import Message

EUROCODE = "EN 1993-1-9:2005"
SHEAR_SLOPE = 5.0  # of its curves for shear
# Table 8.5, detail 1: each class, with the longest attachment and the thickest plate that have it.
_BY_SIZE = (
    *((80, 50, math.inf), (71, 80, math.inf), (63, 100, math.inf), (56, 120, math.inf)),
    *((56, math.inf, 20), (50, 200, math.inf), (50, math.inf, 30)),
    *((45, 300, math.inf), (45, math.inf, 50), (40, math.inf, math.inf)),
)
_LONGEST_TRANSVERSE = 80  # mm: where table 8.4 ends


@dataclass(frozen=True)
class Detail:
    """A row of a code's tables, as `Joint.detail_at` returns it.

    Parameters
    ----------
    fat_class : float
        The range of nominal stress that lasts for 2·10⁶ cycles, MPa.
    name : str
        What the code calls the detail.
    source : str, optional
        The code, its table and the row.

    Examples
    --------
    >>> gs.Detail(56, "a cover plate", "our design manual, table 4").fat_class
    56
    """

    fat_class: float
    name: str
    source: str = ""
    _warning: Message | None = field(default=None, repr=False)  # for a life on this class
    _size_factor: float | None = field(default=None, repr=False)  # if the row has its own

    def __post_init__(self) -> None:
        with under("fat_class"):
            number(1, 1e4, "MPa")(self.fat_class)


def tabled(fat_class: float, name: str, table: str, *more: Any) -> Detail:
    """Make a detail of EN 1993-1-9. `table` has the number of its row too."""
    return Detail(fat_class, name, f"{EUROCODE}, table {table}", *more)


THROAT = tabled(36.0, "the throat of a weld", "8.5, detail 3")
THROAT_IN_SHEAR = tabled(80.0, "shear in the throat", "8.5, detail 8")
PLATE_IN_SHEAR = tabled(100, "shear in the plate", "8.1, detail 6")


def by_length(
    name: str, table: str, length: float, thickness: float, warning: Message | None = None
) -> Detail:
    """Return a detail whose class falls with the `length` over its welds, along the stress."""
    length = round(length, 9)
    if table.startswith("8.4") and length > _LONGEST_TRANSVERSE:
        table = "8.5, detail 1, since table 8.4 ends at 80 mm"
    strength = next(x for x, longest, most in _BY_SIZE if length <= longest and thickness <= most)
    return tabled(strength, f"{name}, {length:.4g} mm over its welds", table, warning)


def bending_not_seen(part: str = "the wall that the weld stands on") -> Message:
    """Make the warning for a part that bends under a force that beam theory takes as axial."""
    return Message(
        "bending-not-seen",
        f"The nominal stress and its FAT class leave out the bending of {part}, so that life may "
        "be far too long.",
    )

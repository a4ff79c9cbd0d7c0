"""The part of the user's own model that is assessed."""

import math
from typing import Any

from gradsolve.keys.record import Record, key
from gradsolve.keys.rules import COORDINATE, several


def _span(value: Any) -> tuple[float, ...]:
    return tuple(sorted(several(COORDINATE, 2, 2)(value)))


class Region(Record):
    """A box. An axis that is left out has no bounds."""

    x: tuple[float, ...] | None = key(_span, "from and to, mm", default=None)
    y: tuple[float, ...] | None = key(_span, "from and to, mm", default=None)
    z: tuple[float, ...] | None = key(_span, "from and to, mm", default=None)

    def corners(self, dimension: int) -> tuple[tuple[float, ...], ...]:
        """Return the region's lowest and highest corner, mm."""
        spans = (span or (-math.inf, math.inf) for span in (self.x, self.y, self.z)[:dimension])
        return tuple(zip(*spans, strict=True))

"""A weld that is added to a CAD model."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Plan:
    """A weld that gradsolve adds to a CAD model. Sizes are in mm."""

    bodies: tuple[int, ...]  # the numbers of its parts
    type: str  # "fillet", "butt" or "fillet and butt"
    leg: float | None  # unless it is a butt weld all along
    cap_width: float | None  # unless it is a fillet all along
    cap_height: float | None
    length: float
    position: tuple[float, ...]  # a point of its root
    gap: float = 0.0  # that it bridges
    stitches: int | None = None  # their number, if it is stitched
    built: bool = True  # if not, a solid block stands in for it

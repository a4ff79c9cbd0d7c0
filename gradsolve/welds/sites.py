"""The toes and roots that a joint names."""

from dataclasses import dataclass, field

Point = tuple[float, ...]  # mm


@dataclass(frozen=True)
class NamedSite:
    """A name for a toe or a root of a shape. Its value is found whether or not it has a name.

    Parameters
    ----------
    name : str
        What the result calls it.
    kind : str
        "toe", "root" or "notch".
    point : tuple of float
        A corner or a slit's end in a section, or a point on a weld line of a solid, mm.
    part : str, optional
        The part that a toe lies on, such as "plate".
    side : pair of int, optional
        The signs of x and of the face that its weld is on: y in a section, z in a solid. The
        sites that share a side belong to one weld.

    Examples
    --------
    >>> gs.NamedSite("upper toe", "toe", (13, 6.5)).kind
    'toe'
    """

    name: str
    kind: str
    point: Point
    # An unfinished sweep knows a shape by its repr, so that must not change.
    part: str = field(default="", repr=False, kw_only=True)
    side: tuple[int, int] = field(default=(0, 0), repr=False, kw_only=True)


@dataclass(frozen=True, kw_only=True)
class RoundedToe(NamedSite):
    """A toe that is no sharp corner. Its value is the largest within 2c of its arc.

    In a section, `point` is in the middle of that arc. A solid is drawn sharp, and its mesh is
    rounded, so there it is on the sharp weld line.
    """

    radius: float  # mm
    angle: float | None = None  # of the weld's face, degrees
    undercut: float = 0.0  # its depth, mm
    arc: tuple[Point, ...] = ()  # in a section: points along it, much closer together than c

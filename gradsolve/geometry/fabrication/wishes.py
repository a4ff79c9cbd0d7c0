"""How large the elements of a welded joint may be."""

from collections.abc import Collection, Iterable, Sequence

import numpy as np

from gradsolve.geometry.fabrication.faces import FaceKind
from gradsolve.skins.remeshing import Wishes

# The widest angle that an element spans: at a rounded corner, on a weld, and round a hole or tube.
_CORNER_BEND, _WELD_BEND, _ROUND_BEND = np.radians([50, 45, 32])
# An element at a cone's apex is flat across, which lowers the stress there with the square of this.
_CONE_BEND = np.radians(14)
_AT_WELDS, _LONGEST = 2.0, 4.0  # the longest side of an element there and elsewhere, in walls
_STOUT = 1.5  # legs: at the welds, a thicker wall counts as this
_ACROSS = 7  # a wide part may have longer sides, so long that this many span it
_GROWTH = 0.7  # of that side with the distance from a weld


def size_at_welds(wall: float, legs: Iterable[float] = ()) -> float:
    """Return the longest side of an element at the welds of a joint, mm."""
    return _AT_WELDS * min([wall, *(_STOUT * leg for leg in legs)])


def wishes_for(
    kinds: Sequence[FaceKind],
    walls: Sequence[float],
    widths: Sequence[float],
    beads: Collection[int],
    drilled: Collection[int] = (),
) -> Wishes:
    """Return the wishes for some faces, each with the wall and the width of its part, mm."""
    bends, is_weld = [], np.array([kind.owner in beads for kind in kinds])
    for label, (kind, wall) in enumerate(zip(kinds, walls, strict=True)):
        is_round = label in drilled or 3.5 * wall < kind.radius < np.inf
        # A straight element's sag must leave room for the wall's other face.
        bend = min(_ROUND_BEND, np.sqrt(2 * wall / kind.radius)) if is_round else _CORNER_BEND
        usual = _WELD_BEND if is_weld[label] else bend
        bends.append({"lid": 0.0, "cone": _CONE_BEND}.get(kind.role, usual))
    longest = np.maximum(_LONGEST * np.array(walls), np.array(widths) / _ACROSS)
    fronts = np.array([kind.role == "front" for kind in kinds])
    return Wishes(np.array(bends), longest, is_weld, 0.0, _GROWTH, pointed=fronts)

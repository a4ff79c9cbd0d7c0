"""Find the parts that touch, and cut each clear of its neighbours.

Boolean operations cannot tell on which side faces that coincide lie. So every contact becomes a
gap of `CLEARANCE`, which the welds bridge. The remesher closes its tip, and leaves a slit.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from gradsolve.geometry.fabrication.bodies import Body
from gradsolve.geometry.fabrication.faces import FaceTable
from gradsolve.skins.skin import Skin, largest

CLEARANCE = 0.01  # mm
WIDEST_GAP = 2.0  # mm, that a weld bridges
TOOL = 1 << 24  # is added to the labels of a part that cuts another


@dataclass(frozen=True)
class Meeting:
    """Two parts that touch, overlap, or have a gap that a weld can bridge."""

    bodies: tuple[int, int]  # the lower number first
    gap: float  # mm; 0 if they touch or overlap
    cut: int | None = None  # the part that has lost what overlapped, if anything did
    overlap: float = 0.0  # mm³


def fitted(bodies: Sequence[Body], faces: FaceTable) -> tuple[dict[int, Body], list[Meeting]]:
    """Return the bodies by their numbers, each clear of the others; and the pairs that meet."""
    clear, meetings = {body.number: body for body in bodies}, []
    for one, other, gap in _near_pairs(bodies):
        pair = one.number, other.number
        if gap >= CLEARANCE:
            meetings.append(Meeting(pair, round(gap, 3)))
            continue
        through, abutting = sorted((one, other), key=lambda x: _abuts(x, one, other))
        before = clear[abutting.number]
        clear[abutting.number], overlaps = _cut(before, through, faces)
        lost = (before.skin.volume - clear[abutting.number].skin.volume) * overlaps
        meetings.append(Meeting(pair, 0.0, abutting.number if overlaps else None, lost))
    return clear, meetings


def _near_pairs(bodies: Sequence[Body]) -> Iterator[tuple[Body, Body, float]]:
    reach = WIDEST_GAP + 2 * CLEARANCE
    boxes = {x: (x.skin.points.min(axis=0) - reach, x.skin.points.max(axis=0)) for x in bodies}
    for one, other in combinations(bodies, 2):
        (low, high), (other_low, other_high) = boxes[one], boxes[other]
        near = (low <= other_high).all() and (other_low <= high).all()
        if near and one.is_near(other.skin.points, reach):
            gap = one.skin.solid.min_gap(other.skin.solid, reach + 1)
            yield from [(one, other, gap)] if gap < reach else []


def _abuts(body: Body, one: Body, other: Body) -> tuple[int, float]:
    """Rank a body by the length of its sharp edges that lie on or in the other of a pair."""
    neighbour, points = other if body is one else one, body.edge_points
    length = np.count_nonzero(
        neighbour.holds(points) | (neighbour.distances(points) < 5 * CLEARANCE)
    )
    return round(3 * np.log1p(length)), -round(body.skin.volume)


def _cut(body: Body, tool: Body, faces: FaceTable) -> tuple[Body, bool]:
    """Return a body less the tool and the clearance round it, and whether the two overlapped.

    A face that is only shaved keeps its label.
    """
    grown = tool.skin.grown(CLEARANCE)
    skin = Skin.of(largest(body.skin.solid - grown.labelled(grown.labels + TOOL).solid))
    labels, overlaps = skin.labels.copy(), False
    for label in np.unique(labels[labels >= TOOL]).tolist():
        own = skin.labels == label
        centres, areas = skin.centres[own], skin.areas[own] + 1e-300
        if np.average(body.distances(centres), weights=areas) < 5 * CLEARANCE:
            outside = centres + 2 * CLEARANCE * skin.normals[own]
            labels[own] = np.bincount(body.faces_at(outside), areas).argmax()
        else:
            labels[own], overlaps = faces.cut_by(label - TOOL, body.number), True
    cutters = (*body.cutters, tool.skin) if overlaps else body.cutters
    return Body(body.number, skin.labelled(labels), body.uncut or body.skin, cutters), overlaps

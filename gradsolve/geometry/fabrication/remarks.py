"""What a result must say about the welds that were added to a fabrication."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise

from gradsolve.errors import place
from gradsolve.geometry.cad.parts import Assembly
from gradsolve.geometry.fabrication.fitting import WIDEST_GAP
from gradsolve.geometry.fabrication.planning import Weld
from gradsolve.geometry.fabrication.stations import Station
from gradsolve.keys.rules import listed
from gradsolve.messages import Message, Remark

_BRIEF = 3.0  # legs: a shorter stretch is only a part of a corner or a junction


def remarks_on(assembly: Assembly, welds: Sequence[Weld]) -> Iterator[Remark]:
    """Yield what was assumed of the welds, and where they are not as the case may expect."""
    yield from _notes(assembly, welds)
    if wide := _places(assembly, {weld: weld.too_wide for weld in welds}):
        yield Message(
            "seam-unwelded",
            f"Some seams are not welded all along, since their gap is over {WIDEST_GAP:g} mm: "
            f"between {wide}. The welds end there. Cope the parts, to weld them all round.",
        )
    if short := _places(
        assembly, {x: [y for y in x.stations if y.section.is_short] for x in welds}
    ):
        yield Message(
            "leg-short",
            "These fillets end at an edge of their face, so that a leg is shorter than was asked: "
            f"between {short}.",
        )
    cut = dict.fromkeys(weld.meeting for weld in welds if weld.meeting.cut)
    if overlaps := [f"{assembly.pair(x.bodies)}, by {x.overlap:.3g} mm³ of {x.cut}" for x in cut]:
        yield Message(
            "overlap-cut",
            f"These parts overlap: {listed(overlaps, '; ')}. That much is cut away, as a fitter "
            "would, and the cut is unfused.",
        )


def _notes(assembly: Assembly, welds: Sequence[Weld]) -> Iterator[str]:
    def pairs(chosen: Iterable[Weld]) -> str:
        return listed(dict.fromkeys(assembly.pair(x.meeting.bodies) for x in chosen), "; ")

    plans = [weld.plan for weld in welds if weld.runs]
    if any(plan.leg for plan in plans):
        yield (
            "Fillets are flat, and have no penetration unless joint.fillets gives one. The groove "
            "beside a rounded part is filled. Closed sections are welded from outside only."
        )
    if any(plan.cap_width for plan in plans):
        yield "Flush edges and mitres have butt welds, which are taken as fused through the wall."
    if gaps := [f"{x.gap:.2g} mm between {assembly.pair(x.bodies)}" for x in plans if x.gap]:
        yield f"Gaps that are bridged, and stay as a fillet's root: {listed(gaps, '; ')}."
    if unwelded := pairs(weld for weld in welds if not weld.size):
        yield f"Left unwelded, and not bearing on each other: {unwelded}."
    if hidden := pairs(weld for weld in welds if weld.size and not weld.runs):
        yield f"These parts meet, but have no rim that a welder could reach and bridge: {hidden}."


def _places(assembly: Assembly, stretches: Mapping[Weld, Sequence[Station]]) -> str:
    """Name the parts and a point of each weld whose stations are more than a brief stretch."""
    places = []
    for weld, stations in stretches.items():
        steps = (
            math.dist(a.section.root, b.section.root)
            for a, b in pairwise(stations)
            if 0 < b.place - a.place < 2 * _BRIEF * a.section.size.leg
        )
        if weld.size and sum(steps) > _BRIEF * weld.size.leg:
            point = stations[len(stations) // 2].section.root
            places.append(f"{assembly.pair(weld.meeting.bodies)} at {place(point.round(1))}")
    return listed(places, "; ")

"""What a result must say about the welds that were added to a fabrication."""

from collections.abc import Iterable, Iterator, Sequence

from gradsolve.arrays import Floats
from gradsolve.errors import place
from gradsolve.geometry.cad.parts import Assembly, listed
from gradsolve.geometry.fabrication.fitting import WIDEST_GAP
from gradsolve.geometry.fabrication.planning import Weld
from gradsolve.messages import Message, Remark


def remarks_on(assembly: Assembly, welds: Sequence[Weld]) -> Iterator[Remark]:
    """Yield what was assumed of the welds, and where they are not as the case may expect."""

    def pairs(chosen: Iterable[Weld]) -> str:
        return listed(dict.fromkeys(assembly.pair(x.meeting.bodies) for x in chosen), "; ")

    def at(weld: Weld, point: Floats) -> str:
        return f"{assembly.pair(weld.meeting.bodies)} at {place(point.round(1))}"

    made = [weld for weld in welds if weld.runs]
    if any(weld.plan.leg for weld in made):
        yield "Fillets are flat, and fuse no more of their contact than joint.fillets says. The groove beside a rounded part is filled. Closed sections are welded from outside only."
    if any(weld.plan.cap_width for weld in made):
        yield "Flush edges and mitres have butt welds, which are taken as fused through the wall."
    if gaps := [
        f"{x.meeting.gap:.2g} mm between {assembly.pair(x.meeting.bodies)}"
        for x in made
        if x.meeting.gap
    ]:
        yield f"Gaps that are bridged, and stay as a fillet's root: {listed(gaps, '; ')}."
    if unwelded := [weld for weld in welds if not weld.size]:
        yield f"Left unwelded, and not bearing on each other: {pairs(unwelded)}."
    if hidden := [weld for weld in welds if weld.size and not (weld.runs or weld.too_wide)]:
        yield f"These parts meet, but have no rim that a welder could reach: {pairs(hidden)}."
    if wide := [at(x, x.too_wide[len(x.too_wide) // 2].section.root) for x in welds if x.too_wide]:
        yield Message(
            "seam-unwelded",
            f"Some seams are not welded all along, since their gap is over {WIDEST_GAP:g} mm: between "
            f"{listed(wide, '; ')}. The welds end there. Cope the parts, if they are to be welded all round.",
        )
    short = {x: [each.section.root for each in x.stations if each.section.is_short] for x in made}
    if places := [at(weld, points[len(points) // 2]) for weld, points in short.items() if points]:
        yield Message(
            "leg-short",
            f"These fillets end at an edge of their face, so that a leg is shorter than was asked: between {listed(places, '; ')}.",
        )
    cut = {x.meeting: None for x in welds if x.meeting.cut}
    if overlaps := [f"{assembly.pair(x.bodies)}, by {x.overlap:.3g} mm³ of {x.cut}" for x in cut]:
        yield Message(
            "overlap-cut",
            f"These parts overlap: {listed(overlaps, '; ')}. That much is cut away, as a fitter would, and the cut is unfused.",
        )

"""Decide which parts of a fabrication are welded, where, and with what size."""

import logging
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from gradsolve.case.fillets import Fillet, cap_of
from gradsolve.case.shape import CadModel
from gradsolve.errors import place
from gradsolve.geometry.cad.parts import Assembly, pairs_meant
from gradsolve.geometry.fabrication.bodies import Body
from gradsolve.geometry.fabrication.fitting import WIDEST_GAP, Meeting
from gradsolve.geometry.fabrication.junctions import finished
from gradsolve.geometry.fabrication.runs import Run, breaks_in, edge_near, is_wanted, runs_of
from gradsolve.geometry.fabrication.sections import Size
from gradsolve.geometry.fabrication.stations import Seam, Station, seams_of
from gradsolve.keys.rules import BadKeyError, listed, under
from gradsolve.welds.plan import Plan

_TRACE = 0.02  # of a weld's length: a shorter stretch of another type does not change its type


@dataclass(frozen=True, eq=False)
class Weld:
    """The runs between two parts that meet. It has none if they stay unwelded."""

    meeting: Meeting
    size: Size | None = None  # unless the case leaves the parts unwelded
    runs: tuple[Run, ...] = ()
    is_stitched: bool = False
    stations: tuple[Station, ...] = ()  # all along its runs
    too_wide: tuple[Station, ...] = ()  # where the gap is wider than a weld bridges

    @cached_property
    def plan(self) -> Plan:
        """The weld as a result describes it."""
        assert self.size
        steps = np.concatenate([run.steps for run in self.runs])
        pairs = [pair for run in self.runs for pair in pairwise(run.ribs)]
        butt = np.average(
            [sum(x.station.section.is_butt for x in pair) / 2 for pair in pairs], weights=steps
        )
        has_butt, has_fillet = butt > _TRACE, butt < 1 - _TRACE
        return Plan(
            bodies=self.meeting.bodies,
            type=" and ".join(["fillet"] * int(has_fillet) + ["butt"] * int(has_butt)),
            leg=self.size.leg if has_fillet else None,
            cap_width=round(self.size.cap_width, 3) if has_butt else None,
            cap_height=round(self.size.cap_height, 3) if has_butt else None,
            length=round(float(steps.sum()), 1),
            position=tuple(
                (np.mean([x.root for x in pairs[steps.argmax()]], axis=0).round(1) + 0.0).tolist()
            ),
            gap=self.meeting.gap,
            stitches=len(self.runs) if self.is_stitched else None,
        )


def entries_of(
    model: CadModel, assembly: Assembly, meetings: Sequence[Meeting]
) -> dict[tuple[int, int], list[tuple[str, Fillet]]]:
    """Return the entries of `joint.fillets`, with their keys, for each pair of parts that meet."""
    entries: dict[tuple[int, int], list[tuple[str, Fillet]]] = {x.bodies: [] for x in meetings}
    for number, fillet in enumerate(model.fillets, start=1):
        with under(key := f"joint.fillets[{number}]"), under("bodies"):
            if not (pairs := pairs_meant(assembly.parts, fillet.bodies) & entries.keys()):
                known = listed(f"[{a}, {b}]" for a, b in entries) or "none"
                raise BadKeyError(
                    f"are not within {WIDEST_GAP:g} mm of each other. These bodies are: {known}"
                )
            for pair in sorted(pairs):
                if not all(x.edges and fillet.edges for _, x in entries[pair]):
                    raise BadKeyError(f"names {assembly.pair(pair)} a second time")
                entries[pair].append((key, fillet))
    return entries


def welds_of(
    model: CadModel, assembly: Assembly, bodies: Mapping[int, Body], meetings: Sequence[Meeting]
) -> list[Weld]:
    """Return the weld of each pair of parts that meet; or one for each of the pair's entries."""
    entries, welds = entries_of(model, assembly, meetings), list[Weld]()
    neighbours = {k: {j for x in meetings if k in x.bodies for j in x.bodies} for k in bodies}
    for count, meeting in enumerate(meetings, start=1):
        logging.getLogger(__name__).info("finding the welds: joint %d of %d", count, len(meetings))
        a, b = meeting.bodies
        others = [bodies[k] for k in sorted((neighbours[a] | neighbours[b]) - {a, b})]
        for key, fillet in entries[a, b] or [("joint.weld_leg", Fillet(bodies=(a, b)))]:
            with under(key):
                welds.append(_weld(model, meeting, fillet, (bodies[a], bodies[b]), others))
                if entries[a, b] and welds[-1].size and not welds[-1].runs:
                    raise BadKeyError(
                        f"finds no rim between {assembly.pair((a, b))} that a welder could reach"
                    )
    runs = iter(finished([run for weld in welds for run in weld.runs], list(bodies.values())))
    return [replace(weld, runs=tuple(next(runs) for _ in weld.runs)) for weld in welds]


def _weld(
    model: CadModel,
    meeting: Meeting,
    fillet: Fillet,
    parts: tuple[Body, Body],
    others: Sequence[Body],
) -> Weld:
    if fillet.welded is False or not (fillet.leg or model.weld_leg):
        return Weld(meeting)
    wall = min(part.thickness for part in parts)
    width, height = cap_of(
        wall, fillet.cap_width or model.cap[0], fillet.cap_height or model.cap[1]
    )
    depth = math.inf if fillet.penetration == "full" else float(fillet.penetration)
    size = Size(*replace(fillet, leg=fillet.leg or model.weld_leg).legs, depth, width, height, wall)
    seams = {
        seam: found for seam in seams_of(parts, size, others) if len(found := seam.stations()) > 1
    }
    stitch = (fillet.stitch, fillet.pitch) if fillet.stitch and fillet.pitch else None
    with under("edges"):
        chosen = list(_edges(seams, fillet, 3 * size.leg))
    spans = {x: [span for own, span in chosen if own is x] if fillet.edges else None for x in seams}
    runs = [run for x, stations in seams.items() for run in runs_of(x, stations, stitch, spans[x])]
    too_wide = (
        x for seam, stations in seams.items() for x in breaks_in(seam, stations) if x.is_open
    )
    welded = tuple(
        x for seam, stations in seams.items() for x in stations if is_wanted(x, spans[seam])
    )
    return Weld(
        meeting, size, tuple(runs), bool(stitch), welded, () if fillet.edges else tuple(too_wide)
    )


def _edges(
    seams: Mapping[Seam, Sequence[Station]], fillet: Fillet, reach: float
) -> Iterator[tuple[Seam, tuple[float, float]]]:
    """Yield the spans of places that an entry's `edges` choose, each with its seam."""
    for point in fillet.edges or ():
        found = {seam: edge_near(stations, np.array(point)) for seam, stations in seams.items()}
        seam = min(found, key=lambda each: found[each][0], default=None)
        if not seam or found[seam][0] > reach:
            raise BadKeyError(f"has {place(point)}, which is near no edge that can be welded")
        yield from ((seam, span) for span in found[seam][1])

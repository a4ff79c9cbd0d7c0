"""Join the two faces of a scanned plate into one section, and load it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gradsolve.case.edges import Edge, loop_of
from gradsolve.case.load import Load
from gradsolve.case.shape import EndStress, ScannedSection
from gradsolve.errors import InputError
from gradsolve.messages import Message
from gradsolve.scans.cleaning import listed
from gradsolve.scans.sides import Side

MOST_ARCS = 3000
_OTHER_THICKNESS, _OFFSET = 0.02, 0.01  # of the thickness: from which on they are spoken of
_NO_ROOT = "A scan shows no root and no pores, so the weld is taken as sound and fully fused."


def section_of(
    top: Side | None, bottom: Side | None, thickness: float, run_on: float, load: Load
) -> ScannedSection:
    """Draw the plate between two faces, and on for `run_on` mm. A missing face is flat."""
    flat = Side((), (thickness / 2,) * 2)
    sides = top or flat, bottom or flat
    ends = [(x.arcs[0].start.real, x.arcs[-1].stop.real) for x in sides if x.arcs]
    left, right = min(x for x, _ in ends) - run_on, max(x for _, x in ends) + run_on
    upper, lower = (_extended(side, left, right, run_on / 2) for side in sides)
    if len(upper + lower) > MOST_ARCS:
        raise InputError(
            f"the scan is so long or so rough that it needs {len(upper + lower)} arcs; the "
            f"limit is {MOST_ARCS}. Cut it down to the weld and some plate on each side"
        )
    upper = [edge.part(1, 0) for edge in reversed(upper)]
    lower = [Edge(x.start.conjugate(), x.stop.conjugate(), -x.sweep) for x in lower]
    _refuse_crossings(upper, lower)
    edges = [
        *upper,
        Edge(upper[-1].stop, lower[0].start),
        *lower,
        Edge(lower[-1].stop, upper[0].start),
    ]

    walls, centres = (np.add(sides[0].levels, x * np.array(sides[1].levels)) for x in (1, -1))
    axis = float(centres.mean() / 2)  # the force acts midway between the two plates' axes
    pulled = replace(load, bending=load.bending + 6 * axis * load.membrane / thickness)
    account = sides[0].account.plus(*sides[1].account.notes, *sides[1].account.warnings)
    if (offset := abs(centres[1] - centres[0]) / 2) > _OFFSET * thickness:
        note = f"The scanned plates are offset by {offset:.2g} mm, which is in the stress."
        account = account.plus(note)
    return ScannedSection(
        outline=loop_of(edges),
        faces=(*[0] * len(upper), 1, *[2] * len(lower), 3),
        sites=sides[0].sites + sides[1].sites,
        ends=tuple(
            EndStress.on_plate(pulled, x, float(wall), float(centre) / 2, thickness)
            for x, wall, centre in zip((left, right), walls, centres, strict=True)
        ),
        account=account.plus(_NO_ROOT, *_about_walls(walls.tolist(), thickness)),
    )


def _extended(side: Side, left: float, right: float, blend: float) -> list[Edge]:
    """Extend a face's edges from x = `left` to `right`. They level out `blend` mm past the scan."""
    start, stop = complex(left, side.levels[0]), complex(right, side.levels[1])
    if not side.arcs:
        return [Edge(start, stop)]
    first, last = side.arcs[0].start, side.arcs[-1].stop
    before, after = complex(first.real - blend, start.imag), complex(last.real + blend, stop.imag)
    return [
        Edge(start, before),
        Edge(before, first),
        *side.arcs,
        Edge(last, after),
        Edge(after, stop),
    ]


def _refuse_crossings(upper: list[Edge], lower: list[Edge]) -> None:
    starts = np.array([edge.start for edge in upper + lower])
    chords = np.array([edge.stop for edge in upper + lower]) - starts
    for one in range(len(starts) - 2):
        # Where each later chord's ends lie, if this one runs from 0 to 1.
        first = (starts[one + 2 :] - starts[one]) / chords[one]
        last = first + chords[one + 2 :] / chords[one]
        for other in np.flatnonzero(first.imag * last.imag < 0):
            share = (first[other].conjugate() * last[other]).imag / (
                last[other] - first[other]
            ).imag
            if 0 <= share <= 1:
                names = [
                    "joint.top" if k < len(upper) else "joint.bottom"
                    for k in (one, one + 2 + other)
                ]
                same, where = names[0] == names[1], listed([starts[one] + share * chords[one]])
                raise InputError(
                    f"{names[0]} crosses itself at {where}. List the points in order along it"
                    if same
                    else f"the scan crosses the plate's other side at {where}. Check "
                    "joint.thickness, and that y is from the plate's mid-plane"
                )


def _about_walls(walls: list[float], thickness: float) -> Iterator[Message]:
    if max(abs(wall / thickness - 1) for wall in walls) > _OTHER_THICKNESS:
        yield Message(
            "scan-thickness",
            f"By the scan, the plates are {walls[0]:.3g} and {walls[1]:.3g} mm thick. The nominal "
            f"stresses are those of joint.thickness, {thickness:g} mm. If the plates are offset, "
            "scan both faces.",
        )

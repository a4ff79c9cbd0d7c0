"""The parts and the welds of a shell model, as a result describes those of a CAD model."""

from typing import Any

import numpy as np

from gradsolve.geometry.cad.parts import Assembly, Part
from gradsolve.mesh.mesh import NONE
from gradsolve.shells.welds import Welds
from gradsolve.welds.plan import Plan


def bead_of(welds: Welds, number: Any) -> Any:
    """Return the body of a weld's bead. The parts count from 1, and the beads follow them."""
    return len(welds.sheets.names) + 1 + number


def assembly_of(welds: Welds) -> Assembly:
    """Return the parts, each with the name of its set, and then the beads."""
    names = ["" if label == NONE else welds.set_names[label] for label in welds.sheets.names]
    parts = (Part(number, name) for number, name in enumerate(names, start=1))
    beads = (Part(bead_of(welds, k), f"weld {k + 1}", True) for k in range(len(welds.each)))
    return Assembly((*parts, *beads))


def plans_of(welds: Welds) -> dict[int, Plan]:
    """Return the plan of each weld, by its bead."""
    plans = {}
    for number, (weld, rows) in enumerate(zip(welds.each, welds.rows, strict=True)):
        is_hollow = (welds.seams.angles[rows, 1:2] < np.pi) == [True, False]
        has_fillet = weld.is_tee or (weld.needs_leg and (is_hollow & welds.sides[rows]).any())
        has_cap = not weld.is_tee
        plans[bead_of(welds, number)] = Plan(
            bodies=tuple(sorted(part + 1 for part in weld.parts)),
            type=" and ".join(["fillet"] * bool(has_fillet) + ["butt"] * has_cap),
            leg=weld.leg if has_fillet else None,
            cap_width=round(weld.cap[0], 3) if has_cap else None,
            cap_height=round(weld.cap[1], 3) if has_cap else None,
            length=round(float(welds.seams.lengths[rows] @ welds.sides[rows].sum(axis=1)), 1),
            position=tuple((welds.seams.middles[rows[len(rows) // 2]].round(1) + 0.0).tolist()),
        )
    return plans

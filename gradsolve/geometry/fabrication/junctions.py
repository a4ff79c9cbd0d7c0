"""Finish the runs that a third part stops: each goes on in another weld, or into that part."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gradsolve.geometry.fabrication.bodies import Body
from gradsolve.geometry.fabrication.runs import Rib, Run, is_kink

_REACH = 3.5  # legs, over which an end may go on
_OVERSHOOT = 0.6  # mm, by which it then reaches into the part that stops it


def finished(runs: Sequence[Run], bodies: Sequence[Body]) -> list[Run]:
    """Return the runs of all welds, with their blocked ends carried on.

    Where two parts are flush and a third stands on both, its two welds become one.
    """
    ends = {
        (row, end): run.ribs[-1] if end else run.ribs[0].turned()
        for row, run in enumerate(runs)
        for end in (0, 1)
        if run.blocked[end]
    }
    added: dict[tuple[int, int], list[Rib]] = {}
    keys, roots = list(ends), np.reshape([rib.root for rib in ends.values()], (-1, 3))
    gaps = np.linalg.norm(roots[:, None] - roots, axis=2)
    reaches = np.array([_REACH * rib.station.section.size.leg for rib in ends.values()])
    for a, b in sorted(np.argwhere(np.triu(gaps < reaches, 1)).tolist(), key=lambda x: gaps[*x]):
        one, other = ends[keys[a]], ends[keys[b]].turned()
        if keys[a] not in added and keys[b] not in added and _goes_on(one, other):
            added[keys[a]], added[keys[b]] = [other], []
    for key in ends.keys() - added.keys():
        added[key] = [ends[key].moved(_into_third_part(ends[key], bodies))]
    return [
        replace(
            run,
            ribs=(*map(Rib.turned, added.get((row, 0), ())), *run.ribs, *added.get((row, 1), ())),
        )
        for row, run in enumerate(runs)
    ]


def _goes_on(one: Rib, other: Rib) -> bool:
    """Return whether a weld that ends at one rib can go on from another, along the same part."""
    shared = any(a is b for a, b in zip(one.parts, other.parts, strict=True))
    return bool(
        shared
        and one.tangent @ other.tangent > -0.2
        and one.outward @ other.outward > 0
        and not is_kink(one, other)
    )


def _into_third_part(rib: Rib, bodies: Sequence[Body]) -> float:
    """Return how far a rib must go on, mm, until the part that stops it hides it."""
    reach = _REACH * rib.station.section.size.leg
    starts = np.vstack([rib.outline.face[[1, len(rib.outline.face) // 2, -2]], rib.root])
    found, ways = np.full(len(starts), math.inf), np.tile(rib.tangent, (len(starts), 1))
    for body in (x for x in bodies if x not in rib.parts and x.is_near(starts, reach)):
        found = np.minimum(found, np.where(body.holds(starts), 0, body.rays(starts, ways, reach)))
    return _OVERSHOOT + float(found[found < reach].max(initial=0))

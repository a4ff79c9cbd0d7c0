"""Follow a smooth profile with as few arcs as its stress needs: short at toes, long elsewhere."""

import math
from collections.abc import Sequence

import numpy as np

from gradsolve.case.edges import Edge
from gradsolve.scans.averaging import Curve
from gradsolve.scans.toes import Hollow

_CLOSEST, _LOOSEST = 0.01, 0.06  # of c: by how much an arc may stray, at a site and far from any
_FAR = 12.0  # c
_AT_SITES, _GROWTH = 1.5, 0.7  # c: the longest arc there; and its growth with the distance
_LONGEST_SWEEP = math.radians(24)


def arcs_along(curve: Curve, hollows: Sequence[Hollow], length: float) -> list[Edge]:
    """Fit arcs from end to end of a profile, whose sites are the `hollows`. `length` is c, mm."""
    points, along = curve.points, curve.distances
    away = np.full(len(points), np.inf if hollows else _FAR * length / 4)
    for hollow in hollows:
        away = np.minimum(away, np.maximum(along[hollow.first] - along, along - along[hollow.last]))
    away = np.maximum(away, 0)
    allowed = (
        length * np.interp(away, [0, _FAR * length], [_CLOSEST, _LOOSEST]) + 2 * curve.roughness
    )
    longest = _AT_SITES * length + _GROWTH * away

    arcs, waiting = [], [(0, len(points) - 1)]
    while waiting:
        first, last = waiting.pop()
        own, chord = slice(first, last + 1), complex(points[last] - points[first])
        local = (points[own] - points[first]) / (chord or 1)
        shares = np.clip(local.real, 0, 1)
        bow = 4 * shares * (1 - shares)
        rise = float(bow @ local.imag / (bow @ bow or 1))
        strays = np.abs(local - shares - 1j * rise * bow) * abs(chord or 1) / allowed[own]
        sweep = -4 * math.atan(2 * rise)
        fits = strays.max() < 1 and abs(sweep) < _LONGEST_SWEEP
        if last - first < 2 or (fits and abs(chord) < longest[own].min()):
            arcs.append(Edge(complex(points[first]), complex(points[last]), sweep))
        else:
            middle = (first + last) // 2
            waiting += [(middle, last), (first, middle)]
    return arcs

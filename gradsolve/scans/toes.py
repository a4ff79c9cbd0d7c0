"""Find the toes and the grooves of a smooth profile, and measure them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gradsolve.case.edges import point_of
from gradsolve.scans.averaging import Curve
from gradsolve.scans.levelling import weld_span
from gradsolve.welds.sites import RoundedToe

_FLATTEST = 0.02  # 1/mm: the least curvature that counts as concave
_LEAST_TURN = math.radians(10)  # of any site but the two toes on the plates
_ANGLE_NOISE = math.radians(0.5)
_UNBLURRING = 3.5  # an arc's span and the smoothing's add up about as this power of each
_MOST_OTHERS = 4  # such sites, on one side
_NEAR_EDGE = 1.5  # mm: from a toe's hollow to where the weld stands clear of the plate
_PLATE = (0.5, 4.0)  # mm beyond a hollow: the stretch that its depth is measured from


@dataclass(frozen=True)
class Hollow:
    """A concave stretch of a profile, by the numbers of its points."""

    first: int
    last: int
    turn: float  # radians


def sites_of(curve: Curve, side: int, length: float) -> list[tuple[Hollow, RoundedToe]]:
    """Return the sites of a profile that runs towards +x, with the material below it.

    `side` is the sign of y on the face that it belongs to, and `length` is c, mm.
    """
    hollows, span = list(_hollows(curve, length)), weld_span(curve)
    along = curve.distances
    found, name = {}, "+y" if side > 0 else "-y"
    for edge, way in zip(span or (), (-1, 1), strict=False):
        ends = ((x, along[x.first] - along[edge], along[edge] - along[x.last]) for x in hollows)
        near = [x for x, before, after in ends if max(before, after) < _NEAR_EDGE]
        if near:
            hollows.remove(toe := max(near, key=lambda hollow: hollow.turn))
            found[toe] = f"toe {'+' if way > 0 else '-'}x {name}", "toe", way
    others = sorted((x for x in hollows if x.turn > _LEAST_TURN), key=lambda x: -x.turn)
    for number, hollow in enumerate(sorted(others[:_MOST_OTHERS], key=lambda x: x.first), start=1):
        on_weld = span and span[0] < hollow.first < span[1]
        part, kind = ("inner toe", "toe") if on_weld else ("groove", "notch")
        found[hollow] = f"{part} {number} {name}", kind, 0

    def site(hollow: Hollow, name: str, kind: str, way: int) -> RoundedToe:
        own = slice(hollow.first, hollow.last + 1)
        arc = curve.points[own].real + 1j * side * curve.points[own].imag
        middle, radius = _middle_and_radius(curve, hollow)
        flank = (
            -way * curve.directions(max(length / 2, _quiet(curve, _ANGLE_NOISE)))[own]
            if way
            else np.array([hollow.turn])
        )
        return RoundedToe(
            name,
            kind,
            point_of(complex(arc[middle])),
            side=(way, side),
            radius=float(f"{radius:.3g}"),
            angle=round(math.degrees(flank.max()), 1),
            undercut=round(_depth(curve, hollow, way), 3) if way or kind == "notch" else 0.0,
            arc=tuple(map(point_of, arc.tolist())),
        )

    return [(hollow, site(hollow, *found[hollow])) for hollow in found]


def _hollows(curve: Curve, length: float) -> Iterator[Hollow]:
    # Over this width, the noise in the curvature is no more than the least that counts.
    quiet = (3 * curve.density / (8 * math.sqrt(math.pi) * _FLATTEST**2)) ** 0.2
    directions = curve.directions(max(0.75 * length, quiet))
    concave = np.gradient(directions) > _FLATTEST * curve.spacing
    for first, stop in np.flatnonzero(np.diff(concave, prepend=False, append=False)).reshape(-1, 2):
        if stop - first > 2:
            yield Hollow(int(first), int(stop - 1), float(directions[stop - 1] - directions[first]))


def _quiet(curve: Curve, angle: float) -> float:
    """Return the width to smooth over, mm, that leaves so much noise in the direction, radians."""
    return float(
        max((curve.density / (4 * math.sqrt(math.pi) * angle**2)) ** (1 / 3), curve.spacing)
    )


def _middle_and_radius(curve: Curve, hollow: Hollow) -> tuple[int, float]:
    """Return the point where a hollow has half turned, and its radius over the middle half."""
    own, width = slice(hollow.first, hollow.last + 1), _quiet(curve, hollow.turn / 30)
    directions, steps = curve.directions(width)[own], np.gradient(curve.distances)[own]
    low, high = directions.min(), directions.max()
    order = directions.argsort()  # so that noise cannot make the turn go back
    quarters = low + (high - low) * np.array([0.25, 0.75])
    (span,) = np.diff(np.interp(quarters, directions[order], steps[order].cumsum()))
    blur = 1.35 * math.hypot(width, curve.width)  # the span that smoothing gives a sharp corner
    span = max(span**_UNBLURRING - blur**_UNBLURRING, 0) ** (1 / _UNBLURRING)
    return int((directions < (low + high) / 2).sum()), float(2 * span / (high - low or 1))


def _depth(curve: Curve, hollow: Hollow, way: int) -> float:
    """Return how far a hollow lies below the plate on one `way` from it, or for 0 on both, mm."""
    along, points = curve.distances, curve.points
    beyond = np.maximum(
        (along - along[hollow.last]) * (way >= 0), (along[hollow.first] - along) * (way <= 0)
    )
    plate = points[(beyond > _PLATE[0]) & (beyond < _PLATE[1])]
    if not len(plate):
        plate = points[[0, -1]] if not way else points[[0 if way < 0 else -1]]
    lowest = points[hollow.first : hollow.last + 1].imag.min()
    return max(float(np.median(plate.imag) - lowest), 0.0)

"""One scanned face of a plate, from its points to its arcs and its sites."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from gradsolve.arrays import Complexes
from gradsolve.case.account import Account
from gradsolve.case.edges import Edge
from gradsolve.errors import InputError
from gradsolve.messages import Message, Remark
from gradsolve.scans.arcs import arcs_along
from gradsolve.scans.averaging import Curve, averaged
from gradsolve.scans.cleaning import Cleaned, cleaned, extent, listed
from gradsolve.scans.levelling import Run, heights, levelled, rightwards, runs, weld_span
from gradsolve.scans.toes import sites_of
from gradsolve.welds.sites import RoundedToe

_WALL = math.sin(math.radians(70))  # an attachment's is at least so steep
_OFF_FACE, _ON_FACE = 0.25, 0.0025  # of the thickness: a plate is refused; or is at its place
_STEEPEST, _NOISY = 0.1, 0.125  # the slope of a plate; and the noise, over c
_TILT = math.radians(0.25)
_LONG_GAP, _GAP_AT_TOE = 10.0, 1.0  # c
_WIDTHS = (1.0, 1e4)  # mm


@dataclass(frozen=True)
class Side:
    """A face as if it were the upper one, from −x to +x. Only its sites are where they belong."""

    arcs: tuple[Edge, ...]
    levels: tuple[float, ...]  # at which its two plates run on, mm
    sites: tuple[RoundedToe, ...] = ()
    account: Account = field(default_factory=Account)


def scanned_side(
    points: Complexes,
    name: str,
    side: int,
    *,
    thickness: float,
    attachment: float | None,
    level: bool,
    length: float,
) -> Side:
    """Make the face whose y has the sign `side`, from the points that messages call `name`.

    The keywords are the keys of the scanned joint, and the material length c, all in mm.
    """
    scan = cleaned(points, name, length)
    if not _WIDTHS[0] < (width := extent(scan.points)) < _WIDTHS[1]:
        raise InputError(f"{name} is {width:.3g} mm across. Check its unit, or name it as in x [m]")
    curve, face = averaged(scan, length), thickness / 2
    curve = rightwards(replace(curve, points=curve.points if side > 0 else curve.points.conj()))
    at_toes, remarks = _gaps_in(scan, curve, side, length), list[Remark]()
    if level:
        curve, tilt, inverted = levelled(curve, face)
        remarks.append(
            f"{name} is levelled: turned by {abs(math.degrees(tilt)):.2f}°, with its plate put at "
            f"y = {side * face:g} mm and the middle of its weld at x = 0."
        )
        if inverted:
            text = (
                f"{name} is turned over, so that its weld stands out of the plate. If it really "
                "is a hollow, the life is too long: level the scan yourself, and set "
                "joint.level = false."
            )
            remarks.append(Message("scan-turned-over", text))
    if wall := _wall(curve, face):
        curve = _completed(curve, wall, attachment or thickness)
        assumed = "" if attachment else ", as the plate is. joint.attachment_thickness changes that"
        remarks.append(
            f"{name} ends on the wall of an attachment. Its other weld is taken to be the same, "
            f"and its thickness to be {attachment or thickness:g} mm{assumed}."
        )
    elif attachment:
        remarks.append(
            f"joint.attachment_thickness has no effect on {name}, which ends on no wall."
        )
    if level:
        middle = curve.points[list(weld_span(curve) or (0, -1))].real.mean()
        curve = replace(curve, points=curve.points - middle)
    plates = runs(curve)
    pairs = zip(plates, heights(plates), strict=True)
    levels = tuple(_level(*pair, name, side, thickness, level) for pair in pairs)
    found = sites_of(curve, side, length)
    remarks += [*_about_points(name, scan, at_toes, length), *_about_slopes(name, plates, level)]
    return Side(
        tuple(arcs_along(curve, [hollow for hollow, _ in found], length)),
        levels,
        tuple(site for _, site in found),
        scan.account.plus(*remarks),
    )


def _wall(curve: Curve, face: float) -> int:
    """Return −1 or 1 if the profile's start or its end climbs an attachment's wall, or else 0."""
    for way in (-1, 1):
        points = curve.points[::way]
        last = points[-1] - points[-min(len(points), 1 + math.ceil(0.5 / curve.spacing))]
        if last.imag > _WALL * abs(last) and points[-1].imag > max(face, points[0].imag) + 1:
            return way
    return 0


def _completed(curve: Curve, way: int, thickness: float) -> Curve:
    """Return the profile with the rest of its attachment, and then its own mirror image."""
    points = curve.points[::way]
    steps = np.arange(1, math.ceil(3 * thickness / curve.spacing) + 1) * curve.spacing
    points = np.append(points, points[-1] + 1j * steps)
    points = np.append(points, points[-1] + way * steps[steps < (thickness - curve.spacing) / 2])
    mirror = 2 * curve.points[::way][-1].real + way * thickness
    return replace(curve, points=np.append(points, mirror - points[::-1].conj())[::way])


def _level(plate: Run, height: float, name: str, side: int, thickness: float, level: bool) -> float:
    """Return the y, as if on the upper face, at which a plate runs on."""
    off = height - thickness / 2
    if abs(off) > _OFF_FACE * thickness or abs(plate.direction.imag) > _STEEPEST:
        end = plate.points[0] if side > 0 else plate.points[0].conjugate()
        cure = "" if level else ". If it is in the scanner's own frame, set joint.level = true"
        raise InputError(
            f"{name} must end on 2 mm of flat plate near y = {side * thickness / 2:g} mm, or on "
            f"an attachment's wall. It ends at {listed([end])}{cure}"
        )
    return height if abs(off) > _ON_FACE * thickness else thickness / 2


def _gaps_in(scan: Cleaned, curve: Curve, side: int, length: float) -> Complexes:
    """Find where a drop-out could hide a notch: it is long, or the profile is concave across it."""
    starts, stops = scan.drop_outs
    directions, found = curve.directions(length), list[complex]()
    for start, stop in zip(starts.tolist(), stops.tolist(), strict=True):
        is_wall = abs((stop - start).imag) > max(_WALL * abs(stop - start), _LONG_GAP * length)
        if abs(stop - start) > _GAP_AT_TOE * length and not is_wall and len(found) < 100:
            ends = [x if side > 0 else x.conjugate() for x in (start, stop)]
            first, last = sorted(np.abs(curve.points - end).argmin() for end in ends)
            reach = math.ceil(3 * length / curve.spacing)
            around = directions[max(first - reach, 0) : last + reach]
            concave = (around - np.minimum.accumulate(around)).max() > math.radians(10)
            if concave or abs((stop - start).real) > _LONG_GAP * length:
                found.append((start + stop) / 2)
    return np.array(found, dtype=complex)


def _about_points(name: str, scan: Cleaned, gaps: Complexes, length: float) -> Iterator[Remark]:
    starts, stops = scan.drop_outs
    if len(starts):
        yield (
            f"Straight lines bridge the drop-outs of {name}, of up to "
            f"{np.abs(stops - starts).max():.2g} mm, at {listed((starts + stops) / 2)}."
        )
    if scan.noise > _NOISY * length:
        yield Message(
            "scan-noise",
            f"The noise of {name} is about {1000 * scan.noise:.0f} µm. That hides a toe's finer "
            "shape, so the peak may be a few per cent too low.",
        )
    if scan.step > 1.5 * length:
        yield Message(
            "scan-spacing",
            f"The points of {name} are {scan.step:.2g} mm apart, which is more than c. They can "
            "miss an undercut, and make a toe seem blunter than it is.",
        )
    elif len(gaps):
        yield Message(
            "scan-gap",
            f"{name} has no points over a long stretch, or at a toe, round {listed(gaps)}. An "
            "undercut or a sharp toe there would be missed, and the life too long.",
        )


def _about_slopes(name: str, plates: Sequence[Run], level: bool) -> Iterator[Message]:
    first, last = (plate.slope() for plate in plates)
    if abs(last - first) > 2 * _TILT:
        yield Message(
            "scan-plate-angle",
            f"The plates of {name} meet at {abs(math.degrees(last - first)):.1f}°. The bending "
            "from that angular misalignment depends on how the joint is held, and is not all in "
            "the life: add it as load.bending.",
        )
    if abs(first + last) > 2 * _TILT and first * last > 0 and not level:
        yield Message(
            "scan-tilted",
            f"{name} is tilted by {abs(math.degrees(first + last)) / 2:.1f}°, and is taken as it "
            "is. If the scanner was, set joint.level = true.",
        )

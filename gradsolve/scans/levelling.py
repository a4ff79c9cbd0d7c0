"""Find the plates at the ends of a profile, and put a scan into their frame."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gradsolve.arrays import Complexes, Floats
from gradsolve.scans.averaging import Curve

_FIRST, _OFF_LINE = 1.5, 0.15  # mm: the length that is first taken as straight; and what ends it
_NOISES = 5  # standard deviations of the noise, if that is more, end a straight stretch too
_STRETCHES = 8  # of a plate, whose means show its waviness
_LEAST_RISE = 0.04  # mm: a plate's waviness explains less
_CORNER = math.radians(45)  # between the two ends, if one is an attachment's wall
_LOWEST_WELD = 0.1  # mm


@dataclass(frozen=True, eq=False)
class Run:
    """The straight stretch at one end of a profile, from that end inwards."""

    points: Complexes

    @classmethod
    def at_start(cls, points: Complexes, spacing: float, noise: float) -> Run:
        """Find it in a profile that has so much `noise` left, as a standard deviation in mm."""
        half, widest = len(points) // 2, max(_OFF_LINE, _NOISES * noise)
        first = _FIRST * (widest / _OFF_LINE) ** 2  # its direction needs more points in noise
        run = cls(points[: int(np.clip(first / spacing, 3, max(half // 4, 3)))])
        while True:
            off = np.abs(run.offsets(points[: min(2 * len(run.points), half)])) > widest
            count = int(0.85 * off.argmax()) if off.any() else len(off)
            if count <= len(run.points):
                return run
            run = cls(points[:count])

    @property
    def centre(self) -> complex:
        return complex(self.points.mean())

    @property
    def direction(self) -> complex:
        """Return the unit vector along the run's line of best fit, inwards."""
        return _axis(self.points - self.centre, self.points[-1] - self.points[0])

    @property
    def length(self) -> float:
        return float(abs(self.points[-1] - self.points[0]))

    def offsets(self, points: Complexes) -> Floats:
        return np.asarray(((points - self.centre) / self.direction).imag)

    def slope(self, along: complex = 1) -> float:
        """Return the run's angle to a direction, radians; or 0 if its waviness explains that."""
        angle = cmath.phase((self.direction / along) ** 2) / 2
        # Noise averages out over a stretch of the plate, and waves do not.
        stretches = np.array_split(self.offsets(self.points), min(_STRETCHES, len(self.points)))
        least = max(_LEAST_RISE, 6 * float(np.std([each.mean() for each in stretches])))
        return angle if abs(angle) * self.length > least else 0.0

    @property
    def end(self) -> complex:
        """The point of its line of best fit at the end of the profile."""
        return self.foot(complex(self.points[0]))

    def foot(self, point: complex) -> complex:
        """Return the point of its line of best fit that is nearest to a point."""
        return self.centre + self.direction * ((point - self.centre) / self.direction).real


def heights(plates: Sequence[Run]) -> list[float]:
    """Return the y at which each plate runs on: at its end if either slopes, or else its mean."""
    sloping = any(plate.slope() for plate in plates)
    return [(plate.end if sloping else plate.centre).imag for plate in plates]


def runs(curve: Curve) -> tuple[Run, Run]:
    """Return the straight stretches at a profile's start and at its end."""
    first, last = (Run.at_start(curve.points[::x], curve.spacing, curve.roughness) for x in (1, -1))
    return first, last


def rightwards(curve: Curve) -> Curve:
    points = curve.points
    return replace(curve, points=points[:: 1 if points[0].real < points[-1].real else -1])


def levelled(curve: Curve, face: float) -> tuple[Curve, float, bool]:
    """Turn and move a profile so that its plates lie at y = `face`, with the weld above them.

    Returns it, the angle that it was tilted by, radians, and whether it was upside down.
    """
    first, last = runs(curve)
    plates, middle = [first, last], complex(first.points[-1] + last.points[-1]) / 2
    if abs(cmath.phase(-first.direction / last.direction)) > _CORNER:
        # The plate is the flatter of the two; or the longer, if the scanner looked at both alike.
        plates = [max(plates, key=lambda x: (abs(x.direction.real) > 0.8, x.length))]
        along = plates[0].direction
    else:
        along = last.centre - first.centre
        if first.slope(along) or last.slope(along):  # then the plates are offset, or kinked
            # The plates' ends may differ in height only by the step between them at the weld.
            along = last.end - last.foot(middle) + first.foot(middle) - first.end
    tilt = cmath.phase(along**2) / 2
    turn = cmath.rect(1, -tilt)
    # Kinked plates are put in place where they meet, which is the same point for both faces.
    sloping = any(plate.slope(along) for plate in plates)
    anchors = [plate.foot(middle) if sloping else plate.centre for plate in plates]
    points = (curve.points - np.mean(anchors)) * turn
    inverted = bool(-points.imag.min() > max(points.imag.max(), _LOWEST_WELD))
    points = (points.conj() if inverted else points) + 1j * face
    return rightwards(replace(curve, points=points)), tilt, inverted


def weld_span(curve: Curve) -> tuple[int, int] | None:
    """Return the first and the last point of the weld: of all that stands clear of the plates."""
    first, last = runs(curve)
    top = int(curve.points.imag.argmax())
    heights = np.append(-first.offsets(curve.points[:top]), last.offsets(curve.points[top:])) * -1
    if (highest := heights[max(top - 1, 0) : top + 1].min()) < _LOWEST_WELD:
        return None
    low = np.flatnonzero(heights < min(0.15 * highest, 0.3))
    return int(low[low < top].max(initial=0)), int(low[low > top].min(initial=len(heights) - 1))


def _axis(arms: Complexes, roughly: complex) -> complex:
    """Return the direction in which some vectors spread most, to the side of `roughly`."""
    axis = cmath.rect(1, cmath.phase(complex((arms**2).sum())) / 2)
    return axis if (axis * roughly.conjugate()).real >= 0 else -axis

"""Average the noise out of a profile, over a length that is much shorter than c."""

import math
from dataclasses import dataclass

import numpy as np

from gradsolve.arrays import Complexes, Floats
from gradsolve.scans.cleaning import Cleaned

_SAMPLES, _MOST_SAMPLES = 12, 400_000  # in a length c; and in all
_NARROWEST, _WIDEST = 1 / 8, 1 / 4  # of c: the Gaussian's standard deviation
_ROUGHNESS = 0.008  # of c: the noise that may be left


@dataclass(frozen=True, eq=False)
class Curve:
    """A smooth profile, by points at about equal distances."""

    points: Complexes
    spacing: float  # mm
    density: float  # of the noise: its variance times the distance between measured points, mm³
    width: float  # of the Gaussian that has smoothed it, mm

    @property
    def roughness(self) -> float:
        """The standard deviation of the noise that is left, mm."""
        return math.sqrt(self.density / (2 * math.sqrt(math.pi) * self.width))

    @property
    def distances(self) -> Floats:
        """Of each point from the first, along the curve, mm."""
        return _distances(self.points)

    def directions(self, width: float) -> Floats:
        """Return the tangent's angle at each point, radians, once smoothed over `width` mm more."""
        tangents = np.gradient(smoothed(self.points, width / self.spacing))
        return np.unwrap(np.angle(tangents))


def averaged(scan: Cleaned, length: float) -> Curve:
    """Return the smooth curve through a scan. `length` is the material length c, mm."""
    points = _clustered(scan.points, max(length / _SAMPLES, 4 * scan.noise))
    along = _distances(points)
    count = int(np.clip(along[-1] * _SAMPLES / length, 50, _MOST_SAMPLES))
    even = np.interp(np.linspace(0, along[-1], count + 1), along, points)
    density = scan.noise**2 * along[-1] / len(scan.points)
    enough = density / (2 * math.sqrt(math.pi) * (_ROUGHNESS * length) ** 2)
    width, spacing = min(max(enough, _NARROWEST * length), _WIDEST * length), along[-1] / count
    return Curve(smoothed(even, width / spacing), spacing, density, width)


def smoothed(points: Complexes, width: float) -> Complexes:
    """Take a Gaussian mean over `width` points. Straight ends stay straight, and where they are."""
    half = min(math.ceil(4 * width), len(points) - 1)
    weights = np.exp(-((np.arange(-half, half + 1) / width) ** 2) / 2)
    padded = np.pad(points, half, "reflect", reflect_type="odd")
    return np.convolve(padded, weights / weights.sum(), "valid")


def _distances(points: Complexes) -> Floats:
    return np.append(0, np.abs(np.diff(points)).cumsum())


def _clustered(points: Complexes, size: float) -> Complexes:
    """Return the mean of each run of points that stays within `size` mm of that mean.

    Points that are closer together than their noise would zigzag, and seem a far longer path.
    """
    means, total, count = [], points[0].item(), 1
    for point in points[1:].tolist():
        if abs(point - total / count) > size:
            means.append(total / count)
            total, count = 0, 0
        total, count = total + point, count + 1
    return np.array([*means, total / count]) if means else points[[0, -1]]

"""The properties of a group's section."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass

from gradsolve.weld_group.group import Run


@dataclass(frozen=True)
class Section:
    """A group's area and its second moments about the centroid, mm⁴. The default throat is 1 mm."""

    length: float  # mm
    area: float
    centroid: tuple[float, float]
    i_xx: float  # ∫ y² a ds
    i_yy: float
    i_xy: float  # ∫ x y a ds
    polar: float
    i_1: float
    i_2: float
    principal_angle: float  # degrees from x to the axis of i_1, the larger


def section_of(runs: Sequence[Run]) -> Section:
    def total(origin: complex) -> list[complex]:
        parts = ([(run.throat or 1) * each for each in run.path.moments(origin)] for run in runs)
        return [sum(column) for column in zip(*parts, strict=True)]

    area, near = sum((run.throat or 1) * run.path.length for run in runs), runs[0].path.point(0)
    centroid = near + total(near)[0] / area
    _, whole, square = total(centroid)
    polar, half = whole.real, abs(square) / 2
    angle = math.degrees(cmath.phase(-square)) / 2 if half > 1e-12 * polar else 0.0
    return Section(
        length=sum(run.path.length for run in runs),
        area=area,
        centroid=(centroid.real, centroid.imag),
        i_xx=(polar - square.real) / 2,
        i_yy=(polar + square.real) / 2,
        i_xy=square.imag / 2,
        polar=polar,
        i_1=polar / 2 + half,
        i_2=max(polar / 2 - half, 0.0),
        principal_angle=angle,
    )

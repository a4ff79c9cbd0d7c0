"""What the plane joints share: plates that run on, their end loads, and the names of sites."""

from collections.abc import Iterable

from gradsolve.case.shape import Loop, Point
from gradsolve.joints.fillet import SAME
from gradsolve.welds.sites import NamedSite


def run_on(thickness: float, length: float) -> float:
    """Return how far a plate goes on past a weld, so that its end changes σ_eff by less than 10⁻⁵.

    An end's disturbance of the stress decays as exp(−4.2 x/t), and of the smoothing as exp(−x/c).
    """
    return max(3 * thickness, 8 * length)


def site(part: str, kind: str, point: Point, x: int = 0, y: int = 0, face: int = 0) -> NamedSite:
    """Make a site that is named for its part and its sides, as "plate toe +x -y" is.

    `face` is the sign of y on its plate, for a site whose name leaves that out.
    """
    sides = [f"{'+' if sign > 0 else '-'}{axis}" for sign, axis in ((x, "x"), (y, "y")) if sign]
    return NamedSite(
        " ".join([part, kind, *sides]).strip(), kind, point, part=part, side=(x, y or face)
    )


def mirrored(points: Iterable[Point], x: int = 1, y: int = 1) -> list[Point]:
    """Mirror a path, and reverse it if that keeps the material on its left."""
    path: list[Point] = [(x * px, y * py) for px, py in points]
    return path[:: x * y]


def polygon(points: list[Point]) -> Loop:
    """Return the loop through the points, less those that repeat the one before."""
    before = points[-1:] + points[:-1]
    pairs = zip(points, before, strict=True)
    return Loop(tuple(p for p, q in pairs if max(abs(p[0] - q[0]), abs(p[1] - q[1])) > SAME))

"""A loaded plate whose end is fillet-welded to a cross plate."""

from dataclasses import dataclass
from typing import Any

from gradsolve.case.joint import Nominal
from gradsolve.case.load import Load
from gradsolve.case.shape import Point
from gradsolve.joints.fillet import FilletWelded, PlaneFilletWelded, unfused
from gradsolve.joints.plates import run_on, site
from gradsolve.welds.sites import NamedSite


class LoadCarrying(PlaneFilletWelded):
    """A plane joint whose main plate passes its load to a cross plate, through two fillets."""

    _row = "a load-carrying weld", "8.5, detail 1", "cross_thickness"

    def stress_in_throat(self, site: NamedSite, load: Load, points: Any) -> Nominal:
        return self._in_two_welds(
            site, load, self._thickness_at(site) or self.thickness, self._throat_at_end
        )


@dataclass(frozen=True)
class LoadedPlate:
    """The plate on one side of the cross plate, with its two welds."""

    weld: FilletWelded
    side: int  # the sign of x
    face: float  # |x| of the cross plate's face
    centre: float  # y of the plate's axis
    thickness: float
    length: float  # c

    @property
    def end(self) -> float:
        return self.side * (self.face + self.weld.weld_leg + run_on(self.thickness, self.length))

    @property
    def reach(self) -> float:
        """How far the welds reach along the cross plate."""
        return abs(self.centre) + self.thickness / 2 + self.weld.weld_height

    def path(self, cross_end: float) -> list[Point]:
        """Return this side of the outline, anticlockwise."""
        lower, upper = (
            [(self.side * self.face, y * cross_end), *self._toes(y), (self.end, self._surface(y))]
            for y in (-1, 1)
        )
        return (lower + upper[::-1])[:: self.side]

    def slits(self) -> tuple[tuple[Point, ...], ...]:
        half = unfused(self.weld.penetration, self.thickness / 2)
        tips = tuple((self.side * self.face, self.centre + y * half) for y in (1, -1))
        return (tips,) if half else ()

    def sites(self, named_side: int) -> list[NamedSite]:
        sites = []
        for row, y in enumerate((1, -1)):
            on_cross, on_plate = self._toes(y)
            sites.append(site("plate", "toe", on_plate, named_side, y))
            sites.append(site("cross plate", "toe", on_cross, named_side, y))
            sites += [site("", "root", tips[row], named_side, y) for tips in self.slits()]
        return sites

    def _surface(self, y: int) -> float:
        return self.centre + y * self.thickness / 2

    def _toes(self, y: int) -> tuple[Point, Point]:
        on_cross = (self.side * self.face, self._surface(y) + y * self.weld.weld_height)
        return on_cross, (self.side * (self.face + self.weld.weld_leg), self._surface(y))

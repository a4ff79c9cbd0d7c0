"""A splice with two cover plates."""

from typing import Any

from gradsolve.case.joint import Nominal
from gradsolve.case.load import Load
from gradsolve.case.shape import Dimension, EndStress, Loop, Point, Section
from gradsolve.joints.fillet import PlaneFilletWelded, unfused
from gradsolve.joints.plane.as_welded import as_welded
from gradsolve.joints.plates import mirrored, polygon, run_on, site
from gradsolve.keys.record import key
from gradsolve.keys.rules import LENGTH, length_or_zero
from gradsolve.welds.sites import NamedSite

_QUADRANTS = ((1, 1), (-1, 1), (-1, -1), (1, -1))


class DoubleLap(PlaneFilletWelded):
    """Two plates in line, spliced by two covers that are welded at their ends.

    Examples
    --------
    >>> joint = gs.DoubleLap(thickness=16, cover_thickness=10, overlap=60, gap=2, weld_leg=8)
    >>> peak = gs.assess(joint, gs.Load(membrane=40)).peak
    >>> peak.kind, round(peak.effective_stress_range)
    ('root', 224)
    """

    type = "double_lap"
    _row = "an overlapped plate", "8.5, detail 4", "overlap"
    example = {
        "joint": {"thickness": 16, "cover_thickness": 10, "overlap": 60, "gap": 2, "weld_leg": 8},
        "load": {"membrane": 40},
    }

    thickness: float = key(LENGTH, "the thickness of both main plates, mm")
    cover_thickness: float = key(LENGTH, "the thickness of each cover, mm")
    overlap: float = key(LENGTH, "how far a cover reaches onto each plate, mm")
    gap: float = key(length_or_zero, "between the plates' ends, mm", default=0.0)

    def _check(self) -> None:
        self._check_weld(self.overlap, self.cover_thickness, "cover_thickness")

    def stress_in_throat(self, site: NamedSite, load: Load, points: Any) -> Nominal:
        lever = self.thickness + self.cover_thickness
        return self._in_two_welds(site, load, lever, self._throat_beside(self.overlap))

    def dimensions(self) -> list[Dimension]:
        face, gap = self.thickness / 2, self.gap / 2
        edge, back = gap + self.overlap, face + self.cover_thickness
        toe = edge + self.weld_leg
        return [
            Dimension("thickness", (-toe - face, -face), (-toe - face, face)),
            Dimension("cover_thickness", (-edge / 2, face), (-edge / 2, back)),
            Dimension("overlap", (gap, back), (edge, back), 0.7),
            Dimension("weld_leg", (edge, -face), (toe, -face), -2),
            *([Dimension("gap", (-gap, 0), (gap, 0))] if gap else []),
        ]

    def shape(self, load: Load, length: float) -> Section:
        t, face, gap = self.thickness, self.thickness / 2, self.gap / 2
        edge, top = gap + self.overlap, face + self.weld_height
        toe, back = edge + self.weld_leg, face + self.cover_thickness
        end = toe + run_on(t, length)
        root = gap + unfused(self.penetration, self.overlap)

        quarter: list[Point] = [(end, face), (toe, face), (edge, top), (edge, back)]
        places = [("plate", "toe", toe, face), ("", "root", root, face)]
        if (edge, back) in polygon(quarter).points:
            places.append(("cover", "toe", edge, top))
        else:
            quarter.pop(2)
        slits = [((x * gap, y * face), (x * root, y * face)) for x, y in _QUADRANTS if root > gap]
        ideal = Section(
            outline=polygon([point for x, y in _QUADRANTS for point in mirrored(quarter, x, y)]),
            holes=(Loop(tuple((x * gap, y * face) for x, y in _QUADRANTS)),) if gap else (),
            slits=tuple(slits if gap else [*slits, ((0, -face), (0, face))]),
            sites=tuple(
                site(part, kind, (x * px, y * py), x if px else 0, y)
                for part, kind, px, py in places
                for x, y in _QUADRANTS
                if px or x > 0
            ),
            ends=tuple(EndStress.on_plate(load, x, t) for x in (end, -end)),
        )
        return as_welded(self, ideal, load, length)

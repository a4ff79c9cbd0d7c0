"""A continuous plate with transverse attachments that carry no load."""

from typing import ClassVar

from gradsolve.case.load import Load
from gradsolve.case.shape import Dimension, EndStress, Point, Section
from gradsolve.joints.fillet import PlaneFilletWelded, unfused
from gradsolve.joints.plane.as_welded import as_welded
from gradsolve.joints.plates import mirrored, polygon, run_on, site
from gradsolve.joints.weld_shape import Kinked
from gradsolve.keys.record import key
from gradsolve.keys.rules import LENGTH


class _TransverseAttachment(PlaneFilletWelded, Kinked):
    _faces: ClassVar[tuple[int, ...]]
    _row = "a transverse attachment", "8.4, detail 6", "attachment_thickness"
    _load_carrying = False

    attachment_thickness: float = key(LENGTH, "the thickness of the attachment, mm")

    def _check(self) -> None:
        self._check_kink()
        self._check_weld(self.attachment_thickness / 2)

    def dimensions(self) -> list[Dimension]:
        face, side = self.thickness / 2, self.attachment_thickness / 2
        toe, top = side + self.weld_leg, face + self.weld_height + self.thickness / 2
        return [
            Dimension("thickness", (-toe - 3 * face, -face), (-toe - 3 * face, face)),
            Dimension("attachment_thickness", (-side, top), (side, top)),
            Dimension("weld_leg", (side, face), (toe, face), -1),
        ]

    def shape(self, load: Load, length: float) -> Section:
        face, side = self.thickness / 2, self.attachment_thickness / 2
        toe, top = side + self.weld_leg, face + self.weld_height
        end = toe + run_on(self.thickness, length)
        tip = top + run_on(self.attachment_thickness, length)
        root = unfused(self.penetration, side)

        right: list[Point] = [(end, face), (toe, face), (side, top), (side, tip)]
        upper = right + mirrored(right, x=-1)
        lower = mirrored(upper, y=-1) if -1 in self._faces else [(-end, -face), (end, -face)]
        places = [("plate", "toe", toe, face), ("attachment", "toe", side, top)]
        if root:
            places.append(("", "root", root, face))
        symmetric = (not load.shear, -1 in self._faces and not load.bending)
        ideal = Section(
            outline=polygon(upper + lower),
            slits=tuple(((-root, y * face), (root, y * face)) for y in self._faces if root),
            sites=tuple(
                site(part, kind, (x * px, y * py), x, y if -1 in self._faces else 0)
                for part, kind, px, py in places
                for y in self._faces
                for x in (1, -1)
            ),
            ends=tuple(EndStress.on_plate(load, x, self.thickness) for x in (end, -end)),
            mirrors=tuple(axis for axis in (0, 1) if symmetric[axis]),
        )
        return as_welded(self, ideal, load, length)


class Cruciform(_TransverseAttachment):
    """A continuous plate with a transverse attachment on both faces.

    Examples
    --------
    >>> joint = gs.Cruciform(thickness=13, attachment_thickness=10, weld_leg=8)
    >>> peak = gs.assess(joint, gs.Load(membrane=100)).peak
    >>> peak.kind, round(peak.effective_stress_range)
    ('toe', 198)
    """

    type = "cruciform"
    _faces = (1, -1)
    example = {
        "joint": {"thickness": 13, "attachment_thickness": 10, "weld_leg": 8},
        "load": {"membrane": 100},
    }


class Tee(_TransverseAttachment):
    """A continuous plate with a transverse attachment on its +y face.

    Examples
    --------
    >>> joint = gs.Tee(thickness=10, attachment_thickness=10, weld_leg=7)
    >>> peak = gs.assess(joint, gs.Load(bending=100)).peak
    >>> peak.kind, round(peak.effective_stress_range)
    ('toe', 166)
    """

    type = "tee"
    _faces = (1,)
    example = {
        "joint": {"thickness": 10, "attachment_thickness": 10, "weld_leg": 7},
        "load": {"bending": 100},
    }

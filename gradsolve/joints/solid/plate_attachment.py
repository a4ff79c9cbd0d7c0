"""A loaded plate that stands on a base plate."""

from gradsolve.case.faces import Plane
from gradsolve.case.load import Load
from gradsolve.case.shape import Bar, Dimension, Profile, Solid
from gradsolve.joints.plates import run_on
from gradsolve.joints.solid.all_round import Attachment, LoadedAttachment
from gradsolve.keys.record import key
from gradsolve.keys.rules import LENGTH, BadKeyError
from gradsolve.welds.details import bending_not_seen


class PlateAttachment(LoadedAttachment):
    """A loaded plate with half-round edges, welded all round to a base with clamped ends.

    Examples
    --------
    >>> joint = gs.PlateAttachment(
    ...     thickness=12, width=60, base_thickness=20, base_length=160, base_width=80,
    ...     weld_leg=8,
    ... )
    >>> peak = gs.assess(joint, gs.Load(in_plane_bending=80)).peak
    >>> peak.kind, round(peak.effective_stress_range, -1)
    ('toe', 220.0)
    """

    type = "plate_attachment"
    _row = "a plate on a panel", "8.5, detail 2", "base_thickness"
    _nominal_warning, _welds_to_a_wall = bending_not_seen(), 2
    loads = ("membrane", "bending", "in_plane_bending")
    example = {
        "joint": {
            "thickness": 12,
            "width": 60,
            "base_thickness": 20,
            "base_length": 160,
            "base_width": 80,
            "weld_leg": 8,
        },
        "load": {"in_plane_bending": 80},
    }

    thickness: float = key(LENGTH, "the thickness of the loaded plate, along y, mm")
    width: float = key(LENGTH, "the width of the loaded plate, along x, over its edges, mm")
    base_thickness: float = key(LENGTH, "the thickness of the base plate, mm")
    base_length: float = key(LENGTH, "between the base's clamped ends, along x, mm")
    base_width: float = key(LENGTH, "the width of the base, mm")

    def _check(self) -> None:
        if self.width < self.thickness:
            raise BadKeyError("must be at least the thickness", "width")
        self._check_weld(self.thickness / 2)
        self._check_room("base_length", self.width, lost=self.base_thickness)
        self._check_room("base_width", self.thickness)

    def dimensions(self) -> list[Dimension]:
        x, y, back = self.width / 2, self.thickness / 2, -self.base_thickness
        end, edge = self.base_length / 2, self.base_width / 2
        return [
            Dimension("width", (-x, x), (x, x), view="xz"),
            Dimension("base_length", (-end, back), (end, back), -0.7, "xz"),
            Dimension("base_thickness", (-0.8 * end, back), (-0.8 * end, 0), view="xz"),
            Dimension("weld_leg", (x, 0), (x + self.weld_leg, 0), -0.7, "xz"),
            Dimension("thickness", (0, -y), (0, y)),
            Dimension("base_width", (-end, -edge), (-end, edge), 0.7),
        ]

    def shape(self, load: Load, length: float) -> Solid:
        height = self.weld_height + max(1.25 * self.width, run_on(self.thickness, length))
        profile = Profile(self.width, self.thickness, self.thickness / 2)
        plate = Attachment(self, profile, 0.0, height)
        base = Bar(Profile(self.base_length, self.base_width), -self.base_thickness, 0.0)
        ends = (Plane(x=side * self.base_length / 2) for side in (1, -1))
        return plate.on(base, ("base", "plate"), load, ends)

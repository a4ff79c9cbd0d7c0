"""A tube on a flange."""

import math

from gradsolve.case.faces import Plane
from gradsolve.case.load import Load
from gradsolve.case.shape import Bar, Dimension, Profile, Solid
from gradsolve.joints.plates import run_on
from gradsolve.joints.solid.all_round import Attachment, LoadedAttachment
from gradsolve.keys.record import key
from gradsolve.keys.rules import LENGTH, BadKeyError
from gradsolve.welds.details import tabled


class TubeFlange(LoadedAttachment):
    """A loaded round tube, welded outside to a solid flange whose back is held.

    Examples
    --------
    >>> joint = gs.TubeFlange(
    ...     thickness=8, diameter=60, flange_thickness=20, flange_diameter=130, weld_leg=8,
    ... )
    >>> peak = gs.assess(joint, gs.Load(membrane=100)).peak
    >>> peak.kind, round(peak.effective_stress_range, -1)
    ('toe', 420.0)
    """

    type = "tube_flange"
    _row = tabled(40, "a tube on a flange", "8.5, detail 12")
    loads = ("membrane", "bending", "torsion")
    example = {
        "joint": {
            "thickness": 8,
            "diameter": 60,
            "flange_thickness": 20,
            "flange_diameter": 130,
            "weld_leg": 8,
        },
        "load": {"membrane": 20, "bending": 60, "torsion": 30},
    }

    thickness: float = key(LENGTH, "the tube's wall, mm")
    diameter: float = key(LENGTH, "the tube's outer diameter, mm")
    flange_thickness: float = key(LENGTH, "the thickness of the flange, mm")
    flange_diameter: float = key(LENGTH, "the diameter of the flange, mm")

    def _check(self) -> None:
        if self.diameter < 2.2 * self.thickness:
            raise BadKeyError("must be at least 2.2 walls, to leave a bore", "diameter")
        self._check_weld(self.thickness)
        self._check_room("flange_diameter", self.diameter)

    def dimensions(self) -> list[Dimension]:
        r, rim, back = self.diameter / 2, self.flange_diameter / 2, -self.flange_thickness
        return [
            Dimension("diameter", (-r, 2 * r), (r, 2 * r), view="xz"),
            Dimension("thickness", (r - self.thickness, r), (r, r), view="xz"),
            Dimension("flange_diameter", (-rim, back), (rim, back), -0.7, "xz"),
            Dimension("flange_thickness", (-0.8 * rim, back), (-0.8 * rim, 0), 0, "xz"),
            Dimension("weld_leg", (r, 0), (r + self.weld_leg, 0), -0.7, "xz"),
        ]

    def shape(self, load: Load, length: float) -> Solid:
        # A shell's edge disturbance decays as exp(−1.29 z/√(r t)).
        decayed = 5 * math.sqrt(self.diameter * self.thickness / 2)
        height = self.weld_height + max(decayed, run_on(self.thickness, length))
        tube, flange = (Profile(d, d, d / 2) for d in (self.diameter, self.flange_diameter))
        attachment = Attachment(self, tube, 0.0, height, self.thickness)
        base = Bar(flange, -self.flange_thickness, 0.0)
        return attachment.on(base, ("flange", "tube"), load, [Plane(z=base.start)])

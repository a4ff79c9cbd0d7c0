"""A notched plate."""

import math

from gradsolve.case.joint import Joint
from gradsolve.case.load import Load
from gradsolve.case.shape import Dimension, EndStress, Point, Section
from gradsolve.joints.fillet import SAME
from gradsolve.joints.plates import mirrored, polygon, run_on, site
from gradsolve.keys.record import key
from gradsolve.keys.rules import LENGTH, SMALLEST, BadKeyError, number, whole


class VNotch(Joint):
    """A plate with a sharp notch in one face or both. Nominal stresses are on the gross section.

    Examples
    --------
    >>> joint = gs.VNotch(thickness=20, depth=2, opening_angle=135)
    >>> peak = gs.assess(joint, gs.Load(membrane=100)).peak
    >>> peak.kind, round(peak.effective_stress_range)
    ('notch', 289)
    """

    type = "v_notch"
    example = {
        "joint": {"thickness": 20, "depth": 2, "opening_angle": 135},
        "load": {"membrane": 100},
    }

    thickness: float = key(LENGTH, "the thickness of the plate, mm")
    depth: float = key(LENGTH, "the depth of the notch, mm")
    opening_angle: float = key(number(0, 179, "degrees"), "between its flanks; 0 is a crack")
    sides: int = key(whole(1, 2), "1 for a notch in the +y face, 2 for one in each", default=1)

    def _check(self) -> None:
        if self.sides * self.depth > self.thickness - SMALLEST:
            problem = f"must be less than {self.thickness / self.sides:g} mm, or it cuts the plate"
            raise BadKeyError(problem, "depth")

    def dimensions(self) -> list[Dimension]:
        t, face = self.thickness, self.thickness / 2
        return [
            Dimension("thickness", (-t, -face), (-t, face)),
            Dimension("depth", (0, face - self.depth), (0, face), -4),
        ]

    def shape(self, load: Load, length: float) -> Section:
        t, face = self.thickness, self.thickness / 2
        tip, mouth = face - self.depth, self.depth * math.tan(math.radians(self.opening_angle) / 2)
        end = mouth + run_on(t, length)
        crack = mouth <= SAME
        faces = (1, -1)[: self.sides]

        notch: list[Point] = [] if crack else [(mouth, face), (0, tip), (-mouth, face)]
        upper = [(end, face), *notch, (-end, face)]
        lower = mirrored(upper, y=-1) if self.sides == 2 else [(-end, -face), (end, -face)]
        return Section(
            outline=polygon(upper + lower),
            slits=tuple(((0, y * face), (0, y * tip)) for y in faces if crack),
            sites=tuple(site("", "notch", (0, y * tip), 0, y * (self.sides - 1)) for y in faces),
            ends=tuple(EndStress.on_plate(load, x, t) for x in (end, -end)),
        )

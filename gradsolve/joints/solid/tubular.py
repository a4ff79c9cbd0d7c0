"""A T or Y joint of circular hollow sections."""

import math
from typing import Any

from gradsolve.case.faces import Plane, Support
from gradsolve.case.fillets import Fillet
from gradsolve.case.joint import Nominal
from gradsolve.case.load import Load
from gradsolve.case.shape import Dimension, FaceStress, Point, Tubes
from gradsolve.joints.fillet import check_penetration, unfused
from gradsolve.joints.plates import run_on
from gradsolve.joints.solid.all_round import WeldedAllRound
from gradsolve.keys.record import key
from gradsolve.keys.rules import LENGTH, BadKeyError, number
from gradsolve.welds.details import NO_HOLLOW_TEE
from gradsolve.welds.sites import NamedSite

_WIDEST_BRACE = 0.9  # of the chord's diameter: beyond it the saddle leaves no corner for a fillet
_FREE_LENGTH = 3.0  # of the brace, in its diameters


class TubularJoint(WeldedAllRound):
    """A loaded round brace, welded to a round chord with clamped ends: a T joint, or a Y.

    Examples
    --------
    >>> joint = gs.TubularJoint(
    ...     thickness=6.3, diameter=114.3, chord_thickness=8.2, chord_diameter=219.1,
    ...     chord_length=1200, weld_leg=8, penetration="full",
    ... )
    >>> peak = gs.assess(joint, gs.Load(membrane=10), analysis=gs.Analysis(sites=1)).peak
    >>> peak.name, round(peak.effective_stress_range, -1)
    ('chord toe', 120.0)
    """

    type = "tubular_joint"
    _row = NO_HOLLOW_TEE
    loads = ("membrane", "bending", "in_plane_bending")
    example = {
        "joint": {
            "thickness": 6.3,
            "diameter": 114.3,
            "chord_thickness": 8.2,
            "chord_diameter": 219.1,
            "chord_length": 1200,
            "weld_leg": 8,
            "penetration": "full",
        },
        "load": {"membrane": 10},
    }

    thickness: float = key(LENGTH, "the brace's wall, mm")
    weld_leg: float = key(LENGTH, "the weld's leg on the chord, mm")
    flank_angle: float = key(
        number(10, 80, "degrees"),
        "the angle whose tangent is the leg on the brace over that on the chord, degrees",
        default=45.0,
    )
    diameter: float = key(LENGTH, "the brace's outer diameter, mm")
    chord_thickness: float = key(LENGTH, "the chord's wall, mm")
    chord_diameter: float = key(LENGTH, "the chord's outer diameter, mm")
    chord_length: float = key(LENGTH, "between the chord's clamped ends, mm")
    angle: float = key(
        number(30, 90, "degrees"), "between the brace and the chord; 90 for a T", default=90.0
    )

    def _check(self) -> None:
        for name, wall, diameter in (
            ("thickness", self.thickness, self.diameter),
            ("chord_thickness", self.chord_thickness, self.chord_diameter),
        ):
            if wall > 0.4 * diameter:
                raise BadKeyError(f"must be at most {0.4 * diameter:g} mm, to leave a bore", name)
        if self.diameter > (widest := _WIDEST_BRACE * self.chord_diameter):
            problem = f"must be at most {widest:g} mm, or no fillet fits at the saddle"
            raise BadKeyError(problem, "diameter")
        check_penetration(self.penetration, self.thickness)
        self._check_toe_radius()
        footprint = 2 * self._crown(self.diameter / 2)[0]
        self._check_room("chord_length", footprint, lost=2 * self.chord_thickness)

    @property
    def _axes(self) -> tuple[Point, Point]:
        """Unit vectors along the brace, and across it in the plane of the joint."""
        sine, cosine = (round(f(math.radians(self.angle)), 15) for f in (math.sin, math.cos))
        return (cosine, 0.0, sine), (sine, 0.0, -cosine)

    def _crown(self, radius: float, rise: float = 0.0) -> Point:
        """Return the point at a radius of the brace towards +x, `rise` mm up from the chord."""
        (cosine, _, sine), top = self._axes[0], self.chord_diameter / 2
        return (top * cosine + radius) / sine + rise * cosine, 0.0, top + rise * sine

    def stress_at_toe(self, site: NamedSite, load: Load, points: Any) -> Nominal:
        across, y = points @ self._axes[1], points[:, 1]
        bent = load.in_plane_bending * across + load.bending * y
        return load.membrane + bent / (across**2 + y**2) ** 0.5, 0.0

    def stress_in_throat(self, site: NamedSite, load: Load, points: Any) -> Nominal:
        return "this weld's throat changes round the brace"

    def _tube_axis(self, site: NamedSite) -> Point:
        return self._axes[0] if site.part == "brace" else (1.0, 0.0, 0.0)

    def dimensions(self) -> list[Dimension]:
        radius, chord, end = self.diameter / 2, self.chord_diameter / 2, self.chord_length / 2
        level, crown = chord + self.diameter, self._crown(radius)[0]
        return [
            Dimension("chord_length", (-end, -chord), (end, -chord), -0.7, "xz"),
            Dimension("weld_leg", (crown, chord), (crown + self.weld_leg, chord), -0.9, "xz"),
            Dimension("diameter", (-radius, level + radius), (radius, level + radius), view="yz"),
            Dimension("thickness", (radius - self.thickness, level), (radius, level), view="yz"),
            Dimension("chord_diameter", (-chord, -chord), (chord, -chord), -0.7, "yz"),
            Dimension("chord_thickness", (chord - self.chord_thickness, 0), (chord, 0), view="yz"),
        ]

    def shape(self, load: Load, length: float) -> Tubes:
        radius, (along, across) = self.diameter / 2, self._axes
        free = max(_FREE_LENGTH * self.diameter, run_on(self.thickness, length))
        heel = self._crown(radius, self.weld_height + free)
        reach = sum(x * y for x, y in zip(heel, along, strict=True))
        mid_wall = (radius - self.thickness / 2) * math.sqrt(0.5)
        slopes = [load.in_plane_bending * x / radius for x in across]
        slopes[1] = load.bending / radius
        end = FaceStress(
            (
                reach * along[0] + mid_wall * across[0],
                mid_wall,
                reach * along[2] + mid_wall * across[2],
            ),
            tuple(load.membrane * x for x in along),
            tuple(tuple(x * slope for slope in slopes) for x in along),
        )
        left = unfused(self.penetration, self.thickness)
        crown = self._crown(radius)
        weld = Fillet(
            bodies=(1, 2),
            leg=self.weld_leg,
            flank_angle=self.flank_angle,
            penetration=self.penetration if left else "full",
        )
        broken = (load.in_plane_bending or self.angle < 90, load.bending)
        return Tubes(
            chord=(self.chord_diameter, self.chord_thickness, self.chord_length),
            brace=(self.diameter, self.thickness, reach),
            angle=math.radians(self.angle),
            weld=weld,
            brace_end=end,
            sites=(
                self._site("chord", (crown[0] + self.weld_leg, *crown[1:])),
                self._site("brace", self._crown(radius, self.weld_height)),
                self._site("", self._crown(radius - self.thickness + left)),
            ),
            supports=tuple(Support(at=Plane(x=x * self.chord_length / 2)) for x in (1, -1)),
            mirrors=tuple(axis for axis in (0, 1) if not broken[axis]),
        )

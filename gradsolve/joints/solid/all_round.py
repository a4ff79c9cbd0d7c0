"""What the solid joints share: an attachment that stands on a face, welded all round."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, ClassVar

from gradsolve.case.faces import Plane, Support
from gradsolve.case.joint import Nominal
from gradsolve.case.load import Load
from gradsolve.case.shape import Bar, EndStress, Foot, Point, Profile, Solid
from gradsolve.joints.fillet import FilletWelded, unfused
from gradsolve.keys.record import key
from gradsolve.keys.rules import LARGEST, LENGTH, BadKeyError, number
from gradsolve.welds.sites import NamedSite, RoundedToe

# The least that a weld must stay clear of an edge, mm.
CLEARANCE = 0.1
_LONGEST_ARC = 0.45  # of the thinnest part: how far a toe's arc may run along a flank


class WeldedAllRound(FilletWelded):
    """A solid joint. The weld's leg and flank angle are on the face that the attachment is on."""

    dimension = 3

    weld_leg: float = key(LENGTH, "the weld's leg on the face that the attachment stands on, mm")
    flank_angle: float = key(
        number(10, 80, "degrees"), "between the weld face and that face, degrees", default=45.0
    )

    def _check_toe_radius(self) -> None:
        """Refuse an arc that is long beside a plate. The mesher checks that it fits on the weld."""
        thinnest = min([*self.plates.values(), getattr(self, "attachment_diameter", LARGEST)])
        steeper = math.radians(max(self.flank_angle, 90 - self.flank_angle))
        if self._shaped_by and self.toe_radius > (
            largest := _LONGEST_ARC * thinnest / math.tan(steeper / 2)
        ):
            problem = f"must be at most {largest:.3g} mm, beside a part of {thinnest:g} mm"
            raise BadKeyError(problem, "toe_radius")

    def _check_weld(self, deepest: float, room: float = LARGEST, name: str = "the limit") -> None:
        super()._check_weld(deepest, room, name)
        self._check_toe_radius()

    def _site(self, part: str, point: Point, face: int = 1, suffix: str = "") -> NamedSite:
        """Make the toe on a part, or the root if no part is named. `face` is the sign of z."""
        name, kind = (f"{part} toe{suffix}", "toe") if part else (f"root{suffix}", "root")
        if part and self._shaped_by:
            return RoundedToe(name, kind, point, part=part, side=(0, face), radius=self.toe_radius)
        return NamedSite(name, kind, point, part=part, side=(0, face))

    def _check_room(self, name: str, footprint: float, lost: float = 0.0) -> None:
        """Refuse a base whose dimension `name`, less `lost`, cannot take the welded footprint."""
        arc = (
            self.toe_radius * math.tan(math.radians(self.flank_angle) / 2) if self._shaped_by else 0
        )
        least = footprint + 2 * (self.weld_leg + arc + CLEARANCE) + lost
        if getattr(self, name) < least:
            raise BadKeyError(f"must be at least {least:g} mm, or the weld does not fit", name)


class LoadedAttachment(WeldedAllRound):
    """A solid joint that is loaded through its attachment, which stands along z."""

    _welds_to_a_wall: ClassVar[int] = 1

    def stress_at_toe(self, site: NamedSite, load: Load, points: Any) -> tuple[Any, float]:
        """Give the stress of the attachment's own fibre, inside each point of a whole weld line."""
        x, y = (points[:, :2] / abs(points[:, :2]).max(axis=0)).T
        return load.membrane + load.in_plane_bending * x + load.bending * y, load.torsion

    def stress_in_throat(self, site: NamedSite, load: Load, points: Any) -> Nominal:
        normal, shear = LoadedAttachment.stress_at_toe(self, site, load, points)
        ratio = self.thickness / self._throat_beside(self.thickness) / self._welds_to_a_wall
        return ratio * normal, ratio * shear


@dataclass(frozen=True)
class Attachment:
    """A bar or tube that stands along z on the face at `level`."""

    weld: WeldedAllRound
    profile: Profile
    level: float
    height: float  # negative if it points down
    wall: float | None = None  # of a tube

    @property
    def bore(self) -> Profile | None:
        return self.profile.offset(-self.wall) if self.wall else None

    @property
    def top(self) -> float:
        return self.level + self.height

    @property
    def _weld_top(self) -> float:
        return self.level + self.weld.weld_height * (1 if self.height > 0 else -1)

    @property
    def _root(self) -> Profile | None:
        """The outer rim of the unfused foot."""
        depth = self.wall or min(self.profile.length, self.profile.width) / 2
        left = unfused(self.weld.penetration, depth)
        return self.profile.offset(left - depth) if left else None

    def bars(self) -> tuple[Bar, ...]:
        toe = self.profile.offset(self.weld.weld_leg)
        return (
            Bar(toe, self.level, self._weld_top, self.profile, self.bore),
            Bar(self.profile, self._weld_top, self.top, bore=self.bore),
        )

    def feet(self) -> tuple[Foot, ...]:
        return (Foot(self.level, self._root, self.bore),) if self._root else ()

    def sites(self, base: str, attachment: str, suffix: str = "") -> tuple[NamedSite, ...]:
        edge = self.profile.length / 2
        places = [(base, edge + self.weld.weld_leg, self.level), (attachment, edge, self._weld_top)]
        # A fully fused tube still has a sharp corner inside.
        if root := self._root or self.bore:
            places.append(("", root.length / 2, self.level))
        face = 1 if self.height > 0 else -1
        return tuple(self.weld._site(part, (x, 0.0, z), face, suffix) for part, x, z in places)

    def on(self, base: Bar, names: tuple[str, str], load: Load, held: Iterable[Plane]) -> Solid:
        """Draw the attachment on a `base` that is `held` in some planes, and load its free end.

        `names` are those of the base and of the attachment. Bending is at the outermost fibre.
        """
        x, y = self.profile.length / 2, self.profile.width / 2
        twist = load.torsion / x
        normal = (load.in_plane_bending / x, load.bending / y, 0.0)
        gradient = ((0.0, -twist, 0.0), (twist, 0.0, 0.0), normal)
        broken = (load.in_plane_bending or load.torsion, load.bending or load.torsion)
        return Solid(
            bars=(base, *self.bars()),
            feet=self.feet(),
            sites=self.sites(*names),
            ends=(EndStress(Plane(z=self.top), (0.0, 0.0, load.membrane), gradient),),
            supports=tuple(Support(at=plane) for plane in held),
            mirrors=tuple(axis for axis in (0, 1) if not broken[axis]),
        )

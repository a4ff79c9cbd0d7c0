"""Two loaded plates, welded to a cross plate."""

from gradsolve.case.load import Load
from gradsolve.case.shape import Dimension, EndStress, Section
from gradsolve.joints.plane.as_welded import as_welded
from gradsolve.joints.plane.loaded_plate import LoadCarrying, LoadedPlate
from gradsolve.joints.plates import polygon, run_on
from gradsolve.joints.weld_shape import Kinked
from gradsolve.keys.record import key
from gradsolve.keys.rules import LARGEST, LENGTH, number
from gradsolve.messages import Message
from gradsolve.welds.details import Detail
from gradsolve.welds.sites import NamedSite

_TOES_BELOW_CLASS = Message(
    "toe-tests-below-class",
    "In public tests, the toes of load-carrying fillet welds fell below their nominal FAT class "
    "too often, so that life may be too long. Consider a lower compare.fat_class.",
)


class LoadCarryingCruciform(LoadCarrying, Kinked):
    """Two loaded plates, welded to the faces of a continuous cross plate.

    Examples
    --------
    >>> joint = gs.LoadCarryingCruciform(thickness=14, cross_thickness=14, weld_leg=6)
    >>> peak = gs.assess(joint, gs.Load(membrane=50)).peak
    >>> peak.kind, round(peak.effective_stress_range)
    ('root', 219)
    """

    type = "load_carrying_cruciform"
    example = {
        "joint": {"thickness": 14, "cross_thickness": 14, "weld_leg": 6},
        "load": {"membrane": 50},
    }

    thickness: float = key(LENGTH, "the thickness of the main plate, on +x, mm")
    cross_thickness: float = key(LENGTH, "the thickness of the cross plate, mm")
    second_thickness: float | None = key(
        LENGTH, "the thickness of the plate on -x, if it differs, mm", default=None
    )
    offset: float = key(
        number(-LARGEST, LARGEST, "mm"),
        "how far the main plate's axis lies above the other's, mm",
        default=0.0,
    )

    @property
    def _plate_offset(self) -> float:
        return self.offset

    def _check(self) -> None:
        self._check_kink()
        self._check_weld(max(self.thickness, self.second_thickness or 0) / 2)

    def _toe_detail(self, site: NamedSite) -> Detail:
        return self._by_length(site, None if self.penetration == "full" else _TOES_BELOW_CLASS)

    def _thickness_at(self, site: NamedSite) -> float | None:
        second = site.side[0] < 0 and site.part in ("", "plate")
        return (second and self.second_thickness) or super()._thickness_at(site)

    def dimensions(self) -> list[Dimension]:
        side, shift = self.cross_thickness / 2, self.offset / 2
        face, other = self.thickness / 2, (self.second_thickness or self.thickness) / 2
        toe, top = side + self.weld_leg, max(face, other) + abs(shift) + self.weld_height + side
        return [
            Dimension("thickness", (toe + 2 * face, shift - face), (toe + 2 * face, shift + face)),
            Dimension(
                "second_thickness",
                (-toe - 2 * face, -shift - other),
                (-toe - 2 * face, other - shift),
            ),
            Dimension("cross_thickness", (-side, top), (side, top)),
            Dimension("weld_leg", (side, shift + face), (toe, shift + face), -0.7),
        ]

    def shape(self, load: Load, length: float) -> Section:
        second = self.second_thickness or self.thickness
        plates = [
            LoadedPlate(self, x, self.cross_thickness / 2, x * self.offset / 2, thickness, length)
            for x, thickness in ((1, self.thickness), (-1, second))
        ]
        cross_end = max(plate.reach for plate in plates) + run_on(self.cross_thickness, length)
        symmetric = (second == self.thickness and not load.shear, not load.bending)
        ideal = Section(
            outline=polygon([point for plate in plates for point in plate.path(cross_end)]),
            slits=tuple(slit for plate in plates for slit in plate.slits()),
            sites=tuple(site for plate in plates for site in plate.sites(plate.side)),
            ends=tuple(
                EndStress.on_plate(load, plate.end, plate.thickness, plate.centre, self.thickness)
                for plate in plates
            ),
            mirrors=tuple(axis for axis in (0, 1) if symmetric[axis] and not self.offset),
        )
        return as_welded(self, ideal, load, length)

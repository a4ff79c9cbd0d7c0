"""A tee that is loaded through its attachment."""

from gradsolve.case.faces import Plane
from gradsolve.case.load import Load
from gradsolve.case.shape import Dimension, EndStress, Section
from gradsolve.joints.plane.as_welded import as_welded
from gradsolve.joints.plane.loaded_plate import LoadCarrying, LoadedPlate
from gradsolve.joints.plates import polygon
from gradsolve.keys.record import key
from gradsolve.keys.rules import LENGTH, BadKeyError
from gradsolve.welds.details import bending_not_seen


class LoadCarryingTee(LoadCarrying):
    """A loaded plate, welded to the middle of a simply supported cross plate.

    Examples
    --------
    >>> joint = gs.LoadCarryingTee(thickness=10, cross_thickness=20, span=100, weld_leg=8)
    >>> peak = gs.assess(joint, gs.Load(membrane=30)).peak
    >>> peak.kind, round(peak.effective_stress_range)
    ('toe', 182)
    """

    type = "load_carrying_tee"
    _nominal_warning = bending_not_seen()
    example = {
        "joint": {"thickness": 10, "cross_thickness": 20, "span": 100, "weld_leg": 8},
        "load": {"membrane": 30},
    }

    thickness: float = key(LENGTH, "the thickness of the main plate, which is loaded, mm")
    cross_thickness: float = key(LENGTH, "the thickness of the cross plate, mm")
    span: float = key(LENGTH, "between the cross plate's simple supports, mm")

    def _check(self) -> None:
        self._check_weld(self.thickness / 2)
        shortest = self.thickness + 2 * self.weld_height + self.cross_thickness
        if self.span < shortest:
            problem = f"must be at least {shortest:.4g} mm, to keep the supports off the welds"
            raise BadKeyError(problem, "span")

    def dimensions(self) -> list[Dimension]:
        side, face, half = self.cross_thickness / 2, self.thickness / 2, self.span / 2
        toe = side + self.weld_leg
        return [
            Dimension("thickness", (toe + 4 * face, -face), (toe + 4 * face, face)),
            Dimension("cross_thickness", (-side, half), (side, half), 0.7),
            Dimension("span", (-side, -half), (-side, half), 1),
            Dimension("weld_leg", (side, -face), (toe, -face), -2.5),
        ]

    def shape(self, load: Load, length: float) -> Section:
        face, support = self.cross_thickness / 2, self.span / 2
        plate = LoadedPlate(self, 1, face, 0.0, self.thickness, length)
        force, moment = load.membrane * self.thickness, load.bending * self.thickness**2 / 6
        shear = {y: (-force / 2 - y * moment / self.span) / self.cross_thickness for y in (1, -1)}
        along_z = [-load.shear * self.thickness / 2 / self.cross_thickness] if load.shear else []
        even = ((0.0, 0.0), (0.0, 0.0))
        ideal = Section(
            outline=polygon([*plate.path(support), (-face, support), (-face, -support)]),
            slits=plate.slits(),
            sites=tuple(plate.sites(0)),
            ends=(
                EndStress.on_plate(load, plate.end, self.thickness, 0.0),
                *(EndStress(Plane(y=y * support), (shear[y], 0.0, *along_z), even) for y in shear),
            ),
            mirrors=() if load.bending else (1,),
        )
        return as_welded(self, ideal, load, length)

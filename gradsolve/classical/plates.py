"""The plate that a toe lies on, and the FAT class of its structural stress."""

from dataclasses import dataclass, replace

import numpy as np

from gradsolve.arrays import Floats
from gradsolve.case.case import Case
from gradsolve.classical.sites import NotchSite
from gradsolve.classical.stress_measure import NotApplicableError, fat
from gradsolve.effective.frames import Frame
from gradsolve.fatigue.curve import Curve
from gradsolve.messages import Message

# Caselli, Fregni and Melotti, figure 19: other joints, and load-carrying fillet welds.
_FAT_CLASSES = {"steel": (100, 90), "aluminium": (40, 36)}
_THINNEST = 4  # mm
_NUDGE = 1e-4  # mm


@dataclass(frozen=True, eq=False)
class Plate:
    """The plate at one point of a toe, with its directions and its thickness."""

    site: NotchSite
    at: Frame
    away: Floats  # along its surface, from the toe
    normal: Floats  # outward
    thickness: float
    on_edge: bool  # the toe is on its edge, not on its face: a hot spot of type b

    def surface(self, distance: float) -> Floats:
        """Return the point of the plate's surface at a distance ahead of the toe."""
        depth = 0.2 * self.thickness
        below = self.at.tip + distance * self.away - depth * self.normal
        body = self.site.body
        ahead = body.reach(self.at.tip + _NUDGE * self.away - depth * self.normal, self.away)
        rise = body.reach(below, self.normal)
        if ahead < distance or not abs(rise - depth) < 0.75 * depth:
            raise NotApplicableError(f"the plate's surface does not go on for {distance:.3g} mm")
        return np.asarray(below + (rise - _NUDGE) * self.normal)

    def section(self, distance: float, depths: Floats) -> Floats:
        """Return points on the line through the plate, at a distance ahead of the toe."""
        for ahead in np.unique(np.linspace(0, distance, 9)):  # another weld would bring in a load
            start = self.at.tip + max(ahead, 1e-9) * self.away
            through = self.site.body.reach(start + _NUDGE * (self.away - self.normal), -self.normal)
            if not abs(through - self.thickness) < 0.02 * self.thickness:
                raise NotApplicableError("the plate's other face is not free there")
        # Across a kinked plate it is a little less than the thickness.
        depths = depths * min((through + _NUDGE) / self.thickness, 1)
        return np.asarray(start - depths[:, None] * self.normal)

    @property
    def curve(self) -> tuple[str, Curve] | None:
        return hot_spot_curve(self.site.case, self.site.case.joint._carries_load(self.on_edge))

    @property
    def warning(self) -> Message | None:
        return about_thin(self.thickness)


def hot_spot_curve(case: Case, carries_load: bool) -> tuple[str, Curve] | None:
    """Return the curve of a structural stress: the user's, or the class of its metal and weld."""
    classes = _FAT_CLASSES.get(case.material.metal)
    if case.compare.hot_spot_fat_class or not classes:
        return fat(case.compare.hot_spot_fat_class)
    return fat(classes[carries_load])


def about_thin(thickness: float) -> Message | None:
    """Return a warning for a plate that is too thin for a structural stress."""
    text = f"Structural stress is established for plates of {_THINNEST} mm and more."
    return Message("plate-too-thin", text) if thickness < _THINNEST else None


def plates_at(site: NotchSite, at: Frame) -> list[Plate]:
    """Return the plates that the flanks of a toe belong to, at one point of it.

    A built-in joint's plates lie along the axes, or are its tubes' walls. In other geometry, the
    longer flank is the plate.
    """
    site.needs_toe()
    flanks = list(range(len(at.flanks)))
    if axis := site.case.joint._tube_axis(site.notch):
        flanks = [int(np.argmax(at.normals @ (at.tip - (at.tip @ axis) * np.array(axis))))]
    elif site.case.joint.plates:
        flanks = [max(flanks, key=lambda k: abs(at.normals[k][-1] ** 2 - 0.5))]
    found = []
    for away, normal in ((at.flanks[k], at.normals[k]) for k in flanks):
        start = at.tip + 10 * _NUDGE * (away - normal)
        depth, width = site.body.reach(start, -normal) + 10 * _NUDGE, np.inf
        if at.along.any() and np.isfinite(depth):
            middle = start - depth / 2 * normal
            width = np.nan_to_num(
                sum(site.body.reach(middle, x * at.along) for x in (1, -1)), nan=np.inf
            )
        thickness = site.thickness or min(depth, width)
        if np.isfinite(thickness):
            found.append(Plate(site, at, away, normal, thickness, bool(depth > 1.5 * width)))
    if len(found) < 2:
        return found
    runs = [_flat_run(plate, min(each.thickness for each in found)) for plate in found]
    return [plate for plate, run in zip(found, runs, strict=True) if run == max(runs)]


def _flat_run(plate: Plate, unit: float) -> int:
    """Return a score from 0 to 5 for how far a plate's surface goes on, in lengths of `unit` mm."""
    for count, share in enumerate((0.4, 0.8, 1.4, 2.2, 3.5)):
        try:
            replace(plate, thickness=unit).surface(share * unit)
        except NotApplicableError:
            return count
    return count + 1


def plate_at(site: NotchSite) -> Plate:
    """Return the thinnest plate at a toe of a plane joint."""
    site.needs_plane()
    if not (found := plates_at(site, site.at_peak)):
        raise NotApplicableError("no plate was found at this toe")
    return min(found, key=lambda plate: plate.thickness)

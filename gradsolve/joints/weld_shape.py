"""The keys that give a built-in joint the shape of a real weld."""

import math
from dataclasses import replace
from inspect import get_annotations
from typing import Any, Self

from gradsolve.case.joint import Joint, is_ours
from gradsolve.keys.record import key
from gradsolve.keys.rules import LARGEST, LENGTH, BadKeyError, length_or_zero, number

SHAPE_KEYS = (
    *("toe_radius", "undercut_depth", "undercut_radius", "convexity"),
    *("angular_misalignment", "free_length"),
)
_DEEPEST_UNDERCUT = 0.3  # of the thinnest plate


class _Shaped(Joint):
    @property
    def _draws_shape_keys(self) -> bool:
        """False for a user's subclass that declares a key of such a name, and draws it itself."""
        own = (kind for kind in type(self).__mro__ if not is_ours(kind))
        return not any(name in SHAPE_KEYS for kind in own for name in get_annotations(kind))

    def to_table(self) -> dict[str, Any]:
        """Return the keys, less those of a weld's shape that are not in use."""
        unused = SHAPE_KEYS * self._draws_shape_keys
        return {key: x for key, x in super().to_table().items() if key not in unused or x}


class RoundedToes(_Shaped):
    """A joint whose toes may have a radius."""

    toe_radius: float = key(
        length_or_zero, "of an arc that joins the weld's face to the plate, mm", default=0.0
    )

    @property
    def _shaped_by(self) -> tuple[str, ...]:
        names = ("toe_radius", "undercut_depth") * self._draws_shape_keys
        return tuple(name for name in names if getattr(self, name, 0))

    def _with_sharp_toes(self) -> Self:
        return replace(self, **dict.fromkeys(self._shaped_by, 0.0))


class UndercutToes(RoundedToes):
    """A plane joint whose plates may have a groove along each toe."""

    undercut_depth: float = key(
        length_or_zero, "of a groove in the plate, at each toe, mm", default=0.0
    )
    undercut_radius: float | None = key(
        number(0.01, LARGEST, "mm"), "of that groove, if not toe_radius, mm", default=None
    )

    def _check_undercut(self) -> None:
        if "undercut_depth" not in self._shaped_by:
            return
        if (self.undercut_radius or self.toe_radius) < 0.01:
            raise BadKeyError("is missing: an undercut needs its radius, mm", "undercut_radius")
        grooved = ("thickness", "second_thickness", "cross_thickness")
        deepest = _DEEPEST_UNDERCUT * min(getattr(self, x, None) or LARGEST for x in grooved)
        if self.undercut_depth > deepest:
            problem = f"must be at most {deepest:g} mm, or it cuts too far into the plate"
            raise BadKeyError(problem, "undercut_depth")


class Kinked(_Shaped):
    """A plane joint whose plates may meet at an angle, so that tension bends it."""

    angular_misalignment: float = key(
        number(-10, 10, "degrees"),
        "between the plates, which rise to +y from the weld, degrees",
        default=0.0,
    )
    free_length: float | None = key(
        LENGTH,
        "for angular_misalignment: the length from pin to pin, or half that between clamps, mm",
        default=None,
    )

    def _check_kink(self) -> None:
        if self._draws_shape_keys and self.angular_misalignment and not self.free_length:
            raise BadKeyError(
                "is missing: the bending from an angular misalignment grows with the distance "
                "between the pins that load the plates, mm. For clamps, give half of theirs",
                "free_length",
            )

    @property
    def _slope(self) -> float:
        """The slope at which each plate rises away from the weld."""
        return math.tan(math.radians(self.angular_misalignment) / 2)

    @property
    def _sag(self) -> float:
        return abs(self._slope) * (self.free_length or 0) / 2

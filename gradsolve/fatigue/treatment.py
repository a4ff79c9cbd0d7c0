"""What a treatment of the weld toe gains, by the IIW's rules for post-weld improvement.

docs/weld-shapes.md says where each figure is from, and which of them have not been checked.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

TREATMENTS = ("none", "grinding", "tig_dressing", "hammer_peening", "needle_peening", "hfmi")
_NAMES = {"tig_dressing": "TIG dressing", "hfmi": "HFMI"}

_CLASS = 10 ** (1 / 20)  # from one FAT class to the next
_BEST_DETAIL = {"steel": 90.0, "aluminium": 36.0}  # the highest FAT class that gains in full
_HFMI_CLASSES = ((950, 8), (750, 7), (550, 6), (355, 5), (0, 4))  # above each yield stress, MPa
_HFMI_SLOPE, _HFMI_CAP = 5.0, 180.0
_RATIOS = (0.15, 0.28, 0.4)  # above each, a peened toe loses one class
_HIGHEST_RATIO = {"hammer_peening": 0.4, "needle_peening": 0.4, "hfmi": 0.52}
PEENING = tuple(_HIGHEST_RATIO)
# mm: for steel, and for aluminium. All but the last are from the review's section 3.
_THICKNESS = {
    "grinding": ((6, 150), (4, 50)),
    "tig_dressing": ((10, 150), (4, 50)),
    "hammer_peening": ((10, 50), (5, 25)),
    "needle_peening": ((10, 50), (5, 25)),
    "hfmi": ((5, 50), (5, 50)),
}


@dataclass(frozen=True)
class Treatment:
    """One treatment, with all that decides its gain."""

    key: str  # one of TREATMENTS, but not "none"
    metal: str
    yield_stress: float | None  # MPa
    stress_ratio: float | None
    corrosive: bool

    @property
    def name(self) -> str:
        return _NAMES.get(self.key, self.key.replace("_", " "))

    @property
    def peens(self) -> bool:
        """Whether the treatment works by leaving the toe in compression."""
        return self.key in PEENING

    @property
    def slope(self) -> float:
        """The least slope of a treated toe's S-N curve. Its factor holds at 2·10⁶ cycles."""
        return _HFMI_SLOPE if self.key == "hfmi" else 1.0

    @property
    def why_no_gain(self) -> str | None:
        if self.metal not in _BEST_DETAIL or (self.key == "hfmi" and self.metal != "steel"):
            return f"it has no factor for {'this metal' if self.metal == 'other' else self.metal}"
        if self.corrosive:
            return "corrosion pits the toe again. If the joint is protected, drop design.corrosion"
        if (self.stress_ratio or 0) > _HIGHEST_RATIO.get(self.key, math.inf):
            return f"the stress ratio is above {_HIGHEST_RATIO[self.key]:g}"
        return None

    @property
    def full_factor(self) -> float:
        """The factor on the strength of a toe whose gain is not capped."""
        return 1.0 if self.why_no_gain else self._at_low_ratio[0] / self._loss

    @property
    def cap(self) -> float:
        """The highest FAT class, MPa of nominal stress, that the treatment can give a joint."""
        return self._at_low_ratio[1] / self._loss

    def factor(self, fat_class: float | None) -> float:
        """Return the factor on the strength of a toe with this FAT class as welded, if known."""
        return max(min(self.full_factor, self.cap / (fat_class or 1e-9)), 1.0)

    @property
    def structural_factor(self) -> float:
        """The factor on a curve for structural stress, which is that of the best detail."""
        return self.factor(_BEST_DETAIL.get(self.metal))

    def outside_limits(self, thicknesses: dict[str, float]) -> Iterator[str]:
        """Yield what lies outside the treatment's tests. Each thickness, mm, is by its name."""
        thinnest, thickest = _THICKNESS[self.key][self.metal != "steel"]
        for name, thickness in thicknesses.items():
            if not thinnest <= thickness <= thickest:
                yield f"{name} is {thickness:.3g} mm, outside {thinnest} to {thickest} mm"
        low, high = (235, 960) if self.key == "hfmi" else (0, 900)
        if self.metal == "steel" and not low <= (self.yield_stress or low) <= high:
            limits = f"outside {low} to {high}" if low else f"above {high}"
            yield f"the yield stress is {self.yield_stress:g} MPa, {limits} MPa"

    @property
    def _loss(self) -> float:
        """The factor by which the stress ratio lowers a peened toe's gain and its cap."""
        lost = sum((self.stress_ratio or 0) > ratio for ratio in _RATIOS) if self.peens else 0
        return float(_CLASS**lost)

    @property
    def _at_low_ratio(self) -> tuple[float, float]:
        """The factor and the cap."""
        strength = self.yield_stress or 1.0
        if self.metal != "steel":
            return 1.3, 45.0
        if self.key == "hfmi":
            factor = _CLASS ** next(count for least, count in _HFMI_CLASSES if strength > least)
            return factor, min(factor * _BEST_DETAIL["steel"], _HFMI_CAP)
        return (1.5, 125.0) if self.peens and strength >= 355 else (1.3, 112.0)

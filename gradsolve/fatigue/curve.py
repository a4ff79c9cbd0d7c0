"""S-N curves, and the life that a stress range has on one."""

import math
from dataclasses import dataclass, replace
from typing import Self

from gradsolve.fatigue.survival import DESIGN_SURVIVAL, PROBABILITY, deviations
from gradsolve.keys.record import Record, key
from gradsolve.keys.rules import BadKeyError, checked, number

_CYCLES = number(1, 1e12)


@dataclass(frozen=True)
class Life:
    """Cycles to failure. A zero range has an infinite life."""

    design: float  # at the survival of the design, which is 97.7 % unless another is asked for
    median: float | None  # at 50 % survival, if the curve has a median


class Curve(Record):
    """An S-N curve: N = reference_cycles · (strength / Δσ)^slope, down to a knee.

    The strength is log-normal. Its scatter is given by `median_range`, which lies two standard
    deviations above `design_range`, or else by `scatter`.

    Examples
    --------
    >>> curve = gs.Curve(design_range=100, knee_cycles=1e7, slope_after_knee=5)
    >>> round(curve.design_range_at(250_000))
    200
    >>> band = gs.Curve(design_range=151, median_range=221)
    >>> round(band.deviation, 3), round(band.range_at(2e6, survival=0.999))
    (0.083, 123)
    """

    design_range: float = key(
        number(1e-3, 1e6, "MPa"), "the strength at reference_cycles for 97.7 % survival, MPa"
    )
    median_range: float | None = key(
        number(1e-3, 1e6, "MPa"), "the same for 50 % survival, MPa", default=None
    )
    slope: float = key(number(1, 50), "the exponent m of N·Δσ^m = constant", default=3.0)
    reference_cycles: float = key(_CYCLES, "the life at which the strengths are given", default=2e6)
    knee_cycles: float | None = key(_CYCLES, "the life at which the slope changes", default=None)
    slope_after_knee: float | None = key(
        number(1, 50), "the exponent m beyond the knee", default=None
    )
    cut_off_cycles: float | None = key(
        _CYCLES, "a range whose life is longer than this does no damage", default=None
    )
    scatter: float | None = key(
        number(0, 0.5),
        "in place of median_range: the standard deviation of log₁₀ strength",
        default=None,
    )

    def _check(self) -> None:
        if self.median_range is not None and self.scatter is not None:
            raise BadKeyError("follows from median_range. Keep one of the two", "scatter")
        if self.median_range is not None and self.median_range < self.design_range:
            problem = f"must be at least design_range, {self.design_range:g} MPa"
            raise BadKeyError(problem, "median_range")
        if (self.knee_cycles is None) != (self.slope_after_knee is None):
            raise BadKeyError("and slope_after_knee must be given together", "knee_cycles")
        if (self.knee_cycles or math.inf) < self.reference_cycles:
            raise BadKeyError("must be at least reference_cycles", "knee_cycles")
        if (self.cut_off_cycles or math.inf) < (self.knee_cycles or self.reference_cycles):
            raise BadKeyError("must be at least reference_cycles and knee_cycles", "cut_off_cycles")

    @property
    def has_one_slope(self) -> bool:
        """Whether the curve has neither a knee nor a cut-off."""
        return not (self.knee_cycles or self.cut_off_cycles)

    @property
    def deviation(self) -> float | None:
        """The standard deviation of log₁₀ strength, if the curve has a median or a scatter."""
        if self.median_range is None:
            return self.scatter
        return math.log10(self.median_range / self.design_range) / deviations(DESIGN_SURVIVAL)

    def range_at(self, cycles: float, survival: float) -> float:
        """Return the stress range, MPa, that this share of joints bear for that many `cycles`."""
        return self.design_range_at(cycles) * self._gain(checked("survival", PROBABILITY, survival))

    def design_range_at(self, cycles: float) -> float:
        """Return the stress range, MPa, whose design life is that number of `cycles`."""
        cycles = min(cycles, self.cut_off_cycles or math.inf)
        knee = min(cycles, self.knee_cycles or math.inf)
        at_knee = self.design_range * (self.reference_cycles / knee) ** (1 / self.slope)
        return float(at_knee * (knee / cycles) ** (1 / (self.slope_after_knee or self.slope)))

    def _gain(self, survival: float) -> float:
        """Return the ratio of the strength at a survival to that at 97.7 %."""
        if survival == DESIGN_SURVIVAL:
            return 1.0
        if self.deviation is None:
            raise BadKeyError("needs a curve with a median_range or a scatter", "survival")
        return float(10 ** (self.deviation * (deviations(DESIGN_SURVIVAL) - deviations(survival))))

    def _for_survival(self, survival: float) -> Self:
        """Return the curve with its design line at a survival of 50 % or more, and its median."""
        if survival == DESIGN_SURVIVAL and self.scatter is None:
            return self
        median = self.median_range or self.design_range * self._gain(0.5)
        design = min(self.design_range * self._gain(survival), median)
        return replace(self, design_range=design, median_range=median, scatter=None)


# Tovo and Livieri, "Il gradiente implicito nella verifica a fatica di giunzioni saldate",
# section 5. They print only the design value. The median is derived: see docs/theory.md.
STEEL_BAND = Curve(design_range=151, median_range=221)
STEEL_LENGTH = 0.2  # mm: the c that the band belongs to
# For the effective shear range along the weld. It is derived, not measured: see docs/shear.md.
STEEL_IN_SHEAR = Curve(design_range=140, slope=5)
# These three are fitted to public tests: see docs/evidence.md. A case may ask for them by name.
STEEL_ROOTS = Curve(design_range=95)
PUBLIC_TOES = Curve(design_range=117, median_range=252, slope=3.66)
PUBLIC_ROOTS = Curve(design_range=86, median_range=238, slope=3.01)
TESTED_CYCLES = (1e4, 5e6)
TESTED_THICKNESS = (3.0, 100.0)  # mm
THIN_PLATE = 7.0  # mm: under this, public tests fall below the band more often

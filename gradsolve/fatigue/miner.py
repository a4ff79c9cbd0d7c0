"""Sum the damage of cycles on a curve, and judge it."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np

from gradsolve.fatigue.curve import Curve, Life
from gradsolve.fatigue.cycles import Cycles
from gradsolve.fatigue.design import Design, Factor
from gradsolve.fatigue.verdict import Damage, Verdict, verdict_of

_LARGE = 1e12  # a stress is never taken as more than this many times the strength
_AT_ONCE = 1 << 15  # cycles, which stay in the processor's cache


def damage_of_each(cycles: Cycles, curve: Curve, factor: float = 1.0) -> np.ndarray:
    """n/N of each range, once multiplied by the factor."""
    ratios = np.minimum(cycles.ranges * (factor / curve.design_range), _largest_ratio(curve.slope))
    shares = ratios * ratios * ratios if curve.slope == 3 else ratios**curve.slope  # ** is slow
    shares /= curve.reference_cycles
    if curve.knee_cycles and curve.slope_after_knee:
        knee = curve.design_range_at(curve.knee_cycles) / curve.design_range
        below = ratios < knee
        shares[below] = (ratios[below] / knee) ** curve.slope_after_knee / curve.knee_cycles
    if curve.cut_off_cycles:
        shares[shares * curve.cut_off_cycles < 1] = 0
    return np.asarray(shares * cycles.counts)


def scaled_damage(cycles: Cycles, curve: Curve) -> Callable[[np.ndarray], np.ndarray]:
    """Miner's sum as a function of many factors on the ranges, which must be in rising order."""
    top = cycles.largest
    shares = cycles.ranges / (top or 1)
    cut_off = curve.design_range_at(curve.cut_off_cycles) if curve.cut_off_cycles else 0.0
    # Each straight piece of the curve: its lowest and highest range, its slope, and a life on it.
    pieces = [(cut_off, math.inf, curve.slope, curve.reference_cycles)]
    if curve.knee_cycles and curve.slope_after_knee:
        knee = curve.design_range_at(curve.knee_cycles)
        pieces = [
            (knee, math.inf, curve.slope, curve.reference_cycles),
            (cut_off, knee, curve.slope_after_knee, curve.knee_cycles),
        ]
    running = [np.append(0, np.cumsum(cycles.counts * shares ** piece[2])) for piece in pieces]

    def damage(factors: np.ndarray) -> np.ndarray:
        total, largest = np.zeros(len(factors)), np.maximum(top * factors, 0)
        inverse = 1 / np.maximum(largest, 1e-100)
        for (low, high, slope, life), sums in zip(pieces, running, strict=True):
            below = sums[shares.searchsorted(low * inverse)] if low else 0.0
            up_to = sums[shares.searchsorted(high * inverse)] if high < math.inf else sums[-1]
            ratios = np.minimum(largest / curve.design_range_at(life), _largest_ratio(slope))
            total += (up_to - below) * ratios**slope / life
        return total

    return damage


def _largest_ratio(slope: float) -> float:
    return float(min(_LARGE, 1e250 ** (1 / slope)))


@dataclass(frozen=True)
class Check:
    """A curve, with the rules and the factors that it is used with."""

    curve: Curve
    design: Design
    factors: tuple[Factor, ...]
    shear: bool = False

    @property
    def on_stress(self) -> float:
        """The product of all factors, as a multiplier of the stress."""
        return math.prod(factor.on_stress for factor in self.factors)

    @property
    def variable_curve(self) -> Curve:
        """The curve for ranges that are not all equal."""
        return self.design.with_knee(self.curve, False, self.shear)

    def with_no_knee(self) -> "Check":
        """This check, with its curve's first slope continued for ever."""
        curve = replace(self.curve, knee_cycles=None, slope_after_knee=None, cut_off_cycles=None)
        return replace(self, curve=curve, design=replace(self.design, knee="none"))

    def in_shear(self, curve: Curve) -> "Check":
        """The same rules, on a curve for shear. Misalignment and a toe's treatment do not count."""
        factors = (x for x in self.factors if x.name not in ("misalignment", "toe_treatment"))
        return Check(curve, self.design, tuple(factors), shear=True)

    def curve_for(self, cycles: Cycles) -> Curve:
        return self.design.with_knee(self.curve, cycles.constant, self.shear)

    def damage(self, cycles: Cycles, scale: float = 1.0) -> float:
        """Miner's sum for one pass, with all factors, and with the ranges times `scale`."""
        curve, factor = self.curve_for(cycles), scale * self.on_stress
        runs = (slice(k, k + _AT_ONCE) for k in range(0, len(cycles.ranges), _AT_ONCE))
        parts = (Cycles(cycles.ranges[run], cycles.counts[run]) for run in runs)
        return float(sum(damage_of_each(part, curve, factor).sum() for part in parts))

    def utilisation(self, cycles: Cycles, passes: float) -> float:
        """The ratio of the ranges to those that would just last for that many passes."""
        if not cycles.largest:
            return 0.0
        allowed, curve = self.design.allowed_damage / passes, self.curve_for(cycles)
        if cycles.constant:
            occurring = cycles.counts[cycles.ranges > 0].sum()
            return float(
                cycles.largest * self.on_stress / curve.design_range_at(occurring / allowed)
            )
        unit = curve.design_range / cycles.largest / self.on_stress
        if curve.has_one_slope:
            return float((self.damage(cycles, unit) / allowed) ** (1 / curve.slope) / unit)
        return 1 / unit / largest_for(lambda scale: self.damage(cycles, scale * unit) <= allowed)

    def verdict(
        self, cycles: Cycles, passes: float | None, varying: bool, others: Iterable[Cycles] = ()
    ) -> Verdict:
        """The lives, the damage and the utilisation at the site that has these cycles.

        `passes` is the life required, if one is; a constant amplitude has one cycle to a pass.
        `others` are the cycles at sites with less damage. Past a knee, one of those may have the
        smaller margin on stress.
        """
        curve, allowed, total = self.curve, self.design.allowed_damage, float(cycles.counts.sum())
        per_pass, median = self.damage(cycles), None
        if curve.median_range:
            partial = math.prod(each.value for each in self.factors if each.on == "partial")
            typical = self.damage(cycles, curve.design_range / curve.median_range / partial)
            median = _over(allowed * total, typical)
        mean = curve.reference_cycles * per_pass / allowed / (total or 1)
        equivalent = curve.design_range * mean ** (1 / curve.slope) / self.on_stress
        damage = Damage(per_pass, allowed, _over(allowed, per_pass), total, equivalent)
        utilisation = None if passes is None else self.utilisation(cycles, passes)
        for other in () if self.variable_curve.has_one_slope else others:
            if passes and utilisation and self.damage(other, 1 / utilisation) > allowed / passes:
                utilisation = self.utilisation(other, passes)
        life = Life(_over(allowed * total, per_pass), median)
        return verdict_of(life, damage if varying else None, self.factors, utilisation)


def largest_for(holds: Callable[[float], bool]) -> float:
    """The largest x > 0 for which `holds(x)`, given that it then holds for all smaller x."""
    low, high = -60.0, 60.0
    for _ in range(38):
        middle = (low + high) / 2
        low, high = (middle, high) if holds(math.exp(middle)) else (low, middle)
    return math.exp(low) if high < 60 else math.inf


def _over(one: float, other: float) -> float:
    return one / other if other else math.inf

"""Gough and Pollard's ellipse at many places at once, from the `Patterns` of a load."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from gradsolve.arrays import Floats
from gradsolve.fatigue.miner import largest_for
from gradsolve.fatigue.patterns import Patterns

_LONGEST_LIFE = 1e13  # cycles. A place that lasts longer is ranked as at this life
_RIVAL = 0.3  # of the worst place's utilisation: below it, a rough value will do
_BRACKET = np.log([1 / 500, 4])  # of a utilisation, over that on curves with no knee


@dataclass(frozen=True, eq=False)
class MixedPatterns:
    """The patterns of the normal and of the shear stress.

    The methods take `stresses`: for each of the two, its value under each pattern's load range,
    MPa, (patterns, places).
    """

    modes: tuple[Patterns, ...]
    comparison_value: float

    def shortest_life(self, stresses: Sequence[Floats]) -> tuple[float, int]:
        """Return the shortest life, in passes, and the place that has it."""
        sizes = self._sizes(stresses)
        passes = _LONGEST_LIFE / (self.modes[0].each[0].cycles.counts.sum() or 1)
        place, tried = int(self._with_no_knee._sizes(stresses)(passes).argmax()), set()
        while place not in tried:  # any place that has failed by now has a shorter life
            tried.add(place)
            passes = min(passes, self._life([each[:, [place]] for each in stresses]))
            if (now := sizes(passes)).max() > 1:
                place = int(now.argmax())
        return passes, place

    def utilisations(self, stresses: Sequence[Floats], passes: float) -> Floats:
        """Return each place's stresses over those that would just last for so many passes."""
        if all(_is_constant(x) or x.resistance.variable_curve.has_one_slope for x in self.modes):
            return self._sizes(stresses)(passes)
        rough = self._with_no_knee._sizes(stresses)(passes)
        if not rough.any():
            return rough
        near = rough >= _RIVAL * rough.max()
        stresses, step = [each[:, near] for each in stresses], np.ptp(_BRACKET) / 2
        logs = np.log(rough[near]) + _BRACKET.mean()
        while (step := step / 2) > 2e-5:
            fails = self._sizes([each / np.exp(logs) for each in stresses])(passes) >= 1
            logs += np.where(fails, step, -step)
        utilisations = rough * (np.exp(logs) / rough[near]).min()
        utilisations[near] = np.exp(logs)
        return np.asarray(utilisations)

    def _life(self, stresses: Sequence[Floats]) -> float:
        size = self._sizes(stresses)
        return largest_for(lambda passes: size(passes).max() <= 1)

    def _sizes(self, stresses: Sequence[Floats]) -> Callable[[float], Floats]:
        """Return a function from a life in passes to √(sum / comparison value) at each place."""
        normal, shear = map(_ratios, self.modes, stresses)
        return lambda passes: np.hypot(normal(passes), shear(passes)) / self.comparison_value**0.5

    @property
    def _with_no_knee(self) -> MixedPatterns:
        modes = (replace(each, resistance=each.resistance.with_no_knee()) for each in self.modes)
        return replace(self, modes=tuple(modes))


def _ratios(patterns: Patterns, stresses: Floats) -> Callable[[float], Floats]:
    """Return a function from a life in passes to each place's Δσ / Δσ_R."""
    resistance = patterns.resistance
    if _is_constant(patterns):
        return lambda passes: stresses[0] * resistance.utilisation(patterns.each[0].cycles, passes)
    root = 1 / resistance.curve.slope
    in_one_pass = (patterns.damage(stresses) / resistance.design.allowed_damage) ** root
    return lambda passes: in_one_pass * passes**root


def _is_constant(patterns: Patterns) -> bool:
    return patterns.service.in_proportion and patterns.each[0].cycles.constant

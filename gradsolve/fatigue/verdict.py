"""What a check of one site concludes, as plain values."""

import math
from dataclasses import dataclass

from gradsolve.fatigue.curve import Life
from gradsolve.fatigue.design import Factor


@dataclass(frozen=True)
class Damage:
    """Miner's sum for one pass of a history or a spectrum, with all factors."""

    per_pass: float
    allowed: float
    passes_to_failure: float
    cycles_per_pass: float
    equivalent_range: float  # MPa: as many cycles of it do as much, on the curve's first slope


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """The life, and if a life is required, whether it is reached and by what margin."""

    life: Life
    damage: Damage | None  # None for a constant amplitude
    factors: tuple[Factor, ...]
    safety_factor: float | None  # by which all ranges may grow
    utilisation: float | None  # its inverse
    passed: bool | None


def verdict_of(
    life: Life, damage: Damage | None, factors: tuple[Factor, ...], utilisation: float | None
) -> Verdict:
    """Return the verdict for a utilisation, which is None if no life is required."""
    safety_factor, passed = None, None
    if utilisation is not None:
        safety_factor, passed = 1 / utilisation if utilisation else math.inf, utilisation <= 1
    return Verdict(
        life=life,
        damage=damage,
        factors=factors,
        safety_factor=safety_factor,
        utilisation=utilisation,
        passed=passed,
    )

"""Plain functions that need no model of a joint. Units are mm and MPa, and angles are degrees.

The K_t, K_f and gauge formulas are those of Caselli, Fregni and Melotti, sections 2.2.1 and 2.3.
"""

import math
from collections.abc import Sequence
from typing import Any

from gradsolve.case.settings import Analysis, Material
from gradsolve.classical.extrapolation import RULES
from gradsolve.keys.rules import BadKeyError, choice, number, several, under

__all__ = [
    "count_cycles",
    "cyclic_plastic_radius",
    "hot_spot_from_gauges",
    "kf_critical_distance",
    "kf_fictitious_radius",
    "kt_anthes",
    "kt_lawrence",
    "kt_yung_lawrence",
    "length_ratio",
    "material_length",
    "notch_exponent",
    "sector_stress",
]

_STEEL, _USUAL = Material(), Analysis()
_POSITIVE = number(1e-9, 1e9)
# By joint, site and load: α, the power of tan θ, and the factor that the joint's ratio gives.
_YUNG_LAWRENCE: dict[str, tuple[float, float, Any]] = {
    "butt_toe_membrane": (0.27, 1 / 4, None),
    "butt_toe_bending": (0.165, 1 / 6, None),
    "cruciform_toe_membrane": (0.35, 1 / 4, lambda ratio: (1 + 1.1 * ratio ** (5 / 3)) ** 0.5),
    "cruciform_toe_bending": (0.21, 1 / 6, None),
    "cruciform_root_membrane": (1.15, -1 / 5, math.sqrt),
    "cruciform_root_bending": (3.22, 0, lambda ratio: ratio ** (1 / 8)),
    "lap_toe_membrane": (0.6, 1 / 4, math.sqrt),
    "lap_toe_bending": (0.24, 1 / 6, None),
    "lap_root_membrane": (0.5, 1 / 8, None),
}
_ANTHES = {"membrane": (0.728, 0.932, 0.382), "bending": (0.527, 0.887, 0.410)}


def sector_stress(
    opening_angle: float,
    k1: float,
    k2: float = 0.0,
    *,
    material: Material = _STEEL,
    analysis: Analysis = _USUAL,
) -> float:
    """The peak σ_eff at a sharp notch from its ΔK₁ and ΔK₂ (Tovo and Livieri, section 3.1)."""
    from gradsolve.classical.sector import sector_peak

    _check(number(0, 179, "degrees"), opening_angle=opening_angle)
    _check(number(-1e12, 1e12), k1=k1, k2=k2)
    out_of_plane = material.poisson_ratio * (analysis.state == "plane_strain")
    kind = analysis.equivalent_stress
    return sector_peak(opening_angle, k1, k2, material.length, kind, out_of_plane)


def notch_exponent(opening_angle: float) -> float:
    """Williams' λ₁: the stress at a sharp notch goes as r^(λ₁−1)."""
    from gradsolve.classical.williams import Mode

    _check(number(0, 179, "degrees"), opening_angle=opening_angle)
    return Mode.first(math.pi - math.radians(opening_angle) / 2).exponent


def length_ratio(*, material: Material = _STEEL, analysis: Analysis = _USUAL) -> float:
    """z = c/a₀, at which a long crack at its threshold has σ_eff at the fatigue limit."""
    return (
        math.pi * material.length * sector_stress(0, 1, material=material, analysis=analysis) ** 2
    )


def material_length(
    threshold_range: float,
    fatigue_limit_range: float,
    *,
    material: Material = _STEEL,
    analysis: Analysis = _USUAL,
) -> float:
    """c = z·a₀, mm, with a₀ = (ΔK_th/Δσ₀)²/π. ΔK_th is in MPa·√mm, which is 31.6 times MPa·√m."""
    _check(
        number(20, 1e5, "MPa·√mm, which is 31.6 times the value in MPa·√m"),
        threshold_range=threshold_range,
    )
    _check(_POSITIVE, fatigue_limit_range=fatigue_limit_range)
    ratio = length_ratio(material=material, analysis=analysis)
    return ratio * (threshold_range / fatigue_limit_range) ** 2 / math.pi


def cyclic_plastic_radius(opening_angle: float, k1: float, yield_stress: float) -> float:
    """Under a toe, mm, from its ΔK₁ (Lazzarin and Livieri, equation 4)."""
    from gradsolve.classical.plastic_radius import cyclic_radius

    _check(number(0, 179, "degrees"), opening_angle=opening_angle)
    _check(_POSITIVE, yield_stress=yield_stress, k1=abs(k1) or 1)
    half_angle = math.pi - math.radians(opening_angle) / 2
    return cyclic_radius(k1, half_angle, yield_stress, _STEEL.poisson_ratio)


def count_cycles(history: Any, *, repeating: bool = False) -> tuple[Any, Any]:
    """Rainflow to ASTM E1049: two arrays, of ranges and of their counts, 1 or ½."""
    from gradsolve.fatigue.rainflow import count

    cycles = count(history, repeating)
    return cycles.ranges.copy(), cycles.counts.copy()


def hot_spot_from_gauges(
    strain_ranges: Sequence[float],
    *,
    hot_spot_type: str = "a",
    strain_ratio: float | None = None,
    material: Material = _STEEL,
) -> float:
    """The hot-spot stress range from strains, not microstrains, the nearest gauge first.

    Type a: two gauges at 0.4t and 1.0t, or three at 0.4t, 0.9t and 1.4t. Type b: two at 5 and
    15 mm, or three at 4, 8 and 12 mm. With `strain_ratio`, ε along the weld over ε across it,
    σ = E·ε·(1 + ν·ratio)/(1 − ν²); without it, σ = E·ε.
    """
    _check(
        several(number(-0.1, 0.1, "(500 microstrain is 0.0005)"), 2, 3), strain_ranges=strain_ranges
    )
    with under("hot_spot_type"):
        _, weights = RULES[
            choice("a", "b")(hot_spot_type), ("linear", "quadratic")[len(strain_ranges) - 2]
        ]
    strain, nu = (
        sum(map(math.prod, zip(weights, strain_ranges, strict=True))),
        material.poisson_ratio,
    )
    biaxial = 1.0 if strain_ratio is None else (1 + nu * strain_ratio) / (1 - nu**2)
    return abs(material.youngs_modulus * strain * biaxial)


def kt_lawrence(thickness: float, radius: float, *, alpha: float) -> float:
    """K_t = 1 + α√(t/ρ)."""
    _check(_POSITIVE, thickness=thickness, radius=radius, alpha=alpha or 1)
    return 1 + alpha * math.sqrt(thickness / radius)


def kt_yung_lawrence(
    thickness: float,
    radius: float,
    flank_angle: float,
    *,
    joint: str,
    site: str = "toe",
    load: str = "membrane",
    ratio: float | None = None,
) -> float:
    """K_t of a "butt", "cruciform" or "lap" joint, at its "toe" or "root".

    `ratio` is half the unfused width over the leg for a cruciform joint under membrane load, that
    over the thickness for its root in bending, and the thickness over the leg for a lap's toe.
    """
    with under("joint, site and load"):
        alpha, power, of_ratio = _YUNG_LAWRENCE[choice(*_YUNG_LAWRENCE)(f"{joint}_{site}_{load}")]
    _check(number(1, 89, "degrees"), flank_angle=flank_angle)
    if of_ratio:
        _check(number(0, 1e3), ratio=ratio)
        alpha *= of_ratio(ratio)
    return kt_lawrence(
        thickness, radius, alpha=alpha * math.tan(math.radians(flank_angle)) ** power
    )


def kt_anthes(
    thickness: float, radius: float, flank_angle: float, *, load: str = "membrane"
) -> float:
    """K_t = 1 + α (sin θ)^λ₁ (t/ρ)^λ₂, of a butt joint that is welded from both faces."""
    with under("load"):
        alpha, first, second = _ANTHES[choice(*_ANTHES)(load)]
    _check(_POSITIVE, thickness=thickness, radius=radius)
    _check(number(0, 90, "degrees"), flank_angle=flank_angle)
    return float(
        1 + alpha * math.sin(math.radians(flank_angle)) ** first * (thickness / radius) ** second
    )


def kf_critical_distance(
    kt: float,
    radius: float,
    *,
    distance: float | None = None,
    ultimate_strength: float | None = None,
) -> float:
    """K_f = 1 + (K_t − 1)/(1 + a*/ρ). A steel's a* is 0.025 (2068/σ_U)^1.8 mm."""
    if (distance is None) == (ultimate_strength is None):
        raise BadKeyError("or ultimate_strength must be given, but not both", "distance")
    if distance is None:
        _check(_POSITIVE, ultimate_strength=ultimate_strength)
        distance = 0.025 * (2068 / (ultimate_strength or 1)) ** 1.8
    _check(_POSITIVE, kt=kt, radius=radius, distance=distance)
    return 1 + (kt - 1) / (1 + distance / radius)


def kf_fictitious_radius(
    kt: float, radius: float, *, support: float = 2.5, length: float = 0.4
) -> float:
    """K_f = 1 + (K_t − 1)/√(1 + s·ρ*/ρ). The defaults for s and ρ* are for steel."""
    _check(_POSITIVE, kt=kt, radius=radius, support=support, length=length)
    return 1 + (kt - 1) / math.sqrt(1 + support * length / radius)


def _check(rule: Any, **arguments: Any) -> None:
    for name, value in arguments.items():
        with under(name):
            rule(value)

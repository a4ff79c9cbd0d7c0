"""The material, and how the analysis is run."""

from collections.abc import Callable
from typing import Any

from gradsolve.fatigue.curve import STEEL_LENGTH
from gradsolve.keys.record import Record, key
from gradsolve.keys.rules import LENGTH, choice, number, whole

_STRENGTH = number(1, 1e4, "MPa")
_STEEL_DENSITY = 7850.0  # kg/m³
_MODULI = {"steel": (150e3, 250e3), "aluminium": (55e3, 90e3), "magnesium": (35e3, 55e3)}  # MPa


class Material(Record):
    """An isotropic, elastic material. The defaults are for arc-welded steel.

    Examples
    --------
    >>> gs.Material(youngs_modulus=70_000, poisson_ratio=0.33, length=0.15).metal
    'aluminium'
    """

    length: float = key(
        number(1e-3, 100, "mm"), "c, the length that smooths the stress, mm", default=STEEL_LENGTH
    )
    youngs_modulus: float = key(number(1, 1e7, "MPa"), "Young's modulus E, MPa", default=206_000.0)
    poisson_ratio: float = key(number(0, 0.45), "Poisson's ratio ν", default=0.3)
    yield_stress: float | None = key(
        _STRENGTH, "the yield stress, for treated toes and the plastic radius, MPa", default=None
    )
    density: float | None = key(
        number(10, 25_000, "kg/m³"), "the density, kg/m³; 7850 for steel", default=None
    )

    @property
    def _density(self) -> float | None:
        """The density, kg/m³, if it is given or the metal is steel."""
        return self.density or (_STEEL_DENSITY if self.metal == "steel" else None)

    @property
    def metal(self) -> str:
        """Which of the codes' tables apply, going by the modulus. None does to an "other" metal."""
        fitting = (
            name for name, (low, high) in _MODULI.items() if low < self.youngs_modulus <= high
        )
        return next(fitting, "other")


class Analysis(Record):
    """What is solved, and how accurately.

    From Python, `equivalent_stress` may also be a function. It gets stresses of the shape (n, 6),
    MPa, in the order xx, yy, zz, xy, yz, xz, and returns σ_eq of the shape (n,). It is called for
    both signs of the stress range, and the larger σ_eff counts.

    Examples
    --------
    >>> joint = gs.Cruciform(thickness=13, attachment_thickness=10, weld_leg=8)
    >>> along_x = gs.Analysis(equivalent_stress=lambda stress: stress[:, 0])
    >>> result = gs.assess(joint, gs.Load(membrane=100), analysis=along_x)
    >>> round(result.peak.effective_stress_range)
    180
    """

    equivalent_stress: str | Callable[[Any], Any] = key(
        lambda value: (
            value if callable(value) else choice("principal", "von_mises", "tresca")(value)
        ),
        'what is smoothed: "principal" (the largest), "von_mises" or "tresca"',
        default="principal",
    )
    state: str = key(
        choice("plane_strain", "plane_stress"),
        '"plane_strain" or "plane_stress", for plane joints',
        default="plane_strain",
    )
    tolerance: float | None = key(
        number(1e-5, 0.1, "(0.005 is 0.5 %)"),
        "the peak's relative error: 0.005 for plane joints and 0.01 for solids, unless given",
        default=None,
    )
    max_unknowns: int = key(
        whole(100, 20_000_000), "no mesh with more unknowns than this is solved", default=2_000_000
    )
    sites: int | None = key(
        whole(1, 10**6),
        "how many of the worst sites to converge: by default all, or one in a large model",
        default=None,
    )
    assembly: str = key(
        choice("numba", "scikit-fem"),
        '"numba", the fast kernels; or "scikit-fem", which runs the weak forms themselves',
        default="numba",
    )
    criterion: str | type = key(
        lambda x: x if isinstance(x, type) else choice("equivalent_stress", "gough_pollard")(x),
        '"equivalent_stress", on one curve; or "gough_pollard", with a second one for shear',
        default="equivalent_stress",
    )


class Compare(Record):
    """What the classical methods need beyond the joint. A FAT class is a range at 2·10⁶ cycles.

    One that is given replaces the code's class for a built-in joint.
    """

    fat_class: float | None = key(
        _STRENGTH, "the FAT class of the nominal stress at a toe, MPa", default=None
    )
    root_fat_class: float | None = key(
        _STRENGTH, "the FAT class of the stress in a weld's throat, MPa", default=None
    )
    shear_fat_class: float | None = key(
        _STRENGTH, "the FAT class of the nominal shear stress, MPa", default=None
    )
    hot_spot_fat_class: float | None = key(
        _STRENGTH, "the FAT class of all structural stresses, MPa", default=None
    )
    nominal_range: float | None = key(
        number(0, 1e6, "MPa"), "the nominal stress range in your own geometry, MPa", default=None
    )
    thickness: float | None = key(
        LENGTH, "the plate's thickness in your own geometry, mm", default=None
    )

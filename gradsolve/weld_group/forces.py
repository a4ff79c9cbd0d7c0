"""The force per unit length along the welds. The part that they hold is taken as rigid."""

import cmath
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from gradsolve.errors import InputError
from gradsolve.keys.rules import show
from gradsolve.weld_group.group import GroupLoad, Run
from gradsolve.weld_group.paths import Line
from gradsolve.weld_group.section import Section

Vector = tuple[float, float, float]

_SAMPLES = 96  # round an arc, on which a measure has at most four maxima


@dataclass(frozen=True)
class Distribution:
    """The force along the welds, f = a·(F/A + ω × r). Vectors in the plane are complex numbers."""

    centroid: complex
    shear: complex
    twist: float
    normal: float
    tilt: complex  # the gradient of the normal part

    @classmethod
    def of(cls, section: Section, loads: Sequence[GroupLoad]) -> "Distribution":
        centroid = complex(*section.centroid)
        shear, normal, twist, first_moment, size = 0j, 0.0, 0.0, 0j, 0.0
        for load in loads:
            (fx, fy, fz), (mx, my, mz) = load.force or (0, 0, 0), load.moment or (0, 0, 0)
            x, y, z = (*(load.at or section.centroid), 0)[:3]
            arm, force = complex(x, y) - centroid, complex(fx, fy)
            shear, normal = shear + force, normal + fz
            twist += mz + (arm.conjugate() * force).imag
            first_moment += arm * fz - z * force + complex(-my, mx)  # that ∫ f_z r ds must have
            size += math.hypot(fx, fy, fz) * (abs(arm) + abs(z) + section.length) + math.hypot(
                mx, my, mz
            )
        axis = cmath.exp(1j * math.radians(section.principal_angle))
        turned, straight = first_moment / axis, section.i_2 < 1e-9 * section.i_1
        if straight and abs(turned.real) > 1e-6 * size:
            raise InputError(
                f"the welds lie on one straight line, which cannot carry a moment about itself. "
                f"The load case {show(loads[0].case)} has {abs(turned.real):.4g} N·mm about it. "
                "Add a weld off that line, or move the load"
            )
        tilt = axis * complex(
            0 if straight else turned.real / section.i_2, turned.imag / section.i_1
        )
        return cls(
            centroid, shear / section.area, twist / section.polar, normal / section.area, tilt
        )

    def force(self, run: Run, share: float) -> Vector:
        """The force on the weld at a `share` of the way along a run, N/mm, along x, y and z."""
        arm, throat = run.path.point(share) - self.centroid, run.throat or 1
        in_plane = throat * (self.shear + 1j * self.twist * arm)
        normal = throat * (self.normal + (self.tilt.conjugate() * arm).real)
        return in_plane.real, in_plane.imag, normal

    def on_throat(self, run: Run, share: float, side: int) -> Vector:
        """σ⊥, τ⊥ and τ∥ times the throat, N/mm, for a fillet with equal legs on that side."""
        x, y, z = self.force(run, share)
        turned = complex(x, y) / run.path.tangent(share)
        outward = side * turned.imag
        return (z - outward) / math.sqrt(2), (z + outward) / math.sqrt(2), turned.real


def largest(run: Run, measure: Callable[[float], float]) -> tuple[float, float]:
    """Return the maximum of a norm of the force, and how far along the run it lies."""
    if isinstance(run.path, Line):  # a norm of what is linear is largest at an end
        return max((measure(end), end) for end in (0.0, 1.0))
    values = [measure(k / _SAMPLES) for k in range(_SAMPLES + 1)]
    tops = [k for k in range(_SAMPLES + 1) if values[k] >= max(values[max(k - 1, 0) : k + 2])]
    found = []
    for top in sorted(tops, key=lambda k: -values[k])[:6]:
        share = top / _SAMPLES
        for halving in range(1, 24):
            step = 0.5**halving / _SAMPLES
            share = max((share, max(share - step, 0.0), min(share + step, 1.0)), key=measure)
        found.append((measure(share), share))
    return max(found)

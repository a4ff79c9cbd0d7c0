"""Straight and circular welds, with their integrals in closed form. Points are complex numbers."""

import cmath
import math
from dataclasses import dataclass

TOUCHING = 1e-3  # mm


@dataclass(frozen=True)
class Line:
    start: complex
    end: complex

    @property
    def length(self) -> float:
        return abs(self.end - self.start)

    def point(self, share: float) -> complex:
        return self.start + share * (self.end - self.start)

    def tangent(self, share: float) -> complex:
        return (self.end - self.start) / self.length

    def moments(self, origin: complex) -> tuple[complex, float, complex]:
        """∫ z ds, ∫ |z|² ds and ∫ z² ds, with z measured from the origin."""
        middle, chord = self.point(0.5) - origin, self.end - self.start
        polar, square = abs(middle) ** 2 + abs(chord) ** 2 / 12, middle**2 + chord**2 / 12
        return self.length * middle, self.length * polar, self.length * square


@dataclass(frozen=True)
class Arc:
    """A circular weld, anticlockwise from the angle `first` through `sweep`, radians."""

    centre: complex
    radius: float
    first: float
    sweep: float

    @property
    def length(self) -> float:
        return self.radius * self.sweep

    def point(self, share: float) -> complex:
        return self.centre - 1j * self.radius * self.tangent(share)

    def tangent(self, share: float) -> complex:
        return 1j * cmath.exp(1j * (self.first + share * self.sweep))

    def moments(self, origin: complex) -> tuple[complex, float, complex]:
        """∫ z ds, ∫ |z|² ds and ∫ z² ds, with z measured from the origin."""
        centre, middle = self.centre - origin, self.point(0.5) - self.centre
        once = middle * math.sin(self.sweep / 2) / (self.sweep / 2)
        twice = middle**2 * math.sin(self.sweep) / self.sweep
        polar = abs(centre) ** 2 + 2 * (centre.conjugate() * once).real + self.radius**2
        return (
            self.length * (centre + once),
            self.length * polar,
            self.length * (centre**2 + 2 * centre * once + twice),
        )


Path = Line | Arc


def shared_point(one: Path, other: Path) -> complex | None:
    """Return a point of the stretch that two welds have in common, if they have one."""
    if isinstance(one, Line) and isinstance(other, Line):
        ends = [(each - one.start) / one.tangent(0) for each in (other.start, other.end)]
        if max(abs(end.imag) for end in ends) > TOUCHING:
            return None
        spans = [sorted(end.real for end in ends)]
    elif isinstance(one, Arc) and isinstance(other, Arc):
        if abs(one.centre - other.centre) + abs(one.radius - other.radius) > TOUCHING:
            return None
        first = (other.first - one.first) % math.tau * one.radius
        spans = [[start, start + other.length] for start in (first, first - math.tau * one.radius)]
    else:
        return None
    for start, end in spans:
        low, high = max(start, 0), min(end, one.length)
        if high - low > TOUCHING:
            return one.point((low + high) / 2 / one.length)
    return None

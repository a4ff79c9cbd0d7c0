"""Vectors in space as tuples, for kernels. A tuple needs no memory of its own, as an array does."""

import math

from gradsolve.arrays import Floats
from gradsolve.parallel.kernels import helper

Vector = tuple[float, float, float]


@helper
def row(table: Floats, index: int) -> Vector:
    return table[index, 0], table[index, 1], table[index, 2]


@helper
def put(table: Floats, index: int, vector: Vector) -> None:
    table[index, 0], table[index, 1], table[index, 2] = vector


@helper
def minus(a: Vector, b: Vector) -> Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@helper
def plus(a: Vector, b: Vector, factor: float) -> Vector:
    """Return a + factor·b."""
    return a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]


@helper
def between(a: Vector, b: Vector, share: float) -> Vector:
    return plus(a, minus(b, a), share)


@helper
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@helper
def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@helper
def distance(a: Vector, b: Vector) -> float:
    arm = minus(a, b)
    return math.sqrt(dot(arm, arm))


@helper
def cosine(a: Vector, b: Vector) -> float:
    """Return the cosine of the angle between two vectors, or 0 if one has no length."""
    return dot(a, b) / (math.sqrt(dot(a, a) * dot(b, b)) + 1e-300)


@helper
def on_segment(point: Vector, a: Vector, b: Vector) -> Vector:
    """Return the point of the segment from a to b that is nearest to a point."""
    chord = minus(b, a)
    share = dot(minus(point, a), chord) / (dot(chord, chord) + 1e-300)
    return plus(a, chord, min(max(share, 0.0), 1.0))

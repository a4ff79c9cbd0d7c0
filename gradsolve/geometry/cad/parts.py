"""The parts of a CAD model and how they meet, as plain values."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from gradsolve.keys.rules import BadKeyError, is_called, listed, show, under


@dataclass(frozen=True)
class Part:
    """One solid of the file, or the bead of an added fillet."""

    number: int  # from 1, in the order of the file
    name: str  # empty if the file gives none
    bead: bool = False
    omitted: bool = False

    @property
    def is_named(self) -> bool:
        return bool(self.name) and not self.name.startswith("Open CASCADE STEP translator")

    def __str__(self) -> str:
        return f'{self.number} "{self.name}"' if self.is_named else str(self.number)


def parts_of(names: Sequence[str], omit: Iterable[str | int]) -> list[Part]:
    """Return the parts that have these names, of which `joint.omit` leaves some out."""
    parts = [Part(number, name) for number, name in enumerate(names, start=1)]
    with under("joint.omit"):
        if len(omitted := matching(parts, omit)) == len(parts):
            raise BadKeyError("leaves no part")
    return [replace(part, omitted=part.number in omitted) for part in parts]


@dataclass(frozen=True)
class Touch:
    """All faces that two bodies share, and that are alike fused or unfused."""

    bodies: tuple[int, int]
    state: str  # "fused" or "slit"
    area: float  # mm²


@dataclass(frozen=True)
class Gap:
    """Faces of two bodies that nearly fit."""

    bodies: tuple[int, int]
    width: float  # mm: negative for an overlap
    position: tuple[float, ...]  # mm, where it is widest
    closed: bool = False


@dataclass(frozen=True)
class Assembly:
    """The parts of a model, their contacts, and the small gaps and overlaps between them."""

    parts: tuple[Part, ...]
    contacts: tuple[Touch, ...] = ()
    gaps: tuple[Gap, ...] = ()

    def pair(self, bodies: Iterable[int]) -> str:
        """Return two bodies as a message names them."""
        return " and ".join(str(self.parts[body - 1]) for body in bodies)

    @property
    def titles(self) -> dict[int, str]:
        """What prose calls each part: its name, with its number if others share that name."""
        counts = Counter(part.name for part in self.parts)
        return {
            x.number: (
                x.name + f" {x.number}" * (counts[x.name] > 1) if x.is_named else str(x.number)
            )
            for x in self.parts
        }


def matching(parts: Sequence[Part], wanted: Iterable[str | int]) -> list[int]:
    """Return the numbers of the parts that some numbers or names mean.

    Each must mean one or more.
    """
    numbers: list[int] = []
    for each in wanted:
        found = [
            part.number
            for part in parts
            if (part.number == each if isinstance(each, int) else is_called(part.name, each))
        ]
        if not found:
            raise BadKeyError(f"has {show(each)}, which is no part. They are: {listed(parts)}")
        numbers += found
    return list(dict.fromkeys(numbers))


def pairs_meant(parts: Sequence[Part], bodies: Sequence[str | int]) -> set[tuple[int, int]]:
    """Return the pairs of parts that two numbers or names mean, the lower number first."""
    ones, others = (matching(parts, [each]) for each in bodies)
    return {(min(a, b), max(a, b)) for a in ones for b in others if a != b}


def pairs_across(one: set[int], other: set[int]) -> set[tuple[int, int]]:
    """Return the pairs of bodies that meet at an inner face, from the bodies on its two sides."""
    return {(min(a, b), max(a, b)) for a in one - other for b in other - one}


def pairs_overlapping(one: set[int], other: set[int]) -> set[tuple[int, int]]:
    """Return the pairs of bodies in which the later ends, at an inner face, inside the earlier."""
    return {(a, b) for a in one & other for b in one ^ other if a < b}


def touching(wanted: set[tuple[int, int]], pairs: set[tuple[int, int]]) -> set[tuple[int, int]]:
    """Return the `wanted` pairs that are among the `pairs` in contact. There must be one."""
    if not wanted & pairs:
        known = listed(f"[{a}, {b}]" for a, b in sorted(pairs))
        raise BadKeyError(f"share no face. These bodies do: {known or 'none'}")
    return wanted & pairs

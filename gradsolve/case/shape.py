"""What a joint tells the mesher: plain geometry, in mm, with its sites, loads and supports."""

from dataclasses import dataclass
from pathlib import Path

from gradsolve.case.faces import Contact, Plane, Support
from gradsolve.case.load import Load

Point = tuple[float, ...]
STEP_SUFFIXES, BREP_SUFFIXES = (".step", ".stp"), (".brep", ".brp")


@dataclass(frozen=True)
class NamedSite:
    """A toe or root, by a point on it."""

    name: str
    kind: str
    point: Point


@dataclass(frozen=True)
class Dimension:
    """Where a drawing shows a key. Its arrow stands `shift` steps to the left of its ends."""

    key: str
    start: Point
    end: Point
    shift: float = 0.0
    view: str = "xy"


@dataclass(frozen=True)
class EndStress:
    at: Plane
    constant: Point
    gradient: tuple[Point, ...] = ()

    @classmethod
    def on_plate(
        cls,
        load: Load,
        x: float,
        thickness: float,
        centre: float = 0.0,
        nominal: float | None = None,
    ) -> "EndStress":
        nominal = nominal or thickness
        force, moment = load.membrane * nominal, load.bending * nominal**2 / 6
        slope = (moment - force * centre) * 12 / thickness**3
        outward = 1 if x > 0 else -1
        at_axis = force / thickness - slope * centre
        return cls(Plane(x=x), (outward * at_axis, 0.0), ((0.0, outward * slope), (0.0, 0.0)))


@dataclass(frozen=True, kw_only=True)
class Shape:
    """The whole body. Only its part on the positive side of each mirror plane is solved."""

    sites: tuple[NamedSite, ...] = ()
    ends: tuple[EndStress, ...] = ()
    supports: tuple[Support, ...] = ()
    mirrors: tuple[int, ...] = ()  # axes whose sign changes neither the body nor its load


@dataclass(frozen=True)
class Loop:
    """A closed boundary. Edge k runs from point k to the next."""

    points: tuple[Point, ...]
    sweeps: tuple[float, ...] = ()  # radians that each edge turns left through; none if straight


@dataclass(frozen=True, kw_only=True)
class Section(Shape):
    """A plane body."""

    outline: Loop
    holes: tuple[Loop, ...] = ()
    slits: tuple[tuple[Point, ...], ...] = ()


@dataclass(frozen=True)
class Profile:
    """A rectangle with rounded corners, centred on an axis.

    `length` and `width` are along the two other axes, in cyclic order: x and y for the z axis.
    """

    length: float
    width: float
    radius: float = 0.0

    def offset(self, distance: float) -> "Profile":
        """The profile that lies `distance` further out."""
        radius = max(self.radius + distance, 0.0)
        return Profile(self.length + 2 * distance, self.width + 2 * distance, radius)


@dataclass(frozen=True)
class Bar:
    """The solid from one profile at `start` to another at `stop`, less a straight bore."""

    profile: Profile
    start: float
    stop: float
    last_profile: Profile | None = None
    bore: Profile | None = None
    axis: int = 2


@dataclass(frozen=True)
class Foot:
    """An unfused face at a level of z, between two bars."""

    level: float
    outer: Profile
    inner: Profile | None = None


@dataclass(frozen=True, kw_only=True)
class Solid(Shape):
    """Bars that are fused where they touch, except on the feet."""

    bars: tuple[Bar, ...]
    feet: tuple[Foot, ...] = ()


@dataclass(frozen=True, kw_only=True)
class CadModel(Shape):
    """The solids of a file, fused where they touch, except where the user says."""

    file: Path
    scale: float = 1.0
    unfused: tuple[Contact, ...] = ()

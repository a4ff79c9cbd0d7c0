"""What a joint tells the mesher: plain geometry, in mm, with its sites, loads and supports."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from gradsolve.case.account import Account
from gradsolve.case.faces import Contact, Plane, Support
from gradsolve.case.fillets import Fillet
from gradsolve.case.load import Load
from gradsolve.welds.sites import NamedSite
from gradsolve.welds.sites import Point as Point

STEP_SUFFIXES, BREP_SUFFIXES = (".step", ".stp"), (".brep", ".brp")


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
    """The traction on the faces in one plane: t(x) = constant + gradient·x.

    Parameters
    ----------
    at : dict
        The plane, as {"x": 60}, mm.
    constant : tuple of float
        The traction at the origin, along each axis, MPa. In a section, a third number is an even
        traction along the weld.
    gradient : rows of float, optional
        ∂tᵢ/∂xⱼ in row i and column j, MPa/mm.

    Examples
    --------
    100 MPa of tension on the two ends of a solid:

    >>> [gs.EndStress({"x": 60 * side}, (100 * side, 0, 0)).constant for side in (1, -1)]
    [(100, 0, 0), (-100, 0, 0)]
    """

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
        """Return the nominal stresses on the end of a plate that runs along x in a section.

        Parameters
        ----------
        load : Load
            The nominal stresses, MPa. Positive bending pulls the +y face.
        x : float
            Where the end is, mm. The plate must reach from there towards x = 0.
        thickness : float
            The plate's thickness at this end, mm.
        centre : float
            The y of its middle, mm. The force acts along y = 0.
        nominal : float, optional
            The thickness that the nominal stresses belong to, mm, if it is another.

        Returns
        -------
        EndStress
            The traction that has the same force and moment.

        Examples
        --------
        >>> gs.EndStress.on_plate(gs.Load(membrane=100), -60, thickness=20, nominal=10).constant
        (-50.0, 0.0)
        """
        nominal = nominal or thickness
        force, moment = load.membrane * nominal, load.bending * nominal**2 / 6
        slope = (moment - force * centre) * 12 / thickness**3
        outward = 1 if x > 0 else -1
        at_axis = force / thickness - slope * centre
        along_z = [outward * load.shear * nominal / thickness] if load.shear else []
        gradient = ((0.0, outward * slope), (0.0, 0.0))
        return cls(Plane(x=x), (outward * at_axis, 0.0, *along_z), gradient)


@dataclass(frozen=True, kw_only=True)
class Shape:
    """The whole body. Only its part on the positive side of each mirror plane is solved."""

    sites: tuple[NamedSite, ...] = ()
    ends: tuple[EndStress, ...] = ()
    supports: tuple[Support, ...] = ()
    mirrors: tuple[int, ...] = ()  # axes whose sign changes neither the body nor its load


@dataclass(frozen=True)
class Loop:
    """A closed boundary of a section. Edge k runs from point k to the next.

    Parameters
    ----------
    points : list of (x, y)
        Its corners, mm, either way round. The first is not repeated.
    sweeps : list of float, optional
        For each edge, the angle that it turns left through as a circular arc, radians, from −π
        to π. Without them, all edges are straight.

    Examples
    --------
    A circle of radius 5 mm:

    >>> from math import pi
    >>> len(gs.Loop([(5, 0), (0, 5), (-5, 0), (0, -5)], sweeps=[pi / 2] * 4).points)
    4
    """

    points: tuple[Point, ...]
    sweeps: tuple[float, ...] = ()  # radians that each edge turns left through; none if straight


@dataclass(frozen=True, kw_only=True)
class Section(Shape):
    """A plane body, as `Joint.shape` returns it. `assess` checks it.

    Parameters
    ----------
    outline : Loop, or list of (x, y)
        Its outer boundary, mm.
    holes : list of Loop, optional
        Its inner boundaries.
    slits : list of lists of (x, y), optional
        Unfused faces and cracks, each a path of straight pieces, mm.
    ends : list of EndStress
        The loads. They must balance, unless there are supports.
    supports : list of dict, optional
        As in a case file: {"at": {"x": 0}, "type": "fixed"}.
    sites : list of NamedSite, optional
        Names for its toes and roots.
    mirrors
        For built-in joints. A shape of your own is solved whole.

    Examples
    --------
    >>> plate = gs.Section(
    ...     outline=[(-50, -5), (50, -5), (50, 5), (-50, 5)],
    ...     slits=[[(0, 5), (0, 4)]],
    ...     ends=[gs.EndStress.on_plate(gs.Load(membrane=1), x, 10) for x in (-50, 50)],
    ... )
    >>> len(plate.ends)
    2
    """

    outline: Loop
    holes: tuple[Loop, ...] = ()
    slits: tuple[tuple[Point, ...], ...] = ()


@dataclass(frozen=True, kw_only=True)
class WeldSection(Section):
    """The section of a weld as it was made, with what the result must say of its shape."""

    account: Account


@dataclass(frozen=True, kw_only=True)
class ScannedSection(WeldSection):
    """A section whose outline follows a scan in short arcs. Only its sites are notches."""

    faces: tuple[int, ...]  # of each edge of the outline. A scanned side is one face


@dataclass(frozen=True)
class Profile:
    """The cross-section of a `Bar`: a rectangle with rounded corners, centred on the bar's axis.

    Parameters
    ----------
    length, width : float
        Its sides, mm, along the two other axes in cyclic order: x and y for the z axis.
    radius : float
        That of its corners, mm. Half the side of a square makes a circle.

    Examples
    --------
    >>> gs.Profile(30, 30, radius=15).offset(6)
    Profile(length=42, width=42, radius=21)
    """

    length: float
    width: float
    radius: float = 0.0

    def offset(self, distance: float) -> "Profile":
        """Return the profile that lies `distance` mm further out, as a weld's toe does."""
        radius = max(self.radius + distance, 0.0)
        return Profile(self.length + 2 * distance, self.width + 2 * distance, radius)


@dataclass(frozen=True)
class Bar:
    """A part of a `Solid`: a prism, a tube or a taper along one axis.

    Parameters
    ----------
    profile : Profile
        Its cross-section at `start`.
    start, stop : float
        Where it begins and ends along its axis, mm.
    last_profile : Profile, optional
        Its cross-section at `stop`, if that is another.
    bore : Profile, optional
        A straight hole along it.
    axis : int
        0, 1 or 2, for x, y or z.

    Examples
    --------
    A fillet weld with legs of 6 mm round a boss of 30 mm, on the face z = 4:

    >>> boss = gs.Profile(30, 30, radius=15)
    >>> gs.Bar(boss.offset(6), start=4, stop=10, last_profile=boss).profile.length
    42
    """

    profile: Profile
    start: float
    stop: float
    last_profile: Profile | None = None
    bore: Profile | None = None
    axis: int = 2


@dataclass(frozen=True)
class Foot:
    """An unfused face of a `Solid`, where two bars touch. Its rim is a weld root.

    Parameters
    ----------
    level : float
        Its z, mm.
    outer : Profile
        Its rim.
    inner : Profile, optional
        Its inner rim, if it is a ring.

    Examples
    --------
    >>> gs.Foot(level=4, outer=gs.Profile(30, 30, radius=15)).outer.radius
    15
    """

    level: float
    outer: Profile
    inner: Profile | None = None


@dataclass(frozen=True, kw_only=True)
class Solid(Shape):
    """A solid body, as `Joint.shape` returns it if `dimension` is 3. `assess` checks it.

    Parameters
    ----------
    bars : list of Bar
        Its parts. They are fused where they touch, except on the feet.
    feet : list of Foot, optional
        Its unfused faces.
    ends : list of EndStress
        The loads. They must balance, unless there are supports.
    supports : list of dict, optional
        As in a case file: {"at": {"x": 0}, "type": "fixed"}.
    sites : list of NamedSite, optional
        Names for its toes and roots.
    mirrors
        For built-in joints. A shape of your own is solved whole.

    Examples
    --------
    A plate with a welded boss:

    >>> boss = gs.Profile(30, 30, radius=15)
    >>> plate, weld = gs.Bar(gs.Profile(240, 80), -4, 4), gs.Bar(boss.offset(6), 4, 10, boss)
    >>> solid = gs.Solid(
    ...     bars=[plate, weld, gs.Bar(boss, 10, 34)],
    ...     feet=[gs.Foot(4, boss)],
    ...     ends=[gs.EndStress({"x": 120 * side}, (100 * side, 0, 0)) for side in (1, -1)],
    ... )
    >>> len(solid.bars)
    3
    """

    bars: tuple[Bar, ...]
    feet: tuple[Foot, ...] = ()


@dataclass(frozen=True)
class FaceStress:
    """A traction like an `EndStress`, on the face nearest to a point. The face may be inclined."""

    near: Point
    constant: Point
    gradient: tuple[Point, ...]


@dataclass(frozen=True, kw_only=True)
class Tubes(Shape):
    """A round chord along x, and a round brace that is welded to it and leans towards +x."""

    chord: tuple[float, float, float]  # its diameter, its wall and its length
    brace: tuple[float, float, float]  # the same, with the length from the chord's axis
    angle: float  # between their axes, radians
    weld: Fillet
    brace_end: FaceStress


@dataclass(frozen=True, kw_only=True)
class CadModel(Shape):
    """The solids of a file, with what the user says of their welds and contacts."""

    file: Path
    scale: float = 1.0
    unfused: tuple[Contact, ...] = ()
    region: tuple[tuple[float, ...], ...] = ()  # the corners of the box that is assessed
    welds: str | tuple[str | int, ...] | None = None  # without it, all that touches is fused
    fillets: tuple[Fillet, ...] = ()
    fit_tolerance: float = 0.1
    weld_leg: float | None = None  # of every joint that no fillet names
    cap: tuple[float | None, float | None] = (None, None)  # the width and the height of butt welds
    omit: tuple[str | int, ...] = ()
    # "solid" fills it whole, and "faces" only draws its faces. By default, what suits it is done.
    treatment: Literal["solid", "faces"] | None = None

    @property
    def is_fabrication(self) -> bool:
        """Whether it asks for welds that only the mesher of fabrications can make."""
        return bool(self.weld_leg or any(self.cap)) or not all(x.is_plain for x in self.fillets)

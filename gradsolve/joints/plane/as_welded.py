"""Give the ideal section of a built-in joint its real shape: faces, kink, undercuts and radii."""

import math
from dataclasses import replace
from itertools import pairwise

from gradsolve.case.account import Account
from gradsolve.case.edges import Edge, edges_of, fillet, groove, loop_of, point_of, turn
from gradsolve.case.load import Load
from gradsolve.case.shape import EndStress, Section, WeldSection
from gradsolve.joints.fillet import SAME
from gradsolve.joints.weld_shape import Kinked, UndercutToes
from gradsolve.keys.rules import BadKeyError
from gradsolve.welds.sites import NamedSite, RoundedToe

_PLATES = ("", "plate", "cross plate")  # the other parts are attachments and covers
_SHORTEST_ARC = 0.002  # mm: a shorter one stays a corner, which changes σ_eff by less than 10⁻⁵
_LONGEST_ARC, _MOST_ARCS = 8.0, 5  # c; and to a toe. The mesher cuts each into eight
_SAMPLES = 6  # of an arc, in a length c


def as_welded(joint: UndercutToes, ideal: Section, load: Load, length: float) -> Section:
    """Add what the joint's keys say to its `ideal` section, which is drawn anticlockwise."""
    if not joint._draws_shape_keys:
        return ideal
    bulge = getattr(joint, "_face_sweep", 0.0)
    kinked = isinstance(joint, Kinked) and joint.angular_misalignment
    unused = [
        f"joint.{name} has no effect without joint.{other}."
        for name, other in (
            ("undercut_radius", "undercut_depth"),
            ("free_length", "angular_misalignment"),
        )
        if getattr(joint, name, None) and not getattr(joint, other)
    ]
    if not (joint._shaped_by or bulge or kinked or unused):
        return ideal
    edges, ends, notes = edges_of(ideal.outline), ideal.ends, unused
    edges = [replace(x, sweep=x.sweep or bulge) if _is_weld_face(x) else x for x in edges]
    toes = [site for site in ideal.sites if site.kind == "toe"]
    after_face = {toe.name: _is_weld_face(edges[_corner(edges, toe) - 1]) for toe in toes}
    if isinstance(joint, Kinked) and kinked:
        edges, ends = _kinked(joint, edges, ends, max(abs(toe.point[0]) for toe in toes), load)
        notes.append(
            "The angular misalignment bends the joint in proportion to the load. In tension a "
            "slender joint straightens, and bends less; in compression it bends more."
        )
    shaped = {}
    for toe in sorted(toes, key=lambda toe: not _is_on_plate(toe)):
        edges, shaped[toe.name] = _shaped(joint, edges, toe, after_face[toe.name], length)
    notes += dict.fromkeys(_about_radius(joint, toe) for toe in shaped.values())
    return WeldSection(
        outline=loop_of(edges),
        holes=ideal.holes,
        slits=ideal.slits,
        sites=tuple(shaped.get(site.name, site) for site in ideal.sites),
        ends=ends,
        mirrors=tuple(axis for axis in ideal.mirrors if not (kinked and axis == 1)),
        account=Account(notes=tuple(filter(None, notes))),
    )


def _is_weld_face(edge: Edge) -> bool:
    """Return whether an ideal section's edge is curved or slants, as only a weld's face does."""
    chord = edge.stop - edge.start
    return bool(edge.sweep) or min(abs(chord.real), abs(chord.imag)) > SAME / 100


def _is_on_plate(toe: NamedSite) -> bool:
    return toe.part in _PLATES


def _corner(edges: list[Edge], toe: NamedSite) -> int:
    """Return the edge that starts at a toe."""
    return min(range(len(edges)), key=lambda k: abs(edges[k].start - complex(*toe.point)))


def _kinked(
    joint: Kinked, edges: list[Edge], ends: tuple[EndStress, ...], toe: float, load: Load
) -> tuple[list[Edge], tuple[EndStress, ...]]:
    """Let the plates rise from |x| = `toe` on, and pull them along the line between their pins."""
    if (joint.free_length or 0) <= 2 * toe:
        problem = f"must be more than the {2 * toe:g} mm between the toes"
        raise BadKeyError(problem, "joint.free_length")

    def rise(x: float) -> float:
        return joint._slope * max(abs(x) - toe, 0)

    def raised(point: complex) -> complex:
        return point + 1j * rise(point.real)

    def moved(end: EndStress) -> EndStress:
        x, force = end.at.level, load.membrane * getattr(joint, "thickness", 0)
        low, high = sorted(edge.start.imag for edge in edges if edge.start.real == x)
        lever = rise((joint.free_length or 0) / 2) - rise(x)
        slope = math.copysign(12, x) * force * lever / (high - low) ** 3
        at_axis = (
            end.constant[0] - end.gradient[0][1] * rise(x) - slope * ((low + high) / 2 + rise(x))
        )
        gradient = ((0.0, end.gradient[0][1] + slope), (0.0, 0.0))
        return EndStress(end.at, (at_axis, *end.constant[1:]), gradient)

    def parted(edge: Edge) -> list[Edge]:
        """Split a flat face opposite the toes, since it has no corners of its own to bend at."""
        shares = [] if _is_weld_face(edge) else [edge.share(complex(x)) for x in (toe, -toe)]
        level = abs((edge.stop - edge.start).imag) < SAME
        inside = sorted(x for x in shares if level and SAME < x * edge.length < edge.length - SAME)
        return [edge.part(*pair) for pair in pairwise([0, *inside, 1])]

    bent = [Edge(raised(x.start), raised(x.stop), x.sweep) for edge in edges for x in parted(edge)]
    return bent, tuple(map(moved, ends))


def _shaped(
    joint: UndercutToes, edges: list[Edge], toe: NamedSite, after_face: bool, length: float
) -> tuple[list[Edge], NamedSite]:
    """Return the edges with one toe rounded or undercut, and its site."""
    corner = _corner(edges, toe)
    *others, face, plate = edges[corner + 1 :] + edges[: corner + 1]
    if not after_face:
        face, plate = plate.part(1, 0), face.part(1, 0)
    depth = joint.undercut_depth * _is_on_plate(toe)
    radius = (depth and joint.undercut_radius) or joint.toe_radius
    if depth:
        if not (cut := groove(face, plate, radius, depth)):
            problem = f"does not fit at {toe.name!r}: a radius of {radius:g} mm has no room there"
            raise BadKeyError(problem, "joint.undercut_depth")
    elif radius * abs(turn(face, plate)) < _SHORTEST_ARC:
        return edges, toe
    else:
        if not fillet(face, plate, radius):
            if _is_on_plate(toe):
                problem = f"does not fit at {toe.name!r}: the weld's face or the plate is too short"
                raise BadKeyError(problem, "joint.toe_radius")
            radius = _largest_radius(face, plate, radius)
        if not (rounded := fillet(face, plate, radius)) or rounded[1].length < _SHORTEST_ARC:
            return edges, toe
        cut = [rounded[0]], rounded[1], [rounded[2]]
    before, arc, after = cut
    count = min(math.ceil(arc.length / length / _LONGEST_ARC), _MOST_ARCS)
    path = [*before, *arc.divided(count), *after]
    samples = min(2 + int(_SAMPLES * arc.length / length), 1000)
    site = RoundedToe(
        toe.name,
        toe.kind,
        point_of(arc.at(0.5)),
        part=toe.part,
        side=toe.side,
        radius=radius,
        angle=math.degrees(abs(turn(face, plate))),
        undercut=depth,
        arc=tuple(point_of(arc.at(k / samples)) for k in range(samples + 1)),
    )
    return others + (path if after_face else [x.part(1, 0) for x in reversed(path)]), site


def _largest_radius(face: Edge, plate: Edge, too_large: float) -> float:
    """Find nearly the largest radius that has room between two edges, by bisection."""
    low, high = 0.0, too_large
    for _ in range(25):
        middle = (low + high) / 2
        low, high = (middle, high) if fillet(face, plate, middle) else (low, middle)
    return 0.9 * low


def _about_radius(joint: UndercutToes, toe: NamedSite) -> str:
    """Return a note if a toe has less than the radius that was asked for."""
    radius = toe.radius if isinstance(toe, RoundedToe) else 0.0
    if _is_on_plate(toe) or radius == joint.toe_radius or joint.toe_radius < 0.01:
        return ""
    return f"The {toe.part} toe has no room for joint.toe_radius, and has {radius:.2g} mm instead."

"""Add fillet welds to solids that touch: their beads, and the unfused faces that they leave."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from gradsolve.arrays import Floats
from gradsolve.case.fillets import Fillet
from gradsolve.errors import place
from gradsolve.geometry.cad import swept
from gradsolve.geometry.cad.opencascade import Entity, OpenCascade, across, meeting
from gradsolve.geometry.cad.rims import Edge, End, junctions
from gradsolve.geometry.cad.solids import Solids, share_faces
from gradsolve.geometry.cad.weld_sections import Sections, over_faces
from gradsolve.geometry.session import is_gmsh_error
from gradsolve.keys.rules import BadKeyError, under
from gradsolve.mesh.rows import unit

# OpenCASCADE cannot be trusted to join curved faces that coincide only nearly. So a bead reaches
# into a curved face by this share of its size, and is then cut back.
_OVERSIZE = 0.12
_TOLERANCE = 1e-4  # mm
_STATIONS = 25
_CHECKED = np.array([0.5, 0.1, 0.3, 0.7, 0.9])  # along each edge, once the bead is built


@dataclass(frozen=True, eq=False)
class Bead:
    """A fillet weld that is to be built, and where it goes."""

    key: str  # that messages call it by
    fillet: Fillet
    contacts: Sequence[int]  # the faces between its two parts
    edges: Sequence[Edge]
    body: int  # the number of its bead


def add_welds(
    cad: OpenCascade, solids: Solids, welds: Sequence[Bead], slack: float = 0.0
) -> Solids:
    """Return the solids with the beads. Their slits are what the welds leave unfused.

    `slack` is the tolerance with which the solids were joined, mm.
    """
    cad.set_tolerance(max(slack, _TOLERANCE))
    volumes, owners = [(3, tag) for tag in solids.bodies], list(solids.bodies.values())
    boxes, beads = cad.boxes(3, solids.bodies), list[Entity]()
    rims = [np.vstack([cad.on_curve(x.curve, _CHECKED)[0] for x in each.edges]) for each in welds]
    for weld, on_rim in zip(welds, rims, strict=True):
        with under(weld.key):
            sections = Sections(weld.edges, weld.fillet.legs, slack)
            try:
                whole = _united(cad, list(_pieces(cad, weld.edges, sections)))
                box = cad.boxes(3, (tag for _, tag in whole))
                near = {row for each in box for row in meeting(boxes, each, 1.0)}
                bead = _outside(cad, whole, [volumes[k] for k in sorted(near)])
            except Exception as error:
                if not is_gmsh_error(error):
                    raise
                raise _not_built(on_rim[0]) from error
        beads += bead
        owners += [[weld.body]] * len(bead)
    joined = share_faces(cad, [*volumes, *beads, *_unfused(cad, welds)], owners)
    for weld, on_rim in zip(welds, rims, strict=True):
        with under(weld.key):
            _check(cad, joined, weld.body, on_rim, slack)
    return replace(joined, slits=frozenset(x for x in joined.slits if not cad.is_free(x)))


def _pieces(cad: OpenCascade, edges: Sequence[Edge], sections: Sections) -> Iterator[list[Entity]]:
    """Yield the solids of a bead: one along each edge, and a cone at each convex corner."""
    curved = {}
    for edge in edges:
        along = sections.along(edge)
        curved[edge] = [_is_curved(edge, along, side) for side in (0, 1)]
        yield swept.through(cad.occ, _oversized(along, curved[edge]))
    for corner in sections.corners:
        fan = corner.fan
        sides = [side == fan and any(curved[x.edge][fan] for x in corner.ends) for side in (0, 1)]
        one, other = _oversized(np.array(corner.sections), sides)
        yield swept.cone(cad.occ, one[0], one[1 + fan], other[1 + fan], one[2 - fan])


def _is_curved(edge: Edge, sections: Floats, side: int) -> bool:
    """Return whether the side of a bead would only come near the face that it lies on."""
    cad, halfway = edge.cad, (sections[:, 0] + sections[:, 1 + side]) / 2
    if any(cad.distance(point, edge.reachable[side]) > 1e-7 for point in halfway):
        return True
    is_flat = cad.model.getType(2, edge.faces[side]) == "Plane"
    return not (is_flat or swept.is_exact(sections))


def _oversized(sections: Floats, sides: Sequence[bool]) -> Floats:
    """Grow a bead's sections into the base or the wall. The weld's face stays where it is."""
    grown = sections.copy()
    for side in np.flatnonzero(sides):
        grown += _OVERSIZE * (sections - sections[:, 2 - side, None])
    return grown


def _united(cad: OpenCascade, pieces: Sequence[list[Entity]]) -> list[Entity]:
    first, *others = (solid for piece in pieces for solid in piece)
    return list(cad.occ.fuse([first], others)[0]) if others else [first]


def _outside(cad: OpenCascade, bead: list[Entity], parts: list[Entity]) -> list[Entity]:
    """Return what a bead has outside some parts.

    Where faces meet at a fine angle, OpenCASCADE's cut can leave a piece that a second one takes.
    """
    for part in parts * 2:
        bead = bead and cad.occ.cut(bead, [part], removeTool=False)[0]
    return bead


def _unfused(cad: OpenCascade, welds: Sequence[Bead]) -> Iterator[Entity]:
    """Yield copies of the contacts, less what the welds penetrate."""
    for contact in dict.fromkeys(face for weld in welds for face in weld.contacts):
        own = [weld for weld in welds if contact in weld.contacts]
        left = [] if any(x.fillet.penetration == "full" for x in own) else [(2, contact)]
        left = left and cad.occ.copy(left)
        for weld in own:
            depth = weld.fillet.penetration
            for tool in _penetrated(cad, weld, float(depth)) if left and depth else ():
                if left:
                    left = cad.occ.cut(left, tool, removeTool=False)[0]
                cad.occ.remove(tool, recursive=True)
        yield from left


def _penetrated(cad: OpenCascade, weld: Bead, depth: float) -> Iterator[list[Entity]]:
    """Yield solids that hold all of the contact that is within `depth` of a welded edge."""
    inwards: dict[End, Floats] = {}
    for edge in weld.edges:
        shares = cad.evenly(edge.curve, _STATIONS)
        points, tangents = cad.on_curve(edge.curve, shares)
        ways, sections = cad.into(edge.contact, edge.curve, shares), []
        inwards.update(zip(edge.ends, ways[[0, -1]], strict=True))
        found = [
            over_faces(cad, weld.contacts, x, depth * y) for x, y in zip(points, ways, strict=True)
        ]
        on_contact = all(miss < _TOLERANCE for _, miss in found)
        for point, tangent, way, (root, _) in zip(points, tangents, ways, found, strict=True):
            arm = across(root - point, tangent) if on_contact else depth * way
            sections.append(_rectangle(point - arm / 5, point + arm, np.cross(tangent, arm) / 2))
        yield swept.through(cad.occ, np.array(sections))
    for end, other in junctions(weld.edges).items():  # the root turns round a concave corner
        if end.edge.curve < other.edge.curve and inwards[end] @ other.leaving < -0.01:
            axis = unit(np.cross(inwards[end], inwards[other]))
            blade = _rectangle(end.point + depth * inwards[end], end.point, depth / 2 * axis)
            yield swept.turned(cad.occ, blade, end.point, axis, end.turn(other))


def _rectangle(start: Floats, stop: Floats, up: Floats) -> Floats:
    return np.array([start + up, start - up, stop - up, stop + up])


def _check(cad: OpenCascade, solids: Solids, body: int, on_rim: Floats, slack: float) -> None:
    """Refuse a bead that OpenCASCADE has not joined to both parts all along its rim."""
    faces = [face for volume in solids.volumes(body) for face in cad.below(3, volume)]
    inner = [face for face in faces if not cad.is_free(face)]
    for point in on_rim:
        if sum(cad.distance(point, [face]) < slack + 10 * _TOLERANCE for face in inner) < 2:
            raise _not_built(point)


def _not_built(point: Floats) -> BadKeyError:
    return BadKeyError(
        f"cannot be built along the edge through {place(point.round(1))}. Try another leg. In a "
        "CAD model, weld only some edges, or draw this bead"
    )

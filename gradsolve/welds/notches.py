"""Find the sharp, concave corners and edges of a mesh, and name them."""

from dataclasses import dataclass, replace

import numpy as np

from gradsolve.arrays import Floats, Ints, Mask
from gradsolve.keys.rules import BadKeyError
from gradsolve.mesh.elements import along_edge
from gradsolve.mesh.mesh import NONE, Mesh
from gradsolve.mesh.notch_lines import angle_between, line_directions
from gradsolve.mesh.rows import lengths, shares_along
from gradsolve.mesh.toe_arcs import ToeArc
from gradsolve.mesh.topology import components
from gradsolve.welds.sites import NamedSite, RoundedToe

# The angle of material above which a corner is a notch. A solid's quadratic facets stray from a
# curved face by a few degrees. A flatter edge is assessed as any other part of the surface.
_CONCAVE = {2: np.radians(180.9), 3: np.radians(186)}
_SINGULAR_RIM = np.radians(100)
_SLIT = np.radians(350)
_SMOOTH = np.radians(150)
_ROOM_FOR_ARCS = 0.9  # of the distance between two weld lines
SQUARE = 1  # marks an edge of a solid whose true angle is known to be a multiple of 90°


@dataclass(frozen=True, kw_only=True)
class Notch(NamedSite):
    """A site on a mesh: a notch line, a mirror image of one, or some rounded faces."""

    line: int  # the label of its notch line in the mesh; or below NONE, for rounded faces
    signs: tuple[float, ...]  # turn a position in the solved part into one on this site
    feature: str | None = None  # "toe", "root", "hole" or "rounding", if it is known to be one
    faces: tuple[int, ...] = ()  # if it is a CAD model's rounding
    bodies: tuple[int, ...] = ()  # in a CAD model, the parts that it lies on
    toe: RoundedToe | None = None  # if it is a toe with a radius. Its line is mid-way on the arc


def material_angles(mesh: Mesh) -> Floats:
    """Return the angle of material round each corner (2D) or edge (3D) of a notch line."""
    shape, angles = mesh.element, np.zeros(len(mesh.points))
    for local in range(3) if mesh.dimension == 2 else range(4, 10):
        cells = np.flatnonzero(mesh.notch_lines[mesh.cells[:, local]] != NONE)
        here = shape.nodes[local]
        if not len(cells):
            continue
        arms = mesh.jacobians(here, cells) @ (np.eye(len(here)) - here)[:, 1:].T
        one, other = (arms[..., k] for k in np.flatnonzero(here == 0))
        if mesh.dimension == 3:
            one, other = (np.cross(arms[..., here.argmax()], arm) for arm in (one, other))
        np.add.at(angles, mesh.cells[cells, local], angle_between(one, other))
    return angles


def whole_angles(mesh: Mesh, symmetry_faces: tuple[int, ...]) -> Floats:
    """Return the `material_angles` of the whole body: twice as large in a plane of symmetry."""
    return np.asarray(material_angles(mesh) * np.where(mesh.nodes_on(symmetry_faces), 2, 1))


def find_notches(
    mesh: Mesh,
    named: tuple[NamedSite, ...],
    mirrors: tuple[int, ...],
    symmetry_faces: tuple[int, ...],
    held_faces: tuple[int, ...],
    groups: Ints | int = 0,
) -> tuple[Mesh, tuple[Notch, ...]]:
    """Keep those notch lines of a mesh where the stress is singular, each with its own label.

    The rim of a support can be one. It needs the same fine mesh, but it is no site. The edges
    of one line are all in one of the `groups`, which has a number for each node.
    """
    angles = material_angles(mesh)
    square = (mesh.notch_lines == SQUARE) & (mesh.dimension == 3)
    angles[square] = np.round(angles[square] / (np.pi / 2)) * (np.pi / 2)
    whole = angles * np.where(mesh.nodes_on(symmetry_faces), 2, 1)
    whole[_within(mesh, symmetry_faces)] = 0  # one plane may be drawn as several faces
    notch = whole > _CONCAVE[mesh.dimension]
    anchors = np.array([site.point for site in named]).reshape(-1, mesh.dimension)
    signs = np.where(np.isin(np.arange(mesh.dimension), mirrors) & (anchors < 0), -1.0, 1.0)
    if mesh.dimension == 2:
        for anchor in anchors * signs:  # a named site counts, however flat it is
            gaps = np.where(angles > 0, lengths(mesh.points - anchor), np.inf)
            notch[np.where(gaps == gaps.min(), angles, 0).argmax()] = True
    rim = mesh.nodes_on(held_faces) & (angles > _SINGULAR_RIM) & ~_within(mesh, held_faces)

    sort = np.where(notch, 1 + (whole > _SLIT) + 2 * groups, 0)
    labels = _chain(replace(mesh, notch_lines=np.where(notch | rim, 0, NONE)), sort)
    notches = [
        Notch(
            *(site.name, site.kind, site.point),
            part=site.part,
            side=site.side,
            line=_nearest_line(mesh, labels, notch, anchor),
            signs=tuple(sign),
            feature=None if site.kind == "notch" else site.kind,
            toe=site if isinstance(site, RoundedToe) else None,
        )
        for site, anchor, sign in zip(named, anchors * signs, signs.tolist(), strict=True)
    ]
    points = dict(zip(labels[notch].tolist(), map(tuple, mesh.points[notch].tolist()), strict=True))
    notches += [
        Notch(f"notch {number}", "notch", points[line], line=line, signs=(1.0,) * mesh.dimension)
        for number, line in enumerate(sorted(points.keys() - {x.line for x in notches}), start=1)
    ]
    lines = np.flatnonzero(labels[mesh.vertex_count :] != NONE)
    labels[mesh.edges[lines]] = labels[mesh.vertex_count + lines, None]
    return replace(mesh, notch_lines=labels), tuple(notches)


def toe_arcs(
    mesh: Mesh, notches: tuple[Notch, ...], symmetry_faces: tuple[int, ...]
) -> dict[int, ToeArc]:
    """Make the arcs of a solid's rounded toes.

    They must keep clear of each other and of the roots.
    """
    arcs = {x.line: ToeArc.of(mesh, x.line, x.toe.radius, symmetry_faces) for x in notches if x.toe}
    for line, arc in arcs.items():
        for other in {notch.line for notch in notches} - {line}:
            points = mesh.points[mesh.line_pieces(other)].reshape(-1, 3)
            gaps = np.linalg.norm(arc.points.reshape(-1, 1, 3) - points, axis=2)
            needed = arc.reaches.reshape(-1, 1) + (
                arcs[other].reaches.ravel() if other in arcs else 0
            )
            if (excess := (needed / gaps).max() / _ROOM_FOR_ARCS) > 1:
                problem = f"does not fit on this weld: it can be about {arc.radius / excess:.2g} mm"
                raise BadKeyError(problem, "joint.toe_radius")
    return arcs


def _within(mesh: Mesh, faces: tuple[int, ...]) -> Mask:
    """Return the nodes that lie on these faces and on no other."""
    if not faces:
        return np.zeros(len(mesh.points), dtype=bool)
    others = set(mesh.faces[mesh.labelled_facets].tolist()).difference(faces)
    return mesh.nodes_on(faces) & ~mesh.nodes_on(tuple(others))


def _chain(mesh: Mesh, sort: Ints) -> Ints:
    """Label the notch line nodes. Edges of one sort are one line, except where lines fork."""
    nodes = np.flatnonzero(mesh.notch_lines != NONE)
    labels = np.full(len(mesh.points), NONE)
    if mesh.dimension == 2:
        labels[nodes] = np.arange(len(nodes))
        return labels
    vertices, tangents = line_directions(mesh)
    order, meeting = np.argsort(vertices, kind="stable"), np.bincount(vertices, minlength=1)
    links = [np.empty((2, 0), dtype=int)]
    for apart in range(1, meeting.max()):
        one, other = order[:-apart], order[apart:]
        joined = (meeting[vertices[one]] == 2) | (
            angle_between(tangents[one], tangents[other]) > _SMOOTH
        )
        joined &= vertices[one] == vertices[other]
        joined &= sort[nodes[one // 2]] == sort[nodes[other // 2]]
        links.append(np.array([one[joined], other[joined]]) // 2)
    labels[nodes] = components(len(nodes), *np.concatenate(links, axis=1))
    return labels


def _nearest_line(mesh: Mesh, labels: Ints, among: Mask, point: Floats) -> int:
    nodes = np.flatnonzero(among)
    points = mesh.points[nodes]
    if mesh.dimension == 3:
        first, last = mesh.points[mesh.edges[nodes - mesh.vertex_count].T]
        weights = along_edge(shares_along(point - first, last - first))
        points = np.einsum("ek,kei->ei", weights, np.array([first, points, last]))
    return int(labels[nodes[lengths(points - point).argmin()]])

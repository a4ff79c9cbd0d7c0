"""Find the faces of a mesh that a case file means."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.case.faces import Faces, Plane, as_tuple
from gradsolve.errors import place
from gradsolve.geometry.cad.parts import matching
from gradsolve.geometry.meshed import Meshed
from gradsolve.keys.rules import BadKeyError, listed, under
from gradsolve.mesh.holes import holes
from gradsolve.mesh.maxima import lattice
from gradsolve.mesh.mesh import NONE, Mesh
from gradsolve.mesh.surface import Surface

_IN_PLANE = 9e-4  # mm


def choose(meshed: Meshed, faces: Faces, word: str = "") -> tuple[int, ...]:
    """Return the labels of the chosen faces. If there are none, the error lists the nearest."""
    if faces in meshed.chosen:
        return meshed.chosen[faces]
    mesh = meshed.mesh
    word = word or ("edge" if mesh.dimension == 2 else "face")
    if faces.part:
        with under("part"):
            mesh = _of_parts(meshed, as_tuple(faces.part))
        word += " of that part"
    if faces.at:
        labels = _in_plane(mesh, faces.at, meshed.moved, word)
    elif faces.near:
        labels = [_near(mesh, np.array(point), word) for point in faces.points]
    elif faces.number:
        labels = [_numbered(mesh, number, word) for number in as_tuple(faces.number)]
    elif faces.diameter:
        labels = _of_holes(mesh, faces.diameter)
    else:
        labels = np.unique(mesh.faces[mesh.labelled_facets]).tolist()
    return tuple(dict.fromkeys(labels))


def _of_parts(meshed: Meshed, wanted: tuple[str | int, ...]) -> Mesh:
    """Return the mesh, with labels only on the free faces of some parts."""
    if not meshed.assembly:
        raise BadKeyError("applies to a CAD model only")
    bodies, mesh = matching(meshed.assembly.parts, wanted), meshed.mesh
    if not (own := [face for face, owners in meshed.owners.items() if owners.intersection(bodies)]):
        raise BadKeyError("matches nothing: that part has no free face")
    return replace(mesh, faces=np.where(np.isin(mesh.faces, own), mesh.faces, NONE))


def _in_plane(mesh: Mesh, plane: Plane, moved: float, word: str) -> list[int]:
    labels, gaps = _gaps_to_plane(mesh, plane)
    if gaps.min() >= _IN_PLANE + moved:
        wanted = f"no {word} lies in the plane {'xyz'[plane.axis]} = {plane.level:g}"
        raise BadKeyError(f"matches nothing: {wanted}. {_nearest(mesh, labels, gaps)}", "at")
    return [int(label) for label in labels[gaps < max(gaps.min() + _IN_PLANE / 100, moved)]]


def nearest_face(mesh: Mesh, labels: Sequence[int], point: Floats) -> int:
    """Return that of some faces which is nearest to a point."""
    own = replace(mesh, faces=np.where(np.isin(mesh.faces, labels), mesh.faces, NONE))
    found, gaps = _gaps_to_point(own, point)
    return int(found[gaps.argmin()])


def _near(mesh: Mesh, point: Floats, word: str) -> int:
    return plainly_nearest(mesh, point, *_gaps_to_point(mesh, point), word)


def plainly_nearest(mesh: Mesh, point: Floats, labels: Ints, gaps: Floats, word: str) -> int:
    """Return the face with the least of some gaps to a point. It must be near, and the only one."""
    extent = np.ptp(mesh.points, axis=0).max()
    if gaps.min() > extent / 10:
        problem = f"matches nothing: {place(point)} is {gaps.min():.4g} mm from any {word}"
    elif (gaps < gaps.min() + 1e-6 * extent).sum() > 1:
        problem = f"is as near to one {word} as to another: move it towards the one you mean"
    else:
        return int(labels[gaps.argmin()])
    raise BadKeyError(f"{problem}. {_nearest(mesh, labels, gaps)}", "near")


def _numbered(mesh: Mesh, number: int, word: str) -> int:
    labels, label = np.unique(mesh.faces[mesh.labelled_facets]), number - 1
    if label not in labels:
        problem = f"matches nothing: no {word} has the number {number}"
        raise BadKeyError(f"{problem}. {_nearest(mesh, labels, np.abs(labels - label))}", "number")
    return label


def _of_holes(mesh: Mesh, diameter: float) -> list[int]:
    found = holes(mesh)
    if own := [x for x in found if abs(x.diameter - diameter) < max(0.02, 0.002 * diameter)]:
        return [face for hole in own for face in hole.faces]
    sizes = listed(f"{x:g}" for x in sorted({float(f"{hole.diameter:.4g}") for hole in found}))
    known = f"The holes have diameters of {sizes} mm" if found else "There is no round hole"
    raise BadKeyError(f"matches nothing. {known}", "diameter")


def _nearest(mesh: Mesh, labels: Ints, gaps: Floats) -> str:
    nearest = labels[np.argsort(gaps, kind="stable")[:3]]
    named = (f"number {k + 1} around {place(Surface.of(mesh, (k,)).centroid)}" for k in nearest)
    return f"The nearest are {'; '.join(named)}"


def _gaps_to_plane(mesh: Mesh, plane: Plane) -> tuple[Ints, Floats]:
    """Return each label, and how far the furthest node of that face lies from the plane."""
    facets = mesh.facets()
    labels, face = np.unique(mesh.faces[facets], return_inverse=True)
    heights = np.abs(mesh.points[mesh.facet_nodes(*facets), plane.axis] - plane.level)
    gaps = np.zeros(len(labels))
    np.maximum.at(gaps, face, heights.max(axis=1))
    return labels, gaps


def _gaps_to_point(mesh: Mesh, point: Floats) -> tuple[Ints, Floats]:
    """Return each label, and the distance from that face to the point."""
    facets, corners = mesh.facets(), mesh.dimension
    labels, face = np.unique(mesh.faces[facets], return_inverse=True)
    nodes = mesh.points[mesh.facet_nodes(*facets)] - point
    spread = lattice(corners - 1, 6) - 1 / corners
    best, gaps = np.full((len(nodes), 1, corners), 1 / corners), np.full(len(labels), np.inf)
    for zoom in range(30):
        places = np.maximum(best + spread * 0.6**zoom, 0)
        places /= places.sum(axis=2, keepdims=True)
        weights = mesh.element.facet.values(places.reshape(-1, corners))
        distances = np.linalg.norm(weights.reshape(*places.shape[:2], -1) @ nodes, axis=2)
        best = places[np.arange(len(nodes)), distances.argmin(axis=1), None]
        np.minimum.at(gaps, face, distances.min(axis=1))
        # Go on with the facets that can still be the nearest of all.
        kept = distances.min(axis=1) - np.ptp(nodes, axis=1).max(axis=1) / 2 <= gaps.min()
        nodes, face, best = nodes[kept], face[kept], best[kept]
    return labels, gaps

"""Find the faces of a mesh that a case file means."""

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.case.faces import Faces, Plane
from gradsolve.errors import place
from gradsolve.keys.rules import BadKeyError
from gradsolve.mesh.maxima import lattice
from gradsolve.mesh.mesh import Mesh
from gradsolve.mesh.surface import Surface

_IN_PLANE = 9e-4  # mm


def choose(mesh: Mesh, faces: Faces, word: str = "") -> tuple[int, ...]:
    """The labels of the chosen faces. If there are none, the error lists the nearest."""
    word = word or ("edge" if mesh.dimension == 2 else "face")
    if faces.at:
        labels, gaps = _gaps_to_plane(mesh, faces.at)
        if gaps.min() < _IN_PLANE:
            return tuple(labels[gaps < gaps.min() + _IN_PLANE / 100].tolist())
        wanted = f"no {word} lies in the plane {'xyz'[faces.at.axis]} = {faces.at.level:g}"
        raise BadKeyError(f"matches nothing: {wanted}. {_nearest(mesh, labels, gaps)}", "at")
    if faces.near:
        labels, gaps = _gaps_to_point(mesh, np.array(faces.near))
        extent = np.ptp(mesh.points, axis=0).max()
        if gaps.min() > extent / 10:
            problem = f"matches nothing: it is {gaps.min():.4g} mm from any {word}"
        elif (gaps < gaps.min() + 1e-6 * extent).sum() > 1:
            problem = f"is as near to one {word} as to another: move it towards the one you mean"
        else:
            return (int(labels[gaps.argmin()]),)
        raise BadKeyError(f"{problem}. {_nearest(mesh, labels, gaps)}", "near")
    labels, label = np.unique(mesh.faces[mesh.labelled_facets]), (faces.number or 0) - 1
    if label not in labels:
        problem = f"matches nothing: no {word} has the number {faces.number}"
        raise BadKeyError(f"{problem}. {_nearest(mesh, labels, np.abs(labels - label))}", "number")
    return (label,)


def _nearest(mesh: Mesh, labels: Ints, gaps: Floats) -> str:
    nearest = labels[np.argsort(gaps, kind="stable")[:3]]
    listed = (f"number {k + 1} around {place(Surface.of(mesh, (k,)).centroid)}" for k in nearest)
    return f"The nearest are {'; '.join(listed)}"


def _gaps_to_plane(mesh: Mesh, plane: Plane) -> tuple[Ints, Floats]:
    """Each label, and how far the furthest node of that face lies from the plane."""
    facets = mesh.facets()
    labels, face = np.unique(mesh.faces[facets], return_inverse=True)
    heights = np.abs(mesh.points[mesh.facet_nodes(*facets), plane.axis] - plane.level)
    gaps = np.zeros(len(labels))
    np.maximum.at(gaps, face, heights.max(axis=1))
    return labels, gaps


def _gaps_to_point(mesh: Mesh, point: Floats) -> tuple[Ints, Floats]:
    """Each label, and the distance from that face to the point."""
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

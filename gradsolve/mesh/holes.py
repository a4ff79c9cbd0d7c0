"""The round holes of a mesh, found by their shape. A file may draw one as several faces."""

import math
from dataclasses import dataclass

import numpy as np

from gradsolve.arrays import Floats
from gradsolve.mesh.mesh import Mesh
from gradsolve.mesh.surface import Surface
from gradsolve.mesh.topology import touching_faces

_ROUND = 2e-3  # of the radius: by so much a hole's nodes may stray
_LEAST_WRAP = math.radians(170)  # a plane of symmetry leaves half a hole


@dataclass(frozen=True, eq=False)
class Hole:
    """A concave cylinder of a solid, or a concave circle of a plane mesh."""

    faces: tuple[int, ...]
    centre: Floats  # on its axis, at the middle of its length
    axis: Floats  # a unit vector; zero in a plane mesh
    diameter: float  # mm
    length: float  # mm; 1 in a plane mesh
    wrap: float  # the angle that it goes round, radians


def holes(mesh: Mesh) -> list[Hole]:
    """Return the holes that go at least half way round."""
    labels = np.unique(mesh.faces[mesh.labelled_facets]).tolist()
    pieces = {label: piece for label in labels if (piece := _fitted(mesh, (label,)))}
    for one, other in touching_faces(mesh, tuple(pieces)):
        faces = tuple(sorted({*pieces[one].faces, *pieces[other].faces}))
        if math.isclose(pieces[one].diameter, pieces[other].diameter, rel_tol=10 * _ROUND) and (
            whole := _fitted(mesh, faces)
        ):
            pieces.update(dict.fromkeys(faces, whole))
    return [hole for hole in dict.fromkeys(pieces.values()) if hole.wrap > _LEAST_WRAP]


def _fitted(mesh: Mesh, faces: tuple[int, ...]) -> Hole | None:
    """Return the concave cylinder that some faces lie on, if they do."""
    surface, d = Surface.of(mesh, faces), mesh.dimension
    spread, directions = np.linalg.eigh(np.einsum("fqi,fqj->ij", surface.normals, surface.normals))
    if spread[-2] < 1e-4 * spread[-1]:  # it is flat
        return None
    points = mesh.points[np.unique(surface.nodes)] - surface.centroid
    axis, plane = directions[:, 0] * (d == 3), directions[:, -2:]
    flat, heights = points @ plane, points @ axis
    # The facets' normals give the axis only roughly, so the circle's centre may drift along it.
    terms = np.column_stack([2 * flat, np.ones(len(flat)), 2 * flat * heights[:, None]])
    fit = np.linalg.lstsq(terms, (flat**2).sum(axis=1))[0]
    radii = np.linalg.norm(flat - fit[:2] - np.outer(heights, fit[3:]), axis=1)
    radius, centre = float(radii.mean()), surface.centroid + plane @ fit[:2]
    inward = (((centre - surface.points) @ plane) * (surface.normals @ plane)).sum(axis=2)
    if np.ptp(radii) > 2 * _ROUND * radius or inward.min() < 0.9 * radius:
        return None
    angles = np.sort(np.arctan2(*(flat - fit[:2]).T))
    widest = float(np.diff(angles, append=angles[0] + 2 * math.pi).max())
    wrap = 2 * math.pi - (widest if widest > math.radians(40) else 0)
    axis = axis + plane @ fit[3:]
    axis /= np.linalg.norm(axis) or 1.0
    return Hole(faces, centre, axis, 2 * radius, float(np.ptp(heights)) or 1.0, wrap)

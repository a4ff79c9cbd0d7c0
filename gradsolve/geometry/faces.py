"""What a user needs to know of a CAD model's faces to choose among them."""

from dataclasses import dataclass

import numpy as np

from gradsolve.case.shape import CadModel
from gradsolve.geometry.mesher import meshing
from gradsolve.geometry.solid import with_slits_shut
from gradsolve.mesh.mesh import Mesh
from gradsolve.mesh.surface import Surface


@dataclass(frozen=True)
class Face:
    """A free face, or a contact between bodies."""

    number: int
    bodies: tuple[int, ...]
    area: float  # mm²
    centroid: tuple[float, ...]
    plane: dict[str, float]  # as `at` takes it; empty if the face is in no such plane


def describe_faces(model: CadModel, max_unknowns: int) -> tuple[Mesh, list[Face]]:
    """A mesh to draw them from, and the faces."""
    with meshing(model, max_unknowns) as wait:
        raw = wait()
    mesh, faces = fused_mesh(raw), []
    for label in np.unique(raw.labels).tolist():
        surface = Surface.of(mesh, (label,))
        flat = np.ptp(mesh.points[surface.nodes.ravel()], axis=0) < 1e-5
        centroid = (surface.centroid.round(5) + 0.0).tolist()
        faces.append(
            Face(
                number=label + 1,
                bodies=tuple(np.unique(raw.bodies[mesh.facets((label,))[0]]).tolist()),
                area=surface.area / (2 if label in raw.contacts else 1),
                centroid=tuple(centroid),
                plane={"xyz"[axis]: centroid[axis] for axis in np.flatnonzero(flat)},
            )
        )
    return mesh, faces

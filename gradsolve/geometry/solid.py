"""The coarse mesh of a solid body."""

from dataclasses import replace

import numpy as np

from gradsolve.arrays import Ints
from gradsolve.case.faces import Contact
from gradsolve.case.shape import CadModel, Shape
from gradsolve.errors import InputError, place
from gradsolve.geometry.notches import SQUARE
from gradsolve.geometry.selection import choose
from gradsolve.geometry.tetrahedra import Tetrahedra
from gradsolve.keys.rules import BadKeyError, under
from gradsolve.mesh.mesh import NONE, Mesh
from gradsolve.mesh.topology import label_facets, open_slits, parts


def fused_mesh(raw: Tetrahedra) -> Mesh:
    """The mesh with its slits still shut. Each edge of the CAD model is marked as a notch line."""
    notch_lines = np.full(len(raw.points), NONE)
    notch_lines[raw.edge_nodes], notch_lines[raw.square_nodes] = 0, SQUARE
    faces = label_facets(raw.cells, raw.facets, raw.labels)
    return Mesh.from_cells(raw.points, raw.cells, faces, notch_lines)


def mesh_solid(shape: Shape, raw: Tetrahedra) -> Mesh:
    """The mesher's mesh of a shape, with its slits open."""
    mesh, slits = fused_mesh(raw), raw.slits
    if isinstance(shape, CadModel):
        inner = replace(
            mesh, faces=np.where(np.isin(mesh.faces, [*raw.contacts]), mesh.faces, NONE)
        )
        for number, contact in enumerate(shape.unfused, start=1):
            with under(f"joint.unfused[{number}]"):
                slits += _contact_faces(raw, inner, contact)
        _refuse_loose(mesh, raw.bodies, parts(mesh, slits))
    return open_slits(mesh, slits)


def _contact_faces(raw: Tetrahedra, inner: Mesh, contact: Contact) -> tuple[int, ...]:
    if not raw.contacts:
        raise BadKeyError("matches nothing: no two bodies of the model touch")
    if not contact.bodies:
        return choose(inner, contact, "contact")
    pairs = {
        label: {(min(a, b), max(a, b)) for a in one - other for b in other - one}
        for label, (one, other) in raw.contacts.items()
    }
    if found := tuple(label for label in pairs if tuple(sorted(contact.bodies)) in pairs[label]):
        return found
    touching = ", ".join(f"[{a}, {b}]" for a, b in sorted(set().union(*pairs.values()))[:20])
    raise BadKeyError(f"share no face. These bodies do: {touching or 'none'}", "bodies")


def _refuse_loose(mesh: Mesh, bodies: Ints, part: Ints) -> None:
    if not part.any():
        return
    centres = mesh.points[mesh.cell_vertices].mean(axis=1)
    volumes = np.linalg.det(mesh.jacobians(np.full(4, 0.25)))
    loose = part != np.bincount(part, volumes).argmax()
    listed = [
        f"body {body} around {place(np.average(centres[own], 0, volumes[own]).round(1))}"
        for body in np.unique(bodies[loose])
        if (own := loose & (bodies == body)).any()
    ]
    raise InputError(
        f"the model has loose parts: {'; '.join(listed[:10])}. No fused face joins them to the "
        "rest. Close the gap, add the weld, or delete them"
    )

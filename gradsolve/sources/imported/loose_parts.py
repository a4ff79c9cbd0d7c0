"""Find the parts of a result that act on each other, but could not be joined."""

from collections.abc import Iterator

import numpy as np

from gradsolve.arrays import Floats, Mask
from gradsolve.errors import place
from gradsolve.mesh.box import Box
from gradsolve.mesh.facing import Facing
from gradsolve.mesh.mesh import Mesh
from gradsolve.mesh.surface import nodal_normals
from gradsolve.mesh.topology import bodies
from gradsolve.messages import Message
from gradsolve.sources.imported.force_scale import LOAD, ForceScale

_BONDED = 0.15  # of the force between two parts: the most that contact and friction cannot explain
_NEIGHBOURS = 16


def about_bonds(
    mesh: Mesh, forces: Floats, scale: ForceScale, region: Box | None, failure: str
) -> Iterator[Message]:
    """Yield a warning if separate parts pull or shear each other, which no contact can do."""
    from scipy.spatial import KDTree

    loaded = scale.exceeds(forces, LOAD) & mesh.nodes_on()[: mesh.vertex_count]
    if len(rows := np.flatnonzero(loaded)) < 2:
        return
    sizes, body = np.zeros(mesh.vertex_count), bodies(mesh)
    np.maximum.at(sizes, mesh.edges, mesh.edge_lengths[:, None])
    gaps, near = KDTree(mesh.points[rows]).query(mesh.points[rows], min(_NEIGHBOURS, len(rows)))
    others, between = rows[near], np.zeros_like(loaded)
    close = gaps < (sizes[rows, None] + sizes[others]) / 4
    between[rows] = (close & (body[others] != body[rows, None])).any(axis=1)
    facing = Facing.of(mesh)
    corners = facing.nodes[facing.touching, : mesh.dimension]
    between[corners[loaded[corners].all(axis=1)]] = True
    rows = np.flatnonzero(between & _inside(region, mesh.points[: mesh.vertex_count]))
    nodes, normals = nodal_normals(mesh)
    own, normals = (forces * scale.ranges)[rows], normals[np.searchsorted(nodes, rows)]
    sizes, pressed = np.linalg.norm(own, axis=2), -np.einsum("nki,ni->nk", own, normals)
    # A contact's force lies within 60° of the normal, even at an edge and with friction.
    bonds = (sizes * (pressed < sizes / 2)).sum(axis=1)
    if bonds.sum() > _BONDED * sizes.sum():
        yield _message("pull on each other", mesh.points[rows[bonds.argmax()]], failure)


def about_touching(mesh: Mesh, region: Box | None, failure: str) -> Iterator[Message]:
    """Yield a warning if separate parts touch, in a result whose forces are not known."""
    for centre in _contacts(mesh, region)[:1]:
        yield _message("touch", centre, failure or "no displacements show them to be tied")


def notes_on_touching(mesh: Mesh, region: Box | None) -> Iterator[str]:
    """Yield a note if separate parts touch, in a result whose forces show no bond between them."""
    for centre in _contacts(mesh, region)[:1]:
        yield f"Separate parts touch near {place(centre.round(1))} mm, and are taken as unwelded."


def _contacts(mesh: Mesh, region: Box | None) -> Floats:
    """Return the centres of the facets that lie against another body."""
    if not bodies(mesh).any():
        return mesh.points[:0]
    facing = Facing.of(mesh)
    centres = mesh.points[facing.nodes].mean(axis=1)
    apart = facing.touching & (facing.bodies != facing.bodies[facing.opposite[:, -1]])
    return np.asarray(centres[apart & _inside(region, centres)])


def _inside(region: Box | None, points: Floats) -> Mask:
    return region.holds(points) if region else np.ones(len(points), dtype=bool)


def _message(how: str, point: Floats, failure: str) -> Message:
    cause = failure or "their faces do not wholly coincide and move together"
    return Message(
        "parts-not-joined",
        f"Separate parts {how} near {place(point.round(1))} mm, and could not be joined: {cause}. "
        "If a tie or a bonded contact holds them, the toes and roots at its rim are not assessed. "
        "Mesh them with shared nodes, or leave that place out with joint.region.",
    )

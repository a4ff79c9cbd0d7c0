"""The coarse mesh of a solid body."""

from dataclasses import replace

import numpy as np

from gradsolve.arrays import Ints
from gradsolve.case.shape import CadModel, Shape
from gradsolve.errors import InputError, place
from gradsolve.geometry.cad.parts import Touch, pairs_across, pairs_overlapping
from gradsolve.geometry.meshed import Meshed
from gradsolve.geometry.meshing.tetrahedra import Tetrahedra
from gradsolve.geometry.selection import choose
from gradsolve.keys.rules import BadKeyError, listed, under
from gradsolve.mesh.mesh import NONE, Mesh
from gradsolve.mesh.surface import Surface
from gradsolve.mesh.topology import label_facets, open_slits, parts
from gradsolve.welds.notches import SQUARE

_DIGITS = 11  # of the body's size, to which its nodes are rounded


def _fused_mesh(raw: Tetrahedra) -> Mesh:
    """Make the mesh with its slits still shut. Each edge of the model is marked as a notch line."""
    notch_lines = np.full(len(raw.points), NONE)
    notch_lines[raw.edge_nodes], notch_lines[raw.square_nodes] = 0, SQUARE
    faces = label_facets(raw.cells, raw.facets, raw.labels)
    return _repeatable(Mesh.from_cells(raw.points, raw.cells, faces, notch_lines))


def _repeatable(mesh: Mesh) -> Mesh:
    """Round the vertices and the edges' bows, whose last bits gmsh does not repeat in each run.

    The solver's single precision would carry those into the sixth digit of a result.
    """
    decimals = _DIGITS - int(np.ceil(np.log10(np.ptp(mesh.points, axis=0).max())))
    corners, middles = np.split(mesh.points, [mesh.vertex_count])
    bows = (middles - corners[mesh.edges].mean(axis=1)).round(decimals)
    corners = corners.round(decimals)
    return replace(mesh, points=np.concatenate([corners, corners[mesh.edges].mean(axis=1) + bows]))


def mesh_solid(shape: Shape, raw: Tetrahedra) -> Meshed:
    """Return the mesher's mesh of a shape, with its slits open."""
    shut, slits = with_slits_shut(shape, raw)
    if shut.assembly:
        _refuse_loose(shut, raw.bodies, parts(shut.mesh, slits))
    mesh = open_slits(shut.mesh, slits)
    # A seam inside the material, where fused solids meet, is no notch.
    mesh = replace(mesh, notch_lines=np.where(mesh.nodes_on(), mesh.notch_lines, NONE))
    return replace(shut, mesh=mesh)


def with_slits_shut(shape: Shape, raw: Tetrahedra) -> tuple[Meshed, tuple[int, ...]]:
    """Return the mesher's mesh with its inner faces labelled too, and the labels of the slits."""
    mesh, slits = _fused_mesh(raw), raw.slits
    if not (isinstance(shape, CadModel) and raw.joined.assembly):
        return Meshed(mesh), slits
    inner = replace(mesh, faces=np.where(np.isin(mesh.faces, [*raw.contacts]), mesh.faces, NONE))
    for number, contact in enumerate(shape.unfused, start=1):
        with under(f"joint.unfused[{number}]"):
            if not raw.contacts:
                raise BadKeyError("matches nothing: no two bodies of the model touch")
            if not contact.bodies:  # the mesher has found the others
                slits += choose(Meshed(inner, raw.joined.assembly), contact, "contact")
    areas: dict[tuple[tuple[int, int], str], float] = {}
    for label, sides in raw.contacts.items():
        for pair in pairs_across(*sides) | pairs_overlapping(*sides):
            key = pair, "slit" if label in slits else "fused"
            areas[key] = areas.get(key, 0.0) + Surface.of(mesh, (label,)).area / 2
    contacts = tuple(Touch(*key, round(areas[key], 3)) for key in sorted(areas))
    assembly = replace(raw.joined.assembly, contacts=contacts)
    meshed = Meshed(mesh, assembly, raw.owners, raw.joined.notes, raw.joined.omissions)
    return replace(meshed, plans=raw.joined.plans), slits


def _refuse_loose(meshed: Meshed, bodies: Ints, part: Ints) -> None:
    if not (part.any() and (assembly := meshed.assembly)):
        return
    mesh = meshed.mesh
    centres = mesh.points[mesh.cell_vertices].mean(axis=1)
    volumes = np.linalg.det(mesh.jacobians(mesh.element.centre))
    loose = part != np.bincount(part, volumes).argmax()
    named = [
        f"body {assembly.parts[body - 1]} around "
        + place(np.average(centres[own], 0, volumes[own]).round(1))
        for body in np.unique(bodies[loose])
        if (own := loose & (bodies == body)).any()
    ]
    gaps = [
        f"{gap.width:.2g} mm between {assembly.pair(gap.bodies)}"
        for gap in assembly.gaps
        if gap.width > 0 and not gap.closed
    ]
    cure = "With joint.welds or joint.fillets, gaps up to joint.fit_tolerance are closed."
    raise InputError(
        f"the model has loose parts: {listed(named, '; ')}. No fused face joins them to the rest. "
        + (f"These gaps are open: {listed(gaps)}. {cure} " if gaps else "")
        + "Close the gap, add the weld, or delete them"
    )

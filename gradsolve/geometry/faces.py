"""What a user needs to know of a CAD model's faces to choose among them."""

from dataclasses import dataclass, replace

import numpy as np

from gradsolve.arrays import Floats
from gradsolve.case.fillets import AUTO
from gradsolve.case.shape import CadModel
from gradsolve.errors import InputError, MesherError
from gradsolve.geometry.cad.drawing import Drawing
from gradsolve.geometry.cad.omissions import Omissions
from gradsolve.geometry.cad.parts import Assembly
from gradsolve.geometry.fabrication.choosing import listed_faces, numbered_drawing
from gradsolve.geometry.fabrication.fabrication import Fabrication
from gradsolve.geometry.fabrication.remarks import remarks_on
from gradsolve.geometry.meshing.mesher import meshing
from gradsolve.geometry.meshing.solid_mesh import with_slits_shut
from gradsolve.mesh.holes import holes
from gradsolve.mesh.mesh import Mesh
from gradsolve.mesh.rows import lengths, shares_along
from gradsolve.mesh.surface import Surface
from gradsolve.skins.skin import as_mesh, side_by_side
from gradsolve.welds.plan import Plan

_ON_FACE = 1e-3  # mm
_MOST_DISTANCES = 500_000


@dataclass(frozen=True)
class Face:
    """A free face, or a contact between bodies."""

    number: int
    bodies: tuple[int, ...]
    area: float  # mm²
    centroid: tuple[float, ...]  # it need not lie on the face
    plane: dict[str, float]  # as `at` takes it; empty if the face is in no such plane
    near: tuple[float, ...]  # a point that chooses this face
    diameter: float | None  # mm, of a hole
    state: str  # "free"; or of a contact, "fused" or "slit"


@dataclass(frozen=True, eq=False)
class FaceList:
    """The faces and the parts of a model, with a mesh to draw them from."""

    faces: list[Face]
    assembly: Assembly
    mesh: Mesh
    notes: tuple[str, ...]
    welds: tuple[Plan, ...] = ()  # that the case adds
    weld_labels: tuple[int, ...] = ()  # of those in the mesh, if their faces have no numbers


def describe_file(model: CadModel, max_unknowns: int) -> FaceList:
    """List the faces of a model that has no case yet: with its beads found, or else as drawn."""
    if model.is_fabrication:
        return describe_faces(model, max_unknowns)
    if (drawing := numbered_drawing(model)).is_bare_frame:
        note = "No weld is drawn. To see those that would be made, add --weld-leg with a leg in mm."
        return _of_drawing(drawing, None, note)
    try:
        found = describe_faces(replace(model, welds=AUTO), max_unknowns)
        note = 'The parts are joined as welds = "auto" joins them.'
    except (InputError, MesherError) as error:
        found = describe_faces(model, max_unknowns)
        note = (
            f'The parts are as drawn, and all that touch are fused. With welds = "auto": {error}.'
        )
    return replace(found, notes=(note, *found.notes)) if len(found.assembly.parts) > 1 else found


def describe_faces(model: CadModel, max_unknowns: int) -> FaceList:
    """Return the faces of a model, joined as its case says. A fabrication is not filled."""
    with meshing(model, max_unknowns) as wait:
        raw = wait()
    if isinstance(raw, Drawing):
        if made := Fabrication.if_meant(raw):
            return _of_drawing(numbered_drawing(model), made)
        return describe_faces(replace(model, treatment="solid"), max_unknowns)
    meshed, slits = with_slits_shut(model, raw)
    mesh, labels = meshed.mesh, np.unique(raw.labels).tolist()
    bodies = {x: np.unique(raw.bodies[mesh.facets((x,))[0]]).tolist() for x in labels}
    states = {label: "slit" if label in slits else "fused" for label in raw.contacts}
    assert meshed.assembly
    notes = (*meshed.notes, *(each.text for each in meshed.omissions.warnings()))
    faces = _faces(mesh, bodies, states)
    return FaceList(faces, meshed.assembly, mesh, notes, tuple(meshed.plans.values()))


def _of_drawing(drawing: Drawing, made: Fabrication | None, *notes: str) -> FaceList:
    """List the faces as they are drawn. The mesh has the beads too, with a label for each weld."""
    (skin, owners), welds = listed_faces(drawing), made.welds if made else {}
    butts = {x.meeting.bodies for x in welds.values() if x.plan.type == "butt"}
    bodies = {label: sorted(own) for label, own in owners.items()}
    states = {
        k: "fused" if tuple(x) in butts or not made else "slit"
        for k, x in bodies.items()
        if len(x) > 1
    }
    labels = {bead: len(drawing.patches) + k for k, bead in enumerate(welds)}
    beads = (
        [x.labelled(labels[made.faces.kinds[x.labels[0]].owner]) for x in made.beads]
        if made
        else []
    )
    notes += tuple(map(str, remarks_on(made.assembly, made.seams))) if made else ()
    notes += tuple(each.text for each in Omissions(drawing.surfaces).warnings())
    return FaceList(
        _faces(as_mesh(skin), bodies, states),
        made.assembly if made else Assembly(drawing.parts),
        as_mesh(side_by_side([skin, *beads])),
        notes,
        tuple(weld.plan for weld in welds.values()),
        tuple(labels.values()),
    )


def _faces(mesh: Mesh, bodies: dict[int, list[int]], states: dict[int, str]) -> list[Face]:
    """Describe each face that has `bodies`. Only the contacts have `states`."""
    diameters = {face: float(f"{x.diameter:.4g}") for x in holes(mesh) for face in x.faces}
    faces = []
    for label, own in bodies.items():
        surface = Surface.of(mesh, (label,))
        flat = np.ptp(mesh.points[surface.nodes.ravel()], axis=0) < 1e-5
        centroid = (surface.centroid.round(5) + 0.0).tolist()
        # In a filled mesh, a contact has each of its facets twice.
        copies = len(surface.nodes) / len(np.unique(np.sort(surface.nodes), axis=0))
        faces.append(
            Face(
                number=label + 1,
                bodies=tuple(own),
                area=surface.area / copies,
                centroid=tuple(centroid),
                plane={"xyz"[axis]: centroid[axis] for axis in np.flatnonzero(flat)},
                near=_point_on(mesh, surface),
                diameter=diameters.get(label),
                state=states.get(label, "free"),
            )
        )
    return faces


def _point_on(mesh: Mesh, surface: Surface) -> tuple[float, ...]:
    """Return a point well inside a face, with few digits: its centroid, if that will do."""
    # A contact has each of its facets twice.
    nodes = surface.nodes[np.unique(np.sort(surface.nodes), axis=0, return_index=True)[1]]
    middles, counts = np.unique(nodes[:, 3:], return_counts=True)
    middles = middles[counts == 1]
    ends = mesh.edges[middles - mesh.vertex_count].ravel()
    rim = mesh.points[np.column_stack([ends, middles.repeat(2)])]

    points, normals = surface.points.reshape(-1, 3), surface.normals.reshape(-1, 3)
    step = 1 + len(points) * len(rim) // _MOST_DISTANCES
    points, normals = np.vstack([surface.centroid, points[::step]]), normals[::step]
    clearances = _distances(points, rim)
    row = 1 + int(clearances[1:].argmax())
    normal = normals[row - 1]
    flat = np.abs((points - points[0]) @ normal).max() < _ON_FACE
    if (
        flat
        and clearances[0] > clearances[row] / 2
        and _holds(mesh.points[nodes[:, :3]], points[0])
    ):
        row = 0
    tried = (points[row].round(digits) + 0.0 for digits in range(12))
    reach = min(clearances[row] / 4, 1.0)
    return tuple(
        next(
            point
            for point in tried
            if np.linalg.norm(shift := point - points[row]) <= reach + 1e-9
            and abs(shift @ normal) < _ON_FACE
        ).tolist()
    )


def _distances(points: Floats, segments: Floats) -> Floats:
    """Return each point's distance from the nearest of some segments, (segments, 2, 3), or inf."""
    arms, along = points[:, None] - segments[:, 0], segments[:, 1] - segments[:, 0]
    gaps = lengths(arms - shares_along(arms, along)[..., None] * along)
    return np.asarray(gaps.min(axis=1, initial=np.inf))


def _holds(triangles: Floats, point: Floats) -> bool:
    """Return whether any triangle, (triangles, 3, 3), holds a point of its plane."""
    arms = triangles - point
    turns = np.cross(arms, np.roll(arms, 1, axis=1))
    return bool((np.einsum("tki,ti->tk", turns, turns.sum(axis=1)) >= -1e-9).all(axis=1).any())

"""Put a case's loads on the faces of its mesh."""

from collections.abc import Iterator

import numpy as np

from gradsolve.arrays import Floats
from gradsolve.case.case import Case
from gradsolve.case.faces import FaceLoad, Faces, Plane
from gradsolve.case.load import Load
from gradsolve.case.shape import Point, Shape, Tubes
from gradsolve.fem.loads import Bearing, Traction, rotations
from gradsolve.geometry.meshed import Meshed
from gradsolve.geometry.selection import choose
from gradsolve.keys.rules import BadKeyError, under
from gradsolve.mesh.holes import holes
from gradsolve.mesh.mesh import Mesh
from gradsolve.mesh.surface import Surface

_ALONG_PIN = 0.01  # of its force: more is refused


def tractions(meshed: Meshed, case: Case, shape: Shape, acting: Load) -> Iterator[Traction]:
    """Yield the tractions of one load case. `shape` is the body as it was meshed."""
    mesh, loaded = meshed.mesh, case.shape(acting)
    ends = [(Faces(at=end.at), end) for end in loaded.ends if not mirrored_away(end.at, shape)]
    for faces, end in ends:
        constant, along_z = np.split(np.array(end.constant), [mesh.dimension])
        yield Traction(choose(meshed, faces), constant, np.array(end.gradient), 0.0, along_z.sum())
    if isinstance(loaded, Tubes):
        brace = loaded.brace_end
        chosen = choose(meshed, Faces(near=brace.near))
        yield Traction(chosen, np.array(brace.constant), np.array(brace.gradient))
    for name, load in case.face_loads.items():
        if load in acting.edges + acting.faces:
            with under(name):
                yield from _on_faces(mesh, load, choose(meshed, load))
    for name, mass in case.face_masses.items() if acting.pulls else ():
        with under(name):
            chosen, force = choose(meshed, mass), mass.mass * _pull(acting)
            yield Traction.from_resultants(
                mesh, chosen, force, _moment(mesh, chosen, force, mass.point), 0.0
            )


def body_force(case: Case, acting: Load) -> Floats:
    """Return the force of one load case on each mm³ of the model, N."""
    return np.asarray(1e-9 * (case.material._density or 0.0) * _pull(acting))


def _pull(acting: Load) -> Floats:
    return np.asarray(np.reshape(list(acting.pulls.values()), (-1, 3)).sum(axis=0))


def _moment(mesh: Mesh, faces: tuple[int, ...], force: Floats, point: Point | None) -> Floats:
    """Return the moment about some faces' centroid of a force at a point, if one is given."""
    arm = np.subtract(point, Surface.of(mesh, faces).centroid) if point else 0 * force
    return np.asarray(rotations(arm) @ force)


def mirrored_away(plane: Plane, shape: Shape) -> bool:
    """Return whether a plane lies outside the part of the body that is solved."""
    return plane.axis in shape.mirrors and plane.level < 0


def _on_faces(mesh: Mesh, load: FaceLoad, faces: tuple[int, ...]) -> Iterator[Traction]:
    force = np.array(load.force or [0.0] * mesh.dimension)
    if load.force_z:
        spread = load.force_z / Surface.of(mesh, faces).area
        yield Traction(faces, np.zeros(2), np.zeros((2, 2)), along_z=spread)
    if not load.pin:
        moment = np.array(load.moment or [0.0] * (2 * mesh.dimension - 3))
        moment = moment + _moment(mesh, faces, force, load.point)
        yield Traction.from_resultants(mesh, faces, force, moment, load.pressure or 0.0)
        return
    own = [hole for hole in holes(mesh) if set(hole.faces) & set(faces)]
    if others := set(faces).difference(*(hole.faces for hole in own)):
        raise BadKeyError(f"needs round holes, and number {min(others) + 1} is not one", "pin")
    if any(abs(hole.axis @ force) > _ALONG_PIN * np.linalg.norm(force) for hole in own):
        raise BadKeyError("must be square to the hole. Give the rest as a load of its own", "force")
    yield from Bearing.on_holes(mesh, own, force)

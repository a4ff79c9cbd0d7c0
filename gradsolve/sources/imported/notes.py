"""Say what was inferred of another program's model."""

from collections.abc import Iterator

import numpy as np

from gradsolve.errors import place
from gradsolve.keys.rules import listed
from gradsolve.mesh.mesh import Mesh
from gradsolve.mesh.surface import Surface
from gradsolve.sources.imported.inferred_model import InferredModel
from gradsolve.sources.imported.loose_parts import notes_on_touching
from gradsolve.sources.imported.user_result import Imported

_OTHER_STIFFNESS = 0.02  # of the deformation: from this on, a note gives the difference
_LEAST_DENT = 1e-4  # mm: less is the rounding of a coordinate


def notes_on(given: Imported, inferred: InferredModel) -> Iterator[str]:
    """Yield the material, the supports and the loads of a rebuilt model, in sentences."""
    mesh, law, faces = inferred.model.mesh, inferred.structure.law, inferred.faces
    state = (
        f", in plane {'stress' if law.plane_stress else 'strain'}" if mesh.dimension == 2 else ""
    )
    source = "from [material]" if given.values[0].shape[1] < 6 else "as fitted to the result"
    yield (
        f"The mesh was refined in submodels, with E = {law.youngs_modulus:.6g} MPa and "
        f"ν = {law.poisson_ratio:.3f}{state}, {source}."
    )
    rollers = faces.idealised["a sliding face"]
    for what, labels in (("planes of symmetry", faces.mirrors), ("sliding supports", rollers)):
        if planes := dict.fromkeys(_plane(mesh, face) for face in labels):
            yield f"Taken as {what}: {listed(planes, '; ')}."
    fixed = "Faces that do not move are taken as fixed. " if faces.fixed else ""
    yield f"{fixed}All other loads and supports act with the forces that they have in the result."
    if inferred.dent > _LEAST_DENT:
        yield f"Held nodes were moved onto their plane, by up to {inferred.dent:.2g} mm."
    yield from inferred.ties.notes
    if not inferred.warnings:
        yield from notes_on_touching(mesh, given.region)
    loads = inferred.loads
    if largest := np.abs(loads.body_force).max():
        yield f"A body force of up to {largest:.3g} N/mm³ acts, as from gravity or spin."
    if loads.heat:
        strain = loads.heat.at(mesh.points) / (2 * law.shear + (3 - law.plane_stress) * law.lame)
        yield f"The result has a thermal strain of {strain.min():.3g} to {strain.max():.3g}."
    if abs(softer := inferred.proof.softer) > _OTHER_STIFFNESS:
        how = "less, since they lock" if softer < 0 else "more, as by hourglassing"
        yield (
            f"Your elements deform {abs(softer):.0%} {how}. That changes the force of a prescribed "
            "displacement, a spring or a contact by about as much."
        )


def _plane(mesh: Mesh, face: int) -> str:
    """Name a flat face for a message."""
    surface = Surface.of(mesh, (face,))
    normal, axis = surface.normals[0, 0], int(np.abs(surface.normals[0, 0]).argmax())
    if abs(normal[axis]) > 1 - 1e-9:
        return f"{'xyz'[axis]} = {round(surface.centroid[axis], 4) + 0.0:g}"
    return f"the face round {place(surface.centroid.round(1))}"

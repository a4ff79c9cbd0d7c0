"""Find the faces that a case means, on the parts as they are drawn, before any weld is built."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.case.faces import Faces
from gradsolve.case.shape import CadModel
from gradsolve.geometry.cad.drawing import Drawing
from gradsolve.geometry.cad.parts import Assembly
from gradsolve.geometry.meshed import Meshed
from gradsolve.geometry.meshing.mesher import meshing
from gradsolve.geometry.selection import choose, nearest_face
from gradsolve.keys.rules import BadKeyError, checked
from gradsolve.mesh.mesh import Mesh
from gradsolve.skins.skin import Skin, as_mesh, of_faces
from gradsolve.skins.tree import nearest, tree_of


@dataclass(frozen=True, eq=False)
class Choice:
    """Some faces of the parts. If it has points, it means only the piece of each face at its point."""

    labels: tuple[int, ...]
    points: Floats | None = None

    def pieces(self, mesh: Mesh, sources: Ints) -> tuple[int, ...]:
        """Return the faces of the welded mesh. `sources` has the drawn face of each."""
        own = [np.flatnonzero(sources == label).tolist() for label in self.labels]
        if not all(own) and (self.points is not None or not any(own)):
            raise BadKeyError("matches only a face that the welds cover")
        if self.points is not None:
            own = [[nearest_face(mesh, *pair)] for pair in zip(own, self.points, strict=True)]
        return tuple(dict.fromkeys(face for faces in own for face in faces))


@dataclass(frozen=True, eq=False)
class Chooser:
    """The parts as they are drawn, side by side in one skin."""

    drawing: Drawing
    skin: Skin

    @cached_property
    def meshed(self) -> Meshed:
        """The parts' faces, in the form that faces are chosen on."""
        owners = {label: set(patch.bodies) for label, patch in enumerate(self.drawing.patches)}
        return Meshed(as_mesh(self.skin), Assembly(self.drawing.parts), owners)

    def choices(self, wanted: Mapping[str, Faces]) -> dict[str, Choice]:
        """Return the choice for each key of a case."""
        return {name: checked(name, self._choice, faces) for name, faces in wanted.items()}

    def _choice(self, faces: Faces) -> Choice:
        if faces.near:
            each = partial(Faces, part=faces.part)
            labels = (choose(self.meshed, each(near=point))[0] for point in faces.points)
            return Choice(tuple(labels), np.array(faces.points))
        if not faces.number:
            return Choice(choose(self.meshed, faces))
        listed, meshed = self._numbered
        points = []
        for label in choose(meshed, faces):
            if len(meshed.owners[label]) > 1:
                raise BadKeyError(f"is a contact between parts: number {label + 1}", "number")
            points.append(listed.centres[(listed.areas * (listed.labels == label)).argmax()])
        triangles = nearest(tree_of(self.skin.corners), np.array(points))[1]
        return Choice(tuple(self.skin.labels[triangles].tolist()), np.array(points))

    @cached_property
    def _numbered(self) -> tuple[Skin, Meshed]:
        """The faces as `gradsolve faces` numbers them."""
        return listed_faces(self.drawing.model)


def listed_faces(model: CadModel) -> tuple[Skin, Meshed]:
    """Return the faces of a model whose parts cut each other. They have the same numbers in any case."""
    with meshing(replace(model, treatment="faces"), 0) as wait:
        drawing = wait()
    assert isinstance(drawing, Drawing)
    kept = {part.number for part in drawing.parts if not part.omitted}
    owners = {k: kept.intersection(x.bodies) for k, x in enumerate(drawing.patches)}
    owners = {label: own for label, own in owners.items() if own}
    skin = of_faces({label: drawing.patches[label].corners for label in owners})
    return skin, Meshed(as_mesh(skin), Assembly(drawing.parts), owners)

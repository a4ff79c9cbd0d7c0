"""Find the faces that a case means, on the parts as they are drawn, before any weld is built."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.case.faces import Faces
from gradsolve.case.shape import CadModel
from gradsolve.geometry.cad.drawing import Drawing
from gradsolve.geometry.cad.parts import Assembly
from gradsolve.geometry.meshed import Meshed
from gradsolve.geometry.meshing.mesher import meshing
from gradsolve.geometry.selection import choose, nearest_face, plainly_nearest
from gradsolve.keys.rules import BadKeyError, checked
from gradsolve.mesh.mesh import Mesh
from gradsolve.mesh.rows import lengths
from gradsolve.skins.skin import Skin, as_mesh, of_faces
from gradsolve.skins.tree import Tree, nearest, tree_of


@dataclass(frozen=True, eq=False)
class Choice:
    """Some faces of the parts; or with points, only the piece of each face at its point."""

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
    """Chooses among the faces of a drawing."""

    drawing: Drawing

    @cached_property
    def skin(self) -> Skin:
        """All the parts' faces."""
        return of_faces({label: patch.corners for label, patch in enumerate(self.drawing.patches)})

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
            return Choice(
                tuple(self._near(faces, np.array(x)) for x in faces.points), np.array(faces.points)
            )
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

    def _near(self, faces: Faces, point: Floats) -> int:
        """Return the face that is nearest to a point, of the parts that a choice names."""
        labels = np.unique(
            choose(self.meshed, Faces(part=faces.part)) if faces.part else self.skin.labels
        )
        gaps = lengths(nearest(self._tree, np.tile(point, (len(labels), 1)), labels)[0] - point)
        word = "face of that part" if faces.part else "face"
        return plainly_nearest(self.meshed.mesh, point, labels, gaps, word)

    @cached_property
    def _tree(self) -> Tree:
        return tree_of(self.skin.corners, self.skin.labels, len(self.drawing.patches))

    @cached_property
    def _numbered(self) -> tuple[Skin, Meshed]:
        """The faces as `gradsolve faces` numbers them."""
        drawing = numbered_drawing(self.drawing.model)
        skin, owners = listed_faces(drawing)
        return skin, Meshed(as_mesh(skin), Assembly(drawing.parts), owners)


def numbered_drawing(model: CadModel) -> Drawing:
    """Draw a model with its parts cut by each other, which gives its faces their numbers."""
    with meshing(replace(model, treatment="faces"), 0) as wait:
        drawing = wait()
    assert isinstance(drawing, Drawing)
    return drawing


def listed_faces(drawing: Drawing) -> tuple[Skin, dict[int, set[int]]]:
    """Return the faces of the parts that are not omitted, and the parts that each belongs to."""
    kept = {part.number for part in drawing.parts if not part.omitted}
    owners = {k: kept.intersection(x.bodies) for k, x in enumerate(drawing.patches)}
    owners = {label: own for label, own in owners.items() if own}
    return of_faces({label: drawing.patches[label].corners for label in owners}), owners

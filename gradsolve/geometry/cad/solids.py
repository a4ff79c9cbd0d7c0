"""Solids that share the faces where they touch."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from gradsolve.errors import InputError
from gradsolve.geometry.cad.opencascade import Entity, OpenCascade, meeting
from gradsolve.geometry.cad.parts import pairs_across

_DEEP = 0.05  # mm: a point that lies so far inside a solid is not merely on it


@dataclass(frozen=True)
class Solids:
    """The volumes of gmsh's model. All numbers are gmsh's tags, except that bodies count from 1."""

    bodies: dict[int, list[int]]  # for each volume, the bodies that it is a part of
    slits: frozenset[int] = field(default_factory=frozenset)
    # The size of each volume that was made from faces, whose sides OpenCASCADE may mistake, mm³.
    merged: dict[int, float] = field(default_factory=dict)

    def size(self, cad: OpenCascade) -> float:
        """Return the volume of all the solids, mm³."""
        return sum(self.merged.get(tag) or cad.size(3, tag) for tag in self.bodies)

    def volumes(self, body: int) -> list[int]:
        return [tag for tag, bodies in self.bodies.items() if body in bodies]

    def sides(self, cad: OpenCascade) -> dict[int, list[set[int]]]:
        """Return, for each face, the bodies on its one side, or on its two."""
        return {
            face: [set(self.bodies[volume]) for volume in cad.above(2, face)]
            for face in cad.tags(2)
        }

    def contacts(self, cad: OpenCascade) -> dict[tuple[int, int], list[int]]:
        """Return the faces that each pair of bodies shares. The lower number comes first."""
        faces: dict[tuple[int, int], list[int]] = {}
        for face, sides in self.sides(cad).items():
            for pair in pairs_across(*sides) if len(sides) == 2 else ():
                faces.setdefault(pair, []).append(face)
        return faces


def share_faces(
    cad: OpenCascade, entities: Sequence[Entity], owners: Sequence[list[int]] = ()
) -> Solids:
    """Cut the entities by each other. Those that are faces become the slits.

    Each is a body of its own, unless `owners` has the bodies of the first ones.
    """
    solids = _cut(cad, entities, owners)
    if _overlap(cad, solids):  # OpenCASCADE may cut only one of two curved solids at first
        again = [*((3, tag) for tag in solids.bodies), *((2, tag) for tag in solids.slits)]
        solids = _cut(cad, again, list(solids.bodies.values()))
        if overlap := _overlap(cad, solids):
            raise InputError(
                f"bodies {overlap[0]} and {overlap[1]} could not be cut by each other. Fuse them, "
                "or cut one by the other, in the CAD program"
            )
    return solids


def in_one_piece(cad: OpenCascade, solids: Solids, bead: int) -> Solids:
    """Return the solids with the pieces of a bead merged, if it is drawn deep into curved parts.

    Those pieces are so thin that their coarse faces would cross. A bead with a slit in it stays.
    """
    pieces = solids.volumes(bead)
    faces = Counter(face for piece in pieces for face in cad.below(3, piece))
    inner = [face for face, count in faces.items() if count > 1]
    if solids.slits.intersection(inner) or all(cad.model.getType(2, x) == "Plane" for x in inner):
        return solids
    size = sum(cad.size(3, piece) for piece in pieces)
    cad.gmsh.option.setNumber("Geometry.OCCAutoFix", 0)  # it would copy faces that are shared
    whole = cad.occ.addVolume([cad.occ.addSurfaceLoop([x for x in faces if x not in inner])])
    cad.occ.remove([(3, piece) for piece in pieces])
    cad.occ.remove([(2, face) for face in inner], recursive=True)
    cad.occ.synchronize()
    bodies = {tag: own for tag, own in solids.bodies.items() if tag not in pieces}
    return replace(solids, bodies=bodies | {whole: [bead]}, merged=solids.merged | {whole: size})


def _overlap(cad: OpenCascade, solids: Solids) -> tuple[int, int] | None:
    """Return two bodies of which one still has a free face inside the other, if there are any."""
    tags, boxes = list(solids.bodies), cad.boxes(3, solids.bodies)
    for face in cad.tags(2) if len(tags) > 1 else ():
        if cad.is_free(face) and cad.model.getType(2, face) not in ("Plane", "Cylinder"):
            point, (own,) = cad.on_face(face, 1)[0], cad.above(2, face)
            probes = point + np.outer([-_DEEP, _DEEP], cad.normal(face, point))
            for other in (tags[row] for row in meeting(boxes, np.array([point, point]), 0)):
                if other != own and cad.model.isInside(3, other, probes.ravel()) == len(probes):
                    return solids.bodies[own][0], solids.bodies[other][0]
    return None


def _cut(cad: OpenCascade, entities: Sequence[Entity], owners: Sequence[list[int]]) -> Solids:
    occ = cad.occ
    made = occ.fragment(entities[:1], entities[1:])[1] if len(entities) > 1 else [entities]
    occ.synchronize()
    for dimension in (2, 1, 0):  # what bounds no solid is construction geometry
        strays = [tag for tag in cad.tags(dimension) if not cad.above(dimension, tag)]
        cad.model.removeEntities([(dimension, tag) for tag in strays])
    bodies: dict[int, list[int]] = {}
    for row, parts in enumerate(made):
        for dimension, tag in parts:
            if dimension == 3:
                own = [*bodies.get(tag, ()), *(owners[row] if owners else [row + 1])]
                bodies[tag] = list(dict.fromkeys(own))
    slits = (tag for parts in made for dimension, tag in parts if dimension == 2)
    return Solids(bodies, frozenset(slits) & set(cad.tags(2)))

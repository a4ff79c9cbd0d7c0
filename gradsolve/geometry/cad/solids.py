"""Solids that share the faces where they touch."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from gradsolve.geometry.cad.opencascade import Entity, OpenCascade
from gradsolve.geometry.cad.parts import pairs_across


@dataclass(frozen=True)
class Solids:
    """The volumes of gmsh's model. All numbers are gmsh's tags, except that bodies count from 1."""

    bodies: dict[int, list[int]]  # for each volume, the bodies that it is a part of
    slits: frozenset[int] = field(default_factory=frozenset)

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
                bodies.setdefault(tag, []).extend(owners[row] if owners else [row + 1])
    slits = (tag for parts in made for dimension, tag in parts if dimension == 2)
    return Solids(bodies, frozenset(slits) & set(cad.tags(2)))

"""Tell which bodies of a model are weld beads, by their shape, their contacts and their names."""

import math
import re
from collections.abc import Sequence

from gradsolve.geometry.cad.opencascade import OpenCascade
from gradsolve.geometry.cad.parts import Part
from gradsolve.geometry.cad.solids import Solids
from gradsolve.keys.rules import BadKeyError, listed

_WELD_WORD = re.compile(
    r"(?<![a-z])(weld(s|ing|bead)?|beads?|fillets?|soudures?|cordons?|saldatur[ae]|soldaduras?)"
    r"(?![a-z])|n[aä]ht|lasnaad",
    re.IGNORECASE,
)
_TOE = math.cos(math.radians(80))  # a bead's free face leaves its contact at a sharper angle
_CAP = math.sin(math.radians(3)), math.sin(math.radians(60))  # of the angle at which a cap rises
# Those in brackets are of a fillet with equal legs. t is twice the volume over the area.
_LEAST_CONTACT = 0.35  # of the area (0.59)
_WIDEST = 25  # the area per length of toe, over t (5.8)
_THICKEST = 8  # the cross-section, over t² (5.8)


class UndecidedError(BadKeyError):
    """The beads cannot be told from the other parts."""


def find_beads(cad: OpenCascade, solids: Solids, parts: Sequence[Part]) -> list[int]:
    """Return the numbers of the beads. A body that could be either a bead or a part is an error.

    A bead is a slender wedge that lies against two other bodies with much of its surface. Or it
    is a butt weld: as slender and as held, with a cap that rises gently from those bodies.
    """
    sides, beads, doubtful = solids.sides(cad), [], []
    for part in parts if len(parts) > 1 else ():
        faces = {f: s for f, s in sides.items() if sum(part.number in each for each in s) == 1}
        areas = {face: cad.size(2, face) for face in faces}
        inner = {face for face in faces if len(faces[face]) == 2}
        volumes = solids.volumes(part.number)
        others = {body for face in inner for side in faces[face] for body in side} - {part.number}
        area, volume = sum(areas.values()), sum(cad.size(3, tag) for tag in volumes)
        thickness = 2 * volume / area
        curves = {curve for face in faces for curve in cad.below(2, face)}
        toes = sum(cad.size(1, x) for x in curves if _is_toe(cad, x, set(faces), inner))
        longest = max(cad.size(1, curve) for curve in curves)

        wedge = area < _WIDEST * thickness * toes
        slender = wedge or volume < _THICKEST * thickness**2 * longest
        held = len(others) > 1 and sum(areas[face] for face in inner) > _LEAST_CONTACT * area
        named = bool(_WELD_WORD.search(part.name))
        caps = sum(cad.size(1, x) for x in curves if _is_edge_of_cap(cad, x, set(faces)))
        is_butt = slender and area < _WIDEST * thickness * caps
        if (held and (wedge or is_butt)) or (named and slender and len(others) > 1):
            beads.append(part.number)
        elif wedge or (slender and (held or named)) or (named and held):
            doubtful.append(part)
    if doubtful:
        sure = (
            f"These are beads: {listed(x for x in parts if x.number in beads)}. " if beads else ""
        )
        raise UndecidedError(
            f'is "auto", which cannot tell whether these are beads: {listed(doubtful)}. {sure}'
            "Which bodies are the welds? List them, as in welds = "
            f"{sorted(beads + [part.number for part in doubtful])}"
        )
    return beads


def _is_toe(cad: OpenCascade, curve: int, own: set[int], inner: set[int]) -> bool:
    """Return whether a free face and a contact, of the faces `own`, meet in a sharp edge."""
    faces = [face for face in cad.above(1, curve) if face in own]
    if len(faces) != 2 or len(inner.intersection(faces)) != 1:
        return False
    return bool(cad.from_middle(faces[0], curve) @ cad.from_middle(faces[1], curve) > _TOE)


def _is_edge_of_cap(cad: OpenCascade, curve: int, own: set[int]) -> bool:
    """Return whether one of the free faces `own` rises gently from another body's free face."""
    free = sorted((face for face in cad.above(1, curve) if cad.is_free(face)), key=own.__contains__)
    if [face in own for face in free] != [False, True]:
        return False
    along, up = (cad.from_middle(face, curve) for face in free)
    rise = up @ cad.normal(free[0], cad.middle(curve)[0])
    return bool(along @ up < 0 and _CAP[0] < rise < _CAP[1])

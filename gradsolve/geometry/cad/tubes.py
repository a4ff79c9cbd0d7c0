"""Build a T or Y joint of round tubes, with its weld."""

import math
from typing import Any

from gradsolve.case.shape import Tubes
from gradsolve.geometry.cad import rims
from gradsolve.geometry.cad.bodies import mirrored_part
from gradsolve.geometry.cad.fillets import Bead, add_welds
from gradsolve.geometry.cad.opencascade import Entity, OpenCascade
from gradsolve.geometry.cad.solids import Solids, share_faces


def build_tubes(cad: OpenCascade, tubes: Tubes) -> Solids:
    """Return the chord, the brace and the bead, on the positive side of their mirror planes."""
    occ, (diameter, wall, length) = cad.occ, tubes.chord
    chord, bore = (_rod(occ, diameter - less, length, -length / 2) for less in (0, 2 * wall))
    occ.rotate(chord + bore, 0, 0, 0, 0, 1, 0, math.pi / 2)  # their seams are now at the bottom
    diameter, wall, length = tubes.brace
    brace = occ.cut(_rod(occ, diameter, length), _rod(occ, diameter - 2 * wall, length))[0]
    occ.rotate(brace, 0, 0, 0, 0, 1, 0, math.pi / 2 - tubes.angle)
    brace = occ.cut(brace, chord, removeTool=False)[0]
    chord = occ.cut(chord, bore)[0]
    solids = share_faces(cad, mirrored_part(occ, [chord, brace], tubes.mirrors))
    contacts = solids.contacts(cad)[1, 2]
    edges = rims.outside(rims.corner_edges(cad, contacts))
    return add_welds(cad, solids, [Bead("joint.weld_leg", tubes.weld, contacts, edges, 3)])


def _rod(occ: Any, diameter: float, length: float, start: float = 0.0) -> list[Entity]:
    return [(3, occ.addCylinder(0, 0, start, 0, 0, length, diameter / 2))]

"""Number the faces of a model. A face keeps its number when a gap is closed or a weld is added."""

from itertools import count
from pathlib import Path

import numpy as np

from gradsolve.case.shape import CadModel
from gradsolve.geometry.cad import bodies
from gradsolve.geometry.cad.opencascade import OpenCascade, meeting
from gradsolve.geometry.cad.solids import Solids, share_faces


def in_order(cad: OpenCascade) -> dict[int, int]:
    """Return the label of each face: from 0, in the order of gmsh's tags."""
    return {tag: label for label, tag in enumerate(sorted(cad.tags(2)))}


def as_drawn(
    cad: OpenCascade, solids: Solids, model: CadModel, copy: Path, moved: float
) -> dict[int, int]:
    """Return the label that each face has in the file as it is drawn. New faces get the next ones.

    `moved` is the widest gap that was closed, mm.
    """
    sides, joined = solids.sides(cad), cad.model.getCurrent()
    points = {face: cad.on_face(face, 3) for face in sides}
    reach = 4 * moved + 1e-3
    cad.model.add("as drawn")
    cad.set_tolerance(0)
    drawn = share_faces(cad, [(3, tag) for tag in bodies.read(cad.gmsh, model, copy)[0]])
    known, owners = in_order(cad), drawn.sides(cad)
    tags, boxes = list(known), cad.boxes(2, known)
    labels, kinds, fresh = {}, dict[int, bool](), count(len(known))
    for face in sorted(sides, key=lambda face: face not in solids.slits):
        near = (tags[row] for row in meeting(boxes, np.array([points[face][0]] * 2), reach))
        gaps = {
            tag: max(cad.distance(point, [tag]) for point in points[face])
            for tag in near
            if sorted(map(sorted, owners[tag])) == sorted(map(sorted, sides[face]))
        }
        label = next((known[x] for x in sorted(gaps, key=gaps.__getitem__) if gaps[x] < reach), -1)
        is_slit = face in solids.slits  # a contact that is partly fused becomes two faces
        alike = label >= 0 and kinds.setdefault(label, is_slit) == is_slit
        labels[face] = label if alike else next(fresh)
    cad.model.remove()
    cad.model.setCurrent(joined)
    return dict(sorted(labels.items()))

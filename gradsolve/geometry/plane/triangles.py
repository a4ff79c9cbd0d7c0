"""Fill a plane drawing with triangles."""

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.errors import MesherError
from gradsolve.geometry.plane.drawing import Drawing
from gradsolve.geometry.session import LONGEST_MESHING, apart, is_taken, new_model

_GROWTH = 0.5  # of a triangle's size, with its distance from the boundary


def triangulate(pieces: Drawing, graded: bool = False) -> tuple[Floats, Ints]:
    """Return points, (n, 2), and triangles, (m, 3). The drawing's points keep their numbers.

    If `graded`, the triangles grow quickly inwards. Otherwise they are as small as the boundary's.
    """
    if not is_taken():
        return _fill(pieces, graded)
    with apart(LONGEST_MESHING, _fill, pieces, graded) as wait:
        return wait()


def _fill(pieces: Drawing, graded: bool) -> tuple[Floats, Ints]:
    centre = pieces.points.mean(axis=0)
    with new_model() as gmsh:
        geo = gmsh.model.geo
        for number, (x, y) in enumerate((pieces.points - centre).tolist(), start=1):
            geo.addPoint(x, y, 0, tag=number)
        lines = np.array([geo.addLine(*ends) for ends in (pieces.ends + 1).tolist()])
        for line in lines:
            geo.mesh.setTransfiniteCurve(line, 2)
        loops = [geo.addCurveLoop(lines[pieces.owners == k]) for k in range(pieces.loops)]
        surface = geo.addPlaneSurface(loops)
        geo.synchronize()
        if pieces.on_slit.any():
            gmsh.model.mesh.embed(1, lines[pieces.on_slit], 2, surface)
        if graded:
            middles, lengths = (pieces.middles - centre) @ [1, 1j], pieces.lengths
            gmsh.option.setNumber("Mesh.MeshSizeExtendFromBoundary", 0)
            gmsh.model.mesh.setSizeCallback(
                lambda _, __, x, y, *___: (lengths + _GROWTH * abs(middles - complex(x, y))).min()
            )
        gmsh.model.mesh.generate(2)
        tags, coordinates, _ = gmsh.model.mesh.getNodes()
        triangles = gmsh.model.mesh.getElementsByType(2)[1].reshape(-1, 3)
    if not len(triangles):
        raise MesherError("it made no elements")
    # gmsh lists the nodes of the points first, in the order of their numbers.
    number_of = np.zeros(int(tags.max()) + 1, dtype=int)
    number_of[tags] = np.arange(len(tags))
    points = coordinates.reshape(-1, 3)[:, :2] + centre
    points[: len(pieces.points)] = pieces.points
    return points, number_of[triangles]

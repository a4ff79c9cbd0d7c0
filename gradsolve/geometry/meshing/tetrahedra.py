"""Fill the solids of a gmsh model with coarse, curved tetrahedra, smaller at concave edges."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.case.shape import CadModel, Shape, Solid
from gradsolve.errors import InputError, MesherError
from gradsolve.geometry.cad.assembling import Joined
from gradsolve.geometry.cad.opencascade import OpenCascade
from gradsolve.geometry.meshing.gmsh_arrays import (
    LINE,
    TETRAHEDRON,
    TRIANGLE,
    elements_of,
    points_of,
)
from gradsolve.geometry.meshing.sizes import (
    LARGEST,
    cosines_at,
    notch_sizes,
    set_sizes,
    spare_apexes,
)
from gradsolve.geometry.session import errors_logged, is_gmsh_error

_Sides = dict[int, list[set[int]]]  # the bodies on each side of each face, by its tag

# Elements round a full circle. A user's model may have its peak on a curved face.
_PER_TURN = {"built in": 7, "user's": 12}
_FRONTAL, _ADAPT = 6, 1  # gmsh's meshers of faces. The slower second copes with curved strips
# Each has a mesher and a factor on all sizes. They are tried until no element is inverted.
_TRIES = ((_FRONTAL, 1.0), (_ADAPT, 1.0), (_ADAPT, 0.7), (_FRONTAL, 0.7), (_ADAPT, 0.45))
_LEAST_JACOBIAN = 0.1  # in an element, over that of the element with straight edges
_UNKNOWNS_PER_AREA, _UNKNOWNS_PER_LENGTH = 15, 300  # at the least, in element sizes
_SQUARE = 0.02  # radians, within which an angle is a multiple of 90°
_MOST_CELLS_TO_POLISH = 1500  # by Netgen's optimiser, which takes longer than all else


@dataclass(frozen=True, eq=False)
class Tetrahedra:
    """A mesh in plain arrays. A face's label is its number less 1."""

    points: Floats
    cells: Ints  # in the node order of scikit-fem and VTK
    bodies: Ints  # of each cell
    facets: Ints
    labels: Ints  # of each facet
    edge_nodes: Ints  # the middle of each edge that lies on a curve of the model
    square_nodes: Ints  # those of them where curved faces meet smoothly, or at a right angle
    contacts: dict[int, tuple[set[int], set[int]]]  # the bodies on both sides of each inner face
    owners: dict[int, set[int]]  # the bodies of each other face
    slits: tuple[int, ...]
    joined: Joined


def fill(gmsh: Any, joined: Joined, shape: Shape, max_unknowns: int) -> Tetrahedra:
    """Mesh the model. A first, rough mesh shows which edges are concave."""
    model, sides = gmsh.model, joined.solids.sides(OpenCascade(gmsh))
    free = [tag for tag in sides if len(sides[tag]) == 1]
    free = [
        t for t in free if all(abs(model.getBoundingBox(2, t)[k + 3]) > 1e-4 for k in shape.mirrors)
    ]
    area = sum(model.occ.getMass(2, tag) for tag in free)
    thickness = 2 * joined.solids.size(OpenCascade(gmsh)) / area
    unknowns = _UNKNOWNS_PER_AREA * area / (LARGEST * thickness) ** 2
    _check_size(
        unknowns, max_unknowns, f"its walls, about {thickness:.3g} mm, are thin for its size"
    )

    sizes = None
    gmsh.option.setNumber("Mesh.MeshSizeExtendFromBoundary", 0)
    gmsh.option.setNumber("Mesh.LcIntegrationPrecision", 1e-3)
    spare_apexes(gmsh)
    per_turn = _PER_TURN["built in" if isinstance(shape, Solid) else "user's"]
    failure = "its curved elements are inverted"
    for algorithm, finer in _TRIES:
        gmsh.option.setNumber("Mesh.Algorithm", algorithm)
        gmsh.option.setNumber("Mesh.MeshSizeMax", finer * LARGEST * thickness)
        gmsh.option.setNumber("Mesh.MeshSizeFromCurvature", per_turn / finer)
        try:
            if not sizes:
                _generate(gmsh, optimise=False)
                sizes = notch_sizes(
                    gmsh, *_curves(model, joined, shape, sides), thickness, per_turn
                )
                unknowns += _UNKNOWNS_PER_LENGTH * sizes.edges
                _check_size(unknowns, max_unknowns, "its weld lines are long for its thickness")
            set_sizes(gmsh, sizes, finer, LARGEST * thickness)
            _generate(gmsh, optimise=True)
            if _curve(gmsh, last_try=(algorithm, finer) == _TRIES[-1]):
                return _collect(gmsh, joined, sides)
        except Exception as error:
            if not is_gmsh_error(error):
                raise
            failure = str(error)
    raise MesherError(failure)


def _curves(model: Any, joined: Joined, shape: Shape, sides: _Sides) -> tuple[set[int], set[int]]:
    """Return the curves round possible slits, and the curves where only fused faces meet."""

    def round_faces(faces: Iterable[int]) -> set[int]:
        return {int(curve) for face in faces for curve in model.getAdjacencies(2, face)[1]}

    inner = {tag for tag in sides if len(sides[tag]) > 1}
    # A contact that is chosen by its place is found only on the mesh.
    undecided = isinstance(shape, CadModel) and not all(each.bodies for each in shape.unfused)
    rims = round_faces(inner if undecided else joined.solids.slits)
    return rims, round_faces(inner) - rims - round_faces(sides.keys() - inner)


def _check_size(unknowns: float, max_unknowns: int, cause: str) -> None:
    if unknowns > max_unknowns:
        raise InputError(
            f"the model needs over {unknowns:.2g} unknowns, and analysis.max_unknowns is "
            f"{max_unknowns}: {cause}. Cut it down to the joint, use symmetry, or raise that limit"
        )


def _generate(gmsh: Any, optimise: bool) -> None:
    gmsh.model.mesh.clear()
    gmsh.option.setNumber("Mesh.Optimize", optimise)
    with errors_logged(gmsh):
        gmsh.model.mesh.generate(3)
    # After an error at one group of solids, gmsh may leave cells whose nodes it has dropped.
    if not np.isin(elements_of(gmsh, TETRAHEDRON[0], 4), gmsh.model.mesh.getNodes()[0]).all():
        raise Exception("the faces of a solid cross each other")
    for _, volume in gmsh.model.getEntities(3):
        if not len(gmsh.model.mesh.getElementsByType(TETRAHEDRON[0], volume)[0]):
            raise Exception("a solid could not be filled with elements")
    if optimise and len(elements_of(gmsh, TETRAHEDRON[0], 4)) < _MOST_CELLS_TO_POLISH:
        gmsh.model.mesh.optimize("Netgen")


def _curve(gmsh: Any, last_try: bool) -> bool:
    """Make the mesh quadratic. Returns whether all its elements are sound."""
    mesh = gmsh.model.mesh
    mesh.setOrder(2)
    cells = mesh.getElementsByType(TETRAHEDRON[1])[0]
    if mesh.getElementQualities(cells, "minSJ").min() < _LEAST_JACOBIAN:
        # The optimiser can take minutes to fail, where a finer mesh takes a second.
        gmsh.option.setNumber("Mesh.HighOrderPassMax", 25 if last_try else 2)
        gmsh.option.setNumber("Mesh.HighOrderIterMax", 100 if last_try else 15)
        with errors_logged(gmsh):
            mesh.optimize("HighOrder")
    return bool(mesh.getElementQualities(cells, "minSJ").min() >= _LEAST_JACOBIAN / 2)


def _square_nodes(gmsh: Any) -> Iterator[Ints]:
    """Yield the middle nodes of the curves whose true angle a coarse mesh may miss by degrees."""
    model = gmsh.model
    for _, curve in model.getEntities(1):
        nodes, faces = elements_of(gmsh, LINE[1], 3, curve), model.getAdjacencies(1, curve)[0]
        if len(nodes) and any(model.getType(2, face) != "Plane" for face in faces):
            cosines = cosines_at(model, curve)
            if ((cosines < _SQUARE) | (cosines > 1 - _SQUARE**2 / 2)).all():
                yield nodes[:, 2]


def _collect(gmsh: Any, joined: Joined, sides: _Sides) -> Tetrahedra:
    label, solids = joined.labels, joined.solids
    facets = [elements_of(gmsh, TRIANGLE[1], 6, tag)[:, :3] for tag in label]
    cells = [elements_of(gmsh, TETRAHEDRON[1], 10, tag) for tag in solids.bodies]
    return Tetrahedra(
        points=points_of(gmsh),
        cells=np.concatenate(cells)[:, [0, 1, 2, 3, 4, 5, 6, 7, 9, 8]],
        bodies=np.repeat([each[0] for each in solids.bodies.values()], [len(c) for c in cells]),
        facets=np.concatenate(facets),
        labels=np.repeat(list(label.values()), [len(each) for each in facets]),
        edge_nodes=elements_of(gmsh, LINE[1], 3)[:, 2],
        square_nodes=np.concatenate([np.empty(0, int), *_square_nodes(gmsh)]),
        contacts={label[tag]: (x[0], x[1]) for tag, x in sides.items() if len(x) > 1},
        owners={label[tag]: x[0] for tag, x in sides.items() if len(x) == 1},
        slits=tuple(sorted({label[tag] for tag in solids.slits})),
        joined=joined,
    )

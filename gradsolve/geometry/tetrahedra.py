"""Fill the solids of a gmsh model with coarse, curved tetrahedra, smaller at concave edges."""

import math
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.case.shape import Shape, Solid
from gradsolve.errors import InputError, MesherError
from gradsolve.geometry.bodies import Assembly

# Element sizes, over the thickness of a plate with the body's ratio of volume to surface.
_AT_NOTCHES, _LARGEST, _SMALLEST_AT_NOTCHES = 1.0, 3.0, 1 / 6
_GROWTH = 0.6  # of the size with the distance from a notch
# Elements round a full circle. A user's model may have its peak on a curved face.
_PER_TURN = {"notch": 16, "built in": 7, "user's": 12}
_LEAST_JACOBIAN = 0.1  # in an element, over that of the element with straight edges
_UNKNOWNS_PER_AREA, _UNKNOWNS_PER_LENGTH = 15, 300  # at the least, in element sizes
_LINE, _TRIANGLE, _TETRAHEDRON = (1, 8), (2, 9), (4, 11)  # gmsh's linear and quadratic types


@dataclass(frozen=True, eq=False)
class Tetrahedra:
    """A mesh in plain arrays. Faces are labelled from 0, in the order of gmsh's tags."""

    points: Floats
    cells: Ints  # in the node order of scikit-fem and VTK
    bodies: Ints  # of each cell
    facets: Ints
    labels: Ints  # of each facet
    edge_nodes: Ints  # the middle of each edge that lies on a curve of the model
    contacts: dict[int, tuple[set[int], set[int]]]  # the bodies on both sides of each inner face
    slits: tuple[int, ...]


def fill(gmsh: Any, assembly: Assembly, shape: Shape, max_unknowns: int) -> Tetrahedra:
    """Mesh the model. A first, rough mesh shows which edges are concave."""
    model = gmsh.model
    sides = {tag: model.getAdjacencies(2, tag)[0] for _, tag in model.getEntities(2)}
    free = [tag for tag in sides if len(sides[tag]) == 1]
    free = [
        t for t in free if all(abs(model.getBoundingBox(2, t)[k + 3]) > 1e-4 for k in shape.mirrors)
    ]
    area = sum(model.occ.getMass(2, tag) for tag in free)
    thickness = 2 * sum(abs(model.occ.getMass(3, tag)) for tag in assembly.bodies) / area
    unknowns = _UNKNOWNS_PER_AREA * area / (_LARGEST * thickness) ** 2
    _check_size(
        unknowns, max_unknowns, f"its walls, about {thickness:.3g} mm, are thin for its size"
    )

    sizes: dict[int, float] = {}
    per_turn = _PER_TURN["built in" if isinstance(shape, Solid) else "user's"]
    failure = "its curved elements are inverted"
    for finer in (1.0, 0.7, 0.45):
        gmsh.option.setNumber("Mesh.MeshSizeMax", finer * _LARGEST * thickness)
        gmsh.option.setNumber("Mesh.MeshSizeFromCurvature", per_turn / finer)
        try:
            if not sizes:
                _generate(gmsh, optimise=False)
                inner = [(2, tag) for tag in sides if len(sides[tag]) > 1]
                rims = {abs(tag) for _, tag in model.getBoundary(inner, combined=False)}
                sizes = _notch_sizes(gmsh, rims, thickness, per_turn)
                lengths = sum(model.occ.getMass(1, tag) / size for tag, size in sizes.items())
                unknowns += _UNKNOWNS_PER_LENGTH * lengths
                _check_size(unknowns, max_unknowns, "its weld lines are long for its thickness")
            _set_sizes(gmsh, sizes, finer, _LARGEST * thickness)
            _generate(gmsh, optimise=True)
            if _curve(gmsh):
                return _collect(gmsh, assembly, sides)
        except Exception as error:
            if type(error) is not Exception:  # gmsh raises nothing more specific
                raise
            failure = str(error)
    raise MesherError(failure)


def _check_size(unknowns: float, max_unknowns: int, cause: str) -> None:
    if unknowns > max_unknowns:
        raise InputError(
            f"the model needs over {unknowns:.2g} unknowns, and analysis.max_unknowns is "
            f"{max_unknowns}: {cause}. Cut it down to the joint, use symmetry, or raise that limit"
        )


def _generate(gmsh: Any, optimise: bool) -> None:
    gmsh.model.mesh.clear()
    gmsh.option.setNumber("Mesh.Optimize", optimise)
    gmsh.option.setNumber("Mesh.OptimizeNetgen", optimise)
    gmsh.model.mesh.generate(3)
    for _, volume in gmsh.model.getEntities(3):
        if not len(gmsh.model.mesh.getElementsByType(_TETRAHEDRON[0], volume)[0]):
            raise Exception("a solid could not be filled with elements")


def _curve(gmsh: Any) -> bool:
    """Make the mesh quadratic. Returns whether all its elements are sound."""
    mesh = gmsh.model.mesh
    mesh.setOrder(2)
    cells = mesh.getElementsByType(_TETRAHEDRON[1])[0]
    if mesh.getElementQualities(cells, "minSJ").min() < _LEAST_JACOBIAN:
        mesh.optimize("HighOrder")
    return bool(mesh.getElementQualities(cells, "minSJ").min() >= _LEAST_JACOBIAN / 2)


def _points(gmsh: Any) -> Floats:
    """The coordinates, by gmsh's node tag."""
    tags, coordinates, _ = gmsh.model.mesh.getNodes(returnParametricCoord=False)
    points = np.zeros((int(tags.max()) + 1, 3))
    points[tags] = coordinates.reshape(-1, 3)
    return points


def _elements(gmsh: Any, kind: int, nodes: int, tag: int = -1) -> Ints:
    return np.asarray(gmsh.model.mesh.getElementsByType(kind, tag)[1], int).reshape(-1, nodes)


def _notch_sizes(gmsh: Any, rims: set[int], thickness: float, per_turn: int) -> dict[int, float]:
    """The element size on each curve that is concave, or can be the front of a slit."""
    points, cells = _points(gmsh), _elements(gmsh, _TETRAHEDRON[0], 4)
    keys, angles = [], []
    for a, b in combinations(range(4), 2):
        edge = points[cells[:, b]] - points[cells[:, a]]
        others = (points[cells[:, k]] - points[cells[:, a]] for k in range(4) if k not in (a, b))
        one, other = (np.cross(edge, arm) for arm in others)
        angles.append(
            np.arctan2(np.linalg.norm(np.cross(one, other), axis=1), (one * other).sum(1))
        )
        keys.append(np.sort(cells[:, [a, b]]) @ [len(points), 1])
    edges, edge = np.unique(np.concatenate(keys), return_inverse=True)
    filled = np.degrees(np.bincount(edge, np.concatenate(angles)))

    lines = {tag: _elements(gmsh, _LINE[0], 2, tag) for _, tag in gmsh.model.getEntities(1)}
    lines = {tag: ends for tag, ends in lines.items() if len(ends)}
    ends = np.concatenate(list(lines.values()))
    curve = np.repeat(list(lines), [len(each) for each in lines.values()])
    starts, chords = points[ends[:, 0]], points[ends[:, 1]] - points[ends[:, 0]]
    sizes = {}
    for tag, own in lines.items():
        angle = filled[np.searchsorted(edges, np.sort(own) @ [len(points), 1]) % len(edges)].max()
        # Flat facets on a curved face beside the curve add to its angle.
        if angle > 184 + 360 / per_turn / 2 or (tag in rims and angle > 186):
            arms = points[own[len(own) // 2]].mean(axis=0) - starts
            along = np.clip((arms * chords).sum(axis=1) / (chords**2).sum(axis=1), 0, 1)
            gaps = np.linalg.norm(arms - along[:, None] * chords, axis=1)
            touching = np.isin(curve, curve[np.isin(ends, own).any(axis=1)])
            share = 1.5 * gaps[~touching].min(initial=np.inf) / thickness
            sizes[tag] = thickness * float(np.clip(share, _SMALLEST_AT_NOTCHES, _AT_NOTCHES))
            (first,), (last,) = gmsh.model.getParametrizationBounds(1, tag)
            if curvature := np.median(gmsh.model.getCurvature(1, tag, np.linspace(first, last, 5))):
                sizes[tag] = min(sizes[tag], 2 * math.pi / curvature / _PER_TURN["notch"])
    return sizes


def _set_sizes(gmsh: Any, sizes: dict[int, float], finer: float, largest: float) -> None:
    fields, groups = gmsh.model.mesh.field, dict[int, list[int]]()
    for tag, size in sizes.items():
        groups.setdefault(round(3 * math.log(size / largest)), []).append(tag)
    thresholds = []
    for curves in groups.values():
        size = finer * min(sizes[tag] for tag in curves)
        distance, threshold = fields.add("Distance"), fields.add("Threshold")
        longest = max(gmsh.model.occ.getMass(1, tag) for tag in curves)
        fields.setNumbers(distance, "CurvesList", curves)
        fields.setNumber(distance, "Sampling", 4 + int(3 * longest / size))
        settings = {"InField": distance, "SizeMin": size, "SizeMax": largest, "DistMin": size / 2}
        for name, value in (*settings.items(), ("DistMax", size / 2 + (largest - size) / _GROWTH)):
            fields.setNumber(threshold, name, value)
        thresholds.append(threshold)
    if thresholds:
        smallest = fields.add("Min")
        fields.setNumbers(smallest, "FieldsList", thresholds)
        fields.setAsBackgroundMesh(smallest)


def _collect(gmsh: Any, assembly: Assembly, sides: dict[int, Ints]) -> Tetrahedra:
    label = {tag: number for number, tag in enumerate(sorted(sides))}
    facets = [_elements(gmsh, _TRIANGLE[1], 6, tag)[:, :3] for tag in label]
    cells = [_elements(gmsh, _TETRAHEDRON[1], 10, tag) for tag in assembly.bodies]
    return Tetrahedra(
        points=_points(gmsh),
        cells=np.concatenate(cells)[:, [0, 1, 2, 3, 4, 5, 6, 7, 9, 8]],
        bodies=np.repeat([each[0] for each in assembly.bodies.values()], [len(c) for c in cells]),
        facets=np.concatenate(facets),
        labels=np.repeat(np.arange(len(facets)), [len(each) for each in facets]),
        edge_nodes=_elements(gmsh, _LINE[1], 3)[:, 2],
        contacts={
            label[tag]: (set(assembly.bodies[volumes[0]]), set(assembly.bodies[volumes[1]]))
            for tag, volumes in sides.items()
            if len(volumes) > 1
        },
        slits=tuple(label[tag] for tag in assembly.slits if tag in label),
    )

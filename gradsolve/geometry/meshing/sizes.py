"""The element sizes of a solid's first mesh.

That mesh needs only the stiffness, and the ranking of the weld lines. The stress varies slowly
along a weld line except at its corners, so the longer the lines are, the longer their edges may be.
"""

import math
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.geometry.meshing.gmsh_arrays import LINE, TETRAHEDRON, elements_of, points_of
from gradsolve.mesh.rows import lengths, shares_along

# Sizes, over the thickness of a plate with the body's ratio of volume to surface.
_AT_NOTCHES, _SMALLEST_AT_NOTCHES = 1.0, 1 / 6
LARGEST = 3.0
_GROWTH = 0.6  # of the size with the distance from a notch
_PER_TURN = 16  # elements round a full circle of a notch line
# With more edges than this on all notch lines they are stretched, by up to the second figure.
_FEW_EDGES, _MOST_STRETCH = 60, 3.0


@dataclass(frozen=True)
class NotchSizes:
    """The wanted length of the edges on the concave curves, mm, by gmsh's tags."""

    along: dict[int, float]  # each curve
    at_corners: dict[int, float]  # each point where such curves turn, fork or end
    edges: float  # about so many lie on those curves


def notch_sizes(
    gmsh: Any, rims: set[int], seams: set[int], thickness: float, per_turn: int
) -> NotchSizes:
    """Find, on a rough mesh, the curves that are concave or can be the front of a slit.

    `rims` are the curves round slits, and `seams` those inside the material. The mesh has
    `per_turn` elements round a circle.
    """
    model, points = gmsh.model, points_of(gmsh)
    lines = {tag: elements_of(gmsh, LINE[0], 2, tag) for _, tag in model.getEntities(1)}
    lines = {tag: ends for tag, ends in lines.items() if len(ends) and tag not in seams}
    ends = np.concatenate(list(lines.values()))
    curve = np.repeat(list(lines), [len(each) for each in lines.values()])
    angles = _material_angles(points, elements_of(gmsh, TETRAHEDRON[0], 4), ends)
    starts, chords = points[ends[:, 0]], points[ends[:, 1]] - points[ends[:, 0]]
    sizes, bends = {}, {}
    for tag, own in lines.items():
        angle = angles[curve == tag].max()
        # Flat facets on a curved face beside the curve add to its angle.
        concave = angle > 184 + 360 / per_turn / 2 and (angle > 270 or not _is_seam(model, tag))
        if concave or (tag in rims and angle > 186):
            arms = points[own[len(own) // 2]].mean(axis=0) - starts
            gaps = lengths(arms - shares_along(arms, chords)[:, None] * chords)
            touching = np.isin(curve, curve[np.isin(ends, own).any(axis=1)])
            share = 1.5 * gaps[~touching].min(initial=np.inf) / thickness
            sizes[tag] = thickness * float(np.clip(share, _SMALLEST_AT_NOTCHES, _AT_NOTCHES))
            curvature = np.median(model.getCurvature(1, tag, _spread(model, tag, 5)))
            bends[tag] = 2 * math.pi / _PER_TURN / max(curvature, 1e-12)

    def edges(sizes: dict[int, float]) -> float:
        return float(sum(model.occ.getMass(1, tag) / size for tag, size in sizes.items()))

    fine = {tag: min(sizes[tag], bends[tag]) for tag in sizes}
    stretch = float(np.clip(edges(fine) / _FEW_EDGES, 1, _MOST_STRETCH))
    stretched = {tag: min(stretch * sizes[tag], bends[tag]) for tag in sizes}
    return NotchSizes(stretched, _at_corners(model, fine) if stretch > 1 else {}, edges(stretched))


def set_sizes(gmsh: Any, sizes: NotchSizes, finer: float, largest: float) -> None:
    """Make the size grow with the distance from the notches, all sizes times `finer`."""
    fields, thresholds = gmsh.model.mesh.field, []
    for kind, wanted in (("CurvesList", sizes.along), ("PointsList", sizes.at_corners)):
        groups = dict[int, list[int]]()
        for tag, size in wanted.items():
            groups.setdefault(round(3 * math.log(size / largest)), []).append(tag)
        for tags in groups.values():
            size = finer * min(wanted[tag] for tag in tags)
            distance, threshold = fields.add("Distance"), fields.add("Threshold")
            fields.setNumbers(distance, kind, tags)
            if wanted is sizes.along:
                longest = max(gmsh.model.occ.getMass(1, tag) for tag in tags)
                fields.setNumber(distance, "Sampling", 4 + int(3 * longest / size))
            settings = {"InField": distance, "SizeMin": size, "SizeMax": largest}
            settings |= {"DistMin": size / 2, "DistMax": size / 2 + (largest - size) / _GROWTH}
            for name, value in settings.items():
                fields.setNumber(threshold, name, value)
            thresholds.append(threshold)
    if thresholds:
        smallest = fields.add("Min")
        fields.setNumbers(smallest, "FieldsList", thresholds)
        fields.setAsBackgroundMesh(smallest)


def _material_angles(points: Floats, cells: Ints, wanted: Ints) -> Floats:
    """Return the angle that the tetrahedra fill round each of the wanted edges, degrees."""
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
    rows = np.searchsorted(edges, np.sort(wanted) @ [len(points), 1])
    return np.asarray(filled[rows % len(edges)])


def _spread(model: Any, curve: int, count: int) -> Floats:
    """Return evenly spaced parameters of a curve, both ends included."""
    (first,), (last,) = model.getParametrizationBounds(1, curve)
    return np.asarray(np.linspace(first, last, count))


def _is_seam(model: Any, curve: int) -> bool:
    """Return whether the faces at a curve meet smoothly, as at the seam of a tube's bore."""
    return bool(cosines_at(model, curve, only_free=True).min() > math.cos(math.radians(3)))


def cosines_at(model: Any, curve: int, only_free: bool = False) -> Floats:
    """Return |cos| of the angles between the faces at a curve, at a few points along it."""
    along = _spread(model, curve, 5)[1:-1]
    faces = model.getAdjacencies(1, curve)[0]
    if len(free := [x for x in faces if len(model.getAdjacencies(2, x)[0]) == 1]) and only_free:
        faces = free
    places = (model.reparametrizeOnSurface(1, curve, along, face) for face in faces)
    normals = np.array([model.getNormal(*pair) for pair in zip(faces, places, strict=True)])
    normals = normals.reshape(len(faces), -1, 3)
    return np.asarray(np.abs((normals * normals[0]).sum(axis=2)))


def _at_corners(model: Any, sizes: dict[int, float]) -> dict[int, float]:
    """Return the least size of the curves at each point where a notch line turns or ends."""
    leaving: dict[int, list[tuple[int, Floats]]] = {}
    for curve in sizes:
        ends = _spread(model, curve, 2)
        places = np.reshape(model.getValue(1, curve, ends), (2, 3))
        tangents = np.reshape(model.getDerivative(1, curve, ends), (2, 3)) * [[1], [-1]]
        for point in set(model.getAdjacencies(1, curve)[1]):
            here = np.linalg.norm(places - model.getValue(0, point, []), axis=1)
            for tangent in tangents[here < here.min() + 1e-4]:
                leaving.setdefault(point, []).append((curve, tangent / np.linalg.norm(tangent)))
    return {
        point: min(sizes[curve] for curve, _ in each)
        for point, each in leaving.items()
        if len(each) != 2 or each[0][1] @ each[1][1] > -math.cos(math.radians(20))
    }


def spare_apexes(gmsh: Any) -> None:
    """Keep the elements on a pointed face from shrinking without end, as its curvature grows."""
    model, least = gmsh.model, dict[tuple[int, int], float]()
    for _, face in model.getEntities(2):
        curves = model.getAdjacencies(2, face)[1]
        lengths = [
            0.0 if model.getType(1, x) == "Unknown" else model.occ.getMass(1, x) for x in curves
        ]
        if min(lengths, default=1) < 1e-7 < max(lengths) and model.getType(2, face) != "Sphere":
            size = min(x for x in lengths if x > 1e-7) / 4
            ends = (point for curve in curves for point in model.getAdjacencies(1, curve)[1])
            own = [(2, face), *((1, curve) for curve in curves), *((0, point) for point in ends)]
            least |= dict.fromkeys(own, size)
    if least:
        model.mesh.setSizeCallback(lambda *asked: max(asked[-1], least.get(asked[:2], 0.0)))

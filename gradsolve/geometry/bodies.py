"""Build or read solids in gmsh's OpenCASCADE kernel, and make them share the faces that touch."""

from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

from gradsolve.case.shape import Bar, CadModel, Profile, Solid
from gradsolve.errors import FileError
from gradsolve.keys.rules import LARGEST

Entity = tuple[int, int]  # gmsh's dimension and tag

_SMALLEST_MODEL = 0.5  # mm


@dataclass(frozen=True)
class Assembly:
    """Solids that share faces. All numbers are gmsh's tags, except that bodies count from 1."""

    bodies: dict[int, list[int]]  # for each volume, the bodies that it is a part of
    slits: list[int]


def build(gmsh: Any, solid: Solid) -> list[Entity]:
    """The part of a built-in joint on the positive side of its mirror planes."""
    occ = gmsh.model.occ
    pieces = [_bar(occ, bar) for bar in solid.bars]
    pieces += [[_face(occ, foot.outer, foot.inner, foot.level, 2)] for foot in solid.feet]
    if solid.mirrors:
        far = 2 * max(max(map(abs, occ.getBoundingBox(*part))) for p in pieces for part in p)
        corner = [0.0 if axis in solid.mirrors else -far for axis in range(3)]
        box = [(3, occ.addBox(*corner, *(far - x for x in corner)))]
        pieces = [occ.intersect(piece, box, removeTool=False)[0] for piece in pieces]
        occ.remove(box, recursive=True)
    return [part for piece in pieces for part in piece]


def read(gmsh: Any, model: CadModel, copy: Path) -> list[Entity]:
    """The solids of a user's file, of which `copy` is a clean copy."""
    gmsh.option.setString("Geometry.OCCTargetUnit", "MM")
    gmsh.option.setNumber("Geometry.OCCScaling", model.scale)
    try:
        entities = gmsh.model.occ.importShapes(str(copy))
    except Exception:
        raise FileError(model.file, "is damaged. Export it again from the CAD program") from None
    volumes = [entity for entity in entities if entity[0] == 3]
    if not volumes:
        holds = "surfaces only" if gmsh.model.occ.getEntities(2) else "no geometry that can be read"
        raise FileError(model.file, f"holds {holds}. Export closed solids from the CAD program")
    boxes = list(zip(*(gmsh.model.occ.getBoundingBox(*volume) for volume in volumes), strict=True))
    extent = max(max(boxes[axis + 3]) - min(boxes[axis]) for axis in range(3))
    if not _SMALLEST_MODEL <= extent <= 10 * LARGEST:
        raise FileError(
            model.file,
            f"is {extent:.4g} mm across, and must be from {_SMALLEST_MODEL:g} to "
            f"{10 * LARGEST:g} mm. Check its unit; a BREP file takes joint.units",
        )
    return volumes


def share_faces(gmsh: Any, entities: list[Entity]) -> Assembly:
    """Cut the entities by each other. Those that are faces become the slits."""
    occ = gmsh.model.occ
    made = occ.fragment(entities[:1], entities[1:])[1] if len(entities) > 1 else [entities]
    occ.synchronize()
    for dimension in (2, 1, 0):  # what bounds no solid is construction geometry
        strays = gmsh.model.getEntities(dimension)
        strays = [each for each in strays if not len(gmsh.model.getAdjacencies(*each)[0])]
        gmsh.model.removeEntities(strays)
    bodies: dict[int, list[int]] = {}
    for body, parts in enumerate(made, start=1):
        for dimension, tag in parts:
            if dimension == 3:
                bodies.setdefault(tag, []).append(body)
    return Assembly(bodies, [tag for parts in made for dimension, tag in parts if dimension == 2])


def _bar(occ: Any, bar: Bar) -> list[Entity]:
    def prism(outer: Profile, inner: Profile | None) -> list[Entity]:
        along = [(bar.stop - bar.start) * (axis == bar.axis) for axis in range(3)]
        swept = occ.extrude([_face(occ, outer, inner, bar.start, bar.axis)], *along)
        return [entity for entity in swept if entity[0] == 3]

    if not bar.last_profile:
        return prism(bar.profile, bar.bore)
    ends = ((bar.profile, bar.start), (bar.last_profile, bar.stop))
    wires = [_wire(occ, profile, level, bar.axis) for profile, level in ends]
    tapered = occ.addThruSections(wires, makeSolid=True, makeRuled=True)
    return list(occ.cut(tapered, prism(bar.bore, None))[0] if bar.bore else tapered)


def _face(occ: Any, outer: Profile, inner: Profile | None, level: float, axis: int) -> Entity:
    wires = [_wire(occ, profile, level, axis) for profile in (outer, inner) if profile]
    return 2, occ.addPlaneSurface(wires)


def _wire(occ: Any, profile: Profile, level: float, axis: int) -> int:
    tags: dict[tuple[float, float], int] = {}

    def point(u: float, v: float) -> int:
        key = (round(u, 6), round(v, 6))
        if key not in tags:
            tags[key] = occ.addPoint(*((level, u, v)[(k - axis) % 3] for k in range(3)))
        return tags[key]

    r = profile.radius
    a, b = profile.length / 2 - r, profile.width / 2 - r
    corners = []
    for x, y in ((1, 1), (-1, 1), (-1, -1), (1, -1)):
        ends = [point(x * (a + r), y * b), point(x * a, y * (b + r))][:: x * y]
        corners.append((ends[0], point(x * a, y * b), ends[1]))
    curves = []
    for (first, centre, last), following in pairwise([*corners, corners[0]]):
        if first != last:
            curves.append(occ.addCircleArc(first, centre, last))
        if last != following[0]:
            curves.append(occ.addLine(last, following[0]))
    return int(occ.addCurveLoop(curves))

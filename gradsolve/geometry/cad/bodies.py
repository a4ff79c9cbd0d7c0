"""Build or read solids in gmsh's OpenCASCADE."""

import re
from itertools import pairwise
from pathlib import Path
from typing import Any

from gradsolve.case.shape import Bar, CadModel, Point, Profile, Solid
from gradsolve.errors import FileError
from gradsolve.geometry.cad.opencascade import Entity, OpenCascade
from gradsolve.keys.rules import LARGEST

_SMALLEST_MODEL = 0.5  # mm


def build(gmsh: Any, solid: Solid) -> list[Entity]:
    """Return the part of a built-in joint on the positive side of its mirror planes."""
    occ = gmsh.model.occ
    pieces = [_bar(occ, bar) for bar in solid.bars]
    pieces += [[_face(occ, foot.outer, foot.inner, foot.level, 2)] for foot in solid.feet]
    return mirrored_part(occ, pieces, solid.mirrors)


def mirrored_part(occ: Any, pieces: list[list[Entity]], mirrors: tuple[int, ...]) -> list[Entity]:
    """Return what some entities have on the positive side of each mirror plane."""
    if mirrors:
        far = 2 * max(max(map(abs, occ.getBoundingBox(*part))) for p in pieces for part in p)
        corner = [0.0 if axis in mirrors else -far for axis in range(3)]
        box = [(3, occ.addBox(*corner, *(far - x for x in corner)))]
        pieces = [occ.intersect(piece, box, removeTool=False)[0] for piece in pieces]
        occ.remove(box, recursive=True)
    return [part for piece in pieces for part in piece]


def read(gmsh: Any, model: CadModel, copy: Path) -> tuple[list[int], tuple[Point, ...]]:
    """Read a user's file, of which `copy` is a clean copy.

    Returns its volumes, and the centre of each face that belongs to none, which is dropped.
    """
    gmsh.option.setString("Geometry.OCCTargetUnit", "MM")
    gmsh.option.setNumber("Geometry.OCCScaling", model.scale)
    try:
        entities = gmsh.model.occ.importShapes(str(copy), highestDimOnly=False)
    except Exception:
        raise FileError(model.file, "is damaged. Export it again from the CAD program") from None
    volumes = [entity for entity in dict.fromkeys(entities) if entity[0] == 3]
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
    gmsh.model.occ.synchronize()
    dropped = tuple(gmsh.model.occ.getCenterOfMass(*face) for face in _loose(gmsh, 2))
    for dimension in (2, 1, 0):
        if loose := _loose(gmsh, dimension):
            gmsh.model.occ.remove(loose, recursive=True)
            gmsh.model.occ.synchronize()
    return [tag for _, tag in volumes], dropped


def _loose(gmsh: Any, dimension: int) -> list[Entity]:
    """Return the faces, curves or points that belong to no solid."""
    return [x for x in gmsh.model.getEntities(dimension) if gmsh.model.isEntityOrphan(*x)]


def names(cad: OpenCascade, volumes: list[int], copy: Path) -> list[str]:
    """Return the name of each volume's part in a STEP file, or else nothing."""
    # gmsh gives a path with slashes, but a name such as "PL 1/2" has them too.
    products = re.findall(
        r"PRODUCT\s*\(\s*'(?:[^']|'')*'\s*,\s*'((?:[^']|'')*)'", copy.read_text("utf-8")
    )
    patterns = [
        ".+".join(map(re.escape, re.split(r"\\X2\\.*?\\X0\\|\\X\\..|''", name.replace("\n", ""))))
        for name in set(products)
        if "/" in name
    ]
    found = []
    for tag in volumes:
        steps = cad.model.getEntityName(3, tag).split("/")
        tails = ["/".join(steps[first:]) for first in range(len(steps))]
        whole = [x for x in tails if any(re.fullmatch(pattern, x) for pattern in patterns)]
        found.append((whole or tails)[-1])
    return found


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

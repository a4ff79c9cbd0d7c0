"""The parts of a CAD model as triangles, which the mesher of fabrications starts from."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from gradsolve.arrays import Floats
from gradsolve.case.shape import CadModel, Point
from gradsolve.errors import InputError
from gradsolve.geometry.cad import bodies
from gradsolve.geometry.cad.beads import UndecidedError, find_beads
from gradsolve.geometry.cad.facets import Facets
from gradsolve.geometry.cad.opencascade import OpenCascade
from gradsolve.geometry.cad.parts import Part, parts_of
from gradsolve.geometry.cad.solids import share_faces

MOST_PARTS = 1000  # of a fabrication
_MEMBERS = 3  # so many tubes make a frame
_SLENDER, _THIN = 3.0, 8.0  # a tube's length over its width; and its width over its wall


@dataclass(frozen=True, eq=False)
class Patch:
    """The triangles of one face."""

    corners: Floats  # (triangles, 3, 3)
    bodies: tuple[int, ...]  # the number of its part; or of both, if it is a contact
    radius: float  # its least radius of curvature, mm


@dataclass(frozen=True, eq=False)
class Drawing:
    """The parts of a model, each closed by itself; or for a list of faces, cut by each other."""

    model: CadModel
    parts: tuple[Part, ...]
    patches: tuple[Patch, ...]
    surfaces: tuple[Point, ...]  # the centre of each face that belongs to no solid
    refusal: InputError | None = None  # why OpenCASCADE could not weld it, if it has tried
    is_bare_frame: bool = False  # in a list of faces: whether it has a tube, and no bead is drawn


def may_serve(model: CadModel) -> bool:
    """Return whether a model's welds are all to be added, as those of a fabrication are."""
    return bool(model.fillets) and not (model.treatment or model.welds or model.unfused)


def is_wanted(cad: OpenCascade, model: CadModel, volumes: list[int]) -> bool:
    """Return whether a model is to be drawn and not filled: as its case asks, or as a frame."""
    if model.is_fabrication or model.treatment == "faces":
        return True
    return may_serve(model) and sum(_is_tube(cad, tag) for tag in volumes) >= _MEMBERS


def draw(
    cad: OpenCascade, model: CadModel, volumes: list[int], surfaces: tuple[Point, ...], copy: Path
) -> Drawing:
    """Draw the volumes that `bodies.read` has found in `copy`, a copy of the model's file."""
    parts = parts_of(bodies.names(cad, volumes, copy), model.omit)
    if (count := sum(not part.omitted for part in parts)) > MOST_PARTS:
        raise InputError(f"the model has {count} parts; the limit is {MOST_PARTS}. Use joint.omit")
    is_bare = (
        model.treatment == "faces" and len(volumes) > 1 and any(_is_tube(cad, x) for x in volumes)
    )
    if model.treatment == "faces":
        sides = (solids := share_faces(cad, [(3, tag) for tag in volumes])).sides(cad)
        try:
            is_bare = is_bare and not find_beads(cad, solids, parts)
        except UndecidedError:
            is_bare = False
        faces = [(tag, tuple(sorted(set().union(*sides[tag]))), 1) for tag in sorted(sides)]
    else:
        faces = [
            # Where two solids of a file share a face, its triangles face out of the first.
            (tag, (part.number,), 1 if cad.above(2, tag)[0] == volume else -1)
            for volume, part in zip(volumes, parts, strict=True)
            for tag in ([] if part.omitted else cad.below(3, volume))
        ]
    facets, patches = Facets(cad), []
    for tag, own, way in faces:
        corners, radius = facets.of(tag)
        patches.append(Patch(corners[:, ::way], own, radius))
    return Drawing(model, tuple(parts), tuple(patches), surfaces, is_bare_frame=is_bare)


def _is_tube(cad: OpenCascade, volume: int) -> bool:
    """Return whether a solid is a long member with a thin wall, going by its moments of inertia."""
    size, area = cad.size(3, volume), sum(cad.size(2, face) for face in cad.below(3, volume))
    inertia = np.linalg.eigvalsh(np.reshape(cad.occ.getMatrixOfInertia(3, volume), (3, 3)))
    length, _, width = np.sqrt(12 * np.maximum(inertia.sum() / 2 - inertia, 0) / size)
    return bool(length > _SLENDER * width and width > _THIN * 2 * size / area)

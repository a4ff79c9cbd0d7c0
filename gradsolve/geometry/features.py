"""What the sites of a CAD model are: toes and roots; and its holes and rounded corners."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from gradsolve.geometry.meshed import Meshed
from gradsolve.geometry.notches import (
    CREVICE,
    FLANK,
    Notch,
    hidden_lines,
    material_angles,
    with_mirror_images,
)
from gradsolve.mesh.holes import Hole
from gradsolve.mesh.mesh import NONE, Mesh
from gradsolve.mesh.surface import Surface
from gradsolve.mesh.topology import components, touching_faces

_WIDEST_RADIUS = 5.0  # thicknesses: a flatter curve raises the stress too little to be a site
_LONGEST_HOLE, _DRILLED = 5.0, 2.0  # thicknesses: a longer and wider one is the bore of a tube
_BLEND = math.radians(80)  # a rounding that turns through less joins a weld's face to a plate


def toes_and_roots(
    meshed: Meshed, notches: Sequence[Notch], symmetry_faces: tuple[int, ...], thickness: float
) -> Iterator[Notch]:
    """Yield the notches of the mesh, each with its `feature` if it is a toe or a root."""
    mesh, assembly = meshed.mesh, meshed.assembly
    beads = {part.number for part in assembly.parts if part.bead} if assembly else set()
    angles = with_mirror_images(mesh, material_angles(mesh), symmetry_faces)
    cell, side = mesh.facets()
    facets, faces = mesh.facet_nodes(cell, side), mesh.faces[cell, side]
    hidden = hidden_lines(mesh, [notch.line for notch in notches], symmetry_faces, thickness)
    for notch in notches:
        middles = mesh.line_pieces(notch.line)[:, 1]
        beside = np.unique(faces[np.isin(facets, middles).any(axis=1)]).tolist()
        bodies = {body for face in beside for body in meshed.owners.get(face, ())}
        angle = float(np.median(angles[middles]))
        feature: str | None
        if angle > CREVICE or notch.line in hidden:
            feature = "root"
        elif beads:
            feature = "toe" if bodies & beads else "root" if len(bodies) > 1 else None
        else:
            feature = "toe" if angle < FLANK else None
        yield replace(notch, feature=feature)


def roundings(
    mesh: Mesh, holes: Sequence[Hole], skipped: set[int], thickness: float
) -> Iterator[Notch]:
    """Yield a site for each hole, and for each run of concave faces that are curved alike.

    They have no notch line, so their keys count down from NONE. The `skipped` faces have none.
    """
    found = [
        ("hole", hole.faces)
        for hole in holes
        if (hole.length < _LONGEST_HOLE * thickness or hole.diameter < _DRILLED * thickness)
        and skipped.isdisjoint(hole.faces)
    ]
    labels = set(mesh.faces[mesh.labelled_facets].tolist()) - skipped
    labels -= {face for hole in holes for face in hole.faces}
    bends = {label: _concavity(Surface.of(mesh, (label,))) for label in sorted(labels)}
    concave = [label for label in bends if bends[label] * _WIDEST_RADIUS * thickness > 1]
    pairs = [
        (a, b) for a, b in touching_faces(mesh, tuple(concave)) if 0.5 < bends[a] / bends[b] < 2
    ]
    runs = components(len(concave), *np.searchsorted(concave, np.reshape(pairs, (-1, 2))).T)
    for run in np.unique(runs):
        faces = tuple(np.array(concave)[runs == run].tolist())
        is_blend = _width(mesh, faces) * bends[faces[0]] < _BLEND
        found.append(("toe" if is_blend else "rounding", faces))
    counts = Counter[str]()
    for key, (feature, faces) in enumerate(found, start=1):
        counts[feature] += 1
        name = f"{'rounded toe' if feature == 'toe' else feature} {counts[feature]}"
        yield Notch(name, "surface", NONE - key, (1.0, 1.0, 1.0), feature, faces)


def _width(mesh: Mesh, faces: tuple[int, ...]) -> float:
    """The width, mm, of the rectangle with the area and the rim of some faces, if it is a strip.

    Otherwise it is infinite.
    """
    area = Surface.of(mesh, faces).area
    half = np.linalg.norm(np.diff(mesh.points[mesh.rim(faces)], axis=1), axis=2).sum() / 2
    return float(half - math.sqrt(half**2 - 4 * area)) / 2 if half**2 > 8 * area else math.inf


def _concavity(surface: Surface) -> float:
    """The sharpest concave curvature of a typical facet, 1/mm."""
    return float(np.median(-np.linalg.eigvalsh(surface.curvatures)[:, 0]))

"""The sites of a CAD model that have no sharp edge: its holes and its rounded corners."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from gradsolve.mesh.holes import Hole
from gradsolve.mesh.mesh import NONE, Mesh
from gradsolve.mesh.surface import Surface
from gradsolve.mesh.topology import components, touching_faces
from gradsolve.welds.notches import Notch

_WIDEST_RADIUS = 5.0  # thicknesses: a flatter curve raises the stress too little to be a site
_LONGEST_HOLE, _DRILLED = 5.0, 2.0  # thicknesses: a longer and wider one is the bore of a tube
_BLEND = math.radians(80)  # a rounding that turns through less joins a weld's face to a plate


def roundings(
    mesh: Mesh, holes: Sequence[Hole], skipped: set[int], thickness: float, blends: bool = True
) -> Iterator[Notch]:
    """Yield a site for each hole, and for each run of concave faces that are curved alike.

    They have no notch line, so their keys count down from NONE. The `skipped` faces have none.
    Unless there may be `blends` between a weld and a plate, none is a toe.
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
        is_blend = blends and _width(mesh, faces) * bends[faces[0]] < _BLEND
        found.append(("toe" if is_blend else "rounding", faces))
    counts = Counter[str]()
    for key, (feature, faces) in enumerate(found, start=1):
        counts[feature] += 1
        name = f"{'rounded toe' if feature == 'toe' else feature} {counts[feature]}"
        line, signs = NONE - key, (1.0, 1.0, 1.0)
        yield Notch(name, "surface", (), line=line, signs=signs, feature=feature, faces=faces)


def _width(mesh: Mesh, faces: tuple[int, ...]) -> float:
    """Return the width, mm, of a strip with the area and the rim of some faces.

    It is infinite if the faces are too compact to be a strip.
    """
    area = Surface.of(mesh, faces).area
    half = np.linalg.norm(np.diff(mesh.points[mesh.rim(faces)], axis=1), axis=2).sum() / 2
    return float(half - math.sqrt(half**2 - 4 * area)) / 2 if half**2 > 8 * area else math.inf


def _concavity(surface: Surface) -> float:
    """Return the sharpest concave curvature of a typical facet, 1/mm."""
    return float(np.median(-np.linalg.eigvalsh(surface.curvatures)[:, 0]))

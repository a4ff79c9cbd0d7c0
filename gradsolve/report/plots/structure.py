"""The whole of a structure as facets, for the pictures that colour its welds."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.assessment.solution import Solution
from gradsolve.report.plots.field_views import boundary

if TYPE_CHECKING:
    from gradsolve.shells.welds import Welds

_LIFT = 0.2  # of its radius, by which the bar of a T stands clear of its base
_THINNEST = 1 / 400  # of the model's size: the least radius at which a seam is drawn


class Structure(NamedTuple):
    """Quadratic facets, each with the label of its face."""

    points: Floats
    facets: Ints
    labels: Ints
    beads: dict[int, int]  # the bead of each face of a weld


def structure_of(solution: Solution) -> Structure:
    """Return the surface of a solid; or a shell model's sheets, with a bar along each seam."""
    if solution.shell_welds:
        return _of_shells(solution.shell_welds)
    return Structure(*boundary(solution)[:3], solution.model.bead_faces)


def _of_shells(welds: "Welds") -> Structure:
    from gradsolve.geometry.thickened.plans import bead_of

    mesh, seams, (triangles, elements) = welds.sheets.mesh, welds.seams, welds.sheets.mesh.triangles
    radii = np.maximum(welds.reaches, _THINNEST * np.ptp(mesh.points, axis=0).max())[:, None, None]
    ways = np.concatenate([seams.axes[:, :2], -seams.axes[:, :2]], axis=1)
    ways[seams.is_tee, 3] = 0  # a T's weld does not show under its base
    ways[seams.is_tee] += _LIFT * seams.upward[seams.is_tee, None]
    start, end = (seams.ends[:, k, None] + radii * ways for k in (0, 1))
    beside = np.roll(start, 1, axis=1), np.roll(end, 1, axis=1)
    bars = np.stack(
        [np.stack([start, end, beside[1]], 2), np.stack([start, beside[1], beside[0]], 2)], 2
    )
    corners = np.vstack([mesh.points[triangles], bars.reshape(-1, 3, 3)])
    nodes = np.hstack([corners, (corners + np.roll(corners, -1, axis=1)) / 2]).reshape(-1, 3)
    points, facets = np.unique(nodes, axis=0, return_inverse=True)
    first = len(welds.sheets.thickness)
    labels = np.append(welds.sheets.numbers[elements], first + welds.numbers.repeat(8))
    beads = {first + k: bead_of(welds, k) for k in range(len(welds.each))}
    return Structure(points, facets.reshape(-1, 6), labels, beads)

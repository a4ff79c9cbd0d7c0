"""Read a solid's stress back onto the stretches of the shell model's welds."""

from typing import NamedTuple

import numpy as np

from gradsolve.arrays import Floats, Ints, Mask
from gradsolve.mesh.mesh import NONE
from gradsolve.mesh.rows import lengths
from gradsolve.refinement.level import Level
from gradsolve.refinement.ranking import Ranking
from gradsolve.shells.welds import Welds
from gradsolve.skins.tree import nearest_segments


class Readings(NamedTuple):
    """What a solid shows at each of some stretches."""

    bounds: Floats  # of the criterion's values
    ranges: Floats  # of σ_eff at the toes and at the roots, MPa, (2, stretches)
    is_refined: Mask  # whether those are from a mesh that is fine enough to tell


def readings_of(level: Level, welds: Welds, rows: Ints) -> Readings:
    """Give each point of a solid's weld lines to the nearest of some stretches."""
    ranking, model, mesh = Ranking.of(level), level.problem.model, level.stresses.mesh
    core, segments = ranking.grading.core, welds.above_seams[rows]
    vertices = np.flatnonzero(
        (core.notch_lines[: core.vertex_count] != NONE) & (ranking.bounds > 0)
    )
    bounds, ranges = np.zeros(len(rows)), np.zeros((2, len(rows)))
    is_refined = np.zeros(ranges.shape, dtype=bool)
    owners = nearest_segments(segments, core.points[vertices])[1]
    np.maximum.at(bounds, owners, ranking.bounds[vertices])
    # A short stretch may have no vertex of its own.
    gaps = lengths(core.points[vertices] - welds.seams.middles[rows, None])
    near = gaps <= gaps.min(axis=1, keepdims=True) + welds.reaches[rows, None] / 2
    bounds = np.maximum(bounds, (near * ranking.bounds[vertices]).max(axis=1))
    for kind, lines in enumerate((model.toes, model.roots)):
        nodes = np.flatnonzero(np.isin(mesh.notch_lines, list(lines)))
        own = nearest_segments(segments, mesh.points[nodes])[1]
        np.maximum.at(ranges[kind], own, level.ranges.along_notches[nodes])
        on_line = np.isin(core.notch_lines[vertices], list(lines))
        is_rough = ranking.grading.vertex_levels[vertices[on_line]] < 1
        is_refined[kind] = (np.bincount(owners[on_line], is_rough, len(rows)) == 0) & (
            ranges[kind] > 0
        )
    return Readings(bounds, ranges, is_refined)

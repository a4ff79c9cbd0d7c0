"""How high σ_eff could be at each stretch of each notch line, however coarse the mesh is there.

Stretches are compared by these bounds and not by their values, so that one on a coarse part of the
mesh, at a root or at a corner is not lost to one that the mesh happens to resolve better.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gradsolve.arrays import Floats, Ints, Mask
from gradsolve.effective.maxima import SiteMaxima, SiteMaximum
from gradsolve.effective.regions import is_smooth
from gradsolve.geometry.revolution import Axis
from gradsolve.mesh.grading import UNGRADED, Grading
from gradsolve.mesh.mesh import NONE, Mesh
from gradsolve.refinement import constants as fitted
from gradsolve.refinement.evenness import even_margins
from gradsolve.refinement.level import Level
from gradsolve.refinement.problem import Problem
from gradsolve.welds.notches import Notch, whole_angles


@dataclass(frozen=True, eq=False)
class Ranking:
    """An upper bound of the converged value, at each vertex of a grading's core."""

    grading: Grading
    values: Floats  # on the present mesh
    bounds: Floats
    even: Floats  # see `even_margins`
    roundings: tuple[Notch, ...]

    @classmethod
    def of(cls, level: Level) -> Ranking:
        """Bound each vertex: its value, plus the margin for its level."""
        grading, found, mesh = level.grading, level.maxima, level.stresses.mesh
        assert grading
        core, levels = grading.core, grading.vertex_levels
        at_corner = np.zeros(core.vertex_count, dtype=bool)
        at_corner[grading.corners] = True
        rises = np.array([fitted.RISE_ALONG_LINE, fitted.RISE_AT_CORNER])
        margins = rises[1 * at_corner, np.clip(levels, 0, rises.shape[1] - 1)]
        if (ungraded := levels == UNGRADED).any():
            scatter = np.where(at_corner, fitted.SCATTER_AT_CORNER, fitted.SCATTER)
            margins[ungraded] = (scatter * shortfall(core, level.problem) - 1)[ungraded]
        along, elsewhere = (
            _with_neighbours(mesh, values)[: core.vertex_count]
            for values in (found.along_notches, found.elsewhere)
        )
        on_line = core.notch_lines[: core.vertex_count] != NONE
        values = np.where(on_line, along, elsewhere)
        margins = np.where(on_line, margins, fitted.RISE_ON_SURFACE)
        rivals = values * (1 + margins) > (1 - fitted.OTHER_SITES) * found.peak
        even = even_margins(level, core, margins, rivals)
        bounds = values * (1 + np.minimum(margins, even))
        if axis := level.problem.axis:
            bounds[_spoken_for(grading, values, axis, found)] = 0
        return cls(grading, values, bounds, even, level.problem.model.roundings)

    def vertices(self, notch_line: int) -> Ints:
        """Return the core's vertices on a notch line or a rounding. The SURFACE has none."""
        return self._by_line.get(notch_line, np.empty(0, dtype=int))

    def highest(self, notch_line: int, maximum: SiteMaximum) -> Ints:
        """Return the core's vertices where a site's maximum may be."""
        if is_smooth(notch_line):
            points = self.grading.core.points[: self.grading.core.vertex_count]
            return np.array([np.linalg.norm(points - maximum.position, axis=1).argmin()])
        vertices = self.vertices(notch_line)
        return np.asarray(vertices[self.values[vertices] >= 0.97 * self.values[vertices].max()])

    def even_at(self, notch_line: int, maximum: SiteMaximum) -> float:
        """Return the share by which a maximum could change, if its stress is even; or else inf."""
        return float(self.even[self.highest(notch_line, maximum)].max())

    def on_surface(self, peak: float) -> Mask:
        """Mark the vertices off the notch lines that could reach the peak."""
        core = self.grading.core
        return np.asarray((self.bounds > peak) & (core.notch_lines[: core.vertex_count] == NONE))

    @cached_property
    def _by_line(self) -> dict[int, Ints]:
        core = self.grading.core
        lines = {
            line: np.unique(pieces[:, [0, -1]]) for line, pieces in core.pieces_by_line.items()
        }
        for site in self.roundings:
            vertices = np.unique(core.facet_nodes(*core.facets(site.faces))[:, : core.dimension])
            lines[site.line] = vertices[core.notch_lines[vertices] == NONE]
        return lines


def _spoken_for(grading: Grading, values: Floats, axis: Axis, found: SiteMaxima) -> Mask:
    """Mark the vertices that need no bound, since the true values are the same round an axis.

    The finest stretch of a line speaks for it, and so does any vertex that is higher than that.
    For the rest of the body, the meridian of a peak on a line does.
    """
    core, spoken_for = grading.core, np.zeros(len(values), dtype=bool)
    if not is_smooth(found.worst_first[0]):
        longest = np.zeros(len(values))
        np.maximum.at(longest, core.edges.ravel(), core.edge_lengths.repeat(2))
        spoken_for = axis.arcs(core.points[: len(values)], found.highest.position) > longest
    for pieces in core.pieces_by_line.values():
        vertices = np.unique(pieces[:, [0, -1]])
        own, levels = values[vertices], grading.vertex_levels[vertices]
        finest = levels == levels.max()
        speaks = (own >= own[finest].max()) | (finest & ~finest.all())
        spoken_for[vertices] = ~speaks
    return spoken_for


def shortfall(mesh: Mesh, problem: Problem) -> Floats:
    """Return the factor by which σ_eff is likely to be low at each vertex of an unlayered mesh."""
    angles = whole_angles(mesh, problem.model.symmetry_faces)
    exponents = np.interp(_with_neighbours(mesh, angles), fitted.ANGLES, fitted.SINGULARITY)
    ends = mesh.edges.ravel()
    sizes = np.bincount(ends, mesh.edge_lengths.repeat(2)) / np.bincount(ends)
    resolved = fitted.RESOLVED[problem.order] * problem.case.material.length
    return np.asarray((1 + sizes / resolved) ** exponents)


def _with_neighbours(mesh: Mesh, values: Floats) -> Floats:
    """Return for each vertex the largest value at it, or in the middle of any of its edges."""
    largest, middles = values[: mesh.vertex_count].copy(), values[mesh.vertex_count :]
    edges = np.flatnonzero(middles)
    np.maximum.at(largest, mesh.edges.take(edges, 0).ravel(), middles[edges].repeat(2))
    return largest

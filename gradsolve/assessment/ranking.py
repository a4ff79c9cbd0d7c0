"""How high σ_eff could be at each stretch of each notch line, however coarse the mesh is there.

Stretches are compared by these bounds and not by their values, so that one on a coarse part of the
mesh, at a root or at a corner is not lost to one that the mesh happens to resolve better.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gradsolve.arrays import Floats, Ints, Mask
from gradsolve.assessment.level import Level
from gradsolve.assessment.regions import is_smooth
from gradsolve.assessment.site_maxima import SiteMaximum
from gradsolve.geometry.model import Model
from gradsolve.geometry.notches import Notch, material_angles, with_mirror_images
from gradsolve.mesh.grading import UNGRADED, Grading
from gradsolve.mesh.mesh import NONE, Mesh

# The share by which σ_eff may rise with refinement, from level 0 on: along a line, and at a corner.
_MARGINS = np.array([[0.2, 0.08, 0.01, 0.004], [1.0, 0.2, 0.08, 0.03]])
_SURFACE_MARGIN = 0.14
LEAST_MARGIN = float(_MARGINS[0, 1])  # of a site that no change from mesh to mesh has measured
# With no layers, σ_eff is low by about (1 + h / kc)^(1 − λ). h is the size of the elements, k is
# by their order, and λ is Williams' eigenvalue, here by the angle that the material fills.
_RESOLVED = {1: 1.5, 2: 8.0}
_SINGULARITY = np.radians([180, 200, 225, 270, 360]), [0.0, 0.19, 0.33, 0.46, 0.5]
_SCATTER, SCATTER_AT_CORNERS = 1.4, 2.2


@dataclass(frozen=True, eq=False)
class Ranking:
    """An upper bound of the converged value, at each vertex of a grading's core."""

    grading: Grading
    values: Floats  # on the present mesh
    bounds: Floats
    roundings: tuple[Notch, ...]

    @classmethod
    def of(cls, level: Level, model: Model) -> Ranking:
        grading, found, mesh = level.grading, level.maxima, level.solution.mesh
        assert grading
        core, levels = grading.core, grading.vertex_levels
        at_corner = np.zeros(core.vertex_count, dtype=bool)
        at_corner[grading.corners] = True
        margins = _MARGINS[1 * at_corner, np.clip(levels, 0, _MARGINS.shape[1] - 1)]
        if (ungraded := levels == UNGRADED).any():
            scatter = np.where(at_corner, SCATTER_AT_CORNERS, _SCATTER)
            margins[ungraded] = (scatter * shortfall(core, model, grading.length) - 1)[ungraded]
        along, elsewhere = (
            _with_neighbours(mesh, values)[: core.vertex_count]
            for values in (found.along_notches, found.elsewhere)
        )
        on_line = core.notch_lines[: core.vertex_count] != NONE
        bounds = np.where(on_line, along * (1 + margins), elsewhere * (1 + _SURFACE_MARGIN))
        return cls(grading, np.where(on_line, along, elsewhere), bounds, model.roundings)

    def vertices(self, notch_line: int) -> Ints:
        """The core's vertices on a notch line or a rounding. The SURFACE has none."""
        return self._by_line.get(notch_line, np.empty(0, dtype=int))

    def highest(self, notch_line: int, maximum: SiteMaximum) -> Ints:
        """The core's vertices where a site's maximum may be."""
        if is_smooth(notch_line):
            points = self.grading.core.points[: self.grading.core.vertex_count]
            return np.array([np.linalg.norm(points - maximum.position, axis=1).argmin()])
        vertices = self.vertices(notch_line)
        return np.asarray(vertices[self.values[vertices] >= 0.97 * self.values[vertices].max()])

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


def shortfall(mesh: Mesh, model: Model, length: float) -> Floats:
    """At each vertex of a mesh with no layers, the factor by which σ_eff is likely to be low."""
    angles = with_mirror_images(mesh, material_angles(mesh), model.symmetry_faces)
    exponents = np.interp(_with_neighbours(mesh, angles), *_SINGULARITY)
    ends = mesh.edges.ravel()
    sizes = np.bincount(ends, mesh.edge_lengths.repeat(2)) / np.bincount(ends)
    return np.asarray((1 + sizes / (_RESOLVED[model.order] * length)) ** exponents)


def _with_neighbours(mesh: Mesh, values: Floats) -> Floats:
    """At each vertex, the largest of its own value and those in the middles of its edges."""
    largest, middles = values[: mesh.vertex_count].copy(), values[mesh.vertex_count :]
    edges = np.flatnonzero(middles)
    np.maximum.at(largest, mesh.edges.take(edges, 0).ravel(), middles[edges].repeat(2))
    return largest

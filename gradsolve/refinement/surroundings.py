"""The error that a site gets from the coarser mesh around it.

A coarse mesh is too stiff, most of all at a root. Where a short stretch of a weld is refined, the
stiffer stretches beside it take some of its load, and its stress converges to too low a value. No
change from mesh to mesh shows that. So the error in energy of the cells round the site is
estimated, weighted by their nearness, and the cells that matter most are refined too.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from gradsolve.arrays import Floats, Ints, Mask
from gradsolve.fem.recovery import energy_errors
from gradsolve.fem.stress import Stress
from gradsolve.mesh.grading import Grading
from gradsolve.mesh.mesh import NONE
from gradsolve.mesh.submodels import distances
from gradsolve.parallel.threads import in_turns
from gradsolve.refinement import constants as fitted
from gradsolve.refinement.problem import Problem


@dataclass(frozen=True, eq=False)
class Surroundings:
    """What each of some cells of the core adds to a site's relative error."""

    grading: Grading
    cells: Ints
    shares: Floats
    at_notch: Mask  # which of those cells touch a notch line

    def error(self, level: int) -> float:
        """Return the relative error that the coarser cells add to a site of that level."""
        return float(self.shares[self._coarser(level)].sum())

    def worst(self, level: int, allowed: float, hot: Mask) -> tuple[Mask, Mask]:
        """Return what to refine beside the `hot` vertices, so that no more than `allowed` is left.

        Returns masks on the core: of vertices on notch lines, and of cells away from them.
        """
        core, shares = self.grading.core, self.shares * self._coarser(level)
        corners = core.cell_vertices[self.cells]
        anyway = hot[corners].any(axis=1) & self.at_notch
        shares[anyway] *= fitted.LEFT_BY_REFINING * (
            self.grading.levels[self.cells[anyway]] < level - 1
        )
        others = np.flatnonzero(~anyway & (shares > 0))
        order = others[
            np.argsort(-(shares / np.where(self.at_notch, fitted.COST_OF_NOTCH_CELL, 1))[others])
        ]
        left = shares.sum() - (1 - fitted.LEFT_BY_REFINING) * (
            np.cumsum(shares[order]) - shares[order]
        )
        chosen = order[left > max(allowed, 1.5 * fitted.LEFT_BY_REFINING * shares.sum())]
        vertices, cells = np.zeros(core.vertex_count, bool), np.zeros(len(core.cells), bool)
        vertices[corners[chosen]] = True
        vertices &= (core.notch_lines[: core.vertex_count] != NONE) & (
            self.grading.vertex_levels < level
        )
        cells[self.cells[chosen[~self.at_notch[chosen]]]] = True
        return vertices, cells

    def _coarser(self, level: int) -> Mask:
        return np.asarray(~self.at_notch | (self.grading.levels[self.cells] < level))


def surroundings(
    grading: Grading, stresses: list[Stress], maxima: dict[int, Ints], problem: Problem
) -> dict[int, Surroundings]:
    """Return each site's surroundings. `maxima` has the core's vertices where its maximum may be.

    `stresses` are the ranges of the load's channels, on the grading's mesh.
    """
    core, origins = grading.core, stresses[0].mesh.origins
    decay, counts = fitted.DECAY_LENGTH * problem.model.thickness, ~problem.artefacts(core)
    assert origins is not None
    weights, near = {}, np.zeros(len(core.cells), dtype=bool)
    for key, vertices in maxima.items():
        away = distances(core, vertices, fitted.FARTHEST_CELL * decay + core.edge_lengths.max())
        away = away[core.cell_vertices].mean(axis=1)
        cells = np.flatnonzero(np.isfinite(away) & counts)
        weights[key], near[cells] = (cells, np.exp(-away[cells] / decay)), True
    pieces = np.flatnonzero(near[origins])
    found = np.sum(in_turns([partial(energy_errors, x, pieces) for x in stresses]), axis=0)
    errors, energies = (np.bincount(origins[pieces], each, len(near)) for each in found)
    at_notch = (core.notch_lines[core.cell_vertices] != NONE).any(axis=1)
    factors = np.where(grading.levels > 0, fitted.NOTCH_CELL, fitted.ROUGH_NOTCH_CELL)
    errors *= np.where(at_notch, factors, fitted.PLAIN_CELL)
    return {
        key: Surroundings(
            grading,
            cells,
            errors[cells] * weight / (energies[cells] @ weight or 1),
            at_notch[cells],
        )
        for key, (cells, weight) in weights.items()
    }

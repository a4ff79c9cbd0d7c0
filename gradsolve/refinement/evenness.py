"""Where the elastic stress is so even that no finer mesh can change σ_eff.

A weld that runs along its load, as in a girder, is no notch to that load. Its stress has no jumps
between the cells, and hardly changes over the length c. The margins for a notch do not apply there.
"""

import numpy as np

from gradsolve.arrays import Floats, Ints, Mask
from gradsolve.mesh.mesh import Mesh
from gradsolve.mesh.rows import by_row
from gradsolve.refinement import constants as fitted
from gradsolve.refinement.level import Level

_TENSOR_NORM = np.array([1.0, 1, 1, 2, 2, 2])


def even_margins(level: Level, core: Mesh, margins: Floats, wanted: Mask) -> Floats:
    """Return the share by which σ_eff could change at the core's `wanted` vertices, or else inf.

    The `margins` for a notch shrink with the largest jump of the stress in the cells round each.
    """
    problem, stress = level.problem, level.stresses.stress
    mesh, found = stress.mesh, np.full(core.vertex_count, np.inf)
    # Another program's stress may have been averaged, and several ranges may each have a notch.
    if not (
        mesh.dimension == 3 and problem.self_contained and problem.loading.service.in_proportion
    ):
        return found
    near = by_row(np.logical_or, wanted.take(core.cell_vertices))
    if not len(cells := np.flatnonzero(near[mesh.origins])):
        return found
    corners, own = mesh.cell_vertices[cells], stress.at(mesh.element.nodes[:4], cells)
    counts, jumps = np.maximum(np.bincount(corners.ravel()), 1), np.zeros(corners.shape)
    slopes, (one, other) = np.zeros((len(cells), 6)), mesh.element.edges.T
    for part, weight in zip(np.moveaxis(own, 2, 0), _TENSOR_NORM, strict=True):
        means = (np.bincount(corners.ravel(), part.ravel()) / counts).take(corners)
        jumps += weight * (part - means) ** 2
        slopes += weight * (part[:, one] - part[:, other]) ** 2
    slopes /= mesh.edge_lengths[mesh.cell_edges[cells]] ** 2
    jump, slope = (_largest_round(core, mesh, cells, np.sqrt(x))[wanted] for x in (jumps, slopes))
    change = margins[wanted] * jump / fitted.EVEN_JUMP
    change += fitted.PER_SLOPE * problem.case.material.length * slope
    values = level.stresses.effective[: core.vertex_count][wanted]
    found[wanted] = np.divide(change, values, out=found[wanted], where=values > 0)
    return np.asarray(np.maximum(found, fitted.LEAST_EVEN))


def _largest_round(core: Mesh, mesh: Mesh, cells: Ints, values: Floats) -> Floats:
    """Return for each of the core's vertices the largest of some cells' rows in its own cells."""
    in_core, at_vertices = np.zeros(len(core.cells)), np.zeros(core.vertex_count)
    assert mesh.origins is not None
    np.maximum.at(in_core, mesh.origins[cells], by_row(np.maximum, values))
    np.maximum.at(at_vertices, core.cell_vertices.ravel(), in_core.repeat(4))
    return at_vertices

"""The error of taking a prescribed displacement for a force.

The rebuilt model keeps each force that the user's mesh needed. If a displacement was prescribed
there, a finer mesh needs another force, most of all if the user's elements lock or hourglass. A
result does not say which was given, so both are solved wherever a displacement may have been. The
end of a long plate both moves and is pulled evenly; there the number that was typed is round.
"""

import numpy as np

from gradsolve.arrays import Floats, Mask
from gradsolve.fem.recovered_loads import RecoveredLoads
from gradsolve.fem.supports import rigid_motions
from gradsolve.mesh.mesh import Mesh
from gradsolve.mesh.surface import Surface
from gradsolve.sources.imported.force_scale import CONCENTRATED, ForceScale

_ALIKE = 2e-5  # of a displacement or a traction: within this it is the same at two nodes
_RECOVERED = 1e-4  # the relative error of a load that is recovered from the nodal forces


def maybe_prescribed(
    mesh: Mesh, loads: RecoveredLoads, forces: Floats, moved: Floats, scale: ForceScale, soft: bool
) -> Mask:
    """Mark the axes of nodes whose displacement may have been prescribed, (nodes, dimension).

    They carry one of the `forces`, and either stand still, or belong to a face that moves as one.
    If the user's elements are too `soft`, the error is unsafe, so all that could be counts too.
    """
    vertices, d = np.arange(mesh.vertex_count), mesh.dimension
    pushed = np.column_stack([scale.is_load(vertices, forces[..., k]) for k in range(d)])
    own, held = moved[:, vertices], np.zeros(mesh.points.shape, dtype=bool)
    held[vertices] = pushed & ~scale.moves[:, 0]
    concentrated = pushed & scale.exceeds(loads.rest, CONCENTRATED)[:, None]
    held[vertices] |= concentrated & soft
    for axis in range(d):  # all loaded nodes may move alike, as along an edge
        rows = np.flatnonzero(concentrated[:, axis] & own[..., axis].any(axis=0))
        held[rows, axis] |= len(rows) > 2 and not np.ptp(own[:, rows, axis], axis=1).any()
    for face in loads.faces:
        nodes = np.unique((surface := Surface.of(mesh, (face,))).nodes)
        corners, on_face = nodes[nodes < mesh.vertex_count], moved[:, nodes]
        least = _ALIKE * np.abs(on_face).max(axis=(1, 2))[:, None]
        uniform = (np.ptp(on_face, axis=1) <= least).all(axis=0)
        motions, fields = rigid_motions(mesh, nodes), on_face.reshape(len(moved), -1).T
        rigid = _fits(motions.reshape(len(motions), -1).T, fields, least.T)
        tractions = loads.tractions[corners]
        even = np.ptp(tractions, axis=0).max() <= 0.01 * np.abs(tractions).max()
        if even and not soft and _is_typed_load(surface, loads.tractions, on_face[:, 0] * uniform):
            continue
        plane = np.column_stack([np.ones(len(nodes)), mesh.points[nodes] - mesh.points[nodes[0]]])
        tilted = [soft and not even and _fits(plane, x, least.T) for x in on_face.T]
        held[nodes] |= (uniform | rigid | tilted) & pushed[corners].any(axis=0)
    return held


def _is_typed_load(surface: Surface, tractions: Floats, moved: Floats) -> bool:
    """Return whether a face's traction or force is a round number, and its displacement is not."""
    on_facets = tractions[surface.nodes[:, : tractions.shape[2]]].mean(axis=1)
    force = np.linalg.norm(np.tensordot(surface.areas.sum(axis=1), on_facets, axes=1), axis=1)
    loaded, sizes = force > _RECOVERED * force.max(), np.abs(moved).max(axis=1)
    typed = _is_round(force, 2, _RECOVERED) | _is_round(force / surface.areas.sum(), 2, _RECOVERED)
    return bool((typed & ~_is_round(sizes, 3, 1e-6))[loaded].all())


def _is_round(values: Floats, digits: int, tolerance: float) -> Mask:
    """Mark the values that have no more than so many significant digits."""
    rounded = [float(f"{each:.{digits}g}") for each in values]
    return np.asarray(np.abs(values - rounded) <= tolerance * values)


def _fits(basis: Floats, fields: Floats, least: Floats) -> bool:
    """Return whether each column of `fields` is a sum of those of a basis, within `least`."""
    return bool((np.abs(fields - basis @ np.linalg.lstsq(basis, fields, 1e-6)[0]) <= least).all())

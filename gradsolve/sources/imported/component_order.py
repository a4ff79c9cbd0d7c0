"""Check the order of stress components that have no names, by equilibrium.

In the right order, the forces that the cells exert on a node cancel, except where it is loaded or
held. Each other usual order is set against the assumed one, force by force.
"""

import numpy as np

from gradsolve.arrays import Floats, Mask
from gradsolve.errors import InputError
from gradsolve.fem.invariants import tensors
from gradsolve.fem.stress import Stress

_NOTICEABLE = 1e-3  # a difference of two forces, over all that meet at the node
_CLEARLY = 3  # times as small a force, and times as many of those
_FEWEST_FORCES, _ENOUGH_INSIDE = 12, 100


def refuse_wrong_order(stress: Stress, other_orders: dict[str, list[int]]) -> None:
    """Raise an InputError if another order of the components is clearly nearer to equilibrium.

    Each of `other_orders` permutes the stress as it was read into what that order would give.
    """
    if not other_orders:
        return
    parts, scales = _nodal_forces(stress)
    d, inside = stress.mesh.dimension, ~stress.mesh.nodes_on()[: stress.mesh.vertex_count]

    def forces(order: list[int]) -> Floats:
        return np.asarray(parts[tensors(np.array(order))[:d, :d], np.arange(d)].sum(axis=1))

    def lead(other: Floats, among: Mask) -> tuple[int, int]:
        """Count the nodal forces that clearly favour the other order, and the assumed one."""
        differ = among & (np.abs(other - assumed) > _NOTICEABLE * scales)
        one, two = np.abs(other[differ]), np.abs(assumed[differ])
        return int((_CLEARLY * one < two).sum()), int((_CLEARLY * two < one).sum())

    assumed, margins = forces(list(range(6))), {}
    for name, order in other_orders.items():
        # Loads act on the boundary, so it counts only in a mesh with few nodes inside.
        won, lost = lead(other := forces(order), inside)
        won, lost = (won, lost) if won + lost >= _ENOUGH_INSIDE else lead(other, inside | True)
        if won >= max(_FEWEST_FORCES, _CLEARLY * lost):
            margins[name] = won - lost
    if margins:
        best = max(margins, key=margins.__getitem__)
        raise InputError(
            "the order of the stress components is in doubt: in the format's own order they are "
            f'out of equilibrium. If the order is {best}, set joint.components = "{best}"'
        )


def _nodal_forces(stress: Stress) -> tuple[Floats, Floats]:
    """Return ∫ σ_k ∂v/∂x_j for each vertex's linear v, (6, dimension, vertices), and their size."""
    mesh, values, vertices = stress.mesh, stress.at_centres(), stress.mesh.cell_vertices
    arms = mesh.points[vertices[:, 1:]] - mesh.points[vertices[:, :1]]
    slopes = np.linalg.inv(arms).swapaxes(1, 2) * np.linalg.det(arms)[:, None, None]
    slopes = np.concatenate([-slopes.sum(axis=1, keepdims=True), slopes], axis=1)

    def gathered(of_cells: Floats, of_corners: Floats) -> Floats:
        return np.bincount(vertices.ravel(), (of_cells[:, None] * of_corners).ravel())

    parts = [[gathered(each, slope) for slope in np.moveaxis(slopes, 2, 0)] for each in values.T]
    scales = gathered(np.linalg.norm(values, axis=1), np.linalg.norm(slopes, axis=2))
    return np.array(parts), scales

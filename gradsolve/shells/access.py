"""Which sides of its seams a welder could reach."""

import numpy as np

from gradsolve.arrays import Floats, Ints, Mask
from gradsolve.mesh.rows import by_label, dots, units
from gradsolve.shells.mesh import ShellMesh
from gradsolve.shells.seams import STANDING, Seams
from gradsolve.skins.tree import SPHERE, ray_lengths

_SKY = 0.045  # the least share of all directions in which an open side has nothing before it
_SAMPLES = 5  # of each chain
_ROUND_BORE = 0.5  # the mean cosine between a closed wall's normal and the way to its middle


def openness(mesh: ShellMesh, seams: Seams, chains: Ints) -> Floats:
    """Return the usual share of directions in which each side sees no shell, (stretches, 2).

    It is the same all along a chain. It is 0 inside a tube that is welded all round.
    """
    shares, reach = np.zeros((len(seams), 2)), 2 * float(np.ptp(mesh.points, axis=0).max())
    for own in by_label(np.arange(len(seams)), chains):
        some = own[len(own) // (2 * _SAMPLES) :: 1 + len(own) // _SAMPLES]
        starts = (
            seams.middles[some, None] + seams.lengths[some, None, None] * seams.openings[some] / 3
        )
        starts, ways = np.broadcast_arrays(starts[:, :, None], SPHERE)
        free = ray_lengths(mesh.tree, starts.reshape(-1, 3), ways.reshape(-1, 3), reach) >= reach
        shares[own] = np.median(free.reshape(len(some), 2, -1).mean(axis=2), axis=0)
        if seams.is_tee[own[0]] and (np.unique(seams.nodes[own], return_counts=True)[1] == 2).all():
            normals = np.cross(seams.inward[own, STANDING], seams.axes[own, 2])
            facing = dots(
                normals, units(seams.middles[own].mean(axis=0) - seams.middles[own])
            ).mean()
            shares[own] *= [facing < _ROUND_BORE, facing > -_ROUND_BORE]
    return shares


def reachable(shares: Floats) -> Mask:
    """Mark the sides that are welded. If neither is open, both were welded before the closing."""
    is_open = shares >= _SKY
    return np.asarray(is_open | ~is_open.any(axis=1, keepdims=True))
